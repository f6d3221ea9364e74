"""The speed of fits and intervals, through the public functions."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import stats

import evtlab as evt
from evtlab.support.inputs import FloatArray

from . import peers
from .timing import figure, medians

HEADER = ["Work", "Time (ms)", "Beside", "Times faster"]
FEW = 20


def _row(work: str, ours: float, peer: str, theirs: float | None) -> list[str]:
    return [work, figure(1e3 * ours), peer, figure(theirs / ours) if theirs else "not installed"]


def _beside_evd(fit: Callable[[FloatArray], object], call: str, samples: FloatArray) -> tuple[float, float]:
    """The median seconds of one fit, ours and R's, taking turns."""
    tasks = [partial(fit, x) for x in samples]
    turns = [(np.median(medians(*tasks, rounds=1)), peers.evd_seconds(call, samples)) for _ in range(9)]
    ours, theirs = np.median(turns, axis=0)
    return ours, theirs


def rows() -> Iterator[list[str]]:
    """One for each comparison."""
    maxima, excesses = (law(xi=0.1).rvs((2000, 50), rng=0) for law in (evt.GEV, evt.GPD))
    cases = [
        ("gev", maxima, evt.fit_gev, evt.fit_gev_batch, stats.genextreme.fit, "fgev(x)"),
        (
            "gpd",
            excesses,
            lambda y: evt.fit_gpd(y, threshold=0),
            evt.fit_gpd_batch,
            lambda y: stats.genpareto.fit(y, floc=0),
            "fpot(x, 0)",
        ),
    ]
    for name, samples, single, batch, scipy_fit, r_call in cases:
        ours, together, scipy = medians(
            lambda fit=single, x=samples: [fit(row) for row in x[:FEW]],
            lambda fit=batch, x=samples: fit(x),
            lambda fit=scipy_fit, x=samples: [fit(row) for row in x[:FEW]],
        )
        beside_r, evd = _beside_evd(single, r_call, samples[:200]) if peers.has_evd() else (ours / FEW, None)
        yield _row(f"`fit_{name}`, n = 50", ours / FEW, "scipy", scipy / FEW)
        yield _row(f"`fit_{name}`, n = 50", beside_r, f"evd's `{r_call[:4]}`", evd)
        yield _row(f"`fit_{name}_batch`, 2,000 of 50, per fit", together / 2000, "scipy", scipy / FEW)

    fits = [evt.fit_gev(x) for x in maxima[:FEW]]
    bootstrap, profile, default = medians(
        lambda: fits[0].return_level_interval(100, method="bootstrap", n_resamples=1000, rng=0),
        lambda: [fit.return_level_interval(100, method="profile") for fit in fits],
        lambda: [fit.return_level_interval(100) for fit in fits],
        rounds=5,
    )
    theirs = evd = None
    if peers.HAS_PYEXTREMES:
        model = peers.pyextremes_model(maxima[0])
        (theirs,) = medians(lambda: model.get_return_value(100, alpha=0.95, n_samples=1000), rounds=1)  # it caches
    if peers.has_evd():
        evd = peers.evd_seconds("confint(profile(fgev(x, prob = 0.01), which = 'quantile'))", maxima[:FEW])
    yield _row("100-year interval, 1,000 bootstrap samples", bootstrap, "pyextremes", theirs)
    yield _row("100-year profile interval", profile / FEW, "evd's profile", evd)
    yield _row("100-year default interval", default / FEW, "evd's profile", evd)
