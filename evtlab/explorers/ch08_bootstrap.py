"""Chapter 8: the scatter that a bootstrap sees from one sample, beside the real scatter over many."""

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from ..estimation.batch import fit_gev_batch
from ..laws.distributions import GEV
from ..plots.style import BLACK, GREY, RED, SKY
from ..support.inputs import FloatArray
from .controls import choice, slider, steps
from .drawing import log_axes, set_ends, titles
from .frame import Explorer, Move, Moved
from .refining import InPieces, Pieces, by_rows

SIZES = (20, 25, 35, 50, 70, 100)
RANKS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 60, 70, 80, 85, 90, 93, 95, 97, 98, 99)
LOC, SCALE = 100, 35
PERIOD = 100
RECORDS = 1000
RESAMPLES = 399
FEW = 100  # of the samples, for a provisional picture
EDGES = np.geomspace(0.2, 12, 65)  # of the bins, until they are fitted to the sliders
TICKS = (  # from the finest to the coarsest
    np.arange(0.5, 2, 0.1).round(1),
    np.array([0.4, 0.6, 0.8, 1, 1.25, 1.5, 2, 3, 4]),
    2.0 ** np.arange(-2, 7),
    np.array([0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000]),
)


def _uniforms(rows: int, m: int, stream: int) -> FloatArray:
    return np.random.default_rng([8, 0, stream]).random((rows, SIZES[-1]))[:, :m]


def _levels(samples: FloatArray, xi: float) -> FloatArray:
    """Each sample's estimate as a multiple of the truth; NaN where it has no fit."""
    return fit_gev_batch(samples).return_level(PERIOD) / GEV(LOC, SCALE, xi).isf(1 / PERIOD)


def fits_are_quick(m: int, xi: float) -> bool:
    """A short sample with a bounded tail often has no fit, and it takes long to find that out."""
    return m >= 35 and xi > -0.25


def _samples(rows: int, m: int, xi: float) -> FloatArray:
    return np.asarray(GEV(LOC, SCALE, xi).ppf(_uniforms(rows, m, 0)))


@InPieces
def real_world(m: int, xi: float) -> Pieces[tuple[FloatArray, FloatArray]]:
    """The samples that have a fit, and their estimates, from the lowest estimate to the highest."""
    samples = _samples(RECORDS, m, xi)
    levels = yield from by_rows(lambda rows: _levels(rows, xi), samples)
    order = np.argsort(levels)[: np.isfinite(levels).sum()]
    return samples[order], levels[order]


def view(m: int, xi: float) -> tuple[float, float]:
    """The ends of a log axis that shows the estimates and most of their intervals."""
    return _ends(real_world(m, xi)[1])


def _ends(levels: FloatArray) -> tuple[float, float]:
    low, high = np.nanquantile(levels, [0.01, 0.99]) ** [2, 2.6]
    return low, max(high, low**-1.3)  # a bounded tail gives few high estimates, but its intervals still reach upwards


def rescale(axis: Axis, low: float, high: float) -> None:
    """Give new ends to a log axis that `move` returns, with ticks that suit them."""
    set_ends(axis, low, high)
    ticks = TICKS[np.searchsorted([2.2, 8, 150], high / low)]
    axis.set_major_locator(FixedLocator(ticks[ticks < high**0.97].tolist()))  # a label at the end would be cut off


def _resamples(record: FloatArray, kind: str) -> FloatArray:
    uniforms = _uniforms(RESAMPLES, record.size, 1)
    if kind == "Ordinary":
        return record[(uniforms * record.size).astype(int)]
    fit = fit_gev_batch(record)
    return np.asarray(GEV(fit.loc.item(), fit.scale.item(), fit.xi.item()).ppf(uniforms))


@InPieces
def _replicates(kind: str, chosen: int, m: int, xi: float) -> Pieces[FloatArray]:
    """The estimates from the chosen sample's resamples, less those that have no fit."""
    resamples = _resamples(real_world(m, xi)[0][chosen], kind)
    levels = yield from by_rows(lambda rows: _levels(rows, xi), resamples)
    return levels[~np.isnan(levels)]


def _heights(levels: FloatArray, edges: FloatArray) -> FloatArray:
    counts = np.histogram(levels, edges)[0]
    return counts / max(counts.max(), 1)


