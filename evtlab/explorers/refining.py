"""Results that take too long for a slider's step.

A `move` asks for one with `if_ready`. If a reader is dragging a slider, the answer may be None: `move` then draws what
it can, and says in the picture what it is still computing. The frame finishes the work and calls `move` again.
Every other caller waits for the result, and never sees None.

The pieces run on the kernel's event loop, between its messages. A move therefore waits for one piece at most, and a
piece may catch warnings, which is not safe in a second thread.
"""

import asyncio
import time
from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

from ..support.inputs import FloatArray

T = TypeVar("T")
Pieces: TypeAlias = Generator[None, None, T]  # yields after each piece of the work, and returns the result
PAUSE = 0.06  # seconds without a move, after which the work goes on
GAP = 0.001  # seconds between two pieces, in which the kernel reads its messages
PATIENCE = 0.01  # seconds for which a move tries work that is often quick
ROWS, VALUES = 200, 2**14  # the most that are fitted in one piece
_UNFINISHED: ContextVar[list[Iterator[None]] | None] = ContextVar("unfinished", default=None)


class InPieces(Generic[T]):
    """A generator function as a function that returns its result, and keeps the latest `kept` results."""

    def __init__(self, pieces: Callable[..., Pieces[T]], kept: int = 10_000) -> None:
        self._pieces = pieces
        self._kept = kept
        self._results: dict[tuple[Hashable, ...], T] = {}

    def __call__(self, *arguments: Hashable) -> T:
        if arguments not in self._results:
            for _ in self._work(arguments):
                pass
        return self._results[arguments]

    def if_ready(self, *arguments: Hashable, often_quick: bool = False) -> T | None:
        """The result; or None, if the picture cannot wait for it. Work that is often quick is tried for a moment."""
        unfinished = _UNFINISHED.get()
        if unfinished is None or arguments in self._results:
            return self(*arguments)
        work = self._work(arguments)
        deadline = time.perf_counter() + (PATIENCE if often_quick else 0)
        while time.perf_counter() < deadline and arguments not in self._results:
            next(work, None)
        if arguments not in self._results:
            unfinished.append(work)
        return self._results.get(arguments)

    def cache_clear(self) -> None:
        """Forget every result."""
        self._results.clear()

    def _work(self, arguments: tuple[Hashable, ...]) -> Iterator[None]:
        if arguments not in self._results:  # it may have been wanted at once, after it was put off
            self._results[arguments] = yield from self._pieces(*arguments)
        if len(self._results) > self._kept:
            del self._results[next(iter(self._results))]


def by_rows(function: Callable[[FloatArray], Any], samples: FloatArray, most: int = ROWS) -> Pieces[FloatArray]:
    """`function(samples)`, for a function that treats each row alone. A piece has at most `most` rows."""
    rows = max(1, min(most, VALUES // samples.shape[1]))
    found: list[FloatArray] = []
    for first in range(0, len(samples), rows):
        if found:
            yield
        found.append(function(samples[first : first + rows]))
    return np.concatenate(found)


@contextmanager
def putting_off(allowed: bool) -> Iterator[list[Iterator[None]]]:
    """While this lasts, `if_ready` may put work off. The list gathers that work."""
    unfinished: list[Iterator[None]] = []
    token = _UNFINISHED.set(unfinished if allowed else None)
    try:
        yield unfinished
    finally:
        _UNFINISHED.reset(token)


def has_event_loop() -> bool:
    """Whether this thread can come back to work that it puts off."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


class Refinement:
    """Does the unfinished work, piece by piece. Then it calls `done` with None, or with the error that ended it."""

    def __init__(self, unfinished: list[Iterator[None]], done: Callable[[Exception | None], None]) -> None:
        self._work = chain(*unfinished)
        self._done = done
        self._is_wanted = True
        if has_event_loop():
            asyncio.get_running_loop().call_later(PAUSE, self._next_piece)

    def advance(self, seconds: float) -> bool:
        """Where there is no event loop, as in a lecture: work for about this long, and say whether all is done."""
        deadline = time.perf_counter() + seconds
        return all(time.perf_counter() < deadline for _ in self._work)

    def cancel(self) -> None:
        """Abandon the work. Any thread may call this."""
        self._is_wanted = False

    def _next_piece(self) -> None:
        if not self._is_wanted:
            return
        try:
            next(self._work)
        except Exception as error:
            if self._is_wanted:
                self._done(None if isinstance(error, StopIteration) else error)
        else:
            asyncio.get_running_loop().call_later(GAP, self._next_piece)
