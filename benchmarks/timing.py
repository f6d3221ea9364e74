"""Medians of interleaved runs on one core."""

import os
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import median


@contextmanager
def one_core() -> Iterator[None]:
    """Confine this process and its children, where the system allows it."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def medians(*tasks: Callable[[], object], rounds: int = 9) -> list[float]:
    """Seconds for each task. They take turns, so that a drift in the machine's speed falls on all alike."""
    times: list[list[float]] = [[] for _ in tasks]
    with one_core():
        for _ in range(rounds):
            for task, record in zip(tasks, times, strict=True):
                start = time.perf_counter()
                task()
                record.append(time.perf_counter() - start)
    return [median(record) for record in times]


def peak_megabytes(task: Callable[[], object]) -> float:
    """The most memory that Python and numpy hold for the task at any one time."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def figure(value: float) -> str:
    """Two significant digits, or three from 100 up."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 99.5 else f"{value:#.2g}".rstrip(".")
