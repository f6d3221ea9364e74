"""The user's data in, a result out.

Start with `maxima` (`fit_gev`) and `peaks` (`fit_gpd`), whose results share `one_sample`; `trend` adds covariates, and
`inference` has the standard errors and intervals of all three. `thresholds`, `extremal`, `model_checks` and
`likelihood_ratio` help to choose and check a model, `cautions` warns of unsuitable data, and `analysis` runs a whole
study. `risk` has the risk measures, `imperfect` rounded, censored and historical values, and `bivariate` two variables.
"""

from functools import partial

from ..support.loading import submodule

__getattr__ = partial(submodule, __name__)
