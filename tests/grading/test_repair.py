"""Accidents to a notebook. The repaired code is run here, without a kernel, through the hidden test."""

import copy
from contextlib import suppress

import nbformat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nbgrader.nbgraderformat import MetadataValidator

from evtlab.grading.assignment import Assignment
from evtlab.grading.cells import name, role
from evtlab.grading.downloads import Refused
from evtlab.grading.matching import check_version
from evtlab.grading.repair import repair
from evtlab.grading.submission import read_cells, typed_id
from evtlab.homework import own_numbers
from evtlab.support import colab
from tests.grading.classroom import PHOTO, as_bytes, code, index, small_course, solved, stripped, text
from tests.known import ROOT

RIGHT = 'level = evt.fit_gev(hw.data("maxima")).return_level(50)'
PROSE = "It is exceeded once in fifty years, on average."
STUB = "level = ...\n# Your code here."
PLACEHOLDER = "*Your answer here.*"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return small_course(tmp_path_factory.mktemp("exercises"))


@pytest.fixture
def mend(small, monkeypatch):
    """Repair a notebook. Returns the result, whether the hidden test passes, and the written answer."""
    monkeypatch.setattr(own_numbers, "_FIRST_FOLDER", small.source.parent)

    def run(notebook, files=None):
        cells = read_cells(as_bytes(notebook))
        check_version(small.blank.cells, cells, 20)
        repaired = repair(small, cells, "s1", files or {})
        nbformat.validate(repaired.notebook)
        MetadataValidator().validate_nb(repaired.notebook)
        names, passed = {}, False
        for cell in repaired.notebook.cells:
            with suppress(Exception):
                if cell.cell_type == "code":
                    exec(cell.source, names)
                    passed |= name(cell) == "1a-check"
        return repaired, passed, repaired.notebook.cells[index(repaired.notebook, "1b")].source

    return run


def edited(small, *edits):
    """Right work after edits: (cell, "set", text), (cell, "delete"), (cell, "before" or "after", a cell), and so on."""
    notebook = solved(small, "s1", **{"1a": RIGHT, "1b": PROSE})
    for cell_name, action, *value in edits:
        i = index(notebook, cell_name)
        if action == "delete":
            del notebook.cells[i]
        elif action == "duplicate":
            notebook.cells.insert(i + 1, copy.deepcopy(notebook.cells[i]))
            notebook.cells[i + 1].update(id="copy", source=value[0] if value else notebook.cells[i].source)
        elif action in ("before", "after"):
            notebook.cells.insert(i + (action == "after"), value[0])
        elif action == "move to end":
            notebook.cells.append(notebook.cells.pop(i))
        else:
            notebook.cells[i][action] = value[0]
    return notebook


REPAIRABLE = {
    "nothing": [],
    "duplicated answer": [("1a", "duplicate")],
    "duplicated everything": [(cell, "duplicate") for cell in ("id", "setup", "1a-check", "1b-question", "1b")],
    "answer in the copy": [("1a", "source", STUB), ("1a", "duplicate", RIGHT)],
    "stub left in the copy": [("1a", "duplicate", STUB), ("1b", "duplicate", PLACEHOLDER)],
    "second attempt in the copy": [("1a", "source", "level = 1"), ("1a", "duplicate", RIGHT)],
    "deleted id": [("id", "delete")],
    "deleted check and imports": [("1a-check", "delete"), ("imports", "delete")],
    "deleted question": [("1b-question", "delete")],
    "code under the stub": [("1a", "source", STUB), ("1a", "after", code(RIGHT))],
    "code above the stub": [("1a", "source", STUB), ("1a", "before", code(RIGHT))],
    "code above a trimmed stub": [("1a", "source", "level = ..."), ("1a", "before", code(RIGHT))],
    "code under the check": [("1a", "source", STUB), ("1a-check", "after", code(RIGHT))],
    "code for a deleted cell": [("1a", "after", code(RIGHT)), ("1a", "delete")],
    "code in the check": [("1a", "source", STUB), ("1a-check", "source", f"{RIGHT}\nhw.check(level=level)")],
    "experiment after the check": [("1a-check", "after", code("level = 0"))],
    "an import among ours": [
        ("imports", "source", "import evtlab as evt\nfrom math import fsum\nfrom evtlab.homework import ProblemSet"),
        ("1a", "source", f"fsum([])\n{RIGHT}"),
    ],
    "an import in the id cell": [
        ("id", "source", 'student_id = "s1"\nimport math'),
        ("1a", "source", f"math.e\n{RIGHT}"),
    ],
    "text under the placeholder": [("1b", "source", PLACEHOLDER), ("1b", "after", text(PROSE))],
    "text above the placeholder": [("1b", "source", PLACEHOLDER), ("1b", "before", text(PROSE))],
    "text in a code cell": [("1b", "source", PLACEHOLDER), ("1b", "after", code(PROSE))],
    "text as a comment": [("1b", "source", PLACEHOLDER), ("1b", "after", code(f"# {PROSE}"))],
    "text in a raw cell": [("1b", "after", nbformat.v4.new_raw_cell(PROSE)), ("1b", "delete")],
    "text continued": [("1b", "source", "First,"), ("1b", "after", text(PROSE))],
    "text in the question": [
        ("1b", "source", PLACEHOLDER),
        ("1b-question", "source", f"**(b)** (2 points) Say in one sentence what this level means.\n\n{PROSE}"),
    ],
    "text turned to code": [("1b", "cell_type", "code")],
    "check moved": [("1a-check", "move to end")],
}


