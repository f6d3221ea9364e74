"""Estimators of xi for every k at once, by running sums, and the limits of k times their variances.

Each takes samples sorted downwards along the last axis, and returns the estimates for k = 1, ..., n - 1 there.
An estimate that is not defined is NaN. Those that take logarithms of the values need them all positive.
"""

from collections.abc import Callable
from functools import wraps
from math import comb
from typing import Literal, ParamSpec, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..estimation import gpwm
from ..support.inputs import FloatArray
from .hill import hill_path

P = ParamSpec("P")
VarianceMethod: TypeAlias = Literal[
    "hill", "moment", "pickands", "zipf", "generalized_hill", "generalized_zipf", "pwm", "gpwm", "gpd"
]
# Each path and each variance under the name of its method. `methods` fills both from its table.
BY_NAME: dict[str, Callable[[FloatArray], FloatArray]] = {}
VARIANCES: dict[str, Callable[[FloatArray], FloatArray]] = {}


def nan_where_undefined(formula: Callable[P, FloatArray]) -> Callable[P, FloatArray]:
    """Decorate a formula so that it gives NaN, without a warning, wherever its result is not finite.

    Ties make 0 / 0 and log 0.

    Parameters
    ----------
    formula : callable
        A function that returns an array.

    Returns
    -------
    callable
        A function that takes the same arguments.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> evt.tail.paths.nan_where_undefined(np.log)([1.0, 0.0]).tolist()
    [0.0, nan]
    """

    @wraps(formula)
    def quiet(*arguments: P.args, **options: P.kwargs) -> FloatArray:
        with np.errstate(all="ignore"):
            values = formula(*arguments, **options)
        return np.where(np.isfinite(values), values, np.nan)

    return quiet


def ranks(values: FloatArray) -> FloatArray:
    """The numbers 1, 2, ..., one for each place along the last axis.

    Parameters
    ----------
    values : ndarray
        Numbers along the last axis.

    Returns
    -------
    ndarray
        One row of floats.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> evt.tail.paths.ranks(np.array([9.0, 5.0, 4.0])).tolist()
    [1.0, 2.0, 3.0]
    """
    return np.arange(1.0, values.shape[-1] + 1)


def running_mean(values: FloatArray) -> FloatArray:
    """The mean of the first k values, for each k.

    Parameters
    ----------
    values : ndarray
        Numbers along the last axis.

    Returns
    -------
    ndarray
        The means, in the shape of `values`.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> evt.tail.paths.running_mean(np.array([9.0, 5.0, 4.0])).tolist()
    [9.0, 7.0, 6.0]
    """
    return np.cumsum(values, axis=-1) / ranks(values)


def log_moments(descending: FloatArray, order: int) -> list[FloatArray]:
    """The moments M_1, ..., M_order, where M_r is the mean r-th power of the k log-excesses.

    Parameters
    ----------
    descending : ndarray
        Positive values, largest first along the last axis. Other axes hold further samples.
    order : int
        The highest power.

    Returns
    -------
    list of ndarray
        One array for each power, with k = 1, ..., n - 1 along its last axis.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> m1, m2 = evt.tail.paths.log_moments(np.exp([3.0, 1.0, 0.0]), 2)
    >>> m1.round(2).tolist(), m2.round(2).tolist()
    ([2.0, 2.0], [4.0, 5.0])
    """
    depth = -np.log(descending / descending[..., :1])  # positive, since powers of negative numbers are slow
    means = [(-1) ** r * running_mean(depth[..., :-1] ** r) for r in range(order + 1)]
    depth = depth[..., 1:]
    return [sum(comb(r, i) * means[i] * depth ** (r - i) for i in range(r + 1)) for r in range(1, order + 1)]  # type: ignore[misc]


def log_spacings(descending: FloatArray) -> FloatArray:
    """The scaled log-spacings Z_j, whose running mean is Hill's estimate.

    With X_j the j-th largest value::

        Z_j = j * log(X_j / X_(j+1))

    Parameters
    ----------
    descending : ndarray
        Positive values, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        Z_1, ..., Z_(n-1), along the last axis.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> evt.tail.paths.log_spacings(np.exp([4.0, 3.0, 1.0, 0.0])).round(2).tolist()
    [1.0, 4.0, 3.0]
    """
    gaps = np.log(descending[..., :-1] / descending[..., 1:])
    return ranks(gaps) * gaps


