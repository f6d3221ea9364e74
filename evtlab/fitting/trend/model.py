"""The likelihood of the r largest values of each block, with location and log scale linear in covariates.

A block contributes a GPD-like term for each of its values, and the GEV's extra term for the smallest. The
coefficients are those of the location, then those of the log scale, then xi.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...estimation.batch import fit_batch
from ...estimation.families import MAXIMA
from ...estimation.intervals.quantities import Quantities
from ...estimation.intervals.standardised import Standardised
from ...estimation.likelihood import term_derivatives
from ...estimation.newton import Derivatives, maximise
from ...estimation.scan import chunks
from ...support.inputs import FloatArray, IntArray


def selectors(loc_columns: FloatArray, scale_columns: FloatArray) -> FloatArray:
    """For each row, the matrix that takes the coefficients to its (loc, log scale, xi)."""
    first = loc_columns.shape[1]
    matrices = np.zeros((len(loc_columns), 3, first + scale_columns.shape[1] + 1))
    matrices[:, 0, :first] = loc_columns
    matrices[:, 1, first:-1] = scale_columns
    matrices[:, 2, -1] = 1
    return matrices


@dataclass(frozen=True)
class Model:
    """Standardised values, a block to a row, largest first and padded with NaN; and each block's `selectors`."""

    z: FloatArray
    matrices: FloatArray
    fixed_xi: float | None

    @property
    def free(self) -> list[int]:
        """The indices of the estimated coefficients."""
        return list(range(self.matrices.shape[2] - (self.fixed_xi is not None)))

    def loglik(self, _rows: IntArray, coefficients: FloatArray) -> Derivatives:
        """The log-likelihood at each row of coefficients, with its derivatives."""
        block, rank = np.nonzero(~np.isnan(self.z))
        values = self.z[block, rank]
        is_smallest = np.append(block[1:] != block[:-1], True).astype(float)
        of_loc, of_scale, _ = self.matrices[block].transpose(1, 2, 0)
        columns = self.matrices.sum(axis=1)[block].T
        moves = self.matrices.any(axis=0).argmax(axis=0)  # for each coefficient: loc, log scale or xi

        count, size = coefficients.shape
        value, gradient, hessian = np.empty(count), np.empty((count, size)), np.empty((count, size, size))
        for rows in chunks(count, 2 * values.size):
            some = coefficients[rows]
            terms, first, second = term_derivatives(values, some @ of_loc, some @ of_scale, some[:, -1:], is_smallest)
            value[rows] = terms.sum(axis=1)
            for i in range(size):
                gradient[rows, i] = first[moves[i]] @ columns[i]
                for j in range(i + 1):
                    hessian[rows, i, j] = hessian[rows, j, i] = second[moves[i]][moves[j]] @ (columns[i] * columns[j])
        return np.where(np.isfinite(value) & (coefficients[:, -1] > -1), value, -np.inf), gradient, hessian

    def best(self) -> tuple[FloatArray, float] | None:
        """The highest local maximum with xi > -1 that several starts find, and its height."""
        found = maximise(self.loglik, self._starts(), free=self.free, max_steps=200)
        if not found.ok.any():
            return None
        top = np.where(found.ok, found.value, -np.inf).argmax()
        return found.point[top], float(found.value[top])

    def _starts(self) -> FloatArray:
        """Fits to the maxima, with and without their least-squares trend, as they are and with a wider scale."""
        design, maxima = self.matrices[:, 0], self.z[:, 0]
        scale_intercept = self.matrices[0, 1].nonzero()[0][0]
        starts = []
        for trend in (np.zeros(design.shape[1]), np.linalg.lstsq(design, maxima)[0]):
            for xi in (None, -0.3, 0.0, 0.5) if self.fixed_xi is None else (self.fixed_xi,):
                fit = fit_batch(MAXIMA, maxima - design @ trend, "mle", xi)
                for widening in (0, 3) if xi else (0,):
                    start = trend.copy()
                    start[[0, scale_intercept, -1]] += fit.loc, np.log(fit.scale) + widening, fit.xi
                    starts.append(start)
        return np.array(starts)


@dataclass(frozen=True, kw_only=True)
class AtMaximum(Standardised):
    """A fitted model in the form that the interval methods take. Its parameters are the coefficients."""

    model: Any  # a `Model`, or a `ThresholdModel`
    coefficients: FloatArray

    @property
    def free(self) -> list[int]:
        return self.model.free

    @property
    def theta(self) -> FloatArray:
        return np.tile(self.coefficients, (len(self.xi), 1))

    def loglik(self, rows: IntArray, theta: FloatArray) -> Derivatives:
        return self.model.loglik(rows, theta)

    def estimates(self, quantities: Quantities) -> FloatArray:
        return quantities.derivatives(self.theta.repeat(quantities.y.size, axis=0))[0][None]
