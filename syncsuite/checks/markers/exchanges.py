"""Heel and toe, or left and right, under each other's labels.

Each pair of markers is a witness of where the body faces: a toe is ahead of its heel, and the left
hip is left of the right one. The way of travel is never asked, so a person may walk backwards or
sideways, or on a treadmill. A witness that says the opposite of the rest is exchanged.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from syncsuite.checks.markers.jumps import jumps_of, pieces
from syncsuite.checks.markers.paths import FOOT_M, PELVIS_M, Fault, Paths, length, listed, median
from syncsuite.model import Array, Mask, Signal, markers_at
from syncsuite.model.body import foot_cluster, markers_labelled

#: A pair speaks if it lies within 60 degrees of its own direction or of the opposite one. Feet in
#: tandem, or a long step apart, do not; nor does a foot that points down.
MIN_COSINE = 0.5
#: Nor do markers closer than this in that direction.
MIN_BASE_M = 0.03
#: A stretch is judged if it lasts longer than a step across, and the pair speaks for this long.
MIN_PIECE_S, MIN_SPEAKING_S = 0.8, 0.05
#: It is reversed if this share of what the pair says is.
MIN_ACCORD = 0.9
#: A foot that is held this far above the other may be anywhere.
RAISED_M = 0.08
#: A marker this close to a heel is on its foot.
ON_FOOT_M = 0.2

_FRONT, _BACK = "asi|asis|ias", "psi|psis|ips"
_OUTER_FOOT = "ank|ankle|fal|mt5|fm5|lmal|latmal|anklelat"

Line = Literal["pelvis", "foot", "hips", "feet"]


@dataclass(frozen=True)
class Verdict:
    """The ``faults``, and the pairs that were ``cleared`` for a part of the trial at least."""

    faults: Sequence[Fault] = ()
    cleared: Sequence[tuple[str, ...]] = ()


@dataclass(frozen=True, eq=False)
class _Witness:
    """The ``ahead`` markers should be ahead of the others; or, across the body, left of them.

    ``facing_m`` is the (3, N) line between them, turned forwards if it runs across.
    """

    line: Line
    ahead: tuple[str, ...]
    behind: tuple[str, ...]
    facing_m: Array

    @property
    def names(self) -> tuple[str, ...]:
        return *self.ahead, *self.behind

    @property
    def is_across(self) -> bool:
        return self.line in ("hips", "feet")

    def says(self, forward: Array) -> Array:
        """In each frame, 1 for this (3, N) direction, -1 for the opposite, or 0."""
        along_m = np.einsum("in,in->n", self.facing_m, forward)
        clear = np.abs(along_m) > np.maximum(MIN_COSINE * length(self.facing_m), MIN_BASE_M)
        return np.where(clear, np.sign(along_m), 0.0)


def exchanges(trial: Paths) -> Verdict:
    """The pairs that are reversed, in the stretches between their gaps and jumps."""
    witnesses = list(_witnesses(trial))
    if len(witnesses) < 2 or not _is_upright(trial, witnesses):
        return Verdict()
    forward = _forward(trial, witnesses)
    reversals, cleared = [], []
    for witness in witnesses:
        wrong, right = _judged(trial, witness, forward)
        if right.any():
            cleared.append(witness.names)
        if wrong.any():
            reversals.append(
                (witness, wrong if right.any() or wrong.mean() < 1 / 2 else wrong | True)
            )
    return Verdict(list(_faults(trial, reversals, forward, witnesses)), cleared)


def _witnesses(trial: Paths) -> Iterator[_Witness]:
    """Those that the labels allow, the steadiest first."""
    recording, up = trial.recording, np.array(trial.recording.up)

    def best(markers: Sequence[Signal]) -> tuple[str, ...]:
        known = [marker for marker in markers if marker.name in trial.points_m]
        return (max(known, key=lambda marker: marker.valid.sum()).name,) if known else ()

    def spine(label: str) -> tuple[str, ...]:
        pelvis = markers_at(recording, "pelvis")
        return best([m for m in markers_labelled(recording, label) if m in pelvis])

    front, back = ([spine(f"{side}({label})") for side in "lr"] for label in (_FRONT, _BACK))
    heels = best(markers_at(recording, "heel_left")), best(markers_at(recording, "heel_right"))
    toes = best(markers_at(recording, "toe_left")), best(markers_at(recording, "toe_right"))
    shoes = best(foot_cluster(recording, "left")), best(foot_cluster(recording, "right"))
    sacrum = (*back[0], *back[1]) if all(back) else spine("sacr(um)?")
    lines: list[tuple[Line, tuple[str, ...], tuple[str, ...], float]] = [
        ("pelvis", (*front[0], *front[1]) if all(front) else (), sacrum, PELVIS_M[1]),
        ("hips", front[0], front[1], PELVIS_M[1]),
        ("hips", back[0], back[1], PELVIS_M[1]),
        ("foot", toes[0], heels[0], FOOT_M[1]),
        ("foot", toes[1], heels[1], FOOT_M[1]),
        *(("feet", left, right, np.inf) for left, right in (heels, toes, shoes)),
    ]
    for line, ahead, behind, longest_m in lines:
        if ahead and behind:
            line_m = _centre_m(trial, ahead) - _centre_m(trial, behind)
            line_m[:, length(line_m) > longest_m] = np.nan
            if line in ("hips", "feet"):
                line_m = np.cross(np.eye(3), up).T @ line_m
            yield _Witness(line, ahead, behind, line_m)


def _is_upright(trial: Paths, witnesses: Sequence[_Witness]) -> bool:
    """Whether the pelvis is above the feet. If not, the file's upward axis cannot be trusted."""
    hips = next((w.names for w in witnesses if w.line in ("pelvis", "hips")), ())
    feet = next((w.names for w in witnesses if w.line in ("foot", "feet")), ())
    if not hips or not feet:
        return True
    legs_m = _centre_m(trial, hips) - _centre_m(trial, feet)
    return not median(np.array(trial.recording.up) @ legs_m - MIN_COSINE * length(legs_m)) < 0


