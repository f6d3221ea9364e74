"""Newton's method on many problems at once, one to a row. Every likelihood fit and profile runs on it."""

import math
from collections.abc import Callable, Sequence
from operator import add, mul
from typing import NamedTuple, TypeAlias

import numpy as np

from ..support.inputs import BoolArray, FloatArray, IntArray
from ..support.progress import progress

Derivatives: TypeAlias = tuple[FloatArray, FloatArray, FloatArray]  # value (m,), gradient (m, d), Hessian (m, d, d)
Objective: TypeAlias = Callable[[IntArray, FloatArray], Derivatives]
_ONLY_ROW = np.zeros(1, dtype=np.intp)


class Optimum(NamedTuple):
    """Where each row ended, its value there, and whether that is a strict local maximum."""

    point: FloatArray
    value: FloatArray
    ok: BoolArray


def maximise(
    objective: Objective,
    start: FloatArray,
    *,
    free: Sequence[int] | None = None,
    tolerance: float = 1e-7,
    max_steps: int = 80,
) -> Optimum:
    """Climb from each row of `start`, moving only the `free` coordinates.

    `objective(rows, points)` expands those rows' functions at those points, with a value of -inf or NaN where a
    point is not allowed. A step that does not improve is halved. A row stops when the function is concave and
    a full step would gain less than `tolerance`.
    """
    if len(start) == 1 and free is None:
        return _maximise_one(objective, start, tolerance, max_steps)
    point, step = start.copy(), np.zeros(start.shape)
    value = np.full(len(start), -np.inf)
    ok = np.zeros(len(start), dtype=bool)
    rows = np.arange(len(start))
    with np.errstate(all="ignore"):
        for _ in progress(iter(range(max_steps)), "Maximising"):  # most of these steps will not be needed
            if not rows.size:
                break
            trial = point[rows] + step[rows]
            height, gradient, hessian = objective(rows, trial)
            rounding = 1e-14 * np.abs(height)
            better = (height + rounding >= value[rows]) & np.isfinite(height + hessian.sum(axis=(1, 2)))
            moved = rows
            if np.count_nonzero(better) < rows.size:  # much quicker than .all() for a single fit
                step[rows[~better]] /= 2
                moved, trial, height, gradient, hessian = (a[better] for a in (rows, trial, height, gradient, hessian))
                rows = rows[better | (value[rows] > -np.inf)]  # a start that is not allowed ends there

            if free is None:
                direction, concave = _ascent(gradient, hessian)
            else:
                direction = np.zeros_like(gradient)
                direction[:, free], concave = _ascent(gradient[:, free], hessian[:, free][:, :, free])
            gain = np.vecdot(gradient, direction) / 2
            point[moved], value[moved] = trial, height
            step[moved] = direction / np.abs(direction).max(axis=1, initial=1, keepdims=True)

            if np.count_nonzero(done := concave & (gain < tolerance)):
                ended = moved[done]
                point[ended] += step[ended]  # a step this short needs no check, and squares the error
                value[ended] += gain[done]
                ok[ended] = True
                rows = rows[~ok[rows]]
    return Optimum(point, value, ok)


def _maximise_one(objective: Objective, start: FloatArray, tolerance: float, max_steps: int) -> Optimum:
    """The same steps for a single row, in Python's own numbers. With arrays, they take as long as a short objective."""
    point, step = start[0].tolist(), [0.0] * start.size
    value = -math.inf
    ok = False
    with np.errstate(all="ignore"):
        for _ in range(max_steps):
            trial = list(map(add, point, step))
            heights, gradients, hessians = objective(_ONLY_ROW, np.array([trial]))
            height, gradient, hessian = heights.item(), gradients[0].tolist(), hessians[0].tolist()
            if not (height + 1e-14 * abs(height) >= value and math.isfinite(height + sum(map(sum, hessian)))):
                if value == -math.inf:
                    break
                step = [part / 2 for part in step]
                continue
            newton_step = _eliminate_one(gradient, hessian)
            direction = newton_step or _ascent(gradients, hessians)[0][0].tolist()
            gain = sum(map(mul, gradient, direction)) / 2
            point, value = trial, height
            longest = max(1, *map(abs, direction))
            step = [part / longest for part in direction]
            if ok := newton_step is not None and gain < tolerance:
                point, value = list(map(add, point, step)), value + gain
                break
    return Optimum(np.array([point]), np.array([value]), np.array([ok]))


def _eliminate_one(gradient: list[float], hessian: list[list[float]]) -> list[float] | None:
    """`_eliminate` for a single row. None where the function is not concave."""
    system = [[*row, -slope] for row, slope in zip(hessian, gradient, strict=True)]
    for i in range(len(system)):
        pivot = system[i][i]
        if not -pivot > 1e-13 * abs(hessian[i][i]):
            return None
        own = [entry / pivot for entry in system[i]]
        for j, row in enumerate(system):
            system[j] = own if j == i else [a - row[i] * b for a, b in zip(row, own, strict=True)]
    return [row[-1] for row in system]


def _ascent(gradient: FloatArray, hessian: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Newton's step, turned uphill where the function is not concave; and where it is concave."""
    step, concave = _eliminate(gradient, hessian)
    if np.count_nonzero(concave) < concave.size:
        unit = 1 / np.sqrt(np.abs(np.einsum("mii->mi", hessian[~concave])) + 1e-300)
        curvature = -hessian[~concave] * unit[:, :, None] * unit[:, None, :]
        values, vectors = np.linalg.eigh(np.nan_to_num(curvature).clip(-1e6, 1e6))
        along = np.einsum("mij,mi->mj", vectors, unit * gradient[~concave]) / np.maximum(np.abs(values), 1e-6)
        step[~concave] = unit * np.einsum("mij,mj->mi", vectors, along)
    return step, concave


def _eliminate(gradient: FloatArray, hessian: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Solve -hessian @ step = gradient by Gauss-Jordan. The function is concave where every pivot is positive."""
    size = gradient.shape[1]
    system = np.concatenate([-hessian.T, gradient.T[:, None]], axis=1)  # the problems run along the last axis
    pivots = np.empty((size, len(gradient)))
    for i in range(size):
        pivots[i] = system[i, i]
        row = system[i] / pivots[i]
        system -= system[:, i, None] * row
        system[i] = row
    return system[:, size].T, np.logical_and.reduce(pivots > 1e-13 * np.abs(hessian.diagonal(0, 1, 2).T))


def keep_best(optimum: Optimum, rows: IntArray, rivals: Optimum) -> None:
    """Replace each row of `optimum` by its highest rival, if that is better. `rows` says whose each rival is."""
    for i in np.flatnonzero(rivals.ok):
        if not optimum.ok[rows[i]] or rivals.value[i] > optimum.value[rows[i]]:
            for ours, theirs in zip(optimum, rivals, strict=True):
                ours[rows[i]] = theirs[i]
