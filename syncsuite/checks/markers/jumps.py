"""Markers that are suddenly elsewhere: for a frame, or in another's place for a while."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

import numpy as np

from syncsuite.checks.markers.paths import Fault, Paths, length, listed
from syncsuite.dsp.gaps import runs
from syncsuite.model import Array, Mask, Rows

#: A jump departs from the moves around it by this much, which is a marker's width; by this share
#: of their length, which a foot's swing may change by; and by this many times their roughness.
MIN_JUMP_M, MOVE_SHARE, ROUGHNESS_FACTOR = 0.012, 0.5, 5.0
#: It is also more than this acceleration of a foot explains, which tells at low frame rates.
FOOT_MPS2 = 40.0
#: The moves around it are those of this many frames on each side; the roughness is of this many.
NEAR_FRAMES, ROUGH_FRAMES = 2, 12
#: A marker that jumps back within this time was astray in between.
MAX_ASTRAY_S = 3.0
#: Two markers have changed places if their jumps cancel to within this share.
EXCHANGE_SHARE = 0.35
#: A file of so few markers, none of them known, is one cluster to synchronisation.
MAX_CLUSTER = 6

#: Each jump's (3,) size in metres, by the first frame after it.
Jumps = dict[int, Array]


def jumps(trial: Paths) -> list[Fault]:
    """The frames between a jump away and the jump back, or else those next to the jump."""
    names = dict.fromkeys(name for segment in trial.segments for name in segment.names)
    if not names and len(trial.points_m) <= MAX_CLUSTER:
        names = dict.fromkeys(trial.points_m)
    found = {name: jumped for name in names if (jumped := jumps_of(trial, name))}
    if not found:
        return []
    partners = {name: _partners(trial, name, found[name]) for name in found}
    faults: dict[tuple[object, ...], Fault] = {}
    for name, jumped in found.items():
        spans_s = trial.spans(_astray(trial, name, jumped, partners[name]))
        size = f"{1000 * max(map(length, jumped.values())):,.0f} mm between two frames"
        if len(partners[name]) == len(jumped) and len(others := set(partners[name].values())) == 1:
            pair = sorted({name, *others})
            used = tuple(one for one in pair if one in names)
            fault = Fault(used, spans_s, f"{listed(pair)} are exchanged", f"each jumps {size}")
        else:
            fault = Fault((name,), spans_s, f"{name} jumps", f"it moves {size}")
        faults.setdefault((fault.names, spans_s), fault)
    return list(faults.values())


def jumps_of(trial: Paths, name: str) -> Jumps:
    """The moves that stand out from those around them. A heel's strike lasts, and is none."""
    moves_m = np.diff(trial.points_m[name])
    moves_m[:, np.abs(np.diff(trial.time_s) / trial.frame_s - 1) > 1 / 2] = np.nan  # lost frames
    changes_m = length(np.diff(moves_m))
    least_m = MIN_JUMP_M + FOOT_MPS2 * trial.frame_s**2
    sudden = np.flatnonzero(changes_m > least_m)
    if not len(sudden):
        return {}
    rows = np.union1d(sudden, sudden + 1)
    usual_m = _middle(_around(moves_m, rows, NEAR_FRAMES))
    roughness_m = _middle(_around(changes_m, rows, ROUGH_FRAMES))
    limit_m = least_m + MOVE_SHARE * length(usual_m) + ROUGHNESS_FACTOR * roughness_m
    jumps_m = moves_m[:, rows] - usual_m
    sizes_m = length(jumps_m)
    is_jump = sizes_m > limit_m
    # The way back from a jump of one frame may fall just short of the limit.
    undone = (np.diff(rows) == 1) & (length(jumps_m[:, 1:] + jumps_m[:, :-1]) < sizes_m[1:] / 2)
    spikes = np.flatnonzero(undone & (is_jump[1:] | is_jump[:-1]))
    is_jump[spikes] = is_jump[spikes + 1] = True
    return {int(rows[n]) + 1: jumps_m[:, n] for n in np.flatnonzero(is_jump)}


def pieces(seen: Mask, jumped: Collection[int]) -> Iterator[slice]:
    """The stretches without a gap or a lasting jump. Within one, a label stays on one marker."""
    lasting = sorted(_lasting(jumped))
    for run in runs(seen):
        cuts = [frame for frame in lasting if run.start < frame < run.stop]
        yield from (slice(*ends) for ends in pairwise([run.start, *cuts, run.stop]))


def _lasting(jumped: Collection[int]) -> set[int]:
    """Without those that only last a frame."""
    return {frame for frame in jumped if frame - 1 not in jumped and frame + 1 not in jumped}


def _astray(trial: Paths, name: str, jumped: Jumps, partners: Mapping[int, str]) -> Mask:
    """Of a jump's two sides, the wrong one ends in another jump, or else is the briefer."""
    astray, lasting = np.zeros(len(trial.time_s), bool), _lasting(jumped)
    astray[[frame for frame in jumped if frame + 1 in jumped]] = True
    unexplained = set(lasting)
    bounded = [(p, {p.start, p.stop} & lasting) for p in pieces(trial.seen(name), jumped)]
    for piece, ends in sorted(bounded, key=lambda it: (-len(it[1]), it[0].stop - it[0].start)):
        is_brief = piece.stop - piece.start <= trial.frames(MAX_ASTRAY_S)
        if ends and ends <= unexplained and (is_brief or ends <= partners.keys()):
            astray[piece] = True
            unexplained -= ends
    for frame in unexplained:
        astray[frame - 1 : frame + 1] = True
    return astray


def _partners(trial: Paths, name: str, jumped: Jumps) -> dict[int, str]:
    """At each jump, the marker that makes the opposite one, if any does."""
    frames, jumps_m = np.array(list(jumped)), np.array(list(jumped.values())).T
    partners: dict[int, str] = {}
    for other in (other for other in trial.points_m if other != name):
        own_m, other_m = trial.points_m[name], trial.points_m[other]
        before_m, after_m = (own_m[:, f] - other_m[:, f] for f in (frames - 1, frames))
        misfit_m = np.maximum(length(before_m + after_m), length(after_m - jumps_m))
        swapped = misfit_m < EXCHANGE_SHARE * length(jumps_m)
        partners |= dict.fromkeys(frames[swapped].tolist(), other)
    return partners


def _around(values: Array, rows: Rows, reach: int) -> Array:
    """For each row, those within reach along a new last axis; NaN beyond the ends."""
    near = rows[:, None] + np.arange(-reach, reach + 1)
    inside = (near >= 0) & (near < values.shape[-1])
    return np.where(inside, values.take(near, axis=-1, mode="clip"), np.nan)


def _middle(values: Array) -> Array:
    """The median of what is known along the last axis."""
    ordered, count = np.sort(values), np.isfinite(values).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, n // 2, axis=-1)[..., 0] for n in (count - 1, count))
    return (low + high) / 2
