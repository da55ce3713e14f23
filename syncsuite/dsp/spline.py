"""The not-a-knot cubic spline, as scipy's `CubicSpline` gives it, but sooner.

It is read once, so only its slopes are worked out, and not every piece's polynomial. With scipy's,
a full-size visit takes 7 % longer.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.linalg.lapack import dgtsv

from syncsuite.model import Array


def spline_at(time_s: Array, values: Array, at_s: Array, before: NDArray[np.intp]) -> Array:
    """The spline through (N, ...) values at ``at_s``, each on the piece after row ``before``."""
    if len(time_s) < 4:
        return CubicSpline(time_s, values)(at_s)
    axes = np.ascontiguousarray(values.reshape(len(values), -1).T, dtype=float)
    steps_s = np.diff(time_s)
    chords = np.diff(axes) / steps_s
    since_s = at_s - time_s[before]
    share = since_s / steps_s[before]
    result = np.empty((len(at_s), len(axes)))
    # The shares of the chord and of the slope at each end are the same for every axis.
    bend_s = since_s * (1 - share)
    first_s, last_s = bend_s * (1 - share), -bend_s * share
    chord_s = since_s - first_s - last_s
    for k, slopes in enumerate(_slopes(steps_s, chords)):
        rise = chord_s * chords[k].take(before)
        rise += first_s * slopes.take(before)
        rise += last_s * slopes[1:].take(before)
        np.add(axes[k].take(before), rise, out=result[:, k])
    return result.reshape(len(at_s), *values.shape[1:])


def _slopes(steps_s: Array, chords: Array) -> Array:
    """At each sample, such that the curvature is continuous and each end's two pieces are one."""
    left_s, right_s = steps_s[:-1], steps_s[1:]
    both_s = left_s + right_s
    sums = np.empty((len(chords), len(steps_s) + 1))
    for total, chord in zip(sums, chords, strict=True):
        total[1:-1] = 3 * (right_s * chord[:-1] + left_s * chord[1:])
    for end, inner in ((0, 1), (-1, -2)):
        own = (steps_s[end] + 2 * both_s[end]) * steps_s[inner] * chords[:, end]
        sums[:, end] = (own + steps_s[end] ** 2 * chords[:, inner]) / both_s[end]
    below = np.concatenate([right_s, both_s[-1:]])
    diagonal = np.concatenate([right_s[:1], 2 * both_s, left_s[-1:]])
    above = np.concatenate([both_s[:1], left_s])
    slopes: Array = dgtsv(below, diagonal, above, sums.T, overwrite_b=True)[3]
    return slopes.T
