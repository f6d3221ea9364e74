"""A single problem takes its steps in Python's numbers, and must end where it does in a batch."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from evtlab import GEV
from evtlab.estimation.likelihood import loglik_derivatives
from evtlab.estimation.newton import maximise


@given(st.integers(0, 999), st.floats(-0.6, 1), st.tuples(st.floats(-2, 2), st.floats(-1, 3), st.floats(-1.2, 1)))
def test_from_any_start_one_row_climbs_as_a_batch_does(seed, xi, start):
    x = GEV(xi=xi).rvs((1, 30), rng=seed)

    def objective(rows, theta):
        return loglik_derivatives(GEV, x.repeat(rows.size, axis=0), theta)

    one, two = (maximise(objective, np.array([start] * count)) for count in (1, 2))
    assert one.ok[0] == two.ok[0] and np.isfinite(one.value[0]) == np.isfinite(two.value[0])
    if one.ok[0]:
        assert_allclose([*one.point[0], one.value[0]], [*two.point[0], two.value[0]], rtol=1e-9, atol=1e-9)
