"""What differs between ipywidgets 8 and ipywidgets 7, which Colab has."""

from typing import Any

import ipywidgets as widgets

IS_SEVEN = widgets.__version__.startswith("7.")
PLAYING = "_playing" if IS_SEVEN else "playing"  # the trait of a play button


def since_eight(**arguments: Any) -> dict[str, Any]:
    """Arguments for a widget's looks, of which version 7 takes none."""
    return {} if IS_SEVEN else arguments


def open_ids() -> set[str]:
    """The ids of all the widgets that are open."""
    return set(widgets.Widget.widgets if IS_SEVEN else widgets.widgets.widget._instances)


def view(widget: widgets.Widget) -> dict[str, Any]:
    """The output that tells a notebook to show a live widget. Version 7 has no method that returns it."""
    link = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": link}


def uploaded(value: Any) -> dict[str, Any]:
    """The name, the size and the content of the first file in an upload button's value."""
    if not IS_SEVEN:
        return dict(value[0])
    file = next(iter(value.values()))
    return {**file["metadata"], "content": file["content"]}
