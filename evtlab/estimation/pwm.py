"""Probability-weighted moments, with the unbiased weights, which make the fits shift invariant.

The estimates are consistent for xi < 1 and asymptotically normal for xi < 1/2. Rows are sorted samples.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..laws.boxcox import expand, expand_derivatives, h
from ..support.inputs import FloatArray, Floats

_LOG2, _LOG3 = np.log(2), np.log(3)


def gev_moments(ascending: FloatArray) -> FloatArray:
    """Unbiased estimates of b_r = E[X G(X)**r] for r = 0, 1, 2, as three rows."""
    m = ascending.shape[-1]
    below = np.arange(m)
    weights = np.array([np.ones(m), below / (m - 1), below * (below - 1) / ((m - 1) * (m - 2))])
    return weights @ ascending.T / m


def gev_mean(xi: ArrayLike, a: ArrayLike = 0, b: ArrayLike = 0) -> FloatArray:
    """The mean of the standard GEV under the weight G**a (-log G)**b. With none, (Gamma(1 - xi) - 1) / xi."""
    xi = np.asarray(xi, dtype=float)
    start = np.add(b, 1)
    small = np.abs(xi) < 1e-4
    y = (special.gammaln(start - xi) - special.gammaln(start)) / np.where(small, 1.0, xi)
    if np.count_nonzero(small):  # there the difference cancels, and its series takes over
        series = -special.digamma(start) + xi * (special.zeta(2, start) / 2 + xi * special.zeta(3, start) / 3)
        y = np.where(small, series, y)
    return expand(xi, np.log1p(a) + y)


def rough_gev_shape(moments: FloatArray) -> FloatArray:
    """Hosking's quadratic approximation to the PWM shape."""
    b0, b1, b2 = moments
    c = (2 * b1 - b0) / (3 * b2 - b0) - _LOG2 / _LOG3
    return -7.8590 * c - 2.9554 * c**2


def gev_loc_scale(moments: FloatArray, xi: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The location and scale that match b_0 and b_1, given the shape."""
    b0, b1, _ = moments
    scale = (2 * b1 - b0) / (expand(xi, _LOG2) * special.gamma(1 - xi))
    return b0 - scale * gev_mean(xi), scale


def gev_pwm(ascending: FloatArray, xi: float | None = None) -> FloatArray:
    """Columns loc, scale and xi for each row; NaN where the moments match no GEV."""
    centre = ascending[:, ascending.shape[1] // 2]
    moments = b0, b1, b2 = gev_moments(ascending - centre[:, None])
    if xi is None:  # solve (3**xi - 1) / (2**xi - 1) = ratio by Newton; the left side runs from 1 to 2
        ratio = (3 * b2 - b0) / (2 * b1 - b0)
        ratio = np.where((ratio > 1 + 1e-10) & (ratio < 2 - 1e-10), ratio, np.nan)
        shape = rough_gev_shape(moments)
        for _ in range(50):
            three, two = expand(shape, _LOG3), expand(shape, _LOG2)
            slope = expand_derivatives(shape, _LOG3)[0] / three - expand_derivatives(shape, _LOG2)[0] / two
            change = np.log(ratio * two / three) / slope
            shape = shape + change
            if not np.any(np.abs(change) > 1e-9):
                break
    else:
        shape = np.full(len(ascending), xi)
    loc, scale = gev_loc_scale(moments, shape)
    return np.stack([centre + loc, scale, shape], axis=1)


def gpd_pwm(ascending: FloatArray, xi: float | None = None) -> FloatArray:
    """Columns loc (zero), scale and xi for each row of excesses, from v_s = E[Y (1 - H(Y))**s]."""
    k = ascending.shape[1]
    v0, v1 = ascending @ np.ones(k) / k, ascending @ np.arange(k - 1.0, -1, -1) / (k * (k - 1))
    spread = np.where(v0 > 2 * v1, v0 - 2 * v1, np.nan)
    shape = 2 - v0 / spread if xi is None else np.full_like(v0, xi)
    scale = np.where(shape < 1, v0 * (1 - shape), np.nan)
    return np.array([0 * scale, scale, shape]).T


def gev_pwm_covariance(xi: float, *, free_xi: bool = True) -> FloatArray:
    """The limit of m Cov(loc, scale, xi) for a standard GEV with xi < 1/2."""
    return weighted_moment_covariance(xi, [(a, 0) for a in range(3 if free_xi else 2)])


def weighted_moment_covariance(xi: float, orders: Sequence[tuple[int, int]]) -> FloatArray:
    """The same, by the delta method, for a fit to two or three moments with weights w = G**a (-log G)**b.

    The covariance of two moments is a double integral of w(x) G(x) w(y) (1 - G(y)) over x < y. In the variables
    t = -log G(x) and q t = -log G(y), the integral over t is a gamma function, and q remains.
    """
    a, b = np.array(orders).T
    q, weights = special.roots_sh_jacobi(60, b.min() + 1 - xi, b.min() + 1 - xi)  # for q**(min b - xi) on (0, 1)
    rate = a[:, None, None] + 1 + a[:, None] * q  # the axes are the first moment, the second, and q
    power = (b[:, None] + b - 2 * xi)[:, :, None]
    over_t = special.gamma(power + 1) * rate**-power * h(-power, 1 + q / rate)
    half = (over_t * q ** (b - b.min() - 1)[:, None]) @ weights
    by_xi = (gev_mean(xi + 1e-5, a, b) - gev_mean(xi - 1e-5, a, b)) / 2e-5
    jacobian = np.stack([np.ones(a.size), gev_mean(xi, a, b), by_xi][: a.size], axis=1)
    inverse = np.linalg.inv(jacobian * (special.gamma(b + 1) / (a + 1) ** (b + 1))[:, None])
    return inverse @ (half + half.T) @ inverse.T


def gpd_pwm_covariance(xi: Floats, *, free_xi: bool = True) -> FloatArray:
    """The limit of k Cov(scale, xi) for a standard GPD with xi < 1/2, over a fixed threshold."""
    if not free_xi:
        return np.array([[1 / (1 - 2 * xi)]])
    scale = 7 - 18 * xi + 11 * xi**2 - 2 * xi**3
    shape = (1 - xi) * (2 - xi) ** 2 * (1 - xi + 2 * xi**2)
    both = -(2 - xi) * (2 - 6 * xi + 7 * xi**2 - 2 * xi**3)
    return np.array([[scale, both], [both, shape]]) / ((1 - 2 * xi) * (3 - 2 * xi))
