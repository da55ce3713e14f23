"""Recordings from plain arrays, and real ones altered in a known way."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from syncsuite.dsp.resample import grid, resample
from syncsuite.features.signals.motion import motion_of
from syncsuite.model import GRAVITY_MPS2, Array, Kind, Recording, Signal

INERTIAL: tuple[Kind, ...] = ("acc", "gyr")


def imu(time_s: Array, acc: Array, gyr: Array | None = None, name: str = "imu") -> Recording:
    given = zip(INERTIAL, (acc, gyr), strict=True)
    signals = (Signal(kind, kind, time_s, values) for kind, values in given if values is not None)
    return Recording(name, "table", tuple(signals))


def imu_of_tables(name: str, acc: Array | None = None, gyr: Array | None = None) -> Recording:
    """Each sensor is a table of its own times and its three axes."""
    given = zip(INERTIAL, (acc, gyr), strict=True)
    signals = (Signal(kind, kind, t[:, 0], t[:, 1:4]) for kind, t in given if t is not None)
    return Recording(name, "table", tuple(signals))


def markers(name: str, time_s: Array, paths_m: Mapping[str, Array]) -> Recording:
    signals = (Signal(label, "marker", time_s, path_m) for label, path_m in paths_m.items())
    return Recording(name, "table", tuple(signals))


def only(recording: Recording, *kinds: Kind) -> Recording:
    """These kinds of signal, and none of the events or strides that the file states."""
    signals = tuple(signal for signal in recording.signals if signal.kind in kinds)
    return replace(recording, signals=signals, events=(), strides=())


def summed_force(recording: Recording) -> Recording:
    """What one plate under the whole floor would have felt."""
    forces = recording.all("force")
    total = replace(forces[0], values=np.sum([force.values for force in forces], axis=0))
    return only(replace(recording, signals=(total,)), "force")


def remounted(recording: Recording, seed: int, rate_hz: float | None = None) -> Recording:
    """The same movement from a sensor that is turned at random, and perhaps slower."""
    turn = Rotation.random(rng=np.random.default_rng(seed))
    signals = []
    for signal in only(recording, *INERTIAL).signals:
        if rate_hz:
            time_s = grid(signal.span_s, rate_hz)
            signal = replace(signal, time_s=time_s, values=resample(signal, time_s))
        signals.append(replace(signal, values=signal.values @ turn.as_matrix()))
    return replace(recording, signals=tuple(signals))


def slowed(recording: Recording, marks_s: Array, factor: float) -> tuple[Recording, Array]:
    """The same movement in ``factor`` times the time, which leaves gravity as it is."""
    motion = motion_of(recording)
    assert motion.gyr is not None
    gravity = GRAVITY_MPS2 * motion.up
    acc = gravity + (motion.acc - gravity) / factor**2
    time_s, marks_s = (factor * (each - motion.time_s[0]) for each in (motion.time_s, marks_s))
    return imu(time_s, acc, motion.gyr / factor, recording.file), marks_s


def held(recording: Recording, at_s: float, for_s: float, *, go_on: bool = False) -> Recording:
    """The recording with the sensor at rest from ``at_s``, and with the remainder after that."""

    def hold(signal: Signal) -> Signal:
        row = np.searchsorted(signal.time_s, at_s)
        added_s = signal.time_s[row - 1] + np.arange(1, for_s * signal.rate_hz) / signal.rate_hz
        rest = signal.between(at_s - 0.2, at_s).values.mean(axis=0)
        rest *= GRAVITY_MPS2 / np.linalg.norm(rest) if signal.kind == "acc" else 0
        rest = rest + np.random.default_rng(0).normal(0, 0.005, (len(added_s), 3))
        later = slice(row, None if go_on else row)
        time_s = np.r_[signal.time_s[:row], added_s, signal.time_s[later] + for_s]
        values = np.r_[signal.values[:row], rest, signal.values[later]]
        return replace(signal, time_s=time_s, values=values)

    return replace(recording, signals=tuple(map(hold, recording.signals)))


def with_rocking(
    recording: Recording, at_s: float, count: int, lean_deg: float = 35.0, each_s: float = 1.5
) -> Recording:
    """The recording with leans forwards and back put in, just before a rise."""
    acc, gyr = recording.signals
    row, rate_hz = np.searchsorted(acc.time_s, at_s), round(acc.rate_hz)
    axis = np.linalg.eigh(gyr.values.T @ gyr.values).eigenvectors[:, -1]
    axis *= np.sign(gyr.values[row : row + round(0.7 * rate_hz)].sum(axis=0) @ axis)
    time_s = np.arange(count * each_s * rate_hz) / rate_hz
    turns = np.outer(np.radians(lean_deg) * np.sin(np.pi * time_s / each_s) ** 2, axis)
    gravity = Rotation.from_rotvec(-turns).apply(acc.values[row - 5 : row + 5].mean(axis=0))
    felt = np.insert(acc.values, row, gravity, axis=0)
    spin = np.insert(gyr.values, row, np.gradient(turns, time_s, axis=0), axis=0)
    return imu(np.arange(len(felt)) / rate_hz, felt, spin)
