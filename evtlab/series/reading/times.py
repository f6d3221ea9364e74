"""Columns of cells as an index of times. Any year from 1 to 9999 will do."""

import datetime
import re
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...support.errors import EVTError, advice, warn
from ...support.inputs import BoolArray, FloatArray, IntArray, counted
from .cells import CLOCK, MONTHS, TIMESTAMP, ZONE, folded, read_each, unreadable
from .decimal_years import decimal_year, from_decimal_years
from .zones import in_zone

# Year, month, day, seconds into the day, the zone's offset in seconds, and the order of day and month
Fields: TypeAlias = tuple[float, float, float, float, float, float]
_NONE: Fields = (np.nan,) * 6
_NO_CLOCK = (np.nan, np.nan)
# The order is known in 2001-02-03, open in 02/03/2001, and open but most likely day first in 02.03.2001.
_KNOWN, _OPEN, _DOTTED = range(3)
_HOURS_AHEAD = {"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4}
_HOURS_AHEAD |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "z": 0, "utc": 0, "gmt": 0}
COMPACT = re.compile(r"[12]\d{3}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d\d){0,3}")
_DIGITS_ALONE = re.compile(rf"\d{{6}}|\d{{8}}|{COMPACT.pattern}")
YEAR_LAST = re.compile(r"([0-3]?\d)([0-3]\d)((?:1[6-9]|2[01])\d\d)")  # 31122001
_CLOCK_PARTS = re.compile(rf"(\d\d?)[:h]?(\d\d):?(\d\d(?:[.,]\d+)?)? ?([ap])?(?:\.?m\.?)? ?({ZONE})?")
_ADVICE = "Correct it, or pass time= with another column."


def read_times(columns: dict[str, np.ndarray], lines: IntArray, day_first: bool | None) -> pd.Index:
    """Whole years under the name "year", or else dates. They keep the time that the local clock showed."""

    def refuse(bad: BoolArray, what: str = "a date") -> None:
        if bad.any():
            shown = " ".join(cells[bad][0] for cells in columns.values())
            raise unreadable(lines[bad][0], shown, what, int(bad.sum()), _ADVICE)

    if len(columns) == 1:
        ((role, cells),) = columns.items()
        if (quick := _iso(cells)) is not None:
            return pd.DatetimeIndex(quick, name="date")
        if np.mean(read_each(cells[:100], decimal_year) % 1 > 0) > 0.3:
            decimals = read_each(cells, decimal_year)
            refuse(np.isnan(decimals), "a year")
            return from_decimal_years(decimals)
        if (years := _years(cells, surely=role == "year")) is not None:
            refuse(~(years < 10_000), "a year")
            return pd.Index(years.astype(np.int64), name="year")

    year, month, day, seconds, offset = _fields(columns, lines, day_first)
    refuse(~(_between(year, 1, 9999) & _between(month, 1, 12) & _between(day, 1, 366)))
    refuse(~(seconds <= 86_400), "a date and time" if len(columns) > 1 else "a date")
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype(np.int64)
    period = "datetime64[Y]" if "day of year" in columns else "datetime64[M]"
    impossible = days.astype(period) != months.astype(period)  # such as 30 February
    if impossible.any():
        _refuse_360_days(year, month, day, lines[impossible][0])
    refuse(impossible)

    zoned = ~np.isnan(offset)
    mostly_zoned = zoned.mean() >= 0.5
    refuse(zoned != mostly_zoned, f"like the others, of which {'most' if mostly_zoned else 'few'} have a zone")
    index = pd.DatetimeIndex(days + np.round(1e6 * seconds).astype("timedelta64[us]"), name="date")
    return in_zone(index, offset) if mostly_zoned else index


