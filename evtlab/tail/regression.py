"""Exponential regression: scaled spacings, treated as independent exponentials whose mean depends on their rank."""

from typing import NamedTuple

import numpy as np

from ..estimation.newton import Derivatives, Optimum, maximise
from ..estimation.scan import chunks
from ..laws.boxcox import expand, expand_derivatives
from ..support.inputs import FloatArray, IntArray

RHO_BOUNDS = (-5.0, -0.25)  # nearer 0, the bias cannot be told from xi
_RHO_GRID = np.geomspace(*RHO_BOUNDS, 13)
LONG = 5000  # with more spacings than this, rho is searched for on groups of them
GROUP_WIDTH = 0.004  # in log j


class _Spacings(NamedTuple):
    """Spacings, or the means of groups of them."""

    z: FloatArray
    position: FloatArray  # j / (k+1)
    sizes: FloatArray


def _grouped(each: _Spacings) -> _Spacings:
    """Neighbours have nearly the same mean, and so tell nearly as much together as apart."""
    size = each.z.size
    starts = np.unique(np.exp(np.arange(0, np.log(size), GROUP_WIDTH)).astype(int)) - 1
    count = np.diff(starts, append=size).astype(float)
    z, position = (np.add.reduceat(values, starts) / count for values in (each.z, each.position))
    return _Spacings(z, position, count)


def _fit_line(spacings: _Spacings, rho: FloatArray, *, log_link: bool) -> Optimum:
    """For each rho, the (a, b) for which the means of z are a + b (j / (k+1))**-rho, or the exponential of that."""
    start = [0.0, 0.0] if log_link else [1.0, 0.0]  # a constant mean of 1
    z, position, count = spacings
    parts = []
    for part in chunks(rho.size, z.size):
        weights = position ** -rho[part, None]

        def objective(rows: IntArray, theta: FloatArray, weights: FloatArray = weights) -> Derivatives:
            w = weights[rows]
            line = theta[:, :1] + theta[:, 1:] * w
            if log_link:
                ratio = z * np.exp(-line)
                value = -line - ratio
                first, second = ratio - 1, -ratio
            else:
                ratio = z / line
                value = -np.log(line) - ratio
                first, second = (ratio - 1) / line, (1 - 2 * ratio) / line**2
            counted = count * w
            gradient = np.stack([first @ count, np.vecdot(first, counted)], axis=1)
            sums = np.stack([second @ count, np.vecdot(second, counted), np.vecdot(second * w, counted)], axis=1)
            return value @ count, gradient, sums[:, [[0, 1], [1, 2]]]

        parts.append(maximise(objective, np.tile(start, (len(weights), 1))))
    point, value, ok = map(np.concatenate, zip(*parts, strict=True))
    return Optimum(point, np.where(ok, value, -np.inf), ok)


def fit_log_spacings(z: FloatArray, rho: float | None, *, log_link: bool) -> tuple[float, float, float]:
    """xi, rho and the relative bias A(n/k) / xi from Z_1, ..., Z_k; NaN if the likelihood has no maximum.

    With w = (j / (k+1))**-rho, the mean of Z_j is xi + b w (Beirlant et al.) or, with `log_link`, xi exp(b w)
    (Feuerverger and Hall). A rho that is not given is fitted within RHO_BOUNDS, on ever finer grids.
    """
    if not (unit := z.mean()) > 0:
        return np.nan, np.nan, np.nan
    each = _Spacings(z / unit, np.arange(1, z.size + 1) / (z.size + 1), np.ones(z.size))
    if rho is None:
        rho = _best_rho(_grouped(each) if z.size > LONG else each, log_link=log_link)
    fit = _fit_line(each, np.array([rho]), log_link=log_link)
    if not fit.ok[0]:
        return np.nan, np.nan, np.nan
    a, b = fit.point[0]
    return (unit * np.exp(a), rho, b) if log_link else (unit * a, rho, b / a)


def _best_rho(spacings: _Spacings, *, log_link: bool) -> float:
    grid = _RHO_GRID
    for _ in range(5):
        best = int(_fit_line(spacings, grid, log_link=log_link).value.argmax())
        found = float(grid[best])
        grid = np.geomspace(grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)], 9)
    return found


def fit_log_ratios(excesses: FloatArray) -> tuple[float, float]:
    """Any xi and its standard error, from k excesses sorted downwards; NaN if one is 0 or there is no maximum.

    W_j = j log(Y_j / Y_(j+1)) has the rate -expand(xi, -t), where t = log((k+1) / j).
    """
    if not excesses[0] > excesses[-1] > 0:
        return np.nan, np.nan
    j = np.arange(1, excesses.size)
    w = j * np.log(excesses[:-1] / excesses[1:])
    t = np.log((excesses.size + 1) / j)

    def objective(_rows: IntArray, xi: FloatArray) -> Derivatives:
        rate = -expand(xi, -t)
        first, second = expand_derivatives(xi, -t)
        bend = (second * (w - 1 / rate) - (first / rate) ** 2).sum(axis=1)
        return (np.log(rate) - w * rate).sum(axis=1), np.vecdot(first, w - 1 / rate)[:, None], bend[:, None, None]

    best = maximise(objective, np.zeros((1, 1)))
    if not best.ok[0]:
        return np.nan, np.nan
    # The W_j are not independent, and the Fisher information would double the variance at xi = 0. By Renyi's
    # representation, the i-th exponential moves W_i itself and, through the height of Y_j, each W_j before it.
    xi = best.point.item()
    score = expand_derivatives(xi, -t)[0] / expand(xi, -t)
    influence = score - np.cumsum(score / expand(xi, t)) / j
    return xi, float(np.sqrt(influence @ influence) / (score @ score))
