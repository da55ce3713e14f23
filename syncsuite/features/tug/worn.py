"""A Timed Up and Go from one worn sensor, in any mounting, inside an uncut recording."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from syncsuite.dsp.gaps import bridged, present, rows_in, runs
from syncsuite.features.edits import UNEDITED, Edits
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.clipping import clipped
from syncsuite.features.signals.motion import MAX_GAP_S, RATE_HZ, Motion
from syncsuite.features.signals.spans import overlaps, spans_of, total_s
from syncsuite.features.transitions.stepping import stepping, still
from syncsuite.features.transitions.thigh import swinging
from syncsuite.features.transitions.transition import Transitions
from syncsuite.features.transitions.trunk import trunk_transitions
from syncsuite.features.tug.body import body_motion
from syncsuite.features.tug.performance import Performance
from syncsuite.features.tug.pocket import with_trunk_allowed_for
from syncsuite.features.tug.readings import pocket_readings
from syncsuite.features.tug.reference import PHASES, edited_tug, marked_tug
from syncsuite.features.tug.steps import (
    TOO_FAINT,
    countable,
    pocket_contacts,
    stepped_m,
    trunk_contacts,
)
from syncsuite.features.tug.structure import Search, check_walked, the_test
from syncsuite.features.turns.heading import Heading, worn_heading
from syncsuite.features.walk.gait import CONTACT
from syncsuite.model import Event, Kind, Recording, Span
from syncsuite.model.sites import Segment

#: Clipping for this long takes several degrees from a turn, or centimetres from a rise.
MAX_CLIPPED_S = 0.2
#: The steps and the body's axes are taken from the test and this much on either side.
AROUND_S = 1.0

ROUGH_POCKET_STEPS = (
    "A thigh or pocket feels one foot land sooner than the other. Wear a sensor on the trunk."
)
NO_POCKET_BODY = "This sensor follows the thigh, and not the trunk. Wear a sensor on the trunk."


def worn_tug(
    segment: Segment,
    motion: Motion,
    recording: Recording | None = None,
    *,
    near: Span | None = None,
    go_s: float | None = None,
    edits: Edits = UNEDITED,
) -> Performance:
    """The one test in the motion, or the one that overlaps ``near``.

    The motion's ``recording`` is checked for clipping. With ``go_s``, the time of the signal to
    start, every try at rising since then belongs to the test, and none before it.
    """
    in_pocket = segment in ("thigh", "buttock")
    if motion.gyr is None:
        raise UnsupportedError("The turns need a gyroscope. Record one with the acceleration.")
    whole = _bridged(motion)
    readings = (
        pocket_readings(segment, whole) if in_pocket else _trunk_readings(segment, motion, whole)
    )
    shaken = stepping(whole)
    spans = (spans_of(mask, whole.time_s) for mask in (shaken, shaken & ~still(whole)))
    search = Search((float(motion.time_s[0]), float(motion.time_s[-1])), near, go_s, *spans)
    marked = False
    try:
        test = the_test(readings, partial(_heading, whole), search)
    except UnsupportedError:
        if not (marked := edits.touch(*PHASES)):
            raise
        test = marked_tug((), edits, worn_heading([whole]))
    # A thigh's accelerometer clips at heel strikes, which time nothing here.
    cut_off = _clipping(recording, ("gyr",) if in_pocket else ("acc", "gyr"), test.span_s)
    if total_s(cut_off) > MAX_CLIPPED_S:
        raise UnsupportedError(
            f"The sensor clipped for {total_s(cut_off):.1f} s of the test, first "
            f"{search.told(cut_off[0])}. Set a wider range, and record again."
        )
    if in_pocket and not marked:
        test = with_trunk_allowed_for(test, whole)
    if edits.touch(*PHASES) and not marked:
        test = edited_tug(test, edits, worn_heading([whole]))
    gaps = spans_of(~(present(motion.acc) & present(motion.gyr)), motion.time_s)
    if gap := next((gap for gap in gaps if overlaps(gap, [test.span_s])), None):
        reason = f"The data have a gap {search.told(gap)}."
        return replace(test, no_contacts=reason, no_body=reason)
    motion = _around(motion, test.span_s)
    contacts = (pocket_contacts if in_pocket else trunk_contacts)(test, motion)
    swings = spans_of(swinging(motion), motion.time_s) if in_pocket else ()
    check_walked(test, [*swings, *((c.start_s, c.start_s) for c in contacts)], search)
    test = _with_steps(test, motion, edits.on(CONTACT, contacts))
    if in_pocket:
        return replace(test, rough_contacts=ROUGH_POCKET_STEPS, no_body=NO_POCKET_BODY)
    if cut_off:
        return replace(test, no_body=f"The sensor clipped {search.told(cut_off[0])}.")
    return _with_body(test, motion)


def _trunk_readings(segment: Segment, motion: Motion, whole: Motion) -> Iterator[list[Transitions]]:
    """A bridged gap leaves an error in the height, so it is the last resort."""
    seen = trunk_transitions(motion, segment)
    near = [(t.start_s - MAX_GAP_S, t.end_s + MAX_GAP_S) for t in seen.found]
    blind = (gap for gap in seen.blind if overlaps(gap, whole.gaps) or overlaps(gap, near))
    yield [replace(seen, blind=tuple(blind))]
    if motion.gaps != whole.gaps:
        yield [trunk_transitions(whole, segment)]


def _with_steps(test: Performance, motion: Motion, contacts: tuple[Event, ...]) -> Performance:
    """The test with its steps, or the reason why it has none."""
    if not countable(test, contacts):
        return replace(test, no_contacts=TOO_FAINT)
    return replace(test, contacts=contacts, reach_m=stepped_m(contacts, motion) / 2)


def _with_body(test: Performance, motion: Motion) -> Performance:
    try:
        leans = test.rise.span_s, test.sitting.span_s
        return replace(test, body=body_motion(motion, leans, test.source))
    except UnsupportedError as problem:
        return replace(test, no_body=str(problem))


def _heading(motion: Motion, span_s: Span) -> Heading:
    """The heading of the axis that stays most level in this span, whatever came before it."""
    return worn_heading([_part(motion, rows_in(motion.time_s, span_s))])


def _around(motion: Motion, span_s: Span) -> Motion:
    """The span with its surroundings, as far as those have no gap."""
    first, last = np.searchsorted(motion.time_s, span_s)
    run = next(run for run in runs(present(motion.vertical)) if run.stop > first)
    reach = round(AROUND_S * RATE_HZ)
    return _part(motion, slice(max(first - reach, run.start), min(last + reach, run.stop)))


def _part(motion: Motion, rows: slice) -> Motion:
    gyr = None if motion.gyr is None else motion.gyr[rows]
    return Motion(motion.time_s[rows], motion.acc[rows], gyr)


def _clipping(recording: Recording | None, kinds: tuple[Kind, ...], span_s: Span) -> list[Span]:
    if recording is None:
        return []
    signals = tuple(signal for signal in recording.signals if signal.kind in kinds)
    return [s for s in clipped(replace(recording, signals=signals)) if overlaps(s, [span_s])]


def _bridged(motion: Motion) -> Motion:
    """The motion with a straight line across each brief hole."""
    max_rows = MAX_GAP_S * RATE_HZ
    gyr = None if motion.gyr is None else bridged(motion.gyr, max_rows)
    return Motion(motion.time_s, bridged(motion.acc, max_rows), gyr)
