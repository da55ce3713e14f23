"""Heel and toe, or left and right, under each other's labels: a pair that faces backwards."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from syncsuite.checks.markers.facing import (
    BACK_SPINE,
    FRONT_SPINE,
    Line,
    Witness,
    forward_of,
    witnesses_of,
)
from syncsuite.checks.markers.jumps import jumps_of, pieces
from syncsuite.checks.markers.paths import Fault, Paths, length, listed, median
from syncsuite.model import Array, Mask, Span, markers_at
from syncsuite.model.body import markers_labelled

#: A stretch is judged if it outlasts a kick; or, for the two feet, a step across the other.
MIN_PIECE_S, MIN_CROSSED_S = 0.3, 0.8
#: The pair must speak for this long in it, and this share of what it says must agree.
MIN_SPEAKING_S, MIN_ACCORD = 0.05, 0.9
#: A foot that is held this far above the other may be anywhere.
RAISED_M = 0.08
#: A marker this close to a heel is on its foot.
ON_FOOT_M = 0.2

_OUTER_FOOT = "ank|ankle|fal|mt5|fm5|lmal|latmal|anklelat"
_TITLES: dict[Line, str] = {
    "pelvis": "Front and back",
    "foot": "Heel and toe",
    "hips": "Left and right",
    "feet": "Left and right",
}


@dataclass(frozen=True, eq=False)
class _Verdict:
    """The frames in which a pair is ``wrong``, and whether it was shown right in any others.

    The markers that are ``spoilt`` include those that may have changed places with the pair.
    """

    witness: Witness
    wrong: Mask
    is_cleared: bool
    spoilt: tuple[str, ...] = ()
    evidence: str = ""


def exchanges(trials: Sequence[Paths]) -> tuple[list[Fault], dict[Paths, list[Fault]]]:
    """Those of the whole visit, and those of each trial.

    A pair that several trials show reversed throughout, and none shows right, is taken to be so in
    the trials that cannot show it too, such as a tandem stand.
    """
    verdicts = {trial: _verdicts(trial) for trial in trials}
    by_pair: defaultdict[tuple[str, ...], list[_Verdict]] = defaultdict(list)
    for verdict in chain(*verdicts.values()):
        by_pair[verdict.witness.names].append(verdict)
    habits = []
    for alike in by_pair.values():
        lasting = [verdict for verdict in alike if verdict.wrong.all()]
        if len(lasting) > 1 and not any(verdict.is_cleared for verdict in alike):
            habits.append(min(lasting, key=lambda verdict: len(verdict.spoilt)))
    known = {name for habit in habits for name in habit.spoilt}
    return _faults(habits, trials[0]) if habits else [], {
        trial: _faults([v for v in found if known.isdisjoint(v.witness.names)], trial)
        for trial, found in verdicts.items()
    }


def _verdicts(trial: Paths) -> list[_Verdict]:
    if len(witnesses := witnesses_of(trial)) < 2:
        return []
    forward = forward_of(trial, witnesses)
    judged = {witness: _judged(trial, witness, forward) for witness in witnesses}
    rights = {witness: right for witness, (_, right) in judged.items()}
    verdicts = []
    for witness, (wrong, right) in judged.items():
        if not wrong.any():
            verdicts.append(_Verdict(witness, wrong, bool(right.any())))
            continue
        spoilt = _spoilt(trial, witness, wrong, rights)
        evidence = _evidence(witness, forward, wrong, witnesses)
        if not right.any() and wrong.sum() > _seen(trial, witness).sum() / 2:
            wrong = np.ones_like(wrong)  # the rest is too broken up to judge
        verdicts.append(_Verdict(witness, wrong, bool(right.any()), spoilt, evidence))
    return verdicts


def _judged(trial: Paths, witness: Witness, forward: Array) -> tuple[Mask, Mask]:
    """The frames in which the pair is reversed, and those in which it is as it should be."""
    said = witness.says(forward)
    wrong, right = np.zeros((2, len(said)), bool)
    if not (said < 0).any():
        return wrong, said > 0
    can_cross = witness.line == "feet"
    shortest = trial.frames(MIN_CROSSED_S if can_cross else MIN_PIECE_S)
    jumped = {frame for name in witness.names for frame in jumps_of(trial, name)}
    stretches = list(pieces(_seen(trial, witness), jumped))
    for piece in stretches:
        speaking = np.count_nonzero(said[piece])
        if len(said[piece]) < shortest or speaking < trial.frames(MIN_SPEAKING_S):
            continue
        if (said[piece] > 0).sum() >= MIN_ACCORD * speaking:
            right[piece] = True
        elif (said[piece] < 0).sum() >= MIN_ACCORD * speaking:
            wrong[piece] = not (can_cross and _may_be_crossed(trial, witness, forward, piece))
    # An exchange may outlast a gap, into a stretch that is too brief to show it.
    for judged, beside in (*pairwise(stretches), *pairwise(reversed(stretches))):
        after_gap = judged.stop != beside.start and judged.start != beside.stop
        is_alike = wrong[beside.start] or not (said[beside] > 0).any()
        if wrong[judged.start] and after_gap and is_alike:
            wrong[min(judged.start, beside.start) : max(judged.stop, beside.stop)] = True
    return wrong, right


def _may_be_crossed(trial: Paths, feet: Witness, forward: Array, piece: slice) -> bool:
    """Whether one foot is held up, or each heel has its own ankle's marker on its outer side."""
    left_m, right_m = (trial.points_m[name][:, piece] for name in feet.names)
    if abs(median(trial.up @ (left_m - right_m))) > RAISED_M:
        return True
    leftward, recording = np.cross(trial.up, forward[:, piece], axis=0), trial.recording
    sides = (
        (markers_at(recording, "heel_left"), "l(eft)?", left_m, leftward),
        (markers_at(recording, "heel_right"), "r(ight)?", right_m, -leftward),
    )
    for heels, side, foot_m, outward in sides:
        outer = markers_labelled(recording, f"{side}({_OUTER_FOOT})")
        heels_m, outer_m = (
            [trial.points_m[m.name][:, piece] for m in markers if m.name in trial.points_m]
            for markers in (heels, outer)
        )
        if not any(
            median(length(ankle_m - foot_m)) < ON_FOOT_M
            and median(((ankle_m - heel_m) * outward).sum(axis=0)) > 0
            for heel_m in heels_m
            for ankle_m in outer_m
        ):
            return False
    return True


