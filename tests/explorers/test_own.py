"""Explorers on a user's data. Their numbers are held to direct fits, scipy or plain counts."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy import stats

import evtlab as evt
from evtlab import explorers
from tests.explorers.test_ch14 import upload

DAYS = pd.date_range("1991", "2010-12-31")
COSTS = pd.Series(2e6 * np.random.default_rng(1).standard_t(4, DAYS.size), DAYS, name="From $ to $x^ ($)")
ANNUAL = COSTS.groupby(DAYS.year).max()
TINY = stats.genextreme.rvs(0.1, -0.05, 1e-3, size=60, random_state=2)


def title(explorer, panel):
    return explorer.figure.axes[panel].get_title("left")


def numbers(text):
    found = re.findall(r"(-?\d[\d.]*)(M?)", text.replace("−", "-").replace(",", ""))
    return [float(digits) * (1e6 if million else 1) for digits, million in found]


def test_two_models_takes_the_mean_and_variance_of_the_annual_maxima():
    explorer = explorers.two_models(COSTS)
    explorer.set(match="same variance")
    laws = stats.norm(ANNUAL.mean(), ANNUAL.std()), stats.t(4, ANNUAL.mean(), ANNUAL.std() / np.sqrt(2))
    assert numbers(title(explorer, 0))[1:] == pytest.approx([law.isf(0.01) for law in laws], rel=0.005)
    label = explorer.figure.axes[1].xaxis.label
    assert Text._preprocess_math(label, label.get_text()) == (COSTS.name, False)


def test_the_likelihood_of_small_negative_maxima_gives_scipys_gumbel_level():
    explorer = explorers.likelihood_surface(TINY.tolist())
    level = stats.gumbel_r.isf(0.01, *stats.gumbel_r.fit(TINY))
    assert numbers(title(explorer, 1))[1] == pytest.approx(level, abs=2e-5)
    assert explorer.controls["xi"].min < evt.fit_gev(TINY).xi < explorer.controls["xi"].max


def test_the_threshold_explorer_leaves_a_gap_out_of_the_observed_time():
    x = COSTS.drop(DAYS[400:1200])
    explorer = explorers.threshold_choice(x)
    fit = evt.fit_gpd(x, threshold=explorer.controls["threshold"].value)
    expected = [fit.return_level(100), *fit.return_level_interval(100, method="delta")]
    assert numbers(title(explorer, 2)) == pytest.approx(expected, abs=1e5)


def test_a_threshold_without_a_fit_is_said_in_the_picture():
    x = np.append(np.random.default_rng(3).exponential(size=600).clip(max=5), np.linspace(5.9, 6, 25))
    explorer = explorers.threshold_choice(x, obs_per_year=12)
    explorer.set(threshold=explorer.controls["threshold"].options[-1][1])
    assert title(explorer, 1) == "No fit at this threshold"


def test_negative_values_are_shifted_until_hills_estimate_exists():
    explorer = explorers.shifting_the_data(TINY)
    k, drawn = explorer.figure.axes[0].lines[1].get_xydata()[-1]
    logs = np.log(np.sort(TINY)[::-1] + numbers(explorer.figure.texts[0].get_text())[0])
    assert drawn == pytest.approx(logs[: int(k)].mean() - logs[int(k)], rel=0.01)


def test_the_posterior_of_a_long_series_is_near_the_maximum_likelihood_fit():
    fit = evt.fit_gev(TINY)
    median, low, high = numbers(title(explorers.prior_and_record(TINY), 1))
    assert median == pytest.approx(fit.return_level(100), abs=0.5 * fit.return_level_se(100))
    assert low < fit.return_level(100) < high


def test_the_clusters_of_an_undated_series_are_those_of_a_plain_count():
    x = COSTS.to_numpy()[:1500]
    explorer = explorers.run_length_choice(x, obs_per_year=50)
    (u,) = numbers(explorer.controls["threshold"].value)
    above = np.flatnonzero(x > u)
    assert numbers(title(explorer, 0))[:3] == [30, 1 + np.sum(np.diff(above) > 5), above.size]


def test_the_trend_explorers_give_the_levels_of_a_direct_fit():
    maxima = pd.Series(TINY[:30] + 5e-5 * np.arange(30), np.arange(1971, 2001))
    fit = evt.fit_gev_trend(maxima, loc={"year": maxima.index.to_numpy()})
    level = fit.return_level(100, at={"year": 2000})
    assert numbers(title(explorers.level_by_year(maxima), 0))[:2] == pytest.approx([2000, level], abs=1e-4)
    _, end, wall = numbers(title(explorers.design_life(maxima), 0))
    safe = np.prod([fit.distribution(at={"year": year}).cdf(wall) for year in range(2001, 2051)])
    assert (end, safe) == pytest.approx((2050, 0.9), abs=0.02)


def test_a_name_brings_its_number_of_values_in_a_year():
    fit = evt.fit_gpd(evt.datasets.load("nidd_peaks"), threshold=100, years=35)
    explorer = explorers.rounding_and_caps("nidd_peaks", threshold=100)
    assert numbers(title(explorer, 1)) == [round(fit.return_level(100))]


@pytest.mark.parametrize(
    ("name", "x", "message"),
    [
        ("two_models", [1, 2, 3], "needs 15.*longer"),
        ("two_models", "my.csv", "read_series"),
        ("likelihood_surface", [5] * 40, "no variation.*column"),
        ("likelihood_surface", COSTS.to_numpy(), "no dates.*obs_per_year"),
        ("prior_and_record", "danish", "11 years.*threshold_choice"),
        ("threshold_choice", TINY, "no dates.*obs_per_year"),
        ("shifting_the_data", [1, 2] * 40, "distinct"),
        ("run_length_choice", "nidd_peaks", "too few"),
        ("design_life", "nidd_annual", "sorted.*order of time"),
        ("extreme_angles", "rain", "one variable"),
    ],
)
def test_unsuitable_data_get_the_cause_and_a_way_out(name, x, message):
    with pytest.raises(evt.EVTError, match=message):
        explorers.CATALOGUE[name](x)


def test_a_constant_column_is_named_and_reset_undoes_every_choice_for_the_fit():
    explorer = explorers.your_own_data()
    content = pd.DataFrame({"flat": 5, "level": TINY}, pd.Index(range(1951, 2011), name="year")).to_csv().encode()
    upload(explorer, content.decode().splitlines(), "a.csv")
    assert "Choose another column" in explorer.messages.value
    assert "threshold=" not in explorer.messages.value
    explorer.fields["column"].value = "level"
    explorer.fields["method"].value = "pwm"
    explorer.fields["minima"].value = True
    explorer._buttons.reset.click()
    assert explorer.result.fit.xi == pytest.approx(evt.fit_gev(TINY).xi)
