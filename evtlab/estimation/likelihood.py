"""The log-likelihoods of the GEV and the GPD with their exact derivatives, for many samples at once.

With z = (x - loc) / scale and y = log(1 + xi z) / xi, one observation contributes

    -log(scale) - (1 + xi) y - exp(-y),

and the GPD's term is the same without the exp(-y).
"""

import numpy as np
from numpy import vecdot as dot

from ..laws.boxcox import contract, contract_derivatives
from ..laws.distributions import GEV, LimitLaw
from ..support.inputs import FloatArray
from .newton import Derivatives

LOC, LOG_SCALE, XI = range(3)  # the columns of a parameter array


def loglik(law: type[LimitLaw], x: FloatArray, loc: FloatArray, scale: FloatArray, xi: FloatArray) -> FloatArray:
    """The log-likelihood of each row of x, or of its one row, at each set of parameters; -inf outside the support."""
    z = (x - loc[:, None]) / scale[:, None]
    y = contract(xi[:, None], z)  # log(1 + xi z) / xi
    terms = -(1 + xi[:, None]) * y
    if law is GEV:
        terms -= np.exp(-y)
    terms[np.isinf(y)] = -np.inf
    return terms.sum(axis=1) - x.shape[1] * np.log(scale)


def loglik_derivatives(law: type[LimitLaw], x: FloatArray, theta: FloatArray) -> Derivatives:
    """The log-likelihood of each row of x at that row's (loc, log scale, xi), with its gradient and Hessian.

    The value is -inf outside the support, and for xi <= -1, where the likelihood is unbounded.
    """
    n = x.shape[1]
    loc, log_scale, xi = theta[:, :1], theta[:, LOG_SCALE], theta[:, XI:]
    rate = np.exp(-log_scale)
    ones = np.ones(n)  # a product with ones sums short rows faster than .sum does
    z = (x - loc) * rate[:, None]
    y = contract(xi, z)
    y_z = 1 / (1 + xi * z)
    slope = z * y_z
    y_xi, y_xixi = contract_derivatives(xi, z, y, slope)
    tail = np.exp(-y) if law is GEV else np.zeros_like(y)
    sum_y = dot(y, ones)
    value = -n * log_scale - (1 + xi[:, 0]) * sum_y - dot(tail, ones)

    # Derivatives of one term: l_y with respect to y, l_z = l_y y_z, l_zz = -bend y_z^2, l_zxi = -twist y_z.
    l_y = tail - (1 + xi)
    bend = tail + xi * l_y
    tail_xi = tail * y_xi + 1
    twist = tail_xi + l_y * slope
    l_z, z_l_z = dot(l_y, y_z), dot(l_y, slope)
    bent = bend * y_z

    gradient = np.array([-rate * l_z, -n - z_l_z, dot(l_y, y_xi) - sum_y])
    loc_scale = rate * (l_z - dot(bent, slope))
    loc_xi, scale_xi = rate * dot(twist, y_z), dot(twist, slope)
    hessian = np.array(
        [
            [-(rate**2) * dot(bent, y_z), loc_scale, loc_xi],
            [loc_scale, z_l_z - dot(bend * slope, slope), scale_xi],
            [loc_xi, scale_xi, dot(l_y, y_xixi) - dot(tail_xi, y_xi) - dot(y_xi, ones)],
        ]
    )
    return np.where(np.isfinite(value) & (xi[:, 0] > -1), value, -np.inf), gradient.T, hessian.T


def term_derivatives(
    x: FloatArray, loc: FloatArray, log_scale: FloatArray, xi: FloatArray, has_tail: FloatArray
) -> tuple[FloatArray, list[FloatArray], list[list[FloatArray]]]:
    """The same before the sum over x, for a model in which each value has a location and a scale of its own.

    Each result has a row for each xi and a column for each x. A term is the GEV's if `has_tail` is 1, else the GPD's.
    """
    rate = np.exp(-log_scale)
    z = (x - loc) * rate
    y = contract(xi, z)
    y_z = 1 / (1 + xi * z)
    slope = z * y_z
    y_xi, y_xixi = contract_derivatives(xi, z, y, slope)
    tail = np.exp(-y) * has_tail

    l_y = tail - (1 + xi)
    bend = tail + xi * l_y
    tail_xi = tail * y_xi + 1
    z_l_z = l_y * slope
    twist = tail_xi + z_l_z
    pull = rate * y_z  # how fast y falls as loc rises
    bent = bend * slope
    loc_scale = pull * (l_y - bent)
    loc_xi, scale_xi = twist * pull, twist * slope
    gradient = [-l_y * pull, -1 - z_l_z, l_y * y_xi - y]
    hessian = [
        [-bend * pull**2, loc_scale, loc_xi],
        [loc_scale, z_l_z - bent * slope, scale_xi],
        [loc_xi, scale_xi, l_y * y_xixi - (tail_xi + 1) * y_xi],
    ]
    return -log_scale - (1 + xi) * y - tail, gradient, hessian
