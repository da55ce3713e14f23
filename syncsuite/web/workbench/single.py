"""One test: from recordings that are dropped in to its report."""

import io
import re
import shutil
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_POST, require_safe
from pydantic import BaseModel, Field, FiniteFloat

from syncsuite.api.analysis import analyze
from syncsuite.api.files import read_at
from syncsuite.features.pipeline import REFERENCE_SITES
from syncsuite.model import SITES, InputError
from syncsuite.model.sites import site_suggested
from syncsuite.protocol import load_protocol
from syncsuite.study.preparing.limits import labels_of_tests
from syncsuite.study.preparing.outline import usable
from syncsuite.study.preparing.sight import sight_of
from syncsuite.study.studyfile import Files
from syncsuite.web.workbench.bench import Bench, bench_of
from syncsuite.web.workbench.jobs import Job
from syncsuite.web.workbench.running import REPORT_POLICY
from syncsuite.web.workbench.setup import site_labels
from syncsuite.web.workbench.setup_changes import sent_as
from syncsuite.web.workbench.setup_plots import Look, described

#: Patterns and `init` pass over a name that begins with a dot.
KEPT_IN = ".single-tests"
RECORDINGS, REPORTS = "recordings", "reports"
HTML, PDF, VALUES = "report.html", "report.pdf", "values.csv"
ANALYSING = "Analysing one test"
#: With the folders above it, a name must stay within the 260 letters of a path on Windows.
MAX_NAME = 80
_RESERVED = re.compile(r"(con|prn|aux|nul|com\w|lpt\w)(\.|$)", re.IGNORECASE)


class _Recording(BaseModel):
    file: str
    site: str
    values: dict[str, Any] = {}


class _About(BaseModel):
    """Keywords of `analyze`."""

    participant: str = ""
    height_m: FiniteFloat | None = None
    sensor_height_m: FiniteFloat | None = None
    mass_kg: FiniteFloat | None = None
    age_years: FiniteFloat | None = None
    sex: str | None = None
    distance_m: FiniteFloat | None = None
    comment: str = ""


class _Test(BaseModel):
    test: str
    recordings: list[_Recording] = Field(min_length=1)
    about: _About = _About()


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    bench = bench_of(request)
    context = {
        "bench": bench,
        "kept_in": bench.folder / KEPT_IN,
        "tests": labels_of_tests(load_protocol()),
        "sites": site_labels([*SITES, *REFERENCE_SITES]),
    }
    return render(request, "single.html", context)


@require_POST
def upload(request: HttpRequest) -> JsonResponse:
    if (sent := request.FILES.get("file")) is None:
        raise InputError("The upload", "It has no file.", "Drop in a file; zip a folder first.")
    folder = _new_folder(bench_of(request), RECORDINGS)
    file = folder / safe_name(sent.name or "")
    try:
        with file.open("xb") as kept:
            shutil.copyfileobj(sent, kept)
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise _unwritable(file, error) from None
    return JsonResponse({"file": f"{folder.name}/{file.name}", "site": site_suggested(file.name)})


@require_POST
def look(request: HttpRequest) -> JsonResponse:
    sent = sent_as(Look, request)
    file = _kept(bench_of(request), RECORDINGS, sent.file)
    return JsonResponse(
        described(sight_of(file, _declared(sent.values), sent.day_first), sent.window_s)
    )


@require_POST
def start(request: HttpRequest) -> JsonResponse:
    bench, sent = bench_of(request), sent_as(_Test, request)
    files = {own.site: (_kept(bench, RECORDINGS, own.file), own.values) for own in sent.recordings}
    if len(files) < len(sent.recordings):
        raise InputError("The recordings", "Two have the same site.", "Give each its own.")
    folder = _new_folder(bench, REPORTS)
    bench.worker.start(
        Job(ANALYSING, partial(_analyse, sent.test, files, sent.about.model_dump(), folder))
    )
    return JsonResponse({"title": ANALYSING, "folder": f"/single/{REPORTS}/{folder.name}"})


@require_safe
def result(request: HttpRequest, folder: str, name: str) -> FileResponse:
    if name not in (HTML, PDF, VALUES):
        raise Http404
    content = io.BytesIO(_kept(bench_of(request), REPORTS, f"{folder}/{name}").read_bytes())
    response = FileResponse(content, filename=name, as_attachment=name != HTML)
    response["Content-Security-Policy"] = REPORT_POLICY.replace("'none'", "'self'")
    return response


def safe_name(name: str) -> str:
    """One that every system takes for a plain file, with its end kept, which tells its kind.

    >>> safe_name("../<b>:left foot.csv"), safe_name("NUL.txt"), safe_name("...")
    ('b_left foot.csv', '_NUL.txt', 'recording')
    """
    plain = re.sub(r"[^\w .()+-]+", "_", name)[-MAX_NAME:].strip(" ._") or "recording"
    return f"_{plain}" if _RESERVED.match(plain) else plain


def _new_folder(bench: Bench, kind: str) -> Path:
    """Named by the time, so that nothing is overwritten and the user can find it again."""
    now, numbers = f"{datetime.now().astimezone():%Y-%m-%d_%H%M%S}", count(1)
    while True:
        folder = bench.inside(Path(KEPT_IN, kind, f"{now}_{next(numbers)}"))
        try:
            if not folder.exists():
                folder.mkdir(parents=True)
                return folder
        except OSError as error:
            if not folder.exists():
                raise _unwritable(folder, error) from None


def _kept(bench: Bench, kind: str, name: str) -> Path:
    if (
        re.fullmatch(r"[\d_-]+/[^/\\]+", name)
        and (file := bench.inside(Path(KEPT_IN, kind, name))).is_file()
    ):
        return file
    raise Http404


def _unwritable(place: Path, error: OSError) -> InputError:
    remedy = "Check the folder's permissions and the free space."
    return InputError(place, f"It cannot be written: {error.strerror}.", remedy)


def _declared(values: Mapping[str, Any]) -> Files:
    return usable(Files, {key: value for key, value in values.items() if value is not None})


def _analyse(
    test: str,
    files: Mapping[str, tuple[Path, Mapping[str, Any]]],
    about: Mapping[str, Any],
    folder: Path,
) -> None:
    try:
        recordings = {}
        for site, (file, values) in files.items():
            options = _declared(values).options(values.get("day_first"))
            recordings[site] = read_at(site, file, replace(options, shared=False))
        analyze(test, recordings, report=folder / HTML, values=folder / VALUES, **about)
        analyze(test, recordings, report=folder / PDF, **about)
    except InputError:
        shutil.rmtree(folder, ignore_errors=True)
        raise


urlpatterns = [
    path("single", page, name="single"),
    path("single/upload", upload),
    path("single/look", look),
    path("single/start", start),
    path(f"single/{REPORTS}/<folder>/<name>", result),
]
