"""The loads on force plates."""

import numpy as np

from syncsuite.dsp.resample import resample
from syncsuite.model import Array, Recording, Signal

#: A load that peaks below this is noise or a brush; a toddler weighs more.
MIN_PEAK_N = 100.0


def vertical_n(force: Signal, recording: Recording) -> Array:
    """The upward part of a plate's force. The axes that are not upward may be missing."""
    up = np.array(recording.up)
    return force.values[:, up != 0] @ up[up != 0]


def pressure_of(recording: Recording, force: Signal) -> Signal | None:
    """The centre of pressure of the plate that measured ``force``."""
    return next((cop for cop in recording.all("cop") if cop.sensor == force.sensor), None)


def total_load_n(recording: Recording, time_s: Array) -> Array:
    """The upward force on all plates together."""
    forces = (force for force in recording.all("force") if len(force) > 1)
    loads = (Signal("", "analog", f.time_s, vertical_n(f, recording)[:, None]) for f in forces)
    return sum((resample(load, time_s)[:, 0] for load in loads), np.zeros(len(time_s)))
