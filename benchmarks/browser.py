"""From a key press on a slider to the new picture, in JupyterLab under chromium; and the end of a fast drag."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import nbformat

from tools import lab

from .sliders import MAIN
from .timing import figure

HEADER = ["Explorer", "Key to picture (ms)", "With `interact` (ms)", "Times faster", "After a drag (redraws)"]
# The same drawing code, in a new figure at each step. What does not depend on the slider is remembered.
INTERACT = """
import functools, inspect, ipywidgets, matplotlib.pyplot as plt
evt.plots.use_style()
evt.parents.Parent.distance = functools.cache(evt.parents.Parent.distance)
other = evt.explorers.{name}()
other._follow = lambda change: None
def draw(value):
    figure = plt.figure(figsize=other.figure.get_size_inches(), dpi=100)
    move = other._scene(figure, **other._values(list(inspect.signature(other._scene).parameters)[1:]))
    move(**other._values(list(inspect.signature(move).parameters)))
    plt.show()
_ = ipywidgets.interact(draw, value=other.controls["{key}"])
"""
WATCH = """() => {
    window.pictures = [];
    for (const kind of ["keydown", "mouseup"]) addEventListener(kind, () => window.acted = performance.now(), true);
    const isQuick = image => image.naturalWidth < 1500;  // the sharp picture comes after a rest, and is twice as wide
    document.addEventListener("load", event => isQuick(event.target) && pictures.push(performance.now()), true);
}"""


def _key_to_picture(page: Any, handle: Any) -> float:
    times = []
    handle.scroll_into_view_if_needed()
    for _ in range(15):
        handle.press("ArrowRight")
        page.wait_for_function("pictures.at(-1) > acted")
        page.wait_for_timeout(400)
        times.append(page.evaluate("pictures.at(-1) - acted"))
    return median(times)


def rows() -> Iterator[list[str]]:
    """One for each of the two main explorers."""
    if not lab.find_browser():
        yield ["no browser was found", "", "", "", ""]
        return
    with tempfile.TemporaryDirectory() as scratch, lab.serve(Path(scratch), Path(scratch) / "home") as url_of:
        for name, key in MAIN.items():
            cells = [
                f"import evtlab as evt\n%matplotlib inline\nevt.explorers.{name}()",
                INTERACT.format(name=name, key=key),
            ]
            notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
            nbformat.write(notebook, Path(scratch) / f"{name}.ipynb")
            with lab.open_notebook(url_of(f"{name}.ipynb")) as page:
                lab.run_all(page)
                page.evaluate(WATCH)
                explorer = lab.explorers(page).first
                ours = _key_to_picture(page, explorer.locator(".noUi-handle").first)
                theirs = _key_to_picture(page, page.locator(".widget-interact .noUi-handle"))
                lags = []
                for end in (0.02, 0.98) * 3:
                    lab.drag(page, explorer, end, steps=40)
                    page.wait_for_timeout(2000)
                    lags.append(max(page.evaluate("pictures.at(-1) - acted"), 0))
                yield [f"`{name}`", figure(ours), figure(theirs), figure(theirs / ours), figure(max(lags) / ours)]
