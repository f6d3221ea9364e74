"""`evtlab init` and `evtlab lab`, on a small stand-in for the course."""

import json

import pytest

from evtlab.cli import course, main
from evtlab.support import course_files
from evtlab.support.editions import fingerprint
from tests.students import notebook, run_all

FILES = ["notebooks/a.ipynb", "notebooks/b.ipynb", "notebooks/c.ipynb", "exercises/student/s/s.ipynb"]
SECRETS = ["exercises/source/s/s.ipynb", "exercises/nbgrader_config.py"]


@pytest.fixture
def release(tmp_path, monkeypatch):
    def write(text, names):
        for name in names:
            (course_files.ROOT / name).parent.mkdir(parents=True, exist_ok=True)
            (course_files.ROOT / name).write_text(text)

    monkeypatch.setattr(course_files, "ROOT", tmp_path / "installed")
    monkeypatch.chdir(tmp_path)
    write("first", FILES + SECRETS)
    return write


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_text() for p in folder.rglob("[!.]*") if p.is_file()}


def test_solutions_are_copied_only_for_an_instructor_and_then_kept_up(release, tmp_path):
    main(["init", "copy"])
    assert set(contents(tmp_path / "copy")) == set(FILES)
    main(["init", "copy", "--instructor"])
    release("second", FILES + SECRETS)
    main(["init", "copy"])
    assert contents(tmp_path / "copy") == dict.fromkeys(FILES + SECRETS, "second")


@pytest.mark.parametrize("record", [None, "not JSON"])
def test_an_upgrade_adds_and_updates_but_leaves_the_users_work(release, tmp_path, capsys, record):
    copy = tmp_path / "copy"
    main(["init", "copy"])
    for name in FILES[:2]:
        (copy / name).write_text("mine")
    if record:
        (copy / course_files.RECORD).write_text(record)
    release("second", [FILES[0], FILES[2], "notebooks/new.ipynb"])
    for _ in range(2):
        capsys.readouterr()
        assert main(["init", "copy"]) == 0
        said = capsys.readouterr().out
        expected = ["mine", "mine", "first" if record else "second", "first", "second"]
        assert [contents(copy)[name] for name in [*FILES, "notebooks/new.ipynb"]] == expected
        assert FILES[0] in said and FILES[1] in said
        assert f"newer version: {FILES[0]}" in said and contents(copy)["notebooks/a.new.ipynb"] == "second"
        assert (f"newer version: {FILES[1]}" in said) == bool(record)


def test_a_notebook_that_was_run_keeps_its_outputs_until_there_is_a_new_edition(release, tmp_path, capsys):
    path = tmp_path / "copy" / FILES[0]
    release(notebook("x = 1").decode(), FILES[:1])
    main(["init", "copy"])
    hers = run_all(path)
    main(["init", "copy"])
    assert path.read_bytes() == hers and "Left alone" not in capsys.readouterr().out
    release(notebook("x = 2").decode(), FILES[:1])
    main(["init", "copy"])
    assert path.read_bytes() == notebook("x = 2")


def test_a_new_version_that_she_deleted_does_not_come_back(release, tmp_path):
    main(["init", "copy"])
    (tmp_path / "copy" / FILES[0]).write_text("mine")
    release("second", FILES[:1])
    main(["init", "copy"])
    (tmp_path / "copy/notebooks/a.new.ipynb").unlink()
    main(["init", "copy"])
    assert set(contents(tmp_path / "copy")) == set(FILES)


@pytest.mark.parametrize(
    "change", [{"tags": ["mine"]}, {"slideshow": {"slide_type": "skip"}}, {"nbgrader": {"points": 2}}]
)
def test_a_lecturers_tags_slides_and_points_are_her_work(change):
    edited = json.loads(notebook("x = 1"))
    edited["cells"][0]["metadata"] = change
    assert fingerprint("a.ipynb", json.dumps(edited).encode()) != fingerprint("a.ipynb", notebook("x = 1"))


def test_a_record_in_format_1_is_understood(release, tmp_path):
    (tmp_path / "copy" / "notebooks").mkdir(parents=True)
    (tmp_path / "copy" / FILES[0]).write_text("abc")
    digest = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    (tmp_path / "copy" / ".evtlab.json").write_text(json.dumps({"format": 1, "files": {FILES[0]: digest}}))
    assert course_files.copy_course(tmp_path / "copy").updated == [FILES[0]]


def test_a_file_or_the_course_itself_is_no_place_for_a_copy(release, tmp_path, capsys):
    (tmp_path / "file").write_text("mine")
    assert [main(["init", name]) for name in ("file", "installed", "file/inside")] == [2, 2, 2]
    assert (tmp_path / "file").read_text() == "mine"


def test_lab_copies_passes_its_arguments_on_and_opens_on_a_full_disk(release, tmp_path, monkeypatch, capsys):
    lines = []
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(course.os, "execv", lambda *_: None)
    monkeypatch.setattr(course.signal, "signal", lambda *_: None)
    monkeypatch.setattr(course.subprocess, "call", lambda line: lines.append(line) or 0)
    assert main(["lab", "--port", "9000"]) == 0
    assert lines[0][-3:] == ["--ip=127.0.0.1", "--port", "9000"]
    assert set(contents(tmp_path / "evt-course")) == set(FILES)

    def fail(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "evt-course" / course.FIRST_CHAPTER).touch()
    release("second", FILES)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(course_files, "write_whole", fail)
    assert main(["lab"]) == 0 and len(lines) == 2 and "No space left" in capsys.readouterr().err
    assert main(["lab", "--dir", "another"]) == 2
