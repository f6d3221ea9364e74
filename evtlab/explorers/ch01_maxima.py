"""Chapter 1: the maximum of n values, with and without norming."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from ..laws.distributions import GEV
from ..laws.parents import BOUNDED, HEAVY, LIGHT, Parent, frechet, reversed_weibull
from ..plots.style import BLACK, BLUE, GREY, RED, SKY
from ..support.inputs import FloatArray
from .controls import choice, steps, switch
from .drawing import titles
from .frame import Explorer, Move, Moved

# A panel draws what stays still. Given n and the sorted uniforms, one to a block, it then moves the rest.
Panel: TypeAlias = Callable[[int, FloatArray], Moved]

SMALLEST_N, LARGEST_N = 2, 10**12
MOST_BLOCKS = 100_000
MAX_STABLE = (frechet().name, reversed_weibull().name)
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def normalized_maxima() -> Explorer:
    """Simulated maxima of n values, their exact law, their limit, and the exact distance between the two.

    The left panel shows a histogram of simulated maxima, with the exact density and the GEV limit. The right panel
    shows the Kolmogorov distance, which is the largest gap between the two cdfs, against n. Without norming, it shows
    the median of the maximum. Every parent has its von Mises norming constants, so even a max-stable one is at a
    positive distance.

    Chapter 1 uses it. Its controls are:

    - `n`: the block size.
    - `parent`: the law of one value.
    - `blocks`: the number of simulated maxima.
    - `norming`: whether the maximum is centred and scaled.

    Compare the exponential parent with the normal one as n grows. The normal one converges far more slowly.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.normalized_maxima()
    >>> explorer.controls["n"].value = 100
    >>> explorer.figure.axes[1].get_title("left")
    'Exact distance 0.0027'
    """
    laws = {law.name: law for law in LIGHT + HEAVY + BOUNDED}
    uniforms = np.random.default_rng(1).random(MOST_BLOCKS)

    @lru_cache(maxsize=1)
    def first(blocks: int) -> FloatArray:
        return np.sort(uniforms[:blocks])

    def scene(figure: Figure, parent: str, norming: bool) -> Move:
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        law = laws[parent]
        panels = [_normed(left, law), _distance(right, law)] if norming else [_raw(left, law), _drift(right, law)]
        return lambda n, blocks: [artist for panel in panels for artist in panel(n, first(blocks))]

    return Explorer(
        scene,
        n=_round_counts("block size n", SMALLEST_N, LARGEST_N, value=5),
        parent=choice("parent", laws),
        blocks=_round_counts("number of blocks", 100, MOST_BLOCKS, value=10_000),
        norming=switch("norming", value=True),
    )


def _round_counts(label: str, low: int, high: int, *, value: int) -> widgets.Widget:
    """A slider through 1, 2, 3, 5, 7, 10, 20, ..., so that it can stop at the sizes that the text quotes."""
    counts = [digit * 10**power for power in range(len(str(high))) for digit in (1, 2, 3, 5, 7)]
    control = steps(label, [value], value=value)
    control.options = [(_count(count), count) for count in counts if low <= count <= high]
    control.value = value
    return control


def _normed(ax: Axes, law: Parent) -> Panel:
    """The law of (M_n - b_n) / a_n, and its limit."""
    limit = GEV(xi=law.xi or 0.0)
    low, high = (-5, 4) if limit.xi < 0 else (-3, 7)
    x = np.linspace(low, high, 400)
    edges = np.arange(low, high + 0.1, 0.25)
    ceiling = max(0.65, 1.15 * np.max(law.normalized_pdf(x, SMALLEST_N)))
    ax.set(xlim=(low, high), ylim=(0, ceiling), xlabel="Normalised maximum $(M_n - b_n)\\,/\\,a_n$", ylabel="Density")
    bars = _bars(ax)
    (exact,) = ax.plot([], [], color=BLACK, label="Exact")
    name = f"Limit, ξ = {limit.xi:.2g}".replace("-", "−")
    (dashes,) = ax.plot(x, limit.pdf(x), "--", color=RED, linewidth=2.8, label=name)
    ax.legend(loc="upper left" if limit.xi < 0 else "upper right")
    (title,) = titles(ax)

    def move(n: int, uniforms: FloatArray) -> Moved:
        bars.set_xy(_outline(edges, _shares(uniforms, law.normalized_cdf(edges, n)) / np.diff(edges)))
        exact.set_data(x, law.normalized_pdf(x, n))
        title.set_text(f"{law}, n = {_count(n)}")
        return [bars, exact, dashes, title]

    return move


def _distance(ax: Axes, law: Parent) -> Panel:
    """The largest gap between the exact cdf and the limit's, beside the gap that a simulation can resolve."""
    sizes = _size_axis(ax)
    ax.set(yscale="log", ylim=(1e-13, 1), yticks=10.0 ** np.arange(-12, 1, 3), ylabel="Kolmogorov distance")
    ax.plot(sizes, [law.distance(n) for n in sizes], color=BLACK)
    if law.name in MAX_STABLE:
        note = "Max-stable: other\nconstants give 0"
        ax.text(0.98, 0.76, note, transform=ax.transAxes, ha="right", va="top", fontsize="small")
    noise = ax.axhline(1, color=BLUE, linestyle=":", label="Sampling noise")
    (marker,) = ax.plot([], [], "o", color=BLACK, markersize=11, clip_on=False)
    ax.legend(loc="lower left", handlelength=1.2, borderaxespad=0.3, frameon=True, edgecolor=GREY)
    (title,) = titles(ax)

    def move(n: int, uniforms: FloatArray) -> Moved:
        distance = law.distance(n)
        marker.set_data([n], [distance])
        noise.set_ydata([uniforms.size**-0.5] * 2)
        title.set_text(f"Exact distance {_number(distance)}")
        return [noise, marker, title]

    return move


