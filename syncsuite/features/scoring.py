"""A device's contacts, strides and turns paired one by one with the reference's.

Give these the analyses of `compare`, or what the reference did not see counts as extra.
"""

from bisect import bisect
from collections.abc import Callable, Sequence
from math import inf
from typing import TypeVar

from syncsuite.features.results import Analysis, ContactScore, Matching, Turn
from syncsuite.features.walk.gait import CONTACT, MATCH_S
from syncsuite.model import Event, Stride

Timed = TypeVar("Timed", Event, Stride, Turn)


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
    return _match(own, true, MATCH_S, lambda a, b: True)


def match_strides(device: Analysis, reference: Analysis) -> Matching[Stride]:
    """Pair the strides that begin and end within 0.25 s, unless they are of different feet."""

    def same(a: Stride, b: Stride) -> bool:
        return abs(a.end_s - b.end_s) <= MATCH_S and len({a.side, b.side} - {None}) < 2

    return _match(device.strides, reference.strides, MATCH_S, same)


def match_turns(device: Analysis, reference: Analysis) -> Matching[Turn]:
    """Pair the turns that overlap, unless they go in different directions."""

    def same(a: Turn, b: Turn) -> bool:
        return a.start_s < b.end_s and b.start_s < a.end_s and len({a.side, b.side} - {None}) < 2

    return _match(device.turns, reference.turns, inf, same)


def _overlap(a: Event, b: Event) -> bool:
    return a.start_s < (b.end_s or b.start_s) and b.start_s < (a.end_s or a.start_s)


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
