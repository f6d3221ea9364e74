"""What went wrong in each step, kept so that the other steps can go on."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeVar

from ..support.errors import EVTError, EVTWarning
from ..support.progress import progress

T = TypeVar("T")

# The steps on which the two main fits rest, and what the page calls them
MAIN_STEPS = {
    "reading": "Reading the series",
    "years": "Measuring the observed time",
    "maxima": "Cutting the series into blocks",
    "blocks": "The fit to blocks",
    "peaks": "The fit to peaks",
}


@dataclass
class Log:
    """Why each step that failed did so, and the steps in which each warning arose."""

    skipped: dict[str, str] = field(default_factory=dict)
    origins: dict[str, list[str]] = field(default_factory=dict)
    _bar: Iterator[int] = field(default_factory=lambda: progress(count(), "Studying"), repr=False, compare=False)

    def attempt(self, step: str, work: Callable[..., T], /, *arguments: Any, **options: Any) -> T | None:
        """The result of the work, or None if it raises an EVTError. Other errors and warnings are left alone."""
        next(self._bar)
        result = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", EVTWarning)
            try:
                result = work(*arguments, **options)
            except EVTError as error:
                self.skipped[step] = str(error)
        for found in caught:
            if issubclass(found.category, EVTWarning):
                self.note(step, str(found.message))
            else:
                warnings.warn_explicit(found.message, found.category, found.filename, found.lineno)
        return result

    def note(self, step: str, message: str) -> None:
        """Keep a warning, once."""
        steps = self.origins.setdefault(message, [])
        if step not in steps:
            steps.append(step)


def about_main_fits(origins: dict[str, list[str]]) -> dict[str, list[str]]:
    """The warnings that bear on the two main fits, each with those of its steps that do."""
    found = {message: [step for step in steps if step in MAIN_STEPS] for message, steps in origins.items()}
    return {message: steps for message, steps in found.items() if steps}
