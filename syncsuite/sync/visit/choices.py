"""The places that an ambiguous capture may have, and the one that the user chose."""

from collections.abc import Sequence

from syncsuite.model import Clock, suggest
from syncsuite.sync.visit.locate import Placement
from syncsuite.sync.visit.setup import Choice
from syncsuite.sync.visit.timeline import Route, Unit


def choices_of(placement: Placement) -> tuple[Choice, ...]:
    """Those of the most trusted search that has any, on the master's clock where they can be."""
    attempt = next((attempt for attempt in placement.attempts if attempt.match.candidates), None)
    if attempt is None or placement.found:
        return ()
    choices = []
    for candidate in attempt.match.candidates:
        source, stretch = attempt.search.place(candidate)
        onto_device = candidate.clock.inverse()
        link = attempt.unit.link_at(source, stretch, candidate.clock.at_s)
        if link and link.clock:
            choices.append(Choice(onto_device.then(link.clock).apply(0.0), candidate.correlation))
        else:
            file = attempt.unit.file_at(source, candidate.clock.at_s)
            choices.append(Choice(onto_device.apply(0.0), candidate.correlation, file.name))
    return tuple(choices)


def place_as_ruled(placement: Placement, units: Sequence[Unit]) -> None:
    """Follow a ``start_s`` that is on the clock of one of the devices' files."""
    ruling = placement.capture.ruling
    if ruling.recording is None or ruling.start_s is None:
        return
    wanted = ruling.recording.replace("\\", "/").casefold()
    files = [(unit, file) for unit in units for file in unit.device.recordings]
    clock = Clock(ruling.start_s, 0.0, 0.0, 0.0, 0.0).inverse()
    for unit, file in files:
        if file.name.casefold() == wanted:
            placement.given[unit] = Route(unit.source_of(file), 0, clock, "study file")
    if not placement.given:
        remedy = suggest(ruling.recording, (file.name for _, file in files))
        placement.flags.append(f"No device has the `recording` '{ruling.recording}'. {remedy}")
