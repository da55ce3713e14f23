"""Where a capture lies in each worn device's files."""

from collections.abc import Sequence

import numpy as np

from syncsuite.model import Alignment, Clock, Recording, Span
from syncsuite.sync.visit.locate import Placement
from syncsuite.sync.visit.timeline import Timeline, Unit

#: Beyond a phone's sample, a doubt about the time begins to show in the timing of contacts.
LOOSE_S = 0.02
#: A device's own fix and its place by way of the master differ by less than this, filters and all.
SLIP_S = 0.05
#: A device may lack this much at a time, or at either end, and still count as having a capture.
HOLE_S = 1.0


def align(
    placement: Placement, timeline: Timeline, onto_master: Clock | None
) -> tuple[dict[str, Alignment], list[str]]:
    """Each device by its own fix or by way of the master, whichever is tighter; and the flags."""
    reference = placement.capture.recording
    alignments, flags = {}, []
    for unit in (unit for unit in timeline.units if unit.device.site):
        if file := placement.capture.same_clock.get(unit.name):
            alignments[unit.name] = Alignment(file, 0, Clock.identity())
            continue
        routes = _routes(placement, unit, onto_master)
        if not routes:
            flags.append(_why_absent(unit, placement, on_master=onto_master is not None))
            continue
        source, stretch, clock = min(routes, key=lambda route: route[2].ci95_s)
        middle_s = sum(_on_device(reference.span_s, clock)) / 2
        if (slip_s := _slip_s([route[2] for route in routes], middle_s)) > SLIP_S:
            source, stretch, clock = routes[0]  # its own signals know better
            flags.append(
                f"The clock of '{unit.name}' is at least {slip_s:.2f} s from where its rocking "
                "puts it: it was reset, or lost samples unseen."
            )
        own_s = _on_device(reference.span_s, clock)
        alignments[unit.name] = Alignment(unit.file_at(source, middle_s).name, stretch, clock)
        flags += _breaks(unit, source, stretch, own_s)
        if clock.ci95_s > LOOSE_S + (onto_master.ci95_s if onto_master else 0.0):
            flags.append(f"The device '{unit.name}' is placed only within {clock.ci95_s:.2f} s.")
    return alignments, flags


def _routes(
    placement: Placement, unit: Unit, onto_master: Clock | None
) -> list[tuple[int, int, Clock]]:
    """The source, the stretch and the clock onto the reference, for each way that is open."""
    routes = []
    fix = placement.fix(unit)
    if fix and fix.clock and placement.capture.ruling.start_s is None:
        routes.append((*fix.place, fix.clock))
    span_s = placement.capture.recording.span_s
    for source, link, through in unit.onto(onto_master) if onto_master else ():
        start_s, end_s = _on_device(span_s, through)
        if min(end_s, link.span_s[1]) - max(start_s, link.span_s[0]) > (end_s - start_s) / 2:
            routes.append((source, link.stretch, through))
    return routes


def _on_device(span_s: Span, clock: Clock) -> Span:
    return clock.inverse().apply(span_s[0]), clock.inverse().apply(span_s[1])


def _breaks(unit: Unit, source: int, stretch: int, own_s: Span) -> list[str]:
    """The resets and holes of a device's recording that touch or precede a trial."""
    stretches = unit.sources[source].stretches
    recording, link = stretches[stretch], unit.link_at(source, stretch, sum(own_s) / 2)
    first_s, last_s = link.span_s if link else recording.span_s
    reset_before = stretch > 0 or first_s > recording.span_s[0]
    reset_after = stretch < len(stretches) - 1 or last_s < recording.span_s[1]
    if (reset_before and first_s > own_s[0]) or (reset_after and last_s < own_s[1]):
        return [f"The clock of '{unit.name}' was reset during this trial, so part of it is off."]
    flags = [f"The clock of '{unit.name}' was reset before this trial."] if reset_before else []
    if _longest_hole_s(recording, own_s) > HOLE_S:
        flags.append(f"The device '{unit.name}' recorded only part of it.")
    return flags


def _slip_s(clocks: Sequence[Clock], time_s: float) -> float:
    """By how much the clocks' intervals fail to meet."""
    ranges_s = [
        (c.apply(time_s) - c.ci95_at(time_s), c.apply(time_s) + c.ci95_at(time_s)) for c in clocks
    ]
    return max(low_s for low_s, _ in ranges_s) - min(high_s for _, high_s in ranges_s)


def _longest_hole_s(recording: Recording, span_s: Span) -> float:
    acc = recording.first("acc") or recording.signals[0]
    return float(np.diff([span_s[0], *acc.between(*span_s).time_s, span_s[1]]).max())


def _why_absent(unit: Unit, placement: Placement, *, on_master: bool) -> str:
    if not unit.sources:
        return f"The device '{unit.name}' has no recording."
    if not placement.capture.recording.signals and not unit.linked:
        return f"The device '{unit.name}' has no file that the table names for it."
    if on_master and len(unit.linked) == sum(map(len, unit.links)):
        return f"The device '{unit.name}' was not recording: it stopped early or started late."
    return (
        f"The device '{unit.name}' could not be placed: it shares no rocking with the others "
        "here, and was not found by markers or plates. If it carries markers, name its `markers`."
    )
