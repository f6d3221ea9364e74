"""Chapter 2: how a regularly varying function becomes a power, and how fast a maximum nears its limit."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..laws import parents
from ..laws.distributions import GEV
from ..plots.style import BLACK, GREEN, GREY, PURPLE, RED, SKY
from ..support.inputs import FloatArray
from .controls import choice, slider, steps
from .drawing import blank_text, log_axes, titles
from .frame import Explorer, Move, Moved

FACTORS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "log t": np.log,
    "1 + 10/√t": lambda t: 1 + 10 / np.sqrt(t),
    "1 / log t": lambda t: 1 / np.log(t),
    "exp(√(log t))": lambda t: np.exp(np.sqrt(np.log(t))),
    "2 + sin(√(log t))": lambda t: 2 + np.sin(np.sqrt(np.log(t))),
    "2 + sin(log t)": lambda t: 2 + np.sin(np.log(t)),  # the only one that is not slowly varying
}
SMALLEST = 1e-10  # the foot of the axis of distances


def regular_variation() -> Explorer:
    """How a slowly varying factor L flattens, so that a regularly varying function looks like a power.

    The left panel shows L on logarithmic axes, with a window around t. The middle panel shows L(tx) / L(t), which
    tends to 1 if L varies slowly. The right panel shows g(tx) / g(t) for `g(t) = t**alpha * L(t)`, beside its limit
    `x**alpha`.

    Chapter 2 uses it. Its controls are:

    - `decades`: the logarithm of t, to base 10.
    - `alpha`: the index of g.
    - `factor`: the function L.

    Raise t for each factor, and find the one whose ratio never settles.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.regular_variation()
    >>> explorer.controls["decades"].value = 20
    >>> explorer.figure.axes[1].get_title("left")
    'Largest gap 5.0%'
    """

    def scene(figure: Figure, factor: str) -> Move:
        L = FACTORS[factor]
        whole, zoom, close = figure.subplots(1, 3)
        grid = np.geomspace(3, 1e41, 800)
        x = np.geomspace(0.1, 10, 101)
        whole.plot(grid, L(grid), color=BLACK)
        whole.set(xscale="log", xlim=(0.1, 1e43), xticks=[1e10, 1e25, 1e40])
        log_axes(whole, "y", ylim=(L(grid).min() / 2, 4 * L(grid).max()))
        whole.set(xlabel="t", ylabel="L(t)", title=f"L(t) = {factor}")
        window = Rectangle((1, 0), 1, 1, transform=whole.get_xaxis_transform(), color=SKY, alpha=0.5, lw=0)
        whole.add_artist(window)

        (flat,) = zoom.plot([], [], color=BLACK, lw=3)
        zoom.axhline(1, ls="--", color=RED)
        (ratio,) = close.plot([], [], color=BLACK, lw=3, label="at this t")
        (power,) = close.plot([], [], "--", color=RED, label="limit, if L varies slowly")
        log_axes(zoom, "xy", xlim=(0.1, 10), ylim=(0.3, 3.3), yticks=[0.5, 1, 2, 3], xlabel="x", ylabel="L(tx) / L(t)")
        log_axes(close, "xy", xlim=(0.1, 10), ylim=(0.025, 40), xlabel="x", ylabel="g(tx) / g(t)")
        close.set_title(r"g(t) = t$^\alpha$ L(t)")
        figure.legend(loc="outside lower right", ncols=2)
        (title,) = titles(zoom)
        shown_t, shown_alpha = blank_text(zoom, 0.25, 0.03), blank_text(close, 0.35, 0.03)

        def move(decades: float, alpha: float) -> Moved:
            t = 10.0**decades
            slow = L(t * x) / L(np.asarray(t))
            window.set_bounds(t / 10, 0, 10 * t - t / 10, 1)
            flat.set_data(x, slow)
            ratio.set_data(x, x**alpha * slow)
            power.set_data(x, x**alpha)
            title.set_text(f"Largest gap {np.abs(slow - 1).max():.1%}")
            shown_t.set_text(f"log₁₀ t = {decades:g}")
            shown_alpha.set_text(f"α = {alpha:z.1f}".replace("-", "−"))
            return [window, flat, ratio, power, title, shown_t, shown_alpha]

        return move

    return Explorer(
        scene,
        figsize=(9.5, 4),
        decades=slider("log₁₀ t", 2, 40, step=0.5, value=2),
        alpha=slider("index α", -1, 1, step=0.1, value=0.5),
        factor=choice("factor L", FACTORS),
    )


def _distances(law: parents.Parent, n: float) -> list[float]:
    """From the exact law of the maximum to the three approximations of `distance_to_limit`."""
    return [law.distance(n, method="closed_form"), law.distance(n), law.distance(n, xi=float(law.penultimate_xi(n)))]


def _levels(law: parents.Parent, n: float, q: FloatArray) -> FloatArray:
    """Quantiles of the maximum on the von Mises scale: the three approximations, then the exact ones."""
    a, b = law.norming(n)
    a_closed, b_closed = law.norming(n, method="closed_form")
    limit = GEV(xi=law.xi or 0.0).ppf(q)
    penultimate = GEV(xi=float(law.penultimate_xi(n))).ppf(q)
    return np.array([(b_closed - b + a_closed * limit) / a, limit, penultimate, law.normalized_ppf(q, n)])


def _short(distance: float) -> str:
    if distance < SMALLEST:
        return f"below {SMALLEST:g}"
    return f"{distance:#.2g}" if distance >= 1e-3 else f"{distance:.1e}".replace("e-0", "e-")


def distance_to_limit() -> Explorer:
    """Three approximations to the law of a maximum, and how far each is from it.

    The three are the limit with closed-form norming constants, the limit with the von Mises norming constants, and
    the penultimate GEV, whose shape depends on n. The left panel shows their Kolmogorov distances from the law of the
    maximum against n. The right panel compares their quantiles with the exact ones.

    Chapter 2 uses it. Its controls are:

    - `n`: the block size.
    - `parent`: the law of one value.

    Raise n for the normal parent. The penultimate GEV stays much closer than the limit does.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.distance_to_limit()
    >>> explorer.controls["n"].value = 1000
    >>> explorer.figure.axes[1].get_title("left")
    'Shape: limit 0, penultimate −0.082'
    """
    laws = {law.name: law for law in parents.LIGHT + parents.HEAVY + parents.BOUNDED}
    sizes = [digit * 10**power for power in range(1, 9) for digit in (1, 2, 3, 5)] + [10**9]
    looks = [("closed form", PURPLE, "-"), ("von Mises", RED, "--"), ("penultimate", GREEN, ":")]

    def scene(figure: Figure, parent: str) -> Move:
        law = laws[parent]
        left, right = figure.subplots(1, 2)
        periods = 1 + np.geomspace(0.1, 999, 80)
        q = 1 - 1 / periods

        (exact,) = right.plot([], [], color=BLACK, lw=4.5, label="exact law")
        left.plot(sizes, 2 * np.exp(-2) / np.array(sizes), color=GREY, lw=6, alpha=0.35, label="0.27 / n")
        curves, dots, readouts = [], [], []
        paths = np.transpose([_distances(law, n) for n in sizes])
        for row, (path, (name, colour, dashes)) in enumerate(zip(paths, looks, strict=True)):
            left.plot(sizes, path, dashes, color=colour, lw=2.6)
            dots += left.plot([], [], "o", color=colour, ms=9)
            curves += right.plot([], [], dashes, color=colour, lw=2.6, label=name)
            readouts.append(blank_text(left, 0.02, 0.18 - 0.075 * row, color=colour, size=12))
        left.set(xscale="log", yscale="log", xlim=(6, 1.7e9), ylim=(SMALLEST, 2), xticks=10.0 ** np.arange(1, 10, 2))
        left.set(xlabel="block size n", ylabel="Kolmogorov distance")
        left.set_title(f"{parent} parent", y=1)

        ends = [_levels(law, n, q[[0, -1]]) for n in sizes[::8]]
        low, high = np.min(ends), np.max(ends)
        log_axes(right, "x", xlim=(1, 1000), ylim=(low - 0.08 * (high - low), high + 0.08 * (high - low)))
        right.set(xlabel="return period (blocks)", ylabel="(level − $b_n$) / $a_n$")
        figure.legend(loc="outside lower center", ncols=5)
        (title,) = titles(right)

        def move(n: int) -> Moved:
            shape = float(law.penultimate_xi(n))
            levels = _levels(law, n, q)
            exact.set_data(periods, levels[-1])
            for i, distance in enumerate(paths[:, sizes.index(n)]):
                curves[i].set_data(periods, levels[i])
                dots[i].set_data([n], [distance])
                readouts[i].set_text(f"{looks[i][0]} {_short(distance)}")
            title.set_text(f"Shape: limit {law.xi:.2g}, penultimate {shape:z.3f}".replace("-", "−"))
            return [exact, *curves, *dots, *readouts, title]

        return move

    return Explorer(
        scene,
        figsize=(9, 4.6),
        n=steps("block size n", sizes, value=100),
        parent=choice("parent", laws, value="Normal"),
    )
