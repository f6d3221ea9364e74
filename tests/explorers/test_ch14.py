import datetime
from html import escape
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy import stats

from evtlab import datasets
from evtlab.explorers.ch14_upload import BLOCKS, PEAKS, thresholds, your_own_data
from evtlab.explorers.versions import IS_SEVEN, open_ids

VALUES = np.round(stats.genextreme(-0.1, 50, 10).ppf(np.random.default_rng(14).permutation(np.arange(1, 41)) / 41), 2)


@pytest.fixture(scope="module")
def explorer():
    return your_own_data()


def upload(explorer, lines, name="mine.csv"):
    content = memoryview("\n".join(lines).encode())
    about = {"name": name, "type": "", "size": len(content), "last_modified": datetime.datetime.now(datetime.UTC)}
    if IS_SEVEN:
        metadata = {"name": name, "size": len(content), "lastModified": explorer.upload._counter}
        explorer.upload.set_state({"metadata": [metadata], "data": [content]})
        explorer.upload._counter += 1
    else:
        explorer.upload.value = [{**about, "content": content}]


def texts(explorer):
    return [text.get_text() for text in explorer.figure.findobj(Text)]


def test_it_starts_on_the_delaware_and_draws_the_peaks_that_a_plain_loop_finds():
    explorer, flows, peaks, last = your_own_data(), datasets.load("delaware").to_numpy(), [], -np.inf
    for day in np.flatnonzero(flows > explorer.fields["threshold"].value):
        peaks.append(flows[day] if day - last > 5 else max(peaks.pop(), flows[day]))
        last = day
    periods, drawn = explorer.figure.axes[2].lines[1].get_data()
    assert np.allclose(drawn, np.sort(peaks))
    assert periods[-1] == pytest.approx(flows.size / 365.2425, rel=0.01)


def test_a_semicolon_file_gets_the_fit_that_scipy_finds(explorer):
    upload(explorer, ["Jahr;Pegel", *(f"{1980 + i};{x:.2f}".replace(".", ",") for i, x in enumerate(VALUES))])
    law = stats.genextreme(*stats.genextreme.fit(VALUES, -0.1, loc=50, scale=10))
    assert explorer.fields["model"].value == BLOCKS
    periods, levels = explorer.figure.axes[2].lines[0].get_data()
    assert np.allclose(levels, law.isf(1 / periods), rtol=1e-3)
    assert "GEV fit to 40 maxima" in explorer.table.value


@pytest.mark.parametrize("name", ["<b>x</b>", "$ per_day $^"])
def test_a_column_is_picked_and_its_name_shows_as_typed(explorer, name):
    upload(explorer, [f"year,other,{name}", *(f"{1980 + i},{x},{2 * x}" for i, x in enumerate(VALUES))], f"{name}.csv")
    assert explorer.fields["column"].options == ("other", name)
    explorer.fields["column"].value = name
    assert np.allclose(explorer.record, 2 * VALUES)
    assert name.replace("$", r"\$") in texts(explorer)
    assert explorer.about.value.count(escape(name)) == 2 and "<b>" not in explorer.about.value


def test_day_or_month_first_is_asked_and_settled_and_forgotten_with_the_file(explorer):
    lines = ["date,level", *(f"01/02/{1980 + i},{x}" for i, x in enumerate(VALUES))]
    for answer, month in [(True, 2), (False, 1)]:
        upload(explorer, lines)
        assert "day_first" in explorer.messages.value and explorer.result is None and not explorer.table.value
        assert explorer.fields["day_first"].label == explorer.fields["decimal"].label == "find out"
        explorer.fields["day_first"].value = answer
        assert explorer.record.index[0].month == month and "Error" not in explorer.messages.value


def test_the_decimal_mark_is_asked_and_settled(explorer):
    upload(explorer, ["year;level", *(f"{1980 + i};{x:.3f}".replace(".", ",") for i, x in enumerate(VALUES))])
    assert "decimal" in explorer.messages.value and explorer.record is None
    for mark, factor in [(",", 1), (".", 1000)]:
        explorer.fields["decimal"].value = mark
        assert np.allclose(explorer.record, factor * VALUES)


def test_a_code_for_missing_is_named_and_can_be_kept(explorer):
    upload(explorer, ["level", *map(str, VALUES), "-999", "-999"])
    assert "Warning" in explorer.messages.value and "-999" in explorer.messages.value
    assert explorer.result.fit.n == 40
    explorer.fields["missing"].value = "none"
    assert explorer.record.min() == -999


def test_a_station_and_a_trace_are_asked_for_in_boxes_that_then_appear(explorer):
    elm = [f"Elm,{1980 + i},{'T' if i == 3 else x}" for i, x in enumerate(VALUES)]
    oak = [f"Oak,{1980 + i},{2 * x}" for i, x in enumerate(VALUES)]
    upload(explorer, ["station,year,rain", *elm, *oak])
    assert explorer.fields["replace"].layout.display is None
    assert explorer.fields["table"].layout.display == "none"
    explorer.fields["replace"].value = '{"T": 0}'
    assert explorer.fields["where"].layout.display is None
    explorer.fields["where"].value = "Elm, please"
    assert "where cannot be read" in explorer.messages.value
    explorer.fields["where"].value = 'where={"station": "Elm"}'
    assert explorer.record.tolist() == [*VALUES[:3], 0, *VALUES[4:]]


