"""Hill's estimator of xi > 0, Weissman's quantile, and the k that balances Hill's bias against its variance."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainccinv, gammaincinv

from ..support.inputs import FloatArray, Floats, IntArray, normal_quantile, number, numbers, plain, whole_number


def hill_path(descending: FloatArray) -> FloatArray:
    """Hill's estimate for every k: the mean log-excess over the (k+1)-th largest value.

    Parameters
    ----------
    descending : ndarray
        Positive values, largest first along the last axis. Other axes hold further samples.

    Returns
    -------
    ndarray
        The estimates for k = 1, ..., n - 1, along the last axis.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> evt.tail.hill.hill_path(np.exp([4.0, 3.0, 1.0, 0.0])).round(2).tolist()
    [1.0, 2.5, 2.67]
    """
    logs = descending / descending[..., :1]  # relative to the largest, so that ties give exactly 0
    np.log(logs, out=logs)
    path = np.cumsum(logs[..., :-1], axis=-1)
    path /= np.arange(1.0, logs.shape[-1])  # the mean of the k largest logs
    path -= logs[..., 1:]  # less the log of the threshold
    return path


def hill_interval(xi: FloatArray, k: IntArray, confidence_level: float) -> tuple[FloatArray, FloatArray]:
    """Limits for xi around Hill's estimate H_k.

    They are exact for a Pareto tail, where k H_k / xi has the gamma law of shape k. They ignore the bias.

    Parameters
    ----------
    xi : float or ndarray
        Hill's estimate at each k.
    k : int or ndarray
        The number of values above the threshold.
    confidence_level : float
        The probability with which the limits should cover the true value.

    Returns
    -------
    low, high : ndarray
        The limits at each k.

    Examples
    --------
    >>> import evtlab as evt
    >>> low, high = evt.tail.hill.hill_interval(0.5, 100, 0.95)
    >>> print(f"{low:.3f} to {high:.3f}")
    0.415 to 0.615
    """
    tail = (1 - confidence_level) / 2
    return k * xi / gammainccinv(k, tail), k * xi / gammaincinv(k, tail)


def weissman(
    threshold: FloatArray, xi: FloatArray, k: IntArray, n: int, p: float, confidence_level: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Weissman's estimate of the level exceeded with probability p, and its limits.

    With the distance d = k / (n p)::

        level = threshold * d**xi
        Var(log level) = xi**2 * (1 + log(d)**2) / k

    Parameters
    ----------
    threshold : float or ndarray
        The (k+1)-th largest value.
    xi : float or ndarray
        Hill's estimate at each k.
    k : int or ndarray
        The number of values above the threshold.
    n : int
        The size of the sample.
    p : float
        The probability that one observation exceeds the level.
    confidence_level : float
        The probability with which the limits should cover the true value.

    Returns
    -------
    level, low, high : ndarray
        The estimate and its limits at each k.

    Examples
    --------
    >>> import evtlab as evt
    >>> level, low, high = evt.tail.hill.weissman(10.0, 0.5, k=100, n=1000, p=0.001, confidence_level=0.95)
    >>> print(f"{level:.0f}, from {low:.0f} to {high:.0f}")
    100, from 63 to 159
    """
    log_d = np.log(k / n) - np.log(p)
    margin = normal_quantile(confidence_level) * xi * np.sqrt((1 + log_d**2) / k)
    with np.errstate(over="ignore"):
        level, low, high = (threshold * np.exp(xi * log_d + shift) for shift in (0, -margin, margin))
    return level, low, high


def hill_bias(k: ArrayLike, n: float, *, xi: float, rho: float, beta: float) -> Floats:
    """The asymptotic bias of Hill's estimate.

    It is::

        A(n / k) / (1 - rho),    where A(t) = xi * beta * t**rho

    Parameters
    ----------
    k : int or ndarray
        The number of values above the threshold.
    n : int
        The size of the sample.
    xi : float
        The extreme value index, above 0.
    rho : float
        The second-order index of log U, below 0. It is ignored if `beta` is 0.
    beta : float
        The size of the second-order term. It is 0 for an exact Pareto law.

    Returns
    -------
    float or ndarray
        The bias at each k.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.hill_bias([40, 400], 1000, xi=0.5, rho=-1, beta=1).round(3).tolist()
    [0.01, 0.1]
    """
    n = number(n, "n", above=1)
    xi = number(xi, "xi", above=0)
    beta = number(beta, "beta")
    k = numbers(k, "k", above=0, below=n)
    if beta == 0:  # an exact Pareto law, whose rho is -inf
        return plain(np.zeros_like(k))
    rho = number(rho, "rho", below=0)
    return plain(xi * beta * (n / k) ** rho / (1 - rho))


def hill_amse(k: ArrayLike, n: float, *, xi: float, rho: float, beta: float) -> Floats:
    """The asymptotic mean squared error (AMSE) of Hill's estimate.

    It is the squared bias plus the variance::

        hill_bias(k, n)**2 + xi**2 / k

    Parameters
    ----------
    k : int or ndarray
        The number of values above the threshold.
    n : int
        The size of the sample.
    xi : float
        The extreme value index, above 0.
    rho : float
        The second-order index of log U, below 0. It is ignored if `beta` is 0.
    beta : float
        The size of the second-order term. It is 0 for an exact Pareto law.

    Returns
    -------
    float or ndarray
        The AMSE at each k.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.hill_amse([20, 125, 500], 1000, xi=0.5, rho=-1, beta=1).round(4).tolist()
    [0.0125, 0.003, 0.0161]
    """
    return plain(hill_bias(k, n, xi=xi, rho=rho, beta=beta) ** 2 + xi**2 / np.asarray(k))


def hill_best_k(n: int, *, rho: float, beta: float) -> int:
    """The k that minimises the asymptotic mean squared error of Hill's estimate. It does not depend on xi.

    Parameters
    ----------
    n : int
        The size of the sample.
    rho : float
        The second-order index of log U, below 0. It is ignored if `beta` is 0.
    beta : float
        The size of the second-order term. It is 0 for an exact Pareto law.

    Returns
    -------
    int
        The optimal k, rounded down and kept within 2, ..., n - 1.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.hill_best_k(1000, rho=-1, beta=1)
    125
    """
    n = whole_number(n, "n", 3)
    beta = number(beta, "beta")
    if beta == 0:
        return n - 1
    rho = number(rho, "rho", below=0)
    log_k = (2 * np.log((1 - rho) / abs(beta)) - np.log(-2 * rho) - 2 * rho * np.log(n)) / (1 - 2 * rho)
    return int(np.clip(np.exp(min(log_k, np.log(n))), 2, n - 1))