def _slope(w: FloatArray, y: FloatArray) -> FloatArray:
    """The least-squares slope through the first k points (w_j, y_j), for each k."""
    w, y = w - w[0], y - y[..., :1]  # from the first point, so that ties give exactly 0
    mean = running_mean(w)
    return (running_mean(w * y) - mean * running_mean(y)) / (running_mean(w * w) - mean**2)


hill = hill_path


@nan_where_undefined
def moment(descending: FloatArray) -> FloatArray:
    """The moment estimator of Dekkers, Einmahl and de Haan: Hill's, plus a term that estimates min(xi, 0).

    Parameters
    ----------
    descending : ndarray
        Positive values, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The estimates for k = 1, ..., n - 1, along the last axis. One that is not defined is NaN.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.parents.pareto(4).rvs(1000, rng=0))[::-1]  # xi = 0.25
    >>> evt.tail.paths.moment(top)[[99, 499]].round(2).tolist()  # k = 100 and 500
    [0.19, 0.23]
    """
    m1, m2 = log_moments(descending, 2)
    return m1 + 1 - 1 / (2 * (1 - m1**2 / m2))


@nan_where_undefined
def pickands(descending: FloatArray) -> FloatArray:
    """Pickands' estimator, from the r-th, 2r-th and 4r-th largest values, where r is k / 4 rounded down.

    Parameters
    ----------
    descending : ndarray
        Values of any sign, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The estimates for k = 1, ..., n - 1, along the last axis. One that is not defined is NaN.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.parents.pareto(4).rvs(1000, rng=0))[::-1]  # xi = 0.25
    >>> evt.tail.paths.pickands(top)[[99, 499]].round(2).tolist()  # k = 100 and 500; its variance is large
    [0.84, 0.12]
    """
    r = np.arange(1, descending.shape[-1]) // 4
    top, middle, bottom = (descending[..., times * r - 1] for times in (1, 2, 4))
    return np.log2((top - middle) / (middle - bottom))


@nan_where_undefined
def zipf(descending: FloatArray) -> FloatArray:
    """The Zipf estimator of xi > 0: the least-squares slope of the Pareto quantile plot.

    Parameters
    ----------
    descending : ndarray
        Positive values, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The estimates for k = 1, ..., n - 1, along the last axis. One that is not defined is NaN.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.parents.pareto(4).rvs(1000, rng=0))[::-1]  # xi = 0.25
    >>> evt.tail.paths.zipf(top)[[99, 499]].round(2).tolist()  # k = 100 and 500
    [0.26, 0.25]
    """
    logs = np.log(descending[..., :-1] / descending[..., :1])
    return _slope(-np.log(ranks(logs)), logs)


@nan_where_undefined
def log_uh(descending: FloatArray) -> FloatArray:
    """The heights in the generalised quantile plot: the logarithm of the threshold times Hill's estimate.

    Parameters
    ----------
    descending : ndarray
        Positive values, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The heights for k = 1, ..., n - 1, along the last axis.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> evt.tail.paths.log_uh(np.exp([4.0, 3.0, 1.0, 0.0])).round(2).tolist()
    [3.0, 1.92, 0.98]
    """
    return np.log(descending[..., 1:]) + np.log(hill(descending))


@nan_where_undefined
def generalized_hill(descending: FloatArray) -> FloatArray:
    """Hill's formula applied to the generalised quantile plot. It needs k <= n - 2.

    Parameters
    ----------
    descending : ndarray
        Positive values, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The estimates for k = 1, ..., n - 1, along the last axis. One that is not defined is NaN.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.parents.pareto(4).rvs(1000, rng=0))[::-1]  # xi = 0.25
    >>> evt.tail.paths.generalized_hill(top)[[99, 499]].round(2).tolist()  # k = 100 and 500
    [0.21, 0.24]
    """
    heights = log_uh(descending)
    following = np.roll(heights, -1, axis=-1)
    following[..., -1] = np.nan
    return running_mean(heights) - following


@nan_where_undefined
def generalized_zipf(descending: FloatArray) -> FloatArray:
    """The least-squares slope of the generalised quantile plot.

    Parameters
    ----------
    descending : ndarray
        Positive values, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The estimates for k = 1, ..., n - 1, along the last axis. One that is not defined is NaN.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.parents.pareto(4).rvs(1000, rng=0))[::-1]  # xi = 0.25
    >>> evt.tail.paths.generalized_zipf(top)[[99, 499]].round(2).tolist()  # k = 100 and 500
    [0.22, 0.25]
    """
    heights = log_uh(descending)
    return _slope(-np.log(ranks(heights) + 1), heights)


