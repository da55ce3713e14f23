"""What the pages of the set-up send to be saved. Each is answered with the page to go on to."""

from pathlib import Path
from typing import Any, TypeVar

from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.views.decorators.http import require_POST
from pydantic import BaseModel, ValidationError

from syncsuite.model import REFERENCE, InputError
from syncsuite.study.draft.steps import PARTICIPANTS
from syncsuite.study.editing import set_keys
from syncsuite.study.preparing.company import allow_table
from syncsuite.study.preparing.outline import Outline
from syncsuite.study.preparing.sizes import FIELDS, set_sizes
from syncsuite.study.statements import Key
from syncsuite.web.workbench.bench import Bench, bench_of
from syncsuite.web.workbench.setup_steps import FILES, PEOPLE, STUDY_KEYS, SYSTEM_KEYS, after

M = TypeVar("M", bound=BaseModel)


class _Change(BaseModel):
    key: Key
    value: Any = None
    seen: Any = None


class _Keys(BaseModel):
    address: str
    changes: list[_Change]


class _Cell(BaseModel):
    participant: str
    field: str
    value: str
    seen: str


class _Cells(BaseModel):
    changes: list[_Cell]


class _Device(BaseModel):
    name: str
    seen: Any


@require_POST
def keys(request: HttpRequest) -> JsonResponse:
    bench, sent = bench_of(request), sent_as(_Keys, request)
    for change in sent.changes:
        if not _has_control(change.key):
            raise InputError(".".join(change.key), "It is not set here.", "Edit study.toml.")
    if changes := {change.key: change.value for change in sent.changes}:
        set_keys(bench.study_file, changes, {c.key: c.seen for c in sent.changes}, bench.inside)
    return JsonResponse({"next": after(outline_of(bench), sent.address)})


@require_POST
def remove(request: HttpRequest) -> JsonResponse:
    bench, sent = bench_of(request), sent_as(_Device, request)
    changes = outline_of(bench).without_device(sent.name)
    set_keys(bench.study_file, changes, {("devices", sent.name): sent.seen}, bench.inside)
    return JsonResponse({"next": FILES})


@require_POST
def sizes(request: HttpRequest) -> JsonResponse:
    bench, sent = bench_of(request), sent_as(_Cells, request)
    outline, key = outline_of(bench), ("participants",)
    table, named = participants_table(outline), outline.study.settings.participants
    cells = {(c.participant, c.field): c for c in sent.changes if c.field in FIELDS}
    set_sizes(
        table, {at: c.value for at, c in cells.items()}, {at: c.seen for at, c in cells.items()}
    )
    if table.exists() and (not named or key in outline.marks):
        set_keys(bench.study_file, {key: named or table.name}, {key: named}, bench.inside)
    return JsonResponse({"next": after(outline_of(bench), PEOPLE)})


def outline_of(bench: Bench) -> Outline:
    return Outline.of(bench.study_file, bench.inside)


def participants_table(outline: Outline) -> Path:
    """It need not be there yet."""
    table = outline.path.parent / (outline.study.settings.participants or PARTICIPANTS)
    allow_table(outline.allow, table)
    return table


def sent_as(schema: type[M], request: HttpRequest) -> M:
    try:
        return schema.model_validate_json(request.body)
    except ValidationError as errors:
        first = errors.errors()[0]
        name = ".".join(map(str, first["loc"])) or "The request"
        raise InputError(name, f"{first['msg']}.", "Correct it, or reload the page.") from None


def _has_control(key: Key) -> bool:
    match key:
        case (name,):
            return any(name in names for names in STUDY_KEYS.values())
        case ("acceptance", _) | ("tests", _, "acceptance", _):
            return True
        case ("devices", _, name):
            return name in SYSTEM_KEYS
    return len(key) == 2 and key[0] == REFERENCE and key[1] in SYSTEM_KEYS


urlpatterns = [
    path("setup/keys", keys),
    path("setup/remove", remove),
    path("setup/sizes", sizes),
]
