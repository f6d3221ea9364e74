"""Chapter 12: a point on the maps of blocks against peaks."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure

from .. import blocks_or_peaks as bp
from ..blocks_or_peaks.limits import Method, Target
from ..plots import BLACK, GREEN, PURPLE
from ..support.inputs import FloatArray
from .controls import choice, slider
from .drawing import blank_lines, blank_text, log_axes
from .frame import Explorer, Move, Moved

XI = np.linspace(-1, 0.49, 150)
RHO = np.linspace(-1, -0.01, 100)
COLOURS: dict[Method, str] = {"blocks": GREEN, "peaks": PURPLE}
TARGETS: dict[str, Target] = {"the shape ξ": "xi", "a far quantile": "quantile"}
MSE_LEVELS = (0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2)
K_LEVELS = (1, 1.5, 2, 2.5, 3, 4)


def draw_map(ax: Axes, values: FloatArray, levels: tuple[float, ...], title: str, *, contest: bool = False) -> None:
    """Labelled contours of a value for each XI (the rows) and RHO. In a contest, green is below 1, purple above."""
    ax.grid(False)
    columns, rows = ([*range(0, grid.size - 1, 2), -1] for grid in (XI, RHO))  # enough for a smooth shading
    mesh = XI[columns], RHO[rows], values[np.ix_(columns, rows)].T
    if contest:
        shades = LinearSegmentedColormap.from_list("contest", [GREEN, "white", PURPLE])
        ax.pcolormesh(*mesh, cmap=shades, norm=LogNorm(1 / 1.6, 1.6), shading="gouraud")
    else:
        ax.pcolormesh(*mesh, cmap="Blues", vmin=levels[0], vmax=2 * levels[-1], shading="gouraud")
    widths = [2.2 if level == 1 else 0.8 for level in levels]
    contours = ax.contour(XI, RHO, values.T, levels, colors=BLACK, linewidths=widths)
    for label in ax.clabel(contours, fmt="%g", fontsize=11):
        label.set_rotation(0)  # on its side, 0.9 can be read as 6.0
    ax.set(xlim=(-1, 0.5), ylim=(-1, 0), xticks=[-1, -0.5, 0, 0.5], xlabel="ξ", ylabel="ρ")
    ax.set_title(title, y=1)


def blocks_or_peaks_map() -> Explorer:
    """A point (xi, rho) on the maps of minimal error and optimal k, and the two error curves at that point.

    Both methods are fitted by PWM. The first map shows the minimal asymptotic mean squared error (AMSE) of block
    maxima, divided by that of peaks over threshold. The second shows the optimal k of peaks, divided by that of blocks.
    The last panel shows both errors against k.

    Chapter 12 uses it. Its controls are:

    - `xi`: the shape.
    - `rho`: the second-order index.
    - `target`: whether the shape or an extreme quantile is estimated.

    Find a point where blocks are clearly better for the shape, and see whether they are for a quantile.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.blocks_or_peaks_map()
    >>> explorer.controls["xi"].value = -0.4
    >>> explorer.figure.axes[2].texts[0].get_text()
    'Ratios: AMSE 0.72, k 2.48'
    """

    def scene(figure: Figure, target: str) -> Move:
        aim = TARGETS[target]
        first, second, ax = figure.subplots(1, 3, width_ratios=[4, 4, 4.6])
        mse, best = (ratio(XI[:, None], RHO, target=aim) for ratio in (bp.least_mse_ratio, bp.best_k_ratio))
        draw_map(first, mse, MSE_LEVELS, "Min. AMSE, blocks/peaks", contest=True)
        draw_map(second, best, K_LEVELS, "Optimal k, peaks/blocks")
        second.set(ylabel="", yticklabels=[])
        dots = [on.plot([], [], "o", color=BLACK, mec="white", ms=12, clip_on=False)[0] for on in (first, second)]
        for dot in dots:
            dot.set_in_layout(False)

        log_axes(
            ax, "x", xlim=(0.03, 10), ylim=(0, 4), xlabel="k / optimal k of peaks", ylabel="AMSE / minimum of peaks"
        )
        curves = blank_lines(ax, COLOURS, lw=3)
        stars = blank_lines(ax, COLOURS.values(), "*", ms=17, mec=BLACK)
        ax.legend(loc="lower center", ncols=2, columnspacing=1, handlelength=1, borderaxespad=0)
        readout = blank_text(ax, 1, 1.025, ha="right")
        k = np.geomspace(0.03, 10, 100)

        def move(xi: float, rho: float) -> Moved:
            least = bp.least_mse_ratio(xi, rho, target=aim)
            ratio = bp.best_k_ratio(xi, rho, target=aim)
            for curve, star, (at, height) in zip(curves, stars, [(1 / ratio, least), (1, 1)], strict=True):
                curve.set_data(k, height * (-2 * rho * at / k + (k / at) ** (-2 * rho)) / (1 - 2 * rho))
                star.set_data([at], [height])
            for dot in dots:
                dot.set_data([xi], [rho])
            readout.set_text(f"Ratios: AMSE {least:.2f}, k {ratio:.2f}")
            return [*dots, *curves, *stars, readout]

        return move

    return Explorer(
        scene,
        figsize=(9.6, 4.2),
        xi=slider("shape ξ", -1, 0.475, step=0.025, value=-0.2),
        rho=slider("second order ρ", -1, -0.05, step=0.05, value=-0.5),
        target=choice("estimate", TARGETS),
    )
