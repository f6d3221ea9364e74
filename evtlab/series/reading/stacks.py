"""Several records in one table, such as stations or parameters: choosing one, and noticing that none was chosen."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ...support.errors import EVTError, advice, warn
from ...support.inputs import BoolArray, IntArray, counted
from . import traits
from .cells import folded, for_shell, read_each
from .layout import Table

_FEWEST = 4  # rows, for a label to name a record
_SHOWN = 12


def chosen_rows(table: Table, where: Mapping[Any, Any]) -> Table:
    """The rows whose cells are among the wanted ones."""
    for name, wanted in where.items():
        column = traits.position(table, name, "where")
        cells = _filled_down(table, column)
        keep = np.zeros(len(table.lines), dtype=bool)
        for label in wanted if isinstance(wanted, list | tuple | set | range | np.ndarray) else [wanted]:
            matches = _matches(cells, str(label))
            if not matches.any():
                raise EVTError(
                    f"no row has {label!r} under {table.label(column)!r}, which holds {_labels(table, column)}. "
                    f"Pass one of these, as in {as_where(table, {column: table.cells[0, column]})}."
                )
            keep |= matches
        if not keep.any():
            raise EVTError(f"where= gives nothing to look for under {table.label(column)!r}.")
        cells = table.cells.compress(keep, axis=0)
        table = replace(table, cells=cells, lines=table.lines[keep], overfull=table.overfull[keep])
    return table


def _filled_down(table: Table, column: int) -> np.ndarray:
    """A station that is named only on the first of its rows is meant for the rest too."""
    cells = table.cells[:, column]
    if column > 0 and not traits.names_a_record(table, column):
        return cells
    named = np.flatnonzero(cells != "")
    is_sparse = cells[0] != "" and _FEWEST * named.size <= cells.size
    if not is_sparse or len(set(cells[named].tolist())) < named.size:
        return cells
    return cells[named.repeat(np.diff(named, append=cells.size))]


def _matches(cells: np.ndarray, label: str) -> BoolArray:
    """The cells that are the label exactly. Failing those, in any letter case or as a number: 0042 is 42."""
    exact = cells == label
    if exact.any():
        return exact
    plain = _plain(folded(label))
    return read_each(cells, lambda cell: _plain(cell) == plain) > 0


def _plain(text: str) -> str | float:
    return float(text.lstrip("=")) if re.fullmatch(r"=?[-+]?\d{1,15}(\.\d*)?", text) else text


def refuse_several(table: Table, used: set[int], index: pd.Index | None) -> None:
    """An error if a column tells apart records that share their times, and a warning if one seems to name records."""
    times = None if index is None else np.asarray(getattr(index, "asi8", index))
    steps = np.diff([] if times is None else times)
    is_one_run = (steps > 0).all() or (steps < 0).all()
    others = [i for i in range(len(table.names)) if i not in used]
    keys = _possible_keys(table, [i for i in others if not is_one_run or traits.names_a_record(table, i)])
    if times is not None and not is_one_run:
        _refuse_shared_times(table, keys, times)
    _warn_of_several(table, keys, times)


def _warn_of_several(table: Table, keys: list[int], times: IntArray | None) -> None:
    """Records that do not share their times show by a name such as "station", or by times that start again."""
    steps = np.diff([] if times is None else times)
    restarts = min(np.flatnonzero(steps < 0), np.flatnonzero(steps > 0), key=len) + 1
    are_few = 0 < _FEWEST * restarts.size < len(table.lines)
    for key in keys:
        cells = _filled_down(table, key)
        changes_at_restarts = are_few and np.array_equal(np.flatnonzero(cells[1:] != cells[:-1]) + 1, restarts)
        if traits.names_a_record(table, key) or changes_at_restarts:
            warn(
                f"{table.label(key)!r} holds {_labels(table, key)}, and all are read as one record. "
                + _way_out(table, {key: cells[0]})
            )
            return
    is_in_runs = are_few and steps.all()
    if times is not None and is_in_runs and np.unique(times).size < 0.75 * times.size:
        warn(
            f"the times start again on line {table.lines[restarts[0]]}, and all the rows are read as one record. "
            "If a second record starts there, put it in a file of its own."
        )


def _possible_keys(table: Table, among: list[int]) -> list[int]:
    """The columns with labels that repeat. Those with a name such as "station" come first."""
    found = {}
    for i in among:
        cells = table.cells[:, i]
        count = len(set(cells[:20_000].tolist()))
        if _FEWEST * count <= cells[:20_000].size and (cells != cells[0]).any():
            found[i] = (not traits.names_a_record(table, i), count)
    return sorted(found, key=found.__getitem__)


def _refuse_shared_times(table: Table, keys: list[int], times: IntArray) -> None:
    """The rows of one label are a record if they are evenly spaced; it is one of several if others share its times."""
    for labels in _usual_labels(table, keys):
        rows = np.logical_and.reduce([table.cells[:, key] == label for key, label in labels.items()])
        own = np.sort(times[rows])
        if not _is_even(own):
            continue
        others = times[~rows]
        shared = np.count_nonzero(own[np.searchsorted(own[:-1], others)] == others)
        if shared >= max(_FEWEST, min(own.size, others.size) / 2):
            held = " and ".join(f"{table.label(key)!r} holds {_labels(table, key)}" for key in labels)
            may_be_time = all(label.isdigit() and int(label) < 60 for label in labels.values())
            hint = " If it is a part of the time, pass time= with all the parts, the year first." if may_be_time else ""
            raise EVTError(f"several records share their times: {held}. {_way_out(table, labels)}{hint}")


def _usual_labels(table: Table, keys: list[int]) -> Iterator[dict[int, str]]:
    """The commonest label of each column, and then those of two and of three columns together."""
    groups = [*combinations(keys[:20], 1), *combinations(keys[:5], 2), *combinations(keys[:4], 3)]
    for group in groups:
        usual, _ = Counter(zip(*map(table.sample, group), strict=True)).most_common(1)[0]
        yield dict(zip(group, usual, strict=True))


def _is_even(times: IntArray) -> bool:
    """Months count as even, and so do weekdays."""
    steps = np.diff(times)
    if times.size < _FEWEST or np.mean(steps == 0) > 0.01:
        return False
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.15) >= 0.75)


def _labels(table: Table, column: int) -> str:
    labels = list(dict.fromkeys(_filled_down(table, column).tolist()))
    shown = ", ".join(f"{label.lstrip('=')!r:.60}" for label in labels[:_SHOWN])
    return shown + (f" and {counted(len(labels) - _SHOWN, 'other')}" if len(labels) > _SHOWN else "")


def _way_out(table: Table, labels: dict[int, str]) -> str:
    every_row = advice("where={}", "--where alone")
    return f"Choose one, as with {as_where(table, labels)}, or pass {every_row} to keep every row."


def as_where(table: Table, labels: dict[int, str]) -> str:
    """The argument, or the flags, that choose the rows with these labels."""
    named = {traits.unique_label(table, key): label.lstrip("=") for key, label in labels.items()}
    flags = (f"--where {for_shell(f'{name}={label}')}" for name, label in named.items())
    return advice(f"where={json.dumps(named, ensure_ascii=False)}", " ".join(flags))
