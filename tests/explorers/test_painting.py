"""The short cuts in drawing and encoding, against matplotlib's and Pillow's own ways."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

from evtlab.explorers.drawing import log_axes
from evtlab.explorers.lettering import LetteringRenderer
from evtlab.explorers.minor_ticks import merge_minor_ticks
from evtlab.explorers.png import QuickPNG


def test_each_png_of_a_sequence_holds_its_own_pixels():
    rng, encode = np.random.default_rng(0), QuickPNG()
    pixels = np.tile(rng.integers(256, size=(1, 30, 4), dtype=np.uint8), (50, 1, 1))  # rows that invite references
    for row in (0, 20, 49, 20):
        pixels[row, 3] = rng.integers(256, size=4)
        assert np.array_equal(Image.open(io.BytesIO(encode(Image.fromarray(pixels)))), pixels[..., :3])


def test_stored_letters_cover_the_pixels_of_matplotlibs_own():
    figure = Figure(figsize=(2, 1))
    text = figure.text(0.9, 0.3, "ξ = 0.25 (kg)", color="red", size=13, ha="right")
    pictures = []
    for renderer in (RendererAgg(200, 100, 100), LetteringRenderer(200, 100, 100)):
        text.draw(renderer)
        pictures.append(Image.fromarray(np.array(renderer.buffer_rgba())))
    np.testing.assert_allclose(*(picture.getbbox() for picture in pictures), atol=3)
    usual, quick = (np.asarray(picture, dtype=float) for picture in pictures)
    by_row = [pixels[..., 3].sum(axis=1) for pixels in (usual, quick)]
    assert np.corrcoef(by_row)[0, 1] > 0.95 and (quick[quick[..., 3] > 100, :3] == [255, 0, 0]).all()


def test_merged_minor_ticks_look_like_matplotlibs_after_the_limits_change():
    pictures = []
    for merged in (False, True):
        figure = Figure(figsize=(4, 2))
        canvas = FigureCanvasAgg(figure)
        left, right = figure.subplots(1, 2, sharey=True)
        log_axes(left, "xy", xlim=(1, 30), ylim=(1, 10))
        if merged:
            merge_minor_ticks(figure)
        left.set(xlim=(40, 2), ylim=(0.3, 20))
        canvas.draw()
        pictures.append(np.asarray(canvas.buffer_rgba()))
    assert np.array_equal(*pictures) and len(left.artists) == 2 and len(right.artists) == 1