def _spoilt(
    trial: Paths, witness: Witness, wrong: Mask, rights: Mapping[Witness, Mask]
) -> tuple[str, ...]:
    """The pair, and the other markers of its segments unless they were shown on their own sides."""
    others = [n for s in trial.body if set(s.names) & set(witness.names) for n in s.names]
    if witness.line == "hips":
        sided = markers_labelled(trial.recording, f"[lr]({FRONT_SPINE}|{BACK_SPINE})")
        others = [marker.name for marker in sided if marker.name in others]
    for other, right in rights.items():
        if witness.is_across and other.line == witness.line and right[wrong].any():
            others = [name for name in others if name not in other.names]
    return tuple(dict.fromkeys([*witness.names, *others]))


def _evidence(witness: Witness, forward: Array, wrong: Mask, others: Sequence[Witness]) -> str:
    by_mm = -1000 * median(witness.along_m(forward)[wrong & (witness.says(forward) < 0)])
    place = "to the right of" if witness.is_across else "behind"
    verb = "are" if witness.ahead[1:] else "is"
    evidence = f"{listed(witness.ahead)} {verb} {by_mm:.0f} mm {place} {listed(witness.behind)}"
    lines = {other.line for other in others}
    if witness.is_across and "pelvis" not in lines:
        basis = "the heels and toes" if "foot" in lines else "the hips"
        evidence += f", unless it is {basis} that are exchanged"
    return evidence


def _faults(verdicts: Sequence[_Verdict], trial: Paths) -> list[Fault]:
    """One fault for the pairs that are reversed alike."""
    groups: defaultdict[tuple[str, tuple[Span, ...]], list[_Verdict]] = defaultdict(list)
    for verdict in verdicts:
        if verdict.wrong.any():
            groups[_TITLES[verdict.witness.line], trial.spans(verdict.wrong)].append(verdict)
    faults = []
    for (title, spans_s), group in groups.items():
        named = list(dict.fromkeys(name for one in group for name in one.witness.names))
        spoilt = tuple(dict.fromkeys(name for one in group for name in one.spoilt))
        cause = f"{title} are exchanged in {listed(named)}"
        faults.append(Fault(spoilt, spans_s, cause, group[0].evidence))
    return faults


def _seen(trial: Paths, witness: Witness) -> Mask:
    return np.logical_and.reduce([trial.seen(name) for name in witness.names])