def _refuse_360_days(year: FloatArray, month: FloatArray, day: FloatArray, line: int) -> None:
    """A climate model's year of twelve months of 30 days has a 30 February, and no 31st."""
    if day.max() != 30 or not (day[month == 2] == 30).any() or day.size < 60:
        return
    _, rows_a_day = np.unique(372 * year + 31 * month + day, return_counts=True)
    is_monthly = (day == 30).all()
    size = 12 if is_monthly else 360 * int(np.median(rows_a_day))
    python = f"Pass time=False, and then block_size={size} for yearly maxima or obs_per_year={size} with a threshold."
    flags = f"Pass --time none --block-size {size}, or with a threshold --time none --obs-per-year {size}."
    raise EVTError(
        f"line {line} has a day that February lacks, and no month has a 31st: this looks like the 360-day calendar of "
        f"a climate model. {advice(python, flags)}"
    )


def _between(values: FloatArray, low: int, high: int) -> BoolArray:
    return (low <= values) & (values <= high)


def _years(cells: np.ndarray, *, surely: bool) -> FloatArray | None:
    """The years, if that is what the column holds. A season such as 1990/91 goes by the year in which it ends."""
    seasons = read_each(cells[:100], _end_of_season)
    if np.mean(seasons > 0) > 0.8 and len(set(seasons)) > 1:
        warn(f"a year such as {cells[0]!r} is labelled by the year in which it ends.")
        return read_each(cells, _end_of_season)
    if surely or np.mean(read_each(cells[:100], whole_number) < 10_000) > 0.5:
        return read_each(cells, whole_number)
    return None


def _end_of_season(cell: str) -> float:
    if not (found := re.fullmatch(r"(\d{4})[-/](\d\d|\d{4})", cell)):
        return np.nan
    end = int(found[1]) + 1
    return end if str(end).endswith(found[2]) else np.nan


def _fields(columns: dict[str, np.ndarray], lines: IntArray, day_first: bool | None) -> tuple[FloatArray, ...]:
    """Year, month, day, seconds into the day and the zone's offset, with NaN where a cell cannot be read."""
    parts = {role: read_each(cells, whole_number) for role, cells in columns.items() if role not in ("date", "clock")}
    if "date" in columns:
        year, month, day, seconds, offset = _dates(columns["date"], lines, day_first)
    else:
        year = parts["year"]
        if (year < 100).all():
            year = -1 - year  # see _with_century
        ones = np.ones(lines.size)
        month = parts.get("month", ones)
        day = parts.get("day", parts.get("day of year", ones))
        seconds = np.zeros(lines.size)
        offset = np.full(lines.size, np.nan)
    if "clock" in columns:
        seconds, offset = read_each(columns["clock"], _time_of_day)
    minutes = parts.get("minute", np.zeros(1))
    seconds = seconds + 3600 * parts.get("hour", 0) + np.where(minutes < 60, 60 * minutes, np.nan)
    return _with_century(year), month, day, seconds, offset


def _dates(cells: np.ndarray, lines: IntArray, day_first: bool | None) -> tuple[FloatArray, ...]:
    """The same fields from one column."""
    year, first, second, seconds, offset, order = read_each(cells, _reader(cells))
    swappable = order > _KNOWN
    if day_first is None and (swappable & (year < 0)).all():
        _refuse_year_first(first, second, -1 - year, cells, lines)
    _refuse_two_orders(first, second, order, cells, lines)
    if day_first is None:
        day_first = _is_day_first(first, second, order, cells, lines)
    swap = swappable & day_first
    month = np.where(swap, second, first)
    day = np.where(swap, first, second)
    vague = (day == 0) & (order == _KNOWN) & (year > 0)  # as the USGS dates a historic flood
    if vague.any():
        warn(
            f"a day or month of 00 is read as the first, in {counted(int(vague.sum()), 'date')} from line "
            f"{lines[vague][0]} ({cells[vague][0]!r}) on."
        )
        month[vague & (month == 0)] = 1
        day[vague] = 1
    return year, month, day, seconds, offset