def _raw(ax: Axes, law: Parent) -> Panel:
    """The law of M_n itself, on one axis that holds its whole journey."""
    endpoint = law.support[1]
    bounded = endpoint < np.inf
    low = law.max_ppf(0.002, SMALLEST_N)
    high = endpoint if bounded else law.max_ppf(0.998, LARGEST_N)
    squeezed = high > 1000  # arcsinh is a log scale that also has room for zero and for negative values
    to_axis, from_axis = (np.arcsinh, np.sinh) if squeezed else (np.positive, np.positive)
    edges, width = np.linspace(to_axis(low), to_axis(high), 26 if bounded else 81, retstep=True)
    orders = np.exp(-np.exp(-np.linspace(-2.5, 9, 150)))

    def curve(n: int) -> tuple[FloatArray, FloatArray]:
        """The density times the width of a bin, found by way of the norming, which keeps its digits at an endpoint."""
        a, b = law.norming(n)
        z = law.normalized_ppf(orders, n)
        x = a * z + b
        return to_axis(x), law.normalized_pdf(z, n) / a * width * (np.hypot(1, x) if squeezed else 1)

    ceiling = 1.05 if bounded else 1.35 * max(curve(n)[1].max() for n in (SMALLEST_N, 10, LARGEST_N))
    ax.set(xlim=(edges[0], edges[-1] + width), ylim=(0, ceiling), ylabel="Share of blocks in each bin")
    ax.set_xlabel("Maximum $M_n$" + (" (logarithmic beyond ±1)" if squeezed else ""))
    if squeezed:
        powers = range(1, int(np.log10(high)) + 1, 1 + int(np.log10(high)) // 6)
        ticks = {0.0: "0"} | {10.0**p: f"$10^{{{p}}}$" if p > 1 else "10" for p in powers}
        ax.set_xticks(to_axis(list(ticks)), list(ticks.values()))
    bars = _bars(ax)
    (exact,) = ax.plot([], [], color=BLACK, label="Exact")
    if bounded:
        ax.axvline(endpoint, color=GREY, linestyle="--", linewidth=1.5, label="Endpoint ω")
    ax.legend(loc="upper left", ncols=1 if bounded else 2)
    (title,) = titles(ax)

    def move(n: int, uniforms: FloatArray) -> Moved:
        bars.set_xy(_outline(edges, _shares(uniforms, law.max_cdf(from_axis(edges), n))))
        x, height = curve(n)
        # Starting from the floor keeps a spike in sight when all of it is taller than the axes.
        exact.set_data(np.append(x[0], x), np.append(0, np.minimum(height, 2 * ceiling)))
        title.set_text(f"{law}, n = {_count(n)}, no norming")
        return [bars, exact, title]

    return move


def _drift(ax: Axes, law: Parent) -> Panel:
    """The median of M_n against n, or what is left between it and a finite endpoint."""
    endpoint = law.support[1]
    sizes = _size_axis(ax)
    bounded = endpoint < np.inf

    def median(n: float) -> float:
        return float(endpoint - law.max_ppf(0.5, n) if bounded else law.max_ppf(0.5, n))

    ax.plot(sizes, [median(n) for n in sizes], color=BLACK)
    ax.set_yscale("log" if bounded or median(LARGEST_N) > 1000 else "linear")
    ax.set_ylabel("Median of $\\omega - M_n$" if bounded else "Median of $M_n$")
    (marker,) = ax.plot([], [], "o", color=BLACK, markersize=11, clip_on=False)
    (title,) = titles(ax)

    def move(n: int, _uniforms: FloatArray) -> Moved:
        level = median(n)
        marker.set_data([n], [level])
        title.set_text(f"{_number(level)} short of ω" if bounded else f"Median {_number(level, digits=3)}")
        return [marker, title]

    return move


def _shares(uniforms: FloatArray, cdf_at_edges: FloatArray | float) -> FloatArray:
    """The share of maxima in each bin. One made from the uniform V is at most x exactly when V <= cdf(x)."""
    return np.diff(np.searchsorted(uniforms, cdf_at_edges, side="right")) / uniforms.size


def _bars(ax: Axes) -> Polygon:
    """A histogram as one polygon, which is far quicker to move than a rectangle for each bin."""
    return ax.fill([], [], facecolor=SKY, edgecolor=BLUE, linewidth=0.8, alpha=0.7, label="Simulated")[0]


def _outline(edges: FloatArray, heights: FloatArray) -> FloatArray:
    return np.column_stack([edges.repeat(2), np.pad(heights.repeat(2), 1)])


def _size_axis(ax: Axes) -> FloatArray:
    """Put n on the horizontal axis, and return the sizes at which to draw a curve."""
    ax.set(xscale="log", xlim=(1, 2 * LARGEST_N), xticks=10.0 ** np.arange(0, 13, 3), xlabel="Block size $n$")
    ax.minorticks_off()
    return np.geomspace(SMALLEST_N, LARGEST_N, 48)


def _count(n: int) -> str:
    """A count with one significant digit: 5,000, or 10⁶, or 2 × 10⁶."""
    return f"{n:,}" if n < 10**6 else _number(n, digits=1).removeprefix("1 × ")


def _number(value: float, digits: int = 2) -> str:
    """0.027, or 2.7 × 10⁻⁷."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -4 < int(exponent) < 5:
        return f"{value:,.{max(0, digits - 1 - int(exponent))}f}"
    return f"{mantissa} × 10{str(int(exponent)).translate(SUPERSCRIPTS)}"
