"""What a user waits for outside the fits: the import, a long file, its study, and Hill's path."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import evtlab as evt

from .timing import figure, medians, one_core, peak_megabytes

HEADER = ["Work", "Cost", "Baseline", "Ratio"]
FIRST_FIT = "import evtlab as evt; evt.fit_gev(evt.datasets.load('portpirie'))"
HILL = """
import numpy as np, evtlab as evt
from benchmarks.timing import medians
x = 1 + np.random.default_rng(0).pareto(2, 10**6)
hill = evt.tail_index
print(*medians(lambda: hill(x), lambda: np.sort(x), rounds=5))
"""


def in_new_process(program: str) -> str:
    """What the program prints."""
    root = Path(__file__).parents[1]
    return subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True, check=True).stdout


def _row(work: str, ours: float, baseline: str, theirs: float) -> list[str]:
    return [work, f"{figure(1e3 * ours)} ms", baseline, figure(ours / theirs)]


def rows() -> Iterator[list[str]]:
    """One for each comparison."""
    programs = ("import evtlab", FIRST_FIT, "from evtlab import *", "import numpy, pandas")
    bare, first_fit, whole, theirs = medians(*(partial(in_new_process, program) for program in programs))
    yield _row("`import evtlab`, in a new process", bare, "Importing numpy and pandas", theirs)
    yield _row("That and a first `fit_gev`", first_fit, "The same", theirs)
    yield _row("`from evtlab import *`", whole, "The same", theirs)

    values = evt.parents.pareto().rvs(10**6, rng=0).round(4)
    series = pd.Series(values, pd.date_range("1900-01-01", periods=values.size, freq="10min"), name="value")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "series.csv")
        series.to_csv(path, index_label="time")
        read = partial(evt.read_series, path)
        usual = partial(pd.read_csv, path, index_col=0, parse_dates=True)
        named = partial(pd.read_csv, path, index_col="time", parse_dates=["time"])
        reading, studying, *theirs = medians(read, partial(evt.study, series), usual, named, rounds=5)
        memory = peak_megabytes(read)
        for call, task, seconds in zip(("True", '["time"]'), (usual, named), theirs, strict=True):
            baseline = f"`read_csv` with `parse_dates={call}`"
            yield _row("`read_series`, a million dated rows", reading, baseline, seconds)
            yield ["Its peak memory", f"{figure(memory)} MB", "The same", figure(memory / peak_megabytes(task))]
            yield _row("`study` of that series", studying, "The same", seconds)

    with one_core():
        hill, sort = np.median([list(map(float, in_new_process(HILL).split())) for _ in range(7)], axis=0)
    yield _row("Hill for every k, n = 10⁶, in a new process", hill, "`numpy.sort`", sort)