def _refuse_two_orders(
    first: FloatArray, second: FloatArray, order: FloatArray, cells: np.ndarray, lines: IntArray
) -> None:
    """Files that were pasted together may differ; and a spreadsheet converts only the dates that suit its own order."""
    swappable = order > _KNOWN
    day_is_first = swappable & (first > 12) & (second <= 12)
    day_is_second = swappable & (second > 12) & (first <= 12)

    def example(rows: BoolArray) -> str:
        return f"line {lines[rows][0]} ({str(cells[rows][0])!r})"

    if day_is_first.any() and day_is_second.any():
        raise EVTError(
            f"the day comes first on some lines, such as {example(day_is_first)}, and the month on others, such as "
            f"{example(day_is_second)}. Write all the dates in one order, or read each part from a file of its own."
        )
    known = order == _KNOWN
    has_both = min(known.sum(), swappable.sum()) >= 8
    if has_both and (second[known] <= 12).all() and (day_is_first | day_is_second)[swappable].all():
        warn(
            f"the dates up to the 12th are written as on {example(known)}, and the later ones as on "
            f"{example(swappable)}. A spreadsheet may have swapped the day and the month of the former. If so, read "
            "the file as it was before the spreadsheet saved it."
        )


def _is_day_first(first: FloatArray, second: FloatArray, order: FloatArray, cells: np.ndarray, lines: IntArray) -> bool:
    """A number above 12 settles the order of day and month. Failing that, points between them mean day first."""
    swappable = order > _KNOWN
    days_first = np.sum(first[swappable] > 12)
    days_second = np.sum(second[swappable] > 12)
    unsure = (order == _OPEN) & (first != second)
    if days_first + days_second == 0 and unsure.any():
        raise EVTError(
            f"line {lines[unsure][0]}: {cells[unsure][0]!r} could have the day or the month first, and no "
            "other date says which. Pass day_first=True or day_first=False."
        )
    return bool(days_first >= days_second)


def _refuse_year_first(
    first: FloatArray, second: FloatArray, third: FloatArray, cells: np.ndarray, lines: IntArray
) -> None:
    """In 01-02-03 the year is taken to be last, unless only a year in front puts the rows in order."""

    def ordered(year: FloatArray, month: FloatArray, day: FloatArray) -> bool:
        steps = np.diff(10_000 * year + 100 * month + day) % 1_000_000  # so that 00 follows 99
        rising = steps < 200_000
        falling = (steps > 800_000) | (steps == 0)
        return bool(rising.all() or falling.all())

    may_be_last = ordered(third, first, second) or ordered(third, second, first)
    if ordered(first, second, third) and not may_be_last:
        raise EVTError(
            f"line {lines[0]}: {cells[0]!r} could have the year first, as the order of the rows suggests. Write the "
            "years in full, or pass day_first=True or day_first=False if the year is last."
        )


def _reader(cells: np.ndarray) -> Callable[[str], Fields]:
    """The way to read this column, from its first cells."""
    first = [folded(cell) for cell in cells[:400].tolist()]

    def share(test: Callable[[str], object]) -> float:
        return sum(bool(test(cell)) for cell in first) / len(first)

    if share(lambda cell: _serial(cell) is not _NONE) > 0.5:
        warn("the dates are numbers, and are read as a spreadsheet's: days since 30 December 1899. Check the first.")
        return _serial
    return _year_last if share(YEAR_LAST.fullmatch) > share(COMPACT.fullmatch) else _timestamp


def _year_last(cell: str) -> Fields:
    found = YEAR_LAST.fullmatch(cell)
    return _timestamp("/".join(found.groups())) if found else _NONE


def _iso(cells: np.ndarray) -> np.ndarray | None:
    """The quick way, for 2001-12-31 with or without a plain time."""
    size = np.strings.str_len(cells)
    if not np.isin(size, (10, 16, 19)).all():
        return None
    try:
        letters = cells.astype("S19").view(np.uint8).reshape(-1, 19)
        for place, mark in {4: "-", 7: "-", 13: ":", 16: ":"}.items():
            if ((letters[:, place] == ord(mark)) != (size > place)).any():
                return None
        for place in (0, 11, 14, 15, 17, 18):  # a sign or a Z there would belong to a zone
            if (((letters[:, place] >= ord("0")) & (letters[:, place] <= ord("9"))) != (size > place)).any():
                return None
        found = cells.astype("datetime64[us]")
        return found if found.min() >= np.datetime64("0001-01-01") else None
    except (ValueError, TypeError):  # which of them, for a letter outside ASCII, depends on numpy's version
        return None


