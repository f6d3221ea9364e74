"""What chapter 5's explorers share: heavy-tailed laws, and the top of many samples by Rényi's representation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import betaincinv

from ..laws import parents
from ..laws.parents import Parent
from ..support.inputs import FloatArray

SAMPLES = 1000


def absolute_student(df: float) -> Parent:
    """The law of |T| for a Student variable T. It has T's xi and rho, and every value has a logarithm."""
    student = parents.student(df)
    assert student.hill_beta is not None
    return replace(
        student,
        name=f"|{student}|",
        hill_beta=student.hill_beta * 2 ** (-2 / df),
        support=(0.0, np.inf),
        survival=lambda x: 2 * student.survival(x),
        inverse_survival=lambda p: student.inverse_survival(p / 2),
        density=lambda x: 2 * np.asarray(student.pdf(x)),
        closed_form=None,
    )


def heavy_laws(rho: float) -> dict[str, Parent]:
    """The menu of parents. Only the Burr law depends on `rho`."""
    return {
        "Burr": parents.burr_with(0.5, rho),
        "Pareto(2)": parents.pareto(2),
        "Pareto(2) + 1": parents.translated_pareto(2),
        "Fréchet(2)": parents.frechet(2),
        "|Student(2)|": absolute_student(2),
        "|Student(3)|": absolute_student(3),
        "Log-gamma": parents.log_gamma(2, 2),
    }


def indices(law: Parent) -> tuple[float, float]:
    """The xi and Hill's rho of a law on the menu."""
    assert law.xi is not None and law.hill_rho is not None
    return law.xi, law.hill_rho


class TopSampler:
    """The logs of the k + 1 largest of n values, largest first, in SAMPLES rows.

    Every call transforms the same random numbers, and its cost does not depend on n.
    """

    def __init__(self, largest_k: int, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self._uniforms = rng.random((SAMPLES, 1))
        # On the exponential scale, the (j + 1)-th largest value lies E_1 / 1 + ... + E_j / j below the maximum.
        self._drop = np.zeros((SAMPLES, largest_k + 1))
        ranks = np.arange(1.0, largest_k + 1)
        for rows in np.split(self._drop, SAMPLES // 10):  # a few at a time stay in the processor's cache
            np.cumsum(rng.standard_exponential((len(rows), largest_k)) / ranks, axis=1, out=rows[:, 1:])

    def __call__(self, law: Parent, n: int, k: int) -> FloatArray:
        return self.some(law, n, k)(slice(None))

    def some(self, law: Parent, n: int, k: int) -> Callable[[slice], FloatArray]:
        """A function that gives any of those rows."""
        threshold = -np.log(betaincinv(k + 1, n - k, self._uniforms))  # the (k + 1)-th smallest uniform is beta
        maximum = threshold + self._drop[:, k : k + 1]
        # Some quantile functions are slow, so U is interpolated, on log scales where it is nearly straight.
        log_t = np.geomspace(threshold.min(), maximum.max(), 2000)
        log_level = np.log(law.U(np.exp(log_t)))
        return lambda rows: np.interp(maximum[rows] - self._drop[rows, : k + 1], log_t, log_level)


def log_top_sampler(largest_k: int, seed: int) -> TopSampler:
    """A function of (law, n, k), for any k up to `largest_k`."""
    return TopSampler(largest_k, seed)
