"""The civil calendar, and those of climate models, whose years have 360, 365 or 366 days."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.inputs import IntArray

Dates = NDArray[np.datetime64]
DAY = np.timedelta64(1, "D")
DAYS_PER_YEAR = 365.2425
MANY = 10_000


@dataclass(frozen=True)
class Calendar:
    """Which month a time falls in. A time is a datetime64 that counts this calendar's own days from 1 January 1970."""

    month_lengths: tuple[int, ...] = ()  # of the cycle that starts then; none for the civil calendar

    @property
    def days_per_year(self) -> float:
        """The mean length of a year."""
        return 12 * float(np.mean(self.month_lengths)) if self.month_lengths else DAYS_PER_YEAR

    def months(self, times: Dates) -> IntArray:
        """The count of months from January 1970 to each time."""
        if np.size(times) > MANY:
            days = times.astype("datetime64[D]").view(np.int64)
            first, last = int(days.min()), int(days.max())
            if last - first < days.size / 4:  # with many times to a day, each day's month is worked out once
                return self.months(np.arange(first, last + 1).astype("datetime64[D]"))[days - first]
        if not self.month_lengths:
            return times.astype("datetime64[M]").astype(np.intp)
        ends = np.cumsum(self.month_lengths)
        cycles, day = np.divmod(times.astype("datetime64[D]").astype(np.intp), ends[-1])
        return cycles * ends.size + np.searchsorted(ends, day, side="right")

    def first_days(self, months: IntArray) -> Dates:
        """The first day of each of those months."""
        if not self.month_lengths:
            return months.astype("datetime64[M]").astype("datetime64[D]")
        starts = np.cumsum([0, *self.month_lengths])
        cycles, month = np.divmod(months, len(self.month_lengths))
        return (cycles * starts[-1] + starts[month]).astype("datetime64[D]")

    def month_numbers(self, times: Dates) -> IntArray:
        """1 for January, and so on."""
        return self.months(times) % 12 + 1

    def year_labels(self, times: Dates, year_start_month: int) -> IntArray:
        """The calendar year in which each time's year ends, if years start in this month."""
        return (self.months(times) + (13 - year_start_month) % 12) // 12 + 1970


_COMMON = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LEAP = (31, 29, *_COMMON[2:])
CIVIL = Calendar()
CFTIME = {
    "360_day": Calendar((30,) * 12),
    "noleap": Calendar(_COMMON),
    "all_leap": Calendar(_LEAP),
    "julian": Calendar((*_COMMON, *_COMMON, *_LEAP, *_COMMON)),
}
