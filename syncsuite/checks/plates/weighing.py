"""The person on the plates as on scales: at rest, in a walk, and in single steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from syncsuite.checks.plates.loads import MAX_STANCE_S, RATE_HZ, Loads, length_s, spread
from syncsuite.checks.posture import MAX_DIP_M
from syncsuite.dsp.gaps import runs
from syncsuite.dsp.plates import LOADED_N, MIN_PEAK_N
from syncsuite.dsp.smoothing import smooth
from syncsuite.model import GRAVITY_MPS2, Array

#: At rest the plates' sum, smoothed like this, stays within this range for this long. It does not
#: with a foot on the floor or a hand on a rail, because sway then shifts weight off the plates.
REST_SMOOTHING_S, REST_N, REST_S = 0.2, 4.0, 2.0
#: The sum, smoothed over a step, stays within this share of the weight unless the person steps off.
STEP_S, ON_PLATES_SHARE = 0.5, 0.25
#: A walk this long has whole strides enough, and either this many footfalls or this long a way.
MIN_WALK_S, MIN_FOOTFALLS, MIN_WAY_M = 4.0, 4, 1.0
#: Smoothing under which the pelvis accelerates as the centre of mass does.
BODY_S = 0.06
#: Only one foot is down in the middle of a stance, from this share of it to the same before its end.
DOUBLE_SUPPORT_SHARE = 0.28
#: There, the weight that a plate gives varies by less than this share unless the foot is on its edge.
MAX_STEP_SPREAD = 0.3

#: Without markers, a step is "rough": its load includes the body's acceleration.
Way = Literal["rest", "walk", "step", "rough step"]


@dataclass(frozen=True)
class Weighing:
    """What each loaded plate bore of the person, while together they bore all."""

    way: Way
    file: str
    shares_n: dict[str, float]

    @property
    def total_n(self) -> float:
        return sum(self.shares_n.values())


def weighings_of(trials: Sequence[Loads]) -> list[Weighing]:
    """Each is net of the zeros that its own trial shows."""
    found = []
    for loads in trials:
        net_n = np.array([n - loads.zero_n.get(plate, 0.0) for plate, n in loads.read_n.items()])
        for way, shares_n in (*_rests(loads, net_n), *_walks(loads, net_n), *_steps(loads, net_n)):
            shares = zip(loads.read_n, shares_n.tolist(), strict=True)
            loaded_n = {plate: share_n for plate, share_n in shares if share_n > LOADED_N}
            if sum(loaded_n.values()) > MIN_PEAK_N:
                found.append(Weighing(way, loads.recording.name, loaded_n))
    return found


def _rests(loads: Loads, net_n: Array) -> Iterator[tuple[Way, Array]]:
    """The longest. A seat may be off the plates, unless their sum holds all through the trial."""
    total_n = net_n.sum(axis=0)
    still = spread(smooth(total_n, RATE_HZ, REST_SMOOTHING_S), REST_S) < REST_N
    still &= total_n > MIN_PEAK_N
    if not still.any():
        return
    slow_n = smooth(total_n, RATE_HZ, STEP_S)
    if not np.nanmax(slow_n) - np.nanmin(slow_n) < 2 * ON_PLATES_SHARE * np.nanmedian(slow_n):
        still &= np.isfinite(loads.pelvis_height_m) & ~loads.seated
    rest = max(runs(still), key=length_s, default=None)
    if rest and length_s(rest) > REST_S / 2:
        yield "rest", net_n[:, rest].mean(axis=1)


def _walks(loads: Loads, net_n: Array) -> Iterator[tuple[Way, Array]]:
    """Over many strides the body's acceleration comes to nothing. A taper hides the broken ones."""
    total_n = net_n.sum(axis=0)
    if not (loaded := total_n > MIN_PEAK_N).any():
        return
    carried = loaded & (total_n > ON_PLATES_SHARE * np.median(total_n[loaded])) & ~loads.seated
    for run in runs(carried):
        if length_s(run) < MIN_WALK_S:
            continue
        footfalls = [len(runs(load_n[run] < LOADED_N)) for load_n in net_n]
        way_m = np.fmax.reduce(loads.pelvis_m[run]) - np.fmin.reduce(loads.pelvis_m[run])
        if sum(n >= MIN_FOOTFALLS for n in footfalls) > 1 or np.linalg.norm(way_m) > MIN_WAY_M:
            taper = np.hanning(run.stop - run.start)
            yield "walk", np.average(net_n[:, run], axis=1, weights=taper)


def _steps(loads: Loads, net_n: Array) -> Iterator[tuple[Way, Array]]:
    """On one foot, a plate bears mass x (g + acceleration), however unevenly the person walks."""
    height_m = loads.pelvis_height_m
    in_g = 1 + smooth(height_m, RATE_HZ, BODY_S, derivative=2) / GRAVITY_MPS2
    for index, load_n in enumerate(net_n):
        alone = (np.delete(net_n, index, axis=0) < 2 * LOADED_N).all(axis=0)
        body_n, own = smooth(load_n, RATE_HZ, BODY_S), np.eye(len(net_n))[index]
        for stance in runs(load_n > LOADED_N):
            edge = round(DOUBLE_SUPPORT_SHARE * (stance.stop - stance.start))
            middle = slice(stance.start + edge, stance.stop - edge)
            whole = stance.start > 0 and stance.stop < len(load_n)
            if not (whole and edge > 2 and length_s(stance) < MAX_STANCE_S and alone[middle].all()):
                continue
            if np.isnan(height_m).all():
                yield "rough step", own * load_n[middle].mean()
            elif np.ptp(height_m[middle]) < MAX_DIP_M and (in_g[middle] > 0).all():
                weight_n = body_n[middle].mean() / in_g[middle].mean()
                steady = np.ptp(body_n[middle] / in_g[middle]) < MAX_STEP_SPREAD * weight_n
                if steady and not loads.seated[middle].any():
                    yield "step", own * weight_n
