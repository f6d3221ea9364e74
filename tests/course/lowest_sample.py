"""A program for test_install.py to run at the lowest versions: what is known to differ there."""

from pathlib import Path

import ipywidgets

import evtlab as evt
from evtlab.explorers import CATALOGUE
from evtlab.explorers.positions import place, positions


def explorers_display_and_respond():
    for name in CATALOGUE:
        explorer = getattr(evt.explorers, name)()
        shown = explorer._repr_mimebundle_()["application/vnd.jupyter.widget-view+json"]
        assert ipywidgets.Widget.widgets[shown["model_id"]] is explorer.widget
        control = explorer.controls[explorer.main or next(iter(explorer.controls))]
        before = explorer.image.value
        control.value = positions(control)[0 if place(control) else -1]
        assert explorer.image.value != before, name
        explorer.close()


def play_and_upload_take_the_browsers_messages():
    explorer = evt.explorers.gev_shape()
    explorer._buttons.play.set_state({"_playing": True})
    explorer._buttons.play.set_state({"value": 1})
    assert explorer.controls["xi"].value == 0.35

    content = Path("data/nidd_annual.csv").read_bytes()
    explorer = evt.explorers.your_own_data()
    metadata = {"name": "nidd.csv", "size": len(content)}
    explorer.upload.set_state({"metadata": [metadata], "data": [memoryview(content)], "_counter": 1})
    assert round(explorer.result.fit.xi, 3) == 0.321


def long_cells_survive_numpys_string_arrays():
    values = [1 + i / 7 for i in range(1500)]
    one_column = "\n".join(["level", "# a comment", *map(repr, values), "", "# another"])
    assert evt.read_series(one_column.encode()).tolist() == values
    assert evt.read_series(b'""\n12.5\n1234.25\n8.75\n\nSource: the river board').size == 4
    names = {0: "A station with a long name", 750: "Another with a long name"}
    stacked = "\n".join(["station,level", *(f"{names.get(i, '')},{x!r}" for i, x in enumerate(values))])
    assert evt.read_series(stacked.encode(), where={"station": names[750]}).tolist() == values[750:]


if __name__ == "__main__":
    explorers_display_and_respond()
    play_and_upload_take_the_browsers_messages()
    long_cells_survive_numpys_string_arrays()
