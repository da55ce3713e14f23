"""Failed rises, from a sensor that leans with the trunk."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.dsp.gaps import runs
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.features.gait import merged, overlaps
from syncsuite.features.motion import RATE_HZ, Motion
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
#: A try bends and lifts for at least this long before it falls back.
STRAINING_S = 0.5
#: For this long before it, the vertical acceleration spans less than a step would make it.
REST_S, REST_MPS2 = 0.4, 1.0


def trunk_account(motion: Motion) -> Transitions:
    """The trunk's transitions, with the tries in which it bends, strains and bends again."""
    seen = trunk_transitions(motion)
    sittings = [transition for transition in seen.found if transition.kind == SIT]
    tries: list[Span] = []
    since_s = motion.time_s[0]
    for rise in (transition for transition in seen.found if transition.kind == RISE):
        if rise.lean:
            rows = np.searchsorted(motion.time_s, [since_s, rise.start_s, rise.lean.deepest_s])
            before = slice(rows[0], rows[1] + 1)
            tries += _bends(motion.time_s[before], motion.up[before], motion.up[rows[2]])
        since_s = rise.end_s
    falls = [s for s in sittings if any(_falls_back(s, try_s, motion) for try_s in tries)]
    found = tuple(transition for transition in seen.found if transition not in falls)
    spans = [transition.span_s for transition in found]
    own = (t for t in tries if not overlaps(t, spans))
    return replace(seen, found=found, attempts=merged([*seen.attempts, *own], -1 / RATE_HZ))


def _falls_back(sitting: Transition, try_s: Span, motion: Motion) -> bool:
    """Whether this is the way down from a try, which began well before it and from rest."""
    if not try_s[0] + STRAINING_S < sitting.start_s < try_s[1]:
        return False
    rows = slice(*np.searchsorted(motion.time_s, [try_s[0] - REST_S, try_s[0]]))
    return bool(np.ptp(motion.vertical[rows]) < REST_MPS2)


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
