"""What the study of a series found, step by step."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import pandas as pd

from ..fitting.analysis import Study
from ..fitting.one_sample import Fit
from ..fitting.trend import TrendFit
from ..support.errors import EVTError
from ..support.files import write_new
from ..support.inputs import option
from ..support.progress import progress
from . import account, choices, page, summary
from .page import Part, Section
from .plan import Model, Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SummaryName: TypeAlias = Literal["answer", "meaning", "repeat", "cautions"]
StepName: TypeAlias = Literal[
    "reading", "time", "season", "trend", "blocks", "threshold", "peaks", "checks", "variants"
]
SECTIONS: dict[str, tuple[str, Callable[[Report], Iterator[Part]]]] = {
    "answer": ("The answer", summary.answer),
    "meaning": ("What it means", summary.meaning),
    "repeat": ("How to repeat it", summary.repeat),
    "cautions": ("Cautions", summary.cautions),
    "reading": ("What was read", account.reading),
    "time": ("Observed time and gaps", account.time),
    "season": ("Season", account.season),
    "trend": ("Trend", account.trend),
    "blocks": ("The fit to blocks", account.blocks),
    "threshold": ("The threshold and its peaks", account.threshold),
    "peaks": ("The fit to peaks", account.peaks),
    "checks": ("Checks of the fits", account.checks),
    "variants": ("Other ways to do the analysis", account.variants),
}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Report:
    """The whole study of a series, as `report` returns it. It prints its summary, and a notebook shows all of it.

    A step that could not be done is None, `skipped` says why, and its plot raises an EVTError with that reason.
    `section` shows any step, whether it could be done or not.

    Parameters
    ----------
    plan : Plan
        The series, and the choices from which `choices` is made.
    notes : tuple of str
        What `read_series` said about the file.
    overview : Series
        The counts of "rows", "missing" and "distinct" values, and the "least", "median" and "greatest" value.
    most_extreme : DataFrame
        The five most extreme values, in the column `value`, under their dates or labels.
    coverage : DataFrame or None
        The share of each year that was `observed`.
    season : DataFrame or None
        For each month, the `count` and the `share` of the values beyond the threshold, or of the annual extremes.
    maxima : Series or None
        The extreme of each block: its smallest value, if minima are studied.
    trend : Series or None
        The "pvalue" of the test for a straight line in the location, its change "per_decade" in the units of the data,
        and the "low" and "high" limits of that change.
    trend_fit : TrendFit or None
        The fit with that line.
    blocks, peaks : Study or None
        The GEV fitted to the blocks and the GPD fitted to the peaks, each with its `fit` and its `levels`.
    clusters : DataFrame or None
        The `peak`, `start`, `end` and `size` of each cluster. Without a run length, each exceedance is a cluster.
    extremal_index : float or None
        The intervals estimate at the threshold.
    mean_excess, stability : DataFrame or None
        The tables of `mean_excess` and `threshold_stability`, from the threshold outwards.
    checks : DataFrame or None
        For each fit, its count of `values`, the Anderson-Darling `statistic` and `pvalue`, and the count of points
        `outside_band` in its quantile plot.
    bands : dict
        For each fit that was checked, the table of `qq_band`.
    lead : str or None
        The fit that gives the answer: "blocks" or "peaks".
    variants : DataFrame or None
        For each fit and each variant of it, the count of `values`, `xi`, and the `level` with its `low` and `high`.
    rarity : Series or None
        The "level" that was given, or else the most extreme in the series; its return "period"; and the "low" and
        "high" limits of that period.
    cautions : tuple of str
        The reasons for doubt that the steps found.
    skipped : dict
        Why each step that is None could not be done, under the step's name.
    origins : dict
        For each of the `warnings`, the steps in which it arose.
    call : str
        Python code that repeats the study.
    command : str or None
        The command that repeats it, if it was made in a terminal.

    Examples
    --------
    >>> import evtlab as evt
    >>> report = evt.report(evt.datasets.load("portpirie"))
    >>> report.variants[["values", "level"]].round(2)
                            values  level
    variant
    blocks                      65   4.69
    blocks, by pwm              65   4.71
    blocks, less the worst      64   4.59
    >>> report.skipped["peaks"]
    'the series is taken to hold only the largest value of each year.'
    """

    plan: Plan
    notes: tuple[str, ...]
    overview: pd.Series
    most_extreme: pd.DataFrame
    coverage: pd.DataFrame | None
    season: pd.DataFrame | None
    maxima: pd.Series | None
    trend: pd.Series | None
    trend_fit: TrendFit | None
    blocks: Study | None
    clusters: pd.DataFrame | None
    extremal_index: float | None
    mean_excess: pd.DataFrame | None
    stability: pd.DataFrame | None
    peaks: Study | None
    checks: pd.DataFrame | None
    bands: dict[str, pd.DataFrame]
    lead: str | None
    variants: pd.DataFrame | None
    rarity: pd.Series | None
    cautions: tuple[str, ...] = ()
    skipped: dict[str, str]
    origins: dict[str, list[str]]
    call: str
    command: str | None = None

    @property
    def label(self) -> str:
        """What the page and the plots call the data."""
        return self.plan.record.label

    @property
    def kind(self) -> str:
        """The kind of series: "regular", "events", "annual peaks", or without dates perhaps "unknown"."""
        return self.plan.kind

    @property
    def years(self) -> float | None:
        """The observed time, if it is known."""
        return self.plan.years

    @property
    def threshold(self) -> float | None:
        """The threshold, if peaks are studied."""
        return self.plan.threshold

    @property
    def run_length(self) -> Any:
        """The quiet spell that ends a cluster, or None if every exceedance counts."""
        return self.plan.run_length

    @property
    def period(self) -> float:
        """The return period of the answer."""
        return self.plan.period

    @property
    def choices(self) -> pd.DataFrame:
        """The `meaning` and the `value` of each choice, under its argument, and `whose` it was: "yours" or "ours"."""
        return choices.table(self.plan, self.lead)

    @property
    def studies(self) -> dict[str, Study]:
        """Those of `blocks` and `peaks` that exist, by name."""
        return {name: found for name in get_args(Model) if (found := getattr(self, name))}

    @property
    def main(self) -> Study | None:
        """The one of `blocks` and `peaks` that gives the answer."""
        return None if self.lead is None else self.studies[self.lead]

    @property
    def fit(self) -> Fit | None:
        """The fit that gives the answer."""
        return None if self.main is None else self.main.fit

    @property
    def levels(self) -> pd.DataFrame | None:
        """That fit's `level`, `low` and `high` for each period."""
        return None if self.main is None else self.main.levels

    @property
    def answer(self) -> pd.Series | None:
        """The "level" of the `period`, and its "low" and "high" limits."""
        return None if self.levels is None else self.levels.loc[self.period]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The message of each EVTWarning that arose in any step, once."""
        return tuple(self.origins)

    def section(self, name: SummaryName | StepName) -> Section:
        """One section of the page. If its step could not be done, it says why.

        Parameters
        ----------
        name : str
            A part of the summary: "answer", "meaning", "repeat" or "cautions". Or a step: "reading", "time", "season",
            "trend", "blocks", "threshold", "peaks", "checks" or "variants".

        Returns
        -------
        Section
            It prints as text, and a notebook shows it with its pictures.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.report(evt.datasets.load("portpirie")).section("season")
        Season
        <BLANKLINE>
        The season cannot be shown. The dates give the year of each value, and not the month in which it came.
        """
        title, write = SECTIONS[option(name, "name", SECTIONS)]
        return Section(title, tuple(part for part in write(self) if part))

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Save the report as one page, which holds its own pictures and needs no network and no script.

        Parameters
        ----------
        path : str or Path, optional
            A new file. One that exists is never overwritten, and a write that fails leaves no file behind.

        Returns
        -------
        str or None
            The page itself, if there is no `path`.

        Raises
        ------
        EVTError
            If the file exists already, or its folder does not.

        Examples
        --------
        >>> import evtlab as evt
        >>> page = evt.report(evt.datasets.load("portpirie")).to_html()  # or to_html("report.html")
        >>> page.count("<img")
        6
        """
        if path is None:
            return page.document(self._sections(), self._title)
        path = Path(path).expanduser()
        page.refuse_unless_new(path)
        write_new(path, page.document(self._sections(), self._title).encode())
        return None

    def plot_record(self, *, ax: Axes | None = None) -> Axes:
        """The values against time, with the threshold as a dashed line.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            A long series is drawn as the range of each short stretch, so that no extreme is lost.

        Examples
        --------
        >>> import evtlab as evt
        >>> ax = evt.report(evt.datasets.load("portpirie")).plot_record()
        """
        from . import figures

        return figures.record(self, ax)

    def plot_coverage(self, *, ax: Axes | None = None) -> Axes:
        """The observed share of each year.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            A year that is less observed than `min_coverage` is grey.

        Examples
        --------
        >>> import evtlab as evt
        >>> ax = evt.report(evt.datasets.load("portpirie")).plot_coverage()
        """
        from . import figures

        return figures.coverage(self, self._done("coverage"), ax)

    def plot_season(self, *, ax: Axes | None = None) -> Axes:
        """The number of extreme values in each month.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The bars are the counts in `season`.

        Examples
        --------
        >>> import evtlab as evt
        >>> flows = evt.datasets.load("delaware")["1995":"2024"]
        >>> ax = evt.report(flows).plot_season()
        """
        from . import figures

        return figures.season(self._done("season"), ax)

    def plot_trend(self, *, ax: Axes | None = None) -> Axes:
        """The extreme of each block, with the fitted trend if there is one.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The line is the fitted median of each year's extreme.

        Examples
        --------
        >>> import evtlab as evt
        >>> ax = evt.report(evt.datasets.load("portpirie")).plot_trend()
        """
        from . import figures

        return figures.trend(self, self._done("maxima"), ax)

    def plot_mean_excess(self, *, ax: Axes | None = None) -> Axes:
        """The mean excess of the peaks, from the threshold outwards.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            It should be a straight line, to within its band.

        Examples
        --------
        >>> import evtlab as evt
        >>> flows = evt.datasets.load("delaware")["1995":"2024"]
        >>> ax = evt.report(flows).plot_mean_excess()
        """
        from . import figures

        return figures.mean_excess(self._done("mean_excess"), ax)

    def plot_stability(self, *, ax: Axes | None = None) -> Axes:
        """The shape fitted to the peaks, from the threshold outwards.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            It should be constant, to within its band.

        Examples
        --------
        >>> import evtlab as evt
        >>> flows = evt.datasets.load("delaware")["1995":"2024"]
        >>> ax = evt.report(flows).plot_stability()
        """
        from . import figures

        return figures.stability(self, self._done("stability"), ax)

    def plot_levels(self, model: Model | None = None, *, ax: Axes | None = None) -> Axes:
        """The return levels of a fit, with its data.

        Parameters
        ----------
        model : {"blocks", "peaks"}, optional
            Which fit. By default, the one that gives the answer.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The bars are the intervals in the fit's table of levels.

        Examples
        --------
        >>> import evtlab as evt
        >>> ax = evt.report(evt.datasets.load("portpirie")).plot_levels()
        """
        from . import figures

        name = self._model(model)
        return figures.levels(self, name, self._done(name), ax)

    def plot_check(self, model: Model | None = None, *, ax: Axes | None = None) -> Axes:
        """The quantile plot of a fit, with a band that should hold all its points.

        Parameters
        ----------
        model : {"blocks", "peaks"}, optional
            Which fit. By default, the one that gives the answer.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The points lie near the line if the model is right.

        Examples
        --------
        >>> import evtlab as evt
        >>> ax = evt.report(evt.datasets.load("portpirie")).plot_check()
        """
        from . import figures

        name = self._model(model)
        result = self._done(name)
        if name not in self.bands:
            raise EVTError(f"the fit to {name} was not checked: {self.skipped[f'checks: {name}']}")
        return figures.quantiles(self, name, result, self.bands[name], ax)

    def plot_variants(self, *, ax: Axes | None = None) -> Axes:
        """The estimate and the interval of each variant.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            A bar with no limit runs to the edge.

        Examples
        --------
        >>> import evtlab as evt
        >>> ax = evt.report(evt.datasets.load("portpirie")).plot_variants()
        """
        from . import figures

        return figures.variants(self, self._done("variants"), ax)

    def __repr__(self) -> str:
        return "\n\n\n".join(repr(self.section(name)) for name in get_args(SummaryName))

    def _repr_html_(self) -> str:
        return page.fragment(self._sections(), self._title)

    @property
    def _title(self) -> str:
        return f"{self.label}: a study of the {'low' if self.plan.minima else 'high'} extremes"

    def _sections(self) -> Iterator[Section]:
        return map(self.section, progress((*get_args(SummaryName), *get_args(StepName)), "Writing the report"))

    def _model(self, model: Model | None) -> str:
        return option(model or self.lead or self.plan.lead, "model", get_args(Model))

    def _done(self, step: str) -> Any:
        """The result of a step that is to be drawn."""
        if (found := getattr(self, step)) is None:
            raise EVTError(f"there is nothing to draw: {self.skipped[step]}")
        return found
