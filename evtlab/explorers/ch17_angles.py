"""Chapter 17: the angles of the largest pairs, beside the angular measure."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..fitting.bivariate.measures import uniform_scores
from ..fitting.bivariate.pairs import as_pairs
from ..laws.bivariate import MODELS, BivariateLaw
from ..plots.style import BLUE, GREY, RED
from ..series import datasets
from ..support.errors import EVTError
from ..support.inputs import FloatArray
from .controls import choice, slider, steps
from .drawing import fixed_axes, log_axes, set_ends, titles, with_grid
from .frame import Explorer, Move, Moved
from .own import ENTRY

SIMULATED = "Simulated from the model"
LAWS = {law.title: law for law in MODELS.values()}
N = 3000
SHARES = [100, 50, 20, 10, 5, 2]  # per cent of the pairs
EDGES = np.linspace(0, 1, 11)


def extreme_angles(x: Any = None, y: Any = None) -> Explorer:
    """Pairs on unit Fréchet margins, and the angles Z1 / (Z1 + Z2) of those with the largest sums.

    Chapter 17 uses it. Its controls are:

    - `chi`: the model's tail dependence.
    - `share`: the percentage of pairs that count as large.
    - `model`: logistic or Hüsler-Reiss.
    - `data`: pairs simulated from that model, or real ones.

    Parameters
    ----------
    x, y : array_like, Series or str, optional
        Your own two variables, or a table with two columns, or the name of such a data set of the course.
        By default the real pairs are waves and surges.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.extreme_angles()
    >>> explorer.controls["chi"].value = 0
    >>> explorer.figure.axes[1].get_title("left")
    'Logistic model, α = 1.00'
    """
    name = "Wave and surge" if x is None else ENTRY
    start = SIMULATED if x is None else name
    if x is None or isinstance(x, str):
        x = datasets.load("wavesurge" if x is None else x)
        if x.ndim == 1:
            raise EVTError('that data set has one variable. Name one that has two, such as "ocmulgee" or "lossalae".')
        x = x.iloc[:, :2]
    pairs = as_pairs(x, y, False)
    if pairs.complete.sum() < 20:
        raise EVTError("too few values: this explorer needs at least 20 complete pairs. Pass a longer series.")
    real = -1 / np.log(uniform_scores(pairs.upward[:, pairs.complete])).T

    def scene(figure: Figure, data: str) -> Move:
        plane, bars = fixed_axes(figure, (0.11, 0.22, 0.34, 0.69), (0.56, 0.22, 0.42, 0.69))
        ticks = [0.1, 10, 1000]
        log_axes(plane, "xy", xticks=ticks, yticks=ticks, xlim=(0.08, 5e4), ylim=(0.08, 5e4), xlabel="Z₁", ylabel="Z₂")
        plane.minorticks_off()
        bars.set(xlim=(0, 1), ylim=(0, 0.62), xlabel="Angle W = Z₁ / (Z₁ + Z₂)", ylabel="Share of the large pairs")
        (small,) = plane.plot([], [], ".", color=GREY, markersize=3, markeredgewidth=0)
        (large,) = plane.plot([], [], "o", color=BLUE, markersize=3.5, markeredgewidth=0)
        (border,) = plane.plot([], [], "--", color=GREY, linewidth=1.5)
        seen = bars.stairs(np.zeros(10), EDGES, fill=True, color=BLUE, alpha=0.5, label="Angles of the large pairs")
        limit = bars.stairs(np.zeros(10), EDGES, color=RED, linewidth=2.5, baseline=None, label="Angular measure H")
        figure.legend(loc="lower center", ncols=2, borderpad=0)
        kept, parameter = titles(plane, bars)
        along = 1 / (1 + np.exp(np.linspace(-14, 14, 120)))

        def move(chi: float, share: float, model: str) -> Moved:
            with np.errstate(divide="ignore"):
                law = LAWS[model](abs(float(LAWS[model]._with_chi(np.float64(round(chi, 9))))))
            z = law.rvs(N, rng=17) if data == SIMULATED else real
            z = z[np.argsort(-z.sum(axis=1))]
            k = max(2, round(share * len(z) / 100))
            radius = z.sum(axis=1)
            large.set_data(*z[:k].T)
            small.set_data(*z[k:].T)
            border.set_data(radius[k - 1] * along, radius[k - 1] * (1 - along))
            heights = np.histogram(z[:k, 0] / radius[:k], EDGES)[0] / k
            seen.set_data(heights)
            limit.set_data(_masses(law))
            set_ends(bars.yaxis, 0, 1.02 if heights.max() > 0.62 else 0.62)
            kept.set_text(f"{k:,} pairs with Z₁ + Z₂ ≥ {radius[k - 1]:.3g}")
            parameter.set_text(f"{model} model, {'α' if model == 'Logistic' else 'r'} = {law.dependence:.2f}")
            return [small, large, border, *with_grid(bars), seen, limit, kept, parameter]

        return move

    return Explorer(
        scene,
        figsize=(9, 4.5),
        chi=slider("dependence χ", 0, 0.9, step=0.1, value=0.6),
        share=steps("% of pairs kept", SHARES, value=10),
        model=choice("model", LAWS),
        data=choice("data", [SIMULATED, name], value=start),
    )


def _masses(law: BivariateLaw) -> FloatArray:
    """What the angular measure gives to each bin. Its cdf is (1 + A'(w)) / 2."""
    slopes = (law.pickands(EDGES[1:-1] + 1e-5) - law.pickands(EDGES[1:-1] - 1e-5)) / 2e-5
    return np.diff((1 + slopes) / 2, prepend=0, append=1)
