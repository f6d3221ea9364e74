"""Chapter 8: a hundred intervals for the 100-year level, and those that miss."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from ..estimation.batch import BatchFit, fit_gev_batch
from ..estimation.intervals.batch import return_level_interval_batch
from ..estimation.intervals.methods import IntervalMethod
from ..laws.boxcox import expand
from ..laws.distributions import GEV
from ..plots.style import BLACK, BLUE, GREY, RED
from ..support.inputs import FloatArray
from .ch08_bootstrap import fits_are_quick, real_world, rescale, view
from .controls import choice, slider, steps, switch
from .drawing import log_axes, titles
from .frame import Explorer, Move, Moved
from .refining import InPieces, Pieces, by_rows

METHODS: dict[str, IntervalMethod] = {
    "Delta": "delta",
    "Jackknife": "jackknife",
    "Parametric bootstrap": "bootstrap",
    "Ordinary bootstrap": "ordinary_bootstrap",
    "Profile": "profile",
    "Modified profile": "modified_profile",
}
LABELS = {"Delta": "Wald", "Profile": "Profile likelihood", "Modified profile": "r*"}  # the chapter's names
SIZES = (25, 35, 50, 100)
LOC, SCALE = 100, 35  # like the Nidd. Which intervals miss does not depend on them
RECORDS = 100
PERIOD = 100
RESAMPLES = 79  # the limits are then the second smallest and the second largest
TOP = 3.5  # of the axis, until it is fitted to the sliders
FLOOR, CEILING = 1e-3, 1e6  # beyond every view; a log axis cannot draw a negative or an infinite limit


def records(m: int, xi: float, batch: int) -> FloatArray:
    """A row of m maxima for each sample. A longer sample continues a shorter one."""
    uniforms = np.random.default_rng([8, batch]).random((RECORDS, SIZES[-1]))
    return np.asarray(GEV(LOC, SCALE, xi).ppf(uniforms[:, :m]))


def _resamples(method: str, samples: FloatArray, fits: BatchFit, batch: int) -> FloatArray:
    """Each sample's own resamples, in one array: a call for each sample, as the package makes, is too slow here."""
    m = samples.shape[1]
    if method == "jackknife":
        return samples[:, (np.arange(m)[:, None] + np.arange(1, m)) % m]
    uniforms = np.random.default_rng([8, batch, 1]).random((m, RECORDS, RESAMPLES)).transpose(1, 2, 0)
    if method == "ordinary_bootstrap":
        return np.take_along_axis(samples[:, None], (m * uniforms).astype(int), axis=2)
    loc, scale, xi = (values[:, None, None] for values in (fits.loc, fits.scale, fits.xi))
    return loc + scale * expand(xi, -np.log(-np.log(uniforms)))


def _levels(samples: FloatArray) -> FloatArray:
    return fit_gev_batch(samples).return_level(PERIOD)


def _limits(method: IntervalMethod, samples: FloatArray) -> FloatArray:
    return np.column_stack(return_level_interval_batch(samples, PERIOD, method=method))


def _by_resampling(method: str, samples: FloatArray, fits: BatchFit, batch: int) -> Pieces[tuple[FloatArray, bool]]:
    """Rows low and high; and whether any resample had no fit."""
    resamples = _resamples(method, samples, fits, batch)[fits.ok]
    yield
    levels = yield from by_rows(_levels, resamples.reshape(-1, resamples.shape[2]))
    levels = levels.reshape(resamples.shape[:2])
    limits = np.full((2, RECORDS), np.nan)
    if method == "jackknife":
        se = np.sqrt((samples.shape[1] - 1) * np.nanvar(levels, axis=1))
        limits[:, fits.ok] = fits.return_level(PERIOD)[fits.ok] + ndtri([[0.025], [0.975]]) * se
    else:
        limits[:, fits.ok] = np.nanquantile(levels, [0.025, 0.975], axis=1, method="weibull")
    return limits, bool(np.isnan(levels).any())


@InPieces
def _intervals(method: IntervalMethod, m: int, xi: float, batch: int) -> Pieces[tuple[FloatArray, bool]]:
    """Rows low, estimate and high, as multiples of the truth; and whether any resample had no fit."""
    samples = records(m, xi, batch)
    fits = fit_gev_batch(samples)
    if method in ("jackknife", "bootstrap", "ordinary_bootstrap"):
        (low, high), lost = yield from _by_resampling(method, samples, fits, batch)
    else:
        most = RECORDS if method == "delta" else RECORDS // 2
        low, high = (yield from by_rows(partial(_limits, method), samples, most)).T
        lost = False
    return np.array([low, fits.return_level(PERIOD), high]) / GEV(LOC, SCALE, xi).isf(1 / PERIOD), lost


