"""Finding each reference capture in the devices' recordings, by the signals alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from syncsuite.model import Clock, InputError, Span, markers_at, markers_named, segment_of
from syncsuite.sync.match.judge import Match, Standard
from syncsuite.sync.match.trace import Trace
from syncsuite.sync.methods.acceleration import cluster_trace, wearable_trace
from syncsuite.sync.methods.force import force_trace
from syncsuite.sync.methods.search import Search, Windows, searches_for, seek, usable
from syncsuite.sync.visit.setup import Capture
from syncsuite.sync.visit.timeline import Route, Unit

#: A device that is this well placed through the master needs no search of its own.
WELL_PLACED_S = 0.003
#: A thigh or the head follows the centre of mass only loosely. That tells which trial and which
#: step it is, but the time only to within this.
ROUGH_S = 0.15
#: Markers and the device that they are on never correlate as poorly as this, even in standing.
DIFFERENT_R = 0.7
#: The heartbeat's force is about equally strong in all of one person's standing trials.
SAME_HEARTBEAT = 1.6
_ROUGH = Standard(min_r=0.5, steady_wander_s=0.01, min_lead=4.0)


@dataclass(eq=False)
class Attempt:
    """One search in one device, and its outcome. ``clock`` reads the device on the reference."""

    unit: Unit
    search: Search
    match: Match
    clock: Clock | None = field(init=False)

    def __post_init__(self) -> None:
        self.clock = self.match.clock
        if self.clock and self.rough:
            self.clock = Clock(self.clock.lag_s, self.clock.at_s, None, self.clock.ci95_s + ROUGH_S)

    @property
    def rough(self) -> bool:
        return self.search.standard is _ROUGH

    @property
    def place(self) -> tuple[int, int]:
        return self.search.place(self.match)

    @property
    def route(self) -> Route | None:
        return Route(*self.place, self.clock, self.search.method) if self.clock else None

    @property
    def link(self) -> Clock | None:
        """The device's clock on the master's, at the time of the capture."""
        link = self.unit.link_at(*self.place, self.clock.at_s) if self.clock else None
        return link.clock if link else None

    @property
    def onto_master(self) -> Clock | None:
        """The reference's clock on the master's."""
        return self.clock.inverse().then(self.link) if self.clock and self.link else None


@dataclass(eq=False)
class Placement:
    """All that was tried for one capture, and the routes that were ``given`` with no search."""

    capture: Capture
    attempts: list[Attempt] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    given: dict[Unit, Route] = field(default_factory=dict)

    @cached_property
    def force(self) -> Trace | None:
        trace = force_trace(self.capture.recording)
        return usable(trace and trace.without(self.capture.ruling.leave_out_s))

    @cached_property
    def pelvis(self) -> Trace | None:
        reference = self.capture.recording
        return cluster_trace(markers_at(reference, "pelvis"), reference)

    def fix(self, unit: Unit) -> Attempt | None:
        """The most trusted attempt in a device that succeeded."""
        return next((a for a in self.attempts if a.unit is unit and a.clock), None)

    @property
    def fixes(self) -> list[Attempt]:
        return [attempt for attempt in self.attempts if attempt is self.fix(attempt.unit)]

    @property
    def deciding(self) -> Attempt | None:
        """The fix that best places the capture on the master's clock, or else the first one."""
        placed = [(clock.ci95_s, fix) for fix in self.fixes if (clock := fix.onto_master)]
        return min(placed, key=lambda item: item[0])[1] if placed else next(iter(self.fixes), None)

    @property
    def given_start(self) -> tuple[Clock, str] | None:
        """The reference's clock on the master's by the tightest given route, and its method."""
        starts = []
        for unit, route in self.given.items():
            middle_s = sum(route.on_device(self.capture.recording.span_s)) / 2
            link = unit.link_at(route.source, route.stretch, middle_s) if unit.links else None
            if link and link.clock:
                starts.append((route.clock.inverse().then(link.clock), route.method))
        return min(starts, key=lambda start: start[0].ci95_s, default=None)

    @property
    def onto_master(self) -> Clock | None:
        """The reference's clock on the master's, as far as the signals and the study give it."""
        found = self.deciding.onto_master if self.deciding else None
        return found or (self.given_start[0] if self.given_start else None)

    @property
    def heartbeat_mps2(self) -> float | None:
        """How much the force varies, if it is that of quiet standing."""
        return (
            float(np.nanstd(self.force.magnitudes)) if self.force and self.force.standing else None
        )

    @property
    def found(self) -> bool:
        return bool(self.fixes or self.given or self.capture.same_clock)

    def differs_at(self, start_s: float, others: Sequence["Placement"]) -> bool:
        """Whether a device that would have shown this capture at this master's time does not."""
        zero_s = start_s - self.capture.origin_s
        for attempt in self.attempts:
            by_heartbeat = attempt.search.reference.standing and attempt.search.method == "force"
            if attempt.rough or (by_heartbeat and not self._beats_like(others)):
                continue
            first_s, last_s = (zero_s + time_s for time_s in attempt.search.reference.span_s)
            for _, link, clock in attempt.unit.linked:
                if clock.apply(link.span_s[0]) <= first_s and last_s <= clock.apply(link.span_s[1]):
                    if by_heartbeat:
                        return True
                    near = attempt.search.run(
                        _windows(attempt.unit, [(start_s - 1, start_s + 1)], self.capture)
                    )
                    return near.overlay is not None and near.overlay.correlations[0] < DIFFERENT_R
        return False

    def _beats_like(self, others: Sequence["Placement"]) -> bool:
        """Whether its heartbeat is as clear as in trials that were found by theirs."""
        own = self.heartbeat_mps2
        found = [
            p.heartbeat_mps2 for p in others if any(f.search.method == "force" for f in p.fixes)
        ]
        return any(
            own and size and 1 / SAME_HEARTBEAT < own / size < SAME_HEARTBEAT for size in found
        )


