"""Failed rises, from a sensor that leans with the trunk."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_erosion

from syncsuite.dsp.gaps import runs
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.spans import merged, overlaps
from syncsuite.features.transitions.transition import RISE, SIT, Transition, Transitions
from syncsuite.features.transitions.trunk import trunk_transitions
from syncsuite.model import Array, Span

#: A trunk within this of the posture from which it rises is sitting back.
SEATED_DEG = 2.0
#: A try bends the trunk by at least this share of the rise's own lean, and by this much.
DEPTH_SHARE, MIN_DEPTH_DEG = 0.6, 10.0
#: It bends the way that the rise does, to within this. A sensor in the hand turns any way.
SAME_WAY_DEG = 25.0
#: Nobody strains for longer than this in one try; that is sitting bent forwards.
MAX_TRY_S = 8.0
#: A try strains for at least this long before it falls back. A sitting down goes down at once.
STRAINING_S = 0.5
#: A trunk rests if, smoothed this much, it tilts more slowly than this for this long.
SMOOTHING_S, REST_DEG_S, REST_S = 0.06, 5.0, 0.2
#: A rise's lean begins within this time of its lift, and tries are looked for within this one.
MAX_LEAN_S, SEATED_S = 2.0, 60.0


def trunk_account(motion: Motion) -> Transitions:
    """The transitions of a worn sensor, `with_tries`."""
    return with_tries(trunk_transitions(motion), motion)


def with_tries(seen: Transitions, motion: Motion) -> Transitions:
    """The account with the tries before each rise, by the lean alone: they gain little height."""
    turned = np.linalg.norm(smooth(motion.up, RATE_HZ, SMOOTHING_S, derivative=1), axis=1)
    resting = binary_erosion(
        np.degrees(turned) < REST_DEG_S, iterations=round(REST_S * RATE_HZ / 2)
    )
    found: list[Transition] = []
    tries: list[Span] = []
    for transition in seen.found:
        if transition.kind == RISE and (lean := transition.lean):
            times_s = transition.start_s - SEATED_S, transition.start_s, lean.deepest_s
            first, start, deepest = np.searchsorted(motion.time_s, times_s)
            rest = first + np.flatnonzero(resting[first : start + 1]).max(initial=0)
            if resting[rest] and start - rest <= MAX_LEAN_S * RATE_HZ:
                before = slice(first, rest + 1)
                tries += _bends(motion.time_s[before], motion.up[before], motion.up[deepest])
                found.append(_from_rest(transition, motion, slice(rest, start + 1)))
                continue
        found.append(transition)
    sittings_s = [sitting.start_s for sitting in found if sitting.kind == SIT]
    own = merged(t for t in tries if not any(abs(s - t[0]) < STRAINING_S for s in sittings_s))
    others = (span_s for span_s in seen.attempts if not overlaps(span_s, own))
    return replace(seen, found=tuple(found), attempts=tuple(sorted((*own, *others))))


def _from_rest(rise: Transition, motion: Motion, rows: slice) -> Transition:
    """The rise from its rest, if the height left over from a try made it seem to begin later."""
    away_deg = angle_deg(motion.up[rows], motion.up[rows.start])
    if away_deg[-1] < MIN_DEPTH_DEG or rise.lean is None:
        return rise
    start_s = float(motion.time_s[rows][np.argmax(away_deg > SEATED_DEG)])
    lean = replace(rise.lean, angle_deg=rise.lean.angle_deg + float(away_deg[-1]))
    return replace(rise, start_s=start_s, lean=lean)


def _bends(time_s: Array, up: Array, bent: Array) -> Iterator[Span]:
    """Each time that the trunk leaves its last posture towards ``bent``, and comes back to it."""
    if not len(up):
        return
    away_deg = angle_deg(up, up[-1])
    depth_deg = max(DEPTH_SHARE * angle_deg(bent, up[-1]), MIN_DEPTH_DEG)
    for rows in runs(away_deg > SEATED_DEG):
        deepest = rows.start + np.argmax(away_deg[rows])
        ways = unit(np.cross(up[-1], [up[deepest], bent]))
        brief = rows.start > 0 and rows.stop - rows.start <= MAX_TRY_S * RATE_HZ
        if brief and away_deg[deepest] >= depth_deg and angle_deg(*ways) <= SAME_WAY_DEG:
            yield float(time_s[rows.start]), float(time_s[rows.stop])
