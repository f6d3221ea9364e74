"""Fits in their own units, where each estimate is (0, 1, xi): all that an interval depends on."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...support.inputs import BoolArray, FloatArray, IntArray
from ...support.progress import progress
from ..batch import fit_batch
from ..families import NORMAL_RANGE, Family
from ..likelihood import loglik_derivatives
from ..newton import Derivatives
from ..scan import chunks
from .quantities import Quantities

IMPERFECT = "a fit to rounded, censored or historical values"


@dataclass(frozen=True)
class Standardised:
    """One fit to a row."""

    imperfect: ClassVar[bool] = False  # whether some values are known only through bounds

    family: Family
    z: FloatArray  # (values - loc) / scale, sorted upwards
    xi: FloatArray
    method: str
    fixed_xi: float | None
    fraction: float = 1.0  # the share of the observations that passed a threshold; 0 for a Poisson count

    @property
    def n(self) -> int:
        """The size of each sample."""
        return self.z.shape[1]

    @property
    def free(self) -> list[int]:
        """The indices of the estimated parameters."""
        return self.family.free(self.fixed_xi)

    @property
    def theta(self) -> FloatArray:
        """The estimates of (loc, log scale, xi)."""
        return np.stack([0 * self.xi, 0 * self.xi, self.xi], axis=1)

    @property
    def regular(self) -> BoolArray:
        """Where the estimator is asymptotically normal."""
        low, high = NORMAL_RANGE[self.method]
        return (low < self.xi) & (self.xi < high)

    def take(self, rows: IntArray | slice) -> "Standardised":
        """Some of the rows."""
        return replace(self, z=self.z[rows], xi=self.xi[rows])

    def loglik(self, rows: IntArray, theta: FloatArray) -> Derivatives:
        """The log-likelihood of these rows at these parameters, with its derivatives."""
        return loglik_derivatives(self.family.law, self.z[rows], theta)

    def estimates(self, quantities: Quantities) -> FloatArray:
        """A row of the quantities for each fit."""
        return quantities.values(np.array(0.0), np.array(1.0), self.xi)

    def refit(self, samples: FloatArray) -> FloatArray:
        """Rows loc, scale and xi of the same estimator on other samples; NaN where one has no fit."""
        many = fit_batch(self.family, samples, self.method, self.fixed_xi)
        return np.stack([many.loc, many.scale, many.xi])

    def covariance(self) -> FloatArray:
        """For each fit, that of its estimated parameters: the inverse observed information, or the moments' limit."""
        rows = np.flatnonzero(self.regular)
        found = np.full((len(self.xi), len(self.free), len(self.free)), np.nan)
        if self.method == "mle" and rows.size:
            theta = self.theta
            for part in progress(list(chunks(rows.size, self.n)), "Finding standard errors"):
                hessian = self.loglik(rows[part], theta[rows[part]])[2]
                found[rows[part]] = np.linalg.inv(-hessian[:, self.free][:, :, self.free])
        else:
            for row in progress(rows, "Finding standard errors"):
                found[row] = self.family.covariances[self.method](self.xi[row], free_xi=self.fixed_xi is None) / self.n
        return found

    def rate_variance(self, quantities: Quantities) -> FloatArray:
        """The variance that the error of the exceedance rate adds to each quantity."""
        of_log_rate = (1 - self.fraction) / self.n if quantities.kind == "level" else 0
        return np.exp(2 * self.xi[:, None] * quantities.y) * of_log_rate

    def standard_errors(self, quantities: Quantities) -> FloatArray:
        """The delta method, with the error of the rate: a row for each fit."""
        each = quantities.take(np.tile(np.arange(quantities.y.size), len(self.xi)))
        gradient = each.derivatives(self.theta.repeat(quantities.y.size, axis=0))[1][:, self.free]
        gradient = gradient.reshape(len(self.xi), quantities.y.size, len(self.free))
        variance = np.einsum("mqi,mij,mqj->mq", gradient, self.covariance(), gradient)
        return np.sqrt(variance + self.rate_variance(quantities))
