"""How much time a dated record really covers, day by day. Rates and block coverage both rest on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ..support.errors import EVTError
from ..support.inputs import BoolArray, FloatArray, counted
from .cadence import EVERY_DAY, USUAL, Cadence, Sampling, count_steps, distinct, working_week
from .calendars import CIVIL, DAY, Calendar, Dates
from .dates import Dating

SILENT_WEEKS = 20  # a silence in which other years would have had events in this many weeks is a hole
SCATTERED_HOLES = 20  # this many holes, which lose SCATTERED_SHARE of the time, may be quiet spells instead
SCATTERED_SHARE = 0.1
DAYS_OF_YEAR = 12 * 31
MIXED_SEASONS = (
    "part of the year was observed in some years and not in others. For a rate, the part that was usually observed "
    "counts as a year, which is right if the extremes fall in it: then choose that season with months= for maxima, or "
    'pass years= for peaks. If they come at any time of the year, pass sampling="regular".'
)


@dataclass(frozen=True, repr=False, eq=False)
class ObservedTime:
    """For each day of the years around a record: whether it should have been observed, and how much of it was.

    Parameters
    ----------
    sampling : str
        How the dates were read: "regular", "events" or "annual peaks".
    days : ndarray of datetime64
        The days.
    expected : ndarray of bool
        False out of season, and on the days of the week on which the record is never read.
    observed : ndarray
        The observed share of each day, from 0 to 1.
    calendar : Calendar
        The calendar in which the days are counted: the civil one, or a climate model's.
    known_years : float, optional
        The observed time, where the days alone do not give it: for cluster peaks, or a partly seasonal record.
    doubts : tuple of str
        What is unclear about the dates. Each is also given as a warning.

    Examples
    --------
    >>> import evtlab as evt
    >>> round(evt.observed_time(evt.datasets.load("bmw")).years, 1)
    23.6
    """

    sampling: str
    days: Dates
    expected: BoolArray
    observed: FloatArray
    calendar: Calendar = CIVIL
    known_years: float | None = None
    doubts: tuple[str, ...] = ()

    @property
    def years(self) -> float:
        """The observed time. One whole season, or one year's weekdays, is a year."""
        days = self.observed[self.expected].sum() / self.expected.mean()
        return self.known_years or float(days / self.calendar.days_per_year)

    def coverage(self, year_start_month: int = 1, months: Sequence[int] = range(1, 13)) -> pd.Series:
        """The observed share of each year, or of some of its months.

        Parameters
        ----------
        year_start_month : int
            The month in which a year starts: 10 for water years.
        months : sequence of int
            The months that count, with 1 for January.

        Returns
        -------
        Series
            Shares from 0 to 1, labelled by the calendar year in which each year ends.

        Examples
        --------
        >>> import evtlab as evt
        >>> time = evt.observed_time(evt.datasets.load("delaware"))
        >>> time.coverage()[[2024, 2025]].round(2).tolist()
        [1.0, 0.34]
        """
        table = pd.DataFrame({"observed": self.observed * self.expected, "expected": self.expected})
        table = table.mul(np.isin(self.calendar.month_numbers(self.days), months), axis=0)
        sums = table.groupby(self.calendar.year_labels(self.days, year_start_month)).sum()
        return sums["observed"] / sums["expected"]

    def __repr__(self) -> str:
        return f"<{self.years:.4g} observed years, sampling: {self.sampling}>"


def measure(dates: Dating, found: Cadence, valid: BoolArray, sampling: Sampling) -> ObservedTime:
    """The time that these dates cover, given which of them have a value."""
    times, calendar, utc = dates
    stamps, seen = distinct(times), distinct(times[valid])
    if seen.size < 2:
        raise EVTError("the series has values at fewer than two times, so it covers no time.")
    first, last = calendar.months(stamps[[0, -1]]) // 12
    days: Dates = np.arange(*calendar.first_days(12 * np.array([first - 1, last + 2])), dtype="datetime64[D]")
    everyday = np.ones(days.size, dtype=bool)

    if sampling != "events" and (month := peak_year_start(times, 1, calendar)):
        in_a_peak_year = np.isin(calendar.year_labels(days, month), calendar.year_labels(seen, month))
        return ObservedTime("annual peaks", days, everyday, in_a_peak_year.astype(float), calendar)

    may_be_regular = found.step is not None or (sampling == "auto" and stamps.size < 30)  # too few to be surely events
    doubts = _repeats((times if utc is None else utc)[valid]) if may_be_regular else []
    if found.step is None:
        observed = _share_for_events(stamps, seen, days, calendar)
        if sampling == "auto":
            doubts += _take_out_silences(observed, seen, days, calendar)
        return ObservedTime("events", days, everyday, observed, calendar, doubts=tuple(doubts))

    observed = _share_for_steps(stamps, seen, found, days, calendar)
    is_frequent = found.local is not None or not (found.in_months or found.step >= 5 * DAY)
    week = working_week(seen) if is_frequent else EVERY_DAY
    open_days = np.is_busday(days, weekmask=week.tolist())
    ever, usually, is_mixed = _seasons(days, open_days, observed, calendar)
    time = ObservedTime("regular", days, open_days & ever, observed, calendar)
    if sampling == "auto":
        in_season = open_days & usually
        with_rows = observed if seen.size == stamps.size else _share_for_steps(stamps, stamps, found, days, calendar)
        doubts += _scattered_holes(stamps, found, with_rows, in_season, calendar)
        doubts += [MIXED_SEASONS] if is_mixed else []
        time = replace(time, known_years=replace(time, expected=in_season).years)
    return replace(time, doubts=tuple(doubts))


