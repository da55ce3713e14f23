"""A gait with corrected contacts. Only the strides that they touch are made anew."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from syncsuite.features.edits import Edited, Edits
from syncsuite.features.signals.spans import inside, overlaps
from syncsuite.features.walk.gait import (
    CONTACT,
    LIFT,
    MATCH_S,
    SAME_TIME_S,
    Gait,
    cover_of,
    strides_of,
)
from syncsuite.features.walk.outside import strides_of_one_foot
from syncsuite.model import Event, Span, Stride


def edited_gait(gait: Gait, edits: Edits) -> Gait:
    """A new stride has the length of the one that it replaces, if there is one."""
    if edits.touch(LIFT) and not gait.no_contacts:
        gait = replace(gait, lifts=edits.on(LIFT, gait.lifts))
    if edits.touch(CONTACT) and not gait.no_contacts:
        gait = _with_contacts(gait, edits.traced(CONTACT, gait.contacts))
    if not (edits.left_out_s and gait.strides):
        return gait
    walk_s = gait.cover[0][0], gait.cover[-1][1]
    return replace(
        gait,
        strides=tuple(s for s in gait.strides if edits.count(s.start_s, s.end_s)),
        blind=(*gait.blind, *(span for span in edits.left_out_s if overlaps(span, [walk_s]))),
    )


def _with_contacts(gait: Gait, edited: Sequence[Edited]) -> Gait:
    contacts = tuple(contact for _, contact in edited)
    same = {was: now for was, now in edited if was and _same_step(was, now)}
    new_s = [now.start_s for was, now in edited if was not in same]
    gone_s = [was.start_s for was in gait.contacts if was not in same]
    retimed_s = {was.start_s: now.start_s for was, now in same.items() if was != now}

    kept = [
        replace(s, start_s=_retimed(s.start_s, retimed_s), end_s=_retimed(s.end_s, retimed_s))
        for s in gait.strides
        if not _holds(s, [*new_s, *gone_s])
    ]
    made = [
        replace(stride, length_m=_length_m(stride, gait.strides))
        for stride in strides_of(contacts) or strides_of_one_foot(contacts)
        if _holds(stride, [*new_s, *gone_s, *retimed_s.values()])
        and all(abs(stride.start_s - other.start_s) > SAME_TIME_S for other in kept)
    ]
    strides = tuple(sorted([*kept, *made], key=lambda stride: stride.start_s))
    # Whoever marks the steps of a blind span has seen them.
    blind = (
        span_s
        for span_s in gait.blind
        if not (inside(span_s, cover_of(made), MATCH_S) and _reaches(span_s, new_s))
    )
    details = {
        name: {_retimed(start_s, retimed_s): value for start_s, value in values.items()}
        for name, values in gait.details.items()
    }
    blind_s = (*blind, *_missed(contacts, gone_s))
    return replace(gait, contacts=contacts, strides=strides, blind=blind_s, details=details)


def _same_step(was: Event, now: Event) -> bool:
    return was.side == now.side and abs(now.start_s - was.start_s) <= MATCH_S


def _retimed(time_s: float, retimed_s: Mapping[float, float]) -> float:
    near = (now_s for was_s, now_s in retimed_s.items() if abs(was_s - time_s) <= SAME_TIME_S)
    return next(near, time_s)


def _holds(stride: Stride, times_s: Sequence[float]) -> bool:
    return any(inside((t, t), [(stride.start_s, stride.end_s)], SAME_TIME_S) for t in times_s)


def _reaches(span_s: Span, times_s: Sequence[float]) -> bool:
    return any(inside((t, t), [span_s], MATCH_S) for t in times_s)


def _length_m(stride: Stride, before: Sequence[Stride]) -> float | None:
    """A foot stands still around its contact, so the way between two does not change with them."""
    alike = (
        other.length_m
        for other in before
        if max(abs(other.start_s - stride.start_s), abs(other.end_s - stride.end_s)) <= MATCH_S
    )
    return next(alike, None)


def _missed(contacts: Sequence[Event], gone_s: Sequence[float]) -> Iterator[Span]:
    """Where a deletion leaves two contacts of one foot in a row, the other's step is unknown."""
    if {"left", "right"} <= {contact.side for contact in contacts}:
        for first, last in pairwise(contacts):
            span_s = first.start_s, last.start_s
            if first.side and first.side == last.side and _reaches(span_s, gone_s):
                yield span_s
