"""Pearson's r at every lag, each over that lag's own overlap.

The raw cross-correlation favours the longest overlap, which in gait is often a step off.
"""

import numpy as np
from scipy.signal import oaconvolve

from syncsuite.dsp.gaps import present, runs
from syncsuite.model import Array, Mask

#: Running sums are quicker than a convolution until they have passed over the rows this often.
#: Beginning one costs as much as this many rows.
FEW_PASSES = 12
RUN_ROWS = 1000
#: A variance below this share of the whole signal's is rounding error: the stretch is constant.
CONSTANT_SHARE = 1e-10


def correlate(long: Array, short: Array) -> tuple[Array, Array]:
    """Slide ``short`` (M, C) along ``long`` (N, C); rows with a NaN take no part.

    Returns r (N + M - 1, C) and the number of rows compared (N + M - 1,). At index k, the first
    row of ``short`` lies on row k - (M - 1) of ``long``.
    """
    x_known, y_known = present(long), present(short)
    count = np.rint(_slide(x_known.astype(float), y_known))
    n = np.maximum(count, 1)
    r = np.empty((long.shape[1], len(count)))
    for channel in range(len(r)):
        x, y = _centred(long[:, channel], x_known), _centred(short[:, channel], y_known)
        sum_x, sum_xx = _slide(x, y_known), _slide(x * x, y_known)
        sum_y, sum_yy = _slide(y, x_known)[::-1], _slide(y * y, x_known)[::-1]
        covariance = oaconvolve(x, y[::-1]) - sum_x * sum_y / n
        var_x, var_y = sum_xx - sum_x**2 / n, sum_yy - sum_y**2 / n
        varies = (var_x > CONSTANT_SHARE * (x @ x)) & (var_y > CONSTANT_SHARE * (y @ y))
        r[channel] = covariance / np.sqrt(np.where(varies, var_x * var_y, np.inf))
    return np.clip(r, -1, 1).T, count


def _centred(values: Array, known: Mask) -> Array:
    return np.where(known, values - (values[known].mean() if known.any() else 0.0), 0.0)


def _slide(values: Array, mask: Mask) -> Array:
    """The sum of ``values`` under the sliding ``mask``.

    With a convolution in place of the running sums, a full-size visit takes 5 % longer.
    """
    spans, width, size = runs(mask), len(mask), len(values) + len(mask) - 1
    if len(spans) * (len(values) + RUN_ROWS) > FEW_PASSES * (size + RUN_ROWS):
        return oaconvolve(values, mask[::-1].astype(float))
    running = np.zeros(size + width + 1)
    np.cumsum(values, out=running[width : size + 1])
    running[size + 1 :] = running[size]
    if mask.all():
        return running[width:-1] - running[:size]
    total = np.zeros(size)
    for span in spans:
        touching = slice(width - span.stop, size - span.start)
        total[touching] += running[span.stop :][touching] - running[span.start :][touching]
    return total
