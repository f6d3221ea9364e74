"""Work that can take long shows a bar, and Ctrl+C ends it."""

import numpy as np
import pytest
import tqdm.auto

import evtlab as evt
from evtlab.support import progress

MAXIMA = evt.GEV(100, 20, 0.1).rvs((800, 50), rng=0)
X = evt.parents.pareto().rvs(9000, rng=0) + 2
YEARS = {"year": np.arange(50)}
WORK = {
    "Fitting": lambda: evt.fit_gev_batch(MAXIMA, method="pwm"),
    "Maximising": lambda: evt.fit_gev_trend(MAXIMA[0], loc=YEARS),
    "Following the profile": lambda: evt.fit_gev(MAXIMA[0]).return_level_interval(100),
    "Finding limits": lambda: evt.fit_gev(MAXIMA.ravel()).return_level_interval([10, 100], method="profile"),
    "Narrowing the limits": lambda: evt.fit_gev(MAXIMA[0]).return_period_interval(200, method="profile"),
    "Finding standard errors": lambda: evt.return_level_interval_batch(MAXIMA, 100, method="delta"),
    "Resampling": lambda: evt.choose_k(X, method="double_bootstrap"),
    "Fitting each k": lambda: evt.tail_quantile(X, 1e-5, method="log_gw"),
    "Finding the limits at each k": lambda: evt.tail_endpoint(1 - 1 / X),
    "Reading": lambda: evt.read_series(b"1.5\n2.5\n" * 2000),
    "Studying": lambda: evt.report(MAXIMA[0]),
}


@pytest.mark.parametrize("doing", WORK)
def test_a_bar_appears_and_an_interruption_there_gets_through(monkeypatch, doing):
    def bar(items, desc, **_):
        if desc == doing:
            raise KeyboardInterrupt
        return items

    monkeypatch.delenv("TQDM_DISABLE")
    monkeypatch.setattr(progress, "PATIENCE", -1)
    monkeypatch.setattr(tqdm.auto, "tqdm", bar)
    with pytest.raises(KeyboardInterrupt):
        WORK[doing]()
