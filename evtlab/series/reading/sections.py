"""Where one table ends and the next begins, among the rows of one file or sheet."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from .cells import HEAD, is_comment, is_section_mark, kind
from .quick import Delimited, Line, Stretch

Rows = Iterator[Line]
FEWEST = 4  # rows, for a table to be more than a note


class Sections:
    """The rows, cut wherever a heading stands between two runs of data. Each section must be read to its end."""

    def __init__(self, rows: Iterable[Line]) -> None:
        self.rows = iter(rows)
        self.text = rows if isinstance(rows, Delimited) else None
        self.waiting: list[Line] | None = []  # the first rows of the next section

    def __iter__(self) -> Iterator[Iterator[Line | Stretch]]:
        while self.waiting is not None:
            start = self.waiting
            self.waiting = None
            yield self._section(chain(start, self.rows))

    def _section(self, rows: Rows) -> Iterator[Line | Stretch]:
        """Beyond the head, which is searched for a header, plain rows may come in stretches."""
        width = column = -1  # of the last row of data, once the section has a run of them
        run = 0
        for count, row in enumerate(rows):
            cells = row[1]
            if len(cells) == width and cells[column][-1:].isdigit():  # the quick way, for nearly every row
                yield row
                if self.text and row[0] == self.text.boundary and count >= HEAD:
                    yield from self.text.stretches(width, column)
            elif _is_record(cells):
                run += 1
                if run >= FEWEST:
                    width = len(cells)
                    column = _figures(cells)[0]
                yield row
            elif width < 0:
                run = run if _is_empty(cells) else 0
                yield row
            else:
                gap, following = _gap_and_run(chain([row], rows))
                others = [cells for _, cells in gap if not _lacks_its_value(cells, width, column)]
                if _parts_tables(others) and _is_run(following):
                    self.waiting = gap + following
                    return
                yield from gap + following


def _figures(cells: list[str]) -> list[int]:
    return [i for i, cell in enumerate(cells) if kind(cell) in ("number", "date")]


def _is_empty(cells: list[str]) -> bool:
    return not any(map(str.strip, cells)) or is_comment(cells[0])


def _is_record(cells: list[str]) -> bool:
    """Whether the row looks like data. "Height,38" and "Period,2001-01-01,2001-12-31" are notes."""
    if not cells or is_comment(cells[0]):
        return False
    figures = _figures(cells)
    has_number = any(kind(cells[i]) == "number" for i in figures)
    return has_number and (len(figures) > 1 or figures == [0])


def _lacks_its_value(cells: list[str], width: int, column: int) -> bool:
    """Whether the row is one of the data, with a gap where the others have their first number or date."""
    return len(cells) == width and kind(cells[column]) == "missing" and not _is_empty(cells)


def _gap_and_run(rows: Rows) -> tuple[list[Line], list[Line]]:
    """The rows up to the next rows of data, and the first few of those. A lone row of numbers is part of the gap."""
    gap: list[Line] = []
    run: list[Line] = []
    for row in islice(rows, HEAD // 2):
        starts_alike = bool(run) and _figures(row[1])[:1] == _figures(run[0][1])[:1]  # though its value is missing
        if starts_alike or _is_record(row[1]):
            run.append(row)
            if _is_run(run):
                break
        else:
            gap += [*run, row]
            run = []
    return gap, run


def _is_run(rows: list[Line]) -> bool:
    return len(rows) >= FEWEST


def _parts_tables(gap: Iterable[list[str]]) -> bool:
    """Whether these rows hold a row of names, the mark of a section, or a title after an empty line."""
    after_blank = False
    for cells in gap:
        if _is_empty(cells):
            after_blank = after_blank or not any(map(str.strip, cells))
        elif not _figures(cells):
            words = {cell for cell in cells if kind(cell) == "text" and re.search(r"[^\W\d]", cell)}
            if is_section_mark(cells) or len(words) >= (1 if after_blank else 2):
                return True
    return False
