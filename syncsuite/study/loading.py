"""Reading one visit's files. A bad file costs only what was in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

from syncsuite.drivers import ReadOptions, read_log
from syncsuite.features.systems import PAIRS
from syncsuite.model import Device, InputError, LogEntry, Recording
from syncsuite.study.folders import VisitFolder
from syncsuite.study.legs import read_legs
from syncsuite.study.studyfile import Study
from syncsuite.study.systems import System, keep_wearables, read_system


@dataclass
class Loaded:
    """A visit's recordings and log, and the files that had to be left out of it.

    ``unreadable`` has the message for each reference file among those.
    """

    references: Sequence[Recording]
    devices: Sequence[Device]
    log: tuple[LogEntry, ...] | None = None
    errors: list[InputError] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)


def load_visit(study: Study, folder: VisitFolder) -> Loaded:
    """Raises `InputError` if the master, every worn device or the whole reference is lost."""
    settings = study.settings
    read = read_legs if settings.reference.site in PAIRS.values() else read_system
    reference = read(folder, settings.reference, "[reference]", day_first=settings.day_first)
    if not reference.recordings:
        raise reference.errors[0]
    systems = {name: _read_device(study, folder, name, reference) for name in settings.devices}
    _refuse_shared_files(systems)
    devices = tuple(
        Device(
            name,
            tuple(systems[name].recordings),
            declared.site,
            declared.markers,
            settings.clock_of(name),
        )
        for name, declared in settings.devices.items()
    )
    lost = [error for system in systems.values() for error in system.errors]
    if not any(device.recordings for device in devices if device.site):
        raise lost[0]

    log: tuple[LogEntry, ...] | None = None
    if settings.log is not None:
        try:
            log = _read_log(study, folder, settings.log)
        except InputError as error:
            log = ()
            lost.append(error)
    unreadable = {
        e.source: f"It cannot be read. {e.cause} {e.remedy}" for e in reference.unreadable
    }
    return Loaded(reference.recordings, devices, log, reference.errors + lost, unreadable)


def _read_device(study: Study, folder: VisitFolder, name: str, reference: System) -> System:
    """The device's files, less those that its pattern shares with the reference's by accident."""
    table, declared = f"[devices.{name}]", study.settings.devices[name]
    system = read_system(folder, declared, table, day_first=study.settings.day_first)
    theirs = {name for file in reference.recordings for name in (file.name, *file.companions)}
    if any(file.name not in theirs for file in system.recordings):
        # It has files of its own, so an IMU among the lab's analog channels is another one.
        labs = {file.name for file in reference.recordings if not file.first("acc")}
        system.recordings = [file for file in system.recordings if file.name not in labs]
        system.errors = [error for error in system.errors if error.source not in labs]
    shared = [f for f in system.recordings if f.name in theirs and not _holds_both(study, name, f)]
    if shared:
        system.recordings = [file for file in system.recordings if file not in shared]
        if not system.recordings:
            cause = f"It is both the reference and the device '{name}'."
            system.errors.append(InputError(shared[0].name, cause, f"Correct `files` in {table}."))
    keep_wearables(system, table)
    if not system.recordings and name == study.settings.master:
        raise system.errors[0]
    return system


def _holds_both(study: Study, device: str, file: Recording) -> bool:
    """Whether a reference file, read as the device's, has its sensor beside the reference's."""
    if site := study.settings.reference.site:
        labelled = any(acc.sensor for acc in file.all("acc"))
        return labelled and site != study.settings.devices[device].site
    return file.first("acc") is not None


def _refuse_shared_files(systems: dict[str, System]) -> None:
    sensors = {
        name: {(file.name, acc.sensor) for file in system.recordings for acc in file.all("acc")}
        for name, system in systems.items()
    }
    for one, other in combinations(sensors, 2):
        if shared := sensors[one] & sensors[other]:
            cause = f"It matches the `files` of both '{one}' and '{other}'."
            raise InputError(min(shared)[0], cause, "Give each device a pattern of its own.")


def _read_log(study: Study, folder: VisitFolder, pattern: str) -> tuple[LogEntry, ...]:
    paths = folder.files([pattern])
    if not paths:
        remedy = "Put it in the visit's folder, or correct `log` in the study file."
        raise InputError(pattern, "There is no such file.", remedy)
    entries: list[LogEntry] = []
    for path in paths:
        try:
            entries += read_log(path, ReadOptions(day_first=study.settings.day_first))
        except InputError as error:
            raise InputError(folder.relative(path), error.cause, error.remedy) from None
    return tuple(entries)
