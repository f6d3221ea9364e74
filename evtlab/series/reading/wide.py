"""Tables in which time also runs across the columns: one for each month, day, hour or year."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...support.errors import EVTError, warn
from ...support.inputs import BoolArray, FloatArray, IntArray
from . import dating, stacks, traits
from .cells import MONTHS, folded, read_each, unreadable
from .layout import Table
from .times import read_times, whole_number

_NUMBERED = re.compile(r"(\D*?)[ _.]?(\d{1,4})(?::00|h)?")
_RUNS = {(1, 12): "month", (1, 30): "day", (1, 31): "day", (0, 23): "hour", (1, 24): "hour"}
_PREFIXES = {"month": "m|mo|mon|month", "day": "d|day|tag|jour|dia", "hour": "h|hr|hour", "year": "|y|year"}
_ROW_PARTS = {"day": ["year", "month"], "hour": ["year", "month", "day"]}


class Spread(NamedTuple):
    """Columns that are the steps of one record."""

    name: str  # such as "Jan to Dec"
    unit: str
    steps: dict[int, int]  # for each column, its month, day, hour or year
    prefix: str | None  # what stands before the number in each name; None for the names of months
    times: dict[str, int]  # the columns that date each row, by role

    @property
    def is_sure(self) -> bool:
        """Whether the names say what the columns are. S1 to S12 may be stations."""
        return self.prefix is None or bool(re.fullmatch(_PREFIXES[self.unit], self.prefix))


def spreads(table: Table, time: object) -> list[Spread]:
    """The groups of columns that are named or numbered like months, days, hours or years, and that the rows date."""
    found = []
    for (prefix, are_months), steps in _groups(table.names).items():
        unit = _unit(list(steps.values()), are_months=are_months)
        if not unit or not any(traits.could_be_numbers(table, i) for i in steps):
            continue
        times = _row_times(table, unit, [i for i in range(len(table.names)) if i not in steps], time)
        is_one_row_of_years = unit == "year" and len(table.lines) == 1
        if times or is_one_row_of_years:
            name = f"{table.names[min(steps)]} to {table.names[max(steps)]}"
            found.append(Spread(name, unit, steps, None if are_months else prefix, times))
    return found


def _groups(names: list[str]) -> dict[tuple[str, bool], dict[int, int]]:
    """The number in each name, by the rest of the name and by whether the number is a spelt month."""
    names = [re.sub(r"\.$| ?[(\[].*", "", folded(name)) for name in names]
    groups: dict[tuple[str, bool], dict[int, int]] = defaultdict(dict)
    for i, name in enumerate(names):
        words = re.split(r"[ _.]", name)
        if months := [word for word in words if word in MONTHS]:
            groups[name.replace(months[0], ""), True][i] = MONTHS[months[0]]
        elif found := _NUMBERED.fullmatch(name):
            groups["h" if name.endswith((":00", "h")) else found[1], False][i] = int(found[2])
        elif names[i : i + 12] == list("jfmamjjasond"):
            groups["", True] = {i + month: month + 1 for month in range(12)}
    return groups


def chosen_spread(found: list[Spread], column: object, table: Table) -> Spread | None:
    """The one that the user named; or else the only one, if its names say what it is or are bare numbers."""
    if column is not None:
        named = [spread for spread in found if folded(spread.name) == folded(str(column))]
        return named[0] if named else _one_month(found, traits.position(table, column, "column"), table)
    if len(found) != 1 or (found[0].prefix and not found[0].is_sure):
        return None
    (spread,) = found
    if not spread.is_sure:
        warn(
            f"the columns {spread.name} are read as the {spread.unit}s of one record. Pass column={spread.name!r} if "
            "that is right, or column= with one of them."
        )
    return spread


def further_choices(found: list[Spread], table: Table) -> str:
    """For the question which column to read."""
    words = "".join(f" Pass column={spread.name!r} if those are the steps of one record." for spread in found)
    has_years = any(_unit(list(steps.values()), are_months=False) == "year" for steps in _groups(table.names).values())
    if has_years and not found:
        return f" For the years of one row, pass {stacks.as_where(table, {0: table.cells[0, 0]})}."
    return words


def _one_month(found: list[Spread], column: int, table: Table) -> Spread | None:
    """Where each row is a day of the month, even a single column needs its name to be dated."""
    for spread in found:
        if spread.unit == "month" and "day" in spread.times and column in spread.steps:
            return spread._replace(name=table.names[column], steps={column: spread.steps[column]})
    return None


def _unit(numbers: list[int], *, are_months: bool) -> str | None:
    steps = np.diff(numbers)
    if are_months:
        return "month" if 3 <= len(numbers) <= 12 and (steps % 12 == 1).all() else None
    if len(numbers) < 4 or (steps != 1).any():
        return None
    return "year" if 1600 <= numbers[0] <= 2400 else _RUNS.get((numbers[0], numbers[-1]))


def _row_times(table: Table, unit: str, others: list[int], time: object) -> dict[str, int]:
    """The columns that date each row. There are none unless they make a whole date with a step of this unit."""
    if unit == "year":
        return dating.named_parts(table, ["month", "day"], others)
    times = dating.time_columns(table, time, None, among=others)
    if unit != "month":
        return times if list(times) in (["date"], _ROW_PARTS[unit]) else {}
    year = times.get("year", times.get("date"))
    if year is None or "month" in times or not dating.holds_years(table, year):
        return {}
    return {"year": year} | dating.named_parts(table, ["day"], others)


def stamps(table: Table, spread: Spread, day_first: bool | None) -> tuple[pd.Index, BoolArray]:
    """The time of each cell, row after row; and which of them exist, as 30 February does not."""
    steps = np.array(list(spread.steps.values()))
    times = spread.times
    if not times:
        return pd.Index(steps, name="year"), np.ones(steps.size, dtype=bool)
    if spread.unit == "hour":
        days = _row_index(table, times, day_first)
        if not isinstance(days, pd.DatetimeIndex):
            raise EVTError(f"the columns {spread.name} look like hours, but the rows are not days. Pass column=.")
        index = days.repeat(steps.size) + np.tile(steps, days.size).astype("timedelta64[h]")
        return index.rename("date"), np.ones(index.size, dtype=bool)
    parts = {role: numbers[:, None] for role, numbers in _row_parts(table, spread, times, day_first).items()}
    parts[spread.unit] = steps
    if spread.unit == "month" and steps[0] > steps[-1]:
        warn(f"the months {spread.name} are read as ending in the year of their row, so they start in the year before.")
        parts["year"] = parts["year"] - (steps >= steps[0])
    months = (12 * (parts["year"] - 1970) + parts["month"] - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (parts.get("day", 1) - 1)
    exists = days.astype("datetime64[M]") == months
    return pd.DatetimeIndex(days.ravel().astype("datetime64[us]"), name="date"), exists.ravel()


def _row_index(table: Table, times: dict[str, int], day_first: bool | None) -> pd.Index:
    return read_times({role: table.cells[:, i] for role, i in times.items()}, table.lines, day_first)


def _row_parts(table: Table, spread: Spread, times: dict[str, int], day_first: bool | None) -> dict[str, IntArray]:
    if spread.unit == "day":
        index = _row_index(table, times, day_first)
        if not isinstance(index, pd.DatetimeIndex) or (index.day != 1).any():
            raise EVTError(f"the columns {spread.name} look like days, but the rows are not months. Pass column=.")
        return {"year": index.year.to_numpy(int), "month": index.month.to_numpy(int)}
    parts = {}
    for role, i in times.items():
        if role == "year":
            parts[role] = _row_index(table, {role: i}, day_first).to_numpy(int)
            continue
        numbers = read_each(table.cells[:, i], whole_number)
        bad = ~((numbers >= 1) & (numbers <= (12 if role == "month" else 31)))
        if bad.any():
            row = bad.argmax()
            raise unreadable(table.lines[row], table.cells[row, i], f"a {role}", int(bad.sum()), "Correct it.")
        parts[role] = numbers.astype(int)
    return parts


def refuse_impossible_days(values: FloatArray, lines: IntArray) -> None:
    """The cells of days that do not exist may be empty, or hold one filler."""
    filled = ~np.isnan(values)
    if np.unique(values[filled]).size > 1:
        raise EVTError(
            f"line {lines[filled][0]} has a value for a day that does not exist, such as 30 February. Delete such "
            "values, or pass column= with a single column."
        )
