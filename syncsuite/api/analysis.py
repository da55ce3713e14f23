"""One test, from its files to its features and its report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from syncsuite.api.files import FilePath, as_names, read_at, refuse_overwriting
from syncsuite.api.person import person_of
from syncsuite.checks.single import check_test
from syncsuite.drivers.summary import Check
from syncsuite.features import CATALOGUE, METHODS, Staging, Turn
from syncsuite.features import Analysis as Found
from syncsuite.features.pipeline import REFERENCE_SITES
from syncsuite.features.single import analyze_files
from syncsuite.features.sway.ratios import NO_EYES_OPEN, RATIOS, require_two_stands, with_ratios
from syncsuite.model import SITES, Event, Finding, InputError, Recording, Stride, suggest
from syncsuite.protocol import load_protocol

Files = Mapping[str, FilePath | Recording]


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """One test. If it is not ``valid``, ``problems`` says why.

    Each feature of the test is in ``features``, with the evidence for it in ``sources``, or in
    ``absent`` with the reason. ``doubts`` says, for some of the ``features``, why the value may be
    wrong. Events, strides, turns and the ``cycles`` of a chair stand are those of the most direct
    system that was valid, on its file's own clock. ``notes`` says what else a reader should know.
    ``checks`` has the ``kind`` and ``message`` of each mistake that was found in the files or the
    person's size. They are among the ``warnings`` too.
    """

    valid: bool
    problems: tuple[str, ...]
    features: Mapping[str, float]
    sources: Mapping[str, str]
    doubts: Mapping[str, str] = field(default_factory=dict)
    absent: Mapping[str, str]
    events: tuple[Event, ...]
    strides: tuple[Stride, ...]
    turns: tuple[Turn, ...]
    cycles: tuple[Mapping[str, float | None], ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...]
    checks: tuple[Check, ...] = ()


def analyze(
    test: str,
    files: Files,
    *,
    height_m: float | None = None,
    sensor_height_m: float | None = None,
    mass_kg: float | None = None,
    age_years: float | None = None,
    sex: str | None = None,
    distance_m: float | None = None,
    go_s: float | None = None,
    eyes_open: Files | None = None,
    forward_axis: str | None = None,
    cop_lowpass_hz: float = Staging.cop_lowpass_hz,
    protocol: FilePath = "gaitlab",
    report: FilePath | None = None,
    values: FilePath | None = None,
    norms: FilePath | None = None,
    features: Sequence[str] = (),
    participant: str = "",
    label: str = "",
    date: str | None = None,
    operator: str = "",
    comment: str = "",
) -> Analysis:
    """The features of one test. ``files`` maps each site to its file.

    A site is where the sensor was worn, or ``markers`` or ``force_plate``. Both feet together are
    one system. Of several systems, each feature comes from the most direct one that has it.
    Lengths from a trunk sensor need its height above the floor, or else the person's height. With
    sensors at both the waist and the chest, ``sensor_height_m`` is that of the waist.

    ``distance_m`` is the length of a walk or the way to a TUG's mark, and ``go_s`` the time of
    the signal to start, on the files' clock. ``eyes_open`` has the files of the stand that this
    one is divided by, for the ratios of eyes closed to eyes open.

    ``report`` is an HTML or PDF file to write, and ``values`` a CSV or JSON file. They put the
    ``features`` first, and grade them against the profile ``norms``.
    """
    battery = load_protocol(protocol)
    activity = battery.activity_of(test)
    if activity is None:
        raise InputError(test, "There is no such test.", suggest(test, battery.names))
    if eyes_open and activity != "sway":
        raise InputError("eyes_open", f"The test {test} is not a stand.", "Leave it out.")
    listed = battery.test_named(test)
    person = person_of(participant, height_m, sensor_height_m, mass_kg, age_years, sex)
    planned_m = listed.distance_m if distance_m is None else None
    staging = Staging(planned_m or distance_m, go_s, cop_lowpass_hz, listed.duration_s)
    recordings = _recordings(test, files)
    opened = _recordings("eyes_open", eyes_open) if eyes_open else {}
    require_two_stands(recordings, opened)
    inputs = [*recordings.values(), *opened.values()]
    chosen = as_names(features) or listed.features
    _check_outputs(chosen, norms, (report, values), inputs)
    if report or values:
        from syncsuite.report.sheet.request import SheetRequest  # slow to import

        request = SheetRequest(report, values, norms, test, staging.distance_m)

    findings = check_test(activity, recordings, person)
    found, failures = analyze_files(activity, recordings, person, staging, forward_axis, findings)
    if opened:
        theirs = check_test(activity, opened, person)
        other, _ = analyze_files(activity, opened, person, staging, forward_axis, theirs)
        found, findings = with_ratios(found, other), [*dict.fromkeys([*findings, *theirs])]
    elif activity == "sway" and (listed.eyes_open or set(RATIOS) & set(chosen)):
        found = replace(found, absent={**found.absent, **dict.fromkeys(RATIOS, NO_EYES_OPEN)})
    if planned_m and found.valid:
        note = f"The distance is the protocol's {planned_m:g} m. Give it if it was not."
        found = replace(found, notes=(note, *found.notes))
    assumed = (warning for file in inputs for warning in file.warnings)
    warnings = tuple(dict.fromkeys([*(f.message for f in findings), *assumed, *failures]))
    if report or values:
        request.write(
            recordings,
            opened,
            activity=activity,
            analysis=replace(found, notes=(*found.notes, *warnings)),
            label=label or listed.label,
            participant=person,
            date=date,
            operator=operator,
            notes=comment,
            chosen=chosen or METHODS[activity].first(found),
        )
    return _published(found, warnings, findings)


def _recordings(argument: str, files: Files) -> dict[str, Recording]:
    """Each site's file, read, the most direct first."""
    if not isinstance(files, Mapping) or not files:
        raise InputError(argument, "It needs a site and its file.", 'Give {"lower_back": file}.')
    known = [*REFERENCE_SITES, *SITES]
    for name in files:
        if name not in known:
            raise InputError(name, "There is no such site.", suggest(name, known))
    return {site: read_at(site, files[site]) for site in known if site in files}


def _check_outputs(
    chosen: Sequence[str],
    norms: FilePath | None,
    outputs: Sequence[FilePath | None],
    inputs: Sequence[Recording],
) -> None:
    """Refuse before the analysis what could not be written after it."""
    for name in chosen:
        if name not in CATALOGUE:
            raise InputError(name, "There is no such feature.", suggest(name, CATALOGUE))
    if norms and not any(outputs):
        remedy = "Give --report or --values too."
        raise InputError(norms, "Grades are given only in a report or its values.", remedy)
    refuse_overwriting(outputs, [file.file for file in inputs])


def _published(found: Found, warnings: tuple[str, ...], findings: Sequence[Finding]) -> Analysis:
    return Analysis(
        valid=found.valid,
        problems=found.problems,
        features={name: value.value for name, value in found.features.items()},
        sources={name: value.source for name, value in found.features.items()},
        doubts=found.doubts,
        absent=found.absent,
        events=found.events,
        strides=found.strides,
        turns=found.turns,
        cycles=found.cycles,
        notes=found.notes,
        warnings=warnings,
        checks=tuple(Check(kind=f.kind, message=f.message) for f in findings),
    )