def locate(capture: Capture, units: Sequence[Unit]) -> Placement:
    """Search the whole of each device that is not already firmly placed by way of the master."""
    placement = Placement(capture)
    for unit in units:
        if unit.name in capture.same_clock or _placed_already(placement, unit):
            continue
        placement.attempts += _attempt(placement, unit, searches_in(placement, unit))
    _seek_elsewhere(placement, units)
    return placement


def locate_near(placement: Placement, starts_s: Sequence[Span]) -> None:
    """Search again, only where the capture would start within these spans of the master's time."""
    for unit, group in groupby(list(placement.attempts), key=lambda attempt: attempt.unit):
        failed, windows = list(group), _windows(unit, starts_s, placement.capture)
        # Methods that contradict each other are flagged already, and a cue may bear one out.
        for together in [[one] for one in failed] if failed[0].match.contradicted else [failed]:
            if placement.found or not unit.linked:
                break
            again = _attempt(placement, unit, [attempt.search for attempt in together], windows)
            for old, new in zip(together, again, strict=True):
                if new.clock:
                    placement.attempts[placement.attempts.index(old)] = new


def _attempt(
    placement: Placement, unit: Unit, searches: Sequence[Search], windows: Windows | None = None
) -> list[Attempt]:
    matches, disagreement = seek(searches, windows)
    placement.flags += [disagreement] if disagreement else []
    return [Attempt(unit, *pair) for pair in zip(searches, matches, strict=True)]


def _placed_already(placement: Placement, unit: Unit) -> bool:
    """Whether another device's fix and both their links place it as well as a search would."""
    deciding = placement.deciding
    if not (deciding and deciding.clock and (onto_master := deciding.onto_master)):
        return False
    known_s = max((clock.ci95_s for _, _, clock in unit.onto(onto_master)), default=np.inf)
    allowed_s = WELL_PLACED_S + (0.0 if deciding.rough else deciding.clock.ci95_s)
    return known_s <= allowed_s and unit.firm


def searches_in(placement: Placement, unit: Unit) -> list[Search]:
    """The ways to seek a capture in a device, the most trusted first."""
    device, reference = unit.device, placement.capture.recording
    if device.site is None and not device.markers:
        return []
    own = wearable_trace(reference.of_sensor(device.site or "?")) or wearable_trace(reference)
    if device.markers and reference.all("marker"):
        try:
            own = cluster_trace(markers_named(reference, device.markers), reference)
        except InputError as error:
            placement.flags.append(
                f"The markers of '{unit.name}' are missing. {error.cause} {error.remedy}"
            )
    segment = segment_of(device.site)
    if segment == "waist":
        own = usable(own) or placement.pelvis
        return searches_for(unit.sources, {"acceleration": own, "force": placement.force})
    searches = searches_for(unit.sources, {"acceleration": own})
    if searches or segment in ("foot", "shank"):
        return searches
    if placement.force:
        return [Search("force", placement.force, unit.sources, _ROUGH)]
    if (pelvis := usable(placement.pelvis)) and not pelvis.standing:
        pelvis = replace(pelvis, gyr=None, rigid=False)
        return [Search("acceleration", pelvis, unit.sources, _ROUGH)]
    return []


def _seek_elsewhere(placement: Placement, units: Sequence[Unit]) -> None:
    """Seek what one device failed to show in the others, whose files may have been exchanged.

    Only successes are kept: that another device does not show it says nothing against a capture.
    """
    own = [a for a in placement.attempts if not (a.rough or a.match.contradicted)]
    for home, group in groupby(own, key=lambda attempt: attempt.unit):
        attempts = list(group)
        if any(attempt.clock for attempt in attempts) or _was_off(placement, home):
            continue
        for unit in units:
            if unit is home or not _still_sought(placement, unit):
                continue
            searches = [replace(attempt.search, sources=unit.sources) for attempt in attempts]
            matches, disagreement = seek(searches)
            if not disagreement and any(match.clock for match in matches):
                found = zip(searches, matches, strict=True)
                placement.attempts[:0] = [Attempt(unit, *pair) for pair in found]
                break


def _still_sought(placement: Placement, unit: Unit) -> bool:
    """Whether it is a worn device in which neither a fix nor the master places the capture well."""
    if unit.device.site is None or unit.name in placement.capture.same_clock:
        return False
    firm = [fix for fix in placement.fixes if not fix.rough]
    return not any(fix.unit is unit or (unit.linked and fix.link) for fix in firm)


def _was_off(placement: Placement, unit: Unit) -> bool:
    """Whether the device is known not to have recorded the capture, and so could not show it."""
    onto_master = placement.deciding and placement.deciding.onto_master
    if not (onto_master and unit.linked):
        return not unit.sources
    first_s, last_s = placement.capture.recording.span_s
    return not any(
        clock.apply(link.span_s[0]) <= first_s and last_s <= clock.apply(link.span_s[1])
        for _, link, clock in unit.onto(onto_master)
    )


def _windows(unit: Unit, starts_s: Sequence[Span], capture: Capture) -> Windows:
    def windows(trace: Trace, source: int) -> list[Span]:
        spans_s = []
        for number, link, clock in unit.linked:
            for span_s in starts_s if (number, link.stretch) == (source, trace.stretch) else ():
                early_s, late_s = map(clock.inverse().apply, span_s)
                slack_s, origin_s = clock.ci95_at(early_s), capture.origin_s
                spans_s.append((origin_s - late_s - slack_s, origin_s - early_s + slack_s))
        return spans_s

    return windows
