"""Block maxima, by calendar year or by a count of values."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..support.errors import EVTError, advice, warn
from ..support.inputs import also_as_x, counted, number, whole_number, whole_numbers
from .cadence import Sampling
from .codes import warn_of_codes
from .observation import MIXED_SEASONS, peak_year_start
from .record import Record, as_record

ALL_MONTHS = list(range(1, 13))
NOTABLE = 0.2  # a dropped extreme in this top share of all of them is reported
LISTED = 12  # dropped blocks that a message names


@also_as_x
def block_maxima(
    series: Any,
    *,
    block_size: int | None = None,
    year_start_month: int = 1,
    months: Iterable[int] | None = None,
    min_coverage: float = 0.9,
    keep: Iterable[int] | int = (),
    minima: bool = False,
    sampling: Sampling = "auto",
) -> pd.Series:
    """The largest value of each year, or of each run of `block_size` values.

    Parameters
    ----------
    series : array_like, Series or DataArray
        The whole record. Missing values keep their place as gaps. It may also be passed as `x`.
    block_size : int, optional
        Take blocks of this many values, in time order, instead of years. A record without dates needs it.
    year_start_month : int
        The month in which a year starts: 10 for water years.
    months : list of int, optional
        Keep one season only, such as [12, 1, 2]. By default a season that spans the new year is one block.
    min_coverage : float
        A block of which less than this share was observed is dropped, with a warning, because its maximum would be
        too low. The warning gives any dropped maximum that would rank among the largest.
    keep : int or list of int
        Keep these years or blocks, however poorly they were observed.
    minima : bool
        Take the smallest value of each block instead.
    sampling : {"auto", "regular", "events"}
        Whether absent dates are gaps or quiet times: see `observed_time`.

    Returns
    -------
    Series
        One value for each block. Years are labelled by the calendar year in which they end, and runs from 1.

    Examples
    --------
    >>> import evtlab as evt
    >>> flows = evt.datasets.load("delaware")["1954":"1956"]
    >>> evt.block_maxima(flows).round().to_dict()
    {1954: 1085.0, 1955: 7900.0, 1956: 1594.0}
    >>> evt.block_maxima([3, 1, 4, 1, 5, 9], block_size=3).to_dict()
    {1: 4.0, 2: 9.0}
    """
    record = as_record(series, "the series", sampling=sampling)
    month = whole_number(year_start_month, "year_start_month", 1, 12)
    if not 0 <= number(min_coverage, "min_coverage") <= 1:
        raise EVTError(f"min_coverage must be a share, from 0 to 1, not {min_coverage:g}.")
    if not record.given.size:
        raise EVTError("too few values: the series is empty.")
    warn_of_codes(record.given, record.noun)
    if block_size is None:
        values, coverage = _by_year(record, month, _season(months))
    elif month != 1 or months is not None:
        raise EVTError("pass block_size= for runs of values or year_start_month= or months= for years, not both.")
    else:
        values, coverage = _by_count(record.or_undated(EVTError), block_size)

    blocks = values.groupby(level=0)
    extremes = blocks.min() if minima else blocks.max()
    extremes = extremes.reindex(np.arange(extremes.index[0], extremes.index[-1] + 1))
    if months is not None:  # the record's first and last years may end or begin outside the season
        extremes = extremes.loc[extremes.first_valid_index() : extremes.last_valid_index()]
    extremes = extremes.rename_axis("year" if block_size is None else "block")
    coverage = coverage.reindex(extremes.index).fillna(0.0)
    kept = whole_numbers(list(keep) if isinstance(keep, Iterable) else keep, "each of keep", -(10**9)).ravel()
    if (absent := np.setdiff1d(kept, extremes.dropna().index)).size:
        raise EVTError(f"keep= names {extremes.index.name} {absent[0]}, which has no values. Leave it out.")
    dropped = extremes.isna() | ((coverage < min_coverage - 1e-9) & ~extremes.index.isin(kept))
    if dropped.any():
        _report(extremes, dropped, coverage, min_coverage, minima)
    return record.derived(extremes[~dropped], minima=minima)


def _report(extremes: pd.Series, dropped: pd.Series, coverage: pd.Series, min_coverage: float, minima: bool) -> None:
    """Name the dropped blocks, and any of their extremes that matter to a fit."""
    shares = coverage[dropped].head(LISTED).map("{:.1%} observed".format).mask(extremes.isna(), "no values")
    listing = ", ".join(f"{label} ({share})" for label, share in shares.items())
    if dropped.sum() > LISTED:
        listing += " and more"
    unit = extremes.index.name
    if dropped.all():
        lower = "Lower min_coverage=, or fit" if extremes.count() > 3 else "Fit"
        raise EVTError(f"no {unit} is {min_coverage:.0%} observed: {listing}. {lower} the peaks over a threshold=.")
    message = f"{counted(int(dropped.sum()), unit)} dropped, with min_coverage={min_coverage:g}: {listing}."
    ranks = extremes.rank(ascending=minima, method="min")
    notable = ranks[dropped & (ranks <= max(1, NOTABLE * extremes.count()))].sort_values()
    if notable.size:
        places = [f"{extremes[label]:.6g} in {label} (rank {rank:.0f})" for label, rank in notable.head(LISTED).items()]
        labels = sorted(notable.index)
        way_out = advice(f"keep={labels}", f"keep={' '.join(map(str, labels))}")
        message += (
            f" That loses some of the {'smallest' if minima else 'largest'} of {extremes.count():,} values: "
            f"{', '.join(places)}. If these extremes caused the gaps, the levels will be too "
            f"{'high' if minima else 'low'}. To keep them, pass {way_out}."
        )
    warn(message)


def _season(months: Iterable[int] | None) -> list[int]:
    season = whole_numbers(ALL_MONTHS if months is None else months, "each of months", 1, 12).ravel().tolist()
    if not season:
        raise EVTError("months is empty. List the season's months, such as [12, 1, 2].")
    return sorted(set(season))


def _by_count(record: Record, block_size: int) -> tuple[pd.Series, pd.Series]:
    """The values, labelled by their blocks; and the observed share of each block."""
    size = whole_number(block_size, "block_size", 1, record.given.size)
    labels = np.arange(record.given.size) // size + 1
    return pd.Series(record.values, labels), pd.Series(np.bincount(labels, ~np.isnan(record.values)) / size)


def _by_year(record: Record, month: int, season: list[int]) -> tuple[pd.Series, pd.Series]:
    """The same for years. Values out of season are NaN."""
    if record.dates is None:
        way_out = advice("index it with pandas.to_datetime", "name the dates with time=")
        raise EVTError(f"the series has no dates, so it has no years. Pass block_size= to count values, or {way_out}.")
    times, calendar, _ = record.dates
    spans_new_year = {12, 1} <= set(season) and season != ALL_MONTHS
    if month == 1 and spans_new_year:
        month = max(set(ALL_MONTHS) - set(season)) + 1
    time = record.measured_time
    for doubt in time.doubts:
        if doubt != MIXED_SEASONS or season == ALL_MONTHS:
            warn(doubt)
    if time.sampling != "annual peaks":
        values = record.given
        if season != ALL_MONTHS:
            values = np.where(np.isin(calendar.month_numbers(times), season), values, np.nan)
        return pd.Series(values, calendar.year_labels(times, month)), time.coverage(month, season)

    if season != ALL_MONTHS:
        raise EVTError("these are annual peaks, which do not tell the maximum of a season. Leave out months=.")
    own_month = peak_year_start(times, month, calendar) or month
    if own_month != month:
        warn(
            f"these are annual peaks of years that start in month {own_month}, not {month}, and are labelled so. "
            f"Pass year_start_month={own_month} to say so."
        )
    labels = calendar.year_labels(times, own_month)
    return pd.Series(record.given, labels), pd.Series(1.0, labels)
