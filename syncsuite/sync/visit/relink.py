"""Mending the clock of a device that missed a rocking, from where the trials fall in it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from syncsuite.model import MAX_DRIFT_PPM, PPM, Clock, DeviceClock, Train
from syncsuite.sync.clocks.fit import fit_clocks, fit_line
from syncsuite.sync.visit.cues import DELAY_SD_S, TYPICAL_DELAY_S, UNKNOWN_DELAY_CI_S, is_timed
from syncsuite.sync.visit.locate import Placement
from syncsuite.sync.visit.timeline import Timeline, Unit

#: The pauses between trials are irregular, so with this many only one shift fits the trains.
MIN_TRAINS = 3


def link_by_trials(timeline: Timeline, placements: Sequence[Placement]) -> None:
    """A trial that was found in this device and in a firmly linked one serves as a rocking."""
    firm = {unit for unit in timeline.units if unit.firm}
    for unit in timeline.units:
        if unit in firm or unit is timeline.master or timeline.recording is None:
            continue
        for source, rocked in enumerate(unit.events):
            if borrowed := _borrowed(unit, source, firm, placements):
                events = sorted([*rocked, *borrowed], key=lambda event: (event[0], event[1].at_s))
                sensed, note = unit.sources[source], unit.links[source][0].note
                links = fit_clocks(
                    unit.name, sensed, timeline.recording, events, note, from_one=True
                )
                unit.links[source] = [
                    _credited(link, [c.at_s for _, c in rocked]) for link in links
                ]


def link_by_trains(
    timeline: Timeline, placements: Sequence[Placement], trains: Sequence[Train]
) -> None:
    """With no other device to lean on, lay the trials' starts on the pulse trains."""
    onsets_s = [train.onset_s - TYPICAL_DELAY_S for train in trains if is_timed(train)]
    for unit in timeline.units:
        fixes = [(fix, p.capture.origin_s) for p in placements if (fix := p.fix(unit))]
        for source, links in enumerate(unit.links):
            for k, link in enumerate(links):
                starts_s = [
                    fix.clock.inverse().apply(origin_s)
                    for fix, origin_s in fixes
                    if fix.clock and fix.place == (source, link.stretch)
                ]
                if link.clock is None and (clock := _only_shift(starts_s, onsets_s)):
                    note = f"{link.note} It was placed by the pulse trains instead."
                    links[k] = replace(link, clock=clock, note=note)


def _borrowed(
    unit: Unit, source: int, firm: set[Unit], placements: Sequence[Placement]
) -> list[tuple[int, Clock]]:
    """The device on the master's clock at each trial, by way of the reference and another."""
    events = []
    for placement in placements:
        own = placement.fix(unit)
        if own is None or own.clock is None or own.rough or own.place[0] != source:
            continue
        others = (fix.onto_master for fix in placement.fixes if fix.unit in firm and not fix.rough)
        if onward := min(filter(None, others), key=lambda clock: clock.ci95_s, default=None):
            events.append((own.place[1], own.clock.then(onward)))
    return events


def _credited(link: DeviceClock, rockings_s: Sequence[float]) -> DeviceClock:
    own_s = tuple(time_s for time_s in link.events_s if time_s in rockings_s)
    if own_s == link.events_s:
        return link
    note = "It missed a rocking, so its clock also rests on trials that another device placed."
    return replace(link, events_s=own_s, note=f"{link.note} {note}".strip())


def _only_shift(starts: Sequence[float], onsets: Sequence[float]) -> Clock | None:
    """The clock that lays the most starts on onsets, unless another lays as many."""
    starts_s, onsets_s = np.array(starts), np.array(onsets)
    fits = set()
    for start_s in starts_s:
        allowed_s = 5 * DELAY_SD_S + 2 * MAX_DRIFT_PPM * PPM * np.abs(starts_s - start_s)
        for onset_s in onsets_s:
            off_s = np.abs((onsets_s - onset_s) - (starts_s - start_s)[:, None])
            fits.add(frozenset(map(tuple, np.argwhere(off_s <= allowed_s[:, None]).tolist())))
    best = max(fits, key=len, default=frozenset())
    rivalled = any(len(fit) == len(best) and not fit & best for fit in fits)
    if rivalled or len(best) < max(MIN_TRAINS, len(starts) / 2):
        return None
    clock = fit_line(
        [Clock(onsets[k] - starts[i], starts[i], None, 2 * DELAY_SD_S) for i, k in sorted(best)]
    )
    return replace(clock, ci95_s=clock.ci95_s + UNKNOWN_DELAY_CI_S)
