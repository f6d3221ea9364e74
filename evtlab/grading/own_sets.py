"""The files from which a lecturer starts, to change a set or to write a new one."""

import re
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ..support import colab
from ..support.course_files import ROOT
from ..support.errors import EVTError
from ..support.files import write_whole
from .assignment import Assignment
from .cells import Cell

KEYS = '''"""Keys and own numbers for problem set {number}. See docs/problem-sets.md."""

import evtlab as evt
from evtlab.homework.keys import Value
from evtlab.homework.mistakes import Mistake


def level(maxima, period=50):
    return evt.fit_gev(maxima).return_level(period)


DATA = {{"maxima": lambda draw: draw.sample(evt.GEV(draw.between(80, 160), 20, 0.1), 60, decimals=1)}}

KEYS = {{
    "level": Value(level, data="maxima").hints(
        "Fit a GEV to your own maxima by maximum likelihood.",
        Mistake("the 100-year level", "The problem asks for 50 years.").uses(period=100),
    ),
}}
'''
INTRODUCTION = """# Problem set {number}

- Type your id below exactly as the lecturer has it, because marking uses that id's numbers.
- Replace each `...` with your own work, and run the check under it.
- During marking, a cell is stopped after 30 seconds.
- Choose *Run All* before you hand in."""
QUESTION = """### Problem 1. A return level

**(a)** (3 points) Fit a GEV to your annual maxima, `hw.data("maxima")`, and set `level` to the 50-year return level."""
ANSWER = """level = ...
### BEGIN SOLUTION
level = evt.fit_gev(hw.data("maxima")).return_level(50)
### END SOLUTION"""
CHECK = """hw.check(level=level)
### BEGIN HIDDEN TESTS
hw.grade(level=level)
### END HIDDEN TESTS"""
WRITTEN = """### BEGIN SOLUTION
It is the level that the annual maximum exceeds with probability 1/50.
### END SOLUTION"""


def start_editing(assignment: Assignment) -> None:
    """Add whichever of the notebook and the keys is absent. Neither is ever replaced."""
    is_ours = (ROOT / "exercises" / "source" / assignment.name).is_dir()
    if is_ours and not assignment.source.exists():
        raise EVTError(f"{assignment.source} is missing. `evtlab init DIR --instructor` brings it back.")
    if not assignment.own_keys.exists():
        keys = with_full_imports(assignment.keys) if is_ours else KEYS.format(number=assignment.number)
        write_whole(assignment.own_keys, keys.encode())
    if not assignment.source.exists():
        package = colab.stored_package(assignment.source.parents[3]) or colab.UNKNOWN
        write_whole(assignment.source, nbformat.writes(_new_set(assignment.number, package)).encode())


def with_full_imports(keys: str) -> str:
    """The package's keys, as a file that stands outside it."""
    packages = {"..": "evtlab", ".": "evtlab.homework"}
    relative = re.compile(r"^from (\.\.?)([\w.]*) import", re.MULTILINE)
    return relative.sub(lambda line: f"from {f'{packages[line[1]]}.{line[2]}'.rstrip('.')} import", keys)


def _new_set(number: int, package: str) -> nbformat.NotebookNode:
    cells = [
        _cell(new_markdown_cell, "title", INTRODUCTION.format(number=number)),
        new_markdown_cell(colab.note(package), id="colab"),
        _cell(new_code_cell, "imports", "import evtlab as evt\nfrom evtlab.homework import ProblemSet"),
        new_code_cell('student_id = ""  # type your id between the quotes', id="id"),
        _cell(new_code_cell, "setup", f"hw = ProblemSet({number}, student_id)\nhw"),
        _cell(new_markdown_cell, "1a-question", QUESTION),
        _cell(new_code_cell, "1a", ANSWER, solution=True, locked=False),
        _cell(new_code_cell, "1a-check", CHECK, grade=True, points=3),
        _cell(new_markdown_cell, "1b-question", "**(b)** (2 points) Say in one sentence what this level means."),
        _cell(new_markdown_cell, "1b", WRITTEN, solution=True, locked=False, grade=True, points=2),
    ]
    kernel = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


def _cell(new: Any, name: str, source: str, **role: object) -> Cell:
    given = {"grade": False, "grade_id": name, "locked": True, "schema_version": 3, "solution": False, "task": False}
    return new(source, id=name, metadata={"nbgrader": given | role})
