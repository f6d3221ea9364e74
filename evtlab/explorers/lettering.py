"""Quick text, for a picture that a sharp one will follow. matplotlib loads each letter three times for each text."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from numpy.typing import NDArray


class _Letter(NamedTuple):
    ink: NDArray[np.uint8]  # a square of three ems, lowest row first, with the pen one em from the left and the bottom
    advance: int
    above: float
    below: float


class _Font(dict[str, _Letter]):
    """The letters of one font and size, each drawn when it is first needed."""

    def __init__(self, font: FontProperties, dpi: float) -> None:
        self.font = font
        self.em = int(np.ceil(font.get_size_in_points() * dpi / 72))
        self.sheet = RendererAgg(3 * self.em, 3 * self.em, dpi)

    def __missing__(self, letter: str) -> _Letter:
        self.sheet.clear()
        self.sheet.draw_text(self.sheet.new_gc(), self.em, 2 * self.em, letter, self.font, 0)
        texts = (letter, f"|{letter}|", "||")
        alone, between, bars = (self.sheet.get_text_width_height_descent(text, self.font, False) for text in texts)
        ink = np.asarray(self.sheet.buffer_rgba())[::-1, :, 3].copy()
        self[letter] = _Letter(ink, max(0, round(between[0] - bars[0])), alone[1] - alone[2], alone[2])
        return self[letter]


_font = lru_cache(maxsize=64)(_Font)


class LetteringRenderer(RendererAgg):
    """Sets plain, level text from stored letters, at whole pixels and without kerning. Use it under `own_style`."""

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        if ismath or not s:
            return super().get_text_width_height_descent(s, prop, ismath)
        font = _font(prop.copy(), self.dpi)
        _, advances, above, below = zip(*(font[letter] for letter in s), strict=True)
        return sum(advances), max(above) + max(below), max(below)

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        if ismath or angle:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        font = _font(prop.copy(), self.dpi)
        side = 3 * font.em
        pens = np.cumsum([0, *(font[letter].advance for letter in s)]).tolist()
        ink = np.zeros((side, pens[-1] + side), np.uint8)
        for letter, pen in zip(s, pens, strict=False):
            np.maximum(ink[:, pen : pen + side], font[letter].ink, out=ink[:, pen : pen + side])
        colour = np.array([*(round(255 * part) for part in gc.get_rgb()[:3]), 0], np.uint8)
        strip = np.full(ink.shape, colour.view(np.uint32)[0]).view(np.uint8).reshape(*ink.shape, 4)
        strip[..., 3] = ink
        self.draw_image(gc, round(x) - font.em, round(self.height - y) - font.em, strip)
