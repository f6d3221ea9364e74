"""The buttons under an explorer's picture: play, reset and save."""

import itertools
import weakref
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..support.files import write_new
from .positions import place, positions
from .versions import PLAYING, since_eight

SWEEP = 8000  # milliseconds in which play crosses a slider
STEP = (100, 700)  # the shortest and the longest step, in milliseconds


class Buttons(widgets.HBox):
    """The row of buttons. It refers to its explorer weakly, as all its widgets do."""

    def __init__(self, explorer: Any) -> None:
        self._explorer = weakref.proxy(explorer)
        self.play = widgets.Play(max=10**9, show_repeat=False, **since_eight(tooltip="Move the first slider"))
        self.reset = widgets.Button(description="Reset", tooltip="Put the controls back", layout={"width": "auto"})
        self.save = widgets.Button(description="Save picture", tooltip="Write a PNG file", layout={"width": "auto"})
        self.message = widgets.Label()
        self.play.observe(self._start, PLAYING)
        self.play.observe(self._step, "value")
        self.reset.on_click(self._reset)
        self.save.on_click(self._save)
        self._is_starting = False
        if explorer.main is None:
            self.play.layout.display = "none"
        else:
            self.play.interval = min(max(SWEEP // len(positions(self._slider)), STEP[0]), STEP[1])
        super().__init__([self.play, self.reset, self.save, self.message])

    @property
    def is_playing(self) -> bool:
        """Whether the play button is moving the slider."""
        return bool(getattr(self.play, PLAYING))

    @property
    def _slider(self) -> widgets.Widget:
        return self._explorer.controls[self._explorer.main]

    def _start(self, change: Any) -> None:
        self._is_starting = change["new"]

    def _step(self, change: Any) -> None:
        """One position for each tick that arrives, so that a slow picture skips none. Play stops at the end."""
        if not self.is_playing or change["new"] < change["old"]:
            return
        values = positions(self._slider)
        following = place(self._slider) + 1
        if following < len(values) or self._is_starting:
            self._slider.value = values[following % len(values)]
        self._is_starting = False
        if place(self._slider) == len(values) - 1:
            setattr(self.play, PLAYING, False)

    def _reset(self, _button: widgets.Button) -> None:
        setattr(self.play, PLAYING, False)
        self.message.value = ""
        self._explorer.reset()

    def _save(self, _button: widgets.Button) -> None:
        paths = (Path(f"explorer-{number}.png") for number in itertools.count(1))
        path = next(path for path in paths if not path.exists())
        try:
            write_new(path, self._explorer.picture())
        except OSError as error:
            self.message.value = f"The picture could not be saved: {error.strerror}."
        else:
            self.message.value = f"Saved as {path.name}, in the notebook's folder."
