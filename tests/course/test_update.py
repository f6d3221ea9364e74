"""`python start.py update`, in real clones of a small stand-in for the course."""

import shutil
import subprocess
import sys

import pytest

from evtlab.support import colab
from tests.known import ROOT
from tests.students import FULL, KILLED, files, notebook, run_all, with_accident, with_file_limits

RUN, EDITED, GONE, STEADY = (f"notebooks/{name}.ipynb" for name in ("run", "édited one", "gone", "steady"))
HOMEWORK = "exercises/student/set03/set03.ipynb"
CODE = "evtlab/code.py"
LINES = [f"line_{i} = {i}\n" for i in range(9)]
UPDATE = (
    "import sys; sys.path[0] = 'evtlab'; from pathlib import Path; from support.clone import main; main(Path({!r}))"
)


def git(folder, *words):
    return subprocess.run(["git", *map(str, words)], cwd=folder, check=True, capture_output=True, text=True).stdout


def publish(origin, contents):
    for name, content in contents.items():
        (origin / name).parent.mkdir(parents=True, exist_ok=True)
        (origin / name).write_bytes(content)
    git(origin, "add", "--all")
    git(origin, "commit", "-m", "An edition")


def edition(number):
    notebooks = {name: notebook(f"# {name}", f"x = {number}") for name in (RUN, EDITED, HOMEWORK)}
    return notebooks | {CODE: "".join([*LINES, f"edition = {number}\n"]).encode()}


def update(clone):
    """Without site-packages, as on a machine where nothing is installed."""
    line = [sys.executable, "-S", "start.py", "update"]
    return subprocess.run(line, cwd=clone, capture_output=True, text=True)


@pytest.fixture(autouse=True)
def plain_git(tmp_path, monkeypatch):
    (tmp_path / "settings").write_text("[user]\nname = Test\nemail = test@example.org\n[init]\ndefaultBranch = main\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "settings"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")


@pytest.fixture
def origin(tmp_path):
    """A first edition, which has no command to update with."""
    git(tmp_path, "init", "origin")
    others = {GONE: notebook("old"), STEADY: notebook("same"), "start.py": b"", "evtlab/old/module.py": b""}
    publish(tmp_path / "origin", edition(1) | others | {".gitignore": b"__pycache__/\n"})
    return tmp_path / "origin"


@pytest.fixture
def clone(origin, tmp_path):
    """A student's clone of it. The second edition is out, and she has fetched the command as the docs say."""
    clone = tmp_path / "Zoë's cours"
    git(tmp_path, "clone", origin, clone)
    for name in (RUN, GONE, STEADY):
        run_all(clone / name)
    for name in (EDITED, HOMEWORK):
        run_all(clone / name, "hers = 1")
    git(origin, "rm", GONE, "evtlab/old/module.py")
    shutil.copytree(ROOT / "evtlab/support", origin / "evtlab/support", ignore=shutil.ignore_patterns("__pycache__"))
    publish(origin, edition(2) | {"start.py": (ROOT / "start.py").read_bytes(), "data/new.csv": b"1\n" * 50_000})
    guide = (ROOT / "docs" / "installing.md").read_text(encoding="utf-8")
    *steps, last = guide.partition("does not know `update`")[2].split("```")[1].splitlines()[1:]
    assert last == "python start.py update"
    for step in steps:
        git(clone, *step.split()[1:])
    return clone


def beside(name):
    return name.replace(".ipynb", ".new.ipynb")


def expected(origin, before):
    hers = {name: before[name] for name in (EDITED, HOMEWORK, STEADY)}
    return files(origin) | hers | {beside(name): files(origin)[name] for name in (EDITED, HOMEWORK)}


def test_it_replaces_what_was_only_run_and_keeps_her_work_through_two_editions(origin, clone):
    before = files(clone)
    for number in (3, 4):
        said = update(clone).stdout
        assert files(clone) == expected(origin, before) and not (clone / "evtlab/old").exists()
        assert git(clone, "rev-parse", "HEAD") == git(origin, "rev-parse", "HEAD")
        assert all(name in said and beside(name) in said for name in (EDITED, HOMEWORK)) and RUN not in said
        assert "up to date" in update(clone).stdout
        publish(origin, edition(number))


