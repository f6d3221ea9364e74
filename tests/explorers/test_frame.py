import base64
import gc
import io
import re
import threading
import weakref

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.lines import Line2D
from PIL import Image

from evtlab import EVTError
from evtlab.explorers import CATALOGUE, Explorer, choice, slider
from evtlab.explorers.versions import open_ids
from evtlab.plots.style import STYLE
from tests.known import ROOT


def build(height=1, top=5, title="a"):
    calls = {"scene": 0}

    def scene(figure, title):
        calls["scene"] += 1
        ax = figure.subplots()
        ax.set(title=title, ylim=(0, 5))
        (line,) = ax.plot([0, 1], [0, 0])

        def move(height, top):
            line.set_ydata([0, 4 / height])
            if top != ax.get_ylim()[1]:
                ax.set_ylim(0, top)
            return [line]

        return move

    return calls, Explorer(
        scene,
        height=slider("height", 0, 4, step=1, value=height),
        top=slider("top", 5, 9, step=1, value=top),
        title=choice("title", ["a", "b"], value=title),
    )


@pytest.mark.parametrize(("name", "value", "scenes"), [("height", 3, 1), ("top", 6, 1), ("title", "b", 2)])
def test_a_moved_explorer_shows_what_a_fresh_one_would(name, value, scenes):
    (calls, moved), (_, untouched) = build(), build()
    moved.controls[name].value = value
    assert moved.image.value == build(**{name: value})[1].image.value != untouched.image.value
    assert calls["scene"] == scenes and not pyplot.get_fignums()


def test_moving_an_artist_does_not_redraw_the_background():
    _, explorer = build()
    draws = []
    explorer.figure.canvas.mpl_connect("draw_event", draws.append)
    explorer.controls["height"].value = 2
    assert not draws
    explorer.controls["top"].value = 6
    assert len(draws) == 1


def test_the_output_holds_the_widget_and_a_still_of_it():
    _, explorer = build()
    bundle = explorer._repr_mimebundle_()
    assert bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == explorer.widget.model_id
    still, live = (Image.open(io.BytesIO(png)) for png in (base64.b64decode(bundle["image/png"]), explorer.image.value))
    assert np.array_equal(still, live)


def test_an_error_is_shown_above_the_picture_until_a_move_succeeds():
    _, explorer = build()
    notice = explorer.widget.children[1]
    with pytest.raises(ZeroDivisionError):
        explorer.controls["height"].value = 0
    assert "ZeroDivisionError" in notice.value and notice.layout.display is None
    explorer.controls["height"].value = 2
    assert notice.layout.display == "none" and explorer.image.value == build(height=2)[1].image.value


def test_a_misnamed_control_is_named():
    with pytest.raises(EVTError, match="no control is named 'shape'"):
        Explorer(lambda figure, shape: None, xi=slider("ξ", 0, 1, step=0.1, value=0))


def test_the_example_in_the_docs_runs():
    text = (ROOT / "docs" / "writing.md").read_text(encoding="utf-8").split("## An explorer")[1]
    names = {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1].replace("\nExplorer(", "\nmade = Explorer("), names)
    before = names["made"].image.value
    names["made"].controls["xi"].value = 0.5
    assert names["made"].image.value != before


def test_a_closed_explorer_ignores_its_controls_and_shows_a_still():
    _, explorer = build()
    before = explorer.image.value
    explorer.close()
    explorer.close()
    explorer.controls["height"].value = 2
    assert explorer.image.value == before
    assert set(explorer._repr_mimebundle_()) == {"text/plain", "image/png"}


@pytest.mark.parametrize("name", ["gev_shape", "your_own_data"])
def test_closing_leaves_no_widget_and_lets_the_figure_go(name):
    before = open_ids()
    explorer = CATALOGUE[name]()
    assert len(open_ids() - before) > 10
    figure = weakref.ref(explorer.figure)
    explorer.close()
    assert open_ids() <= before
    del explorer
    gc.collect()
    assert figure() is None


def test_in_a_script_an_explorer_with_no_name_goes_on_working():
    explorer = build()[1]
    control, image = explorer.controls["height"], explorer.image
    del explorer
    gc.collect()
    before = image.value
    control.value = 2
    assert image.value != before


def test_a_shared_control_is_closed_with_its_last_explorer():
    shared = slider("x", 0, 4, step=1, value=0)
    first, second = (Explorer(lambda figure: lambda x: [], x=shared) for _ in range(2))
    first.close()
    assert shared.comm is not None
    second.close()
    assert shared.comm is None


def test_drawing_in_a_thread_neither_shows_its_style_to_a_cell_nor_undoes_the_cells_change():
    drawing, resume = threading.Event(), threading.Event()
    widths = []

    def scene(figure):
        def move(x):
            if x:
                drawing.set()
                resume.wait(60)
            widths.append(Line2D([], []).get_linewidth())
            return []

        return move

    control = Explorer(scene, x=slider("x", 0, 1, step=1, value=0)).controls["x"]
    thread = threading.Thread(target=setattr, args=(control, "value", 1))
    with pyplot.rc_context({"lines.linewidth": 7}):
        before = dict(pyplot.rcParams.copy())
        thread.start()
        assert drawing.wait(60)
        during = dict(pyplot.rcParams.copy())
        pyplot.rcParams.update({"lines.linewidth": 9, "hatch.linewidth": 8})
        resume.set()
        thread.join()
        assert during == before
        assert dict(pyplot.rcParams.copy()) == before | {"lines.linewidth": 9, "hatch.linewidth": 8}
    assert widths == [STYLE["lines.linewidth"]] * 2


def test_settings_that_a_scene_changes_apply_to_it_alone():
    widths = []

    def scene(figure):
        with pyplot.rc_context({"lines.linewidth": 7}):
            widths.append(Line2D([], []).get_linewidth())
        widths.append(Line2D([], []).get_linewidth())
        pyplot.rcParams["lines.linewidth"] = 9
        widths.append(Line2D([], []).get_linewidth())
        return lambda: []

    before = dict(pyplot.rcParams.copy())
    Explorer(scene)
    assert widths == [7, STYLE["lines.linewidth"], 9]
    assert dict(pyplot.rcParams.copy()) == before
