"""The quick way through the long middle of a file: whole stretches of plain rows, cut into cells at once.

A stretch is taken only if reading it row by row would pass every row on as it is. Any other is read row by row.
"""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

Line: TypeAlias = tuple[int, list[str]]  # its number and its cells
STRETCH = 2**17  # characters


@dataclass(frozen=True)
class Stretch:
    """Rows that have equally many cells, and among which there is no blank row and no comment."""

    line: int  # the number of the first
    cells: list[str]  # row after row
    width: int
    has_padding: bool  # whether any cell may start or end with a space

    def rows(self) -> Iterator[Line]:
        """The same, one by one."""
        return enumerate((self.cells[i : i + self.width] for i in range(0, len(self.cells), self.width)), self.line)


class Delimited:
    """The rows of a text. A reader that has come to the row `boundary` may take what follows in `stretches`."""

    def __init__(self, text: str, separator: str, by_row: Callable[[str, str, int], Iterator[Line]]) -> None:
        self._text = text
        self._separator = separator
        self._by_row = by_row
        self._start = 0  # of the text that nobody has had yet
        self.boundary = 0

    def __iter__(self) -> Iterator[Line]:
        # A quoted cell may hold line ends, so the text is not cut until the longest possible cell is past.
        last_quote = self._text.rfind('"')
        size = STRETCH if last_quote < 0 else last_quote + 2 + max(STRETCH, csv.field_size_limit())
        while part := self._peek(size):
            yield from self._by_row(part, self._separator, self._advance(part))
            size = STRETCH

    def stretches(self, width: int, column: int) -> Iterator[Stretch]:
        """What follows, for as long as each row has `width` cells, and the one in `column` ends in a digit."""
        while (part := self._peek(STRETCH)).endswith("\n") and self._separator.isascii():
            padding = _padding(part, self._separator, width, column)
            if padding is None:
                return
            cells = part[:-1].replace("\n", self._separator).split(self._separator)
            yield Stretch(self._advance(part), cells, width, padding)

    def _peek(self, size: int) -> str:
        return self._text[self._start : self._text.find("\n", self._start + size) + 1 or len(self._text)]

    def _advance(self, part: str) -> int:
        """Go past this part, and return the number of its first line."""
        first = self.boundary + 1
        self._start += len(part)
        self.boundary += part.count("\n")
        return first


def _padding(part: str, separator: str, width: int, column: int) -> bool | None:
    """Whether any cell may have spaces around it. None if the lines are not all plain."""
    letters = np.frombuffer(part.encode(errors="replace"), np.uint8)
    ends = np.flatnonzero((letters == ord(separator)) | (letters == ord("\n")))
    starts = np.append(0, ends[:-1] + 1)
    line_ends = np.flatnonzero(letters[ends] == ord("\n"))
    is_rectangle = np.array_equal(line_ends, np.arange(width - 1, ends.size, width))
    if not is_rectangle or (ends - starts).max() >= csv.field_size_limit():
        return None
    is_filled = (ends > starts).reshape(-1, width)
    first, last = letters[starts].reshape(-1, width), letters[ends - 1].reshape(-1, width)
    may_be_comment = _may_be_space(first[:, 0]) | np.isin(first[:, 0], list(b"#/`"))
    ends_in_digit = is_filled[:, column] & (last[:, column] >= ord("0")) & (last[:, column] <= ord("9"))
    if may_be_comment.any() or not ends_in_digit.all():
        return None
    return bool((is_filled & (_may_be_space(first) | _may_be_space(last))).any())


def _may_be_space(letters: np.ndarray) -> np.ndarray:
    return (letters <= ord(" ")) | (letters > 127)