def survival_integral(descending: FloatArray, power: float) -> FloatArray:
    """The integral of a power of the empirical survival function of the k excesses.

    Parameters
    ----------
    descending : ndarray
        Values of any sign, largest first along the last axis. Other axes hold further samples.
    power : float
        The power. With 1, the integral is the mean excess.

    Returns
    -------
    ndarray
        The integrals for k = 1, ..., n - 1, along the last axis.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> evt.tail.paths.survival_integral(np.array([9.0, 5.0, 4.0]), 1).tolist()
    [4.0, 3.0]
    """
    gaps = descending[..., :-1] - descending[..., 1:]
    weights = ranks(gaps) ** power
    terms = weights * gaps
    return gaps + (np.cumsum(terms, axis=-1) - terms) / weights  # so that equal excesses give their value exactly


@nan_where_undefined
def pwm(descending: FloatArray) -> FloatArray:
    """The estimate of xi by probability-weighted moments of the k excesses, as in `fit_gpd(method="pwm")`.

    Parameters
    ----------
    descending : ndarray
        Values of any sign, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The estimates for k = 1, ..., n - 1, along the last axis. One that is not defined is NaN.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.parents.pareto(4).rvs(1000, rng=0))[::-1]  # xi = 0.25
    >>> evt.tail.paths.pwm(top)[[99, 499]].round(2).tolist()  # k = 100 and 500
    [0.19, 0.23]
    """
    mean, second = (survival_integral(descending, power) for power in (1, 2))
    return 1 + (mean / ranks(mean) - second) / (mean - second)


@nan_where_undefined
def generalized_pwm(descending: FloatArray) -> FloatArray:
    """The estimate of xi by generalised probability-weighted moments, as in `fit_gpd(method="gpwm")`.

    Parameters
    ----------
    descending : ndarray
        Values of any sign, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The estimates for k = 1, ..., n - 1, along the last axis. One that is not defined is NaN.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.parents.pareto(4).rvs(1000, rng=0))[::-1]  # xi = 0.25
    >>> evt.tail.paths.generalized_pwm(top)[[99, 499]].round(2).tolist()  # k = 100 and 500
    [0.17, 0.2]
    """
    return gpwm.gpd_shape(*(survival_integral(descending, power) for power in gpwm.GPD_POWERS))


@nan_where_undefined
def fraga_alves(descending: FloatArray, k: ArrayLike, k0: int) -> FloatArray:
    """Fraga Alves' estimator: Hill's, from the k0 largest excesses over the (k+1)-th largest value.

    Parameters
    ----------
    descending : ndarray
        Values of any sign, largest first along the last axis. Other axes hold further samples.
    k : int or list of int
        The number of values above the threshold. Each must be larger than `k0`.
    k0 : int
        The second level.

    Returns
    -------
    ndarray
        The estimates for the given k only, along the last axis.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.parents.pareto(1).rvs(1000, rng=0))[::-1]  # xi = 1
    >>> evt.tail.paths.fraga_alves(top, [500, 900], 50).round(2).tolist()
    [1.2, 1.16]
    """
    excesses = descending[..., None, : k0 + 1] - descending[..., np.atleast_1d(k), None]
    return np.log(excesses[..., :-1] / excesses[..., -1:]).mean(axis=-1)


def default_k0(k: ArrayLike) -> np.ndarray:
    """Fraga Alves' second level: k to the power 2/3, which grows at the best rate for xi = 1.

    Parameters
    ----------
    k : int or ndarray
        The number of values above the threshold.

    Returns
    -------
    ndarray of int
        The level for each k, rounded down.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.tail.paths.default_k0([100, 1000]).tolist()
    [21, 100]
    """
    return (np.cbrt(k) ** 2 + 1e-9).astype(np.intp)


@nan_where_undefined
def variance(method: VarianceMethod, xi: ArrayLike) -> FloatArray:
    """The limit of k times the variance of an estimator of xi.

    Parameters
    ----------
    method : str
        A name in `BY_NAME` ("hill", "moment", "pickands", "zipf", "generalized_hill", "generalized_zipf", "pwm" or
        "gpwm"), or "gpd". The formulas are in the table of `evtlab.tail.methods`.
    xi : float or array_like
        The true index.

    Returns
    -------
    ndarray
        The limit at each xi. It is NaN where the estimator is not asymptotically normal.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.tail.paths.variance("hill", [-0.5, 0.5]).tolist()
    [nan, 0.25]
    >>> evt.tail.paths.variance("moment", [-0.5, 0.5]).round(2).tolist()
    [1.8, 1.25]
    """
    return VARIANCES[method](np.asarray(xi, dtype=float))
