"""Running the study, watching it, and opening its report."""

import io
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST, require_safe

from syncsuite.api.studies import run
from syncsuite.model import InputError
from syncsuite.study.cache.fingerprints import digest
from syncsuite.study.output import PDF, REPORT, Output
from syncsuite.study.studyfile import Study
from syncsuite.web.workbench.bench import Bench, bench_of
from syncsuite.web.workbench.jobs import Job
from syncsuite.web.workbench.wording import for_a_page

RUNNING = "Running the study"
#: A report is a file in the user's folder, so it gets no more trust than one from elsewhere.
REPORT_POLICY = "sandbox allow-scripts allow-modals allow-downloads; frame-ancestors 'none'"


@dataclass(frozen=True)
class Ran:
    problems: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Code:
    """A function that the study names, and its file's text if that lies in the folder."""

    function: str
    text: str

    @property
    def checksum(self) -> str:
        return digest(self.function, self.text)


def start_run(bench: Bench, then: str = "") -> Job | None:
    """None if the study has a function that the user has not agreed to."""
    if untrusted(bench, bench.study()):
        return None
    return bench.worker.start(Job(RUNNING, partial(_run, bench.folder, {*bench.trusted}), then))


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    bench = bench_of(request)
    if not bench.study_file.exists():
        return redirect("home")
    files = [file.name for file in Output(bench.results).documents if file.is_file()]
    job = bench.worker.current
    context = {
        "bench": bench,
        "job": job if job and job.title == RUNNING else None,
        "untrusted": untrusted(bench, bench.study()),
        "reports": [name for name in files if name in (REPORT, PDF)],
        "tables": [name for name in files if name not in (REPORT, PDF)],
    }
    return render(request, "run.html", context)


@require_POST
def start(request: HttpRequest) -> HttpResponse:
    bench = bench_of(request)
    bench.trusted.update(request.POST.getlist("trust"))
    start_run(bench, reverse("run"))
    return redirect("run")


@require_POST
def cancel(request: HttpRequest) -> JsonResponse:
    bench_of(request).worker.cancel()
    return JsonResponse({})


@require_safe
def progress(request: HttpRequest) -> JsonResponse:
    job = bench_of(request).worker.current
    keys = ("title", "then", "state", "busy", "done", "total", "lines", "error")
    return JsonResponse({key: getattr(job, key) for key in keys} if job else {})


@require_safe
def result(request: HttpRequest, name: str) -> FileResponse:
    bench = bench_of(request)
    files = {file.name: file for file in Output(bench.results).documents if file.is_file()}
    if name not in files:
        raise Http404
    # Read at once, since Windows could not replace a file that is still being sent.
    content = io.BytesIO(bench.inside(files[name]).read_bytes())
    response = FileResponse(content, filename=name, as_attachment=name != REPORT)
    response["Content-Security-Policy"] = REPORT_POLICY
    return response


def _run(folder: Path, trusted: set[str]) -> Ran:
    """The study may have been edited while this waited for its turn."""
    bench = Bench(folder, trusted=trusted)
    trusted_study(bench)
    results = run(bench.study_file, out=bench.results)
    return Ran((*map(for_a_page, results.problems),), (*map(for_a_page, results.warnings),))


def trusted_study(bench: Bench) -> Study:
    """For whatever runs the lab's own functions, as showing a corrected trial does."""
    study = bench.study()
    if codes := untrusted(bench, study):
        cause = "The study names this function, and you have not agreed to run it."
        raise InputError(codes[0].function, cause, "Do so on the page Run.")
    return study


def untrusted(bench: Bench, study: Study) -> list[Code]:
    """Nothing here imports it."""
    codes = []
    for function in filter(None, (own.function for own in study.settings.algorithms.values())):
        place = function.replace("\\", "/").rpartition(":")[0]
        is_file = place.casefold().endswith(".py")
        file = bench.inside(place if is_file else f"{place.replace('.', '/')}.py")
        text = file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""
        codes.append(Code(function, text))
    return [code for code in codes if code.checksum not in bench.trusted]


urlpatterns = [
    path("run", page, name="run"),
    path("run/start", start, name="start"),
    path("job", progress, name="job"),
    path("job/cancel", cancel, name="cancel"),
    path("results/<name>", result, name="result"),
]
