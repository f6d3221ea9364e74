"""Maximum likelihood for the GEV: the highest local maximum with xi > -1.

The likelihood has no global maximum. It is unbounded for xi < -1, and again for very large xi as the lower
endpoint nears the smallest value.
"""

from functools import partial

import numpy as np

from ..laws.boxcox import contract, expand
from ..laws.distributions import GEV
from ..support.inputs import FloatArray, IntArray
from . import pwm, scan
from .likelihood import LOC, LOG_SCALE, XI, loglik_derivatives
from .newton import Derivatives, Optimum, keep_best, maximise


def gev_mle(ascending: FloatArray, xi: float | None = None) -> FloatArray:
    """Columns loc, scale, xi and log-likelihood for each sorted, non-constant row; NaN where no maximum exists."""
    n = ascending.shape[1]
    centre, spread = ascending[:, n // 2], ascending[:, -1] - ascending[:, 0]
    z = (ascending - centre[:, None]) / spread[:, None]  # from here on the units play no part
    best = _climb(z, _start(z, xi), free_xi=xi is None)

    doubtful = scan.doubtful(best, best.point[:, XI], n) if xi is None else ~best.ok
    if (rows := np.flatnonzero(doubtful)).size:
        owners, starts = scan.peaks(partial(_gumbel_profile, xi=xi), z[rows])
        keep_best(best, rows[owners], _climb(z[rows[owners]], starts, free_xi=xi is None))

    loc, log_scale, shape = np.where(best.ok[:, None], best.point, np.nan).T
    loglik = np.where(best.ok, best.value, np.nan) - n * np.log(spread)
    return np.array([centre + spread * loc, spread * np.exp(log_scale), shape, loglik]).T


def _climb(z: FloatArray, start: FloatArray, *, free_xi: bool) -> Optimum:
    def objective(rows: IntArray, theta: FloatArray) -> Derivatives:
        return loglik_derivatives(GEV, z if rows.size == len(z) else z[rows], theta)

    return maximise(objective, start) if free_xi else maximise(objective, start, free=[LOC, LOG_SCALE], max_steps=400)


def _start(z: FloatArray, xi: float | None) -> FloatArray:
    """The PWM estimate, with its scale widened until no observation is near or beyond an endpoint."""
    moments = pwm.gev_moments(z)
    shape = pwm.rough_gev_shape(moments).clip(-0.7, 0.9) if xi is None else np.full(len(z), xi)
    loc, scale = pwm.gev_loc_scale(moments, np.minimum(shape, 0.9))
    far = np.log(z.shape[1]) + 2
    scale = np.maximum(scale, (z[:, 0] - loc) / expand(shape, -np.log(far + 2)))
    scale = np.where(shape < 0, np.maximum(scale, (z[:, -1] - loc) / expand(shape, far)), scale)
    return np.array([loc, np.log(scale), shape]).T


def _gumbel_profile(z: FloatArray, u: FloatArray, xi: float | None) -> tuple[FloatArray, FloatArray]:
    """The best GEV with a given endpoint (and shape, if that is fixed), for rows of range 1.

    With w = z - min z, the values v = log(1 + theta w) / theta are Gumbel, and xi is theta times their scale.
    """
    theta = np.expm1(u)
    v = contract(theta[:, None], z - z[:, :1])
    mean = v.mean(axis=1)
    scale = _gumbel_scale(v, mean) if xi is None else xi / theta
    loc = -scale * np.log(np.exp(v / -scale[:, None]).mean(axis=1))
    height = -z.shape[1] * (np.log(scale) + (mean - loc) / scale + 1 + theta * mean)
    shape = theta * scale if xi is None else np.full_like(scale, xi)
    return height, np.stack([z[:, 0] + expand(theta, loc), np.log(scale) + theta * loc, shape], axis=1)


def _gumbel_scale(v: FloatArray, mean: FloatArray) -> FloatArray:
    """Newton on Gumbel's equation scale = mean - weighted mean, whose root is unique. Each row's minimum is 0."""
    scale = mean / 2
    for _ in range(30):
        weight = np.exp(v / -scale[:, None])
        total = weight.sum(axis=1)
        first = np.vecdot(weight, v) / total
        variance = np.vecdot(weight * v, v) / total - first**2
        change = (mean - first - scale) / (1 + variance / scale**2)
        if np.all(np.abs(change) < 1e-7 * scale):
            break
        scale = scale + np.maximum(change, -scale / 2)
    return scale