def peak_year_start(times: Dates, preferred_month: int = 1, calendar: Calendar = CIVIL) -> int | None:
    """The first month of a year in which these times are annual peaks, or None if they are not.

    Annual peaks are one to a year, in years that usually follow one another.
    """
    if times.size < 2 or (times.max() - times.min()) / DAY < (times.size - 2) * int(calendar.days_per_year):
        return None
    for month in (preferred_month, 10, *range(1, 13)):
        gaps = np.diff(np.sort(calendar.year_labels(times, month)))
        if gaps.min() > 0 and np.mean(gaps == 1) >= USUAL:
            return month
    return None


def _repeats(times: Dates) -> list[str]:
    if not (repeats := times.size - distinct(times).size):
        return []
    copies = np.unique(times, return_counts=True)[1]
    usual = int(np.median(copies))
    if usual > 1 and copies.size >= 30 and np.mean(copies == usual) >= USUAL:
        return [
            f"most times occur {usual} times, as if {usual} stations or quantities were stacked in one series, and "
            "every value counts. Choose one of them, with where= if the series comes from a file."
        ]
    return [
        f"the series has {counted(repeats, 'repeated time')}, and every value counts. "
        'If several events can share a time, pass sampling="events".'
    ]


def _covered(starts: Dates, lengths: FloatArray, days: Dates) -> FloatArray:
    """The share of each day that lies in some intervals, which are in order, apart, and measured in days."""
    begins = (starts - days[0]) / DAY
    total = np.cumsum(lengths)
    knots, so_far = np.ravel([begins, begins + lengths], "F"), np.ravel([total - lengths, total], "F")
    return np.diff(np.interp(np.arange(days.size + 1), knots, so_far)).clip(0, 1).round(9)


