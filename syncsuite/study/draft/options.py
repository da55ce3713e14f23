"""The options that each system's files are read with."""

from collections.abc import Iterator, Sequence

from syncsuite.drivers.question import Proposal
from syncsuite.model import Recording
from syncsuite.study.draft.guess import Guess
from syncsuite.study.draft.layout import Layout, System
from syncsuite.study.draft.samples import Sample
from syncsuite.study.draft.survey import USUAL_RATE_HZ


def reading_options(layout: Layout, samples: Sequence[Sample]) -> Iterator[Guess]:
    """What a file asks for, and the units that a walk settles, since a stand may not."""
    if layout.reference:
        yield from _options(layout.reference, [s.reference for s in samples if s.reference])
    for device in layout.devices:
        own = [s.devices[device.name] for s in samples if device.name in s.devices]
        yield from _options(device, own)


def _options(system: System, read: Sequence[Recording]) -> Iterator[Guess]:
    name, file, why = system.name, str(system.files[0]), system.kind.problem.rstrip(".")
    asked = system.kind.proposal or Proposal()
    if doubt := (why if not system.kind.proposal else "") or _doubt_on_files(system):
        yield Guess(name, "files", system.patterns, doubt, file)
    if asked.rate_hz or "rate_hz" in asked.unknown:
        yield Guess(name, "rate_hz", asked.rate_hz or USUAL_RATE_HZ, why, file, not asked.rate_hz)
    if columns := _blanks(asked, "columns") | dict(asked.columns):
        yield Guess(name, "columns", columns, why, file, is_open=columns != asked.columns)
    sure = _settled(read)
    if units := _blanks(asked, "units") | dict(asked.units) | sure:
        if units == sure:
            file = next(each.file for each in read if each.inferred_units)
            why = f"the files do not state them; they were worked out from the values of {file}"
        yield Guess(name, "units", units, why, file, is_open="?" in units.values())


def _doubt_on_files(system: System) -> str:
    if system.kind.role == "values":
        return "there are no markers, forces or events, and this table has values of features"
    if len(types := sorted({file.suffix.lower() or "folder" for file in system.files})) > 1:
        return f"files of several types ({', '.join(types)}) were taken for one system's"
    return ""


def _blanks(asked: Proposal, option: str) -> dict[str, str]:
    keys = (each.partition(".") for each in asked.unknown)
    return {key: "?" for own, _, key in keys if own == option}


def _settled(read: Sequence[Recording]) -> dict[str, str]:
    """Where files disagree, each is left to its own values."""
    found = {item for each in read for item in each.inferred_units.items()}
    return {q: unit for q, unit in sorted(found) if sum(q == other for other, _ in found) == 1}