def test_work_in_the_file_beside_and_in_a_file_of_a_new_name_is_kept_too(origin, clone):
    update(clone)
    hers = {beside(EDITED): run_all(clone / beside(EDITED), "more = 2"), "data/hers.csv": b"hers"}
    (clone / "data/hers.csv").write_bytes(b"hers")
    publish(origin, edition(3) | {"data/hers.csv": b"ours"})
    update(clone)
    ours = {EDITED.replace(".ipynb", ".new2.ipynb"): edition(3)[EDITED], "data/hers.new.csv": b"ours"}
    assert (hers | ours).items() <= files(clone).items()


def test_her_own_commits_stay_in_the_history(origin, clone):
    git(clone, "commit", "-m", "Homework", HOMEWORK, RUN, GONE)
    before, own = files(clone), git(clone, "rev-parse", "HEAD")
    assert update(clone).returncode == 0
    assert files(clone) == expected(origin, before)
    assert git(clone, "rev-parse", "HEAD^1", "HEAD^2") == own + git(origin, "rev-parse", "HEAD")
    assert git(clone, "status", "--short", HOMEWORK, CODE, RUN, GONE) == ""


def test_a_change_to_the_code_is_merged_or_else_stops_the_update_before_it_starts(clone):
    (clone / CODE).write_bytes("".join([*LINES, "edition = 'hers'\n"]).encode())
    before = files(clone)
    assert CODE in update(clone).stderr and files(clone) == before
    (clone / CODE).write_bytes(b"hers = 1\n" + edition(1)[CODE])
    git(clone, "commit", "-m", "Mine", CODE)
    update(clone)
    assert git(clone, "status", "--short", CODE) == ""
    assert (clone / CODE).read_bytes() == b"hers = 1\n" + edition(2)[CODE]


def test_a_lecturers_address_is_no_change_and_goes_into_the_new_edition(origin, clone):
    update(clone)
    publish(origin, {RUN: notebook(colab.note(), "x = 3")})
    update(clone)
    command = [sys.executable, "-m", "evtlab", "colab", "https://example.org/evt.git", "--dir", clone]
    subprocess.run(command, check=True, cwd=ROOT)
    git(clone, "add", "colab.md", RUN)
    git(clone, "commit", "-m", "My address")
    publish(origin, {RUN: notebook(colab.note(), "x = 4"), HOMEWORK: notebook(colab.note(), f"# {HOMEWORK}", "x = 2")})
    assert HOMEWORK not in update(clone).stdout
    assert git(clone, "status", "--short", RUN) == ""
    assert (clone / RUN).read_bytes() == notebook(colab.note("git+https://example.org/evt.git"), "x = 4")


def test_a_handed_out_set_waits_and_is_not_later_taken_for_her_work(origin, clone):
    source = "exercises/source/set03/set03.ipynb"
    publish(origin, {source: notebook("first")})
    update(clone)
    (clone / "exercises/release/set03").mkdir(parents=True)
    publish(origin, {source: notebook("second")})
    assert "you handed it out" in update(clone).stdout and (clone / source).read_bytes() == notebook("first")
    (clone / "exercises/release/set03").rmdir()
    publish(origin, {source: notebook("third")})
    update(clone)
    assert (clone / source).read_bytes() == notebook("third")


@pytest.mark.parametrize("step", [1, 2, 8, 15])
def test_a_killed_update_is_finished_by_the_next(origin, clone, step):
    before = files(clone)
    assert with_accident(KILLED.format(step), UPDATE.format(str(clone))).returncode == 9
    if step > 1:
        opening = subprocess.run([sys.executable, "start.py"], cwd=clone, capture_output=True, text=True)
        assert "python start.py update" in opening.stderr
    assert update(clone).returncode == 0
    assert files(clone) == expected(origin, before)


@with_file_limits
def test_a_full_disk_changes_nothing(origin, clone):
    before = files(clone)
    assert "Your work is as it was" in with_accident(FULL.format(50_000), UPDATE.format(str(clone))).stderr
    assert files(clone) == before
    update(clone)
    assert files(clone) == expected(origin, before)


def test_a_lost_remote_and_a_folder_that_is_no_clone_are_named(origin, clone, tmp_path):
    before = files(clone)
    origin.rename(tmp_path / "moved")
    assert "git fetch failed" in update(clone).stderr
    (clone / ".git").rename(tmp_path / "history")
    assert "not a git clone" in update(clone).stderr and files(clone) == before
