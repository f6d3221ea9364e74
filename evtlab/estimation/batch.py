"""Thousands of fits in one call: for simulations, sliders and grids."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..laws.distributions import GPD
from ..laws.exceedances import Exceedances
from ..support import memory
from ..support.errors import EVTError
from ..support.inputs import BoolArray, FloatArray, IntArray, also_as_x, floats, refuse_infinite
from ..support.progress import progress
from .families import EXCESSES, MAXIMA, PARAMETERS, Estimator, Family, checked_xi
from .likelihood import loglik
from .result import Result
from .sample_axis import is_grid, samples_last
from .scan import chunks


@dataclass(frozen=True, repr=False, eq=False)
class BatchFit(Result):
    """One fit for each of many samples, as `fit_gev_batch` and `fit_gpd_batch` return them.

    Every answer has the shape of the samples, and several periods or levels add axes after those. A batch of excesses
    knows neither threshold nor rate: its period counts exceedances, and its level is an excess. For T years at r
    exceedances a year, take threshold + return_level(T * r).

    The fits of a DataArray answer with DataArrays, which have its other dimensions and their coordinates. Several
    periods or levels add a dimension "period" or "level". If the data are backed by Dask, so is each answer, and
    `fits.compute()` does the work once for all later answers.

    Parameters
    ----------
    family : Family
        Whether maxima or excesses were fitted.
    loc, scale, xi : ndarray
        The estimates. They are NaN for a sample that has no fit, and `ok` is False there.
    loglik : ndarray
        The log-likelihood at the estimates.
    n : ndarray
        The number of values in each sample.
    minima : bool
        Whether the low extremes were fitted. The parameters then describe -x.
    method : str or None
        The estimator.

    Examples
    --------
    >>> import evtlab as evt
    >>> fits = evt.fit_gev_batch(evt.GEV().rvs((4, 5, 30), rng=0))
    >>> fits.xi.shape, fits.return_level([10, 100]).shape
    ((4, 5), (4, 5, 2))
    """

    family: Family  # type: ignore[misc]
    loc: FloatArray
    scale: FloatArray
    xi: FloatArray
    loglik: FloatArray
    n: IntArray
    minima: bool = False
    method: str | None = None

    label = "Level"
    record = None
    _facts = ("loc", "scale", "xi", "loglik", "n", "ok")

    @property
    def ok(self) -> BoolArray:
        """Which samples have a fit."""
        return ~np.isnan(self.xi)

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, with a column for each parameter and a row for each sample."""
        table = pd.DataFrame({name: getattr(self, name).ravel() for name in PARAMETERS[self.family.first_free :]})
        return table.set_axis(pd.MultiIndex.from_product(map(range, self.xi.shape))) if self.xi.ndim > 1 else table

    @property
    def period_unit(self) -> str:
        """What a return period counts."""
        return "exceedances" if self._over_threshold else "blocks"

    def __repr__(self) -> str:
        return f"<{self.family.law.__name__} fits of {self.ok.size:,} samples, {(~self.ok).sum():,} with no fit>"

    def _repr_html_(self) -> None:
        """A notebook shows the text."""

    def _model(self, at: Any) -> Exceedances:
        return Exceedances(self.loc, self.scale, self.xi)

    def _paired(self, values: FloatArray, noun: str, at: Any) -> tuple[Exceedances, FloatArray]:
        memory.require(4 * self.xi.size * values.size, "these answers", f"Ask for fewer {noun}s at a time.")
        loc, scale, xi = (part.reshape(part.shape + (1,) * values.ndim) for part in self._rows(at)[:3])
        return Exceedances(loc, scale, xi), values

    def _summary(self, by_row: FloatArray) -> FloatArray:
        return by_row


@also_as_x
def fit_gev_batch(
    samples: Any, *, method: Estimator = "mle", xi: float | None = None, minima: bool = False, dim: str | None = None
) -> BatchFit:
    """Fit a GEV to each of many samples at once, as `fit_gev` would, and far faster than a loop.

    Parameters
    ----------
    samples : array_like or DataArray
        Block maxima, with one sample along the last axis, or along the dates of a DataArray. NaN is a missing value.
        It may also be passed as `x`.
    method : {"mle", "pwm", "gpwm"}
        The estimator, as in `fit_gev`.
    xi : float, optional
        Hold the shape fixed at this value.
    minima : bool
        The values are block minima.
    dim : str, optional
        The dimension of a DataArray along which each sample lies. By default it is the one that holds dates, or is
        named "time" or "year". If there is none, the last is used, with a warning.

    Returns
    -------
    BatchFit
        Arrays of estimates. A sample that has no fit gives NaN, and no error. A DataArray of several dimensions gives
        DataArrays, unless it is in memory, has its samples along its last dimension, and no `dim` is given. One that
        is backed by Dask is not computed until you ask.

    Notes
    -----
    Chapter 3 teaches the fit, and chapter 8 uses batches to measure errors. The model for each sample is::

        G(x) = exp(-(1 + xi (x - loc) / scale) ** (-1 / xi))

    Its log-likelihood is `evtlab.estimation.likelihood.loglik`, and the moment fit is `evtlab.estimation.pwm.gev_pwm`.

    References
    ----------
    Coles, S. (2001). An Introduction to Statistical Modeling of Extreme Values. Springer. Chapter 3.

    Examples
    --------
    >>> import evtlab as evt
    >>> fits = evt.fit_gev_batch(evt.GEV(xi=0.2).rvs((1000, 50), rng=0))
    >>> fits.params["xi"].agg(["mean", "std"]).round(2).to_dict()
    {'mean': 0.2, 'std': 0.13}
    """
    samples = samples_last(samples, dim, extreme="min" if minima else "max")
    return _fit_any(samples, MAXIMA, method, checked_xi(method, xi), minima)


