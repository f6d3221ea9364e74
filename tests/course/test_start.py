"""start.py's decisions, with venv and pip replaced by a stand-in that changes files. CI runs the real thing."""

import os
import shutil
import subprocess
import sys
import tomllib
from importlib import util

import pytest
import yaml
from packaging.requirements import Requirement

from tests.known import ROOT
from tests.students import files

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
SITE = "Lib/site-packages" if os.name == "nt" else "lib/python3/site-packages"
NO_WHEEL = "ERROR: No matching distribution found for turbohtml==1.16.5"
OFFLINE = f"WARNING: Retrying (Retry(total=0, connect=None)) after connection broken\n{NO_WHEEL}"


@pytest.fixture
def start(tmp_path, monkeypatch):
    root = tmp_path / "Ángel's cours"
    root.mkdir()
    for name in ("start.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, root)
    spec = util.spec_from_file_location("start", root / "start.py")
    module = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.installs, module.outcomes = [], []
    site = module.VENV / SITE

    def run(line):
        if line[2] == "venv":
            for folder in (site / "pip", module.PYTHON.parent):
                folder.mkdir(parents=True, exist_ok=True)
            module.PYTHON.touch()
            return ""
        module.installs.append(line)
        version = len(module.installs)
        shutil.rmtree(site / "numpy", ignore_errors=True)
        (site / "numpy" / f"only_in_{version}").mkdir(parents=True)
        (site / "numpy" / "version").write_text("v" * version)
        (site / "_evtlab.pth").unlink(missing_ok=True)
        (site / "_evtlab.pth").write_text(str(root), encoding="utf-8")
        outcome = module.outcomes.pop(0) if module.outcomes else ""
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    monkeypatch.setattr(module, "run", run)
    return module


def test_it_installs_again_only_when_the_requirements_change(start):
    start.install("")
    start.install("")
    assert [line[-1] for line in start.installs] == ["."]
    (start.VENV / "added_by_the_user").touch()
    (start.ROOT / "constraints.txt").write_text("numpy==2.0.0")
    start.install("")
    assert len(start.installs) == 2
    assert (start.VENV / "added_by_the_user").exists() and not list(start.VENV.glob(".backup*"))


def test_each_extra_is_added_once(start):
    for extras in ("", "teach", "book", "teach", "", "book,teach"):
        start.install(extras)
    assert [line[-1] for line in start.installs] == [".", ".[teach]", ".[book]"]


def test_a_pin_without_a_wheel_gives_way_to_the_ranges(start, capsys):
    start.outcomes = [NO_WHEEL]
    start.install("")
    assert ["constraints.txt" in line for line in start.installs] == [True, False]
    assert "Using the ranges" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("outcomes", "cause"),
    [
        ([OFFLINE], "network"),
        ([NO_WHEEL, NO_WHEEL], "not available for Python 3"),
        (["OSError: [Errno 28] No space left on device"], "disk is full"),
        (["OSError: [WinError 32] The process cannot access the file"], "Close JupyterLab"),
        (["something new"], "reason above"),
    ],
)
def test_a_failure_names_its_cause_and_the_next_start_begins_afresh(start, capsys, outcomes, cause):
    start.outcomes = list(outcomes)
    with pytest.raises(SystemExit, match=cause) as stop:
        start.install("")
    assert ("network" in str(stop.value)) == (cause == "network")
    assert outcomes[-1] in capsys.readouterr().err and len(start.installs) == len(outcomes)
    (start.VENV / "half_a_package").touch()
    start.install("")
    assert not (start.VENV / "half_a_package").exists()


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("accident", ["offline", "interrupted", "killed"])
def test_a_failed_addition_leaves_the_environment_as_it_was(start, monkeypatch, accident, has_links):
    start.install("")
    before = files(start.VENV)
    start.outcomes = [OFFLINE if accident == "offline" else KeyboardInterrupt()]
    with monkeypatch.context() as patch, pytest.raises((SystemExit, KeyboardInterrupt)):
        if not has_links:
            patch.setattr(os, "link", lambda *_: os.stat("no links on this disk"))
        if accident == "killed":
            patch.setattr(start, "restore", lambda: None)
        start.install("book")
    assert (files(start.VENV) == before) == (accident != "killed")
    start.install("")
    assert files(start.VENV) == before and len(start.installs) == 2
    assert not (start.VENV / SITE / "numpy" / "only_in_2").exists()


