"""Cells run in a real kernel, each with its id, as JupyterLab sends them."""

import ast

import pytest
from jupyter_client.manager import start_new_kernel

START = """
import gc
import evtlab as evt
import ipywidgets
from matplotlib.figure import Figure

_instances = getattr(ipywidgets.widgets.widget, '_instances', None)
_instances = ipywidgets.Widget.widgets if _instances is None else _instances  # in version 7

def counts():
    return len(_instances), sum(type(thing) is Figure for thing in gc.get_objects())

def working():
    "Move every open slider, and count the pictures that change."
    images = [widget for widget in _instances.values() if isinstance(widget, ipywidgets.Image)]
    before = [image.value for image in images]
    for widget in list(_instances.values()):
        if isinstance(widget, ipywidgets.FloatSlider):
            widget.value += widget.step
    return sum(image.value != old for image, old in zip(images, before))
"""
SHAPE = "evt.explorers.gev_shape()"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    manager, client = start_new_kernel()

    def run(cell, code, ask="None"):
        content = {"code": code, "silent": False, "user_expressions": {"answer": ask}, "stop_on_error": False}
        request = client.session.msg("execute_request", content, metadata={"cellId": cell})
        client.shell_channel.send(request)
        while (message := client.get_shell_msg(timeout=300))["parent_header"]["msg_id"] != request["msg_id"]:
            pass  # a late answer to the client's first greeting
        reply = message["content"]
        assert reply["status"] == "ok", reply
        return ast.literal_eval(reply["user_expressions"]["answer"]["data"]["text/plain"])

    try:
        run("start", START)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_running_a_cell_again_frees_its_old_explorer(run):
    one = run("a", f"display({SHAPE})", "counts()")
    assert one[0] > 10
    assert [run("a", f"display({SHAPE})", "counts()") for _ in range(2)] == [one, one]
    assert run("a", "pass", "counts()") == (0, 0)

    # IPython's names _, __ and ___ hold the last three outputs.
    found = [run("a", SHAPE, "len(_instances)") for _ in range(6)]
    assert max(found) == 3 * one[0]
    for _ in range(3):
        run("b", "1")
    assert run("a", "pass", "counts()") == (0, 0)


def test_explorers_on_display_go_on_working_with_no_name(run):
    run("a", SHAPE)
    run("b", f"display({SHAPE}, {SHAPE})")
    run("c", f"{SHAPE}.widget")
    run("d", f"named = {SHAPE}")
    run("e", "display(named); del named")
    run("d", "pass")
    for _ in range(4):
        run("f", "gc.collect()")
    assert run("f", "pass", "working()") == 5
    assert run("b", "pass", "working()") == 3


def test_an_explorer_that_a_variable_holds_outlives_its_cell(run):
    run("a", "kept = []")
    for _ in range(2):
        run("b", f"kept.append({SHAPE})")
    assert run("b", "pass", "working()") == 2
    assert run("c", "kept.clear()", "len(_instances)") == 0


def test_a_control_from_an_earlier_cell_stays_open(run):
    count = run("a", "shared = evt.explorers.slider('x', 0, 1, step=0.1, value=0)", "len(_instances)")
    assert run("b", "display(evt.explorers.Explorer(lambda figure: lambda x: [], x=shared))", "len(_instances)") > count
    assert run("b", "pass", "len(_instances)") == count
