"""Smooth functions of time, and the rigid segments made of them.

Motion is laid out on one grid that starts at 0. Its rows are the control points of a B-spline,
so every device can read the same motion, and its exact derivatives, at instants of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, signal
from scipy.interpolate import BSpline

from syncsuite.model import GRAVITY_MPS2, Array

GRID_HZ = 100.0
#: The lab's axes: x along the treadmill, y to the left, z up.
GRAVITY = np.array([0.0, 0.0, GRAVITY_MPS2])

#: Instants in rising order, each with a value or a row of values.
Keys = Sequence[tuple[float, Any]]


@dataclass(frozen=True, eq=False)
class Segment:
    """A rigid body on the grid: its origin, and its yaw, pitch and roll about z, y and x."""

    position_m: Array
    angles_rad: Array

    def moved(self, offset_m: ArrayLike) -> "Segment":
        """The same body, with its origin at another of its points."""
        return Segment(self.position_m + rotate(self.angles_rad, offset_m), self.angles_rad)

    def points(self, offsets_m: ArrayLike, time_s: Array) -> list[Array]:
        """Where each of these points of the body is in the lab."""
        position_m, angles_rad = read(self.position_m, time_s), read(self.angles_rad, time_s)
        turned_m = rotate(angles_rad, np.asarray(offsets_m)[:, None])
        return list(position_m + turned_m)

    def inertial(self, time_s: Array) -> tuple[Array, Array]:
        """The specific force at the origin and the angular velocity, in the body's own axes."""
        angles_rad = read(self.angles_rad, time_s)
        force = read(self.position_m, time_s, derivative=2) + GRAVITY
        rates = read(self.angles_rad, time_s, derivative=1)
        spin = np.zeros_like(rates)
        # Go from the lab's axes to the body's, picking up the rate of each turn on the way.
        for column, axis in enumerate((2, 1, 0)):
            _turn(force, axis, -angles_rad[:, column])
            _turn(spin, axis, -angles_rad[:, column])
            spin[:, axis] += rates[:, column]
        return force, spin


def read(rows: Array, time_s: Array, *, derivative: int = 0, degree: int = 5) -> Array:
    """The spline whose control points are these rows of the grid, at rising times."""
    first = max(int(time_s[0] * GRID_HZ) - degree, 0)
    near = rows[first : int(time_s[-1] * GRID_HZ) + degree + 1]
    knots_s = (first + np.arange(len(near) + degree + 1) - (degree + 1) / 2) / GRID_HZ
    return BSpline(knots_s, near, degree)(time_s, derivative)


def rotate(angles_rad: Array, vectors: ArrayLike) -> Array:
    """Vectors in a body's axes, in the lab's. Leading dimensions hold further sets of them."""
    turned = np.asarray(vectors) + np.zeros_like(angles_rad)
    for axis, column in enumerate((2, 1, 0)):
        _turn(turned, axis, angles_rad[:, column])
    return turned


def unrotate(angles_rad: Array, vectors: Array) -> Array:
    """Vectors in the lab's axes, in a body's."""
    turned = vectors.copy()
    for column, axis in enumerate((2, 1, 0)):
        _turn(turned, axis, -angles_rad[:, column])
    return turned


def acceleration(rows: Array) -> Array:
    """The second difference of rows of the grid; zero at the ends."""
    result = np.zeros_like(rows)
    result[1:-1] = np.diff(rows, 2, axis=0) * GRID_HZ**2
    return result


def ramp(time_s: Array, keys: Keys) -> Array:
    """Straight lines from key to key, and level beyond the ends."""
    times_s, values = zip(*keys, strict=True)
    return np.interp(time_s, times_s, values)


def glide(time_s: Array, keys: Keys) -> Array:
    """Half a cosine from key to key, coming to rest at each."""
    times_s, values = (np.array(column, dtype=float) for column in zip(*keys, strict=True))
    place = np.interp(time_s, times_s, np.arange(len(keys)))
    before = place.astype(int)
    share = (1 - np.cos(np.pi * (place - before))) / 2
    changes = np.diff(values, axis=0, append=values[-1:])
    return values[before] + (share * changes[before].T).T


def blur(rows: Array, width_s: float) -> Array:
    """Rows of the grid, smoothed by a Gaussian of this standard deviation."""
    return ndimage.gaussian_filter1d(rows, width_s * GRID_HZ, axis=0, mode="nearest", truncate=6)


def wander(rng: np.random.Generator, shape: int | tuple[int, int], corner_hz: float) -> Array:
    """Smooth noise on the grid, of unit variance, with its power below the corner."""
    bandwidth_hz = corner_hz * np.pi / 3  # of the noise that this filter lets through
    noise = signal.sosfilt(_lowpass(corner_hz), rng.standard_normal(shape), axis=0)
    return noise * np.sqrt(GRID_HZ / 2 / bandwidth_hz)


def bumps(
    count: int, at_s: Array, peaks_mps2: Array, width_s: float, *, ring_hz: float = 0.0
) -> Array:
    """A displacement on the grid whose acceleration peaks briefly at each of these instants."""
    reach = round(6 * width_s * GRID_HZ)
    rows = np.round(at_s * GRID_HZ).astype(int)[:, None] + np.arange(-reach, reach + 1)
    since_s = rows / GRID_HZ - at_s[:, None]
    shape = np.exp(-0.5 * (since_s / width_s) ** 2) * np.cos(2 * np.pi * ring_hz * since_s)
    depths_m = peaks_mps2 / (width_s**-2 + (2 * np.pi * ring_hz) ** 2)
    inside = (rows >= 0) & (rows < count)
    return -np.bincount(rows[inside], (depths_m[:, None] * shape)[inside], count).astype(float)


@cache
def _lowpass(corner_hz: float) -> Array:
    return signal.butter(3, corner_hz, fs=GRID_HZ, output="sos")


def _turn(vectors: Array, axis: int, angle_rad: Array) -> None:
    """Turn the vectors about one axis, in place."""
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    first, second = vectors[..., (axis + 1) % 3], vectors[..., (axis + 2) % 3]
    first[:], second[:] = cos * first - sin * second, sin * first + cos * second
