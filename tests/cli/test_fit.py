import errno
import json
import os
import re
import subprocess
import sys

import pytest
from numpy.testing import assert_allclose
from PIL import Image

import evtlab as evt
from evtlab.cli import main
from tests.known import CASES, ROOT

DATA = ROOT / "data"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            status = main(["fit", *map(str, arguments)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_a_yearly_column_is_taken_as_maxima_and_gives_the_published_fit(run):
    status, out, _ = run(DATA / "portpirie.csv", "--json", "--periods", "10,100", "--interval", "delta")
    found = json.loads(out)
    assert status == 0 and found["n"] == 65 and "taken as block maxima" in found["notes"][0]
    assert_allclose([found[name] for name in ("loc", "scale", "xi")], [3.87475, 0.19805, -0.05012], atol=2e-5)
    assert found["return_levels"][1] == pytest.approx(
        {"period": 100, "level": 4.688, "low": 4.377, "high": 5}, abs=1e-3
    )


def test_it_prints_what_it_read_and_dropped(run):
    status, out, err = run(DATA / "delaware.csv", "--year-start-month", 10)
    assert status == 0 and "Read 29,345 rows" in out and "79 years, 1946 to 2024" in out and "0.1242" in out
    assert re.search(r"^100 +6862 ", out, re.MULTILINE)
    assert "warning: 2 years dropped, with --min-coverage 0.9: 1945" in err


def test_peaks_count_observed_time_only(run):
    found = json.loads(run(CASES / "ts_gap_rate.csv", "--threshold", 35, "--json")[1])
    assert found["n"] == 92 and found["return_levels"][-1]["level"] == pytest.approx(179.68, abs=0.01)


def test_the_flags_reach_the_fit(run):
    flags = ["--minima", "--threshold", "-2e-2", "--run-length", "3D", "--method", "gpwm", "--obs-per-year", 260]
    found = json.loads(run(DATA / "bmw.csv", *flags, "--json")[1])
    options = {"minima": True, "threshold": -0.02, "run_length": "3D", "method": "gpwm", "obs_per_year": 260}
    assert found["return_levels"][0]["level"] == pytest.approx(
        evt.fit_gpd(evt.datasets.load("bmw"), **options).return_level(10)
    )
    assert json.loads(run(DATA / "rain.csv", "--block-size", 365, "--json")[1])["n"] == 48


def test_each_ambiguity_names_a_flag_that_settles_it(run, tmp_path):
    path = tmp_path / "floods.csv"
    rows = [
        f"01/02/{1900 + i};{i};{v / 100:.3f}".replace(".", ",")
        for i, v in enumerate(evt.datasets.load("nidd_annual") + 100)
    ]
    path.write_text("\n".join(["date;gauge;<b>x</b> $^", *rows, "01/02/1935;0;-7,000"]))
    flags = ["--missing", "-7,-8"]
    for asked, answer in [("--column", "<B>x</b> $^"), ("--decimal", ","), ("--day-first", None)]:
        status, _, err = run(path, *flags)
        assert status == 2 and asked in err
        flags += [asked, answer] if answer else [asked]
    status, out, _ = run(path, *flags, "--plot", tmp_path / "fit.png")
    assert status == 0 and "35 maxima" in out and "0.321" in out and "'<b>x</b> $^'" in out
    with Image.open(tmp_path / "fit.png") as picture:
        assert picture.width > 1000


def test_a_limit_that_does_not_exist_is_null(run, tmp_path):
    (tmp_path / "x.txt").write_text("\n".join(map(str, evt.GEV(xi=1.2).ppf([i / 8 for i in range(1, 8)]))))
    _, out, err = run(tmp_path / "x.txt", "--json")
    assert json.loads(out)["return_levels"][-1]["high"] is None and "does not exist" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv"], os.strerror(errno.ENOENT)),
        ([DATA], "cannot read"),
        ([DATA / "venice.csv"], "--column"),
        ([DATA / "rain.csv", "--threshold", 30], "--obs-per-year"),
        ([DATA / "rain.csv", "--threshold", 1000], "--k 50"),
        ([DATA / "rain.csv", "--threshold", "nan"], "finite"),
        ([DATA / "rain.csv", "--run-length", 3], "needs --threshold"),
        ([DATA / "rain.csv", "--threshold", 30, "--block-size", 9], "does not go with"),
        ([DATA / "rain.csv", "--year-start-month", 10], "no dates"),
        ([DATA / "oxford.csv", "--periods", "ten"], "takes numbers"),
        ([DATA / "oxford.csv", "--periods", 1], "above 1"),
        ([DATA / "oxford.csv", "--plot", DATA / "oxford.csv"], "exists already"),
        ([DATA / "oxford.csv", "--plot", DATA / "absent" / "fit.png"], os.strerror(errno.ENOENT)),
        ([DATA / "oxford.csv", "--treshold", 90], "unrecognised"),
        ([CASES / "gev_constant.csv"], "no variation"),
    ],
)
def test_bad_input_gives_a_message_and_status_2(run, arguments, cause):
    status, _, err = run(*arguments)
    assert status == 2 and cause in err


def test_the_module_runs_as_a_program_on_standard_input():
    line = [sys.executable, "-m", "evtlab", "fit", "-", "--json"]
    result = subprocess.run(line, input=(DATA / "nidd_annual.csv").read_bytes(), capture_output=True, check=True)
    assert json.loads(result.stdout)["xi"] == pytest.approx(0.32106, abs=1e-5)


def test_a_column_named_like_an_argument_keeps_its_name(run, tmp_path):
    (tmp_path / "odd.csv").write_text("k=1,my xi=2\n" + "".join(f"{i + 0.5},{i * i}.5\n" for i in range(20)))
    message = run(tmp_path / "odd.csv")[2]
    assert "'k=1'" in message and "'my xi=2'" in message and "--column" in message


def test_the_flags_for_years_blocks_and_kept_years(run, tmp_path):
    flows = evt.datasets.load("delaware")["1945":"1955-09"]
    flows.to_csv(tmp_path / "flows.csv")
    assert "pass --keep 1955." in run(tmp_path / "flows.csv", "--xi", 0)[2]
    for flags, fit in [
        (["--keep", 1955], evt.fit_gev(flows.groupby(flows.index.year).max(), xi=0)),
        (["--k", 20, "--years", 25, "--run-length", 0], evt.fit_gpd(flows, k=20, years=25, run_length=0, xi=0)),
        (
            ["--block-size", 157, "--blocks-per-year", 2.3],
            evt.fit_gev(flows.to_numpy().reshape(-1, 157).max(axis=1), blocks_per_year=2.3, xi=0),
        ),
    ]:
        status, out, err = run(tmp_path / "flows.csv", "--xi", 0, "--json", *flags)
        assert status == 0 and "warning" not in err
        assert json.loads(out)["return_levels"][-1]["level"] == pytest.approx(fit.return_level(100))


def test_part_of_a_year_is_sent_to_a_threshold(run, tmp_path):
    evt.datasets.load("delaware")["2025":].to_csv(tmp_path / "flows.csv")
    assert run(tmp_path / "flows.csv")[2].endswith("Fit the peaks over a --threshold.\n")
