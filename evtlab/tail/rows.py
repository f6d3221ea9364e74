"""What every table over k shares: the sorted values of either tail, the choice of rows, and one warning."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..series.record import as_record
from ..support.errors import EVTError, warn
from ..support.inputs import BoolArray, FloatArray, IntArray, counted, whole_numbers

Columns: TypeAlias = dict[str, Any]
GRID_SIZE = 60


class Side(NamedTuple):
    """The tail that is studied, and what each word of a message becomes there. Estimates are those of sign * x."""

    sign: int
    x: str
    largest: str
    top: str
    above: str
    below: str
    exceed: str
    positive: str


UPPER = Side(1, "x", "largest", "top", "above", "below", "exceed", "positive")
LOWER = Side(-1, "-x", "smallest", "bottom", "below", "above", "fall below", "negative")


class Ordered(NamedTuple):
    """The usable values of sign * x, largest first, and the count of all values."""

    top: FloatArray
    n: int
    side: Side


def ordered(x: Any, *, positive: bool, minima: bool) -> Ordered:
    """The user's data as every estimator takes them. A lower tail is negated here, and `table` turns it back."""
    values = as_record(x).sample(minima)
    side = LOWER if minima else UPPER
    return Ordered(sorted_down(values, positive=positive, side=side), values.size, side)


def sorted_down(values: FloatArray, *, positive: bool, side: Side = UPPER) -> FloatArray:
    """The values, largest first; only the positive ones for a method that takes logarithms."""
    ascending = np.sort(values)
    start = np.searchsorted(ascending, 0, side="right") if positive else 0
    top = ascending[start:][::-1]
    kind = f"{side.positive} value" if positive else "value"
    if top.size < 2 and positive:
        hint = "For a lower tail pass minima=True" if side == UPPER else "With minima=True they are those of -x"
        raise EVTError(
            f"too few values: this method takes logarithms, and x has {counted(top.size, kind)}. "
            f'{hint}; method="gpd" and fit_gpd take values of any sign.'
        )
    if top.size < 2:
        raise EVTError(f"too few values: x has {top.size}.")
    if top[0] == top[-1]:
        raise EVTError(f"no variation: every {kind} is {side.sign * top[0]:g}, so there is no tail to estimate.")
    return top


def chosen_k(k: ArrayLike | None, first: int, last: int, side: Side = UPPER) -> IntArray:
    """The k that were asked for, checked, or else all from first to last."""
    if last < first:
        raise EVTError(f"too few values: this method needs k of at least {first}, and here k can be at most {last}.")
    if k is None:
        return np.arange(first, last + 1)
    ks = np.atleast_1d(whole_numbers(k, f"k (the count of values {side.above} the threshold)", first, last))
    if ks.ndim > 1 or ks.size == 0:
        raise EVTError(f"k must be one number or a list of them, but has shape {ks.shape}.")
    return ks


def kept(ks: IntArray, ok: BoolArray, advice: str, *, asked: bool) -> IntArray:
    """The k that can be used. It is an error if none can, or if one that was asked for cannot."""
    enough = ok.all() if asked else ok.any()
    if not enough:
        raise EVTError(advice)
    return ks[ok]


def thinned(ks: IntArray, top: FloatArray, size: int = GRID_SIZE) -> IntArray:
    """About `size` of the k from 10 up, evenly spaced in sqrt(k), avoiding those with a tie at the threshold."""
    for wanted in ((ks >= 10) & (top[ks - 1] > top[ks]), ks >= 10):
        if wanted.any():
            ks = ks[wanted]
            break
    targets = np.linspace(np.sqrt(ks[0]), np.sqrt(ks[-1]), size) ** 2
    return ks if ks.size <= size else np.unique(ks[np.searchsorted(ks, targets - 1e-6)])


def listed(ks: IntArray, where: BoolArray) -> str:
    """'k = 4, 5', or '120 of the 900 values of k (4, 5, 6, ...)'."""
    some = ", ".join(map(str, ks[where][:3]))
    return f"k = {some}" if where.sum() <= 3 else f"{where.sum():,} of the {ks.size:,} values of k ({some}, ...)"


def noted(remark: str, ks: IntArray, where: BoolArray) -> list[str]:
    """A note that says at which k the remark holds, or none if it holds nowhere."""
    return [f"{remark} at {listed(ks, where)}."] if where.any() else []


def table(
    ks: IntArray,
    top: FloatArray,
    columns: Columns,
    *,
    why: str,
    why_no_error: str,
    notes: Iterable[str] = (),
    side: Side = UPPER,
) -> pd.DataFrame:
    """The columns, of which the first is the estimate. Whatever is not finite becomes NaN, and is explained.

    Only the limit of an endpoint may be infinite.
    """
    if side == LOWER:
        columns = _turned_back(columns)
    finite = {name: np.isfinite(values) for name, values in columns.items() if name != "threshold"}
    if "endpoint" in columns:
        finite |= {name: ~np.isnan(columns[name]) for name in ("low", "high")}
    estimated = next(iter(finite.values()))
    remarks = list(notes)
    if not estimated.all():
        remarks.append(f"NaN at {listed(ks, ~estimated)}: {why}.")
    is_complete = all(ok.all() for ok in finite.values())
    if not is_complete and (no_error := estimated & ~np.logical_and.reduce(list(finite.values()))).any():
        remarks.append(f"No standard error or limits at {listed(ks, no_error)}: {why_no_error}.")
    if top[0] == top[1] and top[0] == top[ks.min()]:
        ties = int((top == top[0]).sum())
        remarks.append(f"The {ties} {side.largest} values are tied, so no estimate means anything for k < {ties}.")
    if remarks:
        warn(" ".join(remarks))
    for name, ok in finite.items():
        can_be_missing = columns[name].dtype != bool
        if can_be_missing and not is_complete and not (ok & estimated).all():
            columns[name] = np.where(ok & estimated, columns[name], np.nan)
    return pd.DataFrame(columns, index=pd.Index(ks, name="k", copy=False), copy=False)


def _turned_back(columns: Columns) -> Columns:
    """Columns for -x, with those in the units of the data put on the scale of x. Limits then change places."""
    turned: Columns = {name: -columns[name] for name in ("threshold", "level", "endpoint") if name in columns}
    if "level" in columns or "endpoint" in columns:
        turned["low"], turned["high"] = -columns["high"], -columns["low"]
    return columns | turned