def whole_number(cell: str) -> float:
    """A whole number, or the number of a spelt month; or NaN."""
    return float(cell) if re.fullmatch(r"\d+(\.0*)?", cell) else MONTHS.get(cell, np.nan)


def _time_of_day(cell: str) -> tuple[float, float]:
    if re.fullmatch(r"\d{1,4}", cell):
        return _clock(cell.zfill(4))
    return _clock(cell) if re.fullmatch(CLOCK, cell) else _NO_CLOCK


def _serial(cell: str) -> Fields:
    if not re.fullmatch(r"=?\d{5}([.,]\d*)?", cell):
        return _NONE
    days, seconds = divmod(round(86_400 * float(cell.lstrip("=").replace(",", "."))), 86_400)
    date = datetime.date(1899, 12, 30) + datetime.timedelta(days)
    return date.year, date.month, date.day, seconds, np.nan, _KNOWN


def _timestamp(cell: str) -> Fields:
    """Digits alone are the year, the month, and perhaps the day and the time, in that order."""
    if _DIGITS_ALONE.fullmatch(cell):
        day = int(cell[6:8] or 1)
        return int(cell[:4]), int(cell[4:6]), day, *_clock(cell[8:].ljust(6, "0")), _KNOWN
    if not (found := TIMESTAMP.fullmatch(cell)):
        return _NONE
    year, month, day, order = _date(found["date"])
    seconds, offset = _clock(found["clock"]) if found["clock"] else (0, np.nan)
    return year, month, day, seconds, offset, order


@lru_cache(maxsize=1000)
def _date(text: str) -> tuple[int, int, int, int]:
    """The year, the month and day as they stand, and their order. A year of two digits, yy, is given as -1 - yy."""
    pieces = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\d+", text)
    year_is_first = len(pieces[0]) > 2
    digits = pieces.pop(0 if year_is_first else -1)
    year = int(digits) if len(digits) > 2 else -1 - int(digits)
    words = re.findall(r"[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)", " ", text))
    spelt_month = [MONTHS[word] for word in words if word in MONTHS]
    numbers = [*spelt_month, *map(int, pieces)]
    if len(numbers) == 1:
        return year, numbers[0], 1, _KNOWN
    if year_is_first or spelt_month:
        return year, numbers[0], numbers[1], _KNOWN
    return year, numbers[0], numbers[1], _DOTTED if "." in text else _OPEN


@lru_cache(maxsize=100_000)
def _clock(text: str) -> tuple[float, float]:
    """The seconds into the day, and the zone's offset in seconds or NaN."""
    if not (found := _CLOCK_PARTS.fullmatch(text)):
        return _NO_CLOCK
    hh, mm, ss, am_or_pm, zone = found.groups("")
    hour = int(hh)
    offset = _offset(zone) if zone else np.nan
    seconds = float(ss.replace(",", ".") or 0)
    longest = 61 if mm == "59" else 60  # a leap second
    is_on_the_clock = int(mm) < 60 and seconds < longest
    if not is_on_the_clock or abs(offset) >= 86_400:
        return _NO_CLOCK
    if am_or_pm:
        if hour > 12:
            return _NO_CLOCK
        hour = hour % 12 + (12 if am_or_pm == "p" else 0)
    return 3600 * hour + 60 * int(mm) + seconds, offset


def _offset(zone: str) -> float:
    """The seconds by which a zone is ahead of UTC."""
    if not (shift := re.search(r"([+-])(\d\d):?(\d\d)?", zone)):
        return 3600 * _HOURS_AHEAD.get(zone, np.nan)
    sign, hours, minutes = shift.groups("0")
    seconds = 3600 * int(hours) + 60 * int(minutes)
    return -seconds if sign == "-" else seconds


def _with_century(year: FloatArray) -> FloatArray:
    """Years of two digits, yy, come as -1 - yy, to tell them from the years 1 to 99. They go to the last hundred."""
    if not (short := year < 0).any():
        return year
    now = datetime.date.today().year
    warn(f"years of two digits are read as {now - 99} to {now}. If that is wrong, write them in full.")
    return np.where(short, now - (now + 1 + year) % 100, year)
