"""Chapter 15: one fit in two sets of parameters, of which only one depends on the threshold."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..fitting.trend.over_threshold import fit_point_process
from ..fitting.trend.process import PointProcessFit
from ..plots import BLACK, BLUE, GREY, PURPLE, RED
from ..series.timeline import RunLength
from ..support.errors import EVTError
from ..support.inputs import numbers
from . import own
from .controls import steps
from .drawing import fixed_axes, log_axes, titles
from .frame import Explorer, Move, Moved

FORT_COLLINS = np.round(np.arange(0.195, 1.6, 0.1), 3)
NAMES = {"rate": "Rate rᵤ", "gpd_scale": "GPD scale σᵤ", "loc": "Location μ", "scale": "Scale σ", "xi": "Shape ξ"}
BOXES = [(left, bottom, 0.25, 0.32) for left in (0.06, 0.385, 0.72) for bottom in (0.6, 0.11)]
NARROW_BOXES = [(left + 0.04, bottom, 0.21, height) for left, bottom, _, height in BOXES]  # leave room for long numbers


def _parameters(fit: PointProcessFit) -> dict[str, float]:
    params = fit.params
    gpd_scale = params["scale"] + params["xi"] * (fit.threshold - params["loc"])
    return {"rate": fit.n / fit.years, "gpd_scale": gpd_scale, **params}


def process_threshold(
    x: Any = None,
    *,
    thresholds: ArrayLike | None = None,
    run_length: RunLength | None = 1,
    obs_per_year: float | None = None,
) -> Explorer:
    """The parameters of the Poisson-GPD model and of the point process, side by side, as the threshold moves.

    The left column has the rate and the scale of the GPD, and the middle column the location and the scale of the
    point process. On the right are the shape, which both share, and the yearly number of exceedances of each level.
    The bands are 95% Wald intervals.

    Chapter 15 uses it. Its control is:

    - `threshold`: the threshold u.

    Raise the threshold. The rate falls and the GPD's scale grows, while the parameters of the process change little.

    Parameters
    ----------
    x : array_like, Series, DataArray or str, optional
        Your own series, or the name of one of the course's data sets.
        By default, the daily precipitation at Fort Collins.
    thresholds : array_like, optional
        The positions of the slider. By default, for your own series, 15 that between 60 and 1,500 values exceed.
    run_length : int, duration or None
        The quiet spell that ends a cluster, as for `fit_point_process`.
    obs_per_year : float, optional
        The number of values in a year, if `x` has no dates.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.process_threshold()
    >>> explorer.controls["threshold"].value = 0.995
    >>> explorer.figure.axes[0].get_title("left")
    'Rate rᵤ = 2.04'
    """
    record = own.read("fort_collins" if x is None else x)
    obs_per_year = own.per_year(x, obs_per_year)
    if thresholds is None and x is not None:
        top = np.sort(record.given[~np.isnan(record.given)])[::-1]
        if top.size < 200:
            raise EVTError(f"x has only {top.size} values. Choose the thresholds yourself, with thresholds=.")
        thresholds = np.linspace(top[min(1500, top.size // 2)], top[60], 15)
        thresholds = thresholds.round(own.Wording.of("", np.ptp(thresholds)).decimals + 1)
    positions = np.unique(numbers(FORT_COLLINS if thresholds is None else thresholds, "thresholds")).tolist()
    if len(positions) < 2:
        raise EVTError("thresholds must hold at least two different numbers.")
    options: dict[str, Any] = {"run_length": run_length, "obs_per_year": obs_per_year}
    widest = fit_point_process(record, threshold=positions[0], **options)
    tried = {u: own.attempt(fit_point_process, record, threshold=u, **options) for u in positions[1:]}
    fits = {positions[0]: widest} | {u: fit for u, fit in tried.items() if fit is not None}
    words = own.Wording.of(record.label, widest.scale)
    table = pd.DataFrame({u: _parameters(fit) for u, fit in fits.items()}).T.reindex(positions)
    margins = 1.96 * pd.DataFrame({u: fit.se for u, fit in fits.items()}).T.reindex(positions)

    def scene(figure: Figure) -> Move:
        *panels, tail = fixed_axes(figure, *(BOXES if x is None else NARROW_BOXES))
        markers = []
        for ax, name in zip(panels, NAMES, strict=True):
            colour = RED if name in margins else PURPLE
            ax.plot(table[name], color=colour)
            if name in margins:
                limits = table[name] - margins[name], table[name] + margins[name]
                ax.fill_between(positions, *limits, color=colour, alpha=0.15, lw=0)
            low, high = ax.get_ylim()
            ax.set(xlabel="Threshold u", ylim=(min(0, 1.15 * low), max(0, 1.15 * high)))
            if x is not None:
                if name == "loc":  # its zero may be far away
                    ax.set_ylim(own.limits([low, high], 1, 1))
                own.plain_ticks(ax.xaxis, ax.yaxis)
                ax.locator_params("x", nbins=3)
            markers += ax.plot([], [], "o", color=colour, markeredgecolor=BLACK, markersize=10)

        ranks = np.unique(np.geomspace(1, widest.n, 150).round().astype(int))  # from the top; the crowd is thinned
        tail.plot(np.sort(widest.values)[-ranks], ranks / widest.years, "o", color=BLUE, markersize=4)
        z = np.linspace(*tail.get_xlim(), 200)
        reach = 0.3 / widest.years, 2 * widest.n / widest.years
        log_axes(tail, "y", ylim=reach, xlim=(z[0], z[-1]), xlabel=words.label())
        if x is not None:
            own.plain_ticks(tail.xaxis)
            tail.locator_params("x", nbins=2)
        cut = tail.axvline(positions[0], color=GREY, linestyle="--", linewidth=1.5)
        (curve,) = tail.plot([], [], color=RED)
        tail.set_title("Exceedances a year", y=1)
        readings = titles(*panels)

        def move(threshold: float) -> Moved:
            for marker, reading, (name, title) in zip(markers, readings, NAMES.items(), strict=True):
                value = table.loc[threshold, name]
                marker.set_data([threshold], [value])
                has_units = x is not None and name not in ("rate", "xi")
                shown = words.number(value) if has_units else f"{value:#.3g}".replace("-", "−").rstrip(".")
                reading.set_text(f"{title} = {shown}" if threshold in fits else f"{title}: no fit")
            curve.set_visible(threshold in fits)
            if threshold in fits:
                levels = np.linspace(threshold, z[-1], 100)
                curve.set_data(levels, fits[threshold]._model(None).expected(levels).clip(1e-12))
            cut.set_xdata([threshold, threshold])
            return [*markers, *readings, curve, cut]

        return move

    start = positions[min(2, len(positions) - 1)]
    return Explorer(scene, figsize=(9.5, 5.6), threshold=steps("threshold u", positions, value=start))
