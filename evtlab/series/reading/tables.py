"""Which table is meant, when a file has several: in an archive, on sheets, or one below another."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...support.errors import EVTError, warn
from ...support.inputs import counted
from . import dating, packing, source, splitting, traits, workbooks
from .cells import NoTable
from .layout import Hints, Table, locate
from .quick import Line
from .sections import FEWEST, Sections


class Choices(NamedTuple):
    """The user's arguments that say how a file is written and which part of it is wanted."""

    decimal: Any
    separator: Any
    encoding: Any
    sheet: Any
    table: Any


class Found(NamedTuple):
    """A table, with words that say where it is, and the warnings that are due if it is used."""

    table: Table
    origin: str
    doubts: list[str]
    number: int  # among the tables of its file or sheet, from 1


def the_table(path: Any, hints: Hints, choices: Choices) -> Found:
    """The one table that the arguments leave."""
    files = packing.unpacked(source.contents(path))
    found = _only_table(_in_file(files.pop(""), hints, choices) if "" in files else _in_archive(files, hints, choices))
    for doubt in found.doubts:
        warn(doubt)
    return found


def _in_archive(files: dict[str, bytes], hints: Hints, choices: Choices) -> list[Found]:
    """`sheet` chooses among the files. If the only file is a workbook, it chooses among its sheets."""
    names = list(files)
    if len(files) > 1 or not source.is_workbook(files[names[0]]):
        names = workbooks.chosen(names, choices.sheet)
        choices = choices._replace(sheet=None)
    readers = {name: partial(_in_file, files[name], hints, choices) for name in names}
    name, tables = _part_with_data(readers, hints, "files of the archive")
    return [found._replace(origin=f"{found.origin} in {name!r}") for found in tables]


def _in_file(data: bytes, hints: Hints, choices: Choices) -> list[Found]:
    if not source.is_workbook(data):
        text = source.decoded(data, choices.encoding, hints.names)
        del data  # so that the bytes and the text are not both held while the cells are gathered
        rows, separator = splitting.rows(text, choices.separator, choices.decimal)
        return _tables(rows, hints, separator, choices.table)
    sheets = source.sheets(data, choices.sheet)
    readers = {
        name: partial(_tables, enumerate(rows, start=1), hints, None, choices.table) for name, rows in sheets.items()
    }
    name, tables = _part_with_data(readers, hints, "sheets")
    return [found._replace(origin=f"{found.origin} on sheet {name!r}") for found in tables]


def _part_with_data(
    readers: Mapping[str, Callable[[], list[Found]]], hints: Hints, parts: str
) -> tuple[str, list[Found]]:
    """A sheet or file with the columns that the user named is preferred, and then one with more than three rows."""
    read = {}
    faults = {}
    for name, reader in readers.items():
        try:
            read[name] = reader()
        except EVTError as error:
            faults[name] = error
    serious = {name: error for name, error in faults.items() if not isinstance(error, NoTable)}
    if not read:
        name, fault = next(iter((serious or faults).items()))
        raise EVTError(f"in {name!r}: {fault}")
    named = [name for name, tables in read.items() if any(_is_named(one.table, hints) for one in tables)] or list(read)
    long = [name for name in named if any(len(one.table.lines) >= FEWEST for one in read[name])] or named
    if len(long) > 1:
        raise EVTError(f"several {parts} hold data. Pass sheet= with one of {', '.join(map(repr, long))}.")
    for name, fault in serious.items():
        warn(f"{long[0]!r} is read, and {name!r} is passed over because it cannot be read: {fault}")
    return long[0], read[long[0]]


def _is_named(table: Table, hints: Hints) -> bool:
    return all(traits.labelled(table, name) for name in hints.names)


def _tables(rows: Iterable[Line], hints: Hints, separator: str | None, number: Any) -> list[Found]:
    """The tables among these rows that the user may mean."""
    located = [locate(section, hints, separator) for section in Sections(rows)]
    place = " in table {} of {}" if len(located) > 1 else ""
    tables = [Found(one, place.format(i, len(located)), doubts, i) for i, (one, doubts) in enumerate(located, start=1)]
    if number is not None:
        if isinstance(number, bool) or str(number) not in map(str, range(1, len(tables) + 1)):
            raise NoTable(f"there is no table {number!r}: the file has {len(tables)}, and they count from 1.")
        return [tables[int(number) - 1]]
    if named := [found for found in tables if _is_named(found.table, hints)]:
        tables = [one for one in tables if _is_named(one.table, hints) or _may_go_on(named[0].table, one.table)]
    longest = max(tables, key=lambda found: len(found.table.lines))
    return [found for found in tables if found is longest or not _is_legend(found.table, longest.table)]


def _may_go_on(table: Table, other: Table) -> bool:
    """Whether the other table could hold more of the same record: it is as wide, and covers other times."""
    if len(table.names) != len(other.names):
        return False
    times = _times(table)
    if not times:
        return True
    one, two = (part.cells[:, next(iter(times.values()))] for part in (table, other))
    return not (np.strings.startswith(one, two[0][:10]).any() or np.strings.startswith(two, one[0][:10]).any())


def _times(table: Table) -> dict[str, int]:
    with suppress(EVTError):
        return dating.time_columns(table, None, None)
    return {}


def _is_legend(table: Table, longest: Table) -> bool:
    """Whether the table is short and undated beside a dated one, as a list of stations or of codes is."""
    is_short = 2 * len(table.lines) <= len(longest.lines)
    return is_short and not _times(table) and bool(_times(longest))


def _only_table(tables: list[Found]) -> Found:
    if len(tables) == 1:
        return tables[0]
    listing = "; ".join(map(_described, tables[:10])) + (f"; and {len(tables) - 10:,} more" if len(tables) > 10 else "")
    raise EVTError(
        f"the file holds several tables. Pass one of these: {listing}. If they are one record, delete the lines "
        "between them."
    )


def _described(found: Found) -> str:
    names = ", ".join([repr(name) for name in found.table.names if name][:6]) or "no names"
    start = found.table.header_line or found.table.lines[0]
    return f"table={found.number} for the {counted(len(found.table.lines), 'row')} from line {start} ({names})"
