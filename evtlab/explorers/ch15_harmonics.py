"""Chapter 15: a point process with more and more harmonics of the time of year."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..fitting.trend.over_threshold import fit_point_process
from ..fitting.trend.season import harmonics
from ..laws.exceedances import expected_for
from ..plots import BLUE, GREY, RED
from ..series.timeline import RunLength
from ..support.errors import EVTError
from ..support.inputs import FloatArray
from . import own
from .controls import choice, slider
from .drawing import fixed_axes, titles
from .frame import Explorer, Move, Moved
from .refining import InPieces, Pieces

PERIOD, MOST_PAIRS = 100, 5
MODELS = {"location and scale": ("loc", "scale"), "location only": ("loc",)}
BOXES = [(0.075, 0.6, 0.39, 0.32), (0.075, 0.1, 0.39, 0.32), (0.56, 0.1, 0.42, 0.82)]
MIDDLES = np.arange(12) + 0.5


class _Picture(NamedTuple):
    """What is drawn of one fit."""

    counts: FloatArray  # expected in each month
    shares: FloatArray  # of the exceedances of the annual level, in per cent
    effective: FloatArray
    annual: float
    xi: float
    aic: float


def seasonal_harmonics(x: Any = None, *, threshold: float | None = None, run_length: RunLength | None = 1) -> Explorer:
    """A seasonal point process, with its monthly counts, its effective levels and its annual 100-year level.

    The upper left panel compares the observed and the expected numbers of exceedances in each month. The lower left
    panel shows in which months the annual level would be exceeded. The right panel shows the exceedances through the
    year, the effective 100-year level of each day, and the annual level as a dashed line.

    Chapter 15 uses it. Its controls are:

    - `pairs`: the number of pairs of a sine and a cosine.
    - `model`: the parameters that follow them.

    Go from no pair to one. The monthly counts then fit far better, but the annual level changes little.

    Parameters
    ----------
    x : Series, DataArray or str, optional
        Your own series, with its dates, or the name of one of the course's data sets.
        By default, the daily precipitation at Fort Collins.
    threshold : float, optional
        By default 0.395 inches, or for your own series the level that 3% of the values exceed.
    run_length : int, duration or None
        The quiet spell that ends a cluster, as for `fit_point_process`.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.seasonal_harmonics()
    >>> explorer.controls["pairs"].value = 2
    >>> explorer.figure.axes[2].get_title("left")
    'Annual level 4.82, ξ = 0.14'
    """
    record = own.read("fort_collins" if x is None else x)
    if (dates := record.dates) is None:
        raise EVTError("a season needs dates. Pass a Series that is indexed by them.")
    if threshold is None:
        threshold = 0.395 if x is None else float(np.nanquantile(record.given, 0.97))
    options: dict[str, Any] = {"threshold": threshold, "run_length": run_length}
    waves = harmonics(record.index, MOST_PAIRS)
    stationary = fit_point_process(record, **options)
    words = own.Wording.of(record.label, 0.1 if x is None else stationary.scale)

    seen = ~np.isnan(record.given)
    months = dates.calendar.months(dates.times[seen])
    start, end = (dates.calendar.first_days(months + later) for later in (0, 1))
    month = months % 12
    season = month + (dates.times[seen] - start) / (end - start)
    peaks = stationary.steps.fitted
    observed = np.bincount(month[peaks], minlength=12)
    shown = np.unique((12 * season).astype(int), return_index=True)[1]  # one step in each twelfth of a month

    @InPieces
    def picture(pairs: int, model: str) -> Pieces[_Picture | str]:
        covariates = dict.fromkeys(MODELS[model], waves.iloc[:, : 2 * pairs])
        fit = own.attempt(fit_point_process, record, **options, **covariates) if pairs else stationary
        yield
        annual = None if fit is None else own.attempt(fit.return_level, PERIOD)
        if fit is None or annual is None:
            return "This model has no fit"
        rows = fit._model(None)
        counts, rare = (np.bincount(month, fit.steps.exposure * rows.expected(z), 12) for z in (threshold, annual))
        effective = np.broadcast_to(rows.level(expected_for(1 / PERIOD)), month.shape)[shown]
        return _Picture(counts.astype(float), 100 * rare / rare.sum(), effective, annual, fit.xi, fit.aic)

    def scene(figure: Figure) -> Move:
        counts, shares, levels = fixed_axes(figure, *BOXES)
        for ax in counts, shares, levels:
            ax.set_xticks(MIDDLES, list("JFMAMJJASOND"))
            ax.set_xlim(0, 12)
        counts.bar(MIDDLES, observed, color=BLUE, alpha=0.5)
        counts.set(ylim=(0, 1.25 * observed.max()), ylabel="Exceedances")
        shares.set(ylim=(0, 60 if x is None else 100), ylabel="Share (%)", title="When the annual level is exceeded")
        levels.plot(season[peaks], stationary.values, "o", color=BLUE, markersize=3.5, markeredgewidth=0)
        levels.axhline(threshold, color=GREY, linewidth=1.2)
        height = max(stationary.values.max(), stationary.return_level(PERIOD)) - threshold
        levels.set(ylim=(threshold - 0.05 * height, threshold + 2.3 * height), ylabel=words.label())
        if x is not None:
            own.plain_ticks(levels.yaxis)
        expected, share = (ax.plot([], [], "o-", color=RED)[0] for ax in (counts, shares))
        (effective,) = levels.plot([], [], color=RED, label=f"Effective {PERIOD}-year level")
        (annual,) = levels.plot([], [], "--", color=RED, label=f"Annual {PERIOD}-year level")
        levels.legend(loc="upper right", borderaxespad=0)
        fit_title, level_title = titles(counts, levels)

        def move(pairs: int, model: str) -> Moved:
            lines = [expected, share, effective, annual]
            found = picture.if_ready(pairs, model) or "Computing the fit…"
            for line in lines:
                line.set_visible(isinstance(found, _Picture))
            if isinstance(found, str):
                fit_title.set_text("Monthly counts")
                level_title.set_text(found)
            else:
                expected.set_data(MIDDLES, found.counts)
                share.set_data(MIDDLES, found.shares)
                effective.set_data(season[shown], found.effective)
                annual.set_data([0, 12], [found.annual] * 2)
                fit_title.set_text(f"Monthly counts; AIC {found.aic:,.1f}".replace("-", "−"))
                level_title.set_text(
                    f"Annual level {words.number(found.annual)}, ξ = {f'{found.xi:.2f}'.replace('-', '−')}"
                )
            return [*lines, fit_title, level_title]

        return move

    return Explorer(
        scene,
        figsize=(9.5, 5.4),
        pairs=slider("pairs of harmonics", 0, MOST_PAIRS, step=1, value=1),
        model=choice("harmonics in", MODELS),
    )
