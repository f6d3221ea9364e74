"""`evtlab init`, `lab` and `colab`: a working copy of the course, JupyterLab on it, and its address for Colab."""

import argparse
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from ..support import colab
from ..support.course_files import RECORD, copy_course, names_in
from ..support.errors import EVTError
from ..support.files import write_whole
from ..support.inputs import counted

FIRST_CHAPTER = "notebooks/00_why_extremes.ipynb"
STUDENT_SETS = "exercises/student/*/*.ipynb"


def add_commands(commands: Any) -> None:
    """Add the three to the parser's commands."""
    about = "copy the course to ./evt-course and open it; further arguments go to JupyterLab"
    lab = commands.add_parser("lab", help=about, description=about, allow_abbrev=False)
    lab.add_argument("--dir", type=Path, default=Path("evt-course"), help="another folder for the copy")
    lab.set_defaults(run=open_lab)
    about = "copy the course to a folder, or bring a copy up to date; your changes are never overwritten"
    init = commands.add_parser("init", help=about, description=about)
    init.add_argument("dir", type=Path, metavar="DIR")
    init.set_defaults(run=copy)
    for parser in (lab, init):
        parser.add_argument("--instructor", action="store_true", help="add the solutions and nbgrader's configuration")
    about = "write the address of your published copy into the notebooks, and make links that open them in Colab"
    address = commands.add_parser("colab", help=about, description=about)
    address.add_argument("address", metavar="ADDRESS", help="of your repository, or of a wheel")
    address.add_argument("--branch", help="a branch or a tag, if it is not main")
    address.add_argument("--dir", type=Path, default=Path(), help="the course's folder, if it is not this one")
    address.set_defaults(run=write_address)


def copy(options: argparse.Namespace) -> int:
    """Copy, and say what was done and what was left alone."""
    try:
        done = copy_course(options.dir, instructor=options.instructor)
    except OSError as error:
        raise EVTError(
            f"the course could not be written to {options.dir}: {error.strerror}. Your work is as it was. Mend that, "
            "and run this again."
        ) from None
    print(f"{options.dir}: {counted(len(done.added), 'file')} added, {len(done.updated)} updated.")
    for line in done.lines():
        print(line)
    if done.handed_out:
        print("When a set is graded, remove its folder from exercises/release and run this again.")
    return 0


def write_address(options: argparse.Namespace) -> int:
    """Put the lecturer's address into every notebook's note for Colab, and write the page of links."""
    address = colab.checked(options.address, options.branch)
    package = colab.package_at(address, options.branch)
    for_students = names_in(options.dir, ("notebooks/*.ipynb",)) + names_in(options.dir, (STUDENT_SETS,))
    if not for_students:
        raise EVTError(f"{options.dir.resolve()} holds no course. Go to your clone or copy, or name it with --dir.")
    page = options.dir / colab.PAGE
    if os.path.lexists(page) and colab.stored_package(options.dir) is None:
        raise EVTError(f"{page} is a file of your own, and is left as it is. Rename it, and run this again.")
    for name in for_students + names_in(options.dir, ("exercises/source/*/*.ipynb",)):
        content = (options.dir / name).read_bytes()
        if (new := colab.addressed(name, content, package)) != content:
            write_whole(options.dir / name, new)
    write_whole(page, colab.page(address, options.branch, for_students).encode())
    print(f"The notebooks tell Colab to install {package}, and {page} links to them. Publish both.")
    if not colab.is_file(address) and not (options.dir / "pyproject.toml").exists():
        print("This folder holds no package, so that address must be a whole clone's, and not this folder's.")
    if (options.dir / "exercises" / "source").is_dir():
        print("exercises/source holds the solutions, which are published too unless you leave it out.")
    return 0


def open_lab(options: argparse.Namespace, *arguments: str) -> int:
    """Copy, then run JupyterLab in the copy, on loopback and with its token."""
    try:
        copy(options)
    except EVTError as error:
        if not (options.dir / RECORD).is_file() or not (options.dir / FIRST_CHAPTER).is_file():
            raise
        print(f"evtlab: warning: {error} Opening the copy as it is.", file=sys.stderr)
    sys.stdout.flush()
    line = [sys.executable, "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{FIRST_CHAPTER}"]
    if not any(argument.startswith(("--ip", "--ServerApp.ip")) for argument in arguments):
        line.append("--ip=127.0.0.1")
    line += arguments
    os.chdir(options.dir)
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if os.name != "nt":
        os.execv(sys.executable, line)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for JupyterLab, which shares this console
    return subprocess.call(line)
