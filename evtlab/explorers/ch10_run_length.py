"""Chapter 10: how the run length divides the Delaware's high flows into floods, and what that does to the fit."""

import warnings
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from ..fitting.peaks import fit_gpd
from ..plots import BLUE, GREY, RED
from ..series import datasets
from ..series.calendars import DAY
from ..series.declustering import clusters
from ..series.record import Record
from ..series.timeline import RunLength
from ..support.errors import EVTError, EVTWarning
from . import own
from .ch10_intervals import default_intervals
from .controls import choice, steps
from .drawing import titles
from .frame import Explorer, Move, Moved

RUNS = (0, 1, 2, 3, 5, 7, 10, 14, 21, 30, 60)
THRESHOLDS = {"1,000 m³/s": 1000, "1,500 m³/s": 1500, "2,000 m³/s": 2000}
YEARS = ("1955", "1996", "2005", "2011")
TOP = 8300  # of the left panel


class Analysis(NamedTuple):
    floods: pd.DataFrame
    level: float
    low: float
    high: float


@cache
def flows() -> pd.Series:
    """The complete calendar years."""
    return datasets.load("delaware").loc[:"2024"]


@cache
def _delaware() -> Record:
    return own.read(flows())


def analysis(threshold: float, run: int) -> Analysis:
    """The clusters, and the 100-year level from their peaks with its interval."""
    return _of_delaware(threshold)[RUNS.index(run)] if run in RUNS else _analyse(_delaware(), threshold, run, None)


@cache
def _of_delaware(threshold: float) -> list[Analysis]:
    """One for each of RUNS. Without declustering there are many more values, so that interval is found alone."""
    options: list[dict[str, Any]] = [{"threshold": threshold, "run_length": run} for run in RUNS[1:]]
    with warnings.catch_warnings(action="ignore", category=EVTWarning):
        fits = [fit_gpd(_delaware(), **one) for one in options]
    found = [_analyse(_delaware(), threshold, RUNS[0], None)]
    for one, fit, (low, high) in zip(options, fits, default_intervals(fits, 100).T, strict=True):
        found.append(Analysis(clusters(_delaware(), **one), float(fit.return_level(100)), float(low), float(high)))
    return found


def _analyse(x: Any, threshold: float, run: RunLength, obs_per_year: float | None) -> Analysis:
    """A level or a limit that cannot be found is NaN."""
    floods = clusters(x, threshold=threshold, run_length=run)
    fit = own.attempt(fit_gpd, x, threshold=threshold, run_length=run, obs_per_year=obs_per_year)
    level = None if fit is None else own.attempt(fit.return_level, 100)
    if fit is None or level is None:
        return Analysis(floods, np.nan, np.nan, np.nan)
    limits = own.attempt(fit.return_level_interval, 100)
    low, high = (np.nan, np.nan) if limits is None else limits
    return Analysis(floods, float(level), float(low), float(high))


