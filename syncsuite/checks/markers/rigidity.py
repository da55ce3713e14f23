"""Markers of one segment that do not keep their distances."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

import numpy as np

from syncsuite.checks.markers.paths import Fault, Paths, Segment, length, listed, median
from syncsuite.dsp.gaps import runs
from syncsuite.model import Array, Mask

#: It takes this many trials to outvote one.
MIN_TRIALS = 3
#: A stray marker passes through the right distance by chance, but does not keep it this long.
MAX_CHANCE_S = 1.5
#: A marker began to stray when its distance was off by this share of the slack.
ONSET_SHARE = 0.5
#: A fall changes the distances little at first, and had begun this long before.
FALL_S = 0.2
#: Markers whose distances are about as wrong as the worst one's share the blame.
BLAME_SHARE = 0.9
#: Fewer frames show a usual distance as well as all.
FRAMES = 500

Pair = tuple[str, str]
Distances = Mapping[Pair, float]


def usual_distances(trials: Sequence[Paths]) -> Distances:
    """For each pair of markers on one segment, the distance that most trials of a visit have."""
    seen: defaultdict[Pair, list[float]] = defaultdict(list)
    for trial in trials:
        pairs = {pair: part for part in trial.segments for pair in _pairs(part)}
        for pair, segment in pairs.items():
            step = max(len(trial.time_s) // FRAMES, 1)
            if np.isfinite(usual_m := _usual_m(_apart_m(trial, pair, step), segment)):
                seen[pair].append(usual_m)
    return {
        pair: sorted(usual_m)[len(usual_m) // 2]
        for pair, usual_m in seen.items()
        if len(usual_m) >= MIN_TRIALS
    }


def loose_markers(trial: Paths, visit: Distances) -> list[Fault]:
    """The markers that are too far from the rest of their segment, or too close, and when."""
    faults = []
    for segment in trial.segments:
        faults += (found := list(_loose(trial, segment, visit)))
        trial = trial.without(found)
    return faults


def _loose(trial: Paths, segment: Segment, visit: Distances) -> Iterator[Fault]:
    errors_m: dict[Pair, Array] = {}
    for pair in _pairs(segment):
        apart_m = _apart_m(trial, pair)
        usual_m = _usual_m(apart_m, segment)
        if pair in visit and not abs(usual_m - visit[pair]) <= segment.slack_m:
            usual_m = visit[pair]
        errors_m[pair] = np.abs(apart_m - np.nan_to_num(usual_m))  # no usual one: all are wrong
    wrong: defaultdict[tuple[str, ...], Mask] = defaultdict(
        lambda: np.zeros(len(trial.time_s), bool)
    )
    for episode in _episodes(trial, list(errors_m.values()), segment.slack_m):
        wrong[_blamed({p: e[episode] for p, e in errors_m.items()}, segment.slack_m)][episode] = (
            True
        )
    for names, frames in wrong.items():
        worst_m = np.nanmax([error_m[frames] for error_m in errors_m.values()])
        cause = f"{listed(names)} {'do' if names[1:] else 'does'} not stay on {segment.title}"
        evidence = (
            f"a distance between its markers is off by {1000 * worst_m:,.0f} mm, as when one falls "
            "off or takes another's label"
        )
        yield Fault(names, trial.spans(frames), cause, evidence)


def _episodes(trial: Paths, errors_m: Sequence[Array], slack_m: float) -> list[slice]:
    """The stretches in which the segment is out of shape, from their very beginnings."""
    if not errors_m or not ((worst_m := np.fmax.reduce(errors_m)) > slack_m).any():
        return []
    wrong = np.zeros(len(worst_m), bool)
    for run in runs(worst_m > ONSET_SHARE * slack_m):
        if worst_m[run].max() > slack_m:
            is_gradual = worst_m[run.start] <= slack_m
            wrong[max(run.start - is_gradual * trial.frames(FALL_S), 0) : run.stop] = True
    return runs(_joined(wrong, trial.frames(MAX_CHANCE_S)))


def _joined(wrong: Mask, max_lull: int) -> Mask:
    """With the lulls filled that are brief, and briefer than the wrong frames beside them."""
    joined, stretches = wrong.copy(), runs(wrong)
    for before, after in pairwise(stretches):
        beside = before.stop - before.start + after.stop - after.start
        joined[before.stop : after.start] = after.start - before.stop <= min(max_lull, 4 * beside)
    return joined


def _blamed(errors_m: Mapping[Pair, Array], slack_m: float) -> tuple[str, ...]:
    """The fewest markers without which the rest keep their shape."""
    blamed: list[str] = []
    while any((error_m > slack_m).any() for error_m in errors_m.values()):
        totals_m: defaultdict[str, float] = defaultdict(float)
        for pair, error_m in errors_m.items():
            for name in pair:
                totals_m[name] += np.nansum(error_m)
        worst_m = max(totals_m.values())
        blamed += [name for name, total_m in totals_m.items() if total_m >= BLAME_SHARE * worst_m]
        errors_m = {pair: e for pair, e in errors_m.items() if not set(pair) & set(blamed)}
    return tuple(sorted(blamed))


def _pairs(segment: Segment) -> Iterator[Pair]:
    return combinations(sorted(segment.names), 2)


def _apart_m(trial: Paths, pair: Pair, step: int = 1) -> Array:
    return length(trial.points_m[pair[0]][:, ::step] - trial.points_m[pair[1]][:, ::step])


def _usual_m(apart_m: Array, segment: Segment) -> float:
    return median(apart_m[apart_m <= segment.widest_m])