def _verdict(low: float, high: float) -> str:
    if high < 1:
        return "is too low"
    return "is too high" if low > 1 else "covers the truth"


def _scene(figure: Figure) -> Move:
    ax = figure.subplots()
    log_axes(ax, "x", xlim=EDGES[[0, -1]], ylim=(-0.16, 1.05), yticks=[])
    ax.minorticks_off()
    ax.set(xlabel="Estimated 100-year level ÷ its true value", ylabel="Frequency, scaled to its peak")
    flat = np.zeros(EDGES.size - 1)
    real = ax.stairs(flat, EDGES, fill=True, color=SKY, alpha=0.6, label=f"{RECORDS:,} estimates")
    made_up = ax.stairs(flat, EDGES, color=RED, lw=2.2, label="Bootstrap replicates")
    (bar,) = ax.plot([], [], color=RED, lw=6, solid_capstyle="butt", label="95% interval")
    (dot,) = ax.plot([], [], "o", color=BLACK, mec="white", ms=11, label="Chosen estimate")
    truth = ax.axvline(1, color=BLACK, lw=1.5, label="Truth")
    figure.legend(loc="outside lower center", ncols=5, columnspacing=1.2, handlelength=1.5)
    (title,) = titles(ax)
    note = ax.text(1, 0.99, "", transform=ax.transAxes, ha="right", va="top", size=11, color=GREY, in_layout=False)

    def move(kind: str, rank: int, m: int, xi: float) -> Moved:
        xi = round(xi, 2)
        world = real_world.if_ready(m, xi)
        levels = _levels(_samples(FEW, m, xi), xi) if world is None else world[1]
        chosen = len(levels) * rank // 100
        again = None
        if world is not None:
            shape = fit_gev_batch(world[0][chosen]).xi.item()
            again = _replicates.if_ready(kind, chosen, m, xi, often_quick=fits_are_quick(m, shape))
        edges = np.geomspace(*_ends(levels), EDGES.size)
        rescale(ax.xaxis, edges[0], edges[-1])
        real.set_data(_heights(levels, edges), edges)
        dot.set(data=([levels[chosen]], [-0.08]), visible=world is not None)
        for artist in made_up, bar, note:
            artist.set_visible(again is not None)
        moved: Moved = [ax.xaxis, real, made_up, bar, dot, truth, title, note]
        if world is None or again is None:
            title.set_text(
                "Computing the bootstrap…" if world else f"Provisional: {FEW} estimates. Computing the rest…"
            )
            return moved
        low, high = np.quantile(again, [0.025, 0.975], method="weibull")
        made_up.set_data(_heights(again, edges), edges)
        bar.set_data([low, high], [-0.08, -0.08])
        lost = RESAMPLES - again.size
        note.set_text(f"No fit: {lost} of {RESAMPLES} resamples" if lost else "")
        fitted = f"{shape:.2f}".replace("-", "−")
        title.set_text(f"Fitted ξ = {fitted}. The interval, {low:.2f} to {high:,.2f}, {_verdict(low, high)}.")
        return moved

    return move


def bootstrap_world() -> Explorer:
    """The bootstrap law of the 100-year level from a sample of chosen rank, over its real sampling law.

    The filled histogram shows the estimates from 1,000 simulated samples, divided by the true level. The outlined one
    shows the estimates from 399 resamples of one sample, and the bar is their 95% percentile interval.

    Chapter 8 uses it. Its controls are:

    - `kind`: the parametric or the ordinary bootstrap.
    - `rank`: the rank of the sample's estimate among all of them, in percent.
    - `m`: the number of years in a sample.
    - `xi`: the true shape.

    Choose a low rank. The interval is narrowest just when the estimate is too low.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.bootstrap_world()
    >>> explorer.controls["rank"].value = 2
    >>> explorer.figure.axes[0].get_title("left")
    'Fitted ξ = −0.02. The interval, 0.40 to 0.73, is too low.'
    """
    return Explorer(
        _scene,
        kind=choice("bootstrap", ["Parametric", "Ordinary"]),
        rank=steps("rank of sample (%)", RANKS, value=50),
        m=steps("years m", SIZES, value=35),
        xi=slider("shape ξ", -0.2, 0.5, step=0.05, value=0.3),
    )
