"""Freezing of gait: the feet stay where they are, while the knees and the body tremble."""

from typing import NamedTuple

import numpy as np

from syncsuite.model import Array
from syncsuite.simulation.curves import GRID_HZ, glide, wander
from syncsuite.simulation.script import Script

#: Each freeze trembles at a rate of its own, which wanders by a tenth.
TREMBLE_HZ = (3.5, 7.0)
#: The body's acceleration forwards, to the left and up. It waxes and wanes by a third.
TREMBLE_MPS2 = (1.2, 0.9, 1.8)
#: The heels rise in turn by twice this, about the balls of the feet.
HEEL_RAD = np.radians(1.0)
ONSET_S = 0.4


class Trembling(NamedTuple):
    """On the grid: the body's shift in its own axes, and the pitch of the left and right foot."""

    shift_m: Array
    heels_rad: Array


def tremble(script: Script, time_s: Array) -> Trembling:
    """All the freezes of the script."""
    rng, shift_m, heels_rad = script.rng, np.zeros((len(time_s), 3)), np.zeros((2, len(time_s)))
    for start_s, end_s in script.freezes_s:
        rows = (time_s > start_s) & (time_s < end_s)
        count, usual_hz = int(rows.sum()), rng.uniform(*TREMBLE_HZ)
        keys = [(start_s, 0), (start_s + ONSET_S, 1), (end_s - ONSET_S, 1), (end_s, 0)]
        size = glide(time_s[rows], keys) * np.exp(0.3 * wander(rng, count, 0.7))
        phase = 2 * np.pi * np.cumsum(usual_hz * np.exp(0.1 * wander(rng, count, 1.0))) / GRID_HZ
        waves = np.sin(phase[:, None] + rng.uniform(0, 2 * np.pi, 3))
        shift_m[rows] = size[:, None] * waves * TREMBLE_MPS2 / (2 * np.pi * usual_hz) ** 2
        heels_rad[:, rows] = HEEL_RAD * size * (1 + np.outer((1, -1), np.sin(phase)))
    return Trembling(shift_m, heels_rad)
