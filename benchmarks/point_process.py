"""The speed of the point process and of the GPD with covariates, and how it grows with the length of the series."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize

import evtlab as evt
from evtlab.support.inputs import FloatArray

from . import peers
from .timing import figure, medians, peak_megabytes

HEADER = ["Work", "Time", "Baseline", "Baseline's time", "Ratio"]
U, DAYS = 0.395, 365.25


def _row(work: str, ours: float, baseline: str, theirs: float | None) -> list[str]:
    """The ratio says how many times as fast the work is."""
    found = [f"{figure(1e3 * theirs)} ms", figure(theirs / ours)] if theirs else ["not installed", ""]
    return [work, f"{figure(1e3 * ours)} ms", baseline, *found]


def _minus_process(p: FloatArray, x: FloatArray, columns: FloatArray) -> float:
    size, over = columns.shape[1], x > U
    loc, scale = columns @ p[:size], np.exp(columns @ p[size:-1])
    top, bottom = 1 + p[-1] * (x[over] - loc[over]) / scale[over], 1 + p[-1] * (U - loc) / scale
    if min(top.min(), bottom.min()) <= 0:
        return np.inf
    return np.sum(np.log(scale[over]) + (1 + 1 / p[-1]) * np.log(top)) + np.sum(bottom ** (-1 / p[-1])) / DAYS


def _minus_gpd(p: FloatArray, x: FloatArray, columns: FloatArray) -> float:
    scale = np.exp(columns @ p[:-1])
    base = 1 + p[-1] * (x - U) / scale
    return np.sum(np.log(scale) + (1 + 1 / p[-1]) * np.log(base)) if base.min() > 0 else np.inf


def _nelder_mead(minus_loglik: Callable[..., float], start: list[float], *data: FloatArray) -> float:
    return -optimize.minimize(minus_loglik, start, data, method="Nelder-Mead", options={"maxfev": 10_000}).fun


def rows() -> Iterator[list[str]]:
    """One for each comparison, on the 36,524 days at Fort Collins. Both sides get arrays, with no dates to read."""
    rain = evt.datasets.load("fort_collins")
    x, waves = rain.to_numpy(), evt.harmonics(rain.index).to_numpy()
    columns = np.insert(waves, 0, 1, axis=1)
    process = partial(evt.fit_point_process, x, threshold=U, obs_per_year=DAYS)
    cases = [
        ("`fit_point_process`", process, (_minus_process, [1, -1, 0.1], x, columns[:, :1])),
        (
            "`fit_point_process`, seasonal",
            partial(process, loc=waves, scale=waves),
            (_minus_process, [1, 0, 0, -1, 0, 0, 0.1], x, columns),
        ),
        (
            "`fit_gpd_trend`, seasonal",
            partial(evt.fit_gpd_trend, x, threshold=U, scale=waves),
            (_minus_gpd, [-1, 0, 0, 0.1], x[x > U], columns[x > U]),
        ),
    ]
    for work, fit, plain in cases:
        ours, theirs = medians(fit, partial(_nelder_mead, *plain), rounds=5)
        yield _row(work, ours, "Nelder–Mead", theirs)
    call = f'fpot(x, {U}, model = "pp", npp = {DAYS})'
    evd = peers.evd_seconds(call, np.tile(x, (9, 1))) if peers.has_evd() else None
    yield _row("`fit_point_process`", medians(process)[0], "evd's `fpot`", evd)

    for name, fit in [("fit_point_process", _with_trend), ("fit_gpd_trend", _gpd_with_trend)]:
        tasks = [partial(fit, *_days(size)) for size in (365_000, 36_500)]
        long, short = medians(*tasks, rounds=3)
        work = f"`{name}`, season and trend, 365,000 days"
        yield [work, f"{figure(1e3 * long)} ms", "36,500 days", f"{figure(1e3 * short)} ms", f"{figure(long / short)}×"]
        long, short = map(peak_megabytes, tasks)
        yield ["Its memory", f"{figure(long)} MB", "36,500 days", f"{figure(short)} MB", f"{figure(long / short)}×"]


def _days(size: int) -> tuple[pd.Series, pd.DataFrame]:
    days = pd.date_range("1000-01-01", periods=size, unit="s")
    table = evt.harmonics(days).assign(year=days.year)
    return np.exp(0.3 * table["cos1"]) * evt.GPD(xi=0.1).rvs(size, rng=0), table


def _with_trend(x: pd.Series, table: pd.DataFrame) -> object:
    return evt.fit_point_process(x, threshold=5, loc=table, scale=table)


def _gpd_with_trend(x: pd.Series, table: pd.DataFrame) -> object:
    return evt.fit_gpd_trend(x, threshold=5, scale=table)
