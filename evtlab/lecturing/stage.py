"""A slide's explorer, as plain values that a page can show and change."""

import base64
from typing import Any

import ipywidgets as widgets

import evtlab

from ..explorers import CATALOGUE, Explorer
from ..explorers.positions import SLIDERS, place, positions, readout
from ..support.errors import EVTError
from .script import Slide

TURN = 0.05  # seconds of work for one request


class Stage:
    """The explorer that a slide calls for, at the slide's starting values."""

    def __init__(self, slide: Slide) -> None:
        try:
            self.explorer = eval(slide.explorer, {"evt": evtlab, **CATALOGUE})  # the lecturer's own code
        except (NameError, SyntaxError, TypeError, AttributeError) as error:
            raise EVTError(f"`{slide.explorer}` fails: {error}. The explorers are {', '.join(CATALOGUE)}.") from None
        if not isinstance(self.explorer, Explorer):
            raise EVTError(f"`{slide.explorer}` is not an explorer. Write a call, such as gev_shape().")
        for name, value in slide.start:
            self.explorer.set(**{name: self._allowed(name, value)})
        self.start = {name: control.value for name, control in self.explorer.controls.items()}

    def _allowed(self, name: str, value: Any) -> Any:
        """A slider would silently move a value that is out of its range."""
        if name not in self.explorer.controls:
            raise EVTError(f"no control is named {name!r}. The controls are {', '.join(self.explorer.controls)}.")
        control = self.explorer.controls[name]
        values = positions(control)
        if hasattr(control, "options") or isinstance(control, widgets.Checkbox):
            if value not in values:
                raise EVTError(f"{name} cannot be {value!r}. It takes {', '.join(map(repr, values))}.")
        elif not isinstance(value, int | float) or not values[0] <= value <= values[-1] * (1 + 1e-9) + 1e-9:
            raise EVTError(f"{name} cannot be {value!r}. It goes from {values[0]:g} to {values[-1]:g}.")
        return value

    def move(self, places: dict[str, int], *, hurried: bool = False) -> None:
        """Put controls at these positions. One control may have shortened another.

        A hurried picture may be provisional, so the page must ask for the sharp one afterwards.
        """
        for name, number in places.items():
            values = positions(self.explorer.controls[name])
            self.explorer._set({name: values[min(max(number, 0), len(values) - 1)]}, hurried=hurried)

    def reset(self) -> None:
        """Go back to the slide's starting values."""
        self.explorer.set(**self.start)

    def state(self, *, sharp: bool) -> dict[str, Any]:
        """The picture and the controls. Slow work is done a little at a time, so that a move need not wait for it."""
        refinement = self.explorer._refinement
        if sharp and refinement and not refinement.advance(TURN):
            return {"unfinished": True}
        picture = self.explorer.picture() if sharp else self.explorer.image.value
        return {
            "picture": f"data:image/png;base64,{base64.b64encode(picture).decode()}",
            "main": self.explorer.main,
            "controls": [_described(name, control) for name, control in self.explorer.controls.items()],
        }


def _described(name: str, control: widgets.Widget) -> dict[str, Any]:
    labels = [readout(control, value) for value in positions(control)]
    labels[place(control)] = readout(control, control.value)  # which may lie between two positions
    kind = "switch" if isinstance(control, widgets.Checkbox) else "slider" if isinstance(control, SLIDERS) else "menu"
    return {
        "name": name,
        "label": control.description,
        "kind": kind,
        "labels": labels,
        "place": place(control),
        "disabled": control.disabled,
    }
