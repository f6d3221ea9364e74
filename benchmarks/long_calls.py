"""The two slowest ordinary calls, beside the same calls to the first release, which git supplies."""

import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .timing import figure, one_core

HEADER = ["Work", "Time (ms)", "Times faster than the first release"]
RELEASE = "8118e11"
ROOT = Path(__file__).parents[1]
PROGRAM = """
import time, numpy as np, evtlab as evt
years = np.arange(200)
fit = evt.fit_gev_trend(evt.GEV(100, 20, 0.1).rvs(200, rng=0) + 0.1 * years, loc={{"year": years}})
x = evt.parents.pareto().rvs(200_000, rng=0)
evt.tail_index(x)
start = time.perf_counter()
{}
print(time.perf_counter() - start)
"""
CALLS = {
    "A trend fit's `return_level_interval(100)`, for each of 200 years": "fit.return_level_interval(100)",
    '`tail_index(method="exponential_regression")`, n = 200,000': "evt.tail_index(x, method='exponential_regression')",
}


def _seconds(call: str, folder: Path) -> float:
    line = [sys.executable, "-c", PROGRAM.format(call)]
    return float(subprocess.run(line, cwd=folder, capture_output=True, check=True).stdout)


def rows() -> Iterator[list[str]]:
    """One for each call."""
    archive = subprocess.run(["git", "archive", RELEASE, "evtlab"], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files, one_core():
        files.extractall(folder, filter="data")
        for work, call in CALLS.items():
            ours, theirs = np.median([[_seconds(call, place) for place in (ROOT, Path(folder))] for _ in range(3)], 0)
            yield [work, figure(1e3 * ours), figure(theirs / ours)]
