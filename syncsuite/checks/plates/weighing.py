"""The person on the plates as on scales: at rest, in a walk, and in single steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial
from scipy.ndimage import binary_erosion

from syncsuite.checks.plates.loads import MAX_STANCE_S, MAX_ZERO_N, RATE_HZ, Loads, length_s, spread
from syncsuite.checks.posture import MAX_DIP_M
from syncsuite.dsp.gaps import runs
from syncsuite.dsp.plates import LOADED_N, MIN_PEAK_N
from syncsuite.dsp.smoothing import smooth
from syncsuite.model import GRAVITY_MPS2, Array

#: At rest the plates' sum, smoothed like this, stays within this range for this long. It does not
#: with a foot on the floor or a hand on a rail, because sway then shifts weight off the plates.
REST_SMOOTHING_S, REST_N, REST_S = 0.2, 4.0, 2.0
#: The quickest drift that is told from the person's own movement, in newtons a second.
MAX_DRIFT_NPS = 10.0
#: A drift is fitted to this share of the quiet moments. The rest may hold a slow movement.
CALM_SHARE = 0.8
#: The sum, smoothed over a step, varies by less than this share while the plates bear the person.
STEP_S, MAX_SWING_SHARE = 0.5, 0.3
#: In a walk it never falls to this share of the weight unless the person steps off.
OFF_PLATES_SHARE = 0.25
#: A walk this long has whole strides enough, and either this many footfalls or this long a way.
MIN_WALK_S, MIN_FOOTFALLS, MIN_WAY_M = 4.0, 4, 1.0
#: Smoothing under which the pelvis accelerates as the centre of mass does: in a walk, and in a
#: single step, which leaves room for less.
WALK_SMOOTHING_S, STEP_SMOOTHING_S = 0.15, 0.06
#: A walk tells a plate's gain if the plate's load varies by this share of the weight.
MIN_VARIATION = 0.2
#: Both feet are down for up to this share of a stance, at each end.
DOUBLE_SUPPORT_SHARE = 0.28
#: In between, the weight varies by less than this share unless the foot is on the plate's edge.
MAX_STEP_SPREAD = 0.3

#: A "fit" is what one plate would read under the whole person, going by a walk on several.
#: Without markers it is "rough": the body is taken to rise and fall alike on both legs.
Way = Literal["rest", "walk", "fit", "rough fit", "step"]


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
    """Each is net of the zeros that its own trial shows. A drift at rest spoils a whole trial."""
    found = []
    for loads in trials:
        if drift_at_rest_n(loads):
            continue
        for way, shares_n in (*_rests(loads), *_walks(loads), *_steps(loads)):
            shares = zip(loads.read_n, shares_n.tolist(), strict=True)
            loaded_n = {plate: share_n for plate, share_n in shares if share_n > LOADED_N}
            if sum(loaded_n.values()) > MIN_PEAK_N:
                found.append(Weighing(way, loads.recording.name, loaded_n))
    return found


def trusted(weighings: Sequence[Weighing], trials: Sequence[Loads]) -> list[Weighing]:
    """Without those on a plate whose zero is hidden in their trial, and is off in another."""
    zeros_n = {(t.recording.name, plate): n for t in trials for plate, n in t.zero_n.items()}
    off = {plate for (_, plate), zero_n in zeros_n.items() if np.abs(zero_n).max() > MAX_ZERO_N}
    return [w for w in weighings if all((w.file, p) in zeros_n for p in off & w.shares_n.keys())]


def drift_at_rest_n(loads: Loads) -> tuple[float, float] | None:
    """The first and last weight, if it drifts. Leaning on something gives no smooth curve."""
    total_n = smooth(np.sum(list(loads.read_n.values()), axis=0), RATE_HZ, REST_SMOOTHING_S)
    known = (spread(total_n, REST_S) < MAX_DRIFT_NPS * REST_S) & (total_n > MIN_PEAK_N)
    if known.sum() < REST_S * RATE_HZ or not _never_leaves(loads):
        return None
    time_s, total_n = loads.time_s[known], total_n[known]
    errors_n = np.abs(total_n - Polynomial.fit(time_s, total_n, 2)(time_s))
    calm = errors_n <= np.quantile(errors_n, CALM_SHARE)
    trend_n = Polynomial.fit(time_s[calm], total_n[calm], 2)(time_s)
    if abs(trend_n[-1] - trend_n[0]) < MAX_ZERO_N or np.std((total_n - trend_n)[calm]) > REST_N / 4:
        return None
    return float(trend_n[0]), float(trend_n[-1])


def _never_leaves(loads: Loads) -> bool:
    """Whether the plates bear about the same all through the trial."""
    slow_n = smooth(loads.net_n.sum(axis=0), RATE_HZ, STEP_S)
    slow_n = slow_n[np.isfinite(slow_n)]
    return bool(len(slow_n) and np.ptp(slow_n) < MAX_SWING_SHARE * np.median(slow_n))


def _rests(loads: Loads) -> Iterator[tuple[Way, Array]]:
    """The longest. A seat may be off the plates, unless their sum holds all through the trial."""
    total_n = loads.net_n.sum(axis=0)
    still = spread(smooth(total_n, RATE_HZ, REST_SMOOTHING_S), REST_S) < REST_N
    still &= total_n > MIN_PEAK_N
    if not _never_leaves(loads):
        still &= np.isfinite(loads.pelvis_height_m) & ~loads.seated
    rest = max(runs(still), key=length_s, default=None)
    if rest and length_s(rest) > REST_S / 2:
        yield "rest", loads.net_n[:, rest].mean(axis=1)


def _walks(loads: Loads) -> Iterator[tuple[Way, Array]]:
    """Over many strides the body's acceleration comes to nothing. A taper hides the broken ones."""
    net_n, total_n = loads.net_n, loads.net_n.sum(axis=0)
    if not (loaded := total_n > MIN_PEAK_N).any():
        return
    carried = loaded & (total_n > OFF_PLATES_SHARE * np.median(total_n[loaded])) & ~loads.seated
    for run in runs(carried):
        if length_s(run) < MIN_WALK_S:
            continue
        footfalls = [len(runs(load_n[run] < LOADED_N)) for load_n in net_n]
        way_m = np.fmax.reduce(loads.pelvis_m[run]) - np.fmin.reduce(loads.pelvis_m[run])
        if sum(n >= MIN_FOOTFALLS for n in footfalls) > 1 or np.linalg.norm(way_m) > MIN_WAY_M:
            taper = np.hanning(run.stop - run.start)
            yield "walk", np.average(net_n[:, run], axis=1, weights=taper)
            yield from _fit(net_n[:, run], loads.pelvis_height_m[run])


