"""The quick spline gives what scipy's own does."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from syncsuite.dsp.resample import interpolate


@pytest.mark.parametrize("rows", [2, 3, 4, 5, 200])
@pytest.mark.parametrize("axes", [(), (3,), (3, 3)])
def test_the_spline_is_scipys(rows, axes):
    rng = np.random.default_rng(rows)
    time_s, values = np.cumsum(rng.uniform(0.01, 0.03, rows)), rng.normal(size=(rows, *axes))
    at_s = np.r_[time_s[[-1, 0]], rng.uniform(time_s[0], time_s[-1], 50)]
    expected = CubicSpline(time_s, values)(at_s)
    np.testing.assert_allclose(interpolate(time_s, values, at_s), expected, atol=1e-10)
