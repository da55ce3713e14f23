"""What a sensor's own signals say of the segment that carries it through a walk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from syncsuite.checks.sensors.signals import RATE_HZ, around, correlation, rate_of, sampled
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import unit
from syncsuite.model import GRAVITY_MPS2, Array, Mask, Recording

#: Smoothing this wide averages out a stride and keeps the posture.
POSTURE_S = 0.7
#: Steps shake any part of the body by more than this (RMS of the acceleration's size).
STEPPING_MPS2 = 0.2
#: The steps that shake it by less than this share of the liveliest are those of starts and stops.
STEPPING_SHARE = 0.35
STEP_S = 0.5
#: Beyond this factor of gravity, on average, the unit is wrong or gravity was taken out.
MAX_G = 2.2
#: While the posture changes faster than this, the person rises, sits or handles the sensor.
MAX_LEANING_DEG_S = 10.0
#: Less walking than this tells nothing.
MIN_WALKING_S = 2.0
#: Even a slow stride is over within this.
STRIDE_S = 1.8
#: A foot lies flat for longer than this smoothing, and a leg that only reverses does not.
REST_S = 0.06
#: With less of a bounce (RMS) the person shuffles, and does not vault over each leg.
MIN_BOUNCE_MPS2 = 0.35
#: This smoothing keeps the steps, and not the trembling of a freeze.
BOUNCE_S = 0.05
#: Beyond this, a swing rather shows that the gyroscope's unit is wrong.
MAX_SWING_DEG = 130.0


@dataclass(frozen=True, eq=False)
class Walking:
    """One sensor's ``acc`` and ``gyr`` on the grid. A sensor without a gyroscope has NaN."""

    acc: Array
    gyr: Array

    @classmethod
    def of(cls, recording: Recording, time_s: Array) -> "Walking":
        return cls(sampled(recording.first("acc"), time_s), sampled(recording.first("gyr"), time_s))

    @cached_property
    def up(self) -> Array:
        """The posture's upward direction at each row."""
        return unit(around(self.acc, POSTURE_S))

    @cached_property
    def steps(self) -> Mask:
        """The rows in which the person takes steps."""
        size = np.linalg.norm(self.acc, axis=1)
        shaking = np.nan_to_num(np.sqrt(around((size - around(size, STEP_S)) ** 2, STEP_S)))
        least = max(STEPPING_MPS2, STEPPING_SHARE * np.quantile(shaking, 0.9))
        leaning = np.degrees(np.linalg.norm(rate_of(around(self.up, POSTURE_S)), axis=1))
        steps = minimum_filter1d(shaking > least, round(2 * STEP_S * RATE_HZ))
        steps &= minimum_filter1d(leaning < MAX_LEANING_DEG_S, round(2 * STEP_S * RATE_HZ))
        steps &= np.abs(np.log(around(size, STRIDE_S) / GRAVITY_MPS2 + 1e-9)) < np.log(MAX_G)
        return steps & (steps.sum() >= MIN_WALKING_S * RATE_HZ)

    @cached_property
    def turning(self) -> Mask:
        """Those of the `steps` that the gyroscope recorded."""
        rows = self.steps & present(self.gyr) & self.gyr.any(axis=1)
        return rows & (rows.sum() >= MIN_WALKING_S * RATE_HZ)

    @cached_property
    def pitching(self) -> Array:
        """The angular velocity about the level axis that has most, positive the quicker way.

        That is how a thigh or a shank swings forwards.
        """
        if not self.turning.any():
            return np.full(len(self.acc), np.nan)
        level = self.gyr - self.up * np.sum(self.gyr * self.up, axis=1, keepdims=True)
        axis = np.linalg.eigh(np.cov(level[self.turning].T)).eigenvectors[:, -1]
        rate = level @ axis - np.mean(level[self.turning] @ axis)
        return rate * np.sign(np.sum(rate[self.turning] ** 3))

    @cached_property
    def haste(self) -> float:
        """The skewness of `pitching`: how plainly one way is the quicker."""
        rate = self.pitching[self.turning]
        return float(np.mean(rate**3) / rate.std() ** 3) if len(rate) and rate.std() else 0.0

    @cached_property
    def swings_deg(self) -> tuple[float, float]:
        """The quartiles of the angle through which it tilts to and fro in a stride."""
        if not self.turning.any():
            return np.nan, np.nan
        angle = np.cumsum(np.nan_to_num(self.pitching)) / RATE_HZ
        angle -= around(angle, POSTURE_S)
        width = round(STRIDE_S * RATE_HZ)
        ranges = maximum_filter1d(angle, width) - minimum_filter1d(angle, width)
        small, large = np.degrees(np.quantile(ranges[self.turning], [0.25, 0.75]))
        return (small, large) if large < MAX_SWING_DEG else (np.nan, np.nan)

    @cached_property
    def slowest(self) -> float:
        """Its angular speed at the stillest moment of a usual stride, as a share of the mean."""
        if not self.turning.any():
            return np.nan
        speed = around(np.linalg.norm(self.gyr, axis=1), REST_S)
        least = minimum_filter1d(np.nan_to_num(speed, nan=np.inf), round(STRIDE_S * RATE_HZ))
        return float(np.median(least[self.turning]) / speed[self.turning].mean())

    @cached_property
    def hinging(self) -> float:
        """The share of its rotation that is `pitching`. A leg's joints are nearly hinges."""
        if not self.turning.any():
            return np.nan
        return float(self.pitching[self.turning].var() / self.gyr[self.turning].var(axis=0).sum())

    @cached_property
    def surge_mps2(self) -> float:
        """The RMS of what it reads across the posture's vertical."""
        if not self.steps.any():
            return np.nan
        upward = np.sum(self.acc * self.up, axis=1)
        level = (self.acc - upward[:, None] * self.up)[self.steps]
        return float(np.sqrt(level.var(axis=0).sum()))

    @cached_property
    def pushed(self) -> Array:
        """The acceleration of each stride, without gravity. A gyroscope follows its tilt."""
        tilt = np.cumsum(np.nan_to_num(np.cross(self.up, self.gyr)), axis=0) / RATE_HZ
        pushed = self.acc - GRAVITY_MPS2 * tilt
        for _ in range(2):  # the second takes out what the gyroscope's drift left
            pushed = pushed - around(pushed, POSTURE_S)
        return pushed

    @cached_property
    def forward(self) -> tuple[Array, float]:
        """Which way a sensor on the trunk travels, and the correlation that this rests on.

        The body vaults over each leg, and is slowest at the top. So it accelerates forwards while
        its upward acceleration grows.
        """
        if not self.steps.any():
            return np.full(3, np.nan), 0.0
        acc = around(self.acc - around(self.acc, POSTURE_S / 2), BOUNCE_S)
        upward = np.sum(acc * self.up, axis=1)
        level, growth = (acc - upward[:, None] * self.up)[self.steps], rate_of(upward)[self.steps]
        forward = unit(np.nansum(level * growth[:, None], axis=0))
        vaults = around(upward, BOUNCE_S)[self.steps].std() > MIN_BOUNCE_MPS2
        return forward, correlation(level @ forward, growth) if vaults else 0.0
