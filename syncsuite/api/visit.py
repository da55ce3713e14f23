"""A guided visit, into a study's folder."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from syncsuite.api.files import FilePath, as_names
from syncsuite.api.person import person_of
from syncsuite.api.placing import new_place, place_in
from syncsuite.drivers import read_participants
from syncsuite.lab.guide import devices
from syncsuite.lab.guide.console import console
from syncsuite.lab.guide.guide import Guide
from syncsuite.lab.guide.journal import Journal, append
from syncsuite.lab.guide.operator import Operator
from syncsuite.lab.guide.place import LOG_FILE, MASTER, Place, enrol, study_text
from syncsuite.lab.guide.rehearsal import HEIGHT_M, Rehearsal, device_table
from syncsuite.model import SITES, InputError, Participant, Site, suggest
from syncsuite.protocol import load_protocol
from syncsuite.study.studyfile import Study, load_study

_log = logging.getLogger(__name__)

#: The simulated person wears these, unless told otherwise.
REHEARSED_SENSORS = {"lower_back": ""}


@dataclass(frozen=True, kw_only=True)
class GuidedVisit:
    """Where a visit stands. ``kept`` and ``discarded`` name captures, and the others tests."""

    complete: bool
    folder: Path
    log: Path
    study: Path | None
    kept: tuple[str, ...]
    discarded: tuple[str, ...]
    skipped: tuple[str, ...]
    remaining: tuple[str, ...]


def visit(
    study: FilePath,
    participant: str,
    *,
    visit: str | None = None,
    protocol: FilePath | None = None,
    tests: Sequence[str] = (),
    sensors: Mapping[str, str] | None = None,
    phones: Sequence[str] = (),
    port: str | None = None,
    long_code: bool = False,
    udp: str | None = None,
    height_m: float | None = None,
    rehearse: bool = False,
    speed: float = 1.0,
) -> GuidedVisit:
    """Guide the operator through a visit, or through what is left of it.

    ``study`` is a study file or its folder. A new one is written from ``protocol``, ``sensors``
    (the address at each site) and ``phones`` (their sites, or ``master``). ``port`` is the
    motor's board, and captures are started and stopped at ``udp``, which is ``HOST:PORT``.
    To ``rehearse``, all of those are simulated, at ``speed`` times real time.
    """
    _check_options(port, udp, long_code=long_code, rehearse=rehearse, speed=speed)
    phones = as_names(phones)
    worn = _sites(sensors or (REHEARSED_SENSORS if rehearse and not phones else {}))
    person = person_of(participant, height_m, None, None, None, None)
    path = Path(study) if Path(study).suffix == ".toml" else Path(study) / "study.toml"
    draft = None
    if path.is_file():
        known = load_study(path)
        _check_study(known, protocol, phones, rehearse=rehearse)
        if rehearse and not sensors:
            worn = {site: "" for site in worn if site in known.sites.values()}
        place = place_in(known, person, visit, worn)
    else:
        protocol, motor = protocol or "gaitlab", bool(port or rehearse)
        phones = tuple(dict.fromkeys([*phones, *([MASTER] if motor else [])]))
        tables = _device_tables(worn, phones, rehearse=rehearse)
        place = new_place(path, protocol, person, visit or "V1", phones, tables)
        keys = {
            "simulated": rehearse or None,
            "protocol": _as_seen_from(path, protocol),
            "master": place.master,
            "motor": motor if place.master else None,
        }
        draft = study_text(keys, tables) if place.study else None
    if rehearse and not place.person.height_m:
        place = replace(place, person=replace(place.person, height_m=HEIGHT_M))
    journal = _journal(place, as_names(tests))
    planned = as_names(tests) or journal.tests or tuple(place.protocol.tests)

    with ExitStack() as stack:
        terminal, rehearsal = console(), None
        if rehearse:
            carried = [*worn, *_sites(dict.fromkeys(set(place.phones) - {MASTER}, ""))]
            rehearsal = Rehearsal(place, journal, sorted(carried), tuple(worn), speed)
            equipment = rehearsal.equipment(terminal)
            terminal.say("This is a rehearsal: the person and all devices are simulated.")
        else:
            idle = journal.closed and planned == journal.tests and not journal.remaining
            wanted = ({}, None, None) if idle else (worn, port, udp)
            equipment = stack.enter_context(devices.connected(terminal, place.folder, *wanted))
        if place.roster and not enrol(place.roster, place.person):
            _check_listed(place.roster, place.person)
        if draft:
            append(path, draft)
        journal.plan(planned)
        complete = Guide(place, journal, Operator(equipment), long_code).conduct()
    if rehearsal and complete:
        rehearsal.write()
    return _standing(place, journal, complete=complete)


def _check_options(
    port: str | None, udp: str | None, *, long_code: bool, rehearse: bool, speed: float
) -> None:
    if rehearse and (port or udp):
        raise InputError(port or udp or "", "A rehearsal uses no real device.", "Leave it out.")
    if long_code and not (port or rehearse):
        raise InputError("long_code", "There is no board to play it.", "Give its port.")
    if not speed > 0 or (speed != 1 and not rehearse):
        raise InputError("speed", "Only a rehearsal has one, and it is above 0.", "Leave it out.")


def _sites(devices: Mapping[str, str]) -> dict[Site, str]:
    for site in devices:
        if site not in SITES:
            raise InputError(site, "There is no such site.", suggest(site, SITES))
    return dict(devices)


def _check_study(
    study: Study, protocol: FilePath | None, phones: Sequence[str], *, rehearse: bool
) -> None:
    settings, path = study.settings, study.path
    if settings.simulated != rehearse:
        cause = f"It is {'not ' * rehearse}a simulated study, and the two kinds must not mix."
        raise InputError(path, cause, "Keep rehearsals in a folder of their own.")
    if rehearse and (settings.master != MASTER or settings.reference.files != ("**/*.c3d",)):
        raise InputError(path, "No rehearsal wrote it.", "Rehearse in a new folder.")
    if protocol and load_protocol(protocol) != study.protocol:
        cause = f"Its protocol is '{settings.protocol}', and not '{protocol}'."
        raise InputError(path, cause, "Leave the protocol out, or change it there.")
    if settings.log is None:
        raise InputError(path, "It names no timer log.", f'Add log = "{LOG_FILE}" at its top.')
    if unknown := set(phones) - {*settings.devices, *study.sites.values()}:
        raise InputError(path, f"It has no device '{min(unknown)}'.", "Add its [devices] table.")


def _check_listed(roster: Path, person: Participant) -> None:
    if person.name.casefold() not in map(str.casefold, read_participants(roster)):
        _log.warning("Warning: %s has no participant '%s'. Add their row.", roster, person.name)


def _device_tables(
    worn: Mapping[Site, str], phones: Sequence[str], *, rehearse: bool
) -> dict[str, dict[str, object]]:
    if twice := _sites(dict.fromkeys(set(phones) - {MASTER}, "")).keys() & worn.keys():
        raise InputError(min(twice), "It has both a phone and a sensor.", "Name one of them.")
    if rehearse:
        if not worn and set(phones) == {MASTER}:
            raise InputError(MASTER, "It is not worn.", "Name a phone's site too.")
        return {name: device_table(name) for name in (*phones, *worn)}
    patterns = {name: f"{name}*" for name in phones}
    patterns |= {str(site): devices.files(site) for site in worn}
    return {n: {"files": p, "site": None if n == MASTER else n} for n, p in patterns.items()}


def _journal(place: Place, tests: Sequence[str]) -> Journal:
    journal = Journal(place.folder)
    for test in (*tests, *(() if tests else journal.tests)):
        if test not in place.protocol.names:
            cause = f"It is not a test of the protocol '{place.protocol.name}'."
            raise InputError(test, cause, suggest(test, place.protocol.names))
    if place.log.exists() and not journal.tests:
        cause = "This visit has a log already, which no guided visit wrote."
        raise InputError(place.log, cause, "Name another visit, or move the log away.")
    return journal


def _standing(place: Place, journal: Journal, *, complete: bool) -> GuidedVisit:
    return GuidedVisit(
        complete=complete,
        folder=place.folder,
        log=place.log,
        study=place.study,
        kept=tuple(a.capture for a in journal.attempts if a.decision == "keep"),
        discarded=tuple(a.capture for a in journal.attempts if a.discarded),
        skipped=tuple(journal.skipped),
        remaining=tuple(journal.remaining),
    )


def _as_seen_from(study: Path, protocol: FilePath) -> str:
    """A built-in protocol's name, or a file's path from the study's folder or else in full."""
    file, folder = Path(protocol).resolve(), study.parent.resolve()
    if not file.is_file():
        return str(protocol)
    return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()
