"""How long an explorer lives.

ipywidgets keeps every widget until it is closed. So the widgets refer to their explorer only weakly, and are closed
when it is freed. An explorer that has no name is kept by the cells that made it or show it, until they are run again.
Where there are no cell ids, as in a script, it is kept until its `close` is called.
"""

import gc
import threading
import weakref
from collections.abc import Callable
from typing import Any

from IPython.core.getipython import get_ipython
from ipywidgets import Widget

from .threads import DRAWING
from .versions import open_ids

_SHELL: Any = get_ipython()
_CELLS: dict[object, set[str | None]] = {}  # for each explorer that is kept, the ids of the cells that keep it
_OPEN: set[Widget] = set()  # the outermost widget of each explorer
_earlier = open_ids()  # the ids of the widgets that were there before this cell began
_cell_thread: int | None = None  # the thread in which a cell is running


def has_browser() -> bool:
    """Whether the present cell came from a notebook's page. Programs that run notebooks send no cell ids."""
    return _cell_id() is not None


def is_in_cell() -> bool:
    """Whether the caller is a cell's code, and not the answer to a message from a control."""
    return _cell_thread == threading.get_ident()


def _cell_id() -> str | None:
    return getattr(_SHELL, "parent_header", {}).get("metadata", {}).get("cellId")


def keep(explorer: object) -> None:
    """Keep an explorer until the present cell is run again."""
    _CELLS.setdefault(explorer, set()).add(_cell_id())


def release(explorer: object) -> None:
    """Stop keeping an explorer, here and in IPython's history of outputs."""
    _CELLS.pop(explorer, None)
    outputs = _SHELL.user_ns.get("_oh", {}) if _SHELL else {}
    for number in [number for number, output in outputs.items() if output is explorer]:
        _SHELL.drop_by_id({f"_{number}": outputs.pop(number)})


def closer(explorer: object, widget: Widget) -> Callable[[], None]:
    """A function that closes an explorer's widgets, once. It is called by itself when the explorer is freed."""
    _OPEN.add(widget)
    finalizer = weakref.finalize(explorer, _close, widget, _earlier)
    finalizer.atexit = False
    return finalizer


def _parts(widget: Widget) -> set[Widget]:
    looks = [getattr(widget, name) for name in ("layout", "style") if widget.has_trait(name)]
    return {widget, *looks}.union(*map(_parts, getattr(widget, "children", ())))


def _close(widget: Widget, earlier: set[str]) -> None:
    """A control that came from an earlier cell, or that another explorer uses, stays open."""
    _OPEN.remove(widget)
    for part in _parts(widget).difference(*map(_parts, list(_OPEN))):
        if part.comm is not None and part.model_id not in earlier:
            part.close()


def _before_cell(info: Any) -> None:
    global _earlier, _cell_thread
    _cell_thread = threading.get_ident()
    _earlier = open_ids()
    if info.cell_id is None:
        return
    for cells in list(_CELLS.values()):
        cells.discard(info.cell_id)
    if discarded := [explorer for explorer, cells in list(_CELLS.items()) if not cells]:
        while discarded:
            release(discarded.pop())
        with DRAWING:  # a picture that is being sharpened holds its explorer
            gc.collect()  # a figure is full of cycles, so it would otherwise wait for a rare full collection


def _after_cell(_result: Any) -> None:
    global _cell_thread
    _cell_thread = None


if _SHELL:
    _cell_thread = threading.get_ident()  # a cell is importing this module
    _SHELL.events.register("pre_run_cell", _before_cell)
    _SHELL.events.register("post_run_cell", _after_cell)