def test_one_of_two_tables_is_chosen_by_its_number(explorer):
    tables = [["year,flow", *(f"{1980 + i},{x + shift}" for i, x in enumerate(VALUES)), ""] for shift in (0, 100)]
    upload(explorer, ["Upper gauge", *tables[0], "Lower gauge", *tables[1]])
    assert explorer.fields["table"].layout.display is None
    explorer.fields["table"].value = "2"
    assert np.allclose(explorer.record, VALUES + 100)


def test_an_undated_column_takes_a_block_size_or_a_count_a_year(explorer):
    x = np.random.default_rng(1).normal(size=1500).round(4)
    upload(explorer, ["x", *map(str, x)])
    explorer.fields["minima"].value = True
    explorer.fields["block_size"].value = "fifty"
    assert "takes a number" in explorer.messages.value
    explorer.fields["block_size"].value = "50"
    assert np.allclose(explorer.figure.axes[1].lines[1].get_ydata(), np.sort(x.reshape(30, 50).min(axis=1))[::-1])
    explorer.fields["model"].value = PEAKS
    assert "obs_per_year" in explorer.messages.value and "No fit: see the message" in texts(explorer)
    explorer.fields["obs_per_year"].value = "50"
    assert explorer.result.fit.rate_per_year == pytest.approx(np.sum(x < explorer.fields["threshold"].value) / 30)


@pytest.mark.parametrize("lines", [[], ["only words", "and more words"], ["x", "1"], ["x", *["3"] * 30]])
def test_a_useless_file_gets_a_message(explorer, lines):
    upload(explorer, lines)
    for model in (PEAKS, BLOCKS):
        explorer.fields["model"].value = model
        assert "Error" in explorer.messages.value and explorer.result is None


@pytest.mark.parametrize("minima", [False, True])
@pytest.mark.parametrize(("origin", "unit"), [(0, 1e-6), (1013, 0.01), (0, 1e9)])
def test_thresholds_suit_any_origin_and_unit(origin, unit, minima):
    x = pd.Series(origin + unit * np.random.default_rng(2).normal(size=5000))
    levels, first = thresholds(x, minima)
    counts = [(x < u).sum() if minima else (x > u).sum() for u in levels]
    assert first in levels and len(levels) > 10 and 10 < min(counts) < 30 and 900 < max(counts) < 1100


def choose(explorer, name, size):
    """What the browser sends before the file itself."""
    if IS_SEVEN:
        pytest.skip("ipywidgets 7 sends nothing before it")
    _, _, notice = explorer._uploads._sets[-1]
    notice.set_state({"files": [{"name": name, "size": size, "content": {}}]})


@pytest.mark.parametrize(
    ("limit", "size", "words"),
    [("", 10**6, "being received"), ("", 14e6, "usually takes less than 10.5 MB"), ("100000000", 14e6, "being rec")],
)
def test_a_chosen_file_clears_the_last_result_and_is_fitted_if_it_arrives(monkeypatch, limit, size, words):
    monkeypatch.setenv("EVTLAB_UPLOAD_LIMIT", limit)
    explorer = your_own_data()
    button = explorer.upload
    choose(explorer, "new.csv", size)
    explorer.fields["missing"].value = "none"
    assert words in explorer.messages.value and "new.csv" in explorer.about.value
    assert (explorer.record, explorer.result, explorer.table.value) == (None, None, "")
    assert (explorer.upload is button) == ("being" in words)

    upload(SimpleNamespace(upload=button), ["level", *map(str, VALUES)], "new.csv")
    assert explorer.result.fit.n == 40 and "Error" not in explorer.messages.value


def test_a_notice_that_comes_after_its_file_changes_nothing(explorer):
    upload(explorer, ["level", *map(str, VALUES)])
    choose(explorer, "mine.csv", explorer._uploads.value["size"])
    assert explorer.result.fit.n == 40


def test_replaced_buttons_are_closed_with_the_explorer():
    before = open_ids()
    explorer = your_own_data()
    for name in "abc":
        choose(explorer, name, 10**10)
    explorer.close()
    assert open_ids() <= before


def test_the_delaware_has_its_unit_and_the_diagonal_starts_at_the_threshold():
    explorer = your_own_data()
    top, left, _ = explorer.figure.axes
    assert top.get_ylabel() == "Daily flow (m³/s)"
    explorer.fields["threshold"].value = 2000
    assert left.lines[0].get_xydata()[0].tolist() == [2000, 2000]
    upload(explorer, ["year,wind", *(f"{1980 + i},{x}" for i, x in enumerate(VALUES))])
    assert explorer.figure.axes[0].get_ylabel() == "wind"
