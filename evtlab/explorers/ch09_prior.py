"""Chapter 9: a prior for the shape against the length of the series, by quadrature.

Only the prior of xi moves, so the location and the scale are integrated out once, for each shape and each length.
Write -log G(x) = c exp(-y), with y = log(1 + xi (x - x0) / s) / xi for a fixed x0. The prior that is flat in loc and
log scale is then ds dc / c, and given s and xi the posterior of c is Gamma(m, rate sum exp(-y)).
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline
from scipy.special import gammaincinv, logsumexp, ndtr, softmax

from ..estimation.families import gumbel_variate
from ..laws.boxcox import contract, expand
from ..laws.distributions import GEV
from ..plots.style import BLACK, BLUE, GREEN, GREY, PURPLE, RED
from ..support.errors import EVTError
from ..support.inputs import FloatArray
from . import own
from .controls import choice, slider, steps
from .drawing import log_axes, titles
from .frame import Explorer, Move, Moved

TRUTH = GEV(100, 35, 0.2)
PERIOD = 100
RECORDS = ("A", "B", "C")
LENGTHS = (10, 15, 20, 30, 50, 75, 100, 200, 500)
SHAPES = np.arange(-0.99, 2, 0.02)
LEVELS = np.geomspace(100, 100_000, 691)
FEW_LEVELS = np.geomspace(100, 30_000, 80)  # enough for the predictive tail, which is smooth


class Tables(NamedTuple):
    """What a record says, with one row for each of SHAPES."""

    loglik: FloatArray  # with loc and log scale integrated out, up to a constant
    cdf: FloatArray  # of the return level, at LEVELS
    exceedance: FloatArray  # the predictive chance of passing FEW_LEVELS


def maxima(record: str) -> FloatArray:
    """The longest form of a simulated record. A shorter one is its beginning."""
    return np.asarray(TRUTH.rvs(LENGTHS[-1], rng=np.random.default_rng([9, RECORDS.index(record)])))


def tabulate(x: FloatArray) -> Tables:
    """Integrate over s on a grid that closes in on each shape's peak, and over c by its gamma law."""
    m = x.size
    xi = SHAPES[:, None, None]
    rows = np.arange(SHAPES.size)[:, None]
    x0 = np.where(xi > 0, x.min(), x.max())  # so that every s > 0 keeps the data in the support
    low, high = np.log(x.std()) + np.outer([-14, 5], np.ones(SHAPES.size))
    for size in (12, 12, 24):
        log_s, step = np.linspace(low, high, size, axis=1, retstep=True)
        s = np.exp(log_s)[..., None]
        y = contract(xi, (x - x0) / s)
        least = y[..., [x.argmin()]]
        log_rate = np.log(np.exp(least - y).sum(axis=-1, keepdims=True)) - least  # logsumexp(-y), but far quicker
        height = (1 - m) * log_s - (1 + xi[..., 0]) * y.sum(axis=-1) - m * log_rate[..., 0]
        matters = height > height.max(axis=1, keepdims=True) - 10
        low = log_s.min(axis=1, where=matters, initial=np.inf) - step
        high = log_s.max(axis=1, where=matters, initial=-np.inf) + step
    weight = softmax(height, axis=1)[..., None]

    scores = np.linspace(-3.5, 3.5, 21)
    level = x0 + s * expand(xi, gumbel_variate(PERIOD) + np.log(gammaincinv(m, ndtr(scores))) - log_rate)
    mass = np.zeros((SHAPES.size, LEVELS.size + 1))
    np.add.at(mass, (rows[..., None], np.searchsorted(LEVELS, level)), weight * softmax(-(scores**2) / 2))
    with np.errstate(over="ignore"):
        passed = -np.expm1(-m * np.log1p(np.exp(-contract(xi, (FEW_LEVELS - x0) / s) - log_rate)))
    return Tables(logsumexp(height, axis=1) + np.log(step), mass.cumsum(axis=1)[:, :-1], (weight * passed).sum(axis=1))


