"""A number with a comma for thousands and no quotes, in a file whose cells are parted by commas."""

import re

import numpy as np

from ...support.errors import warn
from ...support.inputs import counted
from .cells import folded, kind, read_each
from .layout import Table


def warn_of_spills(table: Table, value: int, times: set[int]) -> None:
    """An unquoted 1,200 is two cells. It shows when the cells after it push a number into a column that has none."""
    if table.separator != ",":
        return
    spare = next((i for i in range(value + 1, len(table.names)) if _is_spare(table, i)), None)
    if spare is None:
        return
    pushed = np.strings.isdigit(np.strings.replace(table.cells[:, spare], ".", "", 1))
    if spare == value + 1:  # short codes may belong there
        pushed &= np.strings.str_len(table.cells[:, spare]) >= 3
    if not pushed.any():
        return
    rows = table.cells.take(np.flatnonzero(pushed)[:1000], axis=0)
    for i in sorted(set(range(value + 1)) - times):
        pairs = [f"{whole},{rest}" for whole, rest in rows[:, i : i + 2]]
        is_split = all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}(\.\d*)?", pair) for pair in pairs)
        if is_split and _are_too_small(rows[:, i], table.cells[:, i][~pushed]):
            warn(
                f"line {table.lines[pushed][0]}: {pairs[0]!r} is read as two cells ({counted(pushed.sum(), 'row')} "
                "like it). If it is one number, take out its comma or put it in quotes."
            )
            return


def _is_spare(table: Table, column: int) -> bool:
    """Whether a column is for flags or remarks: by its name, or because it is sometimes empty or holds words."""
    kinds = list(map(kind, table.sample(column)))
    is_named_so = re.fullmatch(r"(note|remark|comment|flag)s?", folded(table.names[column]))
    return bool(is_named_so) or set(kinds) != {"number"}


def _are_too_small(thousands: np.ndarray, others: np.ndarray) -> bool:
    """Whether the cells that may count thousands lie well below the column's other values."""
    if not others.size:
        return True
    sizes = np.abs(read_each(others, lambda cell: float(cell) if re.fullmatch(r"-?\d+(\.\d*)?", cell) else np.nan))
    sizes = sizes[sizes < 1000]
    return bool(sizes.size) and bool(np.median(np.abs(thousands.astype(float))) < np.median(sizes) / 5)
