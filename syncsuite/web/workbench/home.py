"""Choosing a folder, or starting the demo."""
# ruff: noqa: PTH111, PTH112, PTH113

import os.path  # its tests never raise, as pathlib's do on a folder that is locked
from functools import partial
from itertools import count
from pathlib import Path
from string import ascii_uppercase

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST, require_safe

from syncsuite.api.studies import demo
from syncsuite.model import InputError
from syncsuite.web.workbench.bench import STUDY, Bench, bench_of
from syncsuite.web.workbench.jobs import Job

DEMO = "syncsuite-demo"
SIMULATING = "Simulating and running the demo"


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    """Until one is chosen, only the names of folders are read."""
    bench = bench_of(request)
    context: dict[str, object] = {"bench": bench}
    if bench.chosen:
        job = bench.worker.current
        context |= {
            "demo": job if job and job.title == SIMULATING else None,
            "has_study": bench.study_file.exists(),
            "empty": not any(bench.folder.iterdir()),
        }
    if not bench.fixed:
        start = bench.chosen or Path.cwd()
        here = _folder(request.GET.get("in") or str(start.parent if context.get("demo") else start))
        context |= {"here": here, "above": here.parents[::-1], "below": _below(here)}
        context["drives"] = _drives()
    return render(request, "home.html", context)


@require_POST
def choose(request: HttpRequest) -> HttpResponse:
    _choose(bench_of(request), _folder(request.POST.get("folder", "")))
    return redirect("/setup")


@require_POST
def start_demo(request: HttpRequest) -> HttpResponse:
    """It goes into a folder of its own, unless the command named an empty one."""
    bench = bench_of(request)
    if not bench.fixed:
        _choose(bench, _new_folder(_folder(request.POST.get("folder", ""))))
    elif any(bench.folder.iterdir()):
        raise InputError(bench.folder, "The demo needs an empty folder.", "Start in another.")
    bench.worker.start(Job(SIMULATING, partial(_demo, bench.folder), reverse("run")))
    return redirect("home")


def _demo(folder: Path) -> None:
    demo(folder)


def _new_folder(parent: Path) -> Path:
    """An earlier demo may hold somebody's corrections, or have been cancelled halfway."""
    names = (f"{DEMO}-{number}" if number > 1 else DEMO for number in count(1))
    folder = next(parent / name for name in names if not os.path.lexists(parent / name))
    try:
        folder.mkdir()
    except OSError as error:
        cause = f"The demo cannot be written there: {error.strerror}."
        raise InputError(parent, cause, "Choose a folder that you can write to.") from None
    return folder


def _choose(bench: Bench, folder: Path) -> None:
    if bench.fixed:
        remedy = "Start `syncsuite app` again, in the other folder or without one."
        raise InputError(bench.folder, "The workbench was started for this folder.", remedy)
    bench.worker.cancel()
    bench.worker.jobs.clear()
    bench.trusted.clear()
    bench.chosen = folder


def _folder(typed: str) -> Path:
    """Windows copies a path with quotes around it."""
    folder = Path(os.path.expanduser(typed.strip().strip('"')))
    if not typed.strip() or not os.path.isdir(folder):
        raise InputError(typed, "There is no such folder.", "Check the path.")
    return folder.resolve()


def _below(folder: Path) -> list[dict[str, object]]:
    try:
        folders = [
            p for p in folder.iterdir() if not p.name.startswith((".", "$")) and os.path.isdir(p)
        ]
    except OSError as error:
        raise InputError(
            folder, f"It cannot be opened: {error.strerror}.", "Choose another."
        ) from None
    folders.sort(key=lambda path: path.name.casefold())
    return [{"path": path, "has_study": os.path.isfile(path / STUDY)} for path in folders]


def _drives() -> list[str]:
    drives = (f"{letter}:\\" for letter in ascii_uppercase) if os.name == "nt" else ()
    return [drive for drive in drives if os.path.isdir(drive)]


urlpatterns = [
    path("", page, name="home"),
    path("choose", choose, name="choose"),
    path("demo", start_demo, name="demo"),
]