def summarise(tables: Tables, mean: float, sd: float) -> tuple[FloatArray, FloatArray]:
    """Under a normal prior: the weights of SHAPES; the level's 2.5%, 50% and 97.5% points, and the predictive level."""
    weight = softmax(tables.loglik - ((SHAPES - mean) / sd) ** 2 / 2)
    quantiles = np.interp([0.025, 0.5, 0.975], weight @ tables.cdf, LEVELS)
    rarity = -np.log(np.maximum(weight @ tables.exceedance, 1e-300))
    return weight, np.append(quantiles, np.exp(np.interp(np.log(PERIOD), rarity, np.log(FEW_LEVELS))))


@cache
def _tables(record: str) -> list[Tables]:
    return [tabulate(maxima(record)[:length]) for length in LENGTHS]


class _Own(NamedTuple):
    """A user's maxima. The prior is the same in any units, so they are tabulated in those that suit LEVELS."""

    lengths: tuple[int, ...]
    tables: list[Tables]
    origin: float
    unit: float
    words: own.Wording
    is_shuffled: bool


def _own(annual: pd.Series) -> _Own:
    x = annual.to_numpy()
    if is_shuffled := own.is_sorted(annual):  # or the short series would hold only the mildest years
        x = np.random.default_rng(9).permutation(x)
    lengths = tuple(m for m in (*(m for m in LENGTHS if m < x.size), x.size) if np.unique(x[:m]).size >= 5)
    if len(lengths) < 2:
        raise EVTError("the annual maxima take too few distinct values. Pass a longer or a less rounded series.")
    lower, upper = np.quantile(x, [0.25, 0.75])
    unit = (upper - lower) / 60
    origin = lower - 100 * unit
    tables = [tabulate((x[:m] - origin) / unit) for m in lengths]
    return _Own(lengths, tables, origin, unit, own.Wording.of(annual.attrs["label"], upper - lower), is_shuffled)


