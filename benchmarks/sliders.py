"""The kernel's time to open each explorer and to answer its controls, in new figures; and what moves leave behind.

A move arrives as a browser's does, on an event loop, at an explorer that is on a page. Every entry of every menu is
tried, each in a new explorer with empty caches. Under each entry every slider goes to both ends, and under the first
also to the middle and one step on. The slowest case of each control is timed again, in turns with the new figure.
The sharp picture, which a thread draws after a rest, is switched off: benchmarks/browser.py includes it.
"""

import asyncio
import gc
import io
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import cycle
from statistics import median
from typing import Any, NamedTuple
from unittest.mock import patch

import ipywidgets as widgets
import numpy as np
import psutil
from matplotlib import pyplot
from matplotlib.figure import Figure

from evtlab.explorers import CATALOGUE, Explorer, frame, lifetime
from evtlab.explorers.positions import SLIDERS, place, positions, readout

from .timing import figure, medians, one_core

HEADER = [
    "Explorer",
    "Opening (new figures)",
    "Slowest menu entry (new figures)",
    "Slowest step (new figures)",
    "That step (ms)",
    "Longest time to a refined picture (ms)",
    "Longest piece of that work (ms)",
]
MAIN = {"normalized_maxima": "n", "bias_variance": "k"}
SLOW: dict[str, list[dict[str, Any]]] = {  # further settings under which the sliders are tried
    "bias_variance": [{"n": 10_000}, {"n": 10_000, "parent": "|Student(3)|"}, {"n": 700}],
    "bootstrap_world": [{"kind": "Ordinary", "m": 20, "xi": -0.2}, {"kind": "Ordinary", "m": 100}],
    "hundred_intervals": [{"method": "Parametric bootstrap", "m": 25, "xi": -0.4}, {"m": 25, "xi": -0.4}, {"m": 100}],
    "rounding_and_caps": [{"step": 10.0, "cap": 40.0}],
    "your_own_data": [{"minima": True, "run_length": 0}],
}
ROUNDS = 3
VALUES = np.random.default_rng(0).gumbel(size=2000)


def new_figure() -> None:
    """The yardstick: a 7 x 4 inch histogram with two lines, saved as PNG."""
    picture, ax = pyplot.subplots(figsize=(7, 4))
    x = np.linspace(-2, 8, 300)
    ax.hist(VALUES, 40, density=True)
    ax.plot(x, np.exp(-x - np.exp(-x)), x, np.exp(-x - np.exp(-x)) * 0.9)
    picture.savefig(io.BytesIO(), format="png")
    pyplot.close(picture)


class Case(NamedTuple):
    """With the controls at `setting`, the one named `key` goes to its position of this number."""

    setting: dict[str, Any]
    key: str
    number: int


class Times(NamedTuple):
    """Seconds to the first picture; to the refined one, or 0; and the longest that a further move would wait."""

    first: float
    refined: float
    piece: float


def _controls(explorer: Explorer) -> dict[str, Any]:
    return getattr(explorer, "fields", explorer.controls)


def _forget() -> None:
    """Empty every cache of the package, except that of the fonts."""
    for name, module in list(sys.modules.items()):
        if name.startswith("evtlab.") and name != "evtlab.explorers.lettering":
            for thing in list(vars(module).values()):
                if hasattr(type(thing), "cache_clear"):
                    thing.cache_clear()


def _open(name: str) -> Explorer:
    explorer = CATALOGUE[name]()
    explorer._repr_mimebundle_()
    return explorer


def _set(explorer: Explorer, values: dict[str, Any]) -> None:
    for key, value in values.items():
        _controls(explorer)[key].value = value


async def _move(explorer: Explorer, key: str, number: int) -> Times:
    control = _controls(explorer)[key]
    message = {"index": number} if hasattr(control, "options") else {"value": positions(control)[number]}
    start = time.perf_counter()
    control.set_state(message)
    marks = [time.perf_counter()]
    while explorer._refinement:
        assert explorer._problem.layout.display == "none", explorer._problem.value
        await asyncio.sleep(0)
        marks.append(time.perf_counter())
    return Times(marks[0] - start, marks[-1] - start if marks[1:] else 0, np.diff(marks).max(initial=0))


def _try(explorer: Explorer, case: Case) -> Times:
    return asyncio.run(_move(explorer, case.key, case.number))


def _is_usable(control: Any) -> bool:
    return not control.disabled and control.layout.display != "none"


