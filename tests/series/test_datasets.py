import subprocess
import sys

import pandas as pd
import pytest

import evtlab as evt
from tests.known import ROOT

SHAPES = {
    "portpirie": (65,), "nidd_annual": (35,), "nidd_peaks": (154,), "danish": (2167,), "rain": (17531,),
    "delaware": (29345,), "bmw": (6146,), "oxford": (80,), "oldage": (66, 2), "venice": (125, 10),
    "port_jervis": (68, 2), "fort_collins": (36524,), "wavesurge": (2894, 2), "lossalae": (1500, 3),
    "ocmulgee": (40, 2),
}  # fmt: skip


@pytest.mark.parametrize("name", evt.datasets.names())
def test_each_set_loads_with_its_units_and_credit(name):
    data, about = evt.datasets.load(name), evt.datasets.describe(name)
    assert data.shape == SHAPES[name]
    assert data.attrs["units"] == about.units and about.credit in repr(about)
    assert about.credit in (ROOT / "data" / "README.md").read_text(encoding="utf-8")


def test_every_file_is_a_data_set():
    assert {path.stem for path in (ROOT / "data").glob("*.csv")} == set(evt.datasets.names()) == set(SHAPES)


def test_the_index_is_the_time_where_that_is_known():
    assert evt.datasets.load("portpirie").loc[1934] == 4.69
    assert evt.datasets.load("delaware").idxmax() == pd.Timestamp("1955-08-20")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(evt.EVTError, match="'portpirie'"):
        evt.datasets.load("../pyproject")


def test_importing_the_package_loads_no_plotting_library():
    code = "import sys; from evtlab import *; sys.exit(bool({'matplotlib', 'ipywidgets'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
