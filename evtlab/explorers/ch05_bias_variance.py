"""Chapter 5: the bias and the variance of Hill's estimator, and the k that balances them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..laws.parents import Parent
from ..plots import BLACK, BLUE, GREEN, GREY, PURPLE, RED, SKY
from ..support.inputs import FloatArray, IntArray
from ..tail.hill import hill_best_k
from .ch05_samples import SAMPLES, heavy_laws, indices, log_top_sampler
from .controls import choice, count_slider, slider, steps
from .drawing import bars_and_bell, blank_lines, blank_text, fixed_axes, log_axes
from .frame import Explorer, Move, Moved
from .refining import InPieces, Pieces

SIZES = (200, 300, 500, 700, 1000, 1500, 2000, 3000, 5000, 7000, 10_000)
FIRST_K, LAST_K = 5, SIZES[-1] // 2
PATHS = 12
FEW = 50  # samples in a provisional picture, and in a piece of the simulation
QUICK_N = 700  # up to this n, a step has time for all the samples
PANELS = ((0.07, 0.33), (0.41, 0.085), (0.6, 0.39))  # left edge and width
ESTIMATES = (0, 1.25)
LEGEND: dict[str, Any] = {"loc": "lower center", "columnspacing": 1, "handlelength": 1.5, "handletextpad": 0.5}
THEORY: dict[str, Any] = {"color": RED, "ls": "--", "lw": 1.7, "zorder": 3}
BEST: dict[str, Any] = {"color": RED, "ls": ":", "lw": 1.7}
DOT: dict[str, Any] = {"marker": "o", "ls": "", "mec": "white", "zorder": 4}
ERRORS = {"bias²": PURPLE, "variance": GREEN, "MSE": BLUE}


class Study:
    """Hill's estimates from many samples of one law and size, with their errors on a logarithmic grid of k."""

    def __init__(self, law: Parent, n: int, logs: FloatArray) -> None:
        self.law = law
        self.n = n
        self.logs = logs
        self.xi, self.rho = indices(law)
        self.ks = ks = np.unique(np.geomspace(FIRST_K, n // 2, 150).round().astype(int))
        self._sums = np.add.reduceat(logs[:, :-1], np.append(0, ks[:-1]), axis=1).cumsum(axis=1)
        self.estimates = self._sums / ks - logs[:, ks]
        self.errors = self.squared_errors(self.estimates)
        bias = self.bias_in_theory(ks)
        self.theory = np.array([bias**2, self.xi**2 / ks, bias**2 + self.xi**2 / ks])

    def at(self, k: int) -> FloatArray:
        """Every sample's estimate at one k, on the grid or not."""
        below = np.searchsorted(self.ks, k, side="right") - 1
        known, total = (self.ks[below], self._sums[:, below]) if below >= 0 else (0, 0)
        return (total + self.logs[:, known:k].sum(axis=1)) / k - self.logs[:, k]

    def squared_errors(self, estimates: FloatArray) -> FloatArray:
        """The squared bias, the variance and the MSE. A bias within three standard errors of zero is left blank."""
        square = (estimates.mean(axis=0) - self.xi) ** 2
        variance = estimates.var(axis=0)
        is_clear = square > 9 * variance / len(estimates)
        return np.array([np.where(is_clear, square, np.nan), variance, square + variance])

    def bias_in_theory(self, k: int | IntArray) -> FloatArray:
        return np.asarray(self.law.hill_A(self.n / k)) / (1 - self.rho)

    def best_k(self) -> int:
        """The theory's optimal k. It has a closed form only where A(t) is a power of t."""
        if self.law.hill_beta is None:
            return int(self.ks[self.theory[2].argmin()])
        return hill_best_k(self.n, rho=self.rho, beta=self.law.hill_beta)


def bias_variance() -> Explorer:
    """Hill's estimate in 1,000 samples: its paths, its law at one k, and its errors beside the theory's.

    The left panel shows Hill plots and their mean. The middle panel shows a histogram of the estimates at the chosen k.
    The right panel shows the squared bias, the variance and the mean squared error against k.

    Chapter 5 uses it. Its controls are:

    - `k`: the number of top values.
    - `n`: the sample size.
    - `parent`: the law of one value.
    - `rho`: the second-order parameter, for the Burr parent only.

    Move rho towards zero. The bias appears sooner, the optimal k gets smaller, and the smallest error grows.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.bias_variance()
    >>> explorer.controls["n"].value = 1000
    >>> explorer.figure.axes[2].texts[0].get_text()
    'k = 100: MSE 0.00333 (optimal k: 125)'
    """
    log_top = log_top_sampler(LAST_K, seed=5)

    def all_samples(n: int, parent: str, rho: float) -> Pieces[Study]:
        law = heavy_laws(rho)[parent]
        rows = log_top.some(law, n, n // 2)
        logs = np.empty((SAMPLES, n // 2 + 1))
        for first in range(0, SAMPLES, FEW):
            logs[first : first + FEW] = rows(slice(first, first + FEW))
            yield
        return Study(law, n, logs)

    @lru_cache(maxsize=1)
    def few_samples(n: int, parent: str, rho: float) -> Study:
        law = heavy_laws(rho)[parent]
        return Study(law, n, log_top.some(law, n, n // 2)(slice(FEW)))

    simulate = InPieces(all_samples, kept=1)

    def scene(figure: Figure) -> Move:
        # The axes never change, so that any two settings can be compared.
        left, middle, right = fixed_axes(figure, *((x, 0.25, width, 0.675) for x, width in PANELS))
        panels = [_paths_panel(left), _law_panel(middle), _errors_panel(right)]
        figure.legend(*left.get_legend_handles_labels(), ncols=2, bbox_to_anchor=(0.26, -0.01), **LEGEND)
        figure.legend(*right.get_legend_handles_labels(), ncols=3, bbox_to_anchor=(0.755, -0.01), **LEGEND)

        def move(k: float, n: int, parent: str, rho: float) -> Moved:
            study = simulate(n, parent, rho) if n <= QUICK_N else simulate.if_ready(n, parent, rho)
            study = study or few_samples(n, parent, rho)
            k = min(round(k), n // 2)
            estimates = study.at(k)
            return [artist for panel in panels for artist in panel(study, k, estimates)]

        return move

    n = steps("sample size n", SIZES, value=5000)
    k = count_slider("top values k", FIRST_K, n.value // 2, value=100)
    parent = choice("parent", heavy_laws(-1))
    rho = slider("Burr's ρ", -2, -0.5, step=0.1, value=-1)
    n.observe(lambda change: setattr(k, "max", np.log10(change.new // 2)), "value")
    parent.observe(lambda change: setattr(rho, "disabled", change.new != "Burr"), "value")
    return Explorer(scene, figsize=(9.4, 4.7), k=k, n=n, parent=parent, rho=rho)


# Each panel draws its axes, and returns a function of the study, the current k and the estimates at that k.
Panel = Callable[[Study, int, FloatArray], Moved]


def _k_axis(ax: Axes) -> Line2D:
    """Draw the axis of k, and return a cursor for it."""
    log_axes(ax, "x", xlim=(0.9 * FIRST_K, 1.1 * LAST_K), xlabel="Number k of top values")
    ax.minorticks_off()
    return ax.axvline(FIRST_K, color=GREY, lw=1.6, zorder=3.5)


def _paths_panel(ax: Axes) -> Panel:
    ax.set(ylim=ESTIMATES, ylabel="Hill's estimate of ξ")
    cursor = _k_axis(ax)
    best = ax.axvline(FIRST_K, **BEST)
    (paths,) = ax.plot([], [], color=SKY, lw=0.9, label=f"{PATHS} samples")
    (mean,) = ax.plot([], [], color=BLUE, lw=3, label=f"mean of {SAMPLES:,}")
    truth = ax.axhline(0, color=BLACK, lw=1.6, label="true ξ")
    (theory,) = ax.plot([], [], label="mean in theory", **THEORY)
    (dots,) = ax.plot([], [], color=BLUE, ms=5, mew=0.5, **DOT)
    readout = blank_text(ax, 0, 1.03, zorder=4)

    @lru_cache(maxsize=1)  # lines that are left untouched are not drawn again
    def show(study: Study) -> None:
        broken = np.column_stack([study.estimates[:PATHS], np.full(PATHS, np.nan)])  # one line draws faster than many
        paths.set_data(np.tile(np.append(study.ks, np.nan), PATHS), broken.ravel())
        mean.set_data(study.ks, study.estimates.mean(axis=0))
        truth.set_ydata([study.xi] * 2)
        theory.set_data(study.ks, study.xi + study.bias_in_theory(study.ks))
        best.set_xdata([study.best_k()] * 2)

    def move(study: Study, k: int, estimates: FloatArray) -> Moved:
        show(study)
        cursor.set_xdata([k, k])
        dots.set_data(np.full(PATHS, k), estimates[:PATHS])
        bias = f"{estimates.mean() - study.xi:+z.3f}".replace("-", "−")
        readout.set_text(f"k = {k:,}: bias {bias}, sd {estimates.std():.3f}")
        if estimates.size < SAMPLES:
            readout.set_text(f"Provisional: {estimates.size} samples")
        return [cursor, best, paths, mean, truth, theory, dots, readout]

    return move


def _law_panel(ax: Axes) -> Panel:
    """A sideways histogram of the estimates at one k under a normal curve, both scaled to fill the panel."""
    ax.set(xlim=(0, 1.05), ylim=ESTIMATES, xticks=[], yticks=[], xlabel="Density\nat this k")
    truth = ax.axhline(0, color=BLACK, lw=1.6, zorder=4)
    bars = ax.stairs([0], [0, 1], orientation="horizontal", fill=True, color=BLUE, alpha=0.6, zorder=3.5)
    (bell,) = ax.plot([], [], color=RED, lw=1.7, zorder=4)
    z = np.linspace(-4, 4, 61)

    def move(study: Study, k: int, estimates: FloatArray) -> Moved:
        sd = study.xi / k**0.5
        heights, edges, normal = bars_and_bell(estimates, 16, z, sd)
        bars.set_data(heights, edges)
        bell.set_data(normal, study.xi + study.bias_in_theory(k) + sd * z)
        truth.set_ydata([study.xi] * 2)
        return [bars, truth, bell]

    return move


def _errors_panel(ax: Axes) -> Panel:
    log_axes(ax, "y", ylim=(3e-5, 0.4), ylabel="Squared error")
    cursor = _k_axis(ax)
    curves = blank_lines(ax, ERRORS, lw=3.5, alpha=0.8)
    theories = [ax.plot([], [], **THEORY)[0] for _ in ERRORS]
    theories[0].set_label("theory")
    best = ax.axvline(FIRST_K, label="optimal k", **BEST)
    (star,) = ax.plot([], [], "*", color=BLACK, ms=15, mec="white", zorder=5, label="smallest MSE")
    dots = [ax.plot([], [], color=colour, ms=10, **DOT)[0] for colour in ERRORS.values()]
    readout = blank_text(ax, 1, 1.03, ha="right", zorder=4)

    @lru_cache(maxsize=1)
    def show(study: Study) -> None:
        for line, values in zip(curves + theories, [*study.errors, *study.theory], strict=True):
            line.set_data(study.ks, values)
        best.set_xdata([study.best_k()] * 2)

    def move(study: Study, k: int, estimates: FloatArray) -> Moved:
        show(study)
        errors = study.squared_errors(estimates)
        mse = study.errors[2]
        for dot, error in zip(dots, errors, strict=True):
            dot.set_data([k], [error])
        star.set_data([study.ks[mse.argmin()]], [mse.min()])
        cursor.set_xdata([k, k])
        readout.set_text(f"k = {k:,}: MSE {errors[2]:.5f} (optimal k: {study.best_k():,})")
        if estimates.size < SAMPLES:
            readout.set_text(f"Computing all {SAMPLES:,}…")
        return [cursor, best, *curves, *theories, star, *dots, readout]

    return move
