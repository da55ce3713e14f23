"""The trunk's motion along the body's own axes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import unit
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.motion import Motion
from syncsuite.model import GRAVITY_MPS2, Array, Span

#: A trunk that bends by less than this on average only wobbles, to any side.
MIN_BEND_DEG = 1.5


@dataclass(frozen=True, eq=False)
class BodyMotion:
    """``acc`` (m/s^2, without gravity) and ``gyr`` (rad/s) along `BODY_AXES`, at `RATE_HZ`."""

    source: str
    time_s: Array
    acc: Array
    gyr: Array | None


def body_motion(motion: Motion, leans: Sequence[Span], source: str) -> BodyMotion:
    """The motion of a sensor in any mounting, given whole rises or sittings down as ``leans``.

    The axes turn with the person but stay level: V is the true vertical, ML is the level part of
    the axis about which the trunk bends, and AP is square to both. So gravity lies along V alone,
    where it is subtracted, and a lean does not read as an acceleration. Without a gyroscope only
    the slow part of a lean is known, and the rest of it stays in AP.
    """
    up = motion.up
    forward = unit(np.cross(_bending_axis(motion, leans), up))
    axes = np.stack([forward, np.cross(up, forward), up], axis=1)
    acc = np.einsum("nij,nj->ni", axes, motion.acc) - [0.0, 0.0, GRAVITY_MPS2]
    gyr = None if motion.gyr is None else np.einsum("nij,nj->ni", axes, motion.gyr)
    return BodyMotion(source, motion.time_s, acc, gyr)


def _bending_axis(motion: Motion, leans: Sequence[Span]) -> Array:
    """The body's left in the sensor's axes.

    In a transition the trunk is further forward than on the direct way from its first posture to
    its last. That holds for whoever starts or ends against the backrest, or turns meanwhile.
    """
    bends = [np.empty((0, 3))]
    for span_s in leans:
        up = motion.up[slice(*np.searchsorted(motion.time_s, span_s))]
        if len(up) and present(up).all():
            bends.append(np.cross(up, unit(np.linspace(up[0], up[-1], len(up)))))
    bend = np.concatenate(bends)
    if not np.linalg.norm(bend.sum(axis=0)) > len(bend) * np.sin(np.radians(MIN_BEND_DEG)):
        raise UnsupportedError("No lean of the trunk shows which way is forward.")
    return unit(bend.sum(axis=0))
