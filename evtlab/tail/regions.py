"""Limits for the GPD tails whose xi is free: the least and greatest value of a quantity over a confidence region.

A far level depends on xi through a power, so the delta method puts its upper limit too low. Here the parameters move,
and the quantity is computed anew. The region has three coordinates: xi, the scale, and the logarithm of the
probability of exceeding the threshold, which is log(k / n) with the variance 1 / k. Only its surface is needed.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy  # which loads `optimize` on first use

from ..estimation.scan import chunks
from ..laws.boxcox import contract
from ..support.inputs import FloatArray, IntArray
from ..support.progress import progress
from .models import Tail
from .rows import Ordered

BIAS = 3.0  # near xi = 0, the moment and likelihood estimates of xi are both too low by BIAS / k

# Points on the unit sphere. A level rises with both the scale and the rate, so those two need only move together.
_ALONG = np.cos(np.linspace(0, np.pi, 33))[:, None]
_TURNS = np.concatenate([np.linspace(0, np.pi / 2, 5), np.linspace(np.pi, 3 * np.pi / 2, 5)])
_FARTHEST = (-30.0, 300.0)  # of log(1 + tau max y): beyond them, floats cannot tell one fit from the next


class Points(NamedTuple):
    """Parameters of a GPD tail. The first axis is for k. On the surface of a region, two more axes run over it."""

    threshold: FloatArray
    scale: FloatArray
    xi: FloatArray
    log_rate: FloatArray  # the logarithm of the probability of exceeding the threshold


Surfaces: TypeAlias = Iterator[tuple[slice, Points]]  # some rows of the table at a time, with their points
Region: TypeAlias = Callable[[Ordered, IntArray, Tail, float], Surfaces]


def limits(
    quantity: Callable[[Points], FloatArray], region: Region, data: Ordered, ks: IntArray, tail: Tail, reach: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each k, the estimate of the quantity, and its least and greatest value over the region and the estimate."""
    estimate = quantity(Points(tail.threshold, tail.scale, tail.xi, np.log(ks / data.n)))
    low, high = np.full((2, ks.size), np.nan)
    for part, points in region(data, ks, tail, reach):
        values = quantity(points)
        low[part], high[part] = values.min(axis=(1, 2)), values.max(axis=(1, 2))
    return estimate, np.minimum(low, estimate), np.maximum(high, estimate)


def ellipsoid(data: Ordered, ks: IntArray, tail: Tail, reach: float) -> Surfaces:
    """The region within `reach` standard errors of the moment estimates, stretched upwards by the bias of xi."""
    slope = tail.covariance / tail.xi_variance  # of the log scale on xi
    scale_error = np.sqrt(tail.scale_variance - slope * tail.covariance)  # given xi
    columns = np.stack([ks, tail.threshold, tail.scale, tail.xi, np.sqrt(tail.xi_variance), slope, scale_error])
    across = np.sqrt(1 - _ALONG**2)
    for part in progress(list(chunks(ks.size, _ALONG.size * _TURNS.size)), "Finding the limits at each k"):
        k, threshold, scale, xi, xi_error, slope, scale_error = columns[:, part, None, None]
        radius = reach / np.sqrt(k)
        # The error grows faster than a negative xi falls. Cap it, so that xi rises no higher than it would from 0.
        xi_radius = np.minimum(radius * xi_error, radius + np.abs(xi))
        xi_move = xi_radius * _ALONG + BIAS / k * np.maximum(_ALONG, 0)
        scale_move = slope * xi_move + radius * scale_error * across * np.cos(_TURNS)
        log_rate = np.log(k / data.n) + radius * across * np.sin(_TURNS)
        yield part, Points(threshold, scale * np.exp(scale_move), xi + xi_move, log_rate)


def likelihood(data: Ordered, ks: IntArray, tail: Tail, reach: float) -> Surfaces:
    """The region in which the log-likelihood is within reach**2 / 2 of its maximum: it gives the profile limits.

    Towards heavier tails it is stretched by the bias of xi, which is BIAS / sqrt(k) standard errors.

    Given tau = xi / scale, the values log(1 + tau y) / tau are exponential, and their mean is the best scale. So only
    the range of tau needs a search. It runs in u = log(1 + tau max y), as the fit does.
    """
    top = data.top
    for row in progress(np.flatnonzero(np.isfinite(tail.xi)), "Finding the limits at each k"):
        k = ks[row]
        largest = top[0] - top[k]
        best = np.log1p(largest * tail.xi[row] / tail.scale[row])
        tau, scale, root = _sections((top[:k] - top[k]) / largest, best, reach)
        radius = np.sqrt(np.maximum(reach**2 - root**2, 0) / k)
        # The Wilson-Hilferty cube turns a normal error into that of a mean of exponentials
        scale = scale / np.maximum(1 - radius * np.cos(_TURNS) / 3, 0) ** 3
        log_rate = np.log(k / data.n) + radius * np.sin(_TURNS)
        yield slice(row, row + 1), Points(top[k], largest * scale[None], tau * scale, log_rate)


def _sections(y: FloatArray, best: float, reach: float) -> FloatArray:
    """Three columns that cross the region: tau, the best scale there, and the root of the likelihood ratio."""

    def profile(u: float) -> tuple[float, float, float]:
        tau = np.expm1(u)
        scale = contract(tau, y).mean()
        return tau, scale, -y.size * (np.log(scale) + tau * scale)

    peak = profile(best)[2]

    def section(u: float) -> tuple[float, float, float]:
        tau, scale, height = profile(u)
        root = np.sqrt(2 * max(peak - height, 0))
        stretch = BIAS / np.sqrt(y.size) if u > best else 0
        return tau, scale, max(root - stretch, 0)

    def margin(u: float) -> float:
        """Positive inside the region, which also ends at xi = -1."""
        tau, scale, root = section(u)
        return min(reach - root, 1 + tau * scale)

    def end(step: float) -> float:
        inner = best
        while _FARTHEST[0] < (outer := best + step) < _FARTHEST[1]:
            if margin(outer) < 0:
                return scipy.optimize.brentq(margin, inner, outer, xtol=1e-4 * abs(step))
            inner = outer
            step *= 2
        return inner

    low, high = end(-0.25), end(0.25)
    grid = (high + low) / 2 + (high - low) / 2 * _ALONG[:, 0]
    return np.array([section(u) for u in grid]).T[:, :, None]
