"""How results show themselves, as text and in Jupyter. Every cell is text, never markup."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .console import for_output

MINIMA = "The parameters are those of −x; levels are on the original scale."


def with_error(value: float, se: float, *, digits: int = 3) -> tuple[str, str]:
    """An estimate and its standard error, both rounded at the error's last significant digit."""
    if not 0 < se < np.inf:
        return f"{value:.5g}", "none"
    decimals = digits - 1 - int(np.floor(np.log10(se)))
    if not -4 <= decimals <= 9:
        return f"{value:.6g}", f"{se:.{digits}g}"
    return f"{value:.{max(decimals, 0)}f}", f"{se:.{max(decimals, 0)}f}"


def printable(text: str) -> str:
    """A user's text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def plain_values(value: Any) -> Any:
    """Dicts, lists, text and numbers that JSON can hold. A number that is not finite becomes None."""
    if isinstance(value, Mapping | pd.Series | pd.DataFrame):
        columns = value.to_dict("list") if isinstance(value, pd.DataFrame) else value
        return {str(name): plain_values(part) for name, part in columns.items()}
    if isinstance(value, np.ndarray | np.number | np.bool_) and value.dtype.kind != "m":
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain_values(part) for part in value]
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if isinstance(value, int | None) else str(value)


def as_text(title: str, rows: list[list[str]], notes: list[str]) -> str:
    """A title, aligned rows of which the first is the header, and notes."""
    rows = [[for_output(printable(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    return for_output("\n".join([title, *lines, *notes]))


def as_html(title: str, rows: list[list[str]], notes: list[str]) -> str:
    """The same as HTML. The classes keep MathJax from reading a user's dollar signs."""

    def line(row: list[str], tag: str) -> str:
        return f"<tr><th>{escape(row[0])}</th>{''.join(f'<{tag}>{escape(c)}</{tag}>' for c in row[1:])}</tr>"

    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
        f'<table style="margin-left: 0"><thead>{line(rows[0], "th")}</thead>'
        f"<tbody>{''.join(line(row, 'td') for row in rows[1:])}</tbody></table>"
        f"<p>{'<br>'.join(map(escape, notes))}</p></div>"
    )
