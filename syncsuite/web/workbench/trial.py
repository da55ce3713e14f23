"""One item of the queue: what is known of it, and its signals for any window of time."""

import math
from dataclasses import asdict

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.http import require_safe
from pydantic_core import to_json

from syncsuite.model import Array, InputError, Kind, Span
from syncsuite.model.correction import in_force
from syncsuite.protocol.codes import pace_of
from syncsuite.report.study.corrections import in_words
from syncsuite.study.corrections import refined_start
from syncsuite.study.corrections.redoing import note_on
from syncsuite.study.review.desk import Key
from syncsuite.study.review.envelope import Envelope
from syncsuite.study.review.places import Place, others_of
from syncsuite.study.review.queue import Concern, Item, label_of
from syncsuite.study.review.scene import Scene
from syncsuite.study.review.values import values_of
from syncsuite.study.studyfile import Study
from syncsuite.web.workbench.bench import bench_of
from syncsuite.web.workbench.review import desk_of, listed
from syncsuite.web.workbench.running import trusted_study
from syncsuite.web.workbench.wording import for_a_page

#: The most that one answer holds, whatever is asked: columns of a lane, and the markers' time.
MAX_COLUMNS = 6000
MAX_POSES_S = 12.0
#: No clock reads more than this, in seconds.
_MAX_S = 1e12


@require_safe
def opened(request: HttpRequest) -> HttpResponse:
    """With its visit's part of the queue, which a correction may have changed."""
    bench, key = bench_of(request), _key(request)
    study, desk = trusted_study(bench), desk_of(bench)
    items = desk.items(study, key[:2])
    answer: dict[str, object] = {"items": [*map(listed, items)]}
    answer["behind"] = desk.report_is_behind(study)
    if item := next((item for item in items if item.key == key), None):
        scene = desk.open(study, item)
        answer["item"] = listed(item) | {
            "concerns": [*map(_concern, item.concerns)],
            "corrections": _corrections(study, item),
            "trial": scene and _trial(scene),
        }
    return _answer(answer)


@require_safe
def layout(request: HttpRequest) -> HttpResponse:
    """What lies around the trial if it is at one of its places."""
    scene = _scene(request)
    return _answer(_layout(scene, _place(request, scene)))


@require_safe
def signals(request: HttpRequest) -> HttpResponse:
    """The devices are asked for ``shift_s`` earlier, and the page moves them back."""
    scene, window_s = _scene(request), _window(request)
    place, shift_s = _place(request, scene), _number(request, "shift_s")
    column_s = (window_s[1] - window_s[0]) / min(max(_number(request, "columns"), 1), MAX_COLUMNS)
    kind: Kind = "gyr" if request.GET.get("kind") == "gyr" else "acc"
    own_s = window_s[0] - shift_s, window_s[1] - shift_s
    answer: dict[str, object] = {
        "reference": [[*map(_points, lane)] for lane in scene.of_reference(window_s, column_s)],
        "devices": [
            [*map(_points, scene.of_device(place, device, kind, own_s, column_s))]
            for device in scene.devices
        ],
    }
    if request.GET.get("placing") and kind == "acc":
        expected = (scene.expected_of(device, window_s, column_s) for device in scene.devices)
        answer["expected"] = [each and _points(each) for each in expected]
    return _answer(answer)


@require_safe
def poses(request: HttpRequest) -> HttpResponse:
    """Each frame is every marker's three coordinates in turn, in mm."""
    figure, (start_s, end_s) = _scene(request).figure, _window(request)
    if figure is None:
        return _answer({"time_s": [], "frames": []})
    time_s, points_m = figure.during((start_s, min(end_s, start_s + MAX_POSES_S)))
    return _answer(
        {
            "labels": figure.labels,
            "bones": figure.bones,
            "time_s": _numbers(time_s, 4),
            "frames": _numbers(1000 * points_m.reshape(len(time_s), -1), 0),
        }
    )


@require_safe
def refine(request: HttpRequest) -> HttpResponse:
    bench, (participant, visit, file, _) = bench_of(request), _key(request)
    where = _number(request, "start_s"), request.GET.get("recording") or None
    refined = refined_start(trusted_study(bench), bench.results, participant, visit, file, *where)
    return _answer(asdict(refined))


