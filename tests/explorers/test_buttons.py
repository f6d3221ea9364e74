"""Play, reset and save, and the sharp picture."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import evtlab as evt
from evtlab.explorers import frame, lifetime
from evtlab.explorers.positions import positions
from evtlab.explorers.versions import PLAYING


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


@pytest.mark.parametrize("name", ["gev_shape", "normalized_maxima", "bias_variance"])
def test_the_sharp_picture_is_the_same_picture_and_disturbs_nothing(name):
    explorer = evt.explorers.CATALOGUE[name]()
    slider = explorer.controls[explorer.main]
    first = explorer.image.value
    assert np.array_equal(pixels(explorer.picture(100)), pixels(first))
    assert pixels(explorer.picture()).shape[1] == 2 * pixels(first).shape[1]
    slider.value = positions(slider)[-1]
    assert explorer.image.value != first
    explorer._buttons.reset.click()
    assert explorer.image.value == first


def test_reset_copes_with_a_control_that_limits_another():
    explorer = evt.explorers.bias_variance()
    start = {name: control.value for name, control in explorer.controls.items()}
    explorer.set(n=positions(explorer.controls["n"])[0], k=5)
    explorer.reset()
    assert {name: control.value for name, control in explorer.controls.items()} == start


def test_play_takes_a_step_for_each_tick_stops_at_the_end_and_then_starts_over():
    explorer = evt.explorers.gev_shape()
    explorer.set(xi=0.85)
    play, seen = explorer._buttons.play, []
    setattr(play, PLAYING, True)
    for _ in range(5):
        play.value += 2
        seen.append(explorer.controls["xi"].value)
    assert seen == [0.9, 0.95, 1, 1, 1] and not getattr(play, PLAYING)
    setattr(play, PLAYING, True)
    play.value += 1
    assert explorer.controls["xi"].value == -1


def test_save_overwrites_nothing_and_says_where(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("explorer-1.png").write_text("mine")
    explorer = evt.explorers.gev_shape()
    explorer._buttons.save.click()
    assert Path("explorer-1.png").read_text() == "mine"
    assert pixels(Path("explorer-2.png").read_bytes()).shape == (880, 1800, 3)
    assert "explorer-2.png" in explorer._buttons.message.value


def test_on_a_page_the_picture_is_sharpened_when_the_controls_rest(monkeypatch):
    monkeypatch.setattr(lifetime, "has_browser", lambda: True)
    monkeypatch.setattr(frame, "REST", 0.01)
    explorer = evt.explorers.gev_shape()
    explorer._repr_mimebundle_()
    explorer.set(xi=-0.5)
    explorer._sharpening.join()
    assert explorer.image.value == explorer.picture(200)
