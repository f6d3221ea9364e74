"""Taking plain rows in stretches gives exactly what reading them one by one gives, errors and warnings too."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evtlab as evt
from evtlab.series.reading import layout, quick, sections, splitting, times
from tests.series.reading.files import read

HEAD = 12
DAYS = pd.date_range("2001-01-01", periods=90)
ROWS = {
    "date|flow": "{day:%Y-%m-%d}|{x}",
    '"time"|"flow"': "{day:%Y-%m-%d %H:%M}| {x} ",
    "site|date|flow|note": "Zürich\u00a0|{day:%d.%m.%Y}|{x}|",
    "flow": "{x}",
    "date|flow|note": "{day:%Y%m%d}|{x}",
}
ODD_LINES = ["", "|", "# 2001|7", " // 2001|7", "Station B\ndate|level", "total|12", "2001-13-01|5", "1|2|3|4|5", '"a']
ODD_VALUES = ["", "NA", "-999", "1,5", "1_0", "T", '"2.5"', "\t3", "１２"]


@st.composite
def files(draw):
    header = draw(st.sampled_from(list(ROWS)))
    values = [f"{1 + 37 * i % 91 / 4}" for i in range(len(DAYS))]
    for place, value in draw(st.lists(st.tuples(st.integers(0, 89), st.sampled_from(ODD_VALUES)), max_size=2)):
        values[place] = value
    lines = [header, *(ROWS[header].format(day=day, x=x) for day, x in zip(DAYS, values, strict=True))]
    for place, line in draw(st.lists(st.tuples(st.integers(0, 91), st.sampled_from(ODD_LINES)), max_size=2)):
        lines.insert(place, line)
    return "\n".join(lines).replace("|", draw(st.sampled_from(",;\t"))) + draw(st.sampled_from(["", "\n"]))


def outcome(text, stretch):
    """With a stretch longer than the text, the csv module reads all of it in one go."""
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True, action="always") as caught:
        patch.setattr(quick, "STRETCH", stretch)
        for module in (layout, sections, splitting):
            patch.setattr(module, "HEAD", HEAD)
        try:
            series = read(text)
        except evt.EVTError as error:
            return str(error)
    said = [str(warning.message) for warning in caught]
    return series.to_numpy().tobytes(), list(series.index), series.index.dtype, series.name, series.attrs, said


@settings(max_examples=250)
@given(files(), st.integers(1, 200))
def test_any_file_gives_the_same_either_way(text, stretch):
    assert outcome(text, stretch) == outcome(text, 10**9)


def test_a_long_file_with_gaps_and_a_quoted_header_is_read_mostly_in_stretches(monkeypatch):
    taken = []
    stretches = quick.Delimited.stretches
    monkeypatch.setattr(quick.Delimited, "stretches", lambda *given: (taken.append(s) or s for s in stretches(*given)))
    series = pd.Series(evt.GEV().rvs(40_000, rng=0), pd.date_range("1990", periods=40_000, freq="h"))
    series.iloc[::97] = np.nan
    found = read('"time","flow"\n' + series.to_csv(header=False, lineterminator="\r\n"))
    assert list(found.index) == list(series.index) and np.array_equal(found, series, equal_nan=True)
    assert sum(len(stretch.cells) for stretch in taken) > 1.7 * series.size


@given(st.datetimes(), st.sampled_from([10, 16, 19]), st.integers(0, 18), st.sampled_from("0-+:Z T.é"))
def test_a_time_that_is_read_the_quick_way_is_read_as_the_careful_way_reads_it(time, size, place, letter):
    whole = time.isoformat(" ", "seconds")[:size]
    for cell in (whole, f"{whole[:place]}{letter}{whole[place + 1 :]}"):
        cells = np.array([cell], layout.TEXT)
        found = times._iso(cells)
        assert found is not None or cell != whole
        if found is not None:
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(times, "_iso", lambda _: None)
                assert times.read_times({"date": cells}, np.ones(1, int), None).to_numpy() == found
