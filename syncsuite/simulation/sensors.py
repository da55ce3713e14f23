"""How a phone or an IMU samples its motion, and the clock that it stamps the samples with."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from syncsuite.model import PPM, Array, Clock, Mask, Recording, Signal, Span
from syncsuite.simulation.curves import Segment


@dataclass(frozen=True)
class Hardware:
    """A kind of device. Errors are standard deviations; ``rate_error`` is the largest share."""

    format: str
    rate_hz: float
    rate_error: float
    jitter_s: float
    drops_per_s: float
    acc_noise_mps2: float
    acc_bias_mps2: float
    gyr_noise_rad_s: float
    gyr_bias_rad_s: float


PHONE = Hardware("table", 50.0, 0.01, 0.0005, 0.02, 0.01, 0.04, 0.002, 0.004)
#: A logger counts its samples instead of stamping them, so only its crystal can be wrong.
PHYSILOG = Hardware("physilog", 128.0, 0.0, 0.0, 0.0, 0.02, 0.03, 0.002, 0.004)

#: A phone that drops samples drops up to this many together.
LONGEST_DROP = 3
#: A belt holds a phone upright and flat against the body to within this.
MAX_ASKEW_DEG = 5.0

#: An upright phone's x, y and z as columns, forward, to the left and up, by its forward axis.
_UPRIGHT = {"z": [[0, 0, 1], [1, 0, 0], [0, 1, 0]], "-z": [[0, 0, -1], [-1, 0, 0], [0, 1, 0]]}


def sample(
    name: str,
    hardware: Hardware,
    motion: Segment,
    span_s: Span,
    clock: Clock,
    rng: np.random.Generator,
    shake: Callable[[Array], Array] | None = None,
    forward_axis: str | None = None,
) -> Recording:
    """Record the motion through the span. ``clock`` reads the device's time on the grid's.

    ``shake`` gives any acceleration that is too quick for the grid. Nothing filters it, so it
    is aliased. The device is turned at random, unless a belt holds it with this ``forward_axis``.
    """
    period_s = 1 / (hardware.rate_hz * (1 + hardware.rate_error * rng.uniform(-1, 1)))
    since_s = np.arange(1, (span_s[1] - span_s[0]) / period_s) * period_s
    since_s = since_s[_kept(len(since_s), hardware, rng)]
    time_s = span_s[0] + since_s * (1 + (clock.drift_ppm or 0.0) * PPM)
    stamps_s = clock.inverse().apply(span_s[0]) + since_s
    stamps_s += rng.normal(0, hardware.jitter_s, len(since_s))

    force, spin = motion.inertial(time_s)
    mounting = _mounting(forward_axis, rng)
    acc_error = _error(force, hardware.acc_bias_mps2, hardware.acc_noise_mps2, rng)
    gyr_error = _error(spin, hardware.gyr_bias_rad_s, hardware.gyr_noise_rad_s, rng)
    if shake:
        force += shake(time_s)
    signals = (
        Signal("acc", "acc", stamps_s, force @ mounting + acc_error),
        Signal("gyr", "gyr", stamps_s, spin @ mounting + gyr_error),
    )
    return Recording(f"{name}.csv", hardware.format, signals)


def set_clock(recording: Recording, at_s: float, jump_s: float) -> Recording:
    """The recording of a device whose clock jumped when it read ``at_s``."""
    signals = (replace(s, time_s=s.time_s + jump_s * (s.time_s >= at_s)) for s in recording.signals)
    return replace(recording, signals=tuple(signals))


def _mounting(forward_axis: str | None, rng: np.random.Generator) -> Array:
    turn = Rotation.random(rng=rng)
    if forward_axis is not None:
        askew = Rotation.from_rotvec(turn.as_rotvec() * MAX_ASKEW_DEG / 180)
        turn = askew * Rotation.from_matrix(_UPRIGHT[forward_axis])
    return turn.as_matrix()


def _kept(count: int, hardware: Hardware, rng: np.random.Generator) -> Mask:
    kept = np.ones(count, dtype=bool)
    drops = rng.poisson(hardware.drops_per_s * count / hardware.rate_hz)
    for first in rng.integers(count, size=drops):
        kept[first : first + rng.integers(LONGEST_DROP) + 1] = False
    return kept


def _error(like: Array, bias: float, noise: float, rng: np.random.Generator) -> Array:
    return rng.normal(0, bias, 3) + noise * rng.standard_normal(like.shape)
