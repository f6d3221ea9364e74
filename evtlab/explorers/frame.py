"""The frame that joins controls to a figure and keeps the picture quick."""

import inspect
import threading
import weakref
from base64 import b64encode
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeAlias

import ipywidgets as widgets
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ..support.errors import EVTError
from ..support.inputs import whole_number
from . import lifetime
from .buttons import Buttons
from .minor_ticks import merge_minor_ticks
from .painter import AbandonedError, Painter
from .png import QuickPNG, small_png
from .positions import SLIDERS
from .refining import Refinement, has_event_loop, putting_off
from .threads import DRAWING, own_style
from .versions import since_eight, view

Moved: TypeAlias = list[Artist]
Move: TypeAlias = Callable[..., Iterable[Artist]]
Scene: TypeAlias = Callable[..., Move]
REST = 0.4  # seconds without a move, after which the picture is drawn again at twice the resolution


class Explorer:
    """Controls above a picture that follows them.

    `scene(figure, ...)` draws what stays still and returns a function `move(...)`, which updates the artists that
    change and returns them. Each receives the controls that its parameters name. A control of `scene` rebuilds
    the figure; any other repaints only the moving artists over a stored background, which is many times faster.
    If `move` alters something that it does not return, such as axis limits, the background is drawn again.

    While a control moves, the picture has 100 pixels to the inch. In a notebook it is drawn again with 200 when the
    controls rest. Buttons play the first slider, reset the controls, and save the picture. Where a result is slow, a
    reader who moves a control first sees a picture that says what is being computed. Code always gets the full one.

    The figure has the course's style, and matplotlib's global settings are not changed. An explorer on display goes on
    working without a name. It is freed when its cell is run again in JupyterLab, or by `close`.

    Parameters
    ----------
    scene : callable
        Takes a matplotlib figure, and the values of any controls that rebuild it. Returns `move`.
    figsize : (float, float), default (9, 4.2)
        The width and the height of the picture, in inches of 100 pixels.
    **controls : ipywidgets.Widget
        The controls, each under the name by which `scene` or `move` receives its value. `slider`, `count_slider`,
        `steps`, `choice` and `switch` make them, and any other widget with a `value` serves too.

    Attributes
    ----------
    controls : dict
        The controls by name. Setting the `value` of one redraws the picture.
    figure : matplotlib.figure.Figure
        The figure that `scene` draws on.
    image : ipywidgets.Image
        The picture, as a PNG.
    main : str or None
        The name of the first slider, which the play button and the book move.
    widget : ipywidgets.VBox
        The controls and the picture together, to place among other widgets.

    Examples
    --------
    >>> import evtlab as evt
    >>> import numpy as np
    >>> def scene(figure):
    ...     ax = figure.subplots()
    ...     ax.set(xlim=(0, 5), ylim=(0, 1))
    ...     x = np.linspace(0, 5, 200)
    ...     (line,) = ax.plot([], [])
    ...
    ...     def move(xi):
    ...         line.set_data(x, evt.GPD(xi=xi).sf(x))
    ...         return [line]
    ...
    ...     return move
    >>> shape = evt.explorers.slider("shape ξ", -1, 1, step=0.05, value=0)
    >>> explorer = evt.explorers.Explorer(scene, xi=shape)
    >>> shape.value = 1
    >>> round(float(explorer.figure.axes[0].lines[0].get_ydata()[-1]), 3)  # P(X > 5) = 1 / 6
    0.167
    """

    def __init__(self, scene: Scene, *, figsize: tuple[float, float] = (9, 4.2), **controls: widgets.Widget) -> None:
        self.controls = controls
        self.figure = Figure(figsize=figsize, dpi=100, facecolor="white")
        self.image = widgets.Image(format="png", layout={"max_width": "100%", "width": f"{figsize[0] * 100:.0f}px"})
        self._painter = Painter(self.figure)
        self._png = QuickPNG()
        self._scene = scene
        self._scene_values: dict[str, Any] | None = None
        self._problem = widgets.Label(layout={"display": "none"}, **since_eight(style={"text_color": "#B00020"}))
        self.main = next((name for name, control in controls.items() if isinstance(control, SLIDERS)), None)
        self._start = {name: control.value for name, control in controls.items()}
        self._is_held = False
        self._is_on_screen = False
        self._sharpening: threading.Timer | None = None
        self._refinement: Refinement | None = None  # while the picture is provisional
        self._buttons = Buttons(self)
        self.widget = widgets.VBox(self._rows())
        self._close_widgets = lifetime.closer(self, self.widget)
        self._closed = False
        lifetime.keep(self)
        self._draw()
        self._watch(controls.values())

    def set(self, **values: Any) -> None:
        """Move several controls, and draw once.

        Parameters
        ----------
        **values : object
            The new value of each control, under its name.

        Examples
        --------
        >>> import evtlab as evt
        >>> explorer = evt.explorers.gev_shape()
        >>> explorer.set(xi=-0.5, scale=2)
        >>> explorer.figure.axes[0].get_title("left")
        'Reversed Weibull type: ends at 4.00'
        """
        self._set(values, hurried=False)

    def _set(self, values: dict[str, Any], *, hurried: bool) -> None:
        self._values(list(values))
        self._is_held = True
        try:
            for name, value in [*values.items()] * 2:  # twice, since one control may limit another
                self.controls[name].value = value
        finally:
            self._is_held = False
            self._draw(hurried=hurried)

    def reset(self) -> None:
        """Put every control back to where it started.

        Examples
        --------
        >>> import evtlab as evt
        >>> explorer = evt.explorers.gev_shape()
        >>> explorer.set(xi=-0.5)
        >>> explorer.reset()
        >>> explorer.controls["xi"].value
        0.3
        """
        self.set(**self._start)

    def picture(self, dpi: int = 200) -> bytes:
        """The present picture, as the bytes of a PNG file.

        Parameters
        ----------
        dpi : int, default 200
            Pixels to the inch.

        Returns
        -------
        bytes
            Write them with `pathlib.Path("name.png").write_bytes`.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.explorers.gev_shape().picture()[1:4]
        b'PNG'
        """
        dpi = whole_number(dpi, "dpi", 10)
        with own_style():
            self._complete()
            pixels = self._painter.afresh(dpi)
        return small_png(pixels)

    def close(self) -> None:
        """Take the explorer off the screen, and free its widgets.

        It no longer follows its controls. They are closed too, except one that an earlier cell made or that another
        explorer uses. Closing twice does no harm.

        JupyterLab seldom needs this: when a cell is run again, its old explorer is closed, unless a variable refers
        to it or another cell shows it. Call it in a script or a loop that makes many explorers.

        Examples
        --------
        >>> import evtlab as evt
        >>> explorer = evt.explorers.gev_shape()
        >>> picture = explorer.image.value
        >>> explorer.close()
        >>> explorer.controls["xi"].value = -0.5
        >>> explorer.image.value == picture
        True
        """
        self._closed = True
        self._stop_improving()
        self._close_widgets()
        lifetime.release(self)

    def __repr__(self) -> str:
        return f"<Explorer with controls {', '.join(self.controls)}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and a still picture for readers who have no kernel."""
        self._complete()
        still = b64encode(self._still).decode()
        bundle = {"text/plain": repr(self), "image/png": still}
        if self._closed:
            return bundle
        lifetime.keep(self)
        self._is_on_screen = lifetime.has_browser()
        self._sharpen_later()
        return view(self.widget) | bundle

    def _rows(self) -> list[widgets.Widget]:
        panel = widgets.Box(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        return [panel, self._problem, self.image, self._buttons]

    def _watch(self, controls: Iterable[widgets.Widget]) -> None:
        reference = weakref.ref(self)  # or the controls would keep the explorer for ever

        def follow(change: Any) -> None:
            explorer = reference()
            if explorer is not None and not explorer._closed:
                explorer._follow(change)

        for control in controls:
            control.observe(follow, "value")

    def _follow(self, _change: Any) -> None:
        # Drawing here, before the kernel reports idle, is what prevents a backlog: the browser holds back a
        # control's next message until then, and keeps only the latest.
        if self._is_held:
            return
        is_dragged = self._is_on_screen and not lifetime.is_in_cell() and not self._buttons.is_playing
        try:
            self._draw(hurried=is_dragged and has_event_loop())
        except Exception as error:
            self._report(error)
            raise
        self._problem.layout.display = "none"

    def _report(self, error: Exception) -> None:
        """Jupyter would hide the error in its log, under a picture that is out of date."""
        self._problem.value = f"{type(error).__name__}: {error}"
        self._problem.layout.display = None
        self._scene_values = None

    def _values(self, names: list[str]) -> dict[str, Any]:
        if unknown := [name for name in names if name not in self.controls]:
            raise EVTError(f"no control is named {unknown[0]!r}. The controls are {', '.join(self.controls)}.")
        return {name: self.controls[name].value for name in names}

    def _draw(self, *, hurried: bool = False) -> None:
        """A hurried picture is one that a better one will follow, so it may leave slow results out."""
        self._stop_improving()  # before waiting for the lock, which the sharp picture may hold
        with own_style():
            scene_values = self._values(list(inspect.signature(self._scene).parameters)[1:])
            if scene_values != self._scene_values:
                self._painter.clear()
                self._move = self._scene(self.figure, **scene_values)
                self._move_names = list(inspect.signature(self._move).parameters)
                self._scene_values = scene_values
                merge_minor_ticks(self.figure)
            with putting_off(hurried) as unfinished:
                moving = list(self._move(**self._values(self._move_names)))
            self._still = self._png(self._painter.paint(moving, hurried=hurried))
            self.image.value = self._still
            self._refinement = Refinement(unfinished, self._refined) if unfinished else None
            self._sharpen_later()

    def _complete(self) -> None:
        """Replace a provisional picture now."""
        if self._refinement:
            self._draw()

    def _refined(self, error: Exception | None) -> None:
        try:
            if error is not None:
                raise error
            self._complete()
        except Exception as problem:
            self._report(problem)

    def _stop_improving(self) -> None:
        for work in (self._refinement, self._sharpening):
            if work:
                work.cancel()

    def _sharpen_later(self) -> None:
        if self._sharpening:
            self._sharpening.cancel()
        if self._is_on_screen and not self._refinement:
            self._sharpening = threading.Timer(REST, _sharpen, [weakref.ref(self)])
            self._sharpening.daemon = True
            self._sharpening.start()


def _sharpen(reference: weakref.ref[Explorer]) -> None:
    """Runs in a timer's thread. A move cancels the timer, and the drawing then stops at the next artist."""
    timer: Any = threading.current_thread()

    def is_wanted() -> bool:
        return not timer.finished.is_set()

    with suppress(AbandonedError):
        with own_style():
            if (explorer := reference()) is None or not is_wanted():
                return
            image = explorer.image
            try:
                pixels = explorer._painter.afresh(200, is_wanted)
            finally:
                del explorer  # while the lock is held, so that it can be freed straight after
        picture = small_png(pixels)
        with DRAWING:
            if is_wanted():
                image.value = picture
