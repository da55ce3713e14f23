"""Finding each reference capture in the devices' recordings, by the signals alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from syncsuite.model import (
    WAIST_SITES,
    Clock,
    InputError,
    Span,
    markers_at,
    markers_named,
)
from syncsuite.sync.match.judge import Match, Standard
from syncsuite.sync.match.overlay import overlay
from syncsuite.sync.match.trace import Trace
from syncsuite.sync.methods.force import force_trace
from syncsuite.sync.methods.search import (
    OTHER_PEAK_S,
    Search,
    Windows,
    cluster_trace,
    disagreement_s,
    suits_best,
    usable,
    wearable_trace,
)
from syncsuite.sync.visit.setup import Capture
from syncsuite.sync.visit.timeline import Unit

#: A device that is this well placed through the master needs no search of its own.
WELL_PLACED_S = 0.003
#: A thigh or the head follows the centre of mass only loosely. That tells which trial and which
#: step it is, but the time only to within this.
ROUGH_S = 0.15
#: Markers and the device that they are on never correlate as poorly as this, even in standing.
DIFFERENT_R = 0.7
#: Another device that leaves this many times less of a cluster's movement unexplained carries it.
SWAPPED_RATIO = 3.0
#: The heartbeat's force is about equally strong in all of one person's standing trials.
SAME_HEARTBEAT = 1.6
_ROUGH = Standard(min_r=0.5, steady_wander_s=0.01, min_lead=4.0)
_FEET = ("foot_left", "foot_right")


@dataclass(eq=False)
class Attempt:
    """One search in one device, and its outcome. ``clock`` reads the device on the reference."""

    unit: Unit
    search: Search
    match: Match
    clock: Clock | None = None

    def __post_init__(self) -> None:
        self.settle(self.match)

    def settle(self, match: Match) -> None:
        self.match, self.clock = match, match.clock
        if self.clock and self.rough:
            self.clock = Clock(self.clock.lag_s, self.clock.at_s, None, self.clock.ci95_s + ROUGH_S)

    @property
    def rough(self) -> bool:
        return self.search.standard is _ROUGH

    @property
    def place(self) -> tuple[int, int]:
        """The source and the stretch of the device in which the peak lies."""
        source, trace = self.search.traces[self.match.index]
        return source, trace.stretch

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
    """All that was tried for one capture."""

    capture: Capture
    attempts: list[Attempt] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)

    @cached_property
    def force(self) -> Trace | None:
        return force_trace(self.capture.recording)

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
    def heartbeat_mps2(self) -> float | None:
        """How much the force varies, if it is that of quiet standing."""
        return (
            float(np.nanstd(self.force.magnitudes)) if self.force and self.force.standing else None
        )

    @property
    def found(self) -> bool:
        return bool(self.fixes or self.capture.same_clock)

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
        for search in _searches(placement, unit):
            placement.attempts.append(Attempt(unit, search, search.run()))
        _cross_check(placement, unit)
    placement.flags += _swapped(placement, units)
    return placement


def locate_near(placement: Placement, starts_s: Sequence[Span]) -> None:
    """Search again, only where the capture would start within these spans of the master's time."""
    for attempt in placement.attempts:
        if not placement.found and attempt.unit.linked:
            match = attempt.search.run(_windows(attempt.unit, starts_s, placement.capture))
            if match.clock:
                attempt.settle(match)
                _cross_check(placement, attempt.unit)


def _placed_already(placement: Placement, unit: Unit) -> bool:
    """Whether another device's fix and both their links place it as well as a search would."""
    deciding = placement.deciding
    if not (deciding and deciding.clock and (onto_master := deciding.onto_master)):
        return False
    through = (onto_master.then(clock.inverse()) for _, _, clock in unit.linked)
    known_s = max((clock.ci95_s for clock in through), default=float("inf"))
    allowed_s = WELL_PLACED_S + (0.0 if deciding.rough else deciding.clock.ci95_s)
    return known_s <= allowed_s and unit.firm


def _searches(placement: Placement, unit: Unit) -> list[Search]:
    device, reference = unit.device, placement.capture.recording
    if device.site is None and not device.markers:
        return []
    leave_out_s = placement.capture.ruling.leave_out_s
    at_waist = device.site in WAIST_SITES
    own = wearable_trace(reference)
    if device.markers and reference.all("marker"):
        try:
            own = cluster_trace(markers_named(reference, device.markers), reference)
        except InputError as error:
            placement.flags.append(
                f"The markers of '{unit.name}' are missing. {error.cause} {error.remedy}"
            )
    if at_waist and not usable(own):
        own = placement.pelvis
    searches = []
    if trace := usable(own):
        searches.append(Search("acceleration", trace, unit.sources))
    if at_waist and (trace := usable(placement.force, leave_out_s)):
        searches.append(Search("force", trace, unit.sources))
    if not searches and device.site not in _FEET:
        if trace := usable(placement.force, leave_out_s):
            searches.append(Search("force", trace, unit.sources, _ROUGH))
        elif (trace := usable(placement.pelvis)) and not trace.standing:
            trace = replace(trace, gyr=None, rigid=False)
            searches.append(Search("acceleration", trace, unit.sources, _ROUGH))
    return suits_best(searches)


def _cross_check(placement: Placement, unit: Unit) -> None:
    """Hold a device's second method against its first, and let it look there if it found none."""
    first = placement.fix(unit)
    if first is None or first.clock is None:
        return
    lag_s, trace = first.clock.lag_s, first.search.traces[first.match.index][1]

    def beside(other: Trace, source: int) -> list[Span]:
        here = (source, other.stretch) == first.place and abs(other.start_s - trace.start_s) < 1
        return [(lag_s - OTHER_PEAK_S, lag_s + OTHER_PEAK_S)] if here else []

    for second in placement.attempts:
        if second.unit is not unit or second is first:
            continue
        if second.clock is None and (match := second.search.run(beside)).clock:
            second.settle(match)
        if second.clock is None:
            continue
        apart_s = abs(disagreement_s(first.match, second.match))
        if apart_s > OTHER_PEAK_S or second.place != first.place:
            reason = "The acceleration and force methods place it at different times."
            placement.flags.append(reason)
            for attempt in (first, second):
                attempt.settle(replace(attempt.match, clock=None, reason=reason))
        elif apart_s:
            placement.flags.append(
                f"The acceleration and force methods disagree by {apart_s * 1e3:.0f} ms."
            )


def _swapped(placement: Placement, units: Sequence[Unit]) -> list[str]:
    """Whether another device follows a device's markers far better than it does itself."""
    fix = next((f for f in placement.fixes if f.search.method == "acceleration"), None)
    if not (fix and fix.unit.device.markers and fix.onto_master and fix.match.overlay):
        return []
    cluster = fix.search.reference
    if cluster.standing or not cluster.rigid:
        return []
    unexplained = 1 - fix.match.overlay.correlations[0] ** 2
    flags = []
    for unit in (unit for unit in units if unit is not fix.unit and unit.device.site):
        for source, link, clock in unit.linked:
            through = fix.onto_master.then(clock.inverse()).inverse()
            for trace in unit.sources[source].traces("moving"):
                laid = overlay(trace.like(cluster), cluster.like(trace), through, by_axis=True)
                covers = trace.stretch == link.stretch and laid.overlap_s > cluster.known_s / 2
                if covers and SWAPPED_RATIO * (1 - laid.correlations[0] ** 2) < unexplained:
                    flags.append(
                        f"The markers of '{fix.unit.name}' move as '{unit.name}' does. The two "
                        "devices, or their files, may have been swapped."
                    )
    return flags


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
