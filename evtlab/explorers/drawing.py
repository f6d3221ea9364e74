"""Pieces of figures that several explorers share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from ..plots.style import plain_log_ticks
from ..support.inputs import FloatArray


def fixed_axes(figure: Figure, *boxes: tuple[float, float, float, float]) -> list[Axes]:
    """Axes that stay in place whatever their labels are. A box is (left, bottom, width, height)."""
    figure.set_layout_engine("none")
    return [figure.add_axes(box) for box in boxes]


def log_axes(ax: Axes, which: str, **settings: Any) -> None:
    """Put "x", "y" or "xy" on a plainly labelled log scale, and then pass the settings to `ax.set`."""
    if "x" in which:
        plain_log_ticks(ax, "x")
    if "y" in which:
        plain_log_ticks(ax, "y")
    ax.set(**settings)


def titles(*axes: Axes) -> list[Text]:
    """A blank title on each of the axes, for `move` to fill. The y axis must show no offset, such as 1e6."""
    return [ax.set_title(" ", y=1) for ax in axes]  # without y, every draw measures the axis to find a place


def set_ends(axis: Axis, low: float, high: float) -> None:
    """Give new ends to an axis that `move` returns. `set_xlim` or `set_ylim` would redraw the whole figure."""
    axis.set_view_interval(low, high, ignore=True)


def with_grid(ax: Axes) -> list[Artist]:
    """For `move` to return if it changes the y axis: that axis, and the spines that lie over its grid."""
    return [ax.yaxis, ax.spines["left"], ax.spines["bottom"]]


def blank_text(ax: Axes, x: float, y: float, **style: Any) -> Text:
    """A text for `move` to fill. `x` and `y` are shares of the width and the height of the axes."""
    return ax.text(x, y, "", transform=ax.transAxes, **style)


def blank_lines(ax: Axes, colours: Iterable[str], fmt: str = "-", **style: Any) -> list[Line2D]:
    """A line of each colour, for `move` to fill. If `colours` is a dict, its keys are the labels."""
    labelled = colours.items() if isinstance(colours, dict) else [(None, colour) for colour in colours]
    return [ax.plot([], [], fmt, color=colour, label=label, **style)[0] for label, colour in labelled]


def bars_and_bell(values: FloatArray, bins: int, z: FloatArray, sd: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """A histogram's heights and edges, and a normal density at `z` standard deviations. The taller has height 1."""
    heights, edges = np.histogram(values, bins=bins, density=True)
    normal = np.exp(-(z**2) / 2) / (sd * np.sqrt(2 * np.pi))
    tallest = max(heights.max(), normal.max())
    return heights / tallest, edges, normal / tallest
