"""Estimators and intervals on plain arrays, with one sample to a row, so that a single fit is a batch of one.

Start with `likelihood.loglik` and `pwm`, which follow the formulas of chapters 3 and 4. `gev_mle` and `gpd_mle` climb
the likelihood with `newton`, and `scan` is their safety net. `families` lists the estimators, `batch` runs them, and
`result` holds the questions that every fit answers.
"""

from functools import partial

from ..support.loading import submodule

__getattr__ = partial(submodule, __name__)
