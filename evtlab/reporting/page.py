"""The parts of the page, as text and as HTML. Whatever they hold is text, and never markup."""

from __future__ import annotations

import base64
import os
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ..support import tables
from ..support.console import for_output
from ..support.errors import EVTError

STYLE = """
.evt-report {max-width: 52rem; margin: 0 auto; padding: 0.5rem 1rem; background: #fff; color: #1a1a1a;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word}
.evt-report h1 {font-size: 1.6em; line-height: 1.25}
.evt-report h2 {font-size: 1.25em; margin: 1.6em 0 0.4em; border-bottom: 1px solid #ccc; break-after: avoid}
.evt-report li {margin: 0.4em 0}
.evt-report .answer {font-size: 1.15em; padding: 0.7em 1em; background: #eaf4fa; border-left: 4px solid #0072b2}
.evt-report .trouble {padding: 0.5em 1em; background: #fdf3e6; border-left: 4px solid #d55e00}
.evt-report .table {overflow-x: auto; margin: 1em 0}
.evt-report table {border-collapse: collapse; margin: 0; font-size: 0.9em; font-variant-numeric: tabular-nums}
.evt-report caption {caption-side: top; text-align: left; font-weight: 600; min-width: 16em; color: inherit}
.evt-report tr > * {padding: 0.25em 0.5em; border-bottom: 1px solid #ddd; text-align: right; vertical-align: top}
.evt-report tr > :first-child, .evt-report .words tr > * {text-align: left}
.evt-report tbody th {font-weight: normal}
.evt-report pre {padding: 0.7em; background: #f4f4f4; color: inherit; white-space: pre-wrap; font-size: 0.85em}
.evt-report .pictures {display: flex; flex-wrap: wrap; gap: 0 1.5em}
.evt-report figure {flex: 1 1 20em; max-width: 30em; margin: 0.7em 0; break-inside: avoid}
.evt-report img {width: 100%}
.evt-report figcaption {font-size: 0.9em; color: #444}
@media (max-width: 30em) {.evt-report table {font-size: 0.78em} .evt-report tr > * {padding: 0.25em 0.3em}}
"""


class Boxed(NamedTuple):
    """A paragraph that stands out, as the "answer" or as "trouble"."""

    text: str
    look: str = "trouble"


class Items(NamedTuple):
    """A list with bullets."""

    lines: Sequence[str]


class Code(NamedTuple):
    """Lines to be typed."""

    text: str


class Table(NamedTuple):
    """Rows, of which the first is the header. Its look is "numbers", or "words" for three columns of text."""

    title: str
    rows: list[list[str]]
    look: str = "numbers"


class Picture(NamedTuple):
    """A function that draws on `ax`, and what the picture shows."""

    draw: Callable[..., Any]
    caption: str


Part: TypeAlias = str | Boxed | Items | Code | Table | list[Picture]


@dataclass(frozen=True, repr=False, eq=False)
class Section:
    """One section of a report, as `Report.section` returns it. A notebook shows it with its pictures.

    Parameters
    ----------
    title : str
        The heading.
    parts : tuple
        The paragraphs, tables and pictures.

    Examples
    --------
    >>> import evtlab as evt
    >>> evt.report(evt.datasets.load("portpirie")).section("trend").title
    'Trend'
    """

    title: str
    parts: tuple[Part, ...]

    def show(self, *, text: bool = True, pictures: bool = True) -> None:
        """Print the text, and draw the pictures with matplotlib, each row of them after its captions.

        Unlike the HTML that a notebook shows by itself, this works in a script too, and follows the user's own style.

        Parameters
        ----------
        text, pictures : bool
            False leaves out the text, or the pictures with their captions.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.report(evt.datasets.load("portpirie")).section("season").show()
        The season cannot be shown. The dates give the year of each value, and not the month in which it came.
        """
        wanted = [part for part in self.parts if (pictures if isinstance(part, list) else text)]
        for position, part in enumerate(wanted):
            if position:
                print()
            if isinstance(part, list):
                _show_pictures(part)
            else:
                print(for_output(_as_text(part)))

    def __repr__(self) -> str:
        return for_output("\n\n".join(filter(None, [self.title, *map(_as_text, self.parts)])))

    def _repr_html_(self) -> str:
        return fragment([self])


