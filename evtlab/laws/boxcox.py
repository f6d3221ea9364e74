"""The function h_xi(x) = (x**xi - 1) / xi behind every formula of the course, smooth through xi = 0.

It is written in terms of y = log x: `expand(xi, y)` is h_xi(exp(y)), and `contract` is its inverse.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.special import factorial

from ..support.inputs import FloatArray

TINY = 1e-200  # a shape this small acts as 0 does, to the last digit, and can be divided by
NEAR_ZERO = 1e-3  # below this, the closed forms of the derivatives cancel and their series take over
_J = np.arange(6)


def _nonzero(xi: ArrayLike) -> FloatArray:
    return np.where(np.abs(xi) < TINY, TINY, xi)


def expand(xi: ArrayLike, y: ArrayLike) -> FloatArray:
    """(exp(xi y) - 1) / xi, which is y at xi = 0."""
    zero = np.abs(xi) < TINY
    has_zero = np.count_nonzero(zero)
    shape = _nonzero(xi) if has_zero else np.asarray(xi, dtype=float)
    with np.errstate(over="ignore"):
        z = np.expm1(shape * np.asarray(y)) / shape
    return np.where(zero, y, z) if has_zero else np.asarray(z)


def contract(xi: ArrayLike, z: ArrayLike) -> FloatArray:
    """log(1 + xi z) / xi, which is z at xi = 0, and infinite where 1 + xi z <= 0."""
    zero = np.abs(xi) < TINY
    has_zero = np.count_nonzero(zero)
    shape = _nonzero(xi) if has_zero else np.asarray(xi, dtype=float)
    with np.errstate(divide="ignore", over="ignore"):
        y = np.asarray(shape * np.asarray(z))
        np.log1p(np.maximum(y, -1.0, out=y), out=y)  # in place, for this is the inner loop of every fit
        y /= shape
    return np.where(zero, z, y) if has_zero else y[()]


def h(xi: ArrayLike, x: ArrayLike) -> FloatArray:
    """The Box-Cox function behind every formula of the course.

    It is smooth through xi = 0, where it equals log x::

        h(xi, x) = (x**xi - 1) / xi

    Parameters
    ----------
    xi : float or array_like
        The shape.
    x : float or array_like
        The argument, above 0. It broadcasts with `xi`.

    Returns
    -------
    ndarray
        The value of the function.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.h([-0.5, 0, 0.5], 100).round(2).tolist()
    [1.8, 4.61, 18.0]
    """
    return expand(xi, np.log(x))


def expand_derivatives(xi: ArrayLike, y: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """The first two derivatives of expand(xi, y) with respect to xi."""
    y = np.asarray(y, dtype=float)
    t = np.asarray(xi) * y
    small = np.abs(t) < NEAR_ZERO
    safe = np.where(small, 1.0, t)
    first = (np.exp(safe) - np.expm1(safe) / safe) / safe
    second = (np.exp(safe) - 2 * first) / safe
    if small.any():
        first = np.where(small, polyval(t, 1 / (factorial(_J) * (_J + 2))), first)
        second = np.where(small, polyval(t, 1 / (factorial(_J) * (_J + 3))), second)
    return y**2 * first, y**3 * second


def contract_derivatives(
    xi: FloatArray, z: FloatArray, y: FloatArray, slope: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The first two derivatives of y = contract(xi, z) with respect to xi, given slope = z / (1 + xi z)."""
    rows = (np.abs(xi) < NEAR_ZERO).nonzero()[0]  # xi is a column: one shape for each row of z
    inverse = 1 / (_nonzero(xi) if rows.size else xi)
    first = slope - y
    first *= inverse
    second = slope * slope
    second += first
    second += first
    second *= -inverse
    if rows.size:
        near = z[rows]
        t = xi[rows] * near
        small = np.abs(t) < NEAR_ZERO
        first[rows] = np.where(small, -(near**2) * polyval(-t, (_J + 1) / (_J + 2)), first[rows])
        second[rows] = np.where(small, near**3 * polyval(-t, (_J + 1) * (_J + 2) / (_J + 3)), second[rows])
    return first, second
