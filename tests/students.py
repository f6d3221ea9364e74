"""What a student does to a notebook, and what may happen to her machine during an update."""

import json
import subprocess
import sys

import pytest

from tests.known import ROOT

KILLED = """
import itertools, os, pathlib
replace, count = pathlib.Path.replace, itertools.count(1)
pathlib.Path.replace = lambda *paths: os._exit(9) if next(count) == {} else replace(*paths)
"""
FULL = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))"
with_file_limits = pytest.mark.skipif(sys.platform == "win32", reason="the full disk is a limit on a file's size")


def notebook(*sources):
    cells = [{"cell_type": "code", "metadata": {}, "source": source, "outputs": []} for source in sources]
    return json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}).encode()


def run_all(path, typed=None):
    """Save it as JupyterLab does after Shift+Enter through every cell, perhaps with a line typed into the last."""
    content = json.loads(path.read_bytes())
    code = [cell for cell in content["cells"] if cell["cell_type"] == "code"]
    for cell in code:
        cell.update(execution_count=99, outputs=[{"output_type": "stream", "name": "stdout", "text": "hers"}])
        cell["metadata"] |= {"scrolled": True, "slideshow": cell["metadata"].get("slideshow", {"slide_type": ""})}
    if typed:
        code[-1]["source"] = f"{''.join(code[-1]['source'])}\n{typed}"
    content["cells"].append({"cell_type": "code", "metadata": {}, "source": [], "outputs": []})
    content["metadata"]["language_info"] = {"name": "python", "version": "3.12.1"}
    path.write_bytes(json.dumps(content, indent=2).replace("\n", "\r\n").encode())
    return path.read_bytes()


def files(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and not {".git", "__pycache__"} & set(path.parts)]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def with_accident(accident, program):
    """Run Python, killed before a file is put in place or with the disk full."""
    line = [sys.executable, "-B", "-c", f"{accident}\n{program}"]  # under the limit, Python would store half a .pyc
    return subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