def _estimates(m: int, xi: float, batch: int) -> tuple[FloatArray, bool]:
    """What `_intervals` gives, with no limits."""
    rows = np.full((3, RECORDS), np.nan)
    rows[1] = _levels(records(m, xi, batch)) / GEV(LOC, SCALE, xi).isf(1 / PERIOD)
    return rows, False


def _scene(figure: Figure) -> Move:
    ax = figure.subplots()
    log_axes(ax, "y", xlim=(0, RECORDS + 1), ylim=(1 / TOP, TOP))
    ax.set(xlabel="Sample", ylabel="100-year level ÷ its true value")
    ax.minorticks_off()
    ax.grid(False, axis="x")
    (hits,) = ax.plot([], [], color=BLUE, alpha=0.5, lw=2, solid_capstyle="butt", label="Covers")
    (misses,) = ax.plot([], [], color=RED, lw=4.5, solid_capstyle="butt", label="Misses")
    (dots,) = ax.plot([], [], "o", color=BLACK, ms=3, label="Estimate")
    (absent,) = ax.plot([], [], "x", color=GREY, ms=7, mew=2, label="No interval")
    truth = ax.axhline(1, color=BLACK, lw=1.2, label="Truth")
    figure.legend(loc="outside lower center", ncols=5)
    (title,) = titles(ax)
    note = ax.text(1, -0.14, "", transform=ax.transAxes, ha="right", size=11, color=GREY, in_layout=False)
    place = np.arange(1, RECORDS + 1)

    def move(method: str, m: int, xi: float, batch: int, in_order: bool) -> Moved:
        xi = round(xi, 1)
        has_view = real_world.if_ready(m, xi) is not None
        wanted = (METHODS[method], m, xi, batch)
        ready = _intervals.if_ready(*wanted, often_quick=has_view and method == "Delta" and fits_are_quick(m, xi))
        found, lost = ready or _estimates(m, xi, batch)
        low, estimate, high = found[:, np.argsort(found[1])] if in_order else found
        covers = (low <= 1) & (high >= 1)
        too_low, too_high = high < 1, low > 1
        strokes = np.column_stack([low, high, np.full(RECORDS, np.nan)]).clip(FLOOR, CEILING)
        for line, chosen in (hits, covers), (misses, too_low | too_high):
            line.set_data(place[chosen].repeat(3), strokes[chosen].ravel())
        dots.set_data(place, estimate)
        bottom, top = view(m, xi) if has_view else ax.get_ylim()
        rescale(ax.yaxis, bottom, top)
        none = np.isnan(low)
        absent.set_data(place[none], np.full(none.sum(), bottom**0.92))
        counts = f"{too_low.sum()} too low, {too_high.sum()} too high"
        title.set_text(f"{covers.sum()} of {RECORDS - none.sum()} intervals cover the truth: {counts}")
        absent.set_visible(ready is not None)
        if ready is None or not has_view:
            title.set_text("Computing the intervals…")
        note.set_text("Resamples with no fit were left out" if lost else "")
        return [ax.yaxis, hits, misses, dots, absent, truth, title, note]

    return move


def hundred_intervals() -> Explorer:
    """The 95% intervals that one method gives for 100 GEV samples, against the true 100-year level.

    Each vertical line is one sample's interval, divided by the true level. Those that miss the truth are drawn thicker,
    and the title counts them.

    Chapter 8 uses it. Its controls are:

    - `method`: how the intervals are made. In code, the entries Wald, Profile likelihood and r* have the values
      "Delta", "Profile" and "Modified profile".
    - `m`: the number of years in a sample.
    - `xi`: the true shape.
    - `batch`: which set of 100 samples is drawn.
    - `in_order`: whether the samples are sorted by their estimates.

    Sort the Wald intervals, and see that those which miss are too low. Then choose the profile.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.hundred_intervals()
    >>> explorer.controls["m"].value = 100
    >>> explorer.figure.axes[0].get_title("left")
    '93 of 100 intervals cover the truth: 7 too low, 0 too high'
    """
    return Explorer(
        _scene,
        figsize=(9, 4.6),
        method=choice("method", [(LABELS.get(name, name), name) for name in METHODS], value="Delta"),
        m=steps("years m", SIZES, value=35),
        xi=slider("shape ξ", -0.4, 0.6, step=0.1, value=0.3),
        batch=slider("batch of samples", 1, 10, step=1, value=1),
        in_order=switch("sort by estimate", value=False),
    )