def test_with_no_network_after_an_update_it_goes_on_with_the_old_packages(start, capsys):
    start.install("")
    before = files(start.VENV)
    (start.ROOT / "constraints.txt").write_text("numpy==9")
    start.outcomes = [OFFLINE]
    start.install("")
    assert "Going on" in capsys.readouterr().out and files(start.VENV) == before


def test_a_second_window_does_not_undo_an_install_that_is_running(start):
    start.install("")
    with start.locked(), pytest.raises(SystemExit, match="another window"):
        start.install("book")


@pytest.mark.parametrize("loss", ["program", "home"])
def test_an_environment_that_lost_its_python_is_rebuilt(start, loss):
    start.install("")
    if loss == "program":
        start.PYTHON.unlink()
    else:
        (start.VENV / "pyvenv.cfg").write_text("home = a folder that is gone\n")
    start.install("")
    assert start.has_python() and len(start.installs) == 2


def test_an_environment_that_the_user_made_is_never_deleted(start):
    start.VENV.mkdir()
    (start.VENV / "theirs").touch()
    start.outcomes = [OFFLINE, OFFLINE]
    for _ in range(2):
        with pytest.raises(SystemExit):
            start.install("test")
    assert (start.VENV / "theirs").exists()


@pytest.mark.parametrize("is_moved", [False, True])
def test_a_path_with_accents_is_found_whatever_the_code_page(start, is_moved):
    start.install("")
    if is_moved:  # and there is no network
        (start.VENV / SITE / "_evtlab.pth").write_text("where it was")
        start.STAMP.write_text("0" * 64)
        start.outcomes = [OFFLINE]
        start.install("")
    assert (start.VENV / SITE / "_evtlab.pth").read_bytes().isascii()
    code = "import site, sys; site.addsitedir(sys.argv[1]); import start"
    subprocess.run([sys.executable, "-ISc", code, start.VENV / SITE], check=True)


def test_arguments_go_to_jupyterlab_or_to_pytest(start):
    lab = start.command(["--port=9000"])
    assert lab[0] == "jupyterlab" and lab[-2:] == ["--ip=127.0.0.1", "--port=9000"]
    assert "--ip=127.0.0.1" not in start.command(["--ip=::1"])
    assert (ROOT / start.FIRST_CHAPTER).exists()
    tests = start.command(["test", "-k", "hill"])
    assert tests[0] == "pytest" and tests[-2:] == ["-k", "hill"]
    assert start.command(["book"]) == ["tools.build_book"]
    assert start.command(["lecture", "5"]) == ["evtlab", "lecture", "5"]
    assert start.command(["grade", "4"]) == ["evtlab", "grade", "4"]


def test_the_conda_environment_is_in_step_with_pyproject():
    *packages, pip, by_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    nbval = [line for line in PROJECT["optional-dependencies"]["test"] if line.startswith("nbval")]
    from_conda = [line for line in PROJECT["dependencies"] if "mathjax" not in line]  # pip brings that one
    assert packages == [f"python{PROJECT['requires-python']}", *from_conda, *nbval]
    assert (pip, by_pip) == ("pip", {"pip": ["-e .[test]"]})


def test_every_requirement_has_a_pin_that_satisfies_it():
    lines = (ROOT / "constraints.txt").read_text().lower().splitlines()
    pins = dict(line.partition(";")[0].split("==") for line in lines if not line.startswith("#"))
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert requirement.name == "evtlab" or pins[requirement.name] in requirement.specifier
