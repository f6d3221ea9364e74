"""The log-generalised Weibull tail, and the estimator of Albert, Dutfoy, Gardes and Girard.

V(y) is the logarithm of the level exceeded with probability exp(-y). Beyond t = log(n / k) the model is
V(r t) = V(t) + scale * h_theta(r). The last axis of `logs` holds the logarithms of a sample's top values, sorted
downwards, and every result has one entry there for each k. An estimate that is not defined is NaN.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..estimation.scan import chunks
from ..laws.boxcox import expand, expand_derivatives
from ..support.inputs import FloatArray
from ..support.progress import progress
from .paths import log_moments, nan_where_undefined

LOWEST, HIGHEST = -200.0, 1.0  # the range of theta_minus
_STEP = 1e-4  # of the central difference in theta_minus
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def moments(t: ArrayLike, z: ArrayLike, order: int) -> FloatArray:
    """The moments m_1, ..., m_order that the log-excesses of the logarithms have in the model.

    For a standard exponential E::

        m_b = mean of h(z, 1 + E / t)**b

    With w = log(1 + E / t), and by parts, this is the integral of a smooth function of w::

        b * h**(b - 1) * exp(z * w - t * expm1(w))

    Parameters
    ----------
    t : float or array_like
        The depth of the threshold, log(n / k).
    z : float or array_like
        The shape of the function h. It broadcasts with `t`.
    order : int
        The highest power.

    Returns
    -------
    ndarray
        The moments, along a new first axis.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.tail.log_gw.moments(2.0, 1.0, 3).round(3).tolist()
    [0.5, 0.5, 0.75]
    """
    t, z = np.broadcast_arrays(np.asarray(t, dtype=float), np.asarray(z, dtype=float))
    all_t, all_z = t.reshape(-1, 1), z.reshape(-1, 1)
    found = np.empty((order, t.size))
    for part in chunks(t.size, _NODES.size):
        depth, shape = all_t[part], all_z[part]
        half = np.minimum(np.log1p(80 / depth), 40 / np.maximum(-shape, 1e-9)) / 2
        w = half * (1 + _NODES)
        h = expand(shape, w)
        term = half * np.exp(shape * w - depth * np.expm1(w))
        for b in range(1, order + 1):
            found[b - 1, part] = b * (term @ _WEIGHTS)
            term = term * h
    return found.reshape(order, *t.shape)


def psi(t: ArrayLike, z: ArrayLike) -> FloatArray:
    """The square of the first of the `moments` over the second.

    Parameters
    ----------
    t : float or array_like
        The depth of the threshold, log(n / k).
    z : float or array_like
        The shape of the function h. It broadcasts with `t`.

    Returns
    -------
    ndarray
        The ratio. It falls from 1 at z = -inf to 1/2 at z = 1.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.tail.log_gw.psi(2.0, [-10, 0, 1]).round(3).tolist()
    [0.915, 0.619, 0.5]
    """
    m1, m2 = moments(t, z, 2)
    return m1**2 / m2


@nan_where_undefined
def inverse_psi(t: ArrayLike, ratio: ArrayLike) -> FloatArray:
    """The z at which `psi(t, z)` equals a given ratio.

    1 / (1 - psi) is close to the line 2 + 2 (1 - z) / t, so a search on that scale needs only a few steps.

    Parameters
    ----------
    t : float or array_like
        The depth of the threshold, log(n / k).
    ratio : float or array_like
        The value of psi. It broadcasts with `t`.

    Returns
    -------
    ndarray
        z. It is `HIGHEST` if the ratio is at most 1/2, and NaN if z would be below `LOWEST`.

    Examples
    --------
    >>> import evtlab as evt
    >>> ratio = evt.tail.log_gw.psi(2.0, -0.5)
    >>> round(float(evt.tail.log_gw.inverse_psi(2.0, ratio)), 3)
    -0.5
    """
    from scipy.optimize.elementwise import find_root  # slow to import

    found = find_root(
        lambda z, depth, target: 1 / (1 - psi(depth, z)) - target,
        (LOWEST, HIGHEST),
        args=(t, 1 / (1 - np.asarray(ratio))),
        tolerances={"xatol": 1e-10, "xrtol": 1e-10},
    )
    return np.where(np.less_equal(ratio, 0.5 + 1e-12), HIGHEST, np.where(found.success, found.x, np.nan))


class LogGWTail(NamedTuple):
    """The fitted tail at each k, as `fit` returns it.

    Parameters
    ----------
    k : ndarray
        The numbers of values above the threshold.
    t : ndarray
        The depth of the threshold, log(n / k).
    log_threshold : ndarray
        The logarithm of the (k+1)-th largest value.
    theta_plus : ndarray
        The estimate of the positive part of the index theta.
    theta_minus : ndarray
        The estimate of its negative part. The property `theta` is the sum of the two.
    scale : ndarray
        The scale of the model, in the units of the logarithms.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> x = evt.parents.lognormal(5).rvs(5000, rng=0)
    >>> tail = evt.tail.log_gw.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
    >>> tail.theta_plus.round(2).tolist(), tail.theta_minus.round(2).tolist()
    ([0.23, 0.23], [0.14, 0.04])
    """

    k: FloatArray
    t: FloatArray
    log_threshold: FloatArray
    theta_plus: FloatArray
    theta_minus: FloatArray
    scale: FloatArray

    @property
    def theta(self) -> FloatArray:
        """The index of the tail."""
        return self.theta_plus + self.theta_minus

    @nan_where_undefined
    def log_level(self, p: ArrayLike) -> FloatArray:
        """The logarithm of the level exceeded with probability p. The level itself can overflow.

        Parameters
        ----------
        p : float
            The probability that one observation exceeds the level.

        Returns
        -------
        ndarray
            The logarithm at each k.

        Examples
        --------
        >>> import evtlab as evt
        >>> import numpy as np
        >>> x = evt.parents.lognormal(5).rvs(5000, rng=0)
        >>> tail = evt.tail.log_gw.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
        >>> tail.log_level(1e-6).round(2).tolist()  # the true value is 9.75
        [9.68, 9.51]
        """
        return self.log_threshold + self.scale * expand(self.theta, np.log(-np.log(p) / self.t))

    @nan_where_undefined
    def asymptotic_error(self, p: ArrayLike) -> FloatArray:
        """The standard error of `log_level` as t tends to infinity, when only the error of theta counts.

        Parameters
        ----------
        p : float
            The probability that one observation exceeds the level.

        Returns
        -------
        ndarray
            The standard error at each k.

        Examples
        --------
        >>> import evtlab as evt
        >>> import numpy as np
        >>> x = evt.parents.lognormal(5).rvs(5000, rng=0)
        >>> tail = evt.tail.log_gw.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
        >>> tail.asymptotic_error(1e-6).round(2).tolist()
        [0.53, 0.32]
        """
        by_theta = expand_derivatives(self.theta, np.log(-np.log(p) / self.t))[0]
        return self.scale * self.t * by_theta / np.sqrt(self.k)

    @nan_where_undefined
    def error(self, p: ArrayLike) -> FloatArray:
        """The standard error of `log_level` at the actual t, by the delta method on M_1, M_2 and the threshold.

        Parameters
        ----------
        p : float
            The probability that one observation exceeds the level.

        Returns
        -------
        ndarray
            The standard error at each k.

        Examples
        --------
        >>> import evtlab as evt
        >>> import numpy as np
        >>> x = evt.parents.lognormal(5).rvs(5000, rng=0)
        >>> tail = evt.tail.log_gw.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
        >>> tail.error(1e-6).round(2).tolist()
        [0.53, 0.35]
        """
        log_r = np.log(-np.log(p) / self.t)
        by_scale, by_theta = expand(self.theta, log_r), expand_derivatives(self.theta, log_r)[0]
        m1, m2, m3, m4 = moments(self.t, self.theta_minus, 4)
        above, below = (moments(self.t, self.theta_minus + step, 2) for step in (_STEP, -_STEP))
        slope1, slope2 = np.log(above / below) / (2 * _STEP)
        by_ratio = (by_theta - by_scale * slope1) / (2 * slope1 - slope2)
        by_m1 = by_scale + self.theta_plus * by_theta + 2 * by_ratio
        variance = (
            by_m1**2 * (m2 / m1**2 - 1)
            - 2 * by_m1 * by_ratio * (m3 / (m1 * m2) - 1)
            + by_ratio**2 * (m4 / m2**2 - 1)
            + np.exp(2 * (self.theta - 1) * log_r) / self.t**2
        )
        return self.scale * np.sqrt(variance / self.k)


def fit(logs: FloatArray, n: float, k: ArrayLike) -> LogGWTail:
    """Fit a log-generalised Weibull tail to the k largest of n values, for each k.

    Parameters
    ----------
    logs : ndarray
        The logarithms of the largest values, largest first along the last axis. Other axes hold further samples.
    n : float
        The size of the whole sample.
    k : int or list of int
        The numbers of values above the threshold, each at least 2.

    Returns
    -------
    LogGWTail
        The fits. They are NaN where the threshold is at most 1, or ties leave no fit.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> x = evt.parents.lognormal(5).rvs(5000, rng=0)
    >>> tail = evt.tail.log_gw.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
    >>> tail.theta.round(2).tolist()  # it tends to 0.5 for a lognormal law
    [0.37, 0.26]
    """
    ks = np.atleast_1d(k)
    t = np.log(n / ks)
    top = logs[..., : ks.max() + 1]
    with np.errstate(all="ignore"):
        m1, m2 = (m[..., ks - 1] for m in log_moments(np.where(top > 0, top, np.nan), 2))
        ratio = m1**2 / m2
        parts = progress(list(chunks(ks.size, 4)), "Fitting each k")
        theta_minus = np.concatenate([inverse_psi(t[part], ratio[..., part]) for part in parts], axis=-1)
    scale = top[..., ks] * m1 / moments(t, theta_minus, 1)[0]
    return LogGWTail(ks, t, top[..., ks], m1 / moments(t, 0, 1)[0], theta_minus, scale)


Fit = LogGWTail  # its name in the first release
