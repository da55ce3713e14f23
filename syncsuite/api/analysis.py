"""One test, from its files to its features and its report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from syncsuite.api.files import FilePath, as_names
from syncsuite.api.person import person_of
from syncsuite.api.sheet import SheetRequest
from syncsuite.api.sites import Files, account_of, recordings_of
from syncsuite.features import Analysis as Account
from syncsuite.features import Staging, Turn
from syncsuite.features.sway import with_ratios
from syncsuite.model import Event, InputError, Stride, suggest
from syncsuite.protocol import load_protocol


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """One test. If it is not ``valid``, ``problems`` says why.

    Each feature of the test is in ``features``, with the evidence for it in ``sources``, or in
    ``absent`` with the reason. Events, strides, turns and the ``cycles`` of a chair stand are
    those of the most direct system that was valid, on its file's own clock. ``notes`` says what a
    reader of the values should know.
    """

    valid: bool
    problems: tuple[str, ...]
    features: Mapping[str, float]
    sources: Mapping[str, str]
    absent: Mapping[str, str]
    events: tuple[Event, ...]
    strides: tuple[Stride, ...]
    turns: tuple[Turn, ...]
    cycles: tuple[Mapping[str, float | None], ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...]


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
    Lengths from a trunk sensor need its height above the floor, or else the person's height.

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
    staging = Staging(
        distance_m=listed.distance_m if distance_m is None else distance_m,
        go_s=go_s,
        cop_lowpass_hz=cop_lowpass_hz,
        forward_axis=forward_axis,
    )
    recordings = recordings_of(test, files)
    opened = recordings_of("eyes_open", eyes_open) if eyes_open else {}
    inputs = [*recordings.values(), *opened.values()]
    request = SheetRequest(
        report=report,
        values=values,
        norms=norms,
        chosen=as_names(features) or listed.features,
        label=label or listed.label,
        date=date,
        operator=operator,
        comment=comment,
    )
    request.check(inputs)

    account, failures = account_of(activity, recordings, person, staging)
    if opened and account.valid:
        account = with_ratios(account, account_of(activity, opened, person, staging)[0])
    if distance_m is None and staging.distance_m and account.valid:
        note = f"The distance is the protocol's {staging.distance_m:g} m. Give it if it was not."
        account = replace(account, notes=(note, *account.notes))
    warnings = (*(warning for file in inputs for warning in file.warnings), *failures)
    request.write(test, activity, account, person, staging, recordings, warnings)
    return _published(account, warnings)


def _published(account: Account, warnings: tuple[str, ...]) -> Analysis:
    return Analysis(
        valid=account.valid,
        problems=account.problems,
        features={name: value.value for name, value in account.features.items()},
        sources={name: value.source for name, value in account.features.items()},
        absent=account.absent,
        events=account.events,
        strides=account.strides,
        turns=account.turns,
        cycles=account.cycles,
        notes=account.notes,
        warnings=warnings,
    )
