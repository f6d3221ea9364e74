"""The double bootstrap of Danielsson, de Haan, Peng and de Vries (2001), which chooses k for Hill's estimator.

The contrast M_2 - 2 M_1**2 of the log-excess moments tends to 0, so its mean squared error can be estimated without
knowing xi. Its optimal k is a known multiple of Hill's. We find that k in resamples of two sizes, and extrapolate.
"""

import numpy as np

from ..support.inputs import FloatArray, Seed, generator
from ..support.progress import progress
from .paths import log_moments

POWER = 0.9  # the larger resamples have n**POWER values
BATCH = 20_000  # about this many values are resampled at once


def resample_sizes(n: int) -> tuple[int, int]:
    """The two sizes of resample. With n, they are nearly a geometric sequence.

    Parameters
    ----------
    n : int
        The number of positive values.

    Returns
    -------
    n1, n2 : int
        n**0.9 and n1**2 / n, each rounded down.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.tail.double_bootstrap.resample_sizes(5000)
    (2133, 909)
    """
    n1 = int(n**POWER)
    return n1, n1**2 // n


def mean_squared_contrast(descending: FloatArray, size: int, n_resamples: int, rng: Seed = None) -> FloatArray:
    """The mean of (M_2 - 2 M_1**2)**2 over resamples, which are drawn with replacement.

    Parameters
    ----------
    descending : ndarray
        One sample of positive values, largest first.
    size : int
        The number of values in a resample.
    n_resamples : int
        The number of resamples.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.

    Returns
    -------
    ndarray
        The mean for k = 1, ..., size - 1.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.datasets.load("danish"))[::-1]
    >>> evt.tail.double_bootstrap.mean_squared_contrast(top, 1000, n_resamples=50, rng=0).shape
    (999,)
    """
    rng = generator(rng)
    per_batch = max(1, BATCH // size)
    total = np.zeros(size - 1)
    for done in progress(range(0, n_resamples, per_batch), "Resampling"):
        places = rng.integers(descending.size, size=(min(per_batch, n_resamples - done), size))
        m1, m2 = log_moments(descending[np.sort(places)], 2)
        total += np.sum((m2 - 2 * m1**2) ** 2, axis=0)
    return total / n_resamples


def minimisers(descending: FloatArray, n_resamples: int, rng: Seed = None) -> tuple[int, int]:
    """The k with the least mean squared contrast, for each of the two sizes of resample.

    Parameters
    ----------
    descending : ndarray
        One sample of positive values, largest first.
    n_resamples : int
        The number of resamples of each size.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.

    Returns
    -------
    k1, k2 : int
        That k for the larger resamples, and for the smaller.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> top = np.sort(evt.datasets.load("danish"))[::-1]
    >>> k1, k2 = evt.tail.double_bootstrap.minimisers(top, n_resamples=200, rng=0)
    >>> k1 > k2
    True
    """
    rng = generator(rng)
    n1, n2 = resample_sizes(descending.size)
    k1 = mean_squared_contrast(descending, n1, n_resamples, rng).argmin() + 1
    k2 = mean_squared_contrast(descending, n2, n_resamples, rng).argmin() + 1
    return int(k1), int(k2)


def extrapolate(k1: int, k2: int, n: int) -> int:
    """Hill's optimal k in the whole sample, from the two minimisers.

    Parameters
    ----------
    k1, k2 : int
        The result of `minimisers`.
    n : int
        The number of positive values.

    Returns
    -------
    int
        The estimate of the optimal k, rounded down and kept within 2, ..., n - 1.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.tail.double_bootstrap.extrapolate(330, 190, n=5000)
    449
    """
    n1, _ = resample_sizes(n)
    rho = np.log(k1) / (2 * np.log(k1 / n1))
    for_the_contrast = k1**2 / k2
    for_hill = for_the_contrast * (-rho / (1 - rho)) ** (2 / (1 - 2 * rho))
    return int(np.clip(for_hill, 2, n - 1))
