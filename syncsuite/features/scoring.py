"""A device's contacts, strides and turns paired one by one with the reference's.

Give these the analyses of `compare`, or what the reference did not see counts as extra.
A sensor on one leg is held against that leg alone.
"""

from bisect import bisect
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import inf
from statistics import median
from typing import TypeVar

from syncsuite.features.results import Analysis, ContactScore, Matching, Turn
from syncsuite.features.walk.gait import CONTACT, MATCH_S
from syncsuite.model import Event, Side, Stride

Timed = TypeVar("Timed", Event, Stride, Turn)
#: Two legs' contacts are half as far apart as one's. Above this share, they are one leg's too.
ONE_LEG_SHARE = 0.75


def score_contacts(device: Analysis, reference: Analysis) -> ContactScore:
    """The counts and the errors of the matched initial contacts."""
    found = match_events(device, reference, CONTACT)
    errors_s = tuple(float(own.start_s - true.start_s) for own, true in found.pairs)
    return ContactScore(len(found.pairs), len(found.missed), len(found.extra), errors_s)


def match_events(device: Analysis, reference: Analysis, kind: str) -> Matching[Event]:
    """Pair the events of a kind, such as "final_contact", that begin within 0.25 s.

    Phases, such as "sit_to_stand", are paired if they overlap.
    """
    own, true = ([e for e in each.events if e.kind == kind] for each in (device, reference))
    if all(event.end_s is not None for event in (*own, *true)):
        return _match(own, true, inf, _overlap)
    return _match_leg(own, true, device.leg, reference.leg, lambda a, b: True)


def match_strides(device: Analysis, reference: Analysis) -> Matching[Stride]:
    """Pair the strides that begin and end within 0.25 s, unless they are of different feet."""

    def same(a: Stride, b: Stride) -> bool:
        return abs(a.end_s - b.end_s) <= MATCH_S and len({a.side, b.side} - {None}) < 2

    return _match_leg(device.strides, reference.strides, device.leg, reference.leg, same)


def match_turns(device: Analysis, reference: Analysis) -> Matching[Turn]:
    """Pair the turns that overlap, unless they go in different directions."""

    def same(a: Turn, b: Turn) -> bool:
        return a.start_s < b.end_s and b.start_s < a.end_s and len({a.side, b.side} - {None}) < 2

    return _match(device.turns, reference.turns, inf, same)


def _overlap(a: Event, b: Event) -> bool:
    return a.start_s < (b.end_s or b.start_s) and b.start_s < (a.end_s or a.start_s)


def _match_leg(
    own: Sequence[Timed],
    true: Sequence[Timed],
    own_leg: Side | None,
    true_leg: Side | None,
    same: Callable[[Timed, Timed], bool],
) -> Matching[Timed]:
    """Where just one of the systems is on one leg, only that leg's contacts or strides count."""
    if own_leg and not true_leg:
        true = _of_leg(own_leg, true, own)
    elif true_leg and not own_leg:
        own = _of_leg(true_leg, own, true)
    return _match(own, true, MATCH_S, same)


def _of_leg(leg: Side, both: Sequence[Timed], one: Sequence[Timed]) -> list[Timed]:
    """Those of ``both`` legs that the sensor on ``one`` could have seen.

    Where sides are not known, the legs take turns: its own are those that it found, and every
    second one between them. That cannot show a sensor that follows the wrong leg.
    """
    both = sorted(both, key=lambda item: item.start_s)
    sided = not one or any(item.side for item in one)
    if sided and all(item.side for item in both):
        return [item for item in both if item.side == leg]
    if min(len(both), len(one)) > 1 and _apart_s(both) > ONE_LEG_SHARE * _apart_s(one):
        return both
    found = {item for _, item in _match(one, both, MATCH_S, lambda a, b: True).pairs}
    kept: list[Timed] = []
    due = False
    for item in both:
        own = item.side == leg if sided and item.side else due or item in found
        kept += [item] * own
        due = not own
    return kept


def _apart_s(items: Sequence[Timed]) -> float:
    return median(abs(last.start_s - first.start_s) for first, last in pairwise(items))


def _match(
    own: Sequence[Timed],
    true: Sequence[Timed],
    reach_s: float,
    same: Callable[[Timed, Timed], bool],
) -> Matching[Timed]:
    """Pair what begins within reach and is the same, the nearest first and each at most once."""
    order = sorted(range(len(own)), key=lambda found: own[found].start_s)
    starts_s = [own[found].start_s for found in order]

    def around(at_s: float) -> list[int]:
        """Twice the reach, so that rounding loses nothing at its edge."""
        return order[bisect(starts_s, at_s - 2 * reach_s) : bisect(starts_s, at_s + 2 * reach_s)]

    candidates = [
        (apart_s, index, found)
        for index, item in enumerate(true)
        for found in around(item.start_s)
        if (apart_s := abs(own[found].start_s - item.start_s)) <= reach_s and same(own[found], item)
    ]
    partners: dict[int, int] = {}
    taken: set[int] = set()
    for _, index, found in sorted(candidates):
        if index not in partners and found not in taken:
            partners[index] = found
            taken.add(found)
    return Matching(
        pairs=tuple((own[partners[index]], true[index]) for index in sorted(partners)),
        missed=tuple(item for index, item in enumerate(true) if index not in partners),
        extra=tuple(item for index, item in enumerate(own) if index not in taken),
    )
