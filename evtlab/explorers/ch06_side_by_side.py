"""Chapter 6: ten estimators of xi on the same samples."""

import numpy as np
from matplotlib.figure import Figure

from ..estimation.batch import fit_gpd_batch
from ..laws import parents
from ..plots import BLACK, BLUE, GREY, ORANGE, PURPLE
from ..support.inputs import FloatArray
from ..tail import paths
from .controls import choice, slider, steps
from .drawing import blank_text, fixed_axes, log_axes
from .frame import Explorer, Move, Moved
from .refining import InPieces, Pieces, by_rows

SIZE = 2000
SAMPLES = 200
KS = (20, 28, 40, 52, 68, 84, 100, 128, 160, 200, 252, 320, 400, 500, 640, 800)
REACH = 0.8  # of the axes, on each side of the true xi; they also reach above 0, where Hill stays
LAWS = {
    str(law): law
    for law in (
        parents.frechet(2),
        parents.frechet(0.8),
        parents.student(4),
        parents.exponential(),
        parents.normal(),
        parents.beta(2, 3),
        parents.uniform(),
    )
}
NAMES = {
    "hill": "Hill",
    "pickands": "Pickands",
    "moment": "moment",
    "gpd": "likelihood",
    "pwm": "PWM",
    "zipf": "Zipf",
    "generalized_hill": "gen. Hill",
    "generalized_zipf": "gen. Zipf",
    "fraga_alves": "Fraga Alves",
    "gpwm": "GPWM",
}
CORE = 5  # the estimators of the chapter's main route come first, and the rest are shaded
TRACED = {"pickands": ORANGE, "hill": BLUE, "generalized_zipf": GREY, "moment": PURPLE}


class Contest:
    """The top values of many samples of one law, and every method's estimates from them."""

    def __init__(self, law: parents.Parent) -> None:
        uniforms = np.sort(np.random.default_rng(6).random((SAMPLES, SIZE)))
        self.top = np.asarray(law.isf(uniforms[:, : KS[-1] + 2]))
        self.paths = {method: path(self.top) for method, path in paths.BY_NAME.items()}
        self.likelihood = InPieces(self._likelihood)

    def estimates(self, k: int) -> FloatArray:
        """One row for each method in NAMES, one column for each sample."""
        found = self.closed_forms(k) | {"gpd": self.likelihood(k)}
        return np.array([found[method] for method in NAMES])

    def closed_forms(self, k: int) -> dict[str, FloatArray]:
        """The estimates of every method but maximum likelihood, which is far slower."""
        found = {method: path[:, k - 1] for method, path in self.paths.items()}
        return found | {"fraga_alves": paths.fraga_alves(self.top, k, int(paths.default_k0(k)))[:, 0]}

    def _likelihood(self, k: int) -> Pieces[FloatArray]:
        return by_rows(lambda excesses: fit_gpd_batch(excesses).xi, self.top[:, :k] - self.top[:, [k]])


def estimators_side_by_side() -> Explorer:
    """Four estimators against k in one sample, and the spread of ten over 200 samples of size 2,000.

    On the right, a thick bar holds the middle 50% of a method's estimates of xi, and a thin bar the middle 90%. The
    root mean square error is written beside it. The shaded rows are the estimators of the chapter's optional sections.

    Chapter 6 uses it. Its controls are:

    - `k`: the number of top values.
    - `parent`: the law of one value.
    - `sample`: which sample is drawn on the left.

    Raise k from 100 to 800, and see which methods overtake Hill's. Then choose the uniform parent, whose xi is
    negative.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.estimators_side_by_side()
    >>> [line.get_label() for line in explorer.figure.axes[0].lines[:4]]
    ['Pickands', 'Hill', 'gen. Zipf', 'moment']
    """

    def scene(figure: Figure, parent: str) -> Move:
        contest = Contest(LAWS[parent])
        xi = LAWS[parent].xi or 0.0
        limits = (xi - REACH, max(xi + REACH, 0.45))
        left, right = fixed_axes(figure, (0.1, 0.21, 0.32, 0.71), (0.56, 0.21, 0.33, 0.71))

        log_axes(left, "x", xlim=(18, 880), ylim=limits, xticks=[20, 50, 100, 200, 500], title="One sample")
        left.set(xlabel="Number k of top values", ylabel="Estimate of ξ")
        lines = {m: left.plot([], [], color=colour, lw=1.8, label=NAMES[m])[0] for m, colour in TRACED.items()}
        lines["generalized_zipf"].set_linestyle("--")
        left.axhline(xi, color=BLACK, lw=1.6, label="true ξ")
        cursor = left.axvline(KS[0], color=GREY, lw=1.6)
        ks = np.arange(KS[0], KS[-1] + 1)
        figure.legend(loc="lower center", ncols=5, bbox_to_anchor=(0.5, -0.01))

        rows = np.arange(len(NAMES))
        right.set(xlim=limits, ylim=(rows[-1] + 0.6, -0.6), xlabel="Estimate of ξ")
        right.set_yticks(rows, list(NAMES.values()))
        right.axhspan(CORE - 0.5, rows[-1] + 0.6, color=GREY, alpha=0.15, lw=0)
        right.axvline(xi, color=BLACK, lw=1.6)
        right.text(1.3, 1.02, "RMSE", ha="right", transform=right.transAxes)
        thin, thick = (right.plot([], [], color=BLUE, lw=width, solid_capstyle="butt")[0] for width in (1.8, 9))
        (medians,) = right.plot([], [], "o", color="white", mec=BLUE, ms=7, mew=1.5)
        title = blank_text(right, 0, 1.02)
        beside = right.get_yaxis_transform()
        errors = [right.text(1.3, row, "", ha="right", va="center", size=12, transform=beside) for row in rows.tolist()]

        def move(k: int, sample: int) -> Moved:
            for method, line in lines.items():
                line.set_data(ks, contest.paths[method][sample - 1, ks - 1])
            cursor.set_xdata([k, k])
            spread = np.full((rows.size, 6), np.nan)  # the last column breaks the line between two methods
            found = {**contest.closed_forms(k), "gpd": contest.likelihood.if_ready(k, often_quick=xi >= 0)}
            for row, method in enumerate(NAMES):
                if (values := found[method]) is None:
                    errors[row].set_text("…")
                    continue
                fitted = values[~np.isnan(values)]
                if (failed := 1 - fitted.size / SAMPLES) > 0.05:
                    errors[row].set_text(f"{failed:.0%} fail")
                else:
                    spread[row, :5] = np.quantile(fitted, [0.05, 0.25, 0.5, 0.75, 0.95])
                    errors[row].set_text(f"{np.sqrt(np.mean((fitted - xi) ** 2)):.3f}")
            thin.set_data(spread[:, [0, 4, 5]].ravel(), rows.repeat(3))
            thick.set_data(spread[:, [1, 3, 5]].ravel(), rows.repeat(3))
            medians.set_data(spread[:, 2], rows)
            title.set_text(f"k = {k}: computing one row…" if found["gpd"] is None else f"{SAMPLES} samples, k = {k}")
            return [cursor, *lines.values(), thin, thick, medians, title, *errors]

        return move

    return Explorer(
        scene,
        figsize=(9.4, 4.9),
        k=steps("top values k", KS, value=100),
        parent=choice("parent", LAWS),
        sample=slider("sample on the left", 1, 20, step=1, value=1),
    )