def _scene(figure: Figure, tables: list[Tables], yours: _Own | None) -> Move:
    lengths = LENGTHS if yours is None else yours.lengths
    left, right = figure.subplots(1, 2)
    if yours is None:
        left.axvline(TRUTH.xi, color=BLACK, lw=1.5, label="Truth")
        right.axhline(float(TRUTH.ppf(1 - 1 / PERIOD)), color=BLACK, lw=1.5)
    likeliest = SHAPES[tables[-1].loglik.argmax()]
    ends = (-0.8, 1.2) if yours is None else (-0.99 if likeliest < -0.3 else -0.8, 1.99 if likeliest > 0.6 else 1.2)
    (prior,) = left.plot([], [], "--", color=GREEN, label="Prior", zorder=3)
    (likelihood,) = left.plot([], [], color=BLUE, label="Likelihood")
    (posterior,) = left.plot([], [], color=RED, lw=3, label="Posterior")
    left.set(xlim=ends, xlabel="Shape ξ")
    left.set(ylim=(0, 1.05), yticks=[0, 0.5, 1], ylabel="Height, relative to the peak")

    (band,) = right.fill([10], [100], color=RED, alpha=0.18, lw=0, label="95% interval")
    (median,) = right.plot([], [], color=RED, label="Median")
    (predictive,) = right.plot([], [], "--", color=PURPLE, label="Predictive")
    marker = right.axvline(LENGTHS[0], color=GREY, ls=":")
    if yours is None:
        log_axes(right, "x", xlim=(9, 550), xticks=[10, 30, 100, 500], xlabel="Years of data")
        log_axes(right, "y", ylim=(130, 5000), yticks=[200, 500, 1000, 2000, 5000], ylabel=f"{PERIOD}-year flow (m³/s)")
    else:
        ticks = [*(m for m in (10, 20, 50, 100, 200, 500) if 1.3 * m < lengths[-1]), lengths[-1]]
        log_axes(right, "x", xlim=(lengths[0] / 1.1, 1.1 * lengths[-1]), xticks=ticks)
        right.set_xlabel("Years of data" + (", in random order" if yours.is_shuffled else ""))
        heights = [summarise(tables[-1], 0, 0.5)[1], *(summarise(one, 0, 0.5)[1][:2] for one in tables)]
        reach = own.limits(yours.origin + yours.unit * np.concatenate(heights), 0.15, 0.8)
        right.set(ylim=reach, ylabel=yours.words.label(f"{PERIOD}-year level"))
        own.plain_ticks(right.yaxis)
    left.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2)
    right.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2)
    shape, answer = titles(left, right)
    fine = np.linspace(*ends, 401)

    def move(mean: float, sd: float, years: int) -> Moved:
        now = lengths.index(years)
        weights, levels = zip(*(summarise(one, mean, sd) for one in tables), strict=True)
        log_prior = -(((fine - mean) / sd) ** 2) / 2
        loglik = CubicSpline(SHAPES, tables[now].loglik)(fine)
        for line, logs in [(prior, log_prior), (likelihood, loglik), (posterior, log_prior + loglik)]:
            line.set_data(fine, np.exp(logs - logs.max()))
        low, middle, high, predicted = (
            np.transpose(levels) if yours is None else yours.origin + yours.unit * np.transpose(levels)
        )
        band.set_xy(np.column_stack([lengths + lengths[::-1], np.append(low, high[::-1])]))
        median.set_data(lengths, middle)
        predictive.set_data(lengths, predicted)
        marker.set_xdata([years, years])
        shape.set_text(f"{years} years: posterior mean {weights[now] @ SHAPES:.2f}".replace("-", "−"))
        if yours is None:
            shown = (f"{float(f'{value[now]:.2g}'):,.0f}" for value in (middle, low, high))
            answer.set_text("Median {}, interval {} to {}".format(*shown))
        else:
            found = np.where(levels[now] < LEVELS[-1], yours.origin + yours.unit * levels[now], np.inf)
            own.squeeze(answer, "Median {1} ({0} to {2})".format(*map(yours.words.number, found)))
        return [prior, likelihood, posterior, band, median, predictive, marker, shape, answer]

    return move


def prior_and_record(x: Any = None, *, obs_per_year: float | None = None) -> Explorer:
    """How many years of data does it take to overrule an opinion about the shape?

    The left panel shows a normal prior for the shape of a GEV, with the likelihood and the posterior. The right panel
    shows the posterior of the 100-year level against the length of the series. The true shape is 0.2.

    Chapter 9 uses it. Its controls are:

    - `mean`: the prior mean of the shape.
    - `sd`: the prior standard deviation of the shape.
    - `years`: the length of the series.
    - `record`: which of three simulated series is used.

    Choose a narrow prior with a wrong mean, and lengthen the series. Even 500 years may not correct it.

    Parameters
    ----------
    x : array_like, Series or str, optional
        Your own annual maxima, a dated series from which to take them, or the name of one of the course's data sets.
        A shorter series is their beginning, and no truth is drawn. Maxima that come sorted are shuffled first.
    obs_per_year : float, optional
        The number of values in a year, if `x` has no dates and does not hold annual maxima.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.prior_and_record()
    >>> explorer.controls["years"].value = 500
    >>> explorer.figure.axes[0].get_title("left")
    '500 years: posterior mean 0.19'
    """
    yours = None if x is None else _own(own.annual_maxima(x, obs_per_year))
    lengths = LENGTHS if yours is None else yours.lengths

    def scene(figure: Figure, record: str) -> Move:
        return _scene(figure, _tables(record) if yours is None else yours.tables, yours)

    return Explorer(
        scene,
        figsize=(9, 4.7),
        mean=slider("prior mean of ξ", -0.4, 0.6, step=0.05, value=0),
        sd=steps("prior sd of ξ", [0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5], value=0.5),
        years=steps("years of data", lengths, value=30 if yours is None else lengths[-1]),
        record=choice("series", RECORDS if yours is None else [own.ENTRY]),
    )
