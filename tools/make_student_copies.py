"""Generate exercises/student from the instructor's notebooks in exercises/source, and store a run of each.

python tools/make_student_copies.py [set03 ...]
"""

import argparse
import subprocess
import sys
from pathlib import Path

import nbformat

from evtlab.grading.assignment import Assignment
from evtlab.grading.cells import holds_work

EXERCISES = Path(__file__).resolve().parent.parent / "exercises"


def generate(names: list[str]) -> dict[str, nbformat.NotebookNode]:
    """What nbgrader makes of these sets. These copies carry no keys, since they come with the package."""
    return {name: Assignment.find(int(name.removeprefix("set")), EXERCISES).blank for name in names}


def main() -> None:
    known = sorted(path.name for path in (EXERCISES / "source").glob("set*/"))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sets", nargs="*")
    names = parser.parse_args().sets or known
    paths = {name: EXERCISES / "student" / name / f"{name}.ipynb" for name in names}
    for name, path in paths.items():
        if name not in known:
            sys.exit(f"There is no {name} in exercises/source, which holds {', '.join(known)}.")
        if path.exists() and holds_work(nbformat.read(path, as_version=4)):
            sys.exit(f"exercises/student/{name} holds someone's answers, so nothing was written. Move it away first.")
    for name, notebook in generate(names).items():
        paths[name].parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, paths[name])
    sys.exit(subprocess.call([sys.executable, Path(__file__).with_name("run_notebooks.py"), *paths.values()]))


if __name__ == "__main__":
    main()
