"""The frame that joins controls to a figure and keeps the picture quick."""

import inspect
import io
import struct
import threading
import weakref
import zlib
from base64 import b64encode
from collections.abc import Callable, Iterable
from itertools import takewhile
from typing import Any, TypeAlias

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from ..support.errors import EVTError
from ..support.inputs import whole_number
from . import lifetime
from .buttons import Buttons
from .positions import SLIDERS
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
    controls rest. Buttons play the first slider, reset the controls, and save the picture.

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
        self._canvas = FigureCanvasAgg(self.figure)
        self._scene = scene
        self._scene_values: dict[str, Any] | None = None
        self._moving: list[Artist] = []
        self._resting: list[Artist] | None = None
        self._with_resting: Any = None
        self._problem = widgets.Label(layout={"display": "none"}, **since_eight(style={"text_color": "#B00020"}))
        self.main = next((name for name, control in controls.items() if isinstance(control, SLIDERS)), None)
        self._start = {name: control.value for name, control in controls.items()}
        self._is_held = False
        self._is_on_screen = False
        self._sharpening: threading.Timer | None = None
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
        self._values(list(values))
        self._is_held = True
        try:
            for name, value in [*values.items()] * 2:  # twice, since one control may limit another
                self.controls[name].value = value
        finally:
            self._is_held = False
            self._draw()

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
        with own_style():
            usual = self.figure.dpi
            self.figure.dpi = whole_number(dpi, "dpi", 10)
            try:
                renderer = RendererAgg(int(self.figure.bbox.width), int(self.figure.bbox.height), dpi)
                self.figure.draw(renderer)
                for artist in sorted(self._moving, key=Artist.get_zorder):
                    artist.draw(renderer)
            finally:
                self.figure.dpi = usual
                self.figure.stale = False  # the stored background still holds
        return _small_png(Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB"))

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
        self._close_widgets()
        lifetime.release(self)

    def __repr__(self) -> str:
        return f"<Explorer with controls {', '.join(self.controls)}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and a still picture for readers who have no kernel."""
        still = b64encode(_small_png(self._picture_now())).decode()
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
        try:
            self._draw()
        except Exception as error:  # Jupyter would hide it in the log, under a picture that is out of date
            self._problem.value = f"{type(error).__name__}: {error}"
            self._problem.layout.display = None
            self._scene_values = None
            raise
        self._problem.layout.display = "none"

    def _values(self, names: list[str]) -> dict[str, Any]:
        if unknown := [name for name in names if name not in self.controls]:
            raise EVTError(f"no control is named {unknown[0]!r}. The controls are {', '.join(self.controls)}.")
        return {name: self.controls[name].value for name in names}

    def _draw(self) -> None:
        with own_style():
            scene_values = self._values(list(inspect.signature(self._scene).parameters)[1:])
            if scene_values != self._scene_values:
                self.figure.clear()
                self.figure.set_layout_engine("constrained")
                self._move = self._scene(self.figure, **scene_values)
                self._scene_values = scene_values
                self._moving = []
            self._paint(list(self._move(**self._values(list(inspect.signature(self._move).parameters)))))
            self.image.value = _quick_png(self._picture_now())
            self._sharpen_later()

    def _sharpen_later(self) -> None:
        if self._sharpening:
            self._sharpening.cancel()
        if self._is_on_screen:
            self._sharpening = threading.Timer(REST, _sharpen, [weakref.ref(self)])
            self._sharpening.daemon = True
            self._sharpening.start()

    def _paint(self, moving: list[Artist]) -> None:
        if moving != self._moving:
            for artist in self._moving + moving:
                artist.set_animated(artist in moving)
            self._moving = moving
            self.figure.stale = True
        if self.figure.stale:  # changes to animated artists do not count
            self._canvas.draw()
            self.figure.set_layout_engine("none")  # or the axes would jump about as their labels change
            self._background = self._canvas.copy_from_bbox(self.figure.bbox)
            self._resting = None
        # The lowest lines, if they have not changed since the last step, are stored with the background too.
        order = sorted(moving, key=Artist.get_zorder)
        resting = list(takewhile(lambda artist: isinstance(artist, Line2D) and not artist.stale, order))
        if resting == self._resting:
            self._canvas.restore_region(self._with_resting)
        else:
            self._canvas.restore_region(self._background)
            for artist in resting:
                self.figure.draw_artist(artist)
            self._resting = resting
            self._with_resting = self._canvas.copy_from_bbox(self.figure.bbox)
        for artist in order[len(resting) :]:
            self.figure.draw_artist(artist)
        self.figure.stale = False

    def _picture_now(self) -> Image.Image:
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")


def _sharpen(reference: weakref.ref[Explorer]) -> None:
    with DRAWING:
        explorer = reference()
        if explorer is not None and not explorer._closed and explorer._sharpening is threading.current_thread():
            explorer.image.value = explorer.picture()
        del explorer  # while the lock is held, so that it can be freed straight after


def _small_png(picture: Image.Image) -> bytes:
    stream = io.BytesIO()
    picture.save(stream, "png", compress_level=6)
    return stream.getvalue()


def _quick_png(picture: Image.Image) -> bytes:
    """A PNG with unfiltered rows. Pillow always tries filters on each row, which takes twice as long."""

    def chunk(content: bytes) -> bytes:
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    rows = np.insert(np.asarray(picture).reshape(picture.height, -1), 0, 0, axis=1)
    header = struct.pack(">2I5B", *picture.size, 8, 2, 0, 0, 0)  # 8 bits each of red, green and blue
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes(), 1), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))
