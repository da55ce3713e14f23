"""The files that `analyze` writes. The report's code is loaded only if one is asked for."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from syncsuite.api.files import FilePath, refuse_overwriting
from syncsuite.drivers.source import Source
from syncsuite.features import Analysis, Staging
from syncsuite.features.names import PRIMARY
from syncsuite.features.traces import acceleration_trace
from syncsuite.model import Activity, InputError, Participant, Recording
from syncsuite.protocol.norms import load_profile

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

    def check(self, inputs: Iterable[Recording]) -> None:
        """Refuse before the analysis what could not be written after it."""
        if self.norms and not (self.report or self.values):
            remedy = "Give --report or --values too."
            raise InputError(self.norms, "Grades are given only in a report or its values.", remedy)
        refuse_overwriting((self.report, self.values), [file.file for file in inputs])
        if self.report or self.values:
            from syncsuite.report.document import check_document_path
            from syncsuite.report.sheet import check_values_path

            if self.report:
                check_document_path(self.report)
            if self.values:
                check_values_path(self.values)

    def write(
        self,
        test: str,
        activity: Activity,
        analysis: Analysis,
        person: Participant,
        staging: Staging,
        recordings: Mapping[str, Recording],
        warnings: Sequence[str],
    ) -> None:
        if not (self.report or self.values):
            return
        from syncsuite.report.sheet import InputFile, Sheet, write_sheet, write_values

        first = next(iter(recordings.values()))
        if analysis.valid and not analysis.traces and (trace := acceleration_trace(first)):
            analysis = replace(analysis, traces={"acceleration": trace})
        sheet = Sheet(
            test=test,
            activity=activity,
            analysis=replace(analysis, notes=(*analysis.notes, *warnings)),
            label=self.label,
            participant=person,
            date=self.date or _date_of(first),
            operator=self.operator,
            notes=self.comment,
            distance_m=staging.distance_m,
            chosen=self.chosen or PRIMARY[activity],
            profile=load_profile(self.norms) if self.norms else None,
            files=[InputFile(site, r.name, _checksum(r)) for site, r in recordings.items()],
        )
        if self.values:
            write_values(sheet, self.values)
        if self.report:
            write_sheet(sheet, self.report)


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
