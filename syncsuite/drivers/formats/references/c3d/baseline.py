"""The frames that FORCE_PLATFORM:ZERO gives for a plate's baseline, if it is empty in them.

Most programs write 1 to 10 whoever stands there, and the format leaves it to the reader to make
sure that the plate is unloaded (c3d.org, FORCE_PLATFORM:ZERO).
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from syncsuite.drivers.formats.references.c3d.contents import Contents
from syncsuite.dsp.gaps import runs
from syncsuite.dsp.plates import LOADED_N, MIN_PEAK_N
from syncsuite.model import Array

#: A mean over this long takes out hum.
HUM_S = 0.05
#: An empty plate's load stays this near to its baseline, and the plate comes back to it.
LEVEL_N = 5.0
#: The mean of a few frames of a well zeroed plate is within these.
NOISE_N, NOISE_NM = 2.0, 1.0
#: The feet of a seated person put more than this share of the highest load on their plate.
SEATED_SHARE = 0.1
#: Somebody who stands on two plates puts more than this share on each.
STANDING_SHARE = 0.4
#: A footfall is over within this time, and the plate is then empty for this long at least.
MAX_STANCE_S, MIN_SWING_S = 1.5, 0.15


def empty_rows(c3d: Contents, load_n: Array) -> slice | None:
    """Of the analog samples. ``load_n`` is the plate's vertical force, with either sign."""
    rows = _named_rows(c3d)
    if rows is None or not np.isfinite(load_n[rows]).all():
        return None
    rate_hz = (len(load_n) - 1) / np.ptp(c3d.analog_time_s)
    baseline_n = load_n[rows].mean()
    size = int(np.clip(HUM_S * rate_hz, 1, len(load_n)))
    added_n = uniform_filter1d(np.nan_to_num(load_n - baseline_n), size)
    added_n *= np.sign(added_n[np.abs(added_n).argmax()])
    # A foot is arriving or leaving, or the plate bears less at some other time.
    if np.quantile(np.abs(added_n[rows]), 0.75) > LEVEL_N or np.quantile(added_n, 0.05) < -LOADED_N:
        return None
    if abs(baseline_n) < max(LOADED_N, SEATED_SHARE * added_n.max()):
        return rows
    light = abs(baseline_n) < STANDING_SHARE * added_n.max()
    return rows if light and _is_stepped_on(added_n, rate_hz) else None


def is_offset(force_n: Array, moment_nm: Array) -> bool:
    """Whether an empty plate's readings are more than noise, which there is no use subtracting."""
    mean_n, mean_nm = np.abs(force_n.mean(axis=0)), np.abs(moment_nm.mean(axis=0))
    return bool(mean_n.max() > NOISE_N or mean_nm.max() > NOISE_NM)


def _named_rows(c3d: Contents) -> slice | None:
    """0 to 0 names no frames, nor does Vicon's 1 to 0. A cropped trial may have lost them."""
    named = c3d.parameters.numbers("FORCE_PLATFORM", "ZERO")[:2]
    if len(named) < 2 or len(c3d.time_s) < 2 or not np.isfinite(named).all():
        return None
    frames = np.rint(c3d.time_s / (c3d.time_s[1] - c3d.time_s[0])) + 1
    inside = np.flatnonzero((frames >= named[0]) & (frames <= named[1]))
    samples = len(c3d.analog_time_s) // len(frames)
    return slice(inside[0] * samples, (inside[-1] + 1) * samples) if len(inside) else None


def _is_stepped_on(added_n: Array, rate_hz: float) -> bool:
    """Whether the first load is a footfall, after which the plate is at its baseline again."""
    swing = MIN_SWING_S * rate_hz
    levels = [run for run in runs(np.abs(added_n) < LEVEL_N) if run.stop - run.start > swing]
    onset = np.argmax(added_n > MIN_PEAK_N)
    return any(0 < level.start - onset < MAX_STANCE_S * rate_hz for level in levels)
