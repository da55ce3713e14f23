"""The walking that a device shares with a placed sensor: it places it, or checks its clock."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from syncsuite.model import REFERENCE, Recording
from syncsuite.sync.clocks.fit import fit_clocks
from syncsuite.sync.methods.walking import contradiction, shared_walking
from syncsuite.sync.visit.alignment import route_of, seen
from syncsuite.sync.visit.declared import refute
from syncsuite.sync.visit.locate import Placement
from syncsuite.sync.visit.timeline import SHARED_WALKING, Route, Timeline, Unit

_NOTE = "It shares no rocking, so its clock rests on the walking that another sensor felt too."


def check_by_walking(timeline: Timeline, placements: Sequence[Placement]) -> None:
    """Hold each device that only a declared clock places against a sensor that is not on it."""
    for placement in placements:
        if placement.capture.movement == "sway" or placement.capture.recording.first("acc"):
            continue
        for unit in timeline.units:
            if not (cause := _out_of_step(placement, timeline, unit)):
                continue
            if unit.device.clock == REFERENCE:
                placement.flags.append(refute(unit, cause))
                for each in (unit, *timeline.mates(unit)):
                    placement.given.pop(each, None)
            else:
                unit.flags.append(refute(unit, cause))
                unit.device = replace(unit.device, clock=None)
                unit.links = [[replace(k, clock=None) for k in links] for links in unit.links]


def place_by_walking(timeline: Timeline, placements: Sequence[Placement]) -> None:
    """Each walk by itself. Their clocks then put the device on the master's, for the stands."""
    for unit in (unit for unit in timeline.units if unit.device.site):
        for placement in placements:
            if placement.capture.movement != "sway" and not _placed(placement, timeline, unit):
                routes = (_sought(unit, *felt) for felt in _felt(placement, timeline))
                if route := next(filter(None, routes), None):
                    placement.given[unit] = route
        if timeline.recording and not unit.linked:
            _link(unit, placements, timeline.recording)


def _placed(placement: Placement, timeline: Timeline, unit: Unit) -> Route | None:
    return route_of(placement, timeline, unit, placement.onto_master)


def _out_of_step(placement: Placement, timeline: Timeline, unit: Unit) -> str | None:
    if not (unit.device.site and unit.device.clock) or any(unit.events) or seen(placement, unit):
        return None
    route = _placed(placement, timeline, unit)
    if route is None or placement.capture.ruling.start_s is not None:
        return None
    for witness in timeline.units:
        if witness.device.site and witness.device.clock != unit.device.clock:
            theirs = _placed(placement, timeline, witness)
            if theirs and theirs.method != "same clock":
                return contradiction(
                    _part(placement, unit, route), _part(placement, witness, theirs)
                )
    return None


def _part(placement: Placement, unit: Unit, route: Route) -> Recording:
    """What a device recorded of the trial, on the reference's clock."""
    stretch = unit.sources[route.source].stretches[route.stretch]
    return stretch.between(*route.on_device(placement.capture.recording.span_s)).on(route.clock)


def _felt(placement: Placement, timeline: Timeline) -> Iterator[tuple[Recording, float]]:
    """What placed sensors felt of the trial, on the reference's clock, and that clock's doubt.

    Opposite legs share little, so each of the reference's is tried, and then the best device.
    """
    reference = placement.capture.recording
    for acc in reference.all("acc") if not reference.first("marker") else ():
        yield reference.of_sensor(acc.sensor), 0.0
    for unit in (unit for unit in timeline.units if unit.device.site):
        if route := _placed(placement, timeline, unit):
            yield _part(placement, unit, route), route.clock.ci95_s
            return


def _sought(unit: Unit, felt: Recording, ci95_s: float) -> Route | None:
    """Its place in the device, if it has just one."""
    routes = [
        Route(source, number, replace(clock, ci95_s=clock.ci95_s + ci95_s), SHARED_WALKING)
        for source, sensed in enumerate(unit.sources)
        for number, stretch in enumerate(sensed.stretches)
        if (clock := shared_walking(stretch, felt).clock)
    ]
    return routes[0] if len(routes) == 1 else None


def _link(unit: Unit, placements: Sequence[Placement], master: Recording) -> None:
    for source, sensed in enumerate(unit.sources):
        events = [
            (route.stretch, route.clock.then(onward))
            for placement in placements
            if (route := placement.given.get(unit)) and (onward := placement.onto_master)
            if (route.source, route.method) == (source, SHARED_WALKING)
        ]
        if events:
            events.sort(key=lambda event: (event[0], event[1].at_s))
            # The delay between two sites is the same in each walk, so many do not narrow it.
            least_s = min(clock.ci95_s for _, clock in events)
            unit.links[source] = [
                replace(
                    link,
                    clock=replace(link.clock, ci95_s=max(link.clock.ci95_s, least_s)),
                    events_s=(),
                    note=_NOTE,
                )
                if link.clock
                else link
                for link in fit_clocks(unit.name, sensed, master, events, _NOTE)
            ]
