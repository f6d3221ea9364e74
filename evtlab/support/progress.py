"""A progress bar for work that turns out to be slow. Setting TQDM_DISABLE=1 turns it off."""

import math
import os
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")
PATIENCE = 1.5  # seconds before the bar appears


def progress(items: Iterable[Item], doing: str) -> Iterator[Item]:
    """The items, with a bar that is made only after PATIENCE seconds, for in a notebook that itself takes time.

    Items with no length are only counted. Work in another thread, such as Dask's, shows nothing.
    """
    is_off = os.environ.get("TQDM_DISABLE")  # tqdm's notebook bar ignores the variable
    patience = math.inf if is_off or threading.current_thread() is not threading.main_thread() else PATIENCE
    deadline = time.monotonic() + patience
    total = len(items) if isinstance(items, Sized) else None
    rest = iter(items)
    for done, item in enumerate(rest, start=1):
        yield item
        if time.monotonic() > deadline and done != total:
            from tqdm.auto import tqdm

            yield from tqdm(rest, desc=doing, initial=done, total=total, leave=False)
