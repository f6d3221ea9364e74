"""De Valk and Cai's estimator of the log-generalised Weibull tail, from the way Hill's estimate drifts with k.

The formulas are those of de Valk's EVTools package, with one k for both index and scale. They use k values in all,
so the threshold is the k-th largest value and not the (k+1)-th. The arrays are laid out as in `log_gw`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma

from ..laws.boxcox import TINY, expand, expand_derivatives
from ..support.inputs import FloatArray, IntArray
from ..support.progress import progress
from .paths import nan_where_undefined, ranks, running_mean


class DeValkCaiTail(NamedTuple):
    """The fitted tail at each k, as `fit` returns it.

    Parameters
    ----------
    k : ndarray
        The numbers of values used, with the threshold.
    t : ndarray
        The mean of the k-th largest of n exponential variables.
    log_threshold : ndarray
        The logarithm of the k-th largest value.
    theta : ndarray
        The index of the tail.
    scale : ndarray
        The scale of the model, in the units of the logarithms.
    hill : ndarray
        Hill's estimate from the k - 1 values above the threshold.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> x = evt.parents.lognormal(5).rvs(5000, rng=0)
    >>> tail = evt.tail.de_valk_cai.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
    >>> tail.t.round(2).tolist(), tail.scale.round(2).tolist()
    ([3.22, 2.3], [1.52, 1.37])
    """

    k: FloatArray
    t: FloatArray
    log_threshold: FloatArray
    theta: FloatArray
    scale: FloatArray
    hill: FloatArray

    @nan_where_undefined
    def log_level(self, p: ArrayLike) -> FloatArray:
        """The logarithm of the level exceeded with probability p.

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
        >>> tail = evt.tail.de_valk_cai.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
        >>> tail.log_level(1e-6).round(2).tolist()  # the true value is 9.75
        [9.57, 9.77]
        """
        return self.log_threshold + self.scale * expand(self.theta, np.log(-np.log(p) / self.t))

    @nan_where_undefined
    def error(self, p: ArrayLike) -> FloatArray:
        """The standard error of `log_level`: those of the scale, theta and the threshold, taken as independent.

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
        >>> tail = evt.tail.de_valk_cai.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
        >>> tail.error(1e-6).round(2).tolist()
        [0.54, 0.39]
        """
        log_r = np.log(-np.log(p) / self.t)
        by_scale, by_theta = expand(self.theta, log_r), expand_derivatives(self.theta, log_r)[0]
        return np.sqrt((self.scale**2 * (by_scale**2 + (self.t * by_theta) ** 2) + self.hill**2) / self.k)


def fit(logs: FloatArray, n: float, k: ArrayLike) -> DeValkCaiTail:
    """Fit a log-generalised Weibull tail to the k largest of n positive values, for each k.

    Ties for the largest value make Hill's first estimates 0. The least positive one up to k - 1 takes their place.

    Parameters
    ----------
    logs : ndarray
        The logarithms of the largest values, largest first along the last axis. Other axes hold further samples.
    n : float
        The size of the whole sample.
    k : int or list of int
        The numbers of values used, with the threshold, each at least 3.

    Returns
    -------
    DeValkCaiTail
        The fits.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> x = evt.parents.lognormal(5).rvs(5000, rng=0)
    >>> tail = evt.tail.de_valk_cai.fit(np.log(np.sort(x)[::-1]), x.size, [200, 500])
    >>> tail.theta.round(2).tolist()  # it tends to 0.5 for a lognormal law
    [0.32, 0.38]
    """
    ks = np.atleast_1d(k)
    top = logs[..., : ks.max()] - logs[..., :1]
    depths = digamma(n + 1) - digamma(ranks(top))
    hill = running_mean(top[..., :-1]) - top[..., 1:]
    with np.errstate(all="ignore"):
        positive = np.where(hill > 0, hill, np.nan)
        least = np.fmin.accumulate(positive, axis=-1)[..., ks - 2]
        heights = np.log(positive)
        mean_height = (np.nancumsum(heights, axis=-1) / ranks(hill))[..., ks - 3]
        mean_height += running_mean(np.isnan(heights).astype(float))[..., ks - 3] * np.log(least)
        run = running_mean(np.log(depths[1:]))[ks - 3] - np.log(depths[ks - 1])
        theta = 1 + (mean_height - heights[..., ks - 2]) / run
        scale = hill[..., ks - 2] / _mean_rise(theta, np.log(depths), ks)
    return DeValkCaiTail(ks, depths[ks - 1], logs[..., ks - 1], theta, scale, hill[..., ks - 2])


def _mean_rise(theta: FloatArray, log_depths: FloatArray, ks: IntArray) -> FloatArray:
    """The mean of h_theta(depth_i / depth_k) over i < k. Each k has its own theta, so no running sum gives it."""
    theta = np.where(theta == 0, TINY, theta)
    sums = np.empty(theta.shape)
    for column, k in enumerate(progress(ks, "Fitting each k")):
        sums[..., column] = np.expm1(theta[..., column, None] * (log_depths[: k - 1] - log_depths[k - 1])).sum(axis=-1)
    return sums / (theta * (ks - 1))


Fit = DeValkCaiTail  # its name in the first release
