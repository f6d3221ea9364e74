"""What every parent law can tell: its tail, its norming constants and the exact law of its maximum."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from ...support.console import for_output
from ...support.errors import EVTError
from ...support.inputs import (
    FloatArray,
    Floats,
    Seed,
    checked_size,
    floats,
    generator,
    number,
    numbers,
    option,
    plain,
    probabilities,
)
from ..boxcox import contract

Formula: TypeAlias = Callable[[FloatArray], FloatArray]
Norming: TypeAlias = Literal["quantile", "closed_form"]
Size: TypeAlias = int | tuple[int, ...] | None
EXACT = -np.inf  # the rho of a law with no second-order term at all


@dataclass(frozen=True, repr=False, kw_only=True)
class Parent:
    """The law of one observation, with exact answers about its extremes.

    The functions of `evtlab.parents` return such laws. The formulas describe X - origin. A bounded law puts its origin
    at the right endpoint, so that a maximum within 1e-12 of that endpoint keeps all its digits.

    A built-in law can be pickled, even after `dataclasses.replace`. Your own formulas can be pickled only if they are
    defined at the top level of a module.

    Parameters
    ----------
    name : str
        The name that is shown.
    xi : float or None
        The extreme value index, or None if no norming gives the maximum a limit.
    rho : float or None
        The general second-order index, that of t U''(t) / U'(t) + 1 - xi. It is -inf for an exact GPD.
    hill_rho : float, optional
        The second-order index of log U, for xi > 0. It is -inf for an exact Pareto law.
    hill_beta : float, optional
        The beta in `A(t) ~ xi * beta * t**hill_rho`, where A is a power of t.
    support : tuple of float, default (-inf, inf)
        The lower and upper endpoints of X.
    origin : float, default 0.0
        The point from which the formulas measure.
    survival : callable
        The survival function of X - origin.
    inverse_survival : callable
        Its inverse.
    density : callable, optional
        The density of X - origin. A discrete law has none.
    closed_form : callable, optional
        The textbook constants (a_n, b_n - origin) as a function of n. There are none if the maximum has no limit.
    slow_hill_a : callable, optional
        The function A(t), where it is not a power of t.

    Examples
    --------
    >>> import evtlab as evt
    >>> law = evt.parents.student(4)
    >>> law, law.xi, law.rho
    (Student(4), 0.25, -0.5)
    """

    name: str
    xi: float | None
    rho: float | None
    hill_rho: float | None = None
    hill_beta: float | None = None
    support: tuple[float, float] = (-np.inf, np.inf)
    origin: float = 0.0
    survival: Formula
    inverse_survival: Formula
    density: Formula | None = None
    closed_form: Callable[[FloatArray], tuple[FloatArray, FloatArray]] | None = None
    slow_hill_a: Formula | None = None

    def __repr__(self) -> str:
        return for_output(self.name)

    # One observation

    def sf(self, x: ArrayLike) -> Floats:
        """The survival function, P(X > x).

        Parameters
        ----------
        x : float or array_like
            The levels.

        Returns
        -------
        float or ndarray
            The probability at each level.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.pareto(2).sf(10), 4)
        0.01
        """
        return plain(self._sf(floats(x, "x") - self.origin))

    def cdf(self, x: ArrayLike) -> Floats:
        """The distribution function, P(X <= x).

        Parameters
        ----------
        x : float or array_like
            The levels.

        Returns
        -------
        float or ndarray
            The probability at each level.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.normal().cdf(1.96), 3)
        0.975
        """
        return 1 - self.sf(x)

    def pdf(self, x: ArrayLike) -> Floats:
        """The density. A discrete law has none, and raises an `EVTError`.

        Parameters
        ----------
        x : float or array_like
            The levels.

        Returns
        -------
        float or ndarray
            The density at each level.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.parents.pareto(2).pdf([0.5, 2]).round(2).tolist()
        [0.0, 0.25]
        """
        return plain(self._pdf(floats(x, "x") - self.origin))

    def isf(self, p: ArrayLike) -> Floats:
        """The lowest level exceeded with probability at most p.

        Parameters
        ----------
        p : float or array_like
            The probabilities of exceeding the level, from 0 to 1.

        Returns
        -------
        float or ndarray
            The levels.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.normal().isf(1e-20), 2)
        9.26
        """
        return plain(self.origin + self._isf(probabilities(p, "p")))

    def ppf(self, q: ArrayLike) -> Floats:
        """The quantile of order q.

        Parameters
        ----------
        q : float or array_like
            The probabilities of not exceeding the level, from 0 to 1.

        Returns
        -------
        float or ndarray
            The levels.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.normal().ppf(0.975), 2)
        1.96
        """
        return self.isf(1 - probabilities(q, "q"))

    def rvs(self, size: Size = None, *, rng: Seed = None) -> Floats:
        """Random values, by inversion: one seed gives every law the same uniforms.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is one number.
        rng : int or numpy.random.Generator, optional
            A seed or a generator, for a result that can be repeated.

        Returns
        -------
        float or ndarray
            Independent values from the law.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.parents.exponential().rvs(3, rng=0).round(2).tolist()
        [1.01, 0.31, 0.04]
        """
        return self.ppf(generator(rng).random(checked_size(size)))

    def U(self, t: ArrayLike) -> Floats:
        """The tail quantile function: the level exceeded once in t observations.

        Parameters
        ----------
        t : float or array_like
            The numbers of observations, above 1.

        Returns
        -------
        float or ndarray
            The levels.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.pareto(2).U(100), 2)
        10.0
        """
        return self.isf(1 / numbers(t, "t", above=1))

    def hill_A(self, t: ArrayLike) -> Floats:
        """The leading term of the function A(t) in Hill's second-order condition, for a law with xi > 0.

        The condition is::

            log U(t * x) - log U(t) - xi * log(x) ~ A(t) * h(hill_rho, x)

        Parameters
        ----------
        t : float or array_like
            The numbers of observations, above 1.

        Returns
        -------
        float or ndarray
            The leading term at each t.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.parents.frechet(2).hill_A([10, 100]).round(4).tolist()
        [0.025, 0.0025]
        """
        t = numbers(t, "t", above=1)
        if self.slow_hill_a is not None:
            return plain(self.slow_hill_a(t))
        if self.xi is None or self.hill_rho is None or self.hill_beta is None:
            raise EVTError(f"Hill's second-order condition needs xi > 0, which {self} does not have.")
        return plain(self.xi * self.hill_beta * t**self.hill_rho)

    # The maximum of n observations

    def max_cdf(self, x: ArrayLike, n: float) -> Floats:
        """The exact distribution function of the maximum M_n, which is F(x) to the power n.

        Parameters
        ----------
        x : float or array_like
            The levels.
        n : float
            The number of observations of which the maximum is taken.

        Returns
        -------
        float or ndarray
            P(M_n <= x) at each level.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.normal().max_cdf(3, n=1000), 3)
        0.259
        """
        return plain(_power(np.asarray(self.sf(x)), number(n, "n", above=0)))

    def max_pdf(self, x: ArrayLike, n: float) -> Floats:
        """The exact density of the maximum M_n.

        Parameters
        ----------
        x : float or array_like
            The levels.
        n : float
            The number of observations of which the maximum is taken.

        Returns
        -------
        float or ndarray
            The density at each level.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.uniform().max_pdf(0.5, n=3), 3)
        0.75
        """
        return plain(self._max_pdf(floats(x, "x") - self.origin, number(n, "n", above=0)))

    def max_ppf(self, q: ArrayLike, n: float) -> Floats:
        """The exact quantile of order q of the maximum M_n.

        Parameters
        ----------
        q : float or array_like
            The probabilities of not exceeding the level, from 0 to 1.
        n : float
            The number of observations of which the maximum is taken.

        Returns
        -------
        float or ndarray
            The levels.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.normal().max_ppf(0.5, n=1e6), 2)
        4.83
        """
        return plain(self.origin + self._max_ppf(probabilities(q, "q"), number(n, "n", above=0)))

    def max_rvs(self, n: float, size: Size = None, *, rng: Seed = None) -> Floats:
        """Random maxima of n values, each from one uniform: n = 1e12 costs what n = 10 does.

        Parameters
        ----------
        n : float
            The number of observations of which the maximum is taken.
        size : int or tuple of int, optional
            The shape of the result. By default it is one number.
        rng : int or numpy.random.Generator, optional
            A seed or a generator, for a result that can be repeated.

        Returns
        -------
        float or ndarray
            Independent maxima.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.parents.normal().max_rvs(1e12, 3, rng=0).round(2).tolist()
        [7.14, 7.0, 6.87]
        """
        return self.max_ppf(generator(rng).random(checked_size(size)), n)

    # The normalised maximum (M_n - b_n) / a_n

    def norming(self, n: ArrayLike, *, method: Norming = "quantile") -> tuple[Floats, Floats]:
        """The constants a_n and b_n with which (M_n - b_n) / a_n tends to the standard GEV of shape xi.

        Parameters
        ----------
        n : float or array_like
            The numbers of observations, above 1.
        method : {"quantile", "closed_form"}, default "quantile"
            "quantile" is b_n = U(n) and a_n = 1 / (n f(b_n)), with f the density. "closed_form" is the textbook pair,
            which has the same limit and is usually farther from it.

        Returns
        -------
        a, b : float or ndarray
            The scale a_n and the location b_n.

        Examples
        --------
        >>> import evtlab as evt
        >>> a, b = evt.parents.normal().norming(1000)
        >>> round(a, 3), round(b, 3)
        (0.297, 3.09)
        """
        a, b = self._norming(numbers(n, "n", above=1), method)
        return plain(a), plain(self.origin + b)

    def normalized_cdf(self, x: ArrayLike, n: float, *, method: Norming = "quantile") -> Floats:
        """The exact distribution function of the normalised maximum, (M_n - b_n) / a_n.

        Parameters
        ----------
        x : float or array_like
            Values of the normalised maximum.
        n : float
            The number of observations of which the maximum is taken.
        method : {"quantile", "closed_form"}, default "quantile"
            Which constants a_n and b_n are used; see `norming`.

        Returns
        -------
        float or ndarray
            The probability at each value.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.normal().normalized_cdf(2, n=100), 3), round(evt.GEV().cdf(2), 3)
        (0.901, 0.873)
        """
        a, b = self._norming(np.asarray(number(n, "n", above=1)), method)
        return plain(_power(self._sf(a * floats(x, "x") + b), n))

    def normalized_pdf(self, x: ArrayLike, n: float, *, method: Norming = "quantile") -> Floats:
        """The exact density of the normalised maximum, (M_n - b_n) / a_n.

        Parameters
        ----------
        x : float or array_like
            Values of the normalised maximum.
        n : float
            The number of observations of which the maximum is taken.
        method : {"quantile", "closed_form"}, default "quantile"
            Which constants a_n and b_n are used; see `norming`.

        Returns
        -------
        float or ndarray
            The density at each value.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.normal().normalized_pdf(2, n=100), 3), round(evt.GEV().pdf(2), 3)
        (0.119, 0.118)
        """
        a, b = self._norming(np.asarray(number(n, "n", above=1)), method)
        return plain(a * self._max_pdf(a * floats(x, "x") + b, n))

    def normalized_ppf(self, q: ArrayLike, n: float, *, method: Norming = "quantile") -> Floats:
        """The quantile of order q of the normalised maximum. Uniform q gives a sample of it.

        Parameters
        ----------
        q : float or array_like
            The probabilities of not exceeding the level, from 0 to 1.
        n : float
            The number of observations of which the maximum is taken.
        method : {"quantile", "closed_form"}, default "quantile"
            Which constants a_n and b_n are used; see `norming`.

        Returns
        -------
        float or ndarray
            The quantiles of (M_n - b_n) / a_n.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.normal().normalized_ppf(0.99, n=100), 2), round(evt.GEV().ppf(0.99), 2)
        (3.71, 4.6)
        """
        a, b = self._norming(np.asarray(number(n, "n", above=1)), method)
        return plain((self._max_ppf(probabilities(q, "q"), n) - b) / a)

    def distance(self, n: float, *, method: Norming = "quantile", xi: float | None = None) -> float:
        """The largest gap between the cdf of the normalised maximum and the standard GEV's, with no simulation.

        Parameters
        ----------
        n : float
            The number of observations of which the maximum is taken.
        method : {"quantile", "closed_form"}, default "quantile"
            Which constants a_n and b_n are used; see `norming`.
        xi : float, optional
            The shape of the GEV. By default it is the parent's.

        Returns
        -------
        float
            The gap. Rounding limits it to about 1e-14.

        Examples
        --------
        >>> import evtlab as evt
        >>> round(evt.parents.exponential().distance(100), 4), round(evt.parents.normal().distance(100), 4)
        (0.0027, 0.0272)
        """
        shape = self.xi if xi is None else number(xi, "xi")
        y = np.linspace(-4.0, 16.0, 201)  # the orders q are spaced as Gumbel quantiles, then zoomed in on
        for _ in range(2):
            q = np.exp(-np.exp(-y))
            x = self.normalized_ppf(q, n, method=method)
            with np.errstate(over="ignore"):
                gap = np.abs(q - np.exp(-np.exp(-contract(shape or 0.0, x))))
            y = y[gap.argmax()] + np.linspace(-0.1, 0.1, 101)
        return float(gap.max())

    def penultimate_xi(self, n: ArrayLike) -> Floats:
        """The shape of the GEV that suits blocks of n best: the derivative of 1 / hazard at U(n).

        Parameters
        ----------
        n : float or array_like
            The numbers of observations in a block, above 1.001.

        Returns
        -------
        float or ndarray
            The shape for each n.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.parents.normal().penultimate_xi([100, 1e6]).round(3).tolist()
        [-0.127, -0.039]
        """
        n = numbers(n, "n", above=1.001)
        step = 1e-4
        above, below = (self._norming(n * np.exp(side), "quantile")[0] for side in (step, -step))
        return plain(np.log(above / below) / (2 * step))  # it equals d log a_n / d log n

    # The same, relative to the origin and without checks

    def _sf(self, y: FloatArray) -> FloatArray:
        low, high = np.subtract(self.support, self.origin)
        with np.errstate(all="ignore"):
            return np.where(y < low, 1.0, np.where(y >= high, 0.0, self.survival(y)))

    def _pdf(self, y: FloatArray) -> FloatArray:
        if self.density is None:
            raise EVTError(f"{self} is discrete and has no density. Use sf or cdf.")
        low, high = np.subtract(self.support, self.origin)
        with np.errstate(all="ignore"):
            return np.where((y <= low) | (y >= high), 0.0, self.density(y))

    def _isf(self, p: FloatArray) -> FloatArray:
        low, high = np.subtract(self.support, self.origin)
        with np.errstate(all="ignore"):
            return np.where(p == 1, low, np.where(p == 0, high, self.inverse_survival(p)))

    def _max_pdf(self, y: FloatArray, n: float) -> FloatArray:
        return n * self._pdf(y) * (1.0 if n == 1 else _power(self._sf(y), n - 1))

    def _max_ppf(self, q: FloatArray, n: float) -> FloatArray:
        with np.errstate(divide="ignore"):
            return self._isf(-np.expm1(np.log(q) / n))

    def _norming(self, n: FloatArray, method: str) -> tuple[FloatArray, FloatArray]:
        if self.closed_form is None:
            raise EVTError(f"no norming constants give the maximum of {self} a limit. Its exact law is max_cdf(x, n).")
        if option(method, "method", get_args(Norming)) == "closed_form":
            return self.closed_form(n)
        b = self._isf(1 / n)
        return 1 / (n * self._pdf(b)), b


def _power(survival: FloatArray, n: float) -> FloatArray:
    """(1 - survival)**n, without forming 1 - survival."""
    with np.errstate(divide="ignore"):
        return np.exp(n * np.log1p(-survival))


def power_norming(xi: float, c_n: FloatArray) -> tuple[FloatArray, FloatArray]:
    """(a_n, b_n - origin) for xi != 0, from the scale c_n of the classical Fréchet or Weibull limit."""
    return abs(xi) * c_n, np.sign(xi) * c_n


def positive(**parameters: float) -> None:
    """Refuse a parameter that is not a positive number."""
    for name, value in parameters.items():
        number(value, name, above=0)
