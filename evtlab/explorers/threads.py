"""The course's style for one thread alone.

matplotlib's settings are global, and Jupyter may run a control's callback in another thread while a cell runs.
`matplotlib.rc_context` would show the style to that cell, and would undo the cell's own changes when it ends.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from matplotlib import RcParams, rcParams

from ..plots.style import STYLE

_CHECKED = RcParams(STYLE)
DRAWING = threading.RLock()
# Every read and write of a setting passes through one of these methods. matplotlib promises to keep the first two.
_ACCESSORS = [name for name in ("_get", "_set", "_update_raw") if hasattr(RcParams, name)]


@contextmanager
def own_style() -> Iterator[None]:
    """While this lasts, this thread reads and writes a styled copy of `rcParams`. Other threads use the real one."""
    thread = threading.get_ident()

    def diverted(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(settings: RcParams, key: Any, *value: Any) -> Any:
            is_ours = settings is rcParams and threading.get_ident() == thread
            return method(styled if is_ours and key != "backend" else settings, key, *value)

        return call

    with DRAWING, ExitStack() as undo:
        styled = rcParams.copy()
        for key in STYLE:
            styled._set(key, _CHECKED[key])  # `update` would check each value again
        for name in _ACCESSORS:
            method = getattr(RcParams, name)
            undo.callback(setattr, RcParams, name, method)
            setattr(RcParams, name, diverted(method))
        yield
