"""Does the model fit? The test of xi = 0, Anderson-Darling, and bands for the quantile plot."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..estimation.batch import fit_batch
from ..estimation.imperfect_mle import imperfect_mle
from ..estimation.intervals.imperfect import StandardisedImperfect
from ..estimation.intervals.resampling import batch_sizes, report_failures
from ..estimation.intervals.standardised import IMPERFECT, Standardised
from ..laws.boxcox import contract
from ..laws.distributions import GEV
from ..support import memory
from ..support.console import for_output
from ..support.errors import EVTError
from ..support.inputs import FloatArray, Seed, confidence, generator, option, whole_number
from .one_sample import Fit

Alternative = Literal["two-sided", "greater", "less"]


@dataclass(frozen=True, repr=False)
class ModelCheck:
    """The outcome of `shape_test` or `anderson_darling`.

    Parameters
    ----------
    name : str
        What was tested.
    statistic, pvalue : float
        The test statistic, and the probability of one as extreme if the null hypothesis is true.
    n_resamples, n_failed : int
        How many samples were simulated, and how many of those had no fit and were left out.

    Examples
    --------
    >>> import evtlab as evt
    >>> fit = evt.fit_gev(evt.datasets.load("portpirie"))
    >>> round(evt.shape_test(fit).pvalue, 2)
    0.62
    """

    name: str
    statistic: float
    pvalue: float
    n_resamples: int = 0
    n_failed: int = 0

    def __repr__(self) -> str:
        basis = f"{self.n_resamples - self.n_failed:,} simulated samples" if self.n_resamples else "normal limit"
        return for_output(f"{self.name}: statistic {self.statistic:.3f}, p-value {self.pvalue:.3g} ({basis})")


def shape_test(
    fit: Fit,
    *,
    alternative: Alternative = "two-sided",
    n_resamples: int | None = None,
    rng: Seed = None,
) -> ModelCheck:
    """Test xi = 0: the Gumbel law for maxima, or the exponential law for excesses. Chapter 8 explains the test.

    The statistic is the signed root of the likelihood ratio or, for a moment fit, xi over its standard error at 0.

    Parameters
    ----------
    fit : GEVFit or GPDFit
        A fit in which xi is free.
    alternative : {"two-sided", "greater", "less"}
        "greater" is a heavy tail, and "less" a bounded one.
    n_resamples : int, optional
        Simulate the null law of the statistic from this many samples, which is exact at any sample size. By default
        it is taken as normal. A fit with `resolution`, `censored` or `history` has only the default.
    rng : int or numpy.random.Generator, optional
        The seed of the simulation.

    Returns
    -------
    ModelCheck
        With the `statistic` and the `pvalue`.

    Examples
    --------
    >>> import evtlab as evt
    >>> fit = evt.fit_gev(evt.datasets.load("portpirie"))
    >>> evt.shape_test(fit, alternative="less")
    Test of xi = 0 against xi < 0: statistic -0.493, p-value 0.311 (normal limit)
    """
    one = _standardised(fit, simulates=n_resamples is not None)
    option(alternative, "alternative", get_args(Alternative))
    if fit.fixed_xi is not None:
        raise EVTError("this fit has a fixed xi. Test the fit in which it is free.")
    statistic = (
        _imperfect_statistic(one) if isinstance(one, StandardisedImperfect) else _shape_statistic(one, one.z).item()
    )
    simulated = np.empty(0)
    if n_resamples is None:
        less, greater = ndtr(statistic), ndtr(-statistic)
    else:
        draw = generator(rng)
        samples = (one.family.law().rvs((size, one.n), rng=draw) for size in batch_sizes(_count(n_resamples), one.n))
        simulated = np.hstack([_shape_statistic(one, batch) for batch in samples])
        kept = _with_fits(simulated)
        less, greater = _share(kept <= statistic), _share(kept >= statistic)
    two_sided = min(1, 2 * less, 2 * greater)
    pvalue, relation = {"less": (less, "<"), "greater": (greater, ">"), "two-sided": (two_sided, "≠")}[alternative]
    name = f"Test of xi = 0 against xi {relation} 0"
    return ModelCheck(name, statistic, float(pvalue), simulated.size, int(np.isnan(simulated).sum()))


def anderson_darling(fit: Fit, *, n_resamples: int = 999, rng: Seed = None) -> ModelCheck:
    """The Anderson-Darling test of the fitted law, which gives most weight to the tails. Chapter 8 explains it.

    Tables do not apply when the parameters are estimated, so each simulated sample is fitted as the data were.
    Coarse rounding makes the test reject, since the simulated samples have no ties.

    Parameters
    ----------
    fit : GEVFit or GPDFit
        The fit to check.
    n_resamples : int
        The number of samples to simulate from the fitted law.
    rng : int or numpy.random.Generator, optional
        The seed of the simulation.

    Returns
    -------
    ModelCheck
        A small `pvalue` is evidence against the model.

    Examples
    --------
    >>> import evtlab as evt
    >>> fit = evt.fit_gev(evt.datasets.load("portpirie"))
    >>> evt.anderson_darling(fit, n_resamples=199, rng=0)
    Anderson-Darling test: statistic 0.154, p-value 0.915 (199 simulated samples)
    """
    one = _standardised(fit)
    statistic = _a_squared(one, contract(one.xi, one.z)).item()
    simulated = np.hstack([_a_squared(one, y) for y in _residuals(one, n_resamples, rng)])
    kept = _with_fits(simulated)
    pvalue = _share(kept >= statistic)
    return ModelCheck("Anderson-Darling test", statistic, pvalue, simulated.size, simulated.size - kept.size)


def qq_band(
    fit: Fit, *, confidence_level: float = 0.95, simultaneous: bool = False, n_resamples: int = 999, rng: Seed = None
) -> pd.DataFrame:
    """Where the points of the quantile plot should fall if the model is right.

    Each simulated sample is refitted, as the data were.

    Parameters
    ----------
    fit : GEVFit or GPDFit
        The fit to check.
    confidence_level : float
        The probability with which the band holds each point.
    simultaneous : bool
        Hold all the points at once with that probability.
    n_resamples : int
        The number of samples to simulate from the fitted law.
    rng : int or numpy.random.Generator, optional
        The seed of the simulation.

    Returns
    -------
    DataFrame
        Columns `fitted`, `observed`, `low` and `high`. Pass it to `plots.qq_plot(fit, band=...)`.

    Examples
    --------
    >>> import evtlab as evt
    >>> fit = evt.fit_gev(evt.datasets.load("portpirie"))
    >>> evt.qq_band(fit, n_resamples=199, rng=0).tail(2).round(2)
        fitted  observed   low  high
    63    4.51      4.55  4.42  4.75
    64    4.62      4.69  4.54  4.97
    """
    one = _standardised(fit)
    level = confidence(confidence_level)
    memory.require(6 * _count(n_resamples) * one.n, "this band", "Lower n_resamples.")
    y = _with_fits(np.vstack(list(_residuals(one, n_resamples, rng)))).clip(-50, 50)
    low, middle, high = np.quantile(y, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    if simultaneous:  # stretch the band about the median until it holds that share of whole samples
        strays = (np.abs(y - middle) / (np.where(y > middle, high - middle, middle - low) + 1e-12)).max(axis=1)
        low, high = middle + np.quantile(strays, level) * (np.array([low, high]) - middle)
    if one.family.law is not GEV:
        low = np.maximum(low, 0)
    law = fit.distribution
    low, high = (fit.sign * law.level([low, high]))[:: fit.sign]
    fitted = fit.sign * law.ppf(np.arange(1, one.n + 1) / (one.n + 1))
    return pd.DataFrame({"fitted": fitted, "observed": fit.sign * fit.values, "low": low, "high": high})


def _standardised(fit: Fit, *, simulates: bool = True) -> Standardised:
    if not isinstance(fit, Fit):
        raise EVTError(f"this takes the result of fit_gev or fit_gpd, not a {type(fit).__name__}.")
    if simulates and fit.imperfections is not None:
        raise EVTError(
            f"this check simulates exact values, so it does not apply to {IMPERFECT}. Judge that fit by its plots, "
            "which allow for censoring and history."
        )
    return fit.standardised


def _count(n_resamples: int) -> int:
    return whole_number(n_resamples, "n_resamples", 19, 10**7)


def _with_fits(simulated: FloatArray) -> FloatArray:
    failed = np.isnan(simulated.reshape(len(simulated), -1)[:, 0])
    report_failures(int(failed.sum()), failed.size)
    return simulated[~failed]


def _share(as_extreme: np.ndarray) -> float:
    """The Monte Carlo p-value, which counts the data as one of the samples."""
    return float((1 + as_extreme.sum()) / (1 + as_extreme.size))


def _shape_statistic(fit: Standardised, samples: FloatArray) -> FloatArray:
    free = fit_batch(fit.family, samples, fit.method, None)
    if fit.method != "mle":
        return free.xi * np.sqrt(fit.n / fit.family.covariances[fit.method](0.0)[-1, -1])
    gain = free.loglik - fit_batch(fit.family, samples, "mle", 0.0).loglik
    return np.sign(free.xi) * np.sqrt(2 * np.maximum(gain, 0))


def _imperfect_statistic(fit: StandardisedImperfect) -> float:
    at_zero = imperfect_mle(fit.family, fit.known, fit.z[0], 0.0)[-1]
    gain = fit.loglik(np.arange(1), fit.theta)[0].item() - at_zero
    return float(np.sign(fit.xi.item()) * np.sqrt(2 * np.maximum(gain, 0)))


def _residuals(fit: Standardised, n_resamples: int, rng: Seed) -> Iterator[FloatArray]:
    """Batches of sorted samples from the fitted law, each taken to the Gumbel or exponential scale by its own fit."""
    draw = generator(rng)
    for size in batch_sizes(_count(n_resamples), fit.n):
        samples = np.sort(fit.family.law(xi=fit.xi.item()).rvs((size, fit.n), rng=draw))
        loc, scale, xi = fit.refit(samples)[:, :, None]
        yield contract(xi, (samples - loc) / scale)


def _a_squared(fit: Standardised, y: FloatArray) -> FloatArray:
    """Infinite if a value lies beyond the fitted endpoint."""
    law = fit.family.law()
    with np.errstate(divide="ignore"):
        logs = np.log(law.cdf(y)) + np.log(law.sf(y))[:, ::-1]
    return -fit.n - (logs * np.arange(1, 2 * fit.n, 2)).mean(axis=1)
