"""Names load on first use."""

import subprocess
import sys

import pytest

import evtlab as evt

PROGRAM = """
import sys, evtlab as evt
assert not {"numpy", "scipy"} & set(sys.modules)
evt.study(evt.datasets.load("portpirie")), evt.series.reading.value_columns, evt.tail_index
assert not {"scipy.optimize", "scipy.stats", "matplotlib", "ipywidgets", "evtlab.reporting"} & set(sys.modules)
assert evt.gev_fit.fit_gev is evt.fit_gev
"""


def test_a_study_loads_only_what_it_needs():
    subprocess.run([sys.executable, "-W", "error", "-c", PROGRAM], check=True)


def test_every_listed_name_loads_and_another_is_an_attribute_error():
    assert all(getattr(evt, name) is not None for name in dir(evt))
    for package, name in [(evt, "fit_gve"), (evt, "a.b"), (evt, "__wrapped__"), (evt.series, "absent")]:
        with pytest.raises(AttributeError, match="has no attribute"):
            getattr(package, name)
