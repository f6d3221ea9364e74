"""Chapter 4: the largest observations as points in the plane, and the Poisson law of their counts."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.special import binom, factorial

from ..laws import parents
from ..laws.boxcox import contract, h
from ..plots import BLACK, BLUE, GREY, RED
from ..support.inputs import FloatArray
from .controls import choice, count_slider, slider
from .drawing import set_ends, titles, with_grid
from .frame import Explorer, Move, Moved

KEPT = 250  # only the largest values are drawn; the rest lie below the picture
DEPTH = 80  # the picture reaches down to the level above which the limit expects this many points
RECORDS = 30
COUNTS = np.arange(16)
_AXIS_TOPS = (0.3, 0.6)  # few, so that the probability axis seldom jumps


def _largest(n: int, exponentials: FloatArray, uniforms: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The times i / n and tail probabilities of the largest of n values, from the top down, without the others.

    Their joint law is exact, and the same random numbers serve for every n.
    """
    left = n - np.arange(min(n, exponentials.size))
    tails = -np.expm1(-np.cumsum(exponentials[: left.size] / left))
    slots = np.floor(uniforms[: left.size] * left)  # each value picks one of the times that are still free
    for j in reversed(range(left.size)):
        slots[j + 1 :] += slots[j + 1 :] >= slots[j]
    return (slots + 1) / n, tails


def point_process() -> Explorer:
    """One normalised series as n grows, and the exact law of the count in a rectangle beside its Poisson limit.

    The left panel shows the largest values as points with a time and a mark, and a rectangle. The right panel shows the
    binomial law of the number of points in the rectangle, and the Poisson law that it tends to.

    Chapter 4 uses it. Its controls are:

    - `n`: the number of observations.
    - `parent`: the law of one observation.
    - `level`: the height of the lower edge of the rectangle.
    - `window`: the width of the rectangle.
    - `record`: which simulated sample is drawn.

    Raise n. The count does not grow, because a larger centring constant is subtracted from each observation.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.point_process()
    >>> explorer.controls["level"].value = 0
    >>> explorer.figure.axes[1].get_title("left")
    'Mean count 1.000, limit 1.000'
    """
    laws = {law.name: law for law in (parents.exponential(), parents.normal(), parents.student(3), parents.beta(2, 3))}
    rng = np.random.default_rng(4)
    exponentials = rng.exponential(size=(RECORDS, KEPT))
    uniforms = rng.random((RECORDS, KEPT))

    def scene(figure: Figure, parent: str) -> Move:
        law = laws[parent]
        xi = law.xi or 0.0
        top = 4.0 if xi else 3.0
        plane, counts = figure.subplots(1, 2, width_ratios=[1.25, 1])
        plane.set(xlim=(0, 1.015), ylim=(h(xi, 1 / DEPTH), top), xlabel="Time i / n", ylabel="Mark (Xᵢ − bₙ) / aₙ")
        if xi < 0:
            plane.axhline(-1 / xi, color=GREY, linestyle="--", linewidth=1.5)
            plane.text(0.99, -1 / xi + 0.15, "endpoint of the limit", color=GREY, ha="right", size=12)
        box = Rectangle((0, 0), 1, 1, facecolor=(RED, 0.1), edgecolor=RED, linewidth=1.5)
        plane.add_patch(box)
        (outside,) = plane.plot([], [], "o", color=BLUE, alpha=0.45, markeredgewidth=0, markersize=6)
        (inside,) = plane.plot([], [], "o", color=BLUE, markersize=8)
        (beyond,) = plane.plot([], [], "^", color=BLUE, markersize=10)  # points above the picture
        (exact,) = counts.plot([], [], "o", color=BLACK, markersize=6, label="Exact: binomial", zorder=3)
        limit = counts.stairs(0 * COUNTS, np.arange(COUNTS.size + 1) - 0.5, fill=True, color=RED, alpha=0.45)
        limit.set_label("Limit: Poisson")
        counts.set(xlim=(-0.5, 15.5), ylim=(0, _AXIS_TOPS[0]), xticks=COUNTS[::3], xlabel="Points in the rectangle")
        counts.set_ylabel("Probability")
        legend = counts.legend(loc="upper right")
        seen, means = titles(plane, counts)

        def move(n: float, level: float, window: float, record: int) -> Moved:
            size = round(n)
            a, b = law.norming(size)
            times, tails = _largest(size, exponentials[record - 1], uniforms[record - 1])
            heights = (law.isf(tails) - b) / a
            trials = int(size * window + 1e-9)
            p = float(law.sf(a * level + b))
            caught = (heights > level) & (times <= trials / size)
            high = heights > top
            inside.set_data(times[caught & ~high], heights[caught & ~high])
            outside.set_data(times[~caught & ~high], heights[~caught & ~high])
            beyond.set_data(times[high], np.full(high.sum(), top - 0.15))
            box.set_bounds(0, level, window, 2 * top - level)

            mean = window * np.exp(-contract(xi, level))
            possible = COUNTS[: trials + 1]
            binomial = binom(trials, possible) * p**possible * (1 - p) ** (trials - possible)
            poisson = np.exp(-mean) * mean**COUNTS / factorial(COUNTS)
            exact.set_data(possible, binomial)
            limit.set_data(poisson)
            tallest = max(binomial.max(), poisson.max())
            axis_top = next((height for height in _AXIS_TOPS if tallest < 0.78 * height), 1.03)
            set_ends(counts.yaxis, 0, axis_top)
            seen.set_text(f"{parent}, n = {size:,}: count {caught.sum()}")
            means.set_text(f"Mean count {trials * p:.3f}, limit {mean:.3f}")
            return [box, outside, inside, beyond, *with_grid(counts), limit, exact, legend, seen, means]

        return move

    return Explorer(
        scene,
        figsize=(9.5, 4.4),
        n=count_slider("observations n", 10, 10**6, value=100, per_decade=10),
        parent=choice("parent", laws),
        level=slider("lower edge x", -1.5, 2.5, step=0.1, value=-1.5),
        window=slider("width t", 0.1, 1.0, step=0.05, value=1.0),
        record=slider("sample", 1, RECORDS, step=1, value=18),  # typical: four points, spread over the time
    )
