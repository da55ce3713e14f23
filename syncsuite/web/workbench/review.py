"""The queue of what needs a look, and the corrections that settle it."""

import getpass
import json
from weakref import WeakKeyDictionary

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST, require_safe
from pydantic import TypeAdapter, ValidationError

from syncsuite.model import InputError
from syncsuite.model.correction import INSTANTS, PHASES, Correction
from syncsuite.study.corrections import add_correction
from syncsuite.study.output import REPORT
from syncsuite.study.review.desk import Desk
from syncsuite.study.review.queue import Item, label_of
from syncsuite.web.workbench.bench import Bench, bench_of
from syncsuite.web.workbench.running import RUNNING, start_run, trusted_study, untrusted
from syncsuite.web.workbench.wording import for_a_page

_DESKS: WeakKeyDictionary[Bench, Desk] = WeakKeyDictionary()
_CORRECTION = TypeAdapter(Correction)


def desk_of(bench: Bench) -> Desk:
    if bench not in _DESKS or _DESKS[bench].output.folder != bench.results:
        _DESKS[bench] = Desk(bench.results)
    return _DESKS[bench]


def listed(item: Item) -> dict[str, object]:
    """An item as the queue shows it."""
    return {
        "key": item.key,
        "title": item.title,
        "kind": item.kind,
        "rank": item.rank,
        "summary": for_a_page(item.concerns[0].text) if item.concerns else "",
        "settled": item.settled,
    }


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    bench = bench_of(request)
    if not bench.study_file.exists():
        return redirect("home")
    study = bench.study()
    context = {
        "bench": bench,
        "untrusted": untrusted(bench, study),
        "has_results": (bench.results / REPORT).is_file(),
        "user": _user(),
        "tests": [(name, label_of(study, name)) for name in study.protocol.names],
        "kinds": [(kind, kind.replace("_", " "), kind in PHASES) for kind in (*INSTANTS, *PHASES)],
    }
    return render(request, "review.html", context)


@require_safe
def queue(request: HttpRequest) -> JsonResponse:
    bench = bench_of(request)
    study, desk = trusted_study(bench), desk_of(bench)
    items = [listed(item) for item in desk.items(study)]
    return JsonResponse({"items": items, "behind": desk.report_is_behind(study)})


@require_POST
def correct(request: HttpRequest) -> JsonResponse:
    """A run that is under way has not read this correction, so another follows it."""
    bench = bench_of(request)
    correction = add_correction(bench.study(), _correction(request.body))
    if any(job.title == RUNNING and job.busy for job in bench.worker.jobs):
        start_run(bench)
    return JsonResponse({"number": correction.number})


@require_POST
def update(request: HttpRequest) -> JsonResponse:
    bench = bench_of(request)
    trusted_study(bench)
    start_run(bench)
    return JsonResponse({})


def _correction(body: bytes) -> Correction:
    try:
        return _CORRECTION.validate_python(json.loads(body))
    except ValidationError as error:
        problem = error.errors()[0]
        cause = f"{' '.join(map(str, problem['loc']))}: {problem['msg']}."
    except ValueError:
        cause = "It is not JSON."
    raise InputError("The correction", cause, "Check what you entered.")


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # an account with no name
        return ""


urlpatterns = [
    path("review", page, name="review"),
    path("review/queue", queue),
    path("review/correct", correct),
    path("review/update", update),
]
