"""The one table of methods behind `tail_index`, `tail_quantile`, `tail_probability` and `tail_endpoint`.

A new estimator is one entry in METHODS. For the sake of editors and of `?`, its name also goes into the `Literal` and
the help of each function that offers it, and a test fails until it does.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from ..estimation import gpwm
from ..estimation.pwm import gpd_pwm_covariance
from ..estimation.scan import chunks
from ..laws.boxcox import h
from ..support.errors import EVTError
from ..support.inputs import FloatArray, IntArray, number, option
from ..support.progress import progress
from . import assumptions, de_valk_cai, log_gw, models, paths, reduced_bias, regions, regression, rows, tuning
from .rows import Columns

LogGWInterval: TypeAlias = Literal["finite_sample", "asymptotic"]
LogFit: TypeAlias = tuple[log_gw.LogGWTail | de_valk_cai.DeValkCaiTail, FloatArray, list[str]]  # fit, error, notes

_MOST_ROWS = 50_000  # for a method whose time grows faster than the number of rows
_TOP_TIED = "the two {largest} values are tied, which puts log 0 in every sum"
_NO_MAXIMUM = "the likelihood has no maximum, because of ties or too few values"


class Method(NamedTuple):
    """What a method needs, and what it can estimate. Each function offers the methods that have its field."""

    first_k: int
    positive: bool = True  # it is given the positive values only, since it takes their logarithms
    pareto: bool = False  # it assumes xi > 0
    path: Callable[[FloatArray], FloatArray] | None = None  # for tail_index: xi for every k at once
    variance: Callable[[FloatArray], FloatArray] | None = None  # the limit of k Var(xi), which a path needs
    columns: Callable[..., Columns] | None = None  # for tail_index, if there is no path: xi, se and further columns
    model: Callable[[FloatArray, IntArray], models.Tail] | None = None  # for tail_quantile and tail_probability
    region: regions.Region | None = None  # for tail_endpoint and for limits, if the model allows any xi
    log_model: Callable[..., LogFit] | None = None  # for tail_quantile: a log-generalised Weibull tail
    options: tuple[str, ...] = ()
    spare: int = 0  # how many values it needs below the threshold
    most_rows: float = np.inf  # with more k than this, the default is a grid
    undefined: str = "the k {largest} values are tied"  # why an estimate of xi can be NaN

    def grid(self, ks: IntArray, top: FloatArray, *, asked: bool) -> IntArray:
        """The k to compute: fewer, if the user did not choose them and all would take long."""
        return ks if asked or ks.size <= self.most_rows else rows.thinned(ks, top)

    def doubts(self, data: rows.Ordered, ks: IntArray, fewest: float = 0) -> list[str]:
        """Notes on what the method assumes and the data deny. Any k that they advise is at least `fewest`."""
        cut_off = assumptions.cut_off(data) if self.pareto else []
        return cut_off + assumptions.rounding(data, ks, fewest)


def offering(*fields: str) -> list[str]:
    """The names of the methods that have any of these fields."""
    return [name for name, method in METHODS.items() if any(getattr(method, field) for field in fields)]


def named(method: str, *fields: str) -> Any:
    """The entry for the user's `method`, which must have one of these fields."""
    return METHODS[option(method, "method", offering(*fields))]


