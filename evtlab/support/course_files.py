"""Where the course's files are, inside an installed wheel or beside the package in a clone; and copies of them."""

import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from . import colab
from .editions import Copied, fingerprint, is_handed_out, is_one_of, place_beside
from .errors import EVTError
from .files import digest, remove_leftovers, write_whole

_PACKAGE = Path(__file__).parents[1]
ROOT = _PACKAGE / "course" if (_PACKAGE / "course").is_dir() else _PACKAGE.parent
FOR_ALL = (
    "notebooks/*.ipynb",
    "lectures/*.md",
    "exercises/student/*/*.ipynb",
    "exercises/student/*.md",
    "docs/*.md",
    "data/*.csv",
    "data/README.md",
)
_GRADER_CONFIG = "exercises/nbgrader_config.py"
FOR_INSTRUCTORS = ("exercises/source/*/*.ipynb", "exercises/source/*.md", _GRADER_CONFIG)
RECORD = ".evtlab.json"
_FORMAT_1_CELLS = Path(__file__).with_name("format_1_cells.txt")


@dataclass
class _Record:
    """What a copy remembers of each path. Format 1 has `files` alone."""

    files: dict[str, str] = field(default_factory=dict)  # the SHA-256 of the edition that was last delivered
    known: dict[str, list[str]] = field(default_factory=dict)  # the fingerprints of all the editions that it has met

    @classmethod
    def read(cls, folder: Path) -> "_Record":
        try:
            stored = json.loads((folder / RECORD).read_bytes())
            return cls(dict(stored["files"]), {name: list(marks) for name, marks in stored.get("known", {}).items()})
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return cls()

    def save(self, folder: Path) -> None:
        """Nothing is written if nothing is new, so that a complete copy opens on a full or read-only disk."""
        if self != self.read(folder):
            write_whole(folder / RECORD, json.dumps({"format": 2, **vars(self)}, indent=1).encode())


def names_in(folder: Path, patterns: tuple[str, ...]) -> list[str]:
    """The paths that match, without the new editions that an update left beside a user's files."""
    paths = [path for pattern in patterns for path in folder.glob(pattern) if not re.search(r"\.new\d*$", path.stem)]
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def copy_course(folder: Path, *, instructor: bool = False) -> Copied:
    """Add the files that `folder` lacks, and update those that hold none of the user's work."""
    if folder.exists() and not folder.is_dir():
        raise EVTError(f"{folder} is a file. Name a folder for the course.")
    if folder.resolve() == ROOT.resolve():
        raise EVTError(f"{folder} is the course's own folder. Name another for the copy.")
    record = _Record.read(folder)
    wants_solutions = instructor or _GRADER_CONFIG in record.files | record.known
    names = names_in(ROOT, FOR_ALL + FOR_INSTRUCTORS if wants_solutions else FOR_ALL)
    contents = {name: (ROOT / name).read_bytes() for name in names}
    for name, content in contents.items():
        record.known[name] = sorted({*record.known.get(name, []), fingerprint(name, content)})
    remove_leftovers(folder / RECORD)
    record.save(folder)  # first, so that the files of an update that is killed are not taken for the user's

    older = {line for line in _FORMAT_1_CELLS.read_text(encoding="ascii").splitlines() if not line.startswith("#")}
    done = Copied()
    try:
        for name, content in contents.items():
            _copy_file(name, content, folder, record.files.get(name), {*record.known[name], *older}, done)
            record.files[name] = digest(content)
    finally:
        record.save(folder)
    return done


def _copy_file(name: str, content: bytes, folder: Path, last: str | None, known: set[str], done: Copied) -> None:
    """Bring one file up to date. `last` is the digest of the edition that was delivered last."""
    is_news = last != digest(content)
    content = colab.addressed(name, content, colab.stored_package(folder))
    target = folder / name
    remove_leftovers(target)
    if not os.path.lexists(target):
        write_whole(target, content)
        done.added.append(name)
        return
    present = target.read_bytes() if target.is_file() else b""
    newest = fingerprint(name, content)
    has_newest_cells = fingerprint(name, present) == newest
    if present == content or (has_newest_cells and not is_news):
        return
    is_ours = is_one_of(target, known) or (digest(present) == last and not target.is_symlink())
    if is_ours and not is_handed_out(name, folder):
        write_whole(target, content)
        (folder / place_beside(name, folder, known)).unlink(missing_ok=True)  # an earlier update's, if there is one
        done.updated.append(name)
        return
    if has_newest_cells:
        return
    beside = place_beside(name, folder, known)
    remove_leftovers(folder / beside)
    if is_news:
        write_whole(folder / beside, content)
    if (folder / beside).exists():
        done.beside[name] = beside
    if is_ours:
        done.handed_out.append(name)
    elif name in done.beside:
        done.outdated.append(name)
    else:
        done.changed.append(name)