def shown(text: str) -> str:
    """A user's text on one line, with its control characters spelt out."""
    return tables.printable(" ".join(text.split()))


def fragment(sections: Iterable[Section], title: str | None = None) -> str:
    """HTML that can stand inside another page. The classes keep MathJax from reading a user's dollar signs."""
    lines = [] if title is None else [_tag("h1", title)]
    for section in sections:
        lines += ["<section>", _tag("h2", section.title), *map(_as_html, section.parts), "</section>"]
    opening = f'<div class="evt-report tex2jax_ignore mathjax_ignore"><style>{STYLE}</style>'
    return "\n".join([opening, *lines, "</div>"])


def document(sections: Iterable[Section], title: str) -> str:
    """A whole page, which tells the browser to fetch nothing and to run nothing."""
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n{_tag("title", title)}\n</head>\n'
        f'<body style="margin: 0">\n{fragment(sections, title)}\n</body>\n</html>\n'
    )


def refuse_unless_new(path: Path, called: str = "the page") -> None:
    """Raise an error unless this names a new file in a folder that exists."""
    if os.path.lexists(path):
        raise EVTError(f"{path} exists already, and is left as it is. Give {called} a new name.")
    if not path.parent.is_dir():
        raise EVTError(f"there is no folder {path.parent}. Make it, or save the page in another.")


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(shown(text), quote=False)}</{name}>"


def _as_html(part: Part) -> str:
    match part:
        case Boxed(text, look):
            return _tag("p", text, f' class="{look}"')
        case Items(lines):
            return f"<ul>{''.join(_tag('li', line) for line in lines)}</ul>"
        case Code(text):
            return f"<pre>{escape(_as_text(part), quote=False)}</pre>"
        case Table(title, rows, look):
            head = "".join(_tag("th", cell) for cell in rows[0])
            body = "".join(
                f"<tr>{_tag('th', row[0])}{''.join(_tag('td', c) for c in row[1:])}</tr>" for row in rows[1:]
            )
            inside = f"{_tag('caption', title)}<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
            return f'<div class="table {look}"><table>{inside}</table></div>'
        case list():
            return f'<div class="pictures">{"".join(map(_figure, part))}</div>'
    return _tag("p", part)


def _figure(picture: Picture) -> str:
    from .figures import as_svg

    source = f"data:image/svg+xml;base64,{base64.b64encode(as_svg(picture.draw)).decode()}"
    about = escape(shown(picture.caption.partition(". ")[0]))
    return f'<figure><img alt="{about}" src="{source}">{_tag("figcaption", picture.caption)}</figure>'


def _show_pictures(pictures: list[Picture]) -> None:
    from .figures import show_row

    places = ["Left", "Right"] if len(pictures) == 2 else ["Figure"] * len(pictures)
    for place, picture in zip(places, pictures, strict=True):
        print(for_output(_as_text(f"{place}: {picture.caption}")))
    show_row([picture.draw for picture in pictures])


def _as_text(part: Part) -> str:
    match part:
        case Boxed(text, _):
            return _as_text(text)
        case Items(lines):
            return "\n".join(textwrap.fill(f"- {shown(line)}", 100, subsequent_indent="  ") for line in lines)
        case Code(text):
            return "\n".join(map(tables.printable, text.split("\n")))
        case Table(title, rows, "words"):
            return "\n".join([shown(title), _as_text(Items([f"{a}: {b} ({c})" for a, b, c in rows[1:]]))])
        case Table(title, rows, _):
            return tables.as_text(shown(title), rows, [])
        case list():
            return ""
    return textwrap.fill(shown(part), 100)
