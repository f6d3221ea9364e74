"""Time and working memory at ten times the size."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

import evtlab as evt

from .timing import figure, medians, peak_megabytes

HEADER = ["Work", "Sizes", "Time grows by", "Peak memory beyond the input (MB)"]


def rows() -> Iterator[list[str]]:
    """One for each kind of work."""
    samples, values = evt.GEV(xi=0.1).rvs((10**6, 50), rng=0), evt.parents.pareto().rvs(10**7, rng=0)
    interval = partial(evt.fit_gev(samples[0]).return_level_interval, 100, method="bootstrap", rng=0)
    dated = pd.Series(values.round(4), pd.date_range("1900-01-01", periods=values.size, freq="10min"), name="value")
    folder = tempfile.TemporaryDirectory()
    for n in (10**6, 10**7):
        dated.iloc[:n].to_csv(Path(folder.name, f"{n}.csv"), index_label="time")
    for work, size, task in [
        ("`read_series`, dated rows", 10**6, lambda n: evt.read_series(Path(folder.name, f"{n}.csv"))),
        ("`study` of that series, by years", 10**6, lambda n: evt.study(dated.iloc[:n])),
        ("`study` of its peaks", 10**6, lambda n: evt.study(dated.iloc[:n], k=500, run_length="1h")),
        ("`fit_gev_batch`, samples of 50 (40 bytes of output each)", 10**5, lambda m: evt.fit_gev_batch(samples[:m])),
        ("`tail_index`, values (32 bytes of output each)", 10**6, lambda n: evt.tail_index(values[:n])),
        ("Bootstrap, resamples", 10**3, lambda b: interval(n_resamples=b)),
    ]:
        tasks = partial(task, size), partial(task, 10 * size)
        small, large = medians(*tasks, rounds=3)
        peaks = " and ".join(figure(peak_megabytes(one)) for one in tasks)
        yield [work, f"{size:,} and {10 * size:,}", figure(large / small), peaks]
    folder.cleanup()
