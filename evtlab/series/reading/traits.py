"""What a column is called, and what it holds."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...support.errors import EVTError
from .cells import MONTHS, folded, kind
from .layout import Table

_RECORD_NAME = (
    r"(stations?|site|stn|sta|gau?ge|parameter|param|element|variable)"
    r"([ _.]?(id|no|nr|number|code|name|cd))?|staid"
)
_MOST_LISTED = 60


def position(table: Table, choice: Any, argument: str) -> int:
    """The column with this name, in any case, or at this position from 0. As text, "2" counts from 1."""
    count = len(table.names)
    is_integer = isinstance(choice, int | np.integer) and not isinstance(choice, bool)
    if is_integer and -count <= choice < count:
        return int(choice) % count
    found = labelled(table, str(choice))
    if len(found) > 1:
        numbers = [str(i + 1) for i in found]
        raise EVTError(f"{len(found)} columns are called {choice!r}. Pass {argument}= one of {numbers}.")
    if found:
        return found[0]
    number = re.fullmatch(r"(?:column )?(\d+)", folded(choice)) if isinstance(choice, str) else None
    if number and 0 < int(number[1]) <= count:
        return int(number[1]) - 1
    raise EVTError(
        f"there is no column {choice!r}.{hint_of_steps(table)} Pass {argument}= with one of "
        f"{listed(table, range(count))}."
    )


def labelled(table: Table, name: str) -> list[int]:
    """The columns with exactly this label. Failing those, letter case is ignored, and then a unit in brackets too."""
    for spell in (str, folded, lambda label: re.sub(r" ?[(\[].*", "", folded(label))):
        if found := [i for i in range(len(table.names)) if spell(table.label(i)) == spell(name)]:
            return found
    return []


def is_called(table: Table, column: int, names: str) -> bool:
    """Whether the column's folded name matches the regular expression."""
    return bool(re.fullmatch(names, folded(table.names[column])))


def unique_label(table: Table, column: int) -> str:
    """What to pass for a column: its name, unless another column has that too."""
    return table.label(column) if table.names.count(table.names[column]) == 1 else f"column {column + 1}"


def listed(table: Table, columns: Iterable[int]) -> str:
    """The columns, for a message."""
    chosen = list(columns)
    more = f" and {len(chosen) - _MOST_LISTED:,} more" if len(chosen) > _MOST_LISTED else ""
    return ", ".join(repr(unique_label(table, i)) for i in chosen[:_MOST_LISTED]) + more


def hint_of_steps(table: Table) -> str:
    """For a table without a header that has about as many numbers in a row as a year has months, or a month days."""
    if any(table.names):
        return ""
    count = sum(kind_share(table, i, "number") > 0.5 for i in range(len(table.names)))
    if 12 <= count <= 15:
        return " If each row holds a year, with a column for each month, add a header: year, Jan, Feb, and so on."
    if 28 <= count <= 36:
        return (
            " Each row seems to hold a month, with a column for each day. If so, split it into the columns year, "
            "month and day1 to day31, as a spreadsheet or pandas.read_fwf can, and save it as CSV under those names."
        )
    return ""


def names_a_record(table: Table, column: int) -> bool:
    """Whether the column's name says that it tells which station or parameter a row belongs to."""
    return is_called(table, column, _RECORD_NAME)


def could_be_numbers(table: Table, column: int) -> bool:
    """Whether at least half of the cells that are not missing are numbers."""
    sample = table.sample(column)
    if "" in sample:  # the few filled cells of a sparse column may all lie outside the sample
        filled = np.flatnonzero(table.cells[:, column] != "")
        sample = table.cells[:, column][filled[:: 1 + filled.size // 500]].tolist()
    kinds = [kind(cell) for cell in sample if folded(cell) not in table.missing]
    return 2 * kinds.count("number") >= len(kinds) > 0


def kind_share(table: Table, column: int, wanted: str, *, of_all: bool = False) -> float:
    """The share of the sample's cells that are of this kind. Missing ones count only if `of_all`."""
    counts = Counter(map(kind, table.sample(column)))
    total = counts.total() if of_all else counts.total() - counts["missing"]
    return counts[wanted] / max(total, 1)


def whole_sample(table: Table, column: int) -> list[int]:
    """The column's sample as whole numbers, if nearly all of it is; a month may be spelt."""
    return whole_numbers(table.sample(column))


def whole_numbers(sample: list[str]) -> list[int]:
    """The same for any cells."""
    cells = [folded(cell) for cell in sample if kind(cell) != "missing"]
    whole = [cell for cell in cells if cell in MONTHS or re.fullmatch(r"\d{1,14}(\.0*)?", cell)]
    if len(whole) < max(0.8 * len(cells) - 2, len(cells) / 2):
        return []
    return [MONTHS.get(cell) or int(float(cell)) for cell in whole]


def nearly_all(findings: Iterable[object]) -> bool:
    """Whether there are some, and nine in ten are true."""
    counts = Counter(map(bool, findings))
    return counts[True] / max(counts.total(), 1) >= 0.9


def within(values: list[int], low: int, high: int) -> bool:
    """Whether nearly all the values lie in this range."""
    return nearly_all(low <= value <= high for value in values)