def _forward(trial: Paths, witnesses: Sequence[_Witness]) -> Array:
    """The (3, N) level direction that the body faces: the one that takes the fewest mistakes.

    A mirrored body is one mistake, and so are two feet that point backwards.
    """
    up = np.array(trial.recording.up)
    axis = np.full((3, len(trial.time_s)), np.nan)
    for witness in witnesses:
        if witness.line != "feet" and (unknown := np.isnan(axis[0])).any():
            level_m = witness.facing_m - np.outer(up, up @ witness.facing_m)
            base_m = length(level_m)
            known = unknown & (
                base_m > np.maximum(MIN_COSINE * length(witness.facing_m), MIN_BASE_M)
            )
            np.divide(level_m, base_m, out=axis, where=known)
    votes = np.zeros(len(trial.time_s))
    for lines in (("pelvis",), ("foot",), ("hips", "feet")):
        if said := [witness.says(axis) for witness in witnesses if witness.line in lines]:
            votes += (np.max(said, axis=0) > 0) * 1.0 - (np.min(said, axis=0) < 0)
    # A pelvis is wider in front, which settles a draw.
    widths_m = [median(length(w.facing_m)) for w in witnesses if w.line == "hips"]
    is_turned = len(widths_m) == 2 and widths_m[0] < widths_m[1]
    return np.where((votes < 0) | (is_turned & (votes == 0)), -axis, axis)


def _judged(trial: Paths, witness: _Witness, forward: Array) -> tuple[Mask, Mask]:
    """The frames in which the pair is reversed, and those in which it is as it should be."""
    said = witness.says(forward)
    wrong, right = np.zeros((2, len(said)), bool)
    if not (said < 0).any():
        return wrong, said > 0
    jumped = {f: size for name in witness.names for f, size in jumps_of(trial, name).items()}
    for piece in pieces(np.all([trial.seen(name) for name in witness.names], axis=0), jumped):
        speaking = np.count_nonzero(said[piece])
        if len(said[piece]) < trial.frames(MIN_PIECE_S) or speaking < trial.frames(MIN_SPEAKING_S):
            continue
        if (said[piece] > 0).sum() >= MIN_ACCORD * speaking:
            right[piece] = True
        elif (said[piece] < 0).sum() >= MIN_ACCORD * speaking:
            wrong[piece] = witness.line != "feet" or not _may_cross(trial, witness, forward, piece)
    return wrong, right


def _may_cross(trial: Paths, feet: _Witness, forward: Array, piece: slice) -> bool:
    """Whether one foot is held up, or each has its own ankle's marker on its outer side."""
    up = np.array(trial.recording.up)
    left_m, right_m = (trial.points_m[name][:, piece] for name in feet.names)
    if abs(median(up @ (left_m - right_m))) > RAISED_M:
        return True
    leftward = np.cross(up, forward[:, piece], axis=0)
    for side, foot_m, outward in (("l(eft)?", left_m, leftward), ("r(ight)?", right_m, -leftward)):
        outer = markers_labelled(trial.recording, f"{side}({_OUTER_FOOT})")
        offsets_m = [
            trial.points_m[m.name][:, piece] - foot_m for m in outer if m.name in trial.points_m
        ]
        if not any(
            median(length(offset_m)) < ON_FOOT_M and median((offset_m * outward).sum(axis=0)) > 0
            for offset_m in offsets_m
        ):
            return False
    return True


def _faults(
    trial: Paths,
    reversals: Sequence[tuple[_Witness, Mask]],
    forward: Array,
    witnesses: Sequence[_Witness],
) -> Iterator[Fault]:
    """One fault for the pairs that are reversed alike."""
    groups: dict[tuple[object, ...], list[tuple[_Witness, Mask]]] = {}
    for witness, wrong in reversals:
        kind = "across" if witness.is_across else witness.line
        groups.setdefault((kind, wrong.tobytes()), []).append((witness, wrong))
    for group in groups.values():
        witness, wrong = group[0]
        along_m = np.einsum("in,in->n", witness.facing_m, forward)
        by_mm = -1000 * median(along_m[wrong & (witness.says(forward) < 0)])
        names = tuple(dict.fromkeys(name for one, _ in group for name in one.names))
        if witness.is_across:
            cause, place = "Left and right", "to the right of"
            if all(one.line != "pelvis" for one in witnesses) and any(
                one.line == "foot" for one in witnesses
            ):
                cause = "Left and right, or else heels and toes,"
        else:
            cause, place = "Heel and toe" if witness.line == "foot" else "Front and back", "behind"
        evidence = (
            f"{listed(witness.ahead)} {'are' if witness.ahead[1:] else 'is'} {by_mm:.0f} mm "
            f"{place} {listed(witness.behind)}"
        )
        yield Fault(
            names, trial.spans(wrong), f"{cause} are exchanged in {listed(names)}", evidence
        )


def _centre_m(trial: Paths, names: Sequence[str]) -> Array:
    return sum((trial.points_m[name] for name in names), np.zeros((3, 1))) / len(names)