@also_as_x
def fit_gpd_batch(
    excesses: Any, *, method: Estimator = "mle", xi: float | None = None, minima: bool = False, dim: str | None = None
) -> BatchFit:
    """Fit a GPD to each of many samples of excesses at once, as `fit_gpd` would.

    Parameters
    ----------
    excesses : array_like or DataArray
        The values less their threshold, with one sample along the last axis, or along the dates of a DataArray. Put
        NaN for a value that is missing or does not pass the threshold. It may also be passed as `x`.
    method : {"mle", "pwm", "gpwm"}
        The estimator, as in `fit_gpd`.
    xi : float, optional
        Hold the shape fixed at this value.
    minima : bool
        The values are below their threshold, so these differences are negative, and so are the levels.
    dim : str, optional
        The dimension of a DataArray along which each sample lies. By default it is the one that holds dates, or is
        named "time" or "year". If there is none, the last is used, with a warning.

    Returns
    -------
    BatchFit
        Arrays of estimates. A sample that has no fit gives NaN, and no error. A DataArray of several dimensions gives
        DataArrays, unless it is in memory, has its samples along its last dimension, and no `dim` is given. One that
        is backed by Dask is not computed until you ask.

    Notes
    -----
    Chapter 4 teaches the fit. The model for each sample is::

        P(Y > y) = (1 + xi y / scale) ** (-1 / xi)

    Its log-likelihood is `evtlab.estimation.likelihood.loglik`, and the moment fit is `evtlab.estimation.pwm.gpd_pwm`.

    References
    ----------
    Hosking, J. R. M. and Wallis, J. R. (1987). Parameter and quantile estimation for the generalized Pareto
    distribution. Technometrics 29, 339-349.

    Examples
    --------
    >>> import evtlab as evt
    >>> fits = evt.fit_gpd_batch(evt.GPD(xi=0.2).rvs((1000, 50), rng=0))
    >>> fits.params["xi"].agg(["mean", "std"]).round(2).to_dict()
    {'mean': 0.14, 'std': 0.19}
    """
    return _fit_any(samples_last(excesses, dim), EXCESSES, method, checked_xi(method, xi), minima)


def _fit_any(samples: Any, family: Family, method: str, xi: float | None, minima: bool) -> BatchFit:
    if not is_grid(samples):
        return check_and_fit(samples, family, method, xi, minima)
    from .grid import fit_grid  # which builds on this module

    return fit_grid(samples, family, method, xi, minima)


def check_and_fit(samples: Any, family: Family, method: str, xi: float | None, minima: bool) -> BatchFit:
    """The fits along the last axis of an array, or of one chunk of a grid."""
    values = as_samples(samples)
    if family.law is GPD and (worst := (np.fmax if minima else np.fmin).reduce(values, axis=None, initial=0)):
        raise EVTError(
            f"an excess cannot be {'positive for minima' if minima else 'negative'}, but one is {worst:g}. "
            "Subtract the threshold, and put NaN for the values that do not pass it."
        )
    return fit_batch(family, values, method, xi, minima=minima)


def as_samples(samples: Any) -> FloatArray:
    """The checked array, with no copy and no temporary of its size."""
    is_plain = type(samples) in (np.ndarray, np.memmap) and samples.dtype.kind in "fiu"
    values = np.asarray(samples) if is_plain else floats(samples, "samples")
    if values.ndim == 0:
        raise EVTError("samples must be an array whose last axis is one sample, not a single number.")
    count = math.prod(values.shape[:-1])
    memory.require(5 * count + 30 * values.shape[-1], f"fitting {count:,} samples", "Fit them in several batches.")
    if any(np.isinf(end.reduce(values, axis=None, initial=0)) for end in (np.fmin, np.fmax)):
        refuse_infinite(values, "samples")
    return values


def fit_batch(family: Family, values: FloatArray, method: str, xi: float | None, *, minima: bool = False) -> BatchFit:
    """The fits of checked input. Rows with equally many values are fitted together, a chunk at a time."""
    shape, width = values.shape[:-1], values.shape[-1]
    count = math.prod(shape)
    grid = np.atleast_2d(values)
    fits = np.full((count, 4), np.nan)
    sizes = np.zeros(count, dtype=np.intp)
    for part in progress(list(chunks(count, width)), "Fitting"):
        # A reshape would copy the whole of a transposed grid.
        table = grid[np.unravel_index(np.arange(*part.indices(count)), grid.shape[:-1])].astype(float, copy=False)
        ascending = np.sort(-table if minima else table)  # NaN sorts last
        sizes[part] = width - np.isnan(ascending).sum(axis=1) if np.isnan(ascending[:, -1:]).any() else width
        for n in np.unique(sizes[part]):
            if n >= family.fewest(xi):
                rows = np.flatnonzero((sizes[part] == n) & (ascending[:, n - 1] > ascending[:, 0]))
                if rows.size:
                    fits[part][rows] = fit_sorted(family, ascending[rows, :n], method, xi)
    loc, scale, shapes, heights = (column.reshape(shape) for column in fits.T)
    return BatchFit(family, loc, scale, shapes, heights, sizes.reshape(shape), minima, method)


def fit_sorted(family: Family, ascending: FloatArray, method: str, xi: float | None) -> FloatArray:
    """Columns loc, scale, xi and log-likelihood for sorted, complete, non-constant rows."""
    with np.errstate(all="ignore"):
        fits = family.estimators[method](ascending, xi)
        if method == "mle":
            return fits
        fits[np.isnan(fits).any(axis=1)] = np.nan
        return np.column_stack([fits, loglik(family.law, ascending, *fits.T)])
