"""The extreme value index xi from the k largest values, by any of fifteen estimators."""

from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..support.inputs import normal_quantile, whole_number
from . import methods, paths, regression, rows
from .hill import hill_interval
from .rows import Columns

_LessBias: TypeAlias = Literal["corrected_hill", "gomes_martins", "exponential_regression", "feuerverger_hall"]
IndexMethod: TypeAlias = Literal[paths.VarianceMethod, "fraga_alves", _LessBias, "log_ratios"]


def tail_index(
    x: Any,
    *,
    method: IndexMethod = "hill",
    k: ArrayLike | None = None,
    confidence_level: float | None = None,
    rho: float | None = None,
    beta: float | None = None,
    k0: int | None = None,
    minima: bool = False,
) -> pd.DataFrame:
    """Estimate the extreme value index xi from the k largest values, for each k.

    The k values are those above the threshold X(n-k, n). Methods that take logarithms stop at the last positive
    threshold. An undefined estimate is NaN, with one warning.

    The warning also says when the values are counts or are so coarsely rounded that the ties at the threshold can move
    the estimate by more than its standard error. That is when more than 2 sqrt(k) values are tied at or next to the
    threshold. A table of over 20 rows warns only if this holds for most of its k in the top tenth of the sample (or up
    to 100). A method for xi > 0 also warns if the top values are too close together for a Pareto tail, as they are
    below a cut-off.

    Parameters
    ----------
    x : array_like
        The observations, in any order. Missing values are dropped, with a warning.
    method : str, default "hill"
        For xi > 0: "hill", "zipf" or "fraga_alves".

        For any xi: "moment", "pickands", "generalized_hill", "generalized_zipf", "log_ratios" (exponential regression),
        or a GPD fit by likelihood ("gpd"), "pwm" or "gpwm".

        For xi > 0, with less bias: "corrected_hill", "gomes_martins", "exponential_regression" or "feuerverger_hall".
    k : int or list of int, optional
        How many values lie above the threshold. By default there is a row for every valid k, or for about 60 where each
        needs an optimisation.
    confidence_level : float, optional
        If it is given, the columns `low` and `high` are added. Neither they nor `se` allow for bias.
    rho : float, optional
        The second-order index, below 0, for the methods with less bias. By default "corrected_hill" and "gomes_martins"
        take the estimate of `second_order`, and the other two fit it at each k (beyond 5,000, from means of
        neighbouring spacings, which moves xi by a few hundredths of its standard error at most).
    beta : float, optional
        The size of the second-order term, for "corrected_hill" and only together with `rho`. By default it is estimated
        as in `second_order`.
    k0 : int, optional
        The second level of "fraga_alves". By default it is k to the power 2/3, rounded down.
    minima : bool, default False
        Study the lower tail. The estimates are then those of -x, while thresholds, levels and endpoints are on the
        scale of x. A method that takes logarithms then uses the negative values.

    Returns
    -------
    pandas.DataFrame
        One row for each k, with the columns `xi`, `se` (its standard error) and `threshold`. "fraga_alves" adds `k0`.
        "exponential_regression" and "feuerverger_hall" add `rho`, `beta` and `rho_at_bound`.

    Notes
    -----
    With the values sorted so that X_1 is the largest, Hill's estimate is::

        xi = (log X_1 + ... + log X_k) / k - log X_(k+1)

    Chapter 5 teaches it, Chapter 6 the methods for any xi, and Chapter 7 those with less bias. Each method can be read
    in one function:

    - "hill": `evtlab.tail.hill.hill_path`
    - "zipf": `evtlab.tail.paths.zipf`
    - "fraga_alves": `evtlab.tail.paths.fraga_alves`
    - "moment": `evtlab.tail.paths.moment`
    - "pickands": `evtlab.tail.paths.pickands`
    - "generalized_hill": `evtlab.tail.paths.generalized_hill`
    - "generalized_zipf": `evtlab.tail.paths.generalized_zipf`
    - "log_ratios": `evtlab.tail.regression.fit_log_ratios`
    - "gpd": `evtlab.tail.models.gpd`
    - "pwm": `evtlab.tail.paths.pwm`
    - "gpwm": `evtlab.tail.paths.generalized_pwm`
    - "corrected_hill": `evtlab.tail.reduced_bias.corrected_hill`
    - "gomes_martins": `evtlab.tail.reduced_bias.gomes_martins`
    - "exponential_regression": `evtlab.tail.regression.fit_log_spacings`
    - "feuerverger_hall": `evtlab.tail.regression.fit_log_spacings`, with `log_link=True`

    References
    ----------
    Hill, B. M. (1975). A simple general approach to inference about the tail of a distribution. The Annals of
    Statistics 3, 1163-1174.

    Pickands, J. (1975). Statistical inference using extreme order statistics. The Annals of Statistics 3, 119-131.

    Dekkers, A., Einmahl, J. and de Haan, L. (1989). A moment estimator for the index of an extreme-value distribution.
    The Annals of Statistics 17, 1833-1855.

    Beirlant, J., Dierckx, G., Goegebeur, Y. and Matthys, G. (1999). Tail index estimation and an exponential regression
    model. Extremes 2, 177-200.

    Feuerverger, A. and Hall, P. (1999). Estimating a tail exponent by modelling departure from a Pareto distribution.
    The Annals of Statistics 27, 760-781.

    Charras-Garrido, M. and Lezaud, P. (2013). Extreme value analysis: an introduction. Journal de la Société Française
    de Statistique 154, 66-97. Section 3.2 surveys the estimators, with their sources.

    Examples
    --------
    >>> import evtlab as evt
    >>> claims = evt.datasets.load("danish")
    >>> evt.tail_index(claims, k=[100, 500]).round(2)
           xi    se  threshold
    k
    100  0.62  0.06      10.50
    500  0.70  0.03       3.13
    >>> returns = evt.datasets.load("bmw")
    >>> evt.tail_index(returns, method="moment", k=200, minima=True).round(3)
            xi     se  threshold
    k
    200  0.205  0.072     -0.026
    """
    chosen = methods.named(method, "path", "columns")
    options = methods.given_options(method, rho=rho, beta=beta, k0=k0)
    top, _, side = data = rows.ordered(x, positive=chosen.positive, minima=minima)
    first_k = chosen.first_k
    if k0 is not None:
        options["k0"] = whole_number(k0, "k0", 1, top.size - 2)
        first_k = options["k0"] + 1
    ks = rows.chosen_k(k, first_k, top.size - 1 - chosen.spare, side)
    ks = chosen.grid(ks, top, asked=k is not None)
    is_whole_path = k is None and ks[-1] - first_k == ks.size - 1  # then slices serve, and touch no new memory

    with np.errstate(all="ignore"):
        if chosen.path:
            xi = chosen.path(top if is_whole_path else top[: ks.max() + 1 + chosen.spare])
            xi = xi[first_k - 1 : ks[-1]] if is_whole_path else xi[ks - 1]
            variance = chosen.variance(xi)
            variance /= ks
            found = {"xi": xi, "se": np.sqrt(variance, out=variance)}
        else:
            found = chosen.columns(top, ks, **options)
    xi, se = found["xi"], found["se"]
    threshold = top[first_k : ks[-1] + 1] if is_whole_path else top[ks]
    columns: Columns = {"xi": xi, "se": se, "threshold": threshold, **found}
    if confidence_level is not None:
        margin = normal_quantile(confidence_level) * se
        limits = hill_interval(xi, ks, confidence_level) if method == "hill" else (xi - margin, xi + margin)
        columns["low"], columns["high"] = limits
    notes = chosen.doubts(data, ks, first_k)
    if np.any(at_bound := columns.get("rho_at_bound", False)):
        bounds = " or ".join(f"{bound:g}" for bound in regression.RHO_BOUNDS)
        notes.append(f"rho ends on a bound ({bounds}) at {rows.listed(ks, at_bound)}: the data do not determine it.")
    why = chosen.undefined.format(largest=side.largest)
    no_error = "the estimator is not asymptotically normal at that xi"
    return rows.table(ks, top, columns, why=why, why_no_error=no_error, notes=notes, side=side)
