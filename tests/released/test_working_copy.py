"""A working copy from commit 8118e11: its whole record in format 1, with one chapter, four sets and a page."""

import shutil
import tarfile
from pathlib import Path

import pytest

from evtlab.cli import main
from tests.known import ROOT
from tests.students import FULL, KILLED, files, run_all, with_accident, with_file_limits

UNTOUCHED, RUN, ANSWERED = (f"exercises/student/set0{i}/set0{i}.ipynb" for i in (3, 4, 5))
SOURCE = "exercises/source/set03/set03.ipynb"
INIT = "from evtlab.cli import main; raise SystemExit(main(['init', {!r}]))"


@pytest.fixture
def copy(tmp_path):
    folder = tmp_path / "Zoë's cours"
    with tarfile.open(Path(__file__).with_name("working_copy.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    run_all(folder / RUN)
    run_all(folder / ANSWERED, "answer = 42")
    return folder


def chapter_of(copy):
    return f"notebooks/{next((copy / 'notebooks').iterdir()).name}"


def test_what_was_only_run_is_replaced_and_homework_stays(copy, capsys):
    chapter = chapter_of(copy)
    run_all(copy / chapter)
    homework = (copy / ANSWERED).read_bytes()
    assert main(["init", str(copy)]) == 0
    now = files(copy)
    for name in (chapter, UNTOUCHED, RUN, SOURCE, "docs/teaching.md"):
        assert now[name] == (ROOT / name).read_bytes()
    beside = ANSWERED.replace(".ipynb", ".new.ipynb")
    assert (now[ANSWERED], now[beside]) == (homework, (ROOT / ANSWERED).read_bytes())
    assert [name for name in now if ".new" in name] == [beside]
    assert any(
        all(words in line for words in (ANSWERED, beside, "homework")) for line in capsys.readouterr().out.split("\n")
    )


def test_a_changed_chapter_stays_and_new_solutions_are_not_put_among_a_sets_files(copy):
    chapter = chapter_of(copy)
    hers = {name: run_all(copy / name, "# mine") for name in (chapter, SOURCE)}
    main(["init", str(copy)])
    now = files(copy)
    assert hers.items() <= now.items()
    assert now[chapter.replace(".ipynb", ".new.ipynb")] == (ROOT / chapter).read_bytes()
    assert now["exercises/source/set03.new.ipynb"] == (ROOT / SOURCE).read_bytes()
    assert list(files((copy / SOURCE).parent)) == ["set03.ipynb"]


@pytest.mark.parametrize(
    "accident",
    [
        pytest.param(KILLED.format(1), id="killed at the record"),
        pytest.param(KILLED.format(70), id="killed half way"),
        pytest.param(FULL.format(0), id="full", marks=with_file_limits),
        pytest.param(FULL.format(100_000), id="fills up", marks=with_file_limits),
    ],
)
def test_after_an_accident_each_file_is_whole_and_the_next_run_finishes(copy, tmp_path, accident):
    before = files(copy)
    main(["init", str(shutil.copytree(copy, tmp_path / "lucky"))])
    expected = files(tmp_path / "lucky")
    result = with_accident(accident, INIT.format(str(copy)))
    left = files(copy)
    assert left != expected and left[ANSWERED] == before[ANSWERED]
    odd = {name for name, content in left.items() if content not in (before.get(name), expected.get(name))}
    if result.returncode == 9:
        assert all(name.endswith((".part", ".evtlab.json")) for name in odd)
    else:
        assert odd <= {".evtlab.json"} and result.returncode == 2 and "Your work is as it was" in result.stderr
    main(["init", str(copy)])
    assert files(copy) == expected


@with_file_limits
def test_a_copy_that_is_up_to_date_needs_no_space(copy):
    main(["init", str(copy)])
    assert with_accident(FULL.format(0), INIT.format(str(copy))).returncode == 0