def given_options(method: str, **options: Any) -> dict[str, Any]:
    """The options that are not None. It is an error if the method does not take one of them."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        takers = [other for other in METHODS if name in METHODS[other].options]
        if method not in takers:
            raise EVTError(f"{name}= does not apply to method={method!r}, only to {', '.join(map(repr, takers))}.")
    return given


# The columns of the estimators of xi that are more than a path


def _by_likelihood(top: FloatArray, ks: IntArray) -> Columns:
    tail = models.gpd(top, ks)
    return {"xi": tail.xi, "se": np.sqrt(tail.xi_variance / ks)}


def _fraga_alves(top: FloatArray, ks: IntArray, k0: int | None = None) -> Columns:
    second = paths.default_k0(ks) if k0 is None else np.full(ks.size, k0)
    xi = np.empty(ks.size)
    for level in progress(np.unique(second), "Estimating each k"):
        same = np.flatnonzero(second == level)
        for part in chunks(same.size, level):
            xi[same[part]] = paths.fraga_alves(top, ks[same[part]], level)
    return {"xi": xi, "se": xi / np.sqrt(second), "k0": second}


def _corrected_hill(top: FloatArray, ks: IntArray, rho: float | None = None, beta: float | None = None) -> Columns:
    xi = reduced_bias.corrected_hill(top, *tuning.rho_and_beta(top, rho, beta))[ks - 1]
    return {"xi": xi, "se": np.abs(xi) / np.sqrt(ks)}


def _gomes_martins(top: FloatArray, ks: IntArray, rho: float | None = None) -> Columns:
    rho = tuning.given_or_estimated_rho(top, rho)
    xi = reduced_bias.gomes_martins(top, rho)[ks - 1]
    return {"xi": xi, "se": np.abs(xi) * (1 - 1 / rho) / np.sqrt(ks)}


def _regression(top: FloatArray, ks: IntArray, rho: float | None = None, *, log_link: bool = False) -> Columns:
    given = None if rho is None else number(rho, "rho", below=0)
    z = paths.log_spacings(top)
    fits = [regression.fit_log_spacings(z[:k], given, log_link=log_link) for k in progress(ks, "Fitting each k")]
    xi, rhos, bias = np.array(fits).T
    return {
        "xi": xi,
        "se": np.abs(xi) * (1 - 1 / rhos) ** (2 if given is None else 1) / np.sqrt(ks),
        "rho": rhos,
        "beta": bias * (top.size / (ks + 1)) ** -rhos,
        "rho_at_bound": np.isin(rhos, regression.RHO_BOUNDS) & (given is None),
    }


def _log_ratios(top: FloatArray, ks: IntArray) -> Columns:
    xi, se = np.array([regression.fit_log_ratios(top[:k] - top[k]) for k in progress(ks, "Fitting each k")]).T
    return {"xi": xi, "se": se}


# The two fits of a log-generalised Weibull tail, each with the standard error of the log level at p


def _log_gw(data: rows.Ordered, ks: IntArray, p: float, *, asked: bool, interval: str = "finite_sample") -> LogFit:
    option(interval, "interval", get_args(LogGWInterval))
    top, n, side = data
    rows.sorted_down(top, positive=True, side=side)  # only a check: a threshold at or below 0 is explained next
    ks = rows.kept(ks, top[ks] > 1, _rescale(top, ks.max() if asked else ks.min(), side), asked=asked)
    fit = log_gw.fit(np.log(top[: ks.max() + 1]), n, ks)
    error = fit.asymptotic_error(p) if interval == "asymptotic" else fit.error(p)
    notes = rows.noted("The negative part of theta is held at its bound, 1,", ks, fit.theta_minus == log_gw.HIGHEST)
    return fit, error, notes


def _rescale(top: FloatArray, k: int, side: rows.Side) -> str:
    cause = (
        f'method="log_gw" takes log(log({side.x})), so it needs a threshold {side.above} {side.sign}, '
        f"and at k = {k} that is {side.sign * top[k]:.4g}."
    )
    if top[k] <= 0:
        count = np.sum(top > 0)
        return f"{cause} Keep k below {count}, the count of {side.positive} values, and rescale x if need be."
    factor = f"1e{np.ceil(2 - np.log10(top[k])):.0f}"
    return (
        f"{cause} Rescale: multiply x by {factor} and divide the levels by {factor}. The estimate depends on the "
        'units, so report them, or use method="de_valk_cai", which does not.'
    )


def _de_valk_cai(data: rows.Ordered, ks: IntArray, p: float, *, asked: bool) -> LogFit:
    top, n, side = data
    if not asked and ks.max() > _MOST_ROWS:
        ks = rows.thinned(ks, top)
    fit = de_valk_cai.fit(np.log(top), n, ks)
    tie = f"A tie for the {side.largest} value makes Hill's first estimate 0; the least positive one stands in."
    return fit, fit.error(p), [tie] if top[0] == top[1] else []


# The limits of k Var(xi) that are too long for the table


def _hill_variance(xi: FloatArray) -> FloatArray:
    variance = np.asarray(xi**2, dtype=float)
    variance[xi < 0] = np.nan
    return variance


def _moment_variance(xi: FloatArray) -> FloatArray:
    bounded = (1 - xi) ** 2 * (1 - 2 * xi) * (1 - xi + 6 * xi**2) / ((1 - 3 * xi) * (1 - 4 * xi))
    return np.where(xi >= 0, 1 + xi**2, bounded)


def _generalized_hill_variance(xi: FloatArray) -> FloatArray:
    return np.where(xi >= 0, 1 + xi**2, (1 - xi) * (1 + xi + 2 * xi**2) / (1 - 2 * xi))


def _generalized_zipf_variance(xi: FloatArray) -> FloatArray:
    return 2 * np.where(xi >= 0, 1 + xi + xi**2, ((1 + xi) ** 2 - 2 * xi**3) / (1 - 2 * xi))


METHODS = {
    "hill": Method(1, pareto=True, path=paths.hill, variance=_hill_variance),
    "weissman": Method(1, pareto=True, model=models.weissman),
    "exponential_tail": Method(1, positive=False, model=models.exponential_tail),
    "moment": Method(2, path=paths.moment, variance=_moment_variance, model=models.moment, region=regions.ellipsoid),
    "pickands": Method(
        4,
        positive=False,
        path=paths.pickands,
        variance=lambda xi: (2 ** (2 * xi + 1) + 1) / (h(xi, 2) * np.log(2)) ** 2,
        undefined="two of the three values that it uses are tied",
    ),
    "zipf": Method(2, pareto=True, path=paths.zipf, variance=lambda xi: np.where(xi >= 0, 2 * xi**2, np.nan)),
    "generalized_hill": Method(
        1, path=paths.generalized_hill, variance=_generalized_hill_variance, spare=1, undefined=_TOP_TIED
    ),
    "generalized_zipf": Method(
        2, path=paths.generalized_zipf, variance=_generalized_zipf_variance, undefined=_TOP_TIED
    ),
    "pwm": Method(
        3, positive=False, path=paths.pwm, variance=lambda xi: np.where(xi < 0.5, gpd_pwm_covariance(xi)[1, 1], np.nan)
    ),
    "gpwm": Method(
        3,
        positive=False,
        path=paths.generalized_pwm,
        variance=lambda xi: np.where(xi < 1.5, gpwm.gpd_covariance(xi)[1, 1], np.nan),
    ),
    "gpd": Method(
        3,
        positive=False,
        columns=_by_likelihood,
        variance=lambda xi: np.where(xi > -0.5, (1 + xi) ** 2, np.nan),
        model=models.gpd,
        region=regions.likelihood,
        most_rows=0,
        undefined=_NO_MAXIMUM,
    ),
    "fraga_alves": Method(
        2,
        positive=False,
        pareto=True,
        columns=_fraga_alves,
        options=("k0",),
        most_rows=_MOST_ROWS,
        undefined="the (k0+1)-th value ties with the threshold",
    ),
    "corrected_hill": Method(1, pareto=True, columns=_corrected_hill, options=("rho", "beta")),
    "gomes_martins": Method(
        2, pareto=True, columns=_gomes_martins, options=("rho",), undefined="ties leave beta undefined"
    ),
    "exponential_regression": Method(
        4, pareto=True, columns=_regression, options=("rho",), most_rows=0, undefined=_NO_MAXIMUM
    ),
    "feuerverger_hall": Method(
        4,
        pareto=True,
        columns=partial(_regression, log_link=True),
        options=("rho",),
        most_rows=0,
        undefined=_NO_MAXIMUM,
    ),
    "log_ratios": Method(
        3,
        positive=False,
        columns=_log_ratios,
        most_rows=0,
        undefined="a value ties with the threshold, or there is no maximum",
    ),
    "log_gw": Method(2, positive=False, log_model=_log_gw, options=("interval",)),
    "de_valk_cai": Method(3, log_model=_de_valk_cai),
}
paths.BY_NAME.update({name: method.path for name, method in METHODS.items() if method.path})
paths.VARIANCES.update({name: method.variance for name, method in METHODS.items() if method.variance})