@pytest.mark.parametrize("strip", [False, True], ids=["", "stripped"])
@pytest.mark.parametrize("accident", REPAIRABLE)
def test_right_work_survives(small, mend, accident, strip):
    notebook = edited(small, *REPAIRABLE[accident])
    _, passed, written = mend(stripped(notebook) if strip else notebook)
    assert passed and PROSE in written


def test_clean_work_gets_no_note_and_blank_work_no_doubt(small, mend):
    for notebook, notes in ((edited(small), []), (small.blank, ["a written answer is empty in Problem 1"])):
        repaired, passed, _ = mend(notebook)
        assert (passed, repaired.notes, repaired.doubts, repaired.to_read) == (not notes, notes, {}, set())


def test_work_from_colab_installs_nothing_and_gets_no_note(small, mend):
    own_address = ("colab", "source", colab.note("git+https://example.org/evt"))
    installs = [("colab", "after", code("%pip install -q numpy")), ("1a", "source", f"!pip install scipy\n{RIGHT}")]
    repaired, passed, _ = mend(edited(small, own_address, *installs))
    assert passed and repaired.notes == []
    assert not any("pip" in cell.source for cell in repaired.notebook.cells if cell.cell_type == "code")


SAW_A_TICK = ("1a-check", "outputs", [{"output_type": "stream", "name": "stdout", "text": ["✓ level: correct.\n"]}])


@pytest.mark.parametrize(
    ("edits", "cell", "why"),
    [
        ([("1a", "delete")], "1a-check", "deleted"),
        ([("1a", "duplicate", "level = 1")], "1a-check", "two versions"),
        ([("1a", "source", "level = ...\nx = 1"), ("1a-check", "after", code(RIGHT))], "1a-check", "in another cell"),
        ([("1b", "delete")], "1b", "deleted"),
        ([("1a", "source", "level = typed_in_a_deleted_cell"), SAW_A_TICK], "1a-check", "passed for the student"),
        ([("1a", "source", STUB), ("1b", "after", code(RIGHT))], "1a-check", "in another cell"),
    ],
)
def test_what_cannot_be_repaired_is_a_doubt(small, mend, edits, cell, why):
    assert why in mend(edited(small, *edits))[0].doubts[cell]


def test_an_empty_answer_goes_to_the_marker_if_there_is_text_elsewhere_or_a_scan(small, mend):
    empty = ("1b", "source", PLACEHOLDER)
    assert mend(edited(small, empty, ("1a", "after", text(PROSE))))[0].to_read == {"1b"}
    assert mend(edited(small, empty, ("1a", "source", f"{RIGHT}\n# {PROSE}")))[0].to_read == {"1b"}
    with_scan = mend(edited(small, empty), {"proof.webp": b""})[0]
    assert with_scan.to_read == {"1b"} and "proof.webp" in with_scan.notes[-1]
    assert mend(edited(small, empty, ("title", "after", text("My name"))))[0].to_read == set()


