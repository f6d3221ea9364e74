"""The note in each notebook that says how to install the package in Colab, and the page of links that open it there."""

import json
import re
from pathlib import Path
from urllib.parse import quote, urlsplit

from .errors import EVTError

PAGE = "colab.md"  # it also keeps the address, so that an update can write it into new notebooks
UNKNOWN = "git+ADDRESS"
# A later JupyterLab would replace the Jupyter server that Colab depends on.
_LINE = "%pip install -q {} 'jupyterlab<4.6'"
_NOTE = re.compile(r"\*In Colab, first run\* `%pip install -q ([^\s`]+)[^`\n]*` \*in a new cell\.[^*\n]*\*")
_ADDRESS = re.compile(r"https?://[\w.-]+(:\d+)?(/[\w.~+%-]+)+", re.ASCII)
_COLAB = "https://colab.research.google.com/github"


def note(package: str = UNKNOWN) -> str:
    """The text of the cell. `package` is what pip is to install."""
    unknown = " Replace ADDRESS by the web address of your lecturer's copy of the course." if package == UNKNOWN else ""
    return f"*In Colab, first run* `{_LINE.format(package)}` *in a new cell.{unknown}*"


def is_note(source: str) -> bool:
    """Whether a cell is that note, with any address, and nothing more."""
    return bool(_NOTE.fullmatch(source.strip()))


def addressed(name: str, content: bytes, package: str | None) -> bytes:
    """A file's bytes. If it is a notebook, its note names this package."""
    if package is None or not name.endswith(".ipynb"):
        return content
    return re.sub(_NOTE.pattern.encode(), note(package).encode(), content)


def stored_package(folder: Path) -> str | None:
    """What the notebooks of this folder tell pip to install, if a lecturer has said."""
    try:
        found = _NOTE.search((folder / PAGE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return found[1] if found and json.dumps(found[1]) == f'"{found[1]}"' else None


def checked(address: str, branch: str | None) -> str:
    """The address, which students will read and pip will be given."""
    address = address.replace("://www.github.com/", "://github.com/")
    address = address.rstrip("/").removesuffix(".git") if "github.com/" in address else address.rstrip("/")
    is_inner_page = "://github.com/" in address and address.count("/") != 4
    shows_a_file = bool(re.search(r"/(blob|-/tree)/", address))
    if not _ADDRESS.fullmatch(address) or shows_a_file or (is_inner_page and not is_file(address)):
        raise EVTError(
            "give the web address of your repository's front page, or one that downloads a wheel. It starts with "
            "https://, and holds no password."
        )
    if branch is not None and not re.fullmatch(r"\w[\w./-]*", branch, re.ASCII):
        raise EVTError(f"{branch!r} cannot stand in an address. Name a branch or a tag with letters and digits.")
    return address


def is_file(address: str) -> bool:
    """Whether this is the address of a built package, and not of a repository."""
    return address.endswith((".whl", ".tar.gz", ".zip"))


def package_at(address: str, branch: str | None) -> str:
    """What pip is to install."""
    if is_file(address):
        return address
    return f"git+{address}@{branch}" if branch else f"git+{address}"


def page(address: str, branch: str | None, notebooks: list[str]) -> str:
    """A link for each notebook. Colab can open them straight from GitHub, and from no other host."""
    place = urlsplit(address)
    if place.hostname == "github.com" and not is_file(address):
        how = "Each link opens a notebook in Colab. To keep your work, choose *File > Save a copy in Drive*."
        start = f"{_COLAB}{place.path}/blob/{branch or 'main'}/"
    else:
        how = "Download a notebook, and open it in Colab with *File > Upload notebook*."
        start = ""
    links = [f"- [{Path(name).stem}]({start}{quote(name)})" for name in notebooks]
    return "\n\n".join(["# The course in Colab", how, note(package_at(address, branch)), "\n".join(links)]) + "\n"
