"""A column of cells as numbers: decimal marks, thousands, and the words and codes for missing."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...support.errors import EVTError, advice, warn
from ...support.inputs import BoolArray, FloatArray, IntArray
from .cells import MISSING_WORDS, folded, for_shell, read_each, unmarked, unreadable
from .codes import DOUBTFUL_CODES, USUAL_CODES, as_missing, codes_in
from .layout import Table

__all__ = ["DOUBTFUL_CODES", "USUAL_CODES", "favours_commas", "missing_words", "read_numbers"]

# For each decimal mark, a number's sign, its whole part with any marks for thousands, its fraction and its exponent
_STYLES = {
    mark: re.compile(
        rf"([-+]?)([1-9]\d{{0,2}}(?:[{groups} '’]\d{{3}})+|\d+|(?=[{mark}]\d))(?:[{mark}](\d*))?(?:[ed]([-+]?\d+))?"
    )
    for mark, groups in [(".", ","), (",", ".")]
}
_ADVICE = "Correct it, or pass missing= if it stands for a missing value."
_MOST_WORDS = 10  # that an error lists


def favours_commas(table: Table) -> bool:
    """Whether the file as a whole suggests a decimal comma: it has some, or has semicolons and no 2001-12-31."""
    cells = table.cells[:200].ravel().tolist()
    if table.separator == ";" and not any(re.match(r"\d{4}-\d\d|-?(0\.\d+|\d+\.\d\d?)$", cell) for cell in cells):
        return True
    return any(re.fullmatch(r"-?\d+,\d\d?", cell) for cell in cells)


def read_numbers(
    cells: np.ndarray, lines: IntArray, decimal: str | None, missing: Any, *, commas_likely: bool, replace: Any = None
) -> FloatArray:
    """The values, with NaN for the missing ones. What is replaced is never taken for a code."""
    given = _missing(missing)
    new = _replacements(replace)
    words = missing_words(missing, replace)
    values = _plain(cells, words) if decimal != "," else None
    if decimal is None and _may_be_thousands(cells, commas_likely):
        values = _any_style(cells, lines, ".,", words, given)
    elif values is None:
        values = _any_style(cells, lines, decimal or _possible_marks(cells), words, given)
    if (infinite := np.isinf(values)).any():
        raise unreadable(lines[infinite][0], cells[infinite][0], "a finite number", infinite.sum(), _ADVICE)
    places = [_places(old, cells, values) for old in new]
    values[np.isin(values, [one for one in given if not isinstance(one, str)])] = np.nan
    for rows in places:
        values[rows] = np.nan
    if missing is None or given:
        values[np.isin(values, codes_in(values, given))] = np.nan
    for rows, value in zip(places, new.values(), strict=True):
        values[rows] = value
    return values


def missing_words(missing: Any, replace: Any = None) -> frozenset[str]:
    """The words that may stand among the numbers: the usual ones for a missing value, and the user's."""
    given = [*_missing(missing), *_replacements(replace)]
    return MISSING_WORDS.union(folded(one) for one in given if isinstance(one, str))


def _word_or_number(one: Any) -> str | float | None:
    """Text such as "-9" is a number. None for anything but text and numbers."""
    if isinstance(one, str):
        number = _number(folded(one), ".")
        return number if np.isfinite(number) else one
    if isinstance(one, bool) or not isinstance(one, int | float | np.integer | np.floating):
        return None
    return str(one) if not np.isfinite(float(one)) else float(one)


def _missing(missing: Any) -> list[str | float]:
    """The user's words and codes."""
    if missing is None:
        return []
    given = list(missing) if isinstance(missing, list | tuple | set | np.ndarray) else [missing]
    marks = [mark for mark in map(_word_or_number, given) if mark is not None]
    if len(marks) < len(given):
        raise EVTError(f"missing must be a number, a word or a list of them (empty for no codes), not {missing!r:.60}.")
    return marks


def _replacements(replace: Any) -> dict[str | float, float]:
    """For each word or number that the user replaces, its value. None, and a word such as NA, give NaN."""
    example = advice('replace={"T": 0}', "--replace T=0")
    if not isinstance(replace, Mapping | None):
        raise EVTError(f"replace must say what becomes of each word, as in {example}, not {replace!r:.60}.")
    found = {}
    for key, value in (replace or {}).items():
        old = _word_or_number(key)
        new = np.nan if folded(str(value)) in MISSING_WORDS else _word_or_number(value)
        if old is None or not isinstance(new, float):
            raise EVTError(f"a word or a number is replaced by a number, as in {example}; not {key!r} by {value!r}.")
        found[old] = new
    return found


def _places(old: str | float, cells: np.ndarray, values: FloatArray) -> BoolArray:
    """Where a word or a number stands. A word has been read as NaN."""
    if not isinstance(old, str):
        return values == old
    rows = np.isnan(values)
    if rows.any():
        rows[rows] = read_each(cells[rows], folded(old).__eq__) > 0
    return rows