def _trial(scene: Scene) -> dict[str, object]:
    found, study = scene.found, scene.study
    return {
        "test": found.trial.test,
        "cues": {
            "Log": found.trial.logged_test and label_of(study, found.trial.logged_test),
            "Pulse code": found.trial.decoded_test and label_of(study, found.trial.decoded_test),
        },
        "tests": [found.trial.decoded_test, found.trial.logged_test],
        "span_s": found.span_s,
        "has_signals": bool(scene.reference.signals),
        "has_markers": bool(scene.reference.first("marker")),
        "lanes": [
            {"title": lane.title, "unit": lane.unit, "curves": [c.name for c in lane.curves]}
            for lane in scene.lanes
        ],
        "devices": scene.devices,
        "events": [[name, own.events] for name, own in found.analyses.items()],
        "values": values_of(study, found),
        "places": scene.places,
        "layout": _layout(scene, scene.places[0]),
    }


def _layout(scene: Scene, place: Place) -> dict[str, object]:
    study, visit = scene.study, scene.visit
    spans_s = [piece.span_s for device in scene.devices for piece in scene.pieces(place, device)]
    trains = () if place.recording else visit.trains
    return {
        "recorded_s": spans_s,
        "trials": [
            {
                "file": found.trial.reference,
                "title": f"{found.trial.name} {label_of(study, found.trial.test)}",
                "status": found.trial.status,
                "span_s": span_s,
            }
            for found, span_s in others_of(visit, place)
        ],
        "trains": [
            {
                "onset_s": train.onset_s - place.start_s,
                "slots": train.slots,
                "slot_s": pace_of(train.slots).slot_s,
                "words": train.problem or label_of(study, train.test),
            }
            for train in trains
        ],
    }


def _concern(concern: Concern) -> dict[str, object]:
    finding = concern.finding
    check = finding and {"name": finding.kind, "system": finding.system}
    return {"kind": concern.kind, "text": for_a_page(concern.text), "check": check}


def _corrections(study: Study, item: Item) -> list[dict[str, object]]:
    """An undone one has the number of its undo, which can be undone in turn."""
    holding = {row.number for row in in_force(item.corrections)}
    undos = {row.undoes: row.number for row in item.corrections}
    return [
        asdict(row)
        | {
            "words": in_words(row, study.protocol),
            "holds": row.number in holding,
            "toggle": _last(row.number, undos),
            "idle": item.found.idle.get(row.number, "") if item.found else "",
            "note": note_on(item.found, row) if item.found else "",
        }
        for row in item.corrections
        if row.action != "undo"
    ]


def _last(number: int, undos: dict[int | None, int]) -> int:
    while undos.get(number, 0) > number:
        number = undos[number]
    return number


def _points(shown: Envelope) -> dict[str, object]:
    return {
        "time_s": _numbers(shown.time_s, 4),
        "low": _numbers(shown.low, 4),
        "high": None if np.array_equal(shown.low, shown.high, True) else _numbers(shown.high, 4),
    }


def _numbers(values: Array, decimals: int) -> object:
    return values.astype(float).round(decimals).tolist()


def _answer(content: dict[str, object]) -> HttpResponse:
    """Pydantic writes numbers several times as fast as `json`, and a NaN as null."""
    return HttpResponse(to_json(content, inf_nan_mode="null"), content_type="application/json")


def _key(request: HttpRequest) -> Key:
    said = request.GET.get
    return said("participant", ""), said("visit", ""), said("file", ""), said("name", "")


def _scene(request: HttpRequest) -> Scene:
    return desk_of(bench_of(request)).scene(_key(request))


def _place(request: HttpRequest, scene: Scene) -> Place:
    return scene.places[int(_number(request, "place")) % len(scene.places)]


def _window(request: HttpRequest) -> Span:
    start_s = _number(request, "start_s")
    return start_s, max(_number(request, "end_s"), start_s + 1e-3)


def _number(request: HttpRequest, name: str) -> float:
    said = request.GET.get(name, "0")
    try:
        number = float(said)
    except ValueError:
        number = math.nan
    if not abs(number) < _MAX_S:
        raise InputError(name, f"'{said[:40]}' is no number.", "Reload the page.")
    return number


urlpatterns = [
    path("review/item", opened),
    path("review/layout", layout),
    path("review/signals", signals),
    path("review/poses", poses),
    path("review/refine", refine),
]
