"""The speed of the fits to two variables, beside Nelder-Mead on a plain likelihood and beside R's evd."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import optimize, special

import evtlab as evt
from evtlab.support.inputs import FloatArray

from . import peers
from .timing import figure, medians, peak_megabytes

HEADER = ["Work", "Time", "Baseline", "Baseline's time", "Ratio"]
IN_R = {"logistic": "log", "husler_reiss": "hr"}


def _exponent(model: str, z1: FloatArray, z2: FloatArray, r: float) -> tuple[FloatArray, ...]:
    """V, -V1, -V2 and -V12."""
    if model == "logistic":
        a, b = z1 ** (-1 / r), z2 ** (-1 / r)
        v = (a + b) ** r
        v1, v2 = v * a / (a + b) / z1, v * b / (a + b) / z2
        return v, v1, v2, v1 * v2 / v * (1 / r - 1)
    a = 1 / r + r / 2 * np.log(z2 / z1)
    p1, p2 = special.ndtr(a) / z1, special.ndtr(2 / r - a) / z2
    return p1 + p2, p1 / z1, p2 / z2, r * np.exp(-(a**2) / 2) / (np.sqrt(8 * np.pi) * z1**2 * z2)


def nelder_mead(model: str, pairs: FloatArray, thresholds: FloatArray | None) -> float:
    """The highest log-likelihood that scipy finds, from moment estimates. Pairs with no exceedance are one term."""
    counts = np.ones(len(pairs))
    exact = np.ones(pairs.shape, dtype=bool) if thresholds is None else pairs > thresholds
    if thresholds is None:
        start = np.ravel([(x.mean() - 0.45 * x.std(), 0.78 * x.std(), 0.1) for x in pairs.T])
    else:
        rate = exact.sum(axis=0) / (len(pairs) + 1)
        some = exact.any(axis=1)
        pairs = np.vstack([np.maximum(pairs - thresholds, 0)[some], [0, 0]])
        exact, counts = pairs > 0, np.append(counts[some], np.sum(~some))
        start = np.ravel([(x[x > 0].mean(), 0.1) for x in pairs.T])

    def minus_loglik(theta: FloatArray) -> float:
        *loc, scale, xi = theta[:-1].reshape(2, -1).T
        base = 1 + xi * (pairs - loc[0] if loc else pairs) / scale
        is_possible = min(base.min(), scale.min(), theta[-1]) > 0
        if not is_possible or (model == "logistic" and theta[-1] > 1):
            return np.inf
        t = base ** (-1 / xi)
        z = 1 / t if loc else -1 / np.log1p(-rate * t)
        slope = z**2 * (t if loc else rate * t / (1 - rate * t)) / (scale * base)
        v, v1, v2, v12 = _exponent(model, z[:, 0], z[:, 1], theta[-1])
        factor = np.where(exact[:, 0], np.where(exact[:, 1], v1 * v2 + v12, v1), np.where(exact[:, 1], v2, 1))
        return -float(counts @ (np.log(factor) - v)) - np.log(slope[exact]).sum()

    with np.errstate(all="ignore"):
        return -optimize.minimize(minus_loglik, [*start, 0.75], method="Nelder-Mead", options={"maxfev": 9999}).fun


def _fit(model: str, pairs: FloatArray, thresholds: FloatArray | None) -> evt.BivariateFit:
    if thresholds is None:
        return evt.fit_bivariate_maxima(pairs, model=model)
    return evt.fit_bivariate_peaks(pairs, thresholds=thresholds, model=model)


def _row(work: str, ours: float, baseline: str, theirs: float, unit: str = "ms") -> list[str]:
    return [work, f"{figure(1e3 * ours)} {unit}", baseline, f"{figure(1e3 * theirs)} {unit}", figure(theirs / ours)]


def rows() -> Iterator[list[str]]:
    """One for each comparison. The ratio is the baseline's figure divided by ours."""
    cases = [("maxima", "ocmulgee", None), ("peaks", "wavesurge", np.array([6.08, 0.322]))]
    for kind, data, thresholds in cases:
        pairs = evt.datasets.load(data).to_numpy()
        for model, short in IN_R.items():
            work = f"`fit_bivariate_{kind}`, {data}, {model}"
            tasks = [partial(task, model, pairs, thresholds) for task in (_fit, nelder_mead)]
            assert abs(tasks[0]().loglik - tasks[1]()) < 0.01
            ours, plain = medians(*tasks)
            yield _row(work, ours, "Nelder–Mead", plain)
            if peers.has_evd():
                function, more = ("fbvevd", "") if thresholds is None else ("fbvpot", "c(6.08, 0.322), ")
                call = f"{function}(matrix(unname(x), ncol = 2), {more}model = '{short}')"
                (with_errors,) = medians(lambda fit=tasks[0]: fit().se)  # which evd always computes
                theirs = peers.evd_seconds(call, np.tile(pairs.T.ravel(), (9, 1)))
                yield _row(f"{work}, with standard errors", with_errors, f"evd's `{function}`", theirs)

    days = evt.h(0.1, evt.Logistic(0.7).rvs(365_000, rng=0))
    short, long = (partial(_fit, "logistic", x, np.quantile(x, 0.95, axis=0)) for x in (days[:36_500], days))
    work = "`fit_bivariate_peaks`, 36,500 days"
    quick, slow = medians(short, long, rounds=3)
    yield _row(work, quick, "365,000 days", slow)
    yield _row(f"{work}, memory", peak_megabytes(short) / 1e3, "365,000 days", peak_megabytes(long) / 1e3, "MB")
