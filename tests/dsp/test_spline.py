"""The quick spline and filter give what scipy's own do."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfiltfilt

from syncsuite.dsp.filters import lowpass
from syncsuite.dsp.resample import interpolate


@pytest.mark.parametrize("rows", [2, 3, 4, 5, 200])
@pytest.mark.parametrize("axes", [(), (3,), (3, 3)])
def test_the_spline_is_scipys(rows, axes):
    rng = np.random.default_rng(rows)
    time_s, values = np.cumsum(rng.uniform(0.01, 0.03, rows)), rng.normal(size=(rows, *axes))
    at_s = np.r_[time_s[[-1, 0]], rng.uniform(time_s[0], time_s[-1], 50)]
    expected = CubicSpline(time_s, values)(at_s)
    np.testing.assert_allclose(interpolate(time_s, values, at_s), expected, atol=1e-10)


@pytest.mark.parametrize("rows", [1, 2, 10, 200])
@pytest.mark.parametrize("axes", [(), (3,), (2, 3)])
def test_the_filter_is_scipys(rows, axes):
    values = np.random.default_rng(rows).normal(size=(rows, *axes))
    sections = butter(4, 5, fs=50, output="sos")
    expected = sosfiltfilt(sections, values, axis=0, padlen=min(30, rows - 1))
    np.testing.assert_allclose(lowpass(values, 50, 5), expected, atol=1e-12)
