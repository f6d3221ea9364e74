"""evtlab: the package behind a course on extreme value theory.

The shape is `xi`, and xi > 0 is a heavy tail. `k` counts the values above the threshold X(n-k, n), and `p` is the
probability that one observation exceeds a level.
Start with `study`, or with `block_maxima` and `fit_gev`, or with `fit_gpd`. Each function's help ends in an example.
Every name loads on first use, and so do `bayes`, `blocks_or_peaks`, `explorers`, `homework` and `plots`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import _moved
from .support.loading import submodule

if TYPE_CHECKING:  # so that an editor can see what loads on first use
    from . import bayes as bayes
    from . import blocks_or_peaks as blocks_or_peaks
    from . import explorers as explorers
    from . import homework as homework
    from . import plots as plots
    from . import tail
    from .estimation.batch import BatchFit, fit_gev_batch, fit_gpd_batch
    from .estimation.intervals.batch import return_level_interval_batch
    from .estimation.result import Result
    from .fitting.analysis import Study, study
    from .fitting.bivariate import BivariateFit, fit_bivariate_maxima, fit_bivariate_peaks, tail_dependence
    from .fitting.extremal import extremal_index, extremal_index_interval, extremal_index_path
    from .fitting.likelihood_ratio import LikelihoodRatioTest, likelihood_ratio_test
    from .fitting.maxima import GEVFit, fit_gev
    from .fitting.model_checks import ModelCheck, anderson_darling, qq_band, shape_test
    from .fitting.one_sample import Fit
    from .fitting.peaks import GPDFit, fit_gpd
    from .fitting.thresholds import mean_excess, threshold_stability
    from .fitting.trend import TrendFit, fit_gev_trend, fit_r_largest
    from .fitting.trend.conditional import GPDTrendFit
    from .fitting.trend.over_threshold import fit_gpd_trend, fit_point_process
    from .fitting.trend.process import PointProcessFit
    from .fitting.trend.season import harmonics
    from .laws import parents, processes
    from .laws.bivariate import BivariateLaw, HuslerReiss, Logistic
    from .laws.boxcox import h
    from .laws.distributions import GEV, GPD
    from .reporting import Report, report
    from .series import datasets
    from .series.blocks import block_maxima
    from .series.declustering import clusters, decluster
    from .series.history import History
    from .series.observation import ObservedTime
    from .series.reading import read_series
    from .series.record import observed_time
    from .support.errors import EVTError, EVTWarning, show_problems
    from .tail import SecondOrder, choose_k, second_order, tail_endpoint, tail_index, tail_probability, tail_quantile
    from .tail.hill import hill_amse, hill_best_k, hill_bias

__version__ = "0.2.0"
__all__ = [
    "GEV",
    "GPD",
    "BatchFit",
    "BivariateFit",
    "BivariateLaw",
    "EVTError",
    "EVTWarning",
    "Fit",
    "GEVFit",
    "GPDFit",
    "GPDTrendFit",
    "History",
    "HuslerReiss",
    "LikelihoodRatioTest",
    "Logistic",
    "ModelCheck",
    "ObservedTime",
    "PointProcessFit",
    "Report",
    "Result",
    "SecondOrder",
    "Study",
    "TrendFit",
    "anderson_darling",
    "block_maxima",
    "choose_k",
    "clusters",
    "datasets",
    "decluster",
    "extremal_index",
    "extremal_index_interval",
    "extremal_index_path",
    "fit_bivariate_maxima",
    "fit_bivariate_peaks",
    "fit_gev",
    "fit_gev_batch",
    "fit_gev_trend",
    "fit_gpd",
    "fit_gpd_batch",
    "fit_gpd_trend",
    "fit_point_process",
    "fit_r_largest",
    "h",
    "harmonics",
    "hill_amse",
    "hill_best_k",
    "hill_bias",
    "likelihood_ratio_test",
    "mean_excess",
    "observed_time",
    "parents",
    "processes",
    "qq_band",
    "read_series",
    "report",
    "return_level_interval_batch",
    "second_order",
    "shape_test",
    "show_problems",
    "study",
    "tail",
    "tail_dependence",
    "tail_endpoint",
    "tail_index",
    "tail_probability",
    "tail_quantile",
    "threshold_stability",
]
_LAZY = ("bayes", "blocks_or_peaks", "explorers", "homework", "plots")
_NAMES_IN = {
    "estimation.batch": "BatchFit fit_gev_batch fit_gpd_batch",
    "estimation.intervals.batch": "return_level_interval_batch",
    "estimation.result": "Result",
    "fitting.analysis": "Study study",
    "fitting.bivariate": "BivariateFit fit_bivariate_maxima fit_bivariate_peaks tail_dependence",
    "fitting.extremal": "extremal_index extremal_index_interval extremal_index_path",
    "fitting.likelihood_ratio": "LikelihoodRatioTest likelihood_ratio_test",
    "fitting.maxima": "GEVFit fit_gev",
    "fitting.model_checks": "ModelCheck anderson_darling qq_band shape_test",
    "fitting.one_sample": "Fit",
    "fitting.peaks": "GPDFit fit_gpd",
    "fitting.thresholds": "mean_excess threshold_stability",
    "fitting.trend": "TrendFit fit_gev_trend fit_r_largest",
    "fitting.trend.conditional": "GPDTrendFit",
    "fitting.trend.over_threshold": "fit_gpd_trend fit_point_process",
    "fitting.trend.process": "PointProcessFit",
    "fitting.trend.season": "harmonics",
    "laws": "parents processes",
    "laws.bivariate": "BivariateLaw HuslerReiss Logistic",
    "laws.boxcox": "h",
    "laws.distributions": "GEV GPD",
    "reporting": "Report report",
    "series": "datasets",
    "series.blocks": "block_maxima",
    "series.declustering": "clusters decluster",
    "series.history": "History",
    "series.observation": "ObservedTime",
    "series.reading": "read_series",
    "series.record": "observed_time",
    "support.errors": "EVTError EVTWarning show_problems",
    "tail": "SecondOrder choose_k second_order tail_endpoint tail_index tail_probability tail_quantile",
    "tail.hill": "hill_amse hill_best_k hill_bias",
}
_HOMES = {name: module for module, names in _NAMES_IN.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        found = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
    else:
        found = submodule(__name__, name)
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return sorted([*__all__, *_LAZY])


_moved.install()
