"""The speed of fits to rounded, censored and historical values, beside Nelder-Mead on the same likelihoods."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import optimize, stats

import evtlab as evt
from evtlab.support.inputs import FloatArray

from .timing import figure, medians, peak_megabytes

HEADER = ["Work", "Time", "Baseline", "Baseline's time", "Ratio"]
STEP, LIMIT, YEARS = 0.5, 3.25, 50


def _minus_loglik(p: FloatArray, x: FloatArray, is_gev: bool, options: dict) -> float:
    """The plain likelihood, with scipy's laws. p is (log scale, xi), and then the location or the log rate."""
    law = stats.genextreme if is_gev else stats.genpareto
    shape = (-p[1], p[2], np.exp(p[0])) if is_gev else (p[1], 0, np.exp(p[0]))
    flags = options.get("censored", np.zeros(x.size, bool))
    half = options.get("resolution", 0) / 2
    seen = x[~flags]
    if half:
        total = np.log(law.cdf(seen + half, *shape) - law.cdf(seen - half, *shape)).sum()
    else:
        total = law.logpdf(seen, *shape).sum()
    if flags.any():
        total += law.logsf(x[flags] - half, *shape).sum()
    if history := options.get("history"):
        count = len(history.floods)
        total += law.logpdf(history.floods, *shape).sum()
        if is_gev:
            total += (history.years - count) * law.logcdf(history.threshold, *shape)
        else:
            total += (x.size + count) * p[2] - np.exp(p[2]) * (
                YEARS + history.years * law.sf(history.threshold, *shape)
            )
    return -total if np.isfinite(total) else 1e300


def _nelder_mead(x: FloatArray, is_gev: bool, options: dict) -> object:
    start = [0.1, 0.1, 0.1] if is_gev or "history" in options else [0.1, 0.1]
    with np.errstate(all="ignore"):
        return optimize.minimize(_minus_loglik, start, (x, is_gev, options), method="Nelder-Mead")


def _cases(law: evt.GEV | evt.GPD) -> Iterator[tuple[str, FloatArray, dict]]:
    x, earlier = np.split(law.rvs(4 * YEARS, rng=0), [YEARS])
    rounded = STEP * (np.floor(x / STEP) + 0.5)
    history = evt.History(earlier[earlier > LIMIT], LIMIT, 3 * YEARS)
    yield "rounded", rounded, {"resolution": STEP}
    yield "censored", x.clip(max=LIMIT), {"censored": x >= LIMIT}
    yield "with a history", x, {"history": history}
    yield "all three", rounded.clip(max=LIMIT), {"resolution": STEP, "censored": rounded >= LIMIT, "history": history}


def _of_days(days: int) -> Callable[[], object]:
    x = np.round(evt.GPD(0, 5, 0.1).rvs(days, rng=0), 1).clip(max=50)
    options = {"resolution": 0.1, "censored": x >= 50, "history": evt.History([90, 110], 85, 40)}
    return partial(evt.fit_gpd, x, threshold=20, obs_per_year=365, **options)


def rows() -> Iterator[list[str]]:
    """One for each comparison. R's evd has none of these likelihoods."""
    fitters: list[Callable[..., object]] = [evt.fit_gev, partial(evt.fit_gpd, threshold=0, years=YEARS)]
    for law, fitter in zip([evt.GEV(xi=0.1), evt.GPD(xi=0.1)], fitters, strict=True):
        for name, x, options in _cases(law):
            ours, theirs = medians(
                partial(fitter, x, **options), partial(_nelder_mead, x, fitter is fitters[0], options)
            )
            work = f"{type(law).__name__} fit to {YEARS} values, {name}"
            yield [work, f"{figure(1e3 * ours)} ms", "Nelder-Mead", f"{figure(1e3 * theirs)} ms", figure(theirs / ours)]
    tasks = _of_days(365_000), _of_days(36_500)
    long, short = medians(*tasks)
    work = "GPD fit to 365,000 days, all three"
    yield [work, f"{figure(1e3 * long)} ms", "36,500 days", f"{figure(1e3 * short)} ms", figure(short / long)]
    long, short = map(peak_megabytes, tasks)
    yield ["Its memory", f"{figure(long)} MB", "36,500 days", f"{figure(short)} MB", figure(short / long)]
