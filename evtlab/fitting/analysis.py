"""The usual analysis of a record in one call, with an account of each choice. `evtlab fit` prints it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..estimation.families import Estimator
from ..estimation.intervals.methods import IntervalMethod
from ..series import censoring
from ..series.blocks import block_maxima
from ..series.cadence import Sampling
from ..series.dates import PooledYears
from ..series.history import History
from ..series.record import Record, as_record
from ..series.timeline import RunLength
from ..support import tables
from ..support.console import for_output
from ..support.errors import EVTError
from ..support.inputs import Seed, counted, numbers
from .imperfect import read_arguments
from .maxima import fit_gev
from .one_sample import Fit
from .peaks import fit_gpd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """A fit, its return levels, and what was done to get them, as `study` returns it.

    Parameters
    ----------
    fit : GEVFit or GPDFit
        The fitted model.
    levels : DataFrame
        Columns `level`, `low` and `high`, indexed by the period.
    unit : str
        What the periods count: "years" or "blocks".
    confidence_level : float
        The level of the intervals.
    notes : tuple of str
        The choices that were made.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.study(evt.datasets.load("portpirie")).levels.round(2)
            level   low  high
    period
    10.0     4.30  4.21  4.46
    50.0     4.58  4.43  5.02
    100.0    4.69  4.50  5.31
    """

    fit: Fit
    levels: pd.DataFrame
    unit: str
    confidence_level: float
    notes: tuple[str, ...]

    @property
    def params(self) -> pd.Series:
        """The estimates of the fit."""
        return self.fit.params

    def to_dict(self) -> dict[str, Any]:
        """The fit and its levels as plain values, which `evtlab fit --json` prints.

        Returns
        -------
        dict
            The keys of `fit.to_dict()`, with "confidence_level", "notes" and "return_levels": a list of dicts with
            "period", "level", "low" and "high". A limit that does not exist is None.

        Examples
        --------
        >>> import evtlab as evt
        >>> found = evt.study(evt.datasets.load("portpirie")).to_dict()
        >>> [row["period"] for row in found["return_levels"]]
        [10.0, 50.0, 100.0]
        """
        own = {
            "period_unit": self.unit,
            "confidence_level": self.confidence_level,
            "return_levels": self.levels.reset_index().to_dict("records"),
            "notes": [*self.notes, *self.fit.notes()],
        }
        return self.fit.to_dict() | tables.plain_values(own)

    def plot(self) -> Figure:
        """The diagnostic plots of the fit.

        Returns
        -------
        matplotlib.figure.Figure
            Probability, quantile, density and return-level plots.

        Examples
        --------
        >>> import evtlab as evt
        >>> figure = evt.study(evt.datasets.load("portpirie")).plot()
        """
        return self.fit.plot()

    def __repr__(self) -> str:
        notes = for_output("\n".join(self.notes))
        return "\n\n".join([notes, repr(self.fit), tables.as_text(*self._table())]).strip()

    def _repr_html_(self) -> str:
        title, rows, _ = self._table()
        return f"{self.fit._repr_html_()}{tables.as_html(title, rows, list(self.notes))}"

    def _table(self) -> tuple[str, list[list[str]], list[str]]:
        rows = [[f"period ({self.unit})", "level", "low", "high"]]
        for period, found in self.levels.iterrows():
            margin = np.abs(found[["low", "high"]] - found["level"]).min()
            rows.append([f"{period:g}", *(tables.with_error(value, margin, digits=2)[0] for value in found)])
        return f"Return levels, with {100 * self.confidence_level:g}% intervals", rows, []


def study(
    x: Any,
    *,
    threshold: float | None = None,
    k: int | None = None,
    obs_per_year: float | None = None,
    years: float | None = None,
    run_length: RunLength | None = None,
    block_size: int | None = None,
    year_start_month: int | None = None,
    months: list[int] | None = None,
    min_coverage: float | None = None,
    keep: list[int] | None = None,
    blocks_per_year: float | None = None,
    sampling: Sampling = "auto",
    minima: bool = False,
    method: Estimator = "mle",
    xi: float | None = None,
    resolution: float | None = None,
    censored: Any = None,
    history: History | None = None,
    periods: ArrayLike = (10, 50, 100),
    interval: IntervalMethod = "auto",
    confidence_level: float = 0.95,
    rng: Seed = 0,
) -> Study:
    """Go from a record to return levels with intervals, in one call that reports each choice it makes.

    With a `threshold` or `k`, a GPD is fitted to the peaks. Otherwise a GEV is fitted to block maxima: of runs of
    `block_size` values or, for a dated record, of years. With neither, the values are taken to be block maxima already.
    Chapter 14 goes through such a study step by step.

    Parameters
    ----------
    x : array_like, Series or DataArray
        The whole record.
    threshold : float, optional
        Fit the values above this.
    k : int, optional
        Or else fit the k largest values.
    obs_per_year : float, optional
        For peaks without dates, the number of values in a year.
    years : float, optional
        For peaks, the observed time, if you know it.
    run_length : int or duration, optional
        For peaks, fit only the largest of each cluster: see `clusters`.
    block_size : int, optional
        For maxima, take blocks of this many values instead of years.
    year_start_month : int, optional
        For maxima, the month in which a year starts: 10 for water years.
    months : list of int, optional
        For maxima, keep one season only.
    min_coverage : float, optional
        For maxima, drop a block of which less than this share was observed. The default is 0.9.
    keep : list of int, optional
        For maxima, keep these years however poorly they were observed.
    blocks_per_year : float, optional
        For maxima of blocks that are not years, how many make a year. Periods are then in years. Without a
        `block_size`, the values are taken to be those maxima already.
    sampling : {"auto", "regular", "events"}
        Whether absent dates are gaps or quiet times: see `observed_time`.
    minima : bool
        Study the low extremes.
    method : {"mle", "pwm", "gpwm"}
        The estimator, as in `fit_gev`.
    xi : float, optional
        Hold the shape fixed at this value.
    resolution : float, optional
        The values were rounded to this step: see `fit_gev` and `fit_gpd`.
    censored : array_like of bool, optional
        For each value of `x`, whether it is only a bound. The extreme of a block or a cluster is censored if it is such
        a value.
    history : History, optional
        All the floods that passed a perception threshold in some further years.
    periods : array_like
        The return periods to report.
    interval : str
        "auto", "modified_profile", "inverted_bootstrap", "profile", "delta", "jackknife", "bootstrap",
        "ordinary_bootstrap" or "plain": see `GEVFit.interval`.
    confidence_level : float
        The level of the intervals.
    rng : int or numpy.random.Generator, optional
        The seed of a bootstrap.

    Returns
    -------
    Study
        It prints as a short report, and has the `fit` and the table of `levels`.

    Examples
    --------
    >>> import evtlab as evt
    >>> found = evt.study(evt.datasets.load("delaware")["1945":"2024"], periods=[100])
    >>> found.notes
    ('Took the maxima of 80 years, 1945 to 2024 (sampling: regular).',)
    >>> found.levels.round(-1)
             level     low     high
    period
    100.0   7040.0  5540.0  11770.0
    """
    record = as_record(x, sampling=sampling)
    record, imperfections = read_arguments(record, -1 if minima else 1, method, resolution, censored, history)
    notes = () if imperfections is None else imperfections.remarks
    shared: dict[str, Any] = {
        "method": method,
        "xi": xi,
        "minima": minima,
        "resolution": resolution,
        "history": history,
    }
    peaks = {"threshold": threshold, "k": k, "obs_per_year": obs_per_year, "years": years, "run_length": run_length}
    blocks = {
        "block_size": block_size,
        "year_start_month": year_start_month,
        "months": months,
        "min_coverage": min_coverage,
        "keep": keep,
        "blocks_per_year": blocks_per_year,
    }
    by_peaks = threshold is not None or k is not None
    used: dict[str, Any] = {name: value for name, value in (peaks if by_peaks else blocks).items() if value is not None}
    for name, value in (blocks if by_peaks else peaks).items():
        if value is not None:
            why = "is for block maxima, and does not go with" if by_peaks else "is for peaks, and needs"
            raise EVTError(f"{name}= {why} threshold= or k=.")

    fit: Fit
    unit = "years"
    if by_peaks:
        fit = fit_gpd(record, **shared, **used)
    else:
        maxima, unit, note = _maxima(record, minima, used)
        unit = unit if blocks_per_year is None else "years"
        notes = (*notes, note)
        if history is not None and block_size is not None and blocks_per_year is None:
            raise EVTError("a history counts years, so with block_size= it needs blocks_per_year= too.")
        try:
            fit = fit_gev(maxima, **shared, blocks_per_year=blocks_per_year)
        except EVTError as error:
            if maxima is record:
                raise
            raise EVTError(f"{error} {note} For a short record, pass threshold= or block_size=.") from None

    asked = pd.Index(np.unique(numbers(periods, "periods")), name="period")
    low, high = fit.return_level_interval(asked, method=interval, confidence_level=confidence_level, rng=rng)
    levels = pd.DataFrame({"level": fit.return_level(asked), "low": low, "high": high}, asked)
    return Study(fit, levels, unit, confidence_level, notes)


def _maxima(record: Record, minima: bool, options: dict[str, Any]) -> tuple[Record, str, str]:
    """The block maxima, what their periods count, and a note on how they were found."""
    extremes = "minima" if minima else "maxima"
    if options.pop("blocks_per_year", None) is not None and "block_size" not in options:
        if options:
            raise EVTError(f"blocks_per_year= is for blocks that are not years, and {min(options)}= is for years.")
        return record, "blocks", f"The values are taken as block {extremes}."
    if not options and record.or_undated(PooledYears).dates is None:
        note = f"There are no dates, threshold or block size, so the values are taken as block {extremes}."
        return record, "blocks", note
    found = block_maxima(record, minima=minima, **options)
    flags = censoring.of_extremes(
        record, -1 if minima else 1, found.to_numpy(), lambda bounds: block_maxima(bounds, minima=minima, **options)
    )
    maxima = replace(as_record(found, extremes), censored=flags)
    if size := options.get("block_size"):
        return maxima, "blocks", f"Took the {extremes} of {counted(found.size, 'block')} of {size:,} values."
    if (basis := record.measured_time.sampling) == "annual peaks":
        return maxima, "years", f"There is one value a year, so the values are taken as block {extremes}."
    span = f"{found.index[0]} to {found.index[-1]}"
    return maxima, "years", f"Took the {extremes} of {counted(found.size, 'year')}, {span} (sampling: {basis})."
