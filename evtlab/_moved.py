"""The import paths and names of the first release, which programs and pickles still use.

An old path is the very module that has its code today, so no module loads twice. Nothing in the package uses them.
"""

import pkgutil
import sys
from functools import cache
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_FOLDERS = {
    "support": "course_files errors inputs memory progress tables",
    "laws": "boxcox distributions parents processes",
    "series": "blocks datasets declustering reading timeline",
    "estimation": "batch families gev_mle gpd_mle gpwm intervals likelihood newton pwm scan",
    "tail": "hill",
    "fitting": "analysis extremal likelihood_ratio model_checks thresholds trend",
}
MODULES = {name: f"{folder}.{name}" for folder, names in _FOLDERS.items() for name in names.split()} | {
    "calendar_time": "series.observation",
    "fit": "fitting.one_sample",
    "gev_fit": "fitting.maxima",
    "gpd_fit": "fitting.peaks",
}
NAMES = {
    "calendar_time.DAYS_PER_YEAR": "series.calendars.DAYS_PER_YEAR",
    "calendar_time.SAMPLINGS": "series.cadence.SAMPLINGS",
    "calendar_time.steps_between": "series.cadence.steps_between",
    "calendar_time.dates": "_moved.dates",
    "calendar_time.is_dated": "series.record.is_dated",
    "calendar_time.month_numbers": "series.calendars.CIVIL.month_numbers",
    "calendar_time.observed_time": "series.record.observed_time",
    "calendar_time.observed_years": "_moved.observed_years",
    "calendar_time.year_labels": "series.calendars.CIVIL.year_labels",
    "fit.label_of": "series.record.label_of",
    "inputs.record": "_moved.record",
    "inputs.sample": "_moved.sample",
    "intervals.resampling.BLOCK": "estimation.intervals.resampling.BATCH",
    "intervals.resampling.blocks": "estimation.intervals.resampling.batch_sizes",
    "intervals.quantities.Quantities.expand": "estimation.intervals.quantities.Quantities.derivatives",
    "trend.model.through": "estimation.intervals.quantities.through",
    "likelihood.expand_loglik": "estimation.likelihood.loglik_derivatives",
    "newton.Expansion": "estimation.newton.Derivatives",
}


def _as_record(*arguments: Any, **options: Any) -> Any:
    from .series.record import as_record

    return as_record(*arguments, **options)


def dates(series: Any) -> Any:
    return getattr(_as_record(series).dates, "times", None)


def observed_years(x: Any, count: int, obs_per_year: float | None, sampling: Any) -> tuple[float | None, str | None]:
    return _as_record(x if obs_per_year is None else range(count), sampling=sampling).years(obs_per_year)


def record(values: Any, name: str = "x") -> Any:
    return _as_record(values, name).given.copy()


def sample(values: Any, name: str = "x") -> Any:
    return _as_record(values, name).sample().copy()


def _alias(old: str, new: str) -> None:
    """Make the old path, and those of its submodules, lead to the new one."""
    module = sys.modules[old] = pkgutil.resolve_name(new)
    parent, _, name = old.rpartition(".")
    setattr(sys.modules[parent], name, module)
    for child in pkgutil.iter_modules(getattr(module, "__path__", [])):
        _alias(f"{old}.{child.name}", f"{new}.{child.name}")


@cache
def _alias_all() -> None:
    for old, new in MODULES.items():
        _alias(f"evtlab.{old}", f"evtlab.{new}")
    for old, new in NAMES.items():
        owner, _, name = old.rpartition(".")
        setattr(pkgutil.resolve_name(f"evtlab.{owner}"), name, pkgutil.resolve_name(f"evtlab.{new}"))


class _OldPaths:
    """An importer that sets up all the old paths when the first of them is asked for."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, self) if package == "evtlab" and old in MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own empty module serves until `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        _alias_all()
        sys.modules[module.__name__] = sys.modules[f"evtlab.{MODULES[module.__name__.partition('.')[2]]}"]


def install() -> None:
    """Make the old paths importable."""
    sys.meta_path.append(_OldPaths())