def _fit(net_n: Array, height_m: Array) -> Iterator[tuple[Way, Array]]:
    """The plates' loads add up to mass x (g + acceleration), however unevenly the person walks."""
    rough = np.isnan(height_m).all()
    in_g = np.ones(len(height_m)) if rough else _in_g(height_m, WALK_SMOOTHING_S)
    edge = round(3 * WALK_SMOOTHING_S * RATE_HZ)
    known = binary_erosion(np.isfinite(in_g), iterations=edge)
    if known.sum() < MIN_WALK_S / 2 * RATE_HZ:
        return
    loads_n = smooth(net_n.T, RATE_HZ, WALK_SMOOTHING_S)[known]
    used = loads_n.max(axis=0) > MIN_PEAK_N
    per_n = np.zeros(len(net_n))
    per_n[used] = np.linalg.lstsq(loads_n[:, used], in_g[known])[0]
    for index in np.flatnonzero(net_n.std(axis=1) * per_n > MIN_VARIATION):
        yield "rough fit" if rough else "fit", np.eye(len(net_n))[index] / per_n[index]


def _in_g(height_m: Array, smoothing_s: float) -> Array:
    """The load that gives the pelvis its acceleration, in body weights."""
    return 1 + smooth(height_m, RATE_HZ, smoothing_s, derivative=2) / GRAVITY_MPS2


def _steps(loads: Loads) -> Iterator[tuple[Way, Array]]:
    """On one foot, one plate bears it all. That needs no more of a walkway than that plate."""
    net_n, height_m = loads.net_n, loads.pelvis_height_m
    in_g = _in_g(height_m, STEP_SMOOTHING_S)
    body_n = smooth(net_n.sum(axis=0), RATE_HZ, STEP_SMOOTHING_S)
    for index, load_n in enumerate(net_n):
        others_n = np.delete(net_n, index, axis=0)
        own = np.eye(len(net_n))[index]
        for stance in runs(load_n > LOADED_N):
            edge = round(DOUBLE_SUPPORT_SHARE * (stance.stop - stance.start))
            middle = slice(stance.start + edge, stance.stop - edge)
            whole = stance.start > 0 and stance.stop < len(load_n)
            if not (whole and edge > 2 and length_s(stance) < MAX_STANCE_S):
                continue
            if not (others_n[:, middle] < 2 * LOADED_N).all():
                continue
            if np.ptp(height_m[middle]) < MAX_DIP_M and (in_g[middle] > 0).all():
                weight_n = body_n[middle].mean() / in_g[middle].mean()
                steady = np.ptp(body_n[middle] / in_g[middle]) < MAX_STEP_SPREAD * weight_n
                if steady and not loads.seated[middle].any():
                    yield "step", own * weight_n
