"""A stick figure that rises and sits, with every phase known exactly.

The trunk's lean is a raised cosine over each transition, so each of its two phases takes half.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from syncsuite.model import GRAVITY_MPS2, Recording, Signal

RATE_HZ = 200
#: How far each site is above the hips.
SITES_M = {"lower_back": 0.1, "chest": 0.4, "head": 0.7}


@dataclass
class Figure:
    """Each method adds a movement. ``truth`` lists them as (kind, start, end)."""

    rise_m: float = 0.4
    lean_deg: float = 40.0
    truth: list = field(default_factory=list)
    parts: list = field(default_factory=list)

    @property
    def now_s(self):
        return sum(map(len, self.parts)) / RATE_HZ

    def add(self, kind, duration_s, lift_m=0.0, lean_deg=0.0, bounce_m=0.0, turn_deg=0.0):
        """Columns: the hips' height, the lean, the heading and the travel."""
        done = np.arange(1, round(duration_s * RATE_HZ) + 1) / round(duration_s * RATE_HZ)
        late = np.clip((done - 0.25) / 0.75 if lift_m > 0 else done / 0.75, 0, 1)
        bump = np.sin(np.pi * done) ** 2
        steps = np.sin(np.pi * done * round(duration_s / 0.55)) ** 2 * np.minimum(5 * bump, 1)
        height_m = lift_m * ease(late) + bounce_m * (steps if kind == "walk" else bump**2)
        travel_m = 0.8 * duration_s * ease(done) if kind == "walk" else 0.7 * lift_m * ease(done)
        change = np.column_stack([height_m, lean_deg * bump, turn_deg * ease(done), travel_m])
        self.truth.append((kind, self.now_s, self.now_s + duration_s))
        self.parts.append(change + (self.parts[-1][-1] if self.parts else 0))
        return self

    def wait(self, duration_s):
        return self.add("wait", duration_s) if duration_s else self

    def rise(self, duration_s=1.2):
        return self.add("sit_to_stand", duration_s, self.rise_m, self.lean_deg)

    def sit(self, duration_s=1.4, turn_deg=0.0):
        return self.add("stand_to_sit", duration_s, -self.rise_m, self.lean_deg, 0.0, turn_deg)

    def rock(self, duration_s=1.5, lift_m=0.0):
        return self.add("failed_rise", duration_s, 0.0, self.lean_deg, lift_m)

    def walk(self, duration_s=4.0, turn_deg=0.0):
        return self.add("walk", duration_s, bounce_m=0.04, turn_deg=turn_deg)

    def stands(self, count, rise_s=1.2, standing_s=0.2, sit_s=1.4, seated_s=0.3):
        for _ in range(count):
            self.rise(rise_s).wait(standing_s).sit(sit_s).wait(seated_s)
        return self

    def spans(self, kind):
        return np.array([span for name, *span in self.truth if name == kind]).reshape(-1, 2)

    def point(self, offset_m):
        """The times, and the path and the turn of a point that is fixed to the trunk."""
        height_m, lean_deg, heading_deg, travel_m = np.vstack(self.parts).T
        turn = Rotation.from_euler("ZY", np.column_stack([heading_deg, lean_deg]), degrees=True)
        hips_m = np.column_stack([travel_m, 0 * travel_m, 0.5 + height_m])
        return np.arange(1, len(hips_m) + 1) / RATE_HZ, hips_m + turn.apply(offset_m), turn

    def worn(self, site="lower_back", *, seed=0, rate_hz=100, gyroscope=True, start_s=0.0):
        """A noisy and biased sensor in a random mounting, with uneven timestamps."""
        rng = np.random.default_rng(seed)
        time_s, path_m, turn = self.point([0.0, 0.0, SITES_M[site]])
        turn = turn * Rotation.random(rng=rng)
        force = np.gradient(np.gradient(path_m, time_s, axis=0), time_s, axis=0)
        acc = turn.inv().apply(force + np.array([0, 0, GRAVITY_MPS2]))
        gyr = np.pad((turn[:-2].inv() * turn[2:]).as_rotvec() * RATE_HZ / 2, ((1, 1), (0, 0)))
        at_s = np.arange(time_s[0], time_s[-1], 1 / rate_hz)
        at_s += rng.uniform(0, 0.2 / rate_hz, len(at_s))
        signals = []
        for kind, values, bias, noise in (("acc", acc, 0.08, 0.03), ("gyr", gyr, 0.005, 0.003)):
            read = np.column_stack([np.interp(at_s, time_s, axis) for axis in values.T])
            read += rng.normal(0, bias, 3) + rng.normal(0, noise, read.shape)
            signals.append(Signal(kind, kind, at_s + start_s, read))
        return Recording("figure", "test", tuple(signals[: 1 + gyroscope]))

    def markers(self, names=("LASI", "RASI", "SACR", "C7", "STRN", "T10")):
        offsets_m = {
            "LASI": [0.1, 0.12, 0.05],
            "RASI": [0.1, -0.12, 0.05],
            "SACR": [-0.1, 0.0, 0.08],
            "C7": [-0.07, 0.0, 0.55],
            "STRN": [0.1, 0.0, 0.35],
            "T10": [-0.1, 0.0, 0.3],
            "LFHD": [0.08, 0.05, 0.75],
        }
        signals = (Signal(name, "marker", *self.point(offsets_m[name])[:2]) for name in names)
        return Recording("figure", "test", tuple(signals))


def ease(done):
    """From 0 to 1 with the least jerk."""
    return done**3 * (10 - 15 * done + 6 * done**2)