def _rows(record: Record, per_year: float) -> pd.DataFrame:
    """In time order: each value, its year, and its time since the start and within that year, in days or in values."""
    if record.dates is None:
        clock = np.arange(record.given.size)
        year = (clock // per_year).astype(int) + 1
        within = clock - np.searchsorted(year, year)
    else:
        times = record.dates.times[record.order]
        calendar = record.dates.calendar
        months = calendar.months(times)
        clock = (times - times[0]) / DAY
        year = calendar.year_labels(times, 1)
        within = (times - calendar.first_days(months - months % 12)) / DAY
    columns = {"value": record.values, "year": year.astype(str), "clock": clock, "within": within + 1}
    return pd.DataFrame(columns, record.index[record.order])


def _thresholds(values: pd.Series, years: float) -> dict[str, float]:
    """Round thresholds that about 12, 5 and 2 values pass in a year; more in a short series, fewer in a sparse one."""
    middle = min(max(5 * years, 100), values.count() / 8) / values.count()
    found = values.quantile(1 - middle * np.array([2.5, 1, 0.4])).to_numpy()
    rounded = np.round(found, own.Wording.of("", np.ptp(found)).decimals) + 0.0
    if rounded[0] >= values.max():
        raise EVTError(f"too many values equal the largest, {values.max():g}. Pass values that are not capped.")
    return {f"{u:,.10g}": float(u) for u in rounded if u < values.max()}


def run_length_choice(x: Any = None, *, obs_per_year: float | None = None) -> Explorer:
    """One year of flows cut into clusters, and the 100-year level from all 80 years at each run length.

    The flows are the Delaware's. On the left, each shaded band is a cluster and each dot is its peak. On the right,
    each run length has the level from a GPD fit to the peaks, with its 95% interval.

    Chapter 10 uses it. Its controls are:

    - `run`: the run length, in days. It counts values if your series is undated, or is read less often than daily.
    - `threshold`: the flow that a flood must exceed.
    - `year`: the year that is drawn on the left.

    Raise the run length. The number of clusters keeps falling, but the level changes by much less than the width of its
    interval.

    Parameters
    ----------
    x : array_like, Series or str, optional
        Your own whole series, or the name of one of the course's data sets. The menus then offer three of its high
        quantiles, and the four years with the largest values.
    obs_per_year : float, optional
        The number of values in a year, if `x` has no dates.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.run_length_choice()
    >>> explorer.controls["run"].value = 0
    >>> explorer.figure.axes[0].get_title("left")
    '80 years: 414 clusters / 414 days = 1.00'
    """
    record = _delaware() if x is None else own.read(x, 200)
    obs_per_year = own.per_year(x, obs_per_year)
    years = own.years(record, obs_per_year)
    per_year = record.sample().size / years
    if per_year < 10:
        raise EVTError(f"x has {per_year:.2g} values a year, too few to form clusters. Pass the whole series.")
    rows = _rows(record, per_year)
    clock = rows["clock"][~rows.index.duplicated()]
    in_days = record.dates is not None and (record.cadence.step is None or per_year > 200)
    run_unit = "days" if in_days else "values"
    if x is None:
        thresholds: dict[str, float] = dict(THRESHOLDS)
        offered = YEARS
        words = own.Wording("Daily flow", "m³/s", -1)
        bottom, top = 0.0, float(TOP)
    else:
        thresholds = _thresholds(rows["value"], years)
        offered = tuple(rows.groupby("year")["value"].max().dropna().nlargest(4).index)
        words = own.Wording.of(record.label, rows["value"].nlargest(100).std())
        bottom, top = own.limits(rows["value"], 0, 0.05)

    @cache
    def analyses(u: float) -> list[Analysis]:
        if x is None:
            return [analysis(u, run) for run in RUNS]
        with warnings.catch_warnings(action="ignore", category=EVTWarning):  # reading the data has given them
            return [_analyse(record, u, f"{run}D" if in_days and run else run, obs_per_year) for run in RUNS]

    def scene(figure: Figure, threshold: str, year: str) -> Move:
        u = thresholds[threshold]
        shown = rows[rows["year"] == year]
        eve = shown["clock"].iloc[0] - shown["within"].iloc[0]
        found = analyses(u)
        left, right = figure.subplots(1, 2, width_ratios=[1.3, 1])
        left.plot(shown["within"].to_numpy(), shown["value"].to_numpy(), color=BLUE, lw=1.4)
        left.axhline(u, color=GREY, ls="--", lw=1.6)
        left.set(xlim=(0, 367), ylim=(bottom, top), xlabel=f"Day of {year}", ylabel=words.label())
        if record.dates is None:
            left.set(xlim=(0, per_year + 1), xlabel=f"Value number in year {year}")
        bands = PolyCollection([], facecolor=(RED, 0.22), linewidth=0)
        left.add_collection(bands, autolim=False)
        (peaks,) = left.plot([], [], "o", color=RED, ms=7, mec="white", mew=0.6)

        places = np.arange(len(RUNS))
        levels, lows, highs = np.transpose([one[1:] for one in found])
        if x is None:
            right.set(ylim=(4000, 15000), ylabel="100-year flow (m³/s), 95% interval")
        else:
            heights = [u, top, *levels, pd.Series(highs[np.isfinite(highs)]).median()]
            right.set(xlim=(-0.5, len(RUNS) - 0.5), ylim=own.limits(heights, 0, 0.3))
            right.set_ylabel(words.label("100-year level"))
            own.plain_ticks(left.yaxis, right.yaxis)
        highs = np.minimum(highs, right.get_ylim()[1] + 10 * (top - bottom))  # a limit may be infinite
        right.vlines(places, lows, highs, color=GREY, lw=2)
        right.plot(places, levels, "o", color=GREY)
        right.set_xlabel(f"Run length ({run_unit})")
        right.set_xticks(places, [str(run) for run in RUNS])
        (bar,) = right.plot([], [], color=RED, lw=4, solid_capstyle="butt")
        (dot,) = right.plot([], [], "o", color=RED, ms=11, mec="white")
        counts, answer = titles(left, right)

        def move(run: int) -> Moved:
            at = RUNS.index(run)
            floods, level, low, high = found[at]
            first, last, peak = (
                clock.loc[row].to_numpy() - eve for row in (floods["start"], floods["end"], floods.index)
            )
            ends = shown["within"].iloc[[0, -1]].to_numpy() + np.array([-1e-6, 1e-6])
            seen = (last >= ends[0]) & (first <= ends[1])
            spans = zip(first[seen] - 0.5, last[seen] + 0.5, strict=True)
            bands.set_verts([[(a, bottom), (b, bottom), (b, top), (a, top)] for a, b in spans])
            inside = (peak >= ends[0]) & (peak <= ends[1])
            peaks.set_data(peak[inside], floods["peak"].to_numpy()[inside])
            bar.set_data([at, at], [low, highs[at]])
            dot.set_data([at], [level])
            size = floods["size"].sum()
            share = (
                f"{len(floods):,} clusters / {size:,} {'days' if x is None else 'values'} = {len(floods) / size:.2f}"
            )
            counts.set_text(f"{years:.{0 if years > 5 else 1}f} years: {share}")
            interval = "no interval" if np.isnan(low) else f"{words.number(low)} to {words.number(high)}"
            own.squeeze(answer, "No fit to these peaks" if np.isnan(level) else f"{words.number(level)} ({interval})")
            return [bands, peaks, bar, dot, counts, answer]

        return move

    return Explorer(
        scene,
        figsize=(9.5, 4.4),
        run=steps(f"run length ({run_unit})", RUNS, value=5),
        threshold=choice("threshold", thresholds, value=list(thresholds)[len(thresholds) // 2]),
        year=choice("year shown", sorted(offered, key=int), value="2011" if x is None else offered[0]),
    )
