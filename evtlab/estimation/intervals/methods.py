"""Which interval methods suit which fit, and the one function that runs them all."""

from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from ...support.errors import EVTError, advice
from ...support.inputs import FloatArray, Seed, confidence, generator, normal_quantile, option, whole_number
from ...support.progress import progress
from ..scan import chunks
from . import resampling
from .modified import modified_limits
from .profile import profile_limits
from .quantities import Quantities
from .standardised import IMPERFECT, Standardised

PROFILES = ("profile", "modified_profile")
Bootstrap: TypeAlias = Literal["bootstrap", "ordinary_bootstrap", "inverted_bootstrap"]
IntervalMethod: TypeAlias = Literal["auto", "profile", "modified_profile", "delta", "jackknife", Bootstrap, "plain"]
METHODS = get_args(IntervalMethod)[:-1]  # "plain" is another name for one of them
LARGE = 5000  # from this many values on, the delta method serves a regular moment fit


class Request(NamedTuple):
    """A checked choice of method, with its settings."""

    method: str
    confidence_level: float
    n_resamples: int
    rng: np.random.Generator


class Limits(NamedTuple):
    """Low and high for each fit and quantity, in the fits' own units; and the count of resamples with no fit."""

    values: FloatArray
    failed: int = 0
    tried: int = 0


def request(fits: Standardised, method: str, confidence_level: float, n_resamples: int, rng: Seed) -> Request:
    """Check the options, and settle "auto", which gives the same answer on every call."""
    by_likelihood = fits.method == "mle"
    if option(method, "method", get_args(IntervalMethod)) == "plain":
        method = "profile" if by_likelihood else "auto"
    if getattr(fits, "imperfect", False):
        method = _for_imperfect(method)
    if method == "auto":
        by_moments = "delta" if fits.n >= LARGE and fits.regular.all() else "inverted_bootstrap"
        method = "modified_profile" if by_likelihood else by_moments
        rng = 0 if rng is None else rng
    use_default = f'pass {advice("method", "interval")}="auto"'
    if method in PROFILES and not by_likelihood:
        raise EVTError(
            f"a profile needs a likelihood fit, and this one used method={fits.method!r}. "
            f'Fit with method="mle", or {use_default}.'
        )
    if method == "inverted_bootstrap" and by_likelihood:
        raise EVTError(f'the inverted bootstrap is for fits by "pwm" or "gpwm". For this one, {use_default}.')
    level = confidence(confidence_level)
    fewest = int(np.ceil(2 / (1 - level) - 1e-9)) if method in resampling.BOOTSTRAPS else 1
    name = f"n_resamples, for a confidence level of {level:g},"
    return Request(method, level, whole_number(n_resamples, name, fewest, 10**7), generator(rng))


def _for_imperfect(method: str) -> str:
    """r* rests on continuous data, and resampling would need to know how each value came to be censored."""
    if method not in ("auto", "profile", "delta"):
        raise EVTError(f'{IMPERFECT} has no "{method}" interval. Ask for "profile", its default, or for "delta".')
    return "profile" if method == "auto" else method


def limits(fits: Standardised, quantities: Quantities, asked: Request) -> Limits:
    """The limits for each of the quantities in each of the fits; NaN where the method gives none."""
    reach = normal_quantile(asked.confidence_level) * np.array([-1.0, 1.0])[:, None, None]
    estimates = fits.estimates(quantities)
    if not estimates.size:
        return Limits(estimates + reach)
    if asked.method == "delta":
        return Limits(estimates + reach * fits.standard_errors(quantities))
    if asked.method == "profile":
        return Limits(profile(fits, quantities, reach))
    if asked.method == "modified_profile":  # the rate's error is independent, so its margin adds in quadrature
        margins = profile(fits, quantities, reach, modified=True) - estimates
        return Limits(estimates + np.sign(reach) * np.hypot(margins, reach * np.sqrt(fits.rate_variance(quantities))))

    found = np.full((2, *estimates.shape), np.nan)
    failed = tried = 0
    for row in progress(range(len(fits.xi)), "Resampling each fit"):
        fit = fits.take(slice(row, row + 1))
        if asked.method == "jackknife":
            draws, factor = resampling.jackknife(fit, quantities)
        else:
            draws = resampling.bootstrap(fit, quantities, asked.method, asked.n_resamples, asked.rng)
        kept = draws[~np.isnan(draws[:, 0])]
        failed += len(draws) - len(kept)
        tried += len(draws)
        if len(kept) > 1 and asked.method == "jackknife":
            se = np.sqrt(factor * kept.var(axis=0) + fit.rate_variance(quantities))
            found[:, row] = estimates[row] + reach[:, 0] * se
        elif len(kept) > 1:
            tails = (1 + np.array([-1, 1]) * asked.confidence_level) / 2
            found[:, row] = np.quantile(np.nan_to_num(kept), tails, axis=0, method="weibull")
    return Limits(found, failed, tried)


def profile(fits: Standardised, quantities: Quantities, roots: FloatArray, *, modified: bool = False) -> FloatArray:
    """Where the signed root of the likelihood ratio equals `roots`, broadcast against (fits, quantities)."""
    row, which, root = np.broadcast_arrays(np.arange(len(fits.xi))[:, None], np.arange(quantities.y.size), roots)
    solve = modified_limits if modified else profile_limits
    found = np.empty(root.size)
    for part in progress(list(chunks(root.size, max(1, fits.n // 8))), "Finding limits"):
        found[part] = solve(fits.take(row.flat[part]), quantities.take(which.flat[part]), root.flat[part])
    return found.reshape(root.shape)
