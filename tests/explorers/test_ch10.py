"""What the explorers of chapter 10 draw, against closed forms, plain loops and scipy."""

import re

import numpy as np
import pytest
from scipy import stats

import evtlab as evt
from evtlab.explorers.ch10_clusters import LENGTH, RECORDS, extremal_clusters, records
from evtlab.explorers.ch10_intervals import default_intervals
from evtlab.explorers.ch10_run_length import RUNS, run_length_choice


def numbers_in(ax):
    return [float(word.replace(",", "")) for word in re.findall(r"\d[\d,]*\.?\d*", ax.get_title(loc="left"))]


def moved(explorer, **values):
    for name, value in values.items():
        explorer.controls[name].value = value
    return explorer.figure.axes


def floods_by_loop(flows, threshold, run):
    found = []
    for day, flow in enumerate(flows):
        if flow > threshold:
            if not found or day - found[-1][-1] > run:
                found.append([])
            found[-1].append(day)
    return found


@pytest.mark.parametrize("theta", [0.05, 0.4, 1.0])
def test_the_record_is_the_recursion_on_the_same_shocks(theta):
    explorer = extremal_clusters()
    shocks = moved(explorer, theta=1.0, record=3)[0].lines[0].get_ydata()
    expected = [shocks[0]]
    for shock in shocks[1:]:
        expected.append(max((1 - theta) * expected[-1], theta * shock))
    path, dots, beyond, bar = moved(explorer, theta=theta, level=7)[0].lines
    np.testing.assert_allclose(path.get_ydata(), expected)
    assert sorted([*dots.get_xdata(), *beyond.get_xdata()]) == [t for t, x in enumerate(expected, 1) if x > 7]
    assert list(bar.get_ydata()) == [7, 7]


@pytest.mark.parametrize("theta", [0.05, 0.4, 1.0])
def test_the_maxima_and_the_counts_follow_their_exact_laws(theta):
    left, right = moved(extremal_clusters(), theta=theta, level=10)
    simulated, limit, independent = right.lines
    np.testing.assert_allclose(limit.get_ydata(), np.exp(-theta / limit.get_xdata()), atol=1e-12)
    np.testing.assert_allclose(independent.get_ydata(), np.exp(-1 / independent.get_xdata()), atol=1e-12)
    exact = stats.invweibull(1, scale=(1 + (LENGTH - 1) * theta) / LENGTH)
    assert stats.kstest(simulated.get_xdata(), exact.cdf).pvalue > 1e-3

    floods = [floods_by_loop(row, 10, 1) for row in records(theta)]
    counts = np.array([[sum(map(len, row)), len(row)] for row in floods])
    np.testing.assert_allclose(numbers_in(left), counts.mean(axis=0), atol=0.0501)
    below = np.exp(-1 / 10)
    means = [LENGTH * (1 - below), 1 - below + (LENGTH - 1) * below * (1 - below**theta)]
    assert (abs(counts.mean(axis=0) - means) < 4 * counts.std(axis=0) / np.sqrt(RECORDS)).all()


@pytest.mark.parametrize("run", [0, 5, 60])
def test_the_floods_and_the_level_match_a_loop_and_scipy(run):
    left, right = moved(run_length_choice(), run=run)
    series = evt.datasets.load("delaware").loc[:"2024"]
    flows, eve = series.to_numpy(), series.index.get_loc("2010-12-31")
    floods = floods_by_loop(flows, 1500, run)
    tops = np.array([max(days, key=flows.__getitem__) for days in floods])
    own = tops[(tops > eve) & (tops <= eve + 365)]
    np.testing.assert_array_equal(left.lines[-1].get_xydata(), np.column_stack([own - eve, flows[own]]))
    spans = [(days[0] - eve - 0.5, days[-1] - eve + 0.5) for days in floods if days[-1] > eve >= days[0] - 365]
    assert [tuple(path.get_extents().intervalx) for path in left.collections[0].get_paths()] == spans
    assert numbers_in(left)[1:3] == [len(floods), (flows > 1500).sum()]

    xi, _, scale = stats.genpareto.fit(flows[tops] - 1500, 0.1, floc=0, scale=500)
    level = 1500 + stats.genpareto.isf(80 / (100 * len(floods)), xi, scale=scale)
    bar, dot = right.lines[-2:]
    np.testing.assert_allclose(dot.get_xydata(), [[RUNS.index(run), level]], rtol=1e-3)
    whole = evt.fit_gpd(series, threshold=1500, run_length=f"{run}D")
    np.testing.assert_allclose(bar.get_ydata(), whole.return_level_interval(100, method="modified_profile"))
    np.testing.assert_allclose(numbers_in(right), [dot.get_ydata()[0], *bar.get_ydata()], atol=5)


def test_intervals_that_are_found_together_are_those_of_each_fit():
    values = evt.GPD(xi=0.2).rvs(400, rng=0)
    fits = [evt.fit_gpd(values, k=k, years=40) for k in (30, 120)]
    expected = [fit.return_level_interval(100) for fit in fits]
    np.testing.assert_allclose(default_intervals(fits, 100).T, expected, rtol=1e-5)
