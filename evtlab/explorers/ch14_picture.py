"""Chapter 14: the picture of a record and of a fit to it. Text from the user's file is drawn as it was typed."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..fitting.analysis import Study
from ..fitting.peaks import GPDFit
from ..plots import BLUE, GREY, VERMILION
from ..plots.diagnostics import positions
from ..plots.style import literal
from ..series.record import label_of
from ..support import tables
from .drawing import log_axes
from .frame import Moved

LONGEST = 500  # period on the axis
CROWD = 400  # points in a provisional picture, at most
LONGEST_LABEL = 18  # letters beside the upper panel


def draw(figure: Figure, record: pd.Series, minima: bool) -> Callable[..., Moved]:
    """Draw the record and empty axes for a fit. Returns the function that fills them."""
    top, left, right = figure.subplot_mosaic("AA;BC", height_ratios=[1, 1.5]).values()
    name = literal(label_of(record)[:80])
    times = record.index.tz_localize(None) if isinstance(record.index, pd.DatetimeIndex) else record.index
    top.plot(times, record.to_numpy(), "." if record.size < 5000 else "-", color=BLUE, lw=0.7)
    fits_an_axis = len(label_of(record)) <= LONGEST_LABEL
    needs_no_factor = record[record != 0].dropna().abs().between(1e-3, 1e5).all()
    height: Any = 1 if needs_no_factor else None  # of the titles; None makes room for a factor such as 1e6, slowly
    top.set_title("The data" if fits_an_axis else name, y=height)
    top.set(xlabel="Row" if isinstance(times, pd.RangeIndex) else None, ylabel=name if fits_an_axis else "Value")
    cut = top.axhline(record.median(), color=VERMILION, lw=1.6)

    sign = -1 if minima else 1
    extreme = (sign * record).max()
    (diagonal,) = left.plot([], [], color=VERMILION, lw=1.6)
    left.set(xlabel="Fitted quantile", ylabel="Observed value")
    left.locator_params(nbins=5)
    log_axes(right, "x", xlim=(1, LONGEST), xlabel="Return period", ylabel="Return level")
    (pairs,) = left.plot([], [], "o", color=BLUE)
    (curve,) = right.plot([], [], color=VERMILION, zorder=3)
    (points,) = right.plot([], [], "o", color=BLUE)
    bars = LineCollection([], color=GREY, lw=2.5, zorder=1)
    right.add_collection(bars, autolim=False)
    fitted, answer = (ax.set_title(" ", y=height) for ax in (left, right))

    def show(study: Study | None, threshold: float | None, start: float, provisional: bool = False) -> Moved:
        """The axes run from the level `start` to well past the record's extreme, whatever the threshold."""
        span = abs(extreme - sign * start) or 1.0
        near, far = (tuple(sorted(start + sign * span * np.array([-0.04, reach]))) for reach in (1.1, 2))
        if (left.get_xlim(), right.get_ylim()) != (near, far):
            left.set(xlim=near, ylim=near)
            right.set(ylim=far)
        cut.set(visible=threshold is not None, ydata=[threshold or 0] * 2)
        for artist in (diagonal, pairs, curve, points, bars):
            artist.set_visible(study is not None)
        fitted.set_text("No fit: see the message")
        answer.set_text(" ")
        if study is not None:
            fit = study.fit
            levels = study.levels
            chances = positions(fit.n)
            values = sign * fit.values
            if provisional and fit.n > CROWD:  # the mildest values lie on top of each other
                kept = -np.unique(np.geomspace(1, fit.n, CROWD).round().astype(int))
                chances, values = chances[kept], values[kept]
            rate = fit.rate_per_year if isinstance(fit, GPDFit) else 1
            periods = np.geomspace(max(1.01, 1 / rate), LONGEST, 60)
            reach = [start if threshold is None else threshold, start + 1.1 * sign * span]
            diagonal.set_data(reach, reach)
            pairs.set_data(sign * fit.distribution.ppf(chances), values)
            curve.set_data(periods, fit.return_level(periods))
            points.set_data(1 / (rate * (1 - chances)), values)
            fitted.set_text(f"{fit.family.law.__name__}, {fit.n:,} values: ξ = {fit.xi:.2f}".replace("-", "−"))
            if provisional:
                bars.set_visible(False)
                answer.set_text("Computing the intervals…")
            else:
                ends = levels[["low", "high"]].clip(far[0] - span, far[1] + span)  # a limit may be infinite
                bars.set_segments([[(period, low), (period, high)] for period, low, high in ends.itertuples()])
                answer.set_text(f"{levels.index[-1]:g} {study.unit}: {_with_limits(*levels.iloc[-1])}")
        return [cut, diagonal, pairs, bars, points, curve, fitted, answer]

    return show


def _with_limits(level: float, low: float, high: float) -> str:
    margin = min(level - low, high - level)
    words = [tables.with_error(x, margin, digits=2)[0] if np.isfinite(x) else "no limit" for x in (level, low, high)]
    return "{} ({} to {})".format(*words).replace("-", "−")
