"""Chapter 3: short blocks give a biased fit, and long blocks a noisy one."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure

from ..estimation.pwm import gev_pwm
from ..laws import parents
from ..laws.boxcox import expand
from ..plots.style import BLACK, BLUE, GREEN, GREY, PURPLE, VERMILION
from ..support.inputs import BoolArray, FloatArray
from .controls import choice, steps
from .drawing import log_axes, titles
from .frame import Explorer, Move, Moved

DAYS = 360  # a year of 360 days can be cut into blocks in many ways
YEARS = 30
SIZES = (3, 4, 6, 8, 10, 15, 20, 30, 45, 60, 90, 120, 180, 270, 360, 540, 720)
RECORDS = 200
SHOWN = 25
PERIODS = np.geomspace(2, 200, 15)  # in years
TARGET = 100


def _laws() -> dict[str, parents.Parent]:
    laws = [parents.normal(), parents.exponential(), parents.lognormal(), parents.student(4), parents.frechet(4)]
    return {law.name: law for law in laws}


def _maxima(days: FloatArray, n: int) -> FloatArray:
    return days.reshape(-1, n, RECORDS).max(axis=1)


@cache
def _uniforms() -> tuple[FloatArray, BoolArray]:
    """The uniforms that are the maximum of some block, and their places by day and record. No other is transformed."""
    uniforms = np.random.default_rng(3).random((DAYS * YEARS, RECORDS))
    matters = np.zeros(uniforms.shape, bool)
    for n in (3, 4, 10):  # every size is a multiple of one of these
        matters |= (uniforms.reshape(-1, n, RECORDS) == _maxima(uniforms, n)[:, None]).reshape(uniforms.shape)
    return uniforms[matters], matters


@cache
def _fitted_levels(name: str) -> FloatArray:
    """Levels by block size, record and period (PERIODS, then TARGET). Every size cuts up the same records."""
    uniforms, matters = _uniforms()
    maxima = {1: np.full(matters.shape, -np.inf)}
    maxima[1][matters] = _laws()[name].ppf(uniforms)
    not_exceeded = 1 - 1 / np.append(PERIODS, TARGET)  # in a year, which is DAYS / n blocks
    levels = []
    for n in SIZES:
        shorter = max(size for size in maxima if n % size == 0)
        maxima[n] = _maxima(maxima[shorter], n // shorter)
        loc, scale, xi = gev_pwm(np.sort(maxima[n].T.copy())).T[..., None]
        levels.append(loc + scale * expand(xi, -np.log(-np.log(not_exceeded) * n / DAYS)))
    return np.array(levels)


def _scene(figure: Figure, parent: str) -> Move:
    law = _laws()[parent]
    levels = _fitted_levels(parent)
    truth = np.asarray(law.max_ppf(1 - 1 / PERIODS, DAYS))
    errors = 100 * (levels[..., -1] / law.max_ppf(1 - 1 / TARGET, DAYS) - 1)
    bias, spread = errors.mean(axis=1), errors.std(axis=1)
    total = np.hypot(bias, spread)

    left, right = figure.subplots(1, 2)
    (fits,) = left.plot([], [], color=VERMILION, alpha=0.55, lw=1, label=f"{SHOWN} fits")
    (exact,) = left.plot(PERIODS, truth, color=BLACK, lw=3, label="Truth")
    low, high = np.quantile(levels[:, :SHOWN, :-1], [0.002, 0.99])
    left.set(xlim=PERIODS[[0, -1]], ylim=(low, high + 0.1 * (high - low)), xlabel="Return period (years)")
    log_axes(left, "x", ylabel="Return level")
    left.legend(loc="upper left")

    right.plot(SIZES, total, color=BLUE, lw=5, label="Root mean square error")
    right.plot(SIZES, np.abs(bias), color=GREEN, label="Size of the bias")
    right.plot(SIZES, spread, "--", color=PURPLE, label="Standard deviation")
    (marker,) = right.plot([], [], color=GREY, lw=1.5)
    (dot,) = right.plot([], [], "o", color=BLUE, ms=12, mec="white")
    log_axes(right, "x", xlabel="Block size n (days)")
    right.set(ylim=(0, 1.45 * total.max()), ylabel=f"Error in the {TARGET}-year level (%)")
    right.legend(loc="upper right")
    blocks, verdict = titles(left, right)
    periods = np.tile(np.append(PERIODS, np.nan), SHOWN)  # the gaps let one artist draw every curve

    def move(n: int) -> Moved:
        i = SIZES.index(n)
        fits.set_data(periods, levels[i, :SHOWN].ravel())
        marker.set_data([n, n], [0, total[i]])
        dot.set_data([n], [total[i]])
        blocks.set_text(f"{parent}: {DAYS * YEARS // n:,} blocks of {n} days")
        verdict.set_text(f"Bias {round(bias[i], 1) + 0.0:+.1f}%, st. dev. {spread[i]:.1f}%".replace("-", "−"))
        return [fits, exact, marker, dot, blocks, verdict]

    return move


def block_size() -> Explorer:
    """Cut 30 years of independent daily values into blocks of n, fit a GEV by PWM, and compare with the truth.

    The left panel shows the return levels fitted to 25 simulated series, and the true ones. The right panel shows the
    bias, the standard deviation and the root mean square error of the 100-year level in 200 series.

    Chapter 3 uses it. Its controls are:

    - `n`: the block size, in days.
    - `parent`: the law of one day's value.

    Find the block size with the least error. Then choose the Fréchet parent, whose maxima are exactly GEV.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.block_size()
    >>> explorer.controls["n"].value = 360
    >>> explorer.figure.axes[0].get_title("left")
    'Normal: 30 blocks of 360 days'
    """
    return Explorer(_scene, n=steps("block size n", SIZES, value=3), parent=choice("parent", _laws()))