def _screen(name: str) -> Iterator[tuple[Case, Times]]:
    """Every case, timed once."""
    explorer = _open(name)
    menus = {key: c for key, c in _controls(explorer).items() if isinstance(c, widgets.Dropdown | widgets.Checkbox)}
    entries = [Case({}, key, i) for key, c in menus.items() for i, value in enumerate(positions(c)) if value != c.value]
    starts = [(entry, {entry.key: positions(menus[entry.key])[entry.number]}) for entry in entries]
    explorer.close()
    for entry, setting in [(None, {}), *starts, *((None, setting) for setting in SLOW.get(name, []))]:
        _forget()
        explorer = _open(name)
        if entry:
            yield entry, _try(explorer, entry)
        _set(explorer, setting)
        is_in_effect = all(_is_usable(_controls(explorer)[key]) for key in setting)
        for key, control in _controls(explorer).items():
            if isinstance(control, SLIDERS) and _is_usable(control) and is_in_effect:
                start = control.value
                last = len(positions(control)) - 1
                inner = set() if setting else {last // 2, min(place(control) + 1, last)}
                for number in sorted({0, last, *inner} - {place(control)}):
                    yield Case(setting, key, number), _try(explorer, Case(setting, key, number))
                control.value = start
        explorer.close()
        gc.collect(0)


def _seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def _described(explorer: Explorer, case: Case) -> str:
    control = _controls(explorer)[case.key]
    values = positions(control)
    shown = readout(control, values[min(case.number, len(values) - 1)])
    words = [f"{case.key} to {shown}", *(f"{key} = {value}" for key, value in case.setting.items())]
    return ", ".join(words).replace("|", r"\|")


def _row(name: str) -> list[str]:
    _open(name).close()  # for its imports
    gc.disable()  # or a collection would decide which case is timed again
    screened = sorted(_screen(name), key=lambda found: found[1].first)
    gc.enable()
    slowest = {case.key: case for case, _ in screened}
    seconds: dict[str, list[float]] = defaultdict(list)
    for _ in range(ROUNDS):
        _forget()
        gc.collect()  # or the garbage of all the earlier explorers would be charged to this one
        seconds["figure"].append(_seconds(new_figure))
        start = time.perf_counter()
        explorer = _open(name)
        seconds["opening"].append(time.perf_counter() - start)
        is_slider = {key: isinstance(control, SLIDERS) for key, control in _controls(explorer).items()}
        first_values = {key: control.value for key, control in _controls(explorer).items()}
        words = {}
        for key, case in sorted(slowest.items(), key=lambda item: is_slider[item[0]]):  # steps would warm the menus
            _set(explorer, case.setting)
            seconds[key].append(_try(explorer, case).first)
            words[key] = _described(explorer, case)
            _set(explorer, {changed: first_values[changed] for changed in [*case.setting, key]})
            seconds["figure"].append(_seconds(new_figure))
        explorer.close()
    typical = {key: median(times) for key, times in seconds.items()}
    menu, step = (
        max((k for k in slowest if is_slider[k] == kind), key=typical.__getitem__, default="") for kind in (False, True)
    )
    shares = [f"{figure(typical[key] / typical['figure'])} ({words[key]})" if key else "" for key in (menu, step)]
    refined, piece = np.max([times[1:] for _, times in screened], axis=0)
    milliseconds = [figure(1e3 * value) if value else "" for value in (typical[step], refined, piece)]
    return [f"`{name}`", figure(typical["opening"] / typical["figure"]), *shares, *milliseconds]


def _main_rows(name: str, key: str) -> Iterator[list[str]]:
    """A main slider moves one step at a time. No position comes twice until the search for leaks."""
    explorer = _open(name)
    control = explorer.controls[key]
    count = len(positions(control))
    onward = cycle(np.roll(np.arange(count), -place(control) - 1).tolist())
    with asyncio.Runner() as runner:

        def step() -> None:
            runner.run(_move(explorer, key, next(onward)))

        ours, theirs = medians(step, new_figure, rounds=count - 1)
        share = f"{figure(ours / theirs)}, or {figure(theirs / ours)} times as fast"
        yield [f"`{name}`, a usual step of {key}", "", "", share, figure(1e3 * ours), "", ""]
        found = []
        for moves in (200, 1000):
            for _ in range(moves):
                step()
            gc.collect()
            figures = sum(isinstance(thing, Figure) for thing in gc.get_objects())
            found.append([figures, psutil.Process().memory_info().rss / 1e6])
    explorer.close()
    figures, megabytes = np.diff(found, axis=0)[0]
    yield [f"`{name}`, 1,000 moves of {key}", "", "", f"{figures:+.0f} figures, {megabytes:+.1f} MB", "", "", ""]


def rows(names: list[str] | None = None) -> Iterator[list[str]]:
    """One for each explorer, and two more for each main slider."""
    with one_core(), patch.object(lifetime, "has_browser", lambda: True), patch.object(frame, "REST", 1e5):
        new_figure()
        for name in names or CATALOGUE:
            yield _row(name)
        for name, key in MAIN.items():
            if name in (names or CATALOGUE):
                yield from _main_rows(name, key)
