"""The folder of pages that Sphinx reads. The course's own files are never changed."""

import posixpath
import re
import shutil
from collections.abc import Collection
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from evtlab.support import colab
from evtlab.support.course_files import names_in

from . import api
from .boxes import add_boxes
from .originals import Originals
from .references import Linker, find_targets

MANUAL = ("README.md", "docs/*.md", "data/README.md")
FILES = ("LICENSE", "docs/*.png")
CITES_OTHER_WORKS = ("docs/sources.md", "data/README.md")
WIDGET = "application/vnd.jupyter.widget-view+json"
LINK = re.compile(r"```.*?```|`[^`\n]*`|(?<!!)\[([^\[\]\n]*)\]\((?!\w+:)([^)#\s]+)[^)\n]*\)", re.DOTALL)


def number(name: str) -> int:
    """The number of a chapter or a set, from its path."""
    return int(re.findall(r"\d\d", posixpath.basename(name))[0])


def write_pages(
    source: Path, course: Originals, chapters: dict[str, NotebookNode], only: Collection[int] | None
) -> None:
    """Fill `source`. With `only`, pages other than those chapters and their sets are stubs, for links to lead to."""
    shutil.copytree(course.root / "book", source)
    notebooks = {**chapters, **course.sets()}
    texts = {name: (course.root / name).read_text(encoding="utf-8") for name in _matching(course.root, MANUAL)}
    texts |= {name: course.text(name) for name in _matching(course.root, ["exercises/student/sample-exam.md"])}
    files = _matching(course.root, FILES)
    published = {*notebooks, *texts, *files}
    targets = find_targets({name: chapters[name] for name in chapters if only is None or number(name) in only})
    for name in published:
        (source / name).parent.mkdir(parents=True, exist_ok=True)

    for name, notebook in notebooks.items():
        if notebook is None or (only is not None and number(name) not in only):
            title = _stub(notebook.cells[0].source if notebook else f"# Problem set {number(name)}")
            notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(title)])
        notebook.cells = [cell for cell in notebook.cells if not colab.is_note(cell.source)]
        Linker(name, targets).link_cells(notebook)
        if name in chapters:
            add_boxes(notebook)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = _unlink_absent(cell.source, name, course.root, published)
        nbformat.write(_without_widgets(notebook), source / name)

    for name, text in texts.items():
        if only is not None:
            text = _stub(text)
        elif name not in CITES_OTHER_WORKS:
            text = Linker(name, targets).link(text)
        (source / name).write_text(_unlink_absent(text, name, course.root, published), encoding="utf-8")
    for name in files:
        shutil.copy(course.root / name, source / name)
    api.write_pages(source, is_stub=only is not None)


def _matching(root: Path, patterns: Collection[str]) -> list[str]:
    return [name for pattern in patterns for name in names_in(root, (pattern,))]


def _stub(text: str) -> str:
    return text.partition("\n")[0] + "\n\nThis page is not in this copy of the book.\n"


def _unlink_absent(markdown: str, name: str, root: Path, published: Collection[str]) -> str:
    """Keep only the words of a link to a file that the course has and the book has not, such as a solution."""

    def replace(link: re.Match[str]) -> str:
        if not link[2]:
            return link[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), link[2]))
        return link[1] if target not in published and (root / target).exists() else link[0]

    return LINK.sub(replace, markdown)


def _without_widgets(notebook: NotebookNode) -> NotebookNode:
    """A saved widget needs a kernel, and would hide the picture that is saved beside it."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)
    return notebook
