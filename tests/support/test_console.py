"""Output to a pipe or a file under Windows' code page."""

import io
import sys

import evtlab as evt
from evtlab.homework import ProblemSet


def test_tables_tests_descriptions_and_verdicts_are_spelt_out(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    sea = evt.datasets.load("portpirie")
    print(evt.fit_gev(-sea, minima=True), evt.shape_test(evt.fit_gev(sea)), evt.study(sea), evt.report(sea))
    print(*map(evt.datasets.describe, evt.datasets.names()))
    print(evt.fit_gev_trend(sea, loc={"年 é": sea.index}))
    ProblemSet(4, "").check(two_or_more=0.123456)
    printed = stream.buffer.getvalue().decode("cp1252")
    for words in ("those of -x", "!= 0", "GPL >= 2", "[wrong] two_or_more", "\\u5e74 é"):
        assert words in printed
