"""A figure's pixels: a stored background, with the moving artists painted over it."""

from collections.abc import Callable
from itertools import takewhile
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from .lettering import LetteringRenderer


class AbandonedError(Exception):
    """The picture that was being drawn is no longer wanted."""


class _Renderer(RendererAgg):
    """Asks before each artist whether to go on."""

    def __init__(self, figure: Figure, is_wanted: Callable[[], bool]) -> None:
        super().__init__(int(figure.bbox.width), int(figure.bbox.height), figure.dpi)
        self._is_wanted = is_wanted

    def open_group(self, s: str, gid: str | None = None) -> None:
        if not self._is_wanted():
            raise AbandonedError


class Painter:
    """Call its methods under `own_style`."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        self._canvas = FigureCanvasAgg(figure)
        self._quick: RendererAgg | None = None
        self._moving: list[Artist] = []
        self._resting: list[Artist] | None = None
        self._with_resting: Any = None

    def clear(self) -> None:
        """Empty the figure for a new scene."""
        for ax in self._figure.axes:
            self._figure.delaxes(ax)  # `clear` would first reset each, which takes as long as making it
        self._figure.clear()
        self._figure.set_layout_engine("constrained")
        self._moving = []

    def paint(self, moving: list[Artist], *, hurried: bool) -> Image.Image:
        """The picture, until the next call. In a hurried one, the moving texts are set less finely."""
        if moving != self._moving:
            for artist in self._moving + moving:
                artist.set_animated(artist in moving)
            self._moving = moving
            self._figure.stale = True
        if self._figure.stale:  # changes to animated artists do not count
            self._canvas.draw()
            self._figure.set_layout_engine("none")  # or the axes would jump about as their labels change
            self._background = self._canvas.copy_from_bbox(self._figure.bbox)
            self._resting = None
            self._quick = None  # the figure's size may have changed
        renderer = self._canvas.get_renderer()
        if hurried:
            renderer = self._quick = self._quick or LetteringRenderer(renderer.width, renderer.height, renderer.dpi)
        # The lowest lines, if they have not changed since the last step, are stored with the background too.
        order = sorted(moving, key=Artist.get_zorder)
        resting = list(takewhile(lambda artist: isinstance(artist, Line2D) and not artist.stale, order))
        if resting == self._resting:
            renderer.restore_region(self._with_resting)
        else:
            renderer.restore_region(self._background)
            for artist in resting:
                artist.draw(renderer)
            self._resting = resting
            self._with_resting = renderer.copy_from_bbox(self._figure.bbox)
        for artist in order[len(resting) :]:
            artist.draw(renderer)
        self._figure.stale = False
        return _pixels(renderer)

    def afresh(self, dpi: int, is_wanted: Callable[[], bool] = lambda: True) -> Image.Image:
        """The whole picture at any resolution. Raises AbandonedError as soon as it is not wanted."""
        usual = self._figure.dpi
        self._figure.dpi = dpi
        try:
            renderer = _Renderer(self._figure, is_wanted)
            self._figure.draw(renderer)
            for artist in sorted(self._moving, key=Artist.get_zorder):
                artist.draw(renderer)
        finally:
            self._figure.dpi = usual
            self._figure.stale = False  # the stored background still holds
        return _pixels(renderer).convert("RGB")


def _pixels(renderer: RendererAgg) -> Image.Image:
    return Image.fromarray(np.asarray(renderer.buffer_rgba()))
