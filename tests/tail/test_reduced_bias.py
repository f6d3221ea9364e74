import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import evtlab as evt
from evtlab.tail import reduced_bias
from tests.known import data_of, r_results
from tests.tail import slow

BURR = evt.parents.burr_with(0.5, -1)
TOP = np.sort(BURR.rvs(600, rng=2))[::-1]
REGRESSIONS = ["exponential_regression", "feuerverger_hall"]


@r_results("second_order")
def test_rho_and_beta_match_r(r):
    found = evt.second_order(data_of(r))
    assert found.tau == r["settings"]["tau_selected"]
    assert_allclose([found.rho, found.beta], [r["values"]["rho"], r["values"]["beta"]], **r["tolerance"])


@r_results("k_selection")
def test_the_plug_in_k_matches_r(r):
    assert abs(evt.choose_k(data_of(r)) - r["values"]["k"]) <= r["tolerance"]["atol_k"]


@pytest.mark.parametrize("tau", [0, 1])
def test_rho_and_beta_are_the_literal_formulas(tau):
    found, k = evt.second_order(TOP, tau=tau), int(600**0.999)
    assert_allclose([found.rho, found.beta], [slow.rho(TOP, k, tau), slow.beta(TOP, k, found.rho)])


@pytest.mark.parametrize("method", ["corrected_hill", "gomes_martins"])
@pytest.mark.parametrize("rho", [None, -1.7])
def test_the_corrections_are_the_literal_formulas(method, rho):
    ks, used = [2, 3, 50, 599], rho or evt.second_order(TOP).rho
    ours = evt.tail_index(TOP, method=method, k=ks, rho=rho)["xi"]
    assert_allclose(ours, [getattr(slow, method)(TOP, k, used) for k in ks])


def test_many_samples_at_once_equal_one_at_a_time():
    tops = np.sort(BURR.rvs((4, 300), rng=0))[:, ::-1]
    rho, _ = reduced_bias.stable_rho(tops)
    together = reduced_bias.corrected_hill(tops, rho, reduced_bias.beta_at_high_level(tops, rho))
    assert_allclose(together, [evt.tail_index(top, method="corrected_hill")["xi"] for top in tops])


@pytest.mark.parametrize("method", REGRESSIONS)
@pytest.mark.parametrize("k", [100, 300, 500])
@pytest.mark.filterwarnings("ignore:rho ends on a bound")
def test_no_plain_optimiser_beats_the_regression(method, k):
    def criterion(point):
        return slow.regression_criterion(TOP, k, method, point[0], point[1] * (k / 600) ** point[2], point[2])

    xi, beta, rho = evt.tail_index(TOP, method=method, k=k).loc[k, ["xi", "beta", "rho"]]
    bounds = [(0.01, 3), (-50, 50), (-5, -0.25)]
    rivals = [optimize.minimize(criterion, [0.5, 0.1, r], method="Nelder-Mead", bounds=bounds) for r in (-0.4, -3)]
    assert slow.regression_criterion(TOP, k, method, xi, beta, rho) < min(rival.fun for rival in rivals) + 1e-6


@pytest.mark.parametrize("method", REGRESSIONS)
def test_a_fit_on_a_bound_says_so(method):
    with pytest.warns(evt.EVTWarning, match="rho ends on a bound"):
        path = evt.tail_index(evt.parents.pareto().rvs(500, rng=0), method=method)
    assert path["rho_at_bound"].any()
    assert (path["rho_at_bound"] == path["rho"].isin([-5, -0.25])).all()


@pytest.mark.parametrize("method", ["corrected_hill", "gomes_martins", *REGRESSIONS])
def test_with_the_true_rho_the_bias_goes_and_the_variance_is_the_limit(method):
    n, k, samples = 20_000, 2000, 300
    options = {"rho": -1, "beta": 1} if method == "corrected_hill" else {"rho": -1}
    xi, se = np.transpose(
        [
            evt.tail_index(x, method=method, k=k, **options).iloc[0, :2].astype(float)
            for x in BURR.rvs((samples, n), rng=0)
        ]
    )
    assert xi.std() == pytest.approx(se.mean(), rel=4 / np.sqrt(2 * samples))
    assert abs(xi.mean() - 0.5) < evt.hill_bias(k, n, xi=0.5, rho=-1, beta=1) / 4


def test_guillou_hall_stays_above():
    assert evt.choose_k(TOP, method="guillou_hall") == slow.guillou_hall(TOP)
    assert reduced_bias.stays_above(np.array([0, 2, 1, 2, 2])) == 4


def test_guillou_hall_says_when_it_finds_no_bias():
    exact = np.exp(np.cumsum(1 / np.arange(300, 0, -1)))  # every scaled log-spacing is 1
    with pytest.warns(evt.EVTWarning, match="no lasting bias"):
        assert evt.choose_k(exact, method="guillou_hall") == 199


@pytest.mark.parametrize("method", ["amse", "guillou_hall"])
def test_the_rules_count_positive_values_only_and_ignore_units(method):
    assert evt.choose_k([0, -1, *(1e6 * TOP)], method=method) == evt.choose_k(TOP, method=method)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: evt.choose_k(TOP, method="best"), "one of 'amse'"),
        (lambda: evt.choose_k(TOP[:5]), "too few values"),
        (lambda: evt.choose_k(TOP, method="guillou_hall", rho=-1), "amse"),
        (lambda: evt.second_order(TOP, tau=2), "from 0 to 1"),
        (lambda: evt.second_order([1] + [2] * 5000), "too many are tied"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(evt.EVTError, match=cause):
        call()


def test_an_estimate_of_rho_near_zero_is_not_used_in_silence():
    x = evt.parents.pareto(2).rvs(2000, rng=98)  # here the correction takes xi = 1/2 to below 0
    for call in (
        lambda: evt.tail_index(x, method="corrected_hill", k=400),
        lambda: evt.choose_k(x),
        lambda: evt.second_order(x),
    ):
        with pytest.warns(evt.EVTWarning, match="so near 0"):
            call()


@pytest.mark.parametrize("method", REGRESSIONS)
def test_a_search_on_grouped_spacings_gives_what_one_on_all_of_them_gives(method, monkeypatch):
    x = evt.parents.burr_with(0.5, -1).rvs(20_000, rng=0)
    grouped = evt.tail_index(x, method=method, k=[6000, 12_000])
    monkeypatch.setattr(evt.tail.regression, "LONG", np.inf)
    whole = evt.tail_index(x, method=method, k=[6000, 12_000])
    assert ((grouped["xi"] - whole["xi"]).abs() < 0.02 * whole["se"]).all()
