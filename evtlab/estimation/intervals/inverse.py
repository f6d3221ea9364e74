"""Limits for how rare a level is: the periods at which the limits of the return level pass through it."""

from collections.abc import Callable

import numpy as np

from ...support.inputs import FloatArray
from ...support.progress import progress
from . import methods, resampling
from .quantities import Quantities
from .standardised import Standardised

FIRST_GRID = np.array([-3.0, -1.5, 0.3, 1.5, 3, 4.5, 6, 8, 11, 15, 19, 24])  # of y: about the log of the period
PARTS = 6  # into which a bracket is cut, twice


def variate_limits(
    fit: Standardised, level_at: Callable[[FloatArray], Quantities], levels: FloatArray, asked: methods.Request
) -> FloatArray:
    """For each standardised level, the y at which its upper and its lower limit first reach it; or infinity."""
    seed = asked.rng.integers(2**63)

    def surplus(y: FloatArray, *, report: bool = False) -> FloatArray:
        """The upper limits at y[0] and the lower ones at y[1], less the levels. Every call draws the same resamples."""
        distinct, where = np.unique(y, return_inverse=True)
        found = methods.limits(fit, level_at(distinct), asked._replace(rng=np.random.default_rng(seed)))
        if report:
            resampling.report_failures(found.failed, found.tried)
        limits = found.values[::-1, 0][np.arange(2)[:, None, None], where.reshape(y.shape)]
        return np.arcsinh(limits) - np.arcsinh(levels.reshape(-1, 1))

    y = np.broadcast_to(FIRST_GRID, (2, levels.size, FIRST_GRID.size))
    gap = surplus(y, report=True)
    never, always = (gap < 0).all(axis=-1), (gap >= 0).all(axis=-1)
    for _ in progress(range(2), "Narrowing the limits"):
        (left, right), _ = _bracket(y, gap)
        y = np.linspace(left, right, PARTS + 1, axis=-1)
        gap = surplus(y)
    (left, right), (below, above) = _bracket(y, gap)
    with np.errstate(all="ignore"):
        crossing = left + (right - left) * np.nan_to_num(below / (below - above), nan=0.5).clip(0, 1)
    return np.select([never, always], [np.inf, FIRST_GRID[0]], crossing).reshape(2, *levels.shape)


def _bracket(y: FloatArray, gap: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The two points between which the gap first turns positive, and its values there."""
    first = (gap >= 0).argmax(axis=-1, keepdims=True).clip(1)
    pair = np.concatenate([first - 1, first], axis=-1)
    return np.moveaxis(np.take_along_axis(y, pair, -1), -1, 0), np.moveaxis(np.take_along_axis(gap, pair, -1), -1, 0)
