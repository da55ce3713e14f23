"""Sensors and markers on the one grid of times on which the checks compare them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from syncsuite.checks.trial import AlignedTrial
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import level_axes
from syncsuite.dsp.plates import pressure_of, vertical_n
from syncsuite.dsp.resample import grid, tidy
from syncsuite.dsp.rigid import virtual_imu
from syncsuite.model import Array, InputError, Recording, Signal, Suspect, markers_named

#: Enough for the swings of a stride. Impacts are of no use here.
RATE_HZ = 25.0
#: Every signal is smoothed alike, which keeps about 3 Hz.
SMOOTHING_S = 0.045
#: That is done on a grid this many times finer, and reaches this many rows to each side.
FINE, REACH = 4, 3
#: No line is drawn across a longer gap.
MAX_GAP_S = 0.15
#: Plates carry the person while they feel this share of the most that they usually do.
MIN_LOAD = 0.4

INERTIAL = (Suspect("acc"), Suspect("gyr"))


def middle_of(trial: AlignedTrial, length_s: float) -> Array:
    """The grid over at most this much of the reference, or of the sensors if it has nothing."""
    recordings = [trial.reference] if trial.reference.duration_s else trial.sensors.values()
    spans_s = (recording.span_s for recording in recordings)
    start_s, end_s = max(spans_s, key=lambda span: span[1] - span[0], default=(0.0, 0.0))
    spare_s = max(end_s - start_s - length_s, 0.0) / 2
    return grid((start_s + spare_s, end_s - spare_s), RATE_HZ) if end_s > start_s else np.empty(0)


def sampled(signal: Signal | None, time_s: Array) -> Array:
    """Smoothed, on a grid at `RATE_HZ`: shape (N, 3), with NaN in gaps and if there is none."""
    nothing = np.full((len(time_s), 3), np.nan)
    if signal is None or not len(time_s):
        return nothing
    part = signal.between(time_s[0] - MAX_GAP_S, time_s[-1] + MAX_GAP_S)
    part = part if part.valid.all() else part.take(part.valid)
    own_s, values = part.time_s, part.values
    if len(own_s) < 3 or not np.ptp(own_s):
        return nothing
    own_s, values = tidy(*_thinned(own_s, values))
    if len(own_s) < 3:
        return nothing
    fine_s = time_s[0] + np.arange(-FINE * REACH, FINE * (len(time_s) + REACH)) / (FINE * RATE_HZ)
    fine = np.column_stack([np.interp(fine_s, own_s, axis, np.nan, np.nan) for axis in values.T])
    following = np.searchsorted(own_s, fine_s).clip(1, len(own_s) - 1)
    fine[own_s[following] - own_s[following - 1] > MAX_GAP_S] = np.nan
    fine = gaussian_filter1d(fine, SMOOTHING_S * FINE * RATE_HZ, axis=0, radius=FINE * REACH)
    return fine[FINE * REACH : -FINE * REACH : FINE]


def _thinned(time_s: Array, values: Array) -> tuple[Array, Array]:
    """The means of blocks of samples, where they come as fast as a force plate's."""
    block = int((len(time_s) - 1) / np.ptp(time_s) / (FINE * RATE_HZ))
    if not 1 < block < len(time_s) / 3:
        return time_s, values
    table = np.c_[time_s - time_s[0], values][: len(time_s) // block * block]
    means = np.add.reduceat(table, np.arange(0, len(table), block)) / block
    whole = np.ptp(table[:, 0].reshape(-1, block), axis=1) < MAX_GAP_S
    return time_s[0] + means[whole, 0], means[whole, 1:]


def around(values: Array, sigma_s: float) -> Array:
    """The local mean of whatever is present, at each row that is."""
    known = present(values).reshape(-1, *[1] * (values.ndim - 1))
    total, weight = (
        gaussian_filter1d(v, sigma_s * RATE_HZ, axis=0, mode="constant", truncate=3)
        for v in (np.where(known, values, 0.0), known.astype(float))
    )
    return total / np.where(known, weight, np.nan)


def rate_of(values: Array) -> Array:
    """The derivative by time."""
    return np.gradient(values, 1 / RATE_HZ, axis=0)


def correlation(first: Array, second: Array) -> float:
    """Pearson's, of the rows that both have; 0 if either does not vary."""
    both = present(first) & present(second)
    if both.sum() < 2:
        return 0.0
    first, second = (v[both] - v[both].mean(axis=0) for v in (first, second))
    scale = np.sqrt(np.sum(first**2) * np.sum(second**2))
    return float(np.sum(first * second) / scale) if scale else 0.0


def heading_fit(own: Array, seen: Array) -> tuple[Array, float]:
    """The rotation that best lays the level vectors ``seen`` on ``own``, and how well."""
    angle = np.angle(np.nansum((own @ [1, 1j]) * (seen @ [1, -1j])))
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    return turn, correlation(own, seen @ turn.T)


def cluster_of(reference: Recording, names: Sequence[str]) -> tuple[Signal, ...]:
    """A device's markers, or none if the file lacks any of them."""
    try:
        return markers_named(reference, names)
    except InputError:
        return ()


def felt_by(markers: Sequence[Signal], up: Sequence[float], time_s: Array) -> Array | None:
    """What an IMU on these markers would read, (N, 6), if they make a rigid body."""
    if len(markers) < 3 or len(time_s) < 3:
        return None
    thinned = [replace(m, time_s=time_s, values=sampled(m, time_s)) for m in markers]
    if present(np.hstack([marker.values for marker in thinned])).sum() < RATE_HZ:
        thinned = [marker for marker in thinned if marker.valid.sum() >= RATE_HZ]
    acc, gyr = virtual_imu(thinned, up) if len(thinned) >= 3 else (None, None)
    if acc is None or gyr is None:
        return None
    spin = np.full_like(acc.values, np.nan)
    spin[1:-1] = (gyr.values[1:] + gyr.values[:-1]) / 2
    return np.hstack([acc.values, spin])


def pressure_m(reference: Recording, time_s: Array) -> Array:
    """The centre of pressure of all the plates in the lab's `level_axes`; NaN while unloaded."""
    sums = np.zeros((len(time_s), 3))
    forces = {pressure_of(reference, force): force for force in reference.all("force")}
    for cop in reference.all("cop"):
        force = forces.get(cop)
        push = vertical_n(force, reference) if force and len(force) == len(cop) else 1.0
        push = np.where(cop.valid, push, 0.0)[:, None]
        level_m = np.nan_to_num(cop.values) @ level_axes(np.array(reference.up)).T
        sums += sampled(replace(cop, values=np.hstack([level_m * push, push])), time_s)
    moment, load = sums[:, :2], sums[:, 2:]
    least = MIN_LOAD * np.quantile(np.nan_to_num(load), 0.9)
    return moment / np.where(load > max(least, 0.0), load, np.nan)
