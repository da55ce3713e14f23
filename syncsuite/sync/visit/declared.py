"""Clocks that the study says are shared. The signals check each where they can."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from syncsuite.model import REFERENCE, Clock, Device, DeviceClock, Recording, Span
from syncsuite.sync.methods.walking import contradiction
from syncsuite.sync.visit.locate import Placement
from syncsuite.sync.visit.partners import partner
from syncsuite.sync.visit.timeline import SLIP_S, Route, Timeline, Unit, slip_s

#: A device at the waist and the pelvis or the plates correlate better than this when they move.
OUT_OF_STEP_R = 0.5


def verify_clocks(timeline: Timeline) -> None:
    """Take each device off a clock that its rocking or its walking contradicts."""
    for number, unit in enumerate(timeline.units):
        # The first of them may be the master, which is rocked and not worn.
        earlier = [mate for mate in timeline.mates(unit) if mate in timeline.units[:number]]
        worn = [mate for mate in earlier if mate.device.site and unit.device.site]
        causes = chain(
            *(_rocked_apart(unit, mate) for mate in earlier[:1]),
            *(_walking_apart(unit.device, mate.device) for mate in worn[:1]),
        )
        if cause := next(causes, None):
            unit.flags.append(refute(unit, cause))
            unit.device = replace(unit.device, clock=None)


def refute(unit: Unit, cause: str) -> str:
    """Note that the signals contradict a device's declared clock, and give the flag for it."""
    unit.refuted = True
    named = {REFERENCE: "the reference's clock", unit.name: "its clock with other devices"}
    clock = named.get(str(unit.device.clock), f"the clock of '{unit.device.clock}'")
    return (
        f"The device '{unit.name}' is said to share {clock}, and does not. {cause} "
        "Check its `clock` in the study file."
    )


def share_links(timeline: Timeline) -> None:
    """Give a device that is not on the master's clock the links of a mate that is."""
    for unit in timeline.units:
        mate = next((mate for mate in timeline.mates(unit) if mate.linked), None)
        if mate and not unit.linked:
            unit.links = [
                [_as_mate(unit, source, link, mate) for link in links]
                for source, links in enumerate(unit.links)
            ]


def place_on_reference(
    placement: Placement, units: Sequence[Unit], own: Sequence[Recording]
) -> None:
    """Give the devices on the reference's clock their place, unless one of them contradicts it.

    The capture is one of the reference's ``own`` recordings.
    """
    reference, routes = placement.capture.recording, {}
    for unit in (unit for unit in units if unit.device.clock == REFERENCE):
        if pair := partner(reference, reference.span_s, own, unit.device.recordings):
            file, clock = pair
            routes[unit] = Route(unit.source_of(file), 0, clock, "same clock")
            if cause := _against(placement, unit, routes[unit], file):
                placement.flags.append(refute(unit, cause))
                return
    placement.given = routes | placement.given


def route_beside(unit: Unit, mate: Unit, route: Route, span_s: Span) -> Route | None:
    """A device's place in a span of the reference, from that of a mate on the same clock."""
    own_s = route.on_device(span_s)
    theirs = mate.file_at(route.source, sum(own_s) / 2)
    pair = partner(theirs, own_s, mate.device.recordings, unit.device.recordings)
    if pair is None:
        return None
    source = unit.source_of(pair[0])
    if len(unit.sources[source].stretches) != len(mate.sources[route.source].stretches):
        return None
    return Route(source, route.stretch, pair[1].then(route.clock), "same clock")


def _rocked_apart(unit: Unit, mate: Unit) -> Iterator[str]:
    for source, link, clock in unit.linked:
        theirs = _as_mate(unit, source, replace(link, clock=None), mate).clock
        if theirs and (apart_s := slip_s([clock, theirs], clock.at_s)) > SLIP_S:
            yield f"The rocking that both felt is at least {apart_s:.2f} s apart."


def _walking_apart(device: Device, mate: Device) -> Iterator[str]:
    for file in mate.recordings:
        pair = partner(file, file.span_s, mate.recordings, device.recordings)
        if pair and (cause := _contradiction(*pair, file)):
            yield cause


def _contradiction(file: Recording, onto_other: Clock, other: Recording) -> str | None:
    """What is known of a file's walking is kept with it, so it is the other that is moved."""
    return contradiction(file, other.on(onto_other.inverse()) if onto_other.lag_s else other)


def _as_mate(unit: Unit, source: int, link: DeviceClock, mate: Unit) -> DeviceClock:
    """A span that has no clock, with the mate's of the same time if there is one."""
    file = unit.file_at(source, sum(link.span_s) / 2)
    pair = partner(file, link.span_s, unit.device.recordings, mate.device.recordings)
    if pair is None:
        return link
    onto_mate = pair[1].inverse()
    theirs = mate.link_at(
        mate.source_of(pair[0]), link.stretch, onto_mate.apply(sum(link.span_s) / 2)
    )
    if theirs is None or theirs.clock is None:
        return link
    return replace(link, clock=_anchored(onto_mate, theirs.clock), note="")


def _anchored(shift: Clock, following: Clock) -> Clock:
    """An exact shift and then a clock, anchored where that is best known."""
    return replace(
        following, at_s=following.at_s - shift.lag_s, lag_s=following.lag_s + shift.lag_s
    )


def _against(placement: Placement, unit: Unit, route: Route, file: Recording) -> str | None:
    """What the device's own signals say against this place, if anything."""
    reference, fix = placement.capture.recording, placement.fix(unit)
    if fix and fix.route:
        if fix.route.source != route.source:
            return f"Its signals put the trial in another file than {file.name}."
        middle_s = sum(route.on_device(reference.span_s)) / 2
        if slip_s([fix.route.clock, route.clock], middle_s) > SLIP_S:
            apart_s = fix.route.clock.apply(middle_s) - route.clock.apply(middle_s)
            return f"Its signals put it {apart_s:+.2f} s from there."
        return None
    if reference.first("acc"):
        return _contradiction(file, route.clock, reference) if unit.device.site else None
    near_s = (route.clock.lag_s - SLIP_S, route.clock.lag_s + SLIP_S)
    for attempt in placement.attempts:
        best = attempt.match.overlay
        if (
            attempt.unit is unit
            and best
            and not (attempt.rough or attempt.search.reference.standing)
        ):
            near = attempt.search.run(lambda _, source: [near_s] * (source == route.source)).overlay
            if (near.correlations[0] if near else 0.0) < OUT_OF_STEP_R < best.correlations[0]:
                return "It moves with the reference at another time, and not at that."
    return None
