"""What every system's record of standing is reduced to: a path in the level plane."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from syncsuite.dsp.filters import lowpass
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import angle_deg, level_axes, unit
from syncsuite.dsp.resample import grid, resample
from syncsuite.dsp.smoothing import smooth
from syncsuite.features import markers, pendulum, plates
from syncsuite.features.motion import MIN_DURATION_S, RATE_HZ, Motion, motion_of
from syncsuite.features.results import UnsupportedError
from syncsuite.features.staging import Staging
from syncsuite.features.trunk import SOURCE, trunk_gait
from syncsuite.model import Array, Recording, Signal, Site, Span

SwayFrom = Literal["markers", "force_plate"]

#: The body's sway lies below this. Markers and sensors share it, so that their paths compare.
BODY_CORNER_HZ = 2.5
#: Smoothing that takes out noise and a vibration motor, and keeps a step or a knock.
JOLT_SMOOTHING_S = 0.05
#: Standing, even on one leg, changes the upward push by less than this share of the weight.
MAX_JOLT_SHARE = 0.2
#: A trunk that leans further than this from its mean is bending, or the sensor is in a hand.
MAX_LEAN_DEG = 25.0
#: A point that strays further than this from its mean has left the feet's support.
MAX_REACH_M = 0.2
#: The pelvis bobs at 0.04 m/s RMS or more in slow walking, and at about 0.002 in standing.
MAX_BOB_MPS = 0.025
#: Nobody stands this still (RMS). A sensor on a table or a plate with a dead load does.
MIN_SWAY_M = 0.0005
#: A plate that carries less than this has no usable centre of pressure.
MIN_LOAD_N = 50.0
#: A path with less than this share of its samples is too broken to stand for the test.
MIN_PRESENT = 0.9
#: The pendulum gives no path beside a gap or an end. It must still give this share of it.
MIN_SETTLED = 0.5


class NotStandingError(UnsupportedError):
    """The evidence shows something else, so no other evidence can make the test valid."""

    def __init__(self, sign: str) -> None:
        super().__init__(f"This is not quiet standing: {sign}")


@dataclass(frozen=True, eq=False)
class Sway:
    """``path_m`` is (N, 2) at `RATE_HZ` in any level axes, and NaN in gaps.

    ``no_scale`` gives the reason where the path's shape is known but its size is not.
    """

    source: str
    time_s: Array
    path_m: Array
    no_scale: str = ""

    @property
    def span_s(self) -> Span:
        return float(self.time_s[0]), float(self.time_s[-1])

    @property
    def centred_m(self) -> Array:
        """The points that are present, about their mean."""
        points_m = self.path_m[present(self.path_m)]
        return points_m - points_m.mean(axis=0)


def worn_sway(site: Site, recording: Recording, height_m: float | None, staging: Staging) -> Sway:
    """The sway of a sensor on the trunk, ``height_m`` above the floor if that is known."""
    # Whether this is standing at all does not depend on the height, so that is judged first.
    sway = _trunk_sway(motion_of(recording), height_m or pendulum.USUAL_HEIGHT_M)
    return sway if height_m else replace(sway, no_scale=pendulum.NO_HEIGHT)


def _trunk_sway(motion: Motion, height_m: float) -> Sway:
    """The path of a sensor on the trunk, ``height_m`` above the floor."""
    _require_present(motion.acc)
    acc = smooth(motion.acc, RATE_HZ, JOLT_SMOOTHING_S)
    up = unit(np.nanmean(acc, axis=0))
    if trunk_gait(motion, None).contacts:
        raise NotStandingError("the person takes steps.")
    if _jolts(acc @ up) or np.nanmax(angle_deg(unit(acc), up)) > MAX_LEAN_DEG:
        raise NotStandingError("the person moves about or the sensor is handled.")
    path_m = pendulum.displacement_m(motion.acc @ level_axes(up).T, RATE_HZ, height_m)
    if present(path_m).mean() < MIN_SETTLED:
        raise UnsupportedError("The recording is too short or too often broken to give a path.")
    path_m = lowpass(path_m, RATE_HZ, BODY_CORNER_HZ)
    return _checked(Sway(f"{SOURCE}, inverted pendulum", motion.time_s, path_m))


def marker_sway(pelvis: markers.Track) -> Sway:
    """The path of the markers on the pelvis or the lower back."""
    _require_present(pelvis.level_m)
    bob_mps = smooth(pelvis.height_m, RATE_HZ, JOLT_SMOOTHING_S, derivative=1)
    if np.sqrt(np.nanmean(bob_mps**2)) > MAX_BOB_MPS:
        raise NotStandingError("the pelvis rises and falls.")
    path_m = lowpass(pelvis.level_m, RATE_HZ, BODY_CORNER_HZ)
    return _checked(Sway("pelvis markers", pelvis.time_s, path_m))


def pressure_sway(recording: Recording, staging: Staging) -> Sway:
    """The centre of pressure of all the plates that the person stands on."""
    time_s = grid(recording.all("cop")[0].span_s, RATE_HZ)
    axes = level_axes(np.array(recording.up))
    loads_n, paths_m = [], []
    for force in recording.all("force"):
        if (pressure := plates.pressure_of(recording, force)) is None:
            continue
        vertical = plates.vertical_n(force, recording)[:, None]
        load_n = resample(Signal(force.name, "analog", force.time_s, vertical), time_s)
        path_m = resample(pressure, time_s) @ axes.T
        if (load_n > MIN_LOAD_N).any() and not _is_dead(path_m):
            loads_n.append(np.where(load_n < MIN_LOAD_N / 2, 0.0, load_n))
            paths_m.append(np.where(loads_n[-1] == 0, 0.0, path_m))
    if not loads_n:
        raise UnsupportedError("Nobody stands on the force plates.")
    total_n = np.sum(loads_n, axis=0)
    _require_present(total_n)
    if (total_n == 0).any() or _jolts(smooth(total_n[:, 0], RATE_HZ, JOLT_SMOOTHING_S)):
        raise NotStandingError("the load on the plates changes, as in a step.")
    path_m = np.sum(np.multiply(loads_n, paths_m), axis=0) / total_n
    _require_present(path_m)
    if staging.cop_lowpass_hz:
        path_m = lowpass(path_m, RATE_HZ, staging.cop_lowpass_hz)
    return _checked(Sway("centre of pressure", time_s, path_m))


def _jolts(push: Array) -> bool:
    usual = np.nanmedian(push)
    return bool(np.nanmax(np.abs(push - usual)) > MAX_JOLT_SHARE * usual)


def _is_dead(path_m: Array) -> bool:
    path_m = lowpass(path_m, RATE_HZ, BODY_CORNER_HZ)
    points_m = path_m[present(path_m)]
    return not len(points_m) or bool(np.linalg.norm(points_m.std(axis=0)) < MIN_SWAY_M)


def _require_present(values: Array) -> None:
    if len(values) < MIN_DURATION_S * RATE_HZ:
        raise UnsupportedError(f"The recording lasts only {len(values) / RATE_HZ:.1f} s.")
    if (share := present(values).mean()) < MIN_PRESENT:
        raise UnsupportedError(f"{1 - share:.0%} of the samples are missing.")


def _checked(sway: Sway) -> Sway:
    if np.linalg.norm(sway.centred_m, axis=1).max() > MAX_REACH_M:
        raise NotStandingError("the person moves away from the spot.")
    if _is_dead(sway.path_m):
        raise UnsupportedError("Nothing sways: the sensor or the markers were not being worn.")
    return sway
