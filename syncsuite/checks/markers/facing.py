"""Where a body faces, by its markers alone.

Each pair of markers is a witness: a toe is ahead of its heel, and the left hip is left of the
right one. The way of travel is never asked, so a person may walk backwards, sideways, or on a
treadmill.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from syncsuite.checks.markers.paths import FOOT_M, PELVIS_M, Paths, length, median
from syncsuite.model import Array, Signal, markers_at
from syncsuite.model.body import foot_cluster, markers_labelled

#: From the back of the pelvis to its front, from heel to toe, across the hips, across the feet.
Line = Literal["pelvis", "foot", "hips", "feet"]

#: A pair speaks if it lies within 60 degrees of its own direction or of the opposite one. Feet in
#: tandem, or a long step apart, do not; nor does a foot that points down.
MIN_COSINE = 0.5
#: Nor do markers closer than this in that direction.
MIN_BASE_M = 0.03
#: What a pair said holds for this long before and after. The feet pass each other once a step.
MEMORY_S = 0.5
#: The lines that one mistake reverses together, and how unlikely it is. The slight differences
#: settle a draw: left and right are mixed up most often, and both heels with their toes least.
MISTAKES: dict[tuple[Line, ...], float] = {("hips", "feet"): 1.0, ("pelvis",): 1.1, ("foot",): 1.2}

FRONT_SPINE, BACK_SPINE = "asi|asis|ias", "psi|psis|ips"
_LONGEST_M = {"pelvis": PELVIS_M[1], "hips": PELVIS_M[1], "foot": FOOT_M[1], "feet": np.inf}
_SACRUM = "v?sac(r|ral|rum)?"


@dataclass(frozen=True, eq=False)
class Witness:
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

    def along_m(self, forward: Array) -> Array:
        return _dot(self.facing_m, forward)

    def says(self, forward: Array) -> Array:
        """In each frame, 1 for this (3, N) direction, -1 for the opposite, or 0."""
        along_m = self.along_m(forward)
        clear = np.abs(along_m) > np.maximum(MIN_COSINE * length(self.facing_m), MIN_BASE_M)
        return np.where(clear, np.sign(along_m), 0.0)


def witnesses_of(trial: Paths) -> list[Witness]:
    """Those that the labels allow; none if the pelvis is not above the feet, so up is unknown."""
    witnesses = list(_witnesses(trial))
    hips = next((w.names for w in witnesses if w.line in ("pelvis", "hips")), ())
    feet = next((w.names for w in witnesses if w.line in ("foot", "feet")), ())
    if hips and feet:
        legs_m = _centre_m(trial, hips) - _centre_m(trial, feet)
        if median(trial.up @ legs_m - MIN_COSINE * length(legs_m)) < 0:
            return []
    return witnesses


def forward_of(trial: Paths, witnesses: Sequence[Witness]) -> Array:
    """The (3, N) level direction that the body faces: the one that takes the fewest mistakes."""
    axis = _axis(trial, witnesses)
    said = {witness: witness.says(axis) for witness in witnesses}
    if not any((says < 0).any() for says in said.values()):
        return axis
    held = {witness: _held(says, axis, trial.frames(MEMORY_S)) for witness, says in said.items()}
    votes = np.zeros(len(trial.time_s))
    for lines, weight in MISTAKES.items():
        if alike := [cosine for witness, cosine in held.items() if witness.line in lines]:
            votes += weight * (np.max(alike, axis=0) > MIN_COSINE)
            votes -= weight * (np.min(alike, axis=0) < -MIN_COSINE)
    is_alone = np.count_nonzero(list(held.values()), axis=0) < 2  # it would agree with itself
    return np.where(is_alone, np.nan, np.where(votes < 0, -axis, axis))


def _witnesses(trial: Paths) -> Iterator[Witness]:
    recording, pelvis = trial.recording, markers_at(trial.recording, "pelvis")

    def names(markers: Iterable[Signal]) -> list[str]:
        return sorted(marker.name for marker in markers if marker.name in trial.points_m)

    front, back = (
        [
            names(m for m in markers_labelled(recording, f"{side}({spine})") if m in pelvis)
            for side in "lr"
        ]
        for spine in (FRONT_SPINE, BACK_SPINE)
    )
    heels = names(markers_at(recording, "heel_left")), names(markers_at(recording, "heel_right"))
    toes = names(markers_at(recording, "toe_left")), names(markers_at(recording, "toe_right"))
    shoes = names(foot_cluster(recording, "left")), names(foot_cluster(recording, "right"))
    belly, sacrum = (
        (*left[:1], *right[:1]) if left and right else () for left, right in (front, back)
    )
    sacrum = sacrum or tuple(names(markers_labelled(recording, _SACRUM))[:1])
    lines: list[tuple[Line, tuple[str, ...], tuple[str, ...]]] = [("pelvis", belly, sacrum)]
    lines += [("hips", (a,), (b,)) for sides in (front, back) for a, b in zip(*sides, strict=False)]
    lines += [("foot", (a,), (b,)) for n in (0, 1) for a, b in product(toes[n], heels[n])]
    lines += [
        ("feet", (a,), (b,)) for sides in (heels, toes, shoes) for a, b in zip(*sides, strict=False)
    ]
    for line, ahead, behind in lines:
        if ahead and behind:
            line_m = _centre_m(trial, ahead) - _centre_m(trial, behind)
            line_m[:, length(line_m) > _LONGEST_M[line]] = np.nan
            if line in ("hips", "feet"):
                line_m = np.cross(np.eye(3), trial.up).T @ line_m
            yield Witness(line, ahead, behind, line_m)


def _axis(trial: Paths, witnesses: Sequence[Witness]) -> Array:
    """Forwards or backwards, by the steadiest line that is seen. Each foot points outwards."""
    axis = np.full((3, len(trial.time_s)), np.nan)
    for line in ("pelvis", "hips", "foot"):
        if not (unknown := np.isnan(axis[0])).any():
            break
        total_m = np.zeros_like(axis)
        for facing_m in (witness.facing_m for witness in witnesses if witness.line == line):
            level_m = facing_m - np.outer(trial.up, trial.up @ facing_m)
            is_level = length(level_m) > np.maximum(MIN_COSINE * length(facing_m), MIN_BASE_M)
            total_m += np.where(is_level, np.where(_dot(level_m, total_m) < 0, -1, 1) * level_m, 0)
        np.divide(total_m, length(total_m), out=axis, where=unknown & total_m.any(axis=0))
    return axis


def _held(says: Array, axis: Array, reach: int) -> Array:
    """The cosine between the axis and the direction of a witness's nearest statement."""
    spoken, frames = np.flatnonzero(says), np.arange(len(says))
    if not len(spoken):
        return says
    nearest = spoken[np.searchsorted((spoken[1:] + spoken[:-1]) / 2, frames)]
    cosine = says[nearest] * _dot(axis[:, nearest], axis)
    return np.where(np.abs(nearest - frames) <= reach, cosine, 0.0)


def _centre_m(trial: Paths, names: Sequence[str]) -> Array:
    return sum((trial.points_m[name] for name in names), np.zeros((3, 1))) / len(names)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("in,in->n", a, b)
