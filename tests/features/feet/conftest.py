"""A simulated foot whose contacts, lengths and pitch are known exactly."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

from syncsuite.dsp.smoothing import smooth
from syncsuite.model import GRAVITY_MPS2, Recording, Signal

FINE_HZ = 1000
#: In the foot's axes (forward, left, up) from the middle of the sole. The markers are not level.
SENSOR_M, HEEL_M, TOE_M = (0.04, 0.02, 0.06), (-0.12, 0.0, 0.03), (0.12, 0.0, 0.05)


@dataclass(frozen=True)
class Foot:
    sensor: Recording
    markers: Recording
    contacts_s: np.ndarray


def _eased(share):
    share = np.clip(share, 0, 1)
    return share - np.sin(2 * np.pi * share) / (2 * np.pi)


@pytest.fixture
def foot():
    """Make a foot that stands, swings once for each of ``lengths_m``, and stands again.

    Its toes are highest, at ``pitch_deg``, at each contact. ``turn_deg`` and ``rise_m`` are of
    each swing. The ground moves backwards at ``belt_mps``.
    """

    def make(
        lengths_m=(1.3,) * 8,
        *,
        side="left",
        stride_s=1.1,
        pitch_deg=20.0,
        turn_deg=0.0,
        rise_m=0.0,
        belt_mps=0.0,
        rate_hz=100,
        swing_share=0.45,
    ):
        starts_s = 2 + stride_s * (np.arange(len(lengths_m)) + (side == "right") / 2)
        time_s = np.arange(0, 4 + stride_s * (len(lengths_m) + 1), 1 / FINE_HZ)
        roll = CubicHermiteSpline([-0.3, 0.15, 0.85, 1.1], [0, -2.5, 1, 0], np.zeros(4))
        place_m = np.outer(time_s, [-belt_mps, 0.0, 0.0])
        yaw_deg, toes_up_deg = np.zeros((2, len(time_s)))
        for count, (start_s, length_m) in enumerate(zip(starts_s, lengths_m, strict=True)):
            share = (time_s - start_s) / (swing_share * stride_s)
            heading = np.radians(turn_deg * (count + 0.5))
            way_m = [length_m * np.cos(heading), length_m * np.sin(heading), rise_m]
            place_m += np.outer(_eased(share), way_m)
            place_m[:, 2] += 0.05 * abs(length_m) * np.sin(np.pi * np.clip(share, 0, 1)) ** 4
            yaw_deg += turn_deg * _eased(share)
            toes_up_deg += pitch_deg * roll(np.clip(share, -0.3, 1.1))
        pose = Rotation.from_euler("ZY", np.column_stack([yaw_deg, -toes_up_deg]), degrees=True)

        rng = np.random.default_rng(len(side))
        sensor = pose * Rotation.random(rng=rng)
        velocity = np.gradient(place_m + pose.apply(SENSOR_M), time_s, axis=0)
        acc = np.gradient(velocity, time_s, axis=0) + np.array([0, 0, GRAVITY_MPS2])
        gyr = np.zeros(acc.shape)
        gyr[1:-1] = (sensor[:-2].inv() * sensor[2:]).as_rotvec() * FINE_HZ / 2
        acc = sensor.apply(acc, inverse=True) + rng.normal(0.03, 0.03, acc.shape)
        gyr += rng.normal(0.004, 0.005, gyr.shape)
        acc, gyr = (smooth(x, FINE_HZ, 0.3 / rate_hz) for x in (acc, gyr))  # against aliasing
        signals = (Signal("acc", "acc", time_s, acc), Signal("gyr", "gyr", time_s, gyr))
        markers = (
            Signal(side[0].upper() + name, "marker", time_s, place_m + pose.apply(offset_m))
            for name, offset_m in (("HEE", HEEL_M), ("TOE", TOE_M))
        )
        rows = slice(None, None, FINE_HZ // rate_hz)
        return Foot(
            Recording(side, "table", tuple(signal.take(rows) for signal in signals)),
            Recording("lab", "table", tuple(marker.take(rows) for marker in markers)),
            starts_s + 0.85 * swing_share * stride_s,
        )

    return make
