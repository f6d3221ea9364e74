"""What one cell looks like: missing, a number, a date, a time of day, or text."""

import re
import shlex
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from ...support.errors import EVTError
from ...support.inputs import FloatArray
from ...support.progress import progress

HEAD = 2000  # lines that are looked at to find the separator and the header
MISSING_WORDS = frozenset(
    {"", "-", "--", "---", "----", "–", "—", ".", "..", "?", "*", "m", "mv", "na", "n/a", "n.a.", "n.a", "#n/a", "#na"}
    | {"<na>", "nan", "-nan", "nat", "nd", "n/d", "n.d.", "k.a.", "#nv", "none", "null", "missing", "no data", "nodata"}
    | {"mm", "**", "***", "...", "--:--", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
_MONTH_NAMES = [
    "january jan januar jänner jän janvier janv enero ene",
    "february feb februar février févr fév febrero",
    "march mar märz mär mrz mars marzo",
    "april apr avril avr abril abr",
    "may mai mayo",
    "june jun juni juin junio",
    "july jul juli juillet juil julio",
    "august aug août agosto ago",
    "september sep sept septembre septiembre",
    "october oct oktober okt octobre octubre",
    "november nov novembre noviembre",
    "december dec dezember dez décembre déc diciembre dic",
]
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}

_MONTH = rf"(?:{'|'.join(sorted(MONTHS, key=len, reverse=True))})\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
SPELT_DATE = rf"{_DAY}[ /-]?{_MONTH},?[ /-]?\d{{2}}(?:\d\d)?|{_MONTH}[ /-]{_DAY},?[ /-]\d{{4}}"
_DATE = "|".join(
    [
        r"\d{1,4}(?P<mark>[-/.]) ?\d{1,2}(?P=mark) ?\d{1,4}\.?",  # 2001-12-31, 31.12.01
        SPELT_DATE,  # 31 Dec 2001, Dec 31, 2001
        rf"\d{{4}}[ /-]{_MONTH}(?:[ /-]\d{{1,2}})?|{_MONTH}[ /-]\d{{4}}",  # 2001 Dec 31, Dec 2001
        r"\d{4}[-/](?:\d{1,2}|\d{4})|\d{1,2}/\d{4}|\d{4}年\d{1,2}月\d{1,2}日|\d{8}(?=[t ]|\d\d:)",  # 1990/91, 12/2001
    ]
)
ZONE = r"z|(?:utc|gmt)?[+-]\d\d:?(?:\d\d)?|utc|gmt|[cew]es?t|[emp][sd]t"
CLOCK = rf"(?:\d{{1,2}}[:h]\d\d(?::\d\d(?:[.,]\d+)?)?|(?<=t)\d{{4}}(?:\d\d)?)(?: ?[ap]\.?m\.?)?(?: ?(?:{ZONE}))?"
TIMESTAMP = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>{_DATE})"
    rf"(?:(?:t|,? +|_|(?<=\d{{8}}))(?P<clock>{CLOCK}|(?<= )(?:[01]\d|2[0-4])[0-5]\d))?"
)
_NUMBER = re.compile(r"=?[-+(]?(\d+|\d{1,3}([ '’.,]\d{3})+|(?=[.,]\d))([.,]\d*)?([ed][-+]?\d+)?[-)]?")
_MARKED = re.compile(r"(?P<sign>[-+]?)(?P<before>[$€£¥]?) ?(?P<number>.*\d) ?(?P<after>[*#$€£%]?)")
_CLOCK = re.compile(CLOCK)


class NoTable(EVTError):
    """A file or a sheet holds nothing like a table, so it can be passed over if another one does."""


def folded(cell: str) -> str:
    """The cell in lower case, without padding, and with plain digits, spaces and minus signs."""
    if not cell.isascii():
        cell = re.sub(r"(?<=\d)(?=[¹²³⁰-⁹¼-¾])", "^", cell)  # so that 10³ does not become 103
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return " ".join(cell.lower().split())


def unmarked(text: str) -> tuple[str, str]:
    """A number without its currency sign, per cent sign or footnote mark; and that mark."""
    found = _MARKED.fullmatch(text)
    return (found["sign"] + found["number"], found["before"] + found["after"]) if found else (text, "")


@lru_cache(maxsize=50_000)
def kind(cell: str) -> str:
    """One of "missing", "number", "date", "clock" and "text"."""
    text = folded(cell)
    if text in MISSING_WORDS:
        return "missing"
    if _NUMBER.fullmatch(unmarked(text)[0]):
        return "number"
    if TIMESTAMP.fullmatch(text):
        return "date"
    return "clock" if _CLOCK.fullmatch(text) else "text"


def is_number_or_date(cell: str) -> bool:
    """Whether the cell is of a kind that shows its row to be data."""
    return kind(cell) in ("number", "date")


def read_each(cells: np.ndarray, read: Callable[[str], float | Sequence[float]]) -> FloatArray:
    """What `read` finds in each folded cell. If it finds several numbers in a cell, each of them gets a row."""
    parts = []
    for start in progress(range(0, cells.size, 200_000), "Reading cells"):
        which, distinct = pd.factorize(cells[start : start + 200_000].astype(object))  # a repeated cell is read once
        found = np.array([read(folded(cell)) for cell in distinct], dtype=float)
        parts.append(found[which])
    return np.concatenate(parts).T


def is_comment(first_cell: str) -> bool:
    """Whether a row that starts so is a comment. A spreadsheet's #N/A or #DIV/0! is not."""
    return bool(re.match(r"\s*(#(?!(N/?A|NV|[A-Z/0]+[!?])($|[\s,;]))|//|```)", first_cell))


def is_section_mark(cells: list[str]) -> bool:
    """Whether the row is a name in square brackets, such as [Values]."""
    return bool(re.fullmatch(r"\[[^][]+\]", " ".join(cells).strip()))


def counts_up(cells: list[str]) -> bool:
    """Whether the cells number their rows, from 0 or from 1."""
    return any(all(cell.strip() == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))


def listed_lines(rows: Sequence[tuple[int, list[str]]]) -> str:
    """The first few of these rows, for a message."""
    shown = [f"line {line} ({' '.join(cell.lstrip('=') for cell in cells if cell)!r:.60})" for line, cells in rows[:5]]
    return ", ".join(shown) + (f" and {len(rows) - 5:,} more" if len(rows) > 5 else "")


def unreadable(line: int, cell: str, what: str, count: int, advice: str) -> EVTError:
    """The error for a cell that cannot be read."""
    others = f" (the first of {count:,} such cells)" if count > 1 else ""
    return EVTError(f"line {line}: {cell.removeprefix('=')!r:.60} is not {what}{others}. {advice}")


def for_shell(word: str) -> str:
    """The word as it is typed after a flag. "time=3" is quoted too, or a message would turn it into a flag."""
    if re.fullmatch(r"(?![a-z_]+=)[\w.,+=/:-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`!\\]', word) else f'"{word}"'
