"""Chapter 10: the default intervals of several GPD fits, in one search, which takes far less time than one for each.

A search takes samples of one size, so the shorter ones are filled up with excesses of 0. Such an excess adds
-log(scale) to the log-likelihood, which is taken off again. It does not move with the parameters, so r* ignores it.
"""

import numpy as np
from scipy.special import ndtri

from ..estimation.intervals.modified import modified_limits
from ..estimation.intervals.quantities import Quantities
from ..estimation.intervals.standardised import Standardised
from ..estimation.likelihood import LOG_SCALE, Derivatives
from ..fitting.peaks import GPDFit
from ..support.inputs import FloatArray, IntArray

REACH = ndtri([[0.025], [0.975]])


class _Filled(Standardised):
    def loglik(self, rows: IntArray, theta: FloatArray) -> Derivatives:
        value, gradient, hessian = super().loglik(rows, theta)
        added = np.sum(self.z[rows] == 0, axis=1)  # a real excess is positive
        gradient[:, LOG_SCALE] += added
        return value + added * theta[:, LOG_SCALE], gradient, hessian


def default_intervals(fits: list[GPDFit], period: float) -> FloatArray:
    """Rows low and high: `fit.return_level_interval(period)` for each likelihood fit to an upper tail."""
    each = [fit.standardised for fit in fits]
    longest = max(one.n for one in each)
    z = np.vstack([np.pad(one.z[0], (longest - one.n, 0)) for one in each])
    together = _Filled(each[0].family, z, np.array([fit.xi for fit in fits]), "mle", None)
    levels = Quantities("level", np.array([np.log(fit.rate_per_year * period) for fit in fits]))
    twice = np.tile(np.arange(len(fits)), 2)
    limits = modified_limits(together.take(twice), levels.take(twice), REACH.repeat(len(fits))).reshape(2, -1)
    estimates = levels.derivatives(together.theta)[0]
    of_rate = [one.rate_variance(levels)[0, i] for i, one in enumerate(each)]
    margins = np.sign(REACH) * np.hypot(limits - estimates, REACH * np.sqrt(of_rate))
    return np.array([fit.threshold + fit.scale * (estimates[i] + margins[:, i]) for i, fit in enumerate(fits)]).T
