"""From text to rows of cells: which separator is it?"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from statistics import median
from typing import NamedTuple

from ...support.errors import EVTError
from . import aligned
from .cells import HEAD, is_comment, is_number_or_date, kind
from .quick import Delimited, Line

SPACES = " "  # the separator of aligned text
NOTHING = "\x1f"  # and that of a single column
_SURE_MARKS = "\t;|"  # unlike a comma or a space, these never stand inside a number or a date


class _Score(NamedTuple):
    """How well a separator cuts a file. Of two scores the larger is better, and the first field counts most."""

    legible: float  # the share of a typical line's digits that fall in numbers, dates and times
    fits_header: bool  # whether a line above the data has as many cells as they have
    even_lines: int  # how many lines have the usual number of cells


def rows(text: str, separator: str | None, decimal: str | None) -> tuple[Iterable[Line], str]:
    """Each row's line number and cells; and the separator."""
    head = list(islice(_lines(text), HEAD))
    if separator is None:
        separator = _separator(head, decimal)
    is_character = isinstance(separator, str) and len(separator) == 1
    if not is_character or separator in '"\n\r':
        raise EVTError(f'separator must be one character, such as ";", or " " for aligned text, not {separator!r}.')
    found = aligned.rows(_lines(text), head) if separator == SPACES else Delimited(text, separator, _delimited)
    return found, separator


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(map(io.StringIO, _blocks(text)))


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, a megabyte at a time, since StringIO takes four bytes for a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**20) + 1 or len(text)
        yield text[start:end]
        start = end


def _delimited(text: str, separator: str, first: int) -> Iterator[Line]:
    """A quote may carry a cell over a line end, but not in a comment, and not over what look like whole rows."""
    lines = _lines(text)
    if '"' in text:
        lines = (line.replace('"', "") if line[0] in "#/" else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != NOTHING)
    line = first
    try:
        for row in reader:
            if first + reader.line_num > line + 1 and any(_holds_rows(cell, separator) for cell in row):
                raise csv.Error
            yield line, row
            line = first + reader.line_num
    except csv.Error:
        raise EVTError(f"line {line}: a quotation mark is not closed, or a cell is far too long. Correct it.") from None


def _holds_rows(cell: str, separator: str) -> bool:
    return any(is_number_or_date(part) for line in cell.split("\n")[1:] for part in line.split(separator))


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return aligned.words(line)
    return next(csv.reader([line.rstrip("\n")[:100_000]], delimiter=separator, skipinitialspace=True), [])


def _separator(head: list[str], decimal: str | None) -> str:
    """The separator that the first line declares, as Excel's "sep=;" does, or else the one that suits the data."""
    if head and (declared := re.fullmatch(r'"?sep=([^"])"?\s*', head[0])):
        return declared[1]
    lines = [line for line in head if line.strip() and not is_comment(line)]
    body = _numeric_lines(lines)
    if not body:
        return next((mark for mark in "\t;," if mark in "".join(lines)), NOTHING)
    above = lines[: lines.index(body[0])]
    return _best_mark(above[-3:], body[-200:], decimal)


def _numeric_lines(lines: list[str]) -> list[str]:
    """The lines with at least one digit to two letters. Failing those, the lines with any digit."""
    with_digits = [line for line in lines if _digits(line)]
    return [line for line in with_digits if 2 * _digits(line) >= sum(map(str.isalpha, line))] or with_digits


def _best_mark(above: list[str], body: list[str], decimal: str | None) -> str:
    """The mark that cuts the header and the rows alike. Failing that, the one that leaves numbers and dates whole."""
    for mark, score in _scores(above, body, _SURE_MARKS).items():
        if score.fits_header or score.legible > 0.2:
            return mark
    scores = _scores(above, body, "," + SPACES + NOTHING)
    if _is_one_column(above, body, scores, decimal):
        return NOTHING
    only_commas_fit = [mark for mark in scores if scores[mark].fits_header] == [","]
    header_is_prose = any(", " in line for line in above)
    if only_commas_fit and not header_is_prose:
        return ","
    return max(scores, key=scores.__getitem__)


def _scores(above: list[str], body: list[str], marks: str) -> dict[str, _Score]:
    """A score for each of the marks that cuts a typical line. NOTHING cuts none, but gets a score too."""
    scores = {}
    for mark in marks:
        width, even_lines = Counter(len(_split(line, mark)) for line in body).most_common(1)[0]
        if mark == NOTHING:
            scores[mark] = _Score(_legible(body, mark), False, even_lines)
        elif width > 1:
            fits_header = any(len(_split(line, mark)) == width for line in above)
            scores[mark] = _Score(_legible(body, mark), fits_header, even_lines)
    return scores


def _is_one_column(above: list[str], body: list[str], scores: dict[str, _Score], decimal: str | None) -> bool:
    """Whether 1,5 is one number: because the user says so, or because a single name stands above it."""
    if scores[NOTHING].legible < 1:
        return False
    has_one_name = bool(above) and not any(score.fits_header for score in scores.values())
    return decimal == "," or (has_one_name and not _start_with_a_count(body))


def _legible(lines: list[str], separator: str) -> float:
    kept = [sum(_digits(cell) for cell in _split(line, separator) if _is_whole(cell)) for line in lines]
    return round(median(count / _digits(line) for count, line in zip(kept, lines, strict=True)), 2)


def _is_whole(cell: str) -> bool:
    """A number that ends in a comma was cut too late. A date with four digits after it may not have been cut at all."""
    return kind(cell) != "text" and not re.search(r",$|\d \d{4}$", cell)


def _start_with_a_count(lines: list[str]) -> bool:
    """Whether what stands before the first comma goes up by one, as years do."""
    starts = [int(found[1]) for line in lines if (found := re.match(r"(\d{4}),", line))]
    return len(starts) > 1 and starts == list(range(starts[0], starts[0] + len(lines)))


def _digits(text: str) -> int:
    return sum(map(str.isdecimal, text))
