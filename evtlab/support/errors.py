"""The package's one error and one warning."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from .console import for_output

IN_TERMINAL = ContextVar("IN_TERMINAL", default=False)  # set while the command line runs


class EVTError(ValueError):
    """A request that has no sound answer. The message names the cause and the way out.

    It is a ValueError.

    Examples
    --------
    >>> import evtlab as evt
    >>> try:
    ...     evt.fit_gev([3.0, 3.0, 3.0, 3.0])
    ... except evt.EVTError as error:
    ...     print(error)
    no variation: all 4 values are equal, so there is no scale to estimate.
    """


class EVTWarning(UserWarning):
    """A result that needs care. It is a UserWarning.

    Examples
    --------
    >>> import warnings
    >>> import evtlab as evt
    >>> with warnings.catch_warnings(action="ignore", category=evt.EVTWarning):
    ...     fit = evt.fit_gev([3.1, 4.6, None, 3.8, 3.3, 6.0, 3.5])
    """


def advice(python: str, terminal: str) -> str:
    """The way out in the caller's terms, where the command line needs more than arguments turned into flags."""
    return terminal if IN_TERMINAL.get() else python


def warn(message: str) -> None:
    """Issue an EVTWarning that points at the caller's line, however deep in the package it arises."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in ("evtlab", "functools"):
        frame = frame.f_back
        level += 1
    warnings.warn(message, EVTWarning, stacklevel=level)


@contextmanager
def show_problems() -> Iterator[None]:
    """Print each EVTWarning, and an EVTError, as plain text and carry on: for showing a failure on purpose.

    Yields
    ------
    None
        Use it in a `with` statement. An EVTError ends the block; other errors and warnings are left alone.

    Examples
    --------
    >>> import evtlab as evt
    >>> with evt.show_problems():
    ...     evt.fit_gev([3.0, 3.0, None, 3.0, 3.0])
    EVTWarning: 1 missing value dropped from maxima.
    EVTError: no variation: all 4 values are equal, so there is no scale to estimate.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("always", EVTWarning)
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: object) -> None:
            if issubclass(category, EVTWarning):
                print(for_output(f"EVTWarning: {message}"))
            else:
                show_other(message, category, *where)  # type: ignore[arg-type]

        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        except EVTError as error:
            print(for_output(f"EVTError: {error}"))
