"""A file as it would be read with the settings on the page, before those are saved."""

import os.path
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.views.decorators.http import require_POST
from pydantic import BaseModel, FiniteFloat

from syncsuite.drivers import ReadOptions, read_log
from syncsuite.drivers.units import UNITS
from syncsuite.model import REFERENCE, InputError, Recording
from syncsuite.study.folders import VisitFolder
from syncsuite.study.preparing.beside import Beside, beside_clock, beside_markers, recordings_with
from syncsuite.study.preparing.holdings import files_under
from syncsuite.study.preparing.outline import Outline, table_of, usable
from syncsuite.study.preparing.sight import Curve, Plots, Sight, first_rows, plots_of, sight_of
from syncsuite.study.review.envelope import envelope, rows_in
from syncsuite.study.studyfile import DeviceFiles, ReferenceFiles
from syncsuite.web.workbench.bench import bench_of
from syncsuite.web.workbench.setup_changes import outline_of, sent_as
from syncsuite.web.workbench.wording import for_a_page

#: About the width of a plot in pixels.
COLUMNS = 1200
#: So many files are offered in a list.
OFFERED_FILES = 300

Json = dict[str, Any]


class Look(BaseModel):
    """``values`` are a system's keys. ``window_s`` counts from the file's start."""

    name: str = ""
    values: dict[str, Any] = {}
    file: str = ""
    day_first: bool | None = None
    window_s: tuple[FiniteFloat, FiniteFloat] | None = None


@require_POST
def look(request: HttpRequest) -> JsonResponse:
    outline, sent = outline_of(bench_of(request)), sent_as(Look, request)
    said = outline.table(table_of(sent.name)) | sent.values
    schema = ReferenceFiles if sent.name == REFERENCE else DeviceFiles
    declared = usable(schema, {key: value for key, value in said.items() if value is not None})
    try:
        offers = {"offers": _offers(outline)}
        found = dict(islice(_matches(outline, declared.files), OFFERED_FILES))
    except InputError as error:
        return JsonResponse({"question": str(error)})
    if not found:
        question = "No visit has a file of that name." if declared.files else "Name its files."
        return JsonResponse({"question": question} | offers)
    name = sent.file if sent.file in found else next(iter(found))
    visit, file = found[name]
    sight = sight_of(file, declared, sent.day_first)
    answer = described(sight, sent.window_s) | offers | {"files": [*found], "file": name}
    if isinstance(declared, DeviceFiles) and not sent.window_s:
        answer |= _beside(outline, visit, file, declared, sight.recording)
    return JsonResponse(answer)


@require_POST
def log(request: HttpRequest) -> JsonResponse:
    outline, sent = outline_of(bench_of(request)), sent_as(Look, request)
    answer: Json = {"words": "No visit has a file of that name." * bool(sent.file), "rows": []}
    try:
        answer["offers"] = _offers(outline)
        for name, (_, file) in islice(_matches(outline, [sent.file] * bool(sent.file)), 1):
            answer["rows"] = first_rows(file)[0]
            entries = read_log(file, ReadOptions(day_first=sent.day_first))
            answer |= {"words": f"{name} lists {len(entries)} tests.", "is_read": True}
    except InputError as error:
        answer["words"] = for_a_page(f"{error.cause} {error.remedy}")
    return JsonResponse(answer)


def described(sight: Sight, window_s: tuple[float, float] | None) -> Json:
    """What the controls for reading a file show."""
    answer = {key: getattr(sight, key) for key in ("rows", "headers", "parts")}
    answer["question"] = for_a_page(sight.question)
    answer |= {"proposal": asdict(sight.proposal), "units": {q: [*UNITS[q]] for q in UNITS}}
    if (recording := sight.recording) is None:
        return answer
    rates_hz = [signal.rate_hz for signal in recording.signals if np.isfinite(signal.rate_hz)]
    rate = f" at {rates_hz[0]:.4g} Hz" if rates_hz else ""
    return answer | {
        "summary": f"{recording.duration_s:.1f} s{rate}",
        "notes": [*map(for_a_page, recording.warnings)],
        "inferred": dict(recording.inferred_units),
        "plots": _drawn(plots_of(recording), recording.span_s[0], window_s),
    }


def _beside(
    outline: Outline, visit: VisitFolder, file: Path, declared: DeviceFiles, own: Recording | None
) -> Json:
    files = outline.files(visit, declared.files)
    try:
        references = recordings_with(outline, visit, REFERENCE, files, file)
        others = recordings_with(outline, visit, declared.clock or "", files, file)
    except InputError as error:
        return {"beside": {"markers": {"words": str(error), "doubtful": True, "plots": []}}}
    labels = {marker.name: None for each in references for marker in each.all("marker")}
    besides: dict[str, Beside] = {}
    if own and own.first("acc"):
        if declared.markers:
            besides["markers"] = beside_markers(own, references, declared.markers)
        if declared.clock:
            besides["clock"] = beside_clock(own, others, declared.clock, declared.markers)
    start_s = own.span_s[0] if own else 0.0
    return {
        "labels": sorted(labels, key=lambda label: (not label[:1].isalpha(), label.casefold())),
        "beside": {
            key: {
                "words": b.words,
                "doubtful": b.is_doubtful,
                "plots": _drawn(b.plots, start_s, None),
            }
            for key, b in besides.items()
        },
    }


def _matches(
    outline: Outline, patterns: Sequence[str]
) -> Iterator[tuple[str, tuple[VisitFolder, Path]]]:
    """Each file of each visit, by its path from the study's folder."""
    for visit in outline.visits:
        for file in outline.files(visit, patterns):
            yield Path(os.path.relpath(file, outline.path.parent)).as_posix(), (visit, file)


def _offers(outline: Outline) -> list[str]:
    """Patterns for the first visit's files: each kind in each folder, and each file."""
    visit = outline.visits[0]
    files = [Path(visit.relative(file)) for file in islice(files_under(visit.path), OFFERED_FILES)]
    kinds = {file.parent / f"*{file.suffix}" for file in files if file.suffix != ".toml"}
    return [name.as_posix() for name in (*sorted(kinds), *files) if name.suffix != ".toml"]


def _drawn(plots: Plots, start_s: float, window_s: tuple[float, float] | None) -> list[Json]:
    return [
        {"title": title, "curves": [_points(curve, start_s, window_s) for curve in curves]}
        for title, curves in plots.items()
    ]


def _points(curve: Curve, start_s: float, window_s: tuple[float, float] | None) -> Json:
    """The least and the greatest value of each column in turn, so that no peak is lost."""
    order = np.argsort(curve.time_s, kind="stable")
    time_s, values = curve.time_s[order] - start_s, curve.values[order]
    rows = rows_in(time_s, window_s) if window_s else slice(None)
    time_s, values = time_s[rows], values[rows]
    if len(time_s) > 1 and time_s[-1] > time_s[0]:
        shown = envelope(time_s, values, (time_s[-1] - time_s[0]) / COLUMNS)
        time_s, values = shown.time_s.repeat(2), np.c_[shown.low, shown.high].ravel()
    y = [value if np.isfinite(value) else None for value in values.round(4).tolist()]
    return {"name": curve.name, "x": time_s.round(4).tolist(), "y": y}


urlpatterns = [path("setup/look", look), path("setup/log", log)]