@pytest.mark.parametrize(
    "source",
    [
        '<img src="attachment:my proof (1).png" width="300">',
        "<IMG width=300 src='attachment:my%20proof%20(1).png'/>",
        "![proof](attachment:my proof (1).png)",
        "![](<attachment:my proof (1).png>)",
        PLACEHOLDER,
    ],
)
def test_a_pasted_photograph_is_put_into_the_text(small, mend, source):
    attached = ("1b", "attachments", {"my proof (1).png": {"image/png": PHOTO}})
    written = mend(edited(small, ("1b", "source", source), attached))[2]
    assert written.count(f"data:image/png;base64,{PHOTO}") == 1 and "attachment:" not in written


def test_a_photograph_may_be_a_file_and_a_missing_one_is_noted(small, mend):
    notebook = edited(small, ("1b", "source", "![](proof.jpg)"))
    assert "data:image/jpeg;base64,YWJj" in mend(notebook, {"proof.jpg": b"abc"})[2]
    assert mend(notebook)[0].notes == ["a picture is missing in Problem 1"]


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ('student_id = " S12 "  # type your id', "S12"),
        ("student_id='Lee, A'", "Lee, A"),
        ("student_id = 1234", "1234"),
        ("student_id = 001234", "001234"),
        ("student_id = s1234  # no quotes", "s1234"),
        ("student_id = “s1234”", "s1234"),
        ('student_id = "a#1"', "a#1"),
        ("student_id = input()", ""),
        ('student_id = ""', ""),
        ('hw = ProblemSet(20, "s9")', "s9"),
    ],
)
def test_the_id_is_read_as_it_may_be_typed(small, line, found):
    assert typed_id(read_cells(as_bytes(edited(small, ("id", "source", line))))) == found


def test_the_id_of_a_deleted_cell_is_read_from_the_output(small):
    shown = [{"output_type": "execute_result", "data": {"text/plain": "Problem set 20, with the numbers of s.1."}}]
    assert typed_id(read_cells(as_bytes(edited(small, ("id", "delete"), ("setup", "outputs", shown))))) == "s.1"


@pytest.fixture(scope="module")
def real():
    return Assignment.find(4, ROOT)


@pytest.mark.parametrize("path", ["exercises/student/set05/set05.ipynb", "notebooks/04_peaks_over_threshold.ipynb"])
def test_another_notebook_is_refused(real, path):
    with pytest.raises(Refused, match="not set 4"):
        check_version(real.blank.cells, read_cells((ROOT / path).read_bytes()), 4)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.sampled_from(["duplicate", "delete", "new cell"]), st.integers(0, 999)), max_size=8),
    st.booleans(),
)
def test_after_any_accidents_each_answer_is_in_its_place(real, accidents, strip):
    answers = {
        name(cell): f"answer_{i} = {i}"
        for i, cell in enumerate(real.blank.cells)
        if role(cell) in ("answer", "by hand")
    }
    notebook = solved(real, "s1", **answers)
    blank = {name(cell): cell for cell in real.blank.cells}
    for accident, where in accidents:
        i = where % len(notebook.cells)
        cell = notebook.cells[i]
        if accident == "duplicate":
            notebook.cells.insert(i + 1, copy.deepcopy(cell))
        elif accident == "delete" and role(cell) == "check":
            del notebook.cells[i]
        elif accident == "new cell" and name(cell) in answers:
            notebook.cells.insert(i + 1, (code if cell.cell_type == "code" else text)(cell.source))
            cell.source = blank[name(cell)].source
    repaired = repair(real, read_cells(as_bytes(stripped(notebook) if strip else notebook)), "s1", {})
    cells = repaired.notebook.cells
    assert [name(cell) for cell in cells if name(cell) in blank] == list(blank)
    for cell_name, answer in answers.items():
        start = index(repaired.notebook, cell_name)
        end = next((i for i in range(start + 1, len(cells)) if name(cells[i]) in blank), len(cells))
        is_text = blank[cell_name].cell_type == "markdown"
        assert any(answer in cell.source for cell in cells[start : start + 1 if is_text else end])
    assert repaired.doubts == {}
