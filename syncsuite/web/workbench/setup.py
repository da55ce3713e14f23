"""Setting a study up: drafting it, seeing what it finds, and settling each guess, step by step."""

import re
from collections.abc import Callable
from dataclasses import asdict
from functools import partial, wraps
from pathlib import Path
from typing import Any, get_args

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST, require_safe

from syncsuite.api.drafting import init
from syncsuite.features import CATALOGUE
from syncsuite.features.systems import PAIRS
from syncsuite.model import REFERENCE, SITES, InputError
from syncsuite.protocol.battery import builtin_protocols
from syncsuite.study.preparing.holdings import files_under, holdings_of
from syncsuite.study.preparing.limits import features_by_activity, labels_of_tests, limits_of
from syncsuite.study.preparing.outline import Outline, lines_around, table_of
from syncsuite.study.preparing.sizes import sizes_in
from syncsuite.study.studyfile import Axis
from syncsuite.web.workbench import setup_changes, setup_plots
from syncsuite.web.workbench.bench import Bench, bench_of
from syncsuite.web.workbench.jobs import Job
from syncsuite.web.workbench.setup_steps import (
    FILES,
    LIMITS,
    PEOPLE,
    READING_KEYS,
    TESTS,
    address_of,
    steps_of,
)

DRAFTING = "Looking through the folder"
#: A lab's folder may hold thousands of videos.
SHOWN_LEFT_OUT = 200
BLANK = 'visits = "."\n\n[reference]\n'

Context = dict[str, Any]


def _step(template: str) -> Callable[[Callable[[HttpRequest, Outline], Context]], Any]:
    """A page among the steps. Its ``step`` says which keys it settles, for its script too."""

    def page_of(describe: Callable[[HttpRequest, Outline], Context]) -> Any:
        @require_safe
        @wraps(describe)
        def page(request: HttpRequest) -> HttpResponse:
            bench = bench_of(request)
            if not bench.study_file.exists():
                return _before_the_draft(request, bench)
            try:
                outline = Outline.of(bench.study_file, bench.inside)
            except InputError as error:
                lines = lines_around(bench.study_file, error)
                return render(
                    request, "setup-broken.html", {"bench": bench, "error": error, "lines": lines}
                )
            own, steps = describe(request, outline), steps_of(outline)
            step = next((step for step in steps if step.address == own["address"]), None)
            table = step.table if step else ()
            marks = {key[-1]: outline.marks[key] for key in step.marks} if step else {}
            state = {
                "table": table,
                "keys": outline.table(table) if step else {},
                "marks": {key: {"open": mark.is_open} for key, mark in marks.items()},
                "address": own["address"],
                "dayFirst": outline.keys.get("day_first"),
            }
            context = {"bench": bench, "outline": outline, "steps": steps, "marks": marks}
            context |= {
                "left": sum(step.left for step in steps),
                "state": state | own.pop("state", {}),
            }
            return render(request, template, context | own)

        return page

    return page_of


@_step("setup-files.html")
def files(request: HttpRequest, outline: Outline) -> Context:
    try:
        holdings = holdings_of(outline)
    except InputError as error:
        return {"address": FILES, "error": error}
    left_out = [*holdings.left_out.items()][:SHOWN_LEFT_OUT]
    return {"address": FILES, "holdings": holdings, "left_out": left_out}


@_step("setup-tests.html")
def timing(request: HttpRequest, outline: Outline) -> Context:
    own = (file.name for file in outline.path.parent.glob("*.toml") if file != outline.path)
    return {
        "address": TESTS,
        "protocols": [*builtin_protocols(), *sorted(own)],
        "tests": labels_of_tests(outline.study.protocol),
        "devices": [*outline.study.settings.devices],
    }


@_step("setup-system.html")
def system(request: HttpRequest, outline: Outline) -> Context:
    """The reference or a device. With no name, a device that is to be added."""
    name = request.GET.get("name", "")
    if name and name not in outline.systems:
        raise Http404
    reading = (outline.marks.get((*table_of(name), key)) for key in READING_KEYS)
    return {
        "address": address_of(name),
        "reading_mark": next((mark for mark in reading if mark and not mark.is_open), None),
        "name": name,
        "is_reference": name == REFERENCE,
        "is_master": name == outline.study.settings.master,
        "sites": site_labels([*PAIRS.values(), *SITES] if name == REFERENCE else [*SITES]),
        "others": [other for other in outline.study.settings.devices if other != name],
        "axes": get_args(Axis),
        "state": {"name": name, "table": table_of(name), "taken": [*outline.systems]},
    }


@_step("setup-people.html")
def people(request: HttpRequest, outline: Outline) -> Context:
    context: Context = {"address": PEOPLE}
    try:
        names = [visit.participant for visit in outline.visits]
    except InputError:
        names = []
    try:
        table = setup_changes.participants_table(outline)
        return context | {"table": table.name, "sizes": sizes_in(table, dict.fromkeys(names))}
    except InputError as error:
        return context | {"error": error}


@_step("setup-limits.html")
def limits(request: HttpRequest, outline: Outline) -> Context:
    groups = features_by_activity()
    return {
        "address": LIMITS,
        "groups": {title: [CATALOGUE[name] for name in names] for title, names in groups.items()},
        "tests": labels_of_tests(outline.study.protocol),
        "state": {
            "limits": [*map(asdict, limits_of(outline))],
            "features": {
                name: [own.label, own.unit, own.definition] for name, own in CATALOGUE.items()
            },
            "tests": labels_of_tests(outline.study.protocol),
        },
    }


@require_POST
def draft(request: HttpRequest) -> HttpResponse:
    bench = bench_of(request)
    if not bench.study_file.exists():
        bench.worker.start(Job(DRAFTING, partial(_draft, bench.folder), reverse("setup")))
    return redirect("setup")


@require_POST
def by_hand(request: HttpRequest) -> HttpResponse:
    """For a folder that `init` can make no sense of."""
    file = bench_of(request).study_file
    try:
        with file.open("x", encoding="utf-8") as opened:
            opened.write(BLANK)
    except FileExistsError:
        pass
    except OSError as error:
        cause = f"It cannot be written: {error.strerror}."
        raise InputError(file, cause, "Check the folder's permissions.") from None
    return redirect("setup")


def site_labels(sites: list[str]) -> dict[str, str]:
    """
    >>> site_labels(["front_pocket_left", "feet"])
    {'front_pocket_left': 'Left front pocket', 'feet': 'Both feet'}
    """
    words = {site: re.sub(r"(.*)_(left|right)$", r"\2 \1", site) for site in sites}
    words |= {site: f"both {site}" for site in sites if site in PAIRS.values()}
    return {site: words[site].replace("_", " ").capitalize() for site in sites}


def _before_the_draft(request: HttpRequest, bench: Bench) -> HttpResponse:
    job = bench.worker.current
    ours = job and (job.busy or (job.title == DRAFTING and job.state != "done"))
    return render(request, "setup-draft.html", {"bench": bench, "job": job if ours else None})


def _draft(folder: Path) -> None:
    """`init` would follow a link out of the folder."""
    for file in files_under(folder):
        Bench(folder).inside(file)
    init(folder)


urlpatterns = [
    path("setup", files, name="setup"),
    path("setup/tests", timing),
    path("setup/system", system),
    path("setup/people", people),
    path("setup/limits", limits),
    path("setup/draft", draft),
    path("setup/by-hand", by_hand),
    *setup_changes.urlpatterns,
    *setup_plots.urlpatterns,
]
