"""The small ticks of a log axis as one artist. matplotlib makes five artists for each, and lays them all out."""

from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator


class MinorTicks(Artist):
    """Draws the ticks that the axis's minor locator gives, also after the limits have changed."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis = axis
        self._locator = axis.get_minor_locator()
        self._marks = Line2D([], [])
        self._marks.update_from(axis.get_minor_ticks(1)[0].tick1line)
        self.set(zorder=axis.get_zorder(), in_layout=False)

    def draw(self, renderer: RendererBase) -> None:
        low, high = sorted(self._axis.get_view_interval())
        major = {f"{place:.6g}" for place in self._axis.get_majorticklocs()}
        inside = (place for place in self._locator() if low * (1 - 1e-9) <= place <= high * (1 + 1e-9))
        along = [place for place in inside if f"{place:.6g}" not in major]
        across = [0] * len(along)
        self._marks.set_data((along, across) if self._axis is self._axis.axes.xaxis else (across, along))
        self._marks.draw(renderer)
        self.stale = False


def merge_minor_ticks(figure: Figure) -> None:
    """Give a `MinorTicks` to each log axis whose minor ticks are plain marks on its usual side."""
    plain = {axis: MinorTicks(axis) for ax in figure.axes for axis in (ax.xaxis, ax.yaxis) if _is_plain(axis)}
    for axis, ticks in plain.items():  # only now, since shared axes share their locator
        axis.set_minor_locator(NullLocator())
        axis.axes.add_artist(ticks)


def _is_plain(axis: Axis) -> bool:
    if not (isinstance(axis.get_minor_locator(), LogLocator) and isinstance(axis.get_minor_formatter(), NullFormatter)):
        return False
    tick = axis.get_minor_ticks(1)[0]
    has_more = tick.tick2line.get_visible() or tick.gridline.get_visible()
    return axis.axes.axison and axis.get_visible() and tick.tick1line.get_visible() and not has_more
