"""Where the table is among a file's rows: below the titles and the header, and above the notes."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, groupby, islice
from typing import Any

import numpy as np

from ...support.errors import warn
from ...support.inputs import BoolArray, IntArray
from ...support.progress import progress
from .cells import HEAD, NoTable, is_comment, listed_lines
from .header import column_names, find_header, is_doubtful, strays
from .pattern import IRREGULAR, RULE, WIDTH, Hints, Pattern, Row
from .quick import Line, Stretch

__all__ = ["TEXT", "Hints", "Row", "Table", "find_table", "locate"]

# numpy before 2.2 corrupts such arrays in `repeat`, in cells[rows, column], and in cells[rows] if there is one
# column. `compress`, `take` and cells[:, column][rows] are safe.
TEXT = np.dtypes.StringDType()
_NEARLY_A_NUMBER = re.compile(r"(\S+ |[<>~≈] ?)?[-+]?\d[\d.,]*(\*+|\?|[a-z]{1,2}| \S+)?|[-+]?inf(inity)?|#\S+[!?]")


@dataclass(frozen=True)
class Table:
    """The rows from the first data row on, without blank ones and comments. Notes at the foot are still there."""

    names: list[str]  # "" where a column has none
    cells: np.ndarray  # of stripped strings
    lines: IntArray
    overfull: BoolArray  # rows with more cells than the table has columns
    comments: int
    blanks: int
    separator: str | None  # None in a workbook
    missing: frozenset[str]  # the words for a missing value
    header_line: int = 0  # 0 if there is no header

    def sample(self, column: int) -> list[str]:
        """Some of a column's cells, from all along it."""
        return self.cells[:: 1 + len(self.cells) // 500, column].tolist()

    def label(self, column: int) -> str:
        """What messages call a column."""
        return self.names[column] or f"column {column + 1}"


def find_table(rows: Iterable[tuple[int, list[str]]], hints: Hints, separator: str | None = None) -> Table:
    """The header and the data. Of the rows above the data, any that looks like data is named in a warning."""
    table, doubts = locate(rows, hints, separator)
    for doubt in doubts:
        warn(doubt)
    return table


def locate(rows: Iterable[Line | Stretch], hints: Hints, separator: str | None) -> tuple[Table, list[str]]:
    """The same, with the warnings kept back, since the table may not be the one that is used."""
    rest: Iterator[Any] = iter(rows)
    head = [Row(*row) for row in islice(rest, HEAD)]
    filled = [row for row in head if not _is_blank(row.cells)]
    plain = [row for row in filled if not is_comment(row.cells[0])]
    pattern = Pattern(plain, hints)
    data = plain[_first_data_row(plain, pattern) :]
    start = data[0].line
    above = [row for row in filled if row.line < start]
    header = find_header(above, pattern)
    names = column_names(header.cells, data, pattern, separator)

    doubts = []
    if left_out := strays(filled, header, start, pattern):
        doubts.append(f"left out as titles or comments: {listed_lines(left_out)}.")
    if is_doubtful(header, above, pattern):
        doubts.append(
            f"{listed_lines([header])} is taken as the header. If it holds data, correct it or pass missing=."
        )
    body = chain((row for row in head if row.line >= start), rest)
    table = _gathered(body, names, separator, hints)
    return replace(table, header_line=header.line if header.cells else 0), doubts


def _is_blank(cells: list[str]) -> bool:
    """A lone "" in quotes is not blank: it is how a single column writes a missing value."""
    return cells != [""] and not any(map(str.strip, cells))


def _first_data_row(rows: list[Row], pattern: Pattern) -> int:
    """Start from three sound rows together and go up to the header, so that a faulty early row is not passed over."""
    first = _start_of_sound_rows(rows, pattern)
    if first + 1 < len(rows) and _is_surely_header(rows, first, pattern):
        return first + 1
    for i in range(first, -1, -1):
        if _is_surely_header(rows, i, pattern):
            is_repeated = rows[i].cells in (row.cells for row in rows[:i])
            if not is_repeated:  # otherwise the table starts under an earlier copy
                break
        elif i + 1 == first and _belongs_to_data(rows, i, pattern):
            first = i
        elif i < first and rows[i + 1].line > rows[i].line + 1:  # an empty line or a comment sets it apart
            break
        elif pattern.is_data(rows[i].cells):
            first = i
    return first


def _start_of_sound_rows(rows: list[Row], pattern: Pattern) -> int:
    """The first of three sound rows together. Failing that, the first sound row."""
    sound = [pattern.is_data(row.cells) for row in rows]
    if not any(sound):
        raise NoTable(IRREGULAR)
    return next((i for i in range(len(rows)) if all(sound[i : i + 3])), sound.index(True))


def _is_surely_header(rows: list[Row], i: int, pattern: Pattern) -> bool:
    cells = rows[i].cells
    if not pattern.is_data(cells):
        has_distinct_names = pattern.is_heading(cells) and len(set(pattern.odd(cells))) > 1
        return has_distinct_names or pattern.is_named(cells)
    # Names may be numbers: those that pandas gives to unnamed columns, or one that the user asked for.
    is_from_pandas = cells == ["", *map(str, range(len(cells) - 1))]
    if i == 0 and is_from_pandas:
        return True
    if _names_steps(rows, i, pattern):
        return True
    is_under_heading = i > 0 and pattern.is_heading(rows[i - 1].cells)
    return pattern.is_named(pattern.fitting(cells)) and not is_under_heading


def _names_steps(rows: list[Row], i: int, pattern: Pattern) -> bool:
    """Whether the row is the first, and counts years, months or days after a word, as the next row does not."""

    def counts(row: Row) -> bool:
        numbers = [int(cell) for cell in pattern.fitting(row.cells) if cell.strip().isdecimal() and len(cell) < 9]
        if len(numbers) < max(4, len(pattern.kinds) - 1):
            return False
        starts_well = numbers[0] >= 1600 or (numbers[0] <= 1 and len(numbers) >= 12)
        return starts_well and numbers == list(range(numbers[0], numbers[0] + len(numbers)))

    is_first = not any(pattern.is_data(row.cells) or pattern.is_heading(row.cells) for row in rows[:i][-1:])
    return is_first and 0 not in pattern.kinds and counts(rows[i]) and not any(map(counts, rows[i + 1 : i + 2]))


def _belongs_to_data(rows: list[Row], i: int, pattern: Pattern) -> bool:
    """Whether a row just above the data is one of them, even if it has an odd cell or only missing ones."""
    cells = rows[i].cells
    fitting = pattern.fitting(cells)
    odd = pattern.odd(cells)
    if not odd:
        return bool(fitting) or _is_missing_value(rows, i, pattern)
    if not fitting:
        nearly_numbers = all(_NEARLY_A_NUMBER.fullmatch(cell) and not WIDTH.fullmatch(cell) for cell in odd)
        return nearly_numbers and _is_under_its_like(rows, i)
    starts_well = cells[min(pattern.kinds)] in fitting
    if starts_well or len(cells) > pattern.width:
        return True
    return _is_under_its_like(rows, i) and any(pattern.is_heading(row.cells) for row in rows[:i])


def _is_under_its_like(rows: list[Row], i: int) -> bool:
    """Whether the row above has as many cells, and is not a title padded with empty ones."""
    if i == 0:
        return False
    above = rows[i - 1].cells
    return len(above) == len(rows[i].cells) and bool(above[-1].strip())


def _is_missing_value(rows: list[Row], i: int, pattern: Pattern) -> bool:
    """Whether a row of words such as NA, above the only column of numbers, is a gap in the record."""
    cells = rows[i].cells
    if len(pattern.kinds) > 1 or len(cells) != pattern.width:
        return False
    is_ruled_line = any(RULE.fullmatch(cell.strip()) for cell in cells)
    has_only_dashes = {cell.strip() for cell in cells} - {""} == {"-"}
    is_empty_unit = has_only_dashes and sum(row.cells == cells for row in rows) == 1
    is_name = i == 0 and cells == ["M"]
    return not (is_ruled_line or is_empty_unit or is_name)


def _gathered(rows: Iterator[Line | Stretch], names: list[str], separator: str | None, hints: Hints) -> Table:
    """The table of these rows, without the blank ones and the comments."""
    parts = []
    comments = blanks = 0
    for block in progress(_blocks(rows, len(names)), "Reading"):
        if isinstance(block, Stretch):
            cells = np.array(block.cells, dtype=TEXT).reshape(-1, block.width)
            cells = np.strings.strip(cells) if block.has_padding else cells
            parts.append((cells, block.line + np.arange(len(cells)), np.zeros(len(cells), dtype=bool)))
            continue
        lines = np.array([line for line, _ in block])
        cells, overfull, blank = _rectangle([row for _, row in block], len(names))
        comment = _are_comments(cells[:, 0])
        comments += int(comment.sum())
        blanks += int(blank.sum())
        keep = ~(blank | comment)
        parts.append((cells.compress(keep, axis=0), lines[keep], overfull[keep]))
    cells, lines, overfull = map(np.concatenate, zip(*parts, strict=True))
    return Table(names, cells, lines, overfull, comments, blanks, separator, hints.missing)


def _blocks(rows: Iterator[Any], width: int) -> Iterator[list[Line] | Stretch]:
    """Each stretch of this width, and the other rows in lists that are short enough to leave the collector idle."""
    for kind, alike in groupby(rows, type):
        if kind is Stretch:
            yield from (one if one.width == width else list(one.rows()) for one in alike)
        else:
            while block := list(islice(alike, 1000)):
                yield block


def _rectangle(rows: list[list[str]], width: int) -> tuple[np.ndarray, BoolArray, BoolArray]:
    """The stripped cells, with each row padded or cut to the width; which rows lose text by that; which are blank."""
    sizes = np.fromiter(map(len, rows), np.intp)
    overfull = np.zeros(len(rows), dtype=bool)
    for i in np.flatnonzero(sizes != width):
        overfull[i] = any(map(str.strip, rows[i][width:]))
        rows[i] = (rows[i] + [""] * width)[:width]
    raw = np.array(list(chain.from_iterable(rows)), dtype=TEXT).reshape(-1, width)
    cells = np.strings.strip(raw)
    blank = (cells == "").all(axis=1) & ~overfull
    if width == 1:  # there, "" in quotes is how a missing value is written
        blank &= (sizes != 1) | (raw[:, 0] != "")
    return cells, overfull, blank


def _are_comments(first_cells: np.ndarray) -> BoolArray:
    """`is_comment` for many rows. It is slow, so it is asked only about those that start with a comment's mark."""
    found = np.logical_or.reduce([np.strings.startswith(first_cells, mark) for mark in "#/`"])
    for i in np.flatnonzero(found):
        found[i] = is_comment(first_cells[i])
    return found