def _share_for_steps(stamps: Dates, seen: Dates, found: Cadence, days: Dates, calendar: Calendar) -> FloatArray:
    """The share of each day that the values cover, each standing for one step."""
    step = found.step
    assert step is not None
    if found.local is not None:
        gaps = np.append(np.diff(stamps) / DAY, np.inf)
        lengths = np.where(gaps < 1.5 * found.local, gaps, found.local)
        return _covered(seen, lengths[np.searchsorted(stamps, seen)], days)
    if found.in_months:
        months = calendar.months(seen)
        starts, ends = calendar.first_days(months), calendar.first_days(months + step.astype(int))
    elif step > DAY:
        starts, ends = seen, seen + step
    else:
        day = seen.astype("datetime64[D]")
        slots = pd.unique((seen - day) // step).size  # fewer than a whole day's if there are opening hours
        counts = np.bincount((day - days[0]).astype(np.intp), minlength=days.size)
        return np.minimum(counts / min(slots, DAY / step), 1.0)
    opened, closed = (np.searchsorted(t.astype("datetime64[D]"), days, side="right") for t in (starts, ends))
    return (opened > closed).astype(float)


def _share_for_events(stamps: Dates, seen: Dates, days: Dates, calendar: Calendar) -> FloatArray:
    """All of the time from the first event to the last, less that from each missing value to the next event."""
    start, end = stamps[[0, -1]].astype("datetime64[D]")
    months = calendar.months(stamps)
    if (calendar.first_days(months) == stamps).all():  # events dated by their month or year may be anywhere in it
        end = calendar.first_days(months[-1:] + (1 if (months % 12).any() else 12))[0] - DAY
    observed = ((days >= start) & (days <= end)).astype(float)
    missing = np.ones(stamps.size, dtype=bool)
    missing[np.searchsorted(stamps, seen)] = False
    if missing[:-1].any():
        observed -= _covered(stamps[:-1], np.where(missing[:-1], np.diff(stamps) / DAY, 0), days)
    return observed.clip(0)


def _take_out_silences(observed: FloatArray, seen: Dates, days: Dates, calendar: Calendar) -> list[str]:
    """Mark as unobserved each silence that is far too long for its time of year, and say so."""
    event_days = np.unique((seen.astype("datetime64[D]") - days[0]).astype(np.intp))
    week_of_year = _day_of_year(days, calendar) // 7
    busy = np.isin(np.arange(days.size) // 7, event_days // 7)
    chance = np.bincount(week_of_year, busy * observed) / np.bincount(week_of_year, observed).clip(1)
    busy_weeks = np.cumsum(chance[week_of_year] * observed) / 7
    holes = np.flatnonzero(np.diff(busy_weeks[event_days]) > SILENT_WEEKS)
    for hole in holes:
        observed[event_days[hole] + 1 : event_days[hole + 1]] = 0
    if not holes.size:
        return []
    first, last = calendar.year_labels(days[event_days[[holes[0], holes[-1] + 1]]], 1)
    years = np.diff(event_days)[holes].sum() / calendar.days_per_year
    return [
        f"between {first} and {last} there are no values for {years:.3g} years, which is too long to be chance, so "
        'that time is taken as unobserved. If it was observed and quiet, pass sampling="events".'
    ]


def _scattered_holes(
    stamps: Dates, found: Cadence, with_rows: FloatArray, expected: BoolArray, calendar: Calendar
) -> list[str]:
    """A list of wet hours or of high days looks like a regular record with many holes."""
    start, end = np.flatnonzero(with_rows)[[0, -1]]
    absent = 1 - with_rows[start : end + 1][expected[start : end + 1]]
    if not absent.size or absent.mean() <= SCATTERED_SHARE:
        return []
    holes = np.sort((np.diff(stamps) / DAY)[count_steps(stamps, found, calendar) > 1])
    in_longest = holes[-5:].sum() * expected.mean()
    are_frequent = holes.size > 2 * (end - start) / calendar.days_per_year or absent.mean() > 0.5
    lose_much = absent.sum() - in_longest >= SCATTERED_SHARE * absent.size
    if not (holes.size >= SCATTERED_HOLES and are_frequent and lose_much):
        return []
    return [
        f"{absent.mean():.0%} of the time has no rows, in {holes.size:,} separate gaps, and is taken as unobserved. "
        'If rows were kept only when something happened, such as rain, pass sampling="events". If these really are '
        'gaps, pass sampling="regular".'
    ]


def _day_of_year(days: Dates, calendar: Calendar) -> np.ndarray:
    """With 31 places for each month, so that a date has the same one in every year. 29 February is the 28th."""
    months = calendar.months(days)
    place = 31 * (months % 12) + (days - calendar.first_days(months)).astype(np.intp)
    return np.where(place == 31 + 28, place - 1, place)


def _seasons(
    days: Dates, open_days: BoolArray, observed: FloatArray, calendar: Calendar
) -> tuple[BoolArray, BoolArray, bool]:
    """The days whose date is ever observed, those whose date usually is, and whether the years differ much in that."""
    day_of_year = _day_of_year(days, calendar)
    start, end = np.flatnonzero(observed)[[0, -1]]
    passes = np.bincount(day_of_year[start : end + 1], open_days[start : end + 1], minlength=DAYS_OF_YEAR)
    found = np.bincount(day_of_year, observed * open_days, minlength=DAYS_OF_YEAR)
    ever = (found > 0) | (passes < 2)
    if end - start < 5 * calendar.days_per_year:
        return ever[day_of_year], ever[day_of_year], False
    monthly_found, monthly_passes = (uniform_filter1d(counts, 29, mode="wrap") for counts in (found, passes))
    share = monthly_found / monthly_passes
    on_the_day = found / passes.clip(1) / share.max()
    share /= share.max()
    near_closed = maximum_filter1d(share < 0.5, 29, mode="wrap")
    in_season = ever & (~near_closed | (on_the_day >= 0.5))  # the day itself settles where the season ends
    year = calendar.year_labels(days, 1)
    out_of_season = np.bincount(year - year[0], observed * ~in_season[day_of_year])
    often_missed = in_season & (share < 0.7) & (monthly_found.max() * (1 - share) >= 5)
    is_mixed = out_of_season.max() >= 60 or often_missed.sum() >= 45
    return ever[day_of_year], in_season[day_of_year], bool(is_mixed)