def _plain(cells: np.ndarray, words: frozenset[str]) -> FloatArray | None:
    """The quick way, if every cell is missing or as Python writes numbers."""
    blank = cells == ""
    for word in ("NA", "N/A", "-"):
        blank |= cells == word
    if (np.strings.find(cells, "_") >= 0).any() or any(word.strip("+-").startswith("inf") for word in words):
        return None
    try:
        return (np.where(blank, "nan", cells) if blank.any() else cells).astype(float)
    except ValueError:
        return None


def _may_be_thousands(cells: np.ndarray, commas_likely: bool) -> bool:
    """Whether every point could part thousands, as in 1.234, and there is a reason to think that it does."""
    grouped = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+")
    if any("." in cell and not grouped.fullmatch(cell) for cell in cells[:100].tolist()):  # as a rule, these tell
        return False
    has_point = np.strings.find(cells, ".") >= 0
    if not has_point.any() or not all(map(grouped.fullmatch, cells[has_point])):
        return False
    others = cells[~has_point]
    is_whole = np.strings.isdigit(others) & (np.strings.str_len(others) > 1) & (others != "999")
    return commas_likely or bool(is_whole.any())  # a writer of three decimals would not put 987


def _any_style(
    cells: np.ndarray, lines: IntArray, marks: str, words: frozenset[str], given: list[str | float]
) -> FloatArray:
    """Read each cell with each decimal mark. The mark under which fewer fail is the one, unless that is a tie."""
    signs: set[str] = set()

    def read(cell: str) -> tuple[float, ...]:
        if cell in words:
            return (np.nan,) * len(marks)
        text, sign = unmarked(cell)
        signs.add(sign)
        return tuple([_number(text, mark) for mark in marks])  # many tuples cost the garbage collector less than lists

    readings = read_each(cells, read)  # a row for each mark, infinite where a cell cannot be read
    faults = np.isinf(readings).sum(axis=1)
    values = readings[faults.argmin()].copy()
    if faults.min():
        bad = np.isinf(values)
        raise unreadable(
            lines[bad][0], cells[bad][0], "a number like the others", faults.min(), _way_out(cells[bad], given)
        )
    differ = (readings[0] != readings[-1]) & ~np.isnan(values)
    if differ.any() and not faults.any():
        i = differ.argmax()
        raise EVTError(
            f"line {lines[i]}: {cells[i]!r} could be {readings[0, i]:g} or {readings[1, i]:g}. "
            'Pass decimal="." for the first, or decimal="," for the second.'
        )
    if signs := signs - {""}:
        warn(f"numbers marked with {' or '.join(sorted(signs))} are read as they stand, without the mark.")
    return values


def _way_out(unread: np.ndarray, given: list[str | float]) -> str:
    """Advice that covers every word that could not be read, so that one more try is enough."""
    words = list(dict.fromkeys(unread.tolist()))
    if len(words) > _MOST_WORDS:
        return f"They hold {len(words):,} different things, such as {words[:5]!r:.200}. Correct them, or pass column=."
    trace = next((word for word in words if re.fullmatch(r"t|tr\.?|trace|<.*", folded(word))), None)
    word = trace or words[0]
    flag = f"--replace{'=' if word.startswith('-') else ' '}{for_shell(f'{word}=0')}"
    replace = advice(f"replace={json.dumps({word: 0}, ensure_ascii=False)}", flag)
    if trace is None:
        return f"Correct it, pass {as_missing([*given, *words])} for missing values, or give a number, as in {replace}."
    others = [*given, *(word for word in words if word != trace)]
    rest = f" and {as_missing(others)}" if len(words) > 1 else ""
    return (
        f"If {trace!r} is a trace, too small to measure, pass {replace}{rest}. If it is a missing value, pass "
        f"{as_missing([*given, *words])}."
    )


def _possible_marks(cells: np.ndarray) -> str:
    """The decimal comma is tried too if any cell has a comma, or has several points."""
    may_be_comma = np.strings.count(cells, ",").any() or np.strings.count(cells, ".").max() > 1
    return ".," if may_be_comma else "."


def _number(text: str, mark: str) -> float:
    """Infinite if the text is not a number."""
    if text.startswith("="):  # a workbook's own number
        text = text[1:]
        mark = "."
    if text.endswith("-"):  # accountants write -5 as 5- or as (5)
        text = f"-{text[:-1]}"
    elif text.endswith(")") and text.startswith("("):
        text = f"-{text[1:-1]}"
    if not (found := _STYLES[mark].fullmatch(text)):
        return np.inf
    sign, whole, fraction, power = found.groups()
    return float(f"{sign}{''.join(filter(str.isdigit, whole))}.{fraction or 0}e{power or 0}")
