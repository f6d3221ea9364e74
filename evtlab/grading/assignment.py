"""One set in a lecturer's folder: its files, nbgrader's settings, and the two versions of its notebook."""

import copy
import logging
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.converters import GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from nbgrader.nbgraderformat import ValidationError
from nbgrader.preprocessors import SaveCells
from traitlets.config import Config, PyFileConfigLoader

from ..homework import key_files
from ..support.errors import EVTError
from .carried_keys import CarryKeys

CONFIG = "nbgrader_config.py"
QUIET = logging.Logger(__name__)  # nbgrader's remarks would bury the real errors, which are raised
QUIET.addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Assignment:
    """Set `number` of the course whose nbgrader settings are `config`."""

    number: int
    config: Config

    @classmethod
    def find(cls, number: int, here: Path) -> "Assignment":
        """The set, in this folder or in its `exercises`."""
        for folder in (here, here / "exercises"):
            if (folder / CONFIG).is_file():
                config = PyFileConfigLoader(CONFIG, path=str(folder), log=QUIET).load_config()
                config.CourseDirectory.setdefault("root", str(folder))
                return cls(number, config)
        raise EVTError(
            f"there is no {CONFIG} here. Run this in the course's `exercises` folder. "
            "`evtlab init DIR --instructor` makes one."
        )

    @property
    def name(self) -> str:
        """Such as set04."""
        return f"set{self.number:02d}"

    @cached_property
    def course(self) -> CourseDirectory:
        """nbgrader's view of the folder."""
        return CourseDirectory(config=self.config, log=QUIET)

    @property
    def root(self) -> Path:
        """The `exercises` folder."""
        return Path(self.course.root)

    def notebook(self, step: str, student: str = ".") -> Path:
        """Where the notebook is at a step: "source", "release", "collected", "autograded" or "feedback"."""
        folder = getattr(self.course, f"{step}_directory", step)
        return Path(self.course.format_path(folder, student, self.name)) / f"{self.name}.ipynb"

    @property
    def source(self) -> Path:
        """The lecturer's notebook, with the solutions."""
        return self.notebook("source")

    @property
    def own_keys(self) -> Path:
        """Where her own keys are, if she has any."""
        return self.source.with_name(key_files.file_name(self.number))

    @cached_property
    def other_files(self) -> dict[str, bytes]:
        """What lies beside the source for the notebook to read, by relative path."""
        found = {}
        for path in sorted(self.source.parent.rglob("*")):
            name = path.relative_to(self.source.parent)
            is_hidden = any(part.startswith((".", "__")) for part in name.parts)
            is_secret = path.suffix == ".ipynb" or "_keys" in path.name
            if path.is_file() and not (is_hidden or is_secret):
                found[name.as_posix()] = path.read_bytes()
        return found

    @cached_property
    def keys(self) -> str:
        """The text of the keys that count."""
        return key_files.text_of(self.number, self.source.parent)

    @cached_property
    def solved(self) -> NotebookNode:
        """The source."""
        if not self.source.is_file():
            known = ", ".join(sorted(path.name for path in self.source.parent.parent.glob("set*/"))) or "no set"
            raise EVTError(f"there is no {self.source}. The folder of sources holds {known}.")
        try:
            return nbformat.read(self.source, as_version=4)
        except (ValueError, nbformat.ValidationError) as error:
            raise EVTError(f"{self.source} is not a notebook: {error}") from None

    @cached_property
    def master(self) -> NotebookNode:
        """The notebook without the solutions, but with the hidden tests: what the gradebook keeps."""
        return self.through(self._steps[: self._steps.index(SaveCells)], self.solved)

    @cached_property
    def blank(self) -> NotebookNode:
        """The notebook as students get it, but for the keys."""
        later = self._steps[self._steps.index(SaveCells) + 1 :]
        return self.through([step for step in later if step is not CarryKeys], self.master)

    @cached_property
    def _steps(self) -> list[Any]:
        return list(GenerateAssignment(coursedir=self.course, config=self.config, log=QUIET).preprocessors)

    def through(self, steps: list[Any], notebook: NotebookNode) -> NotebookNode:
        """A copy of the notebook, after these preprocessors of nbgrader's."""
        names = {"assignment": self.name, "notebook": self.name, "student": ".", "db_url": self.course.db_url}
        resources = {"nbgrader": names, "metadata": {"path": str(self.source.parent), "name": self.name}}
        notebook = copy.deepcopy(notebook)
        try:
            for step in steps:
                notebook, resources = step(config=self.config, log=QUIET)(notebook, resources)
        except (RuntimeError, ValidationError) as error:
            cause = getattr(error.__context__, "message", error)
            raise EVTError(f"nbgrader cannot use {self.source}: {cause}") from None
        return notebook
