"""One test, from its files to its features and its report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from syncsuite.api.files import FilePath, as_names
from syncsuite.api.person import person_of
from syncsuite.api.sheet import SheetRequest
from syncsuite.api.sites import Files, account_of, recordings_of
from syncsuite.features import Analysis as Account
from syncsuite.features import Staging, Turn
from syncsuite.features.sway import RATIOS, with_ratios
from syncsuite.model import Event, InputError, Recording, Stride, suggest
from syncsuite.protocol import load_protocol

#: A stand that is longer or shorter than its protocol's by more than this share gets a note.
DURATION_TOLERANCE = 0.1
NO_EYES_OPEN = "It needs the stand with the eyes open. Give its files with --eyes-open."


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
    _require_two_stands(recordings, opened)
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
    request.check(test, staging, inputs)

    account, failures = account_of(activity, recordings, person, staging)
    if opened:
        account = with_ratios(account, account_of(activity, opened, person, staging)[0])
    elif activity == "sway" and (listed.eyes_open or set(RATIOS) & set(request.chosen)):
        account = replace(account, absent={**account.absent, **dict.fromkeys(RATIOS, NO_EYES_OPEN)})
    if distance_m is None and staging.distance_m and account.valid:
        note = f"The distance is the protocol's {staging.distance_m:g} m. Give it if it was not."
        account = replace(account, notes=(note, *account.notes))
    if activity == "sway" and account.valid:
        account = replace(
            account, notes=(*_of_duration(account, listed.duration_s), *account.notes)
        )
    warnings = (*(warning for file in inputs for warning in file.warnings), *failures)
    request.write(test, activity, account, person, staging, recordings, opened, warnings)
    return _published(account, warnings)


def _require_two_stands(closed: Mapping[str, Recording], opened: Mapping[str, Recording]) -> None:
    """A stand that is divided by itself gives ratios of 1, which look like a result."""
    for site in closed.keys() & opened.keys():
        pairs = zip(closed[site].signals, opened[site].signals, strict=False)
        same = [np.array_equal(a.values, b.values, equal_nan=True) for a, b in pairs]
        if same and all(same):
            cause = "It is given for both the eyes closed and the eyes open."
            raise InputError(opened[site].name, cause, "Give each stand its own recording.")


def _of_duration(stand: Account, planned_s: float | None) -> tuple[str, ...]:
    """A note if the stand, which is the whole recording, is not as long as the protocol says."""
    stood_s = max((np.ptp(trace.time_s) for trace in stand.traces.values()), default=0.0)
    if not (planned_s and stood_s) or abs(stood_s / planned_s - 1) <= DURATION_TOLERANCE:
        return ()
    return (
        f"The stand lasts {stood_s:.0f} s, and not the protocol's {planned_s:g} s. Paths, ranges "
        "and jerk scores grow with the time, so compare them only with stands as long.",
    )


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
