"""Moves as a browser makes them: on an event loop, at an explorer that is on a page."""

import asyncio
import base64
import io
import threading

import numpy as np
import pytest
from matplotlib.artist import Artist
from matplotlib.text import Text
from PIL import Image

from evtlab.explorers import CATALOGUE, Explorer, ch08_bootstrap, ch08_coverage, frame, lifetime, refining, slider
from evtlab.explorers.refining import InPieces
from evtlab.explorers.versions import PLAYING


@pytest.fixture(autouse=True)
def on_a_page(monkeypatch):
    monkeypatch.setattr(lifetime, "has_browser", lambda: True)
    monkeypatch.setattr(lifetime, "_cell_thread", None)
    monkeypatch.setattr(frame, "REST", 1000)
    for name in ("PAUSE", "GAP", "PATIENCE"):
        monkeypatch.setattr(refining, name, 0)


def shown(explorer):
    explorer._repr_mimebundle_()
    return explorer


def squares():
    """An explorer that writes x squared, which takes three pieces and fails at 9; and the pieces done so far."""
    pieces = []

    @InPieces
    def square(x):
        for _ in range(3):
            pieces.append(x)
            yield
        if x == 9:
            raise ValueError("too large")
        return str(x * x)

    def scene(figure):
        text = figure.text(0.1, 0.5, "")

        def move(x):
            text.set_text(square.if_ready(x) or "Computing…")
            return [text]

        return move

    return shown(Explorer(scene, figsize=(2, 1), x=slider("x", 0, 9, step=1, value=0))), pieces


def words(explorer):
    return " ".join(text.get_text() for text in explorer.figure.findobj(Text) if text.get_visible()).strip()


async def settled(explorer):
    while explorer._refinement and explorer._problem.layout.display == "none":
        await asyncio.sleep(0)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("bias_variance", "n", 1000),
        ("estimators_side_by_side", "k", 200),
        ("bootstrap_world", "m", 70),
        ("hundred_intervals", "method", "Jackknife"),
        ("your_own_data", "run_length", 7),
        ("seasonal_harmonics", "pairs", 2),
    ],
)
def test_a_provisional_picture_says_so_and_gives_way_to_the_full_one(name, key, value):
    for cached in (ch08_bootstrap.real_world, ch08_coverage._intervals):
        cached.cache_clear()
    explorer = shown(CATALOGUE[name]())
    direct = CATALOGUE[name]()

    async def drag():
        explorer.controls[key].value = value
        assert "computing" in words(explorer).lower()
        await settled(explorer)

    asyncio.run(drag())
    direct.set(**{key: value})
    assert "computing" not in words(explorer).lower() and explorer.image.value == direct.image.value
    explorer.close()


def test_stale_work_is_abandoned_and_never_lands():
    explorer, pieces = squares()

    async def drag():
        explorer.controls["x"].value = 2
        while 2 not in pieces:
            await asyncio.sleep(0)
        explorer.controls["x"].value = 3
        done = pieces.count(2)
        seen = []
        explorer.image.observe(lambda _: seen.append(words(explorer)), "value")
        await settled(explorer)
        assert seen == ["9"] and pieces.count(2) == done < 3

    asyncio.run(drag())


def test_an_error_in_the_refinement_is_shown_until_a_move_succeeds():
    explorer, _ = squares()
    notice = explorer.widget.children[1]

    async def drag():
        explorer.controls["x"].value = 9
        await settled(explorer)
        assert notice.value == "ValueError: too large" and notice.layout.display is None
        explorer.controls["x"].value = 4
        await settled(explorer)
        assert notice.layout.display == "none" and words(explorer) == "16"

    asyncio.run(drag())


def test_a_saved_picture_and_a_still_are_never_provisional():
    (explorer, _), (direct, _) = squares(), squares()

    async def drag():
        explorer.controls["x"].value = 2
        direct.set(x=2)
        assert words(explorer) == "Computing…" and explorer.picture() == direct.picture()
        explorer.controls["x"].value = 3
        direct.set(x=3)
        assert base64.b64decode(explorer._repr_mimebundle_()["image/png"]) == direct.image.value

    asyncio.run(drag())


def test_the_upload_explorers_result_is_never_provisional():
    explorer = shown(CATALOGUE["your_own_data"]())

    async def drag():
        explorer.controls["run_length"].value = 2
        assert explorer.table.layout.visibility == "hidden"
        return explorer.result

    result = asyncio.run(drag())
    np.testing.assert_allclose(result.levels.loc[100, ["low", "high"]], result.fit.return_level_interval(100), 1e-5)
    assert explorer.table.layout.visibility is None


@pytest.mark.parametrize("caller", ["a cell", "no page", "the play button", "no event loop"])
def test_only_a_reader_at_a_control_gets_a_provisional_picture(caller, monkeypatch):
    if caller == "no page":
        monkeypatch.setattr(lifetime, "has_browser", lambda: False)
    if caller == "a cell":
        monkeypatch.setattr(lifetime, "_cell_thread", threading.get_ident())
    explorer, _ = squares()
    setattr(explorer._buttons.play, PLAYING, caller == "the play button")

    async def move():
        explorer.controls["x"].value = 5

    if caller == "no event loop":
        explorer.controls["x"].value = 5
    else:
        asyncio.run(move())
    assert words(explorer) == "25"


def test_a_move_ends_the_drawing_of_the_sharp_picture(monkeypatch):
    drawing, last_drawn = threading.Event(), []

    class Slow(Artist):
        def draw(self, renderer):
            if renderer.dpi == 200 and not drawing.is_set():
                drawing.set()
                assert threading.current_thread().finished.wait(60)  # until the move cancels the timer
                renderer.open_group("slow")
                last_drawn.append(True)

    def scene(figure):
        figure.add_artist(Slow())
        return lambda x: []

    explorer = Explorer(scene, figsize=(2, 1), x=slider("x", 0, 1, step=1, value=0))
    monkeypatch.setattr(frame, "REST", 0)
    timer = shown(explorer)._sharpening
    assert drawing.wait(60)
    monkeypatch.setattr(frame, "REST", 1000)
    explorer.controls["x"].value = 1
    timer.join()
    assert not last_drawn and Image.open(io.BytesIO(explorer.image.value)).size == (200, 100)
    explorer.close()
