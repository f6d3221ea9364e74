"""An upload button that outlives a file which is too large for the Jupyter server.

A file travels in one message. If that is too large, the server drops the connection and the kernel hears nothing. The
browser connects again, but the button waits for its answer for ever, and sends no other file. So the browser is made to
send the file's name and size first, and a button that is about to be lost is replaced. That needs ipywidgets 8.
"""

import os
from typing import Any

import ipywidgets as widgets
import traitlets

from .versions import IS_SEVEN, uploaded

TORNADO_LIMIT = 10 * 2**20  # bytes in one message, on a server with no setting of its own
ENVELOPE = 4096  # bytes, at most, that the message needs beside the file


def why_too_large(size: int) -> str | None:
    """What to tell the user about a file of this many bytes, or None if the server takes it."""
    stated = os.environ.get("EVTLAB_UPLOAD_LIMIT", "")  # by jupyter/evtlab_server.py, if the server has loaded it
    is_known = stated.isdecimal()
    limit = int(stated) if is_known else TORNADO_LIMIT
    if size + ENVELOPE <= limit:
        return None
    if is_known:
        cause = f"and this Jupyter server takes less than {limit / 1e6:,.1f} MB in one upload, so it was not received."
    else:
        cause = (
            f"and a Jupyter server usually takes less than {limit / 1e6:,.1f} MB in one upload. If this message stays, "
            "the file was not received."
        )
    return (
        f"Error: this file has {size / 1e6:,.1f} MB, {cause} Upload a smaller file. Or put this one beside the "
        "notebook (you can drag it into JupyterLab's file browser), and read it in a cell with "
        'x = evt.read_series("its name"), followed by evt.study(x).'
    )


class _Notice(widgets.Label):
    """The browser copies the chosen files here. It sends them on as JSON, which leaves their content out."""

    files: Any = traitlets.List().tag(sync=True, echo_update=False)


class UploadButton(widgets.Box):
    """Its `value` is a dict with a file's name and size as soon as that is chosen, and with its content on arrival."""

    value: Any = traitlets.Any()

    def __init__(self) -> None:
        super().__init__()
        self._sets: list[tuple[widgets.Widget, ...]] = []
        self._renew()

    def close(self) -> None:
        """Close the widgets that are not on display too."""
        while getattr(self, "_sets", None):
            self._close_oldest()
        super().close()

    def _renew(self) -> None:
        """Show a new button. The last one is still heard, for a server may take more than it is known to."""
        self.button = widgets.FileUpload(description="Upload a file", layout={"width": "160px"})
        self.button.observe(self._arrived, "value")
        self.children = [self.button]
        if IS_SEVEN:
            return
        notice = _Notice()
        link = widgets.jsdlink((self.button, "value"), (notice, "files"))
        notice.observe(self._chosen, "files")
        self._sets.append((link, self.button, notice))
        if len(self._sets) > 2:
            self._close_oldest()

    def _close_oldest(self) -> None:
        link, button, notice = self._sets.pop(0)
        for widget in (link, button, button.layout, button.style, notice, notice.layout, notice.style):
            widget.close()

    def _chosen(self, change: Any) -> None:
        if not change["new"]:
            return
        file = {key: change["new"][0][key] for key in ("name", "size")}
        _, button, notice = self._sets[-1]
        is_here = any(file.items() <= held.items() for held in button.value)  # as when Python has set the value
        if is_here or change["owner"] is not notice:
            return
        if why_too_large(file["size"]):
            self._renew()
        self.value = file

    def _arrived(self, change: Any) -> None:
        if change["new"]:
            self.value = uploaded(change["new"])
