"""Profile-likelihood limits.

A limit is the least or greatest value that a quantity takes over the parameters whose log-likelihood is within
`drop` of the maximum. It is found from inside that region, by maximising

    weight * quantity + wall(loglik - floor) + wall(1 + xi)

for ever larger weights. The two logarithmic walls keep each step inside the region and above xi = -1, so the search
needs neither a bracket nor a new parametrisation for each quantity.
"""

from functools import partial

import numpy as np

from ...support.inputs import FloatArray, IntArray
from ...support.progress import progress
from ..newton import Derivatives, Objective, maximise
from .quantities import Quantities
from .standardised import Standardised

STAGES = 7  # of weights 1, 10, 100, ... in units of 1 / standard error, roughly; the last sets the accuracy
LARGEST_XI = 10.0  # a region that reaches this far is taken to have no end
NO_LIMIT = (
    "a profile limit does not exist and is reported as infinite (0 for a scale): on that side the likelihood "
    "never falls far enough. The data are too few to bound this quantity; use more, or fix xi."
)


def boundary_points(
    loglik: Objective,
    quantity: Objective,
    best: FloatArray,
    side: FloatArray,
    drop: FloatArray,
    *,
    free: list[int],
    n: int,
    stages: int = STAGES,
) -> FloatArray:
    """For each row, the parameters at its upper limit (`side` 1) or lower limit (-1); NaN if there is none.

    `best` holds the estimates, from n values, with xi in the last column.
    """
    alive = np.arange(len(best))
    theta = best.copy()
    with np.errstate(all="ignore"):
        floor = loglik(alive, best)[0] - drop
        estimate = quantity(alive, best)[0]

    def barrier(weight: float, alive: IntArray, rows: IntArray, point: FloatArray) -> Derivatives:
        rows = alive[rows]
        value, gradient, hessian = quantity(rows, point)
        # asinh leaves the limit where it is, and tames a level that grows exponentially with xi
        shift = value - estimate[rows]
        pull = weight * side[rows]
        root = np.hypot(1, shift)
        total = _compose((pull * np.arcsinh(shift), pull / root, -pull * shift / root**3), gradient, hessian)
        height, gradient, hessian = loglik(rows, point)
        slack = np.where(point[:, -1] < np.maximum(LARGEST_XI, 2 * best[rows, -1]), height - floor[rows], np.nan)
        region = _compose(_wall(slack), gradient, hessian)
        value, gradient, hessian = (a + b for a, b in zip(total, region, strict=True))
        edge = _wall(1 + point[:, -1])
        gradient[:, -1] += edge[1]
        hessian[:, -1, -1] += edge[2]
        return value + edge[0], gradient, hessian

    previous = theta.copy()
    for turn, weight in enumerate(progress(np.sqrt(n) * 10.0 ** np.arange(stages), "Following the profile")):
        objective = partial(barrier, weight, alive)
        start = theta[alive]
        if turn > 1:  # the optimum is now nearly linear in 1 / weight, so the next one can be guessed
            guess = start + (start - previous[alive]) / 10
            with np.errstate(all="ignore"):
                start = np.where(np.isfinite(objective(np.arange(alive.size), guess)[0])[:, None], guess, start)
        stage = maximise(objective, start, free=free, tolerance=1e-3, max_steps=400)
        previous = theta.copy()
        theta[alive] = np.where(stage.ok[:, None], stage.point, np.nan)
        if not (alive := alive[stage.ok]).size:
            break
    return theta


def profile_points(fits: Standardised, quantities: Quantities, root: FloatArray, *, stages: int = STAGES) -> FloatArray:
    """`boundary_points` for fits that each have one quantity, where the log-likelihood has fallen by root**2 / 2.

    The sign of `root` gives the side.
    """

    def quantity(rows: IntArray, theta: FloatArray) -> Derivatives:
        return quantities.take(rows).derivatives(theta)

    return boundary_points(
        fits.loglik, quantity, fits.theta, np.sign(root), root**2 / 2, free=fits.free, n=fits.n, stages=stages
    )


def profile_limits(fits: Standardised, quantities: Quantities, root: FloatArray) -> FloatArray:
    """The quantities at those points. A limit that does not exist is infinite, or 0 for the scale."""
    limits = quantities.derivatives(profile_points(fits, quantities, root))[0]
    limits = np.where(np.isnan(limits), np.copysign(np.inf, root), limits)
    if quantities.kind == "xi":  # the profile is still above the floor where the model ends
        limits[limits < -1 + 1e-5] = -np.inf
    return np.maximum(limits, 0) if quantities.kind == "scale" else limits


def _wall(s: FloatArray) -> Derivatives:
    """log(s / (1 + s)) and its derivatives: -inf at s = 0, and nearly flat far from it."""
    return np.log(s) - np.log1p(s), 1 / s - 1 / (1 + s), 1 / (1 + s) ** 2 - 1 / s**2


def _compose(outer: Derivatives, gradient: FloatArray, hessian: FloatArray) -> Derivatives:
    """The chain rule for f(g(theta)), given f, f' and f'' at g and the derivatives of g."""
    value, first, second = outer
    square = gradient[:, :, None] * gradient[:, None, :]
    return value, first[:, None] * gradient, first[:, None, None] * hessian + second[:, None, None] * square
