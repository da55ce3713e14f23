"""The files that `analyze` writes. The report's code is loaded only if one is asked for."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from syncsuite.api.files import FilePath, refuse_overwriting
from syncsuite.drivers.source import Source
from syncsuite.features import CATALOGUE, Analysis, Staging
from syncsuite.features.catalogue import sway
from syncsuite.features.names import PRIMARY
from syncsuite.model import Activity, InputError, Participant, Recording, suggest
from syncsuite.protocol.norms import Profile, load_profile

#: A clock between these times, the years 2001 and 2096, counts from 1970.
UNIX_TIMES_S = (1e9, 4e9)


@dataclass(frozen=True, kw_only=True)
class SheetRequest:
    """Which files to write, and what they say beside the results."""

    report: FilePath | None
    values: FilePath | None
    norms: FilePath | None
    chosen: Sequence[str]
    label: str
    date: str | None
    operator: str
    comment: str

    def check(self, test: str, staging: Staging, inputs: Iterable[Recording]) -> None:
        """Refuse before the analysis what could not be written after it."""
        for name in self.chosen:
            if name not in CATALOGUE:
                raise InputError(name, "There is no such feature.", suggest(name, CATALOGUE))
        if self.norms and not (self.report or self.values):
            remedy = "Give --report or --values too."
            raise InputError(self.norms, "Grades are given only in a report or its values.", remedy)
        refuse_overwriting((self.report, self.values), [file.file for file in inputs])
        if self.report or self.values:
            from syncsuite.report.document import check_document_path
            from syncsuite.report.sheet import check_profile, check_values_path

            if self.report:
                check_document_path(self.report)
            if self.values:
                check_values_path(self.values)
            if self._profile:
                check_profile(self._profile, test, staging.distance_m)

    def write(
        self,
        test: str,
        activity: Activity,
        analysis: Analysis,
        person: Participant,
        staging: Staging,
        recordings: Mapping[str, Recording],
        eyes_open: Mapping[str, Recording],
        warnings: Sequence[str],
    ) -> None:
        if not (self.report or self.values):
            return
        from syncsuite.report.sheet import InputFile, Sheet, write_sheet, write_values

        files, eyes_open_files = (
            [InputFile(site, file.name, _checksum(file)) for site, file in each.items()]
            for each in (recordings, eyes_open)
        )
        sheet = Sheet(
            test=test,
            activity=activity,
            analysis=replace(analysis, notes=(*analysis.notes, *warnings)),
            label=self.label,
            participant=person,
            date=self.date or next(filter(None, map(_date_of, recordings.values())), None),
            operator=self.operator,
            notes=self.comment,
            distance_m=staging.distance_m,
            chosen=self.chosen or _usual(activity, analysis),
            profile=self._profile,
            files=files,
            eyes_open_files=eyes_open_files,
        )
        if self.values:
            write_values(sheet, self.values)
        if self.report:
            write_sheet(sheet, self.report)

    @cached_property
    def _profile(self) -> Profile | None:
        return load_profile(self.norms) if self.norms else None


def _usual(activity: Activity, analysis: Analysis) -> Sequence[str]:
    """What comes first if nothing is chosen. A stand has mSWAY's defaults and its ratios too."""
    if activity != "sway":
        return PRIMARY[activity]
    ratios = (name for name in sway.RATIO_OF if name in analysis.features)
    return tuple(dict.fromkeys([*PRIMARY[activity], *sway.DEFAULT, *ratios]))


def _date_of(recording: Recording) -> str | None:
    start_s = recording.span_s[0]
    if not UNIX_TIMES_S[0] < start_s < UNIX_TIMES_S[1]:
        return None
    return f"{datetime.fromtimestamp(start_s, UTC):%Y-%m-%d %H:%M} UTC, by the file's clock"


def _checksum(recording: Recording) -> str:
    """Empty for a recording whose file is no longer there."""
    with suppress(InputError):
        return recording.sha256 or Source.load(Path(recording.file)).sha256
    return ""
