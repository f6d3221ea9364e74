"""Whether a file holds a user's work, and where its new edition goes if it does.

Jupyter rewrites a notebook that is merely opened or run, so a notebook is known by its cells and not by its bytes.
"""

import itertools
import json
import os
from collections.abc import Container
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import colab
from .files import digest


@dataclass
class Copied:
    """What became of each file. The user's `changed`, `outdated` and `handed_out` files were left alone."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)  # changed, and the course has a newer version
    handed_out: list[str] = field(default_factory=list)  # there is a newer version, but students hold this one
    dropped: list[str] = field(default_factory=list)  # changed, and the course no longer has it
    beside: dict[str, str] = field(default_factory=dict)  # where the newer version of such a file is

    def lines(self) -> list[str]:
        """A line for each file that was left alone."""
        lines = [f"Left alone, because you changed it: {name}" for name in self.changed]
        for name in (*self.outdated, *self.handed_out):
            why = "it holds your homework" if name.startswith("exercises/student/set") else "you changed it"
            why = "you handed it out" if name in self.handed_out else why
            place = f" (the new one is {self.beside[name]})" if name in self.beside else ""
            lines.append(f"Left alone, because {why}, though there is a newer version: {name}{place}")
        lines += [f"Left alone, though the course no longer has or uses a file there: {name}" for name in self.dropped]
        if self.outdated:
            lines.append("You may go on with your own files. To use a new version instead, copy your work into it.")
        return lines


def fingerprint(name: str, content: bytes) -> str:
    """The same for two versions of a file, unless a person wrote something different in them."""
    if name.endswith(".ipynb"):
        try:
            cells = [written for cell in json.loads(content)["cells"] if (written := _written(cell))]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return digest(content)
        return digest(json.dumps(cells, sort_keys=True).encode())
    return digest(content.replace(b"\r\n", b"\n"))


def _written(cell: dict[str, Any]) -> list[Any] | None:
    """A cell without its outputs, and without what Jupyter adds by itself, such as an empty cell at the end."""
    source = "".join(cell["source"]).rstrip()
    if not source or colab.is_note(source):
        return None
    metadata = cell.get("metadata", {})
    grading = metadata.get("nbgrader", {})
    roles = [role for role in ("grade", "solution", "task") if grading.get(role)]
    slide = metadata.get("slideshow", {}).get("slide_type") or ""
    settings = [sorted(metadata.get("tags", [])), slide, roles, float(grading.get("points") or 0)]
    return [cell["cell_type"], source, sorted(cell.get("attachments") or {}), settings]


def is_one_of(path: Path, known: Container[str]) -> bool:
    """Whether this is an ordinary file with one of these fingerprints."""
    return path.is_file() and not path.is_symlink() and fingerprint(path.name, path.read_bytes()) in known


def place_beside(name: str, folder: Path, known: Container[str]) -> str:
    """A name such as 03_block_maxima.new.ipynb that is free, or holds only one of the `known` editions."""
    path = Path(name)
    if _set_of(name):  # everything in the folder of a set's source is handed out to the students
        path = path.parent.parent / path.name
    marks = itertools.chain(["new"], (f"new{i}" for i in itertools.count(2)))
    places = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(p for p in places if not os.path.lexists(folder / p) or is_one_of(folder / p, known)).as_posix()


def is_handed_out(name: str, folder: Path) -> bool:
    """Whether this is the source of a set that students hold. Grading needs the same version."""
    return bool(_set_of(name)) and (folder / "exercises" / "release" / _set_of(name)).is_dir()


def _set_of(name: str) -> str:
    parts = name.split("/")
    return parts[2] if parts[:2] == ["exercises", "source"] and len(parts) > 3 else ""
