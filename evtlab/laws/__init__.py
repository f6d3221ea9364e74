"""Probability laws, with no data in sight.

Start with `boxcox`, the function (x**xi - 1) / xi behind every formula. `distributions` has the GEV and the GPD, and
`exceedances` the expected number of exceedances, from which every result computes its levels. `parents` and
`processes` are the laws and series whose extremes the chapters study; `pickling` lets them be stored.
"""

from functools import partial

from ..support.loading import submodule

__getattr__ = partial(submodule, __name__)
