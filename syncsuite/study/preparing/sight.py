"""A first sight of one file: its signals if it can be read, and else its rows and the question."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from syncsuite.drivers import refuse_idle, worn_at
from syncsuite.drivers.question import Proposal, Question
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.layout import guess_header, without_header
from syncsuite.drivers.text.numbers import is_number
from syncsuite.drivers.worn import each_sensor
from syncsuite.dsp.plates import vertical_n
from syncsuite.model import SITES, Array, InputError, Recording, Signal, markers_at
from syncsuite.study.studyfile import Files
from syncsuite.study.systems import read_declared

SHOWN_ROWS, SHOWN_LETTERS = 12, 400
#: More curves in one plot cannot be told apart.
MAX_CURVES = 6
#: A device's file, and the few trials that it is held against, are kept while options are tried.
KEPT_FILES = 6


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    time_s: Array
    values: Array


#: By title, which has the unit.
Plots = dict[str, list[Curve]]


@dataclass(frozen=True, eq=False)
class Sight:
    """With no ``recording``, there is a ``question``, and perhaps a ``proposal`` of the answer.

    ``parts`` names the file's trials or sensors, if it has several.
    """

    rows: list[str]
    headers: list[str]
    recording: Recording | None = None
    parts: list[str] = field(default_factory=list)
    question: str = ""
    proposal: Proposal = field(default_factory=Proposal)


def sight_of(path: Path, declared: Files, day_first: bool | None = None) -> Sight:
    """The file as a study would read it with this table."""
    stamp = path.stat().st_mtime_ns if path.exists() else 0
    options = declared.model_dump_json(include={*Files.model_fields} - {"files"})
    return _sight(path, stamp, type(declared), options, day_first)


def plots_of(recording: Recording) -> Plots:
    """What shows whether it was read rightly, and where it was worn."""
    plots = {
        "Acceleration (m/s²)": _axes(recording.first("acc"), 1.0),
        "Angular velocity (°/s)": _axes(recording.first("gyr"), np.degrees(1.0)),
        "Height of markers (m)": [
            Curve(marker.name, marker.time_s, marker.values @ recording.up)
            for marker in _telling_markers(recording)
        ],
        "Vertical force (N)": [
            Curve(force.sensor or force.name, force.time_s, vertical_n(force, recording))
            for force in recording.all("force")
        ],
        "Centre of pressure (m)": []
        if recording.first("force")
        else _axes(recording.first("cop"), 1.0),
    }
    return {title: curves[:MAX_CURVES] for title, curves in plots.items() if curves}


def first_rows(path: Path) -> tuple[list[str], list[str]]:
    """Its first lines, and what its columns can be called. Both are empty unless it is a text."""
    with suppress(InputError):
        if (source := Source.load(path)).text:
            layout = guess_header(source.head)
            if layout is None or any(map(is_number, layout.header)):
                layout = without_header(source.head) or layout
            skip = max(layout.skip - SHOWN_ROWS // 2, 0) if layout else 0
            rows = [line[:SHOWN_LETTERS] for line in source.head[skip : skip + SHOWN_ROWS]]
            return rows, [header for header in (layout.header if layout else ()) if header]
    return [], []


@lru_cache(maxsize=KEPT_FILES)
def _sight(
    path: Path,
    stamp: int,
    schema: type[Files],
    options: str,
    day_first: bool | None,
) -> Sight:
    declared = schema.model_validate_json(options.replace("{", '{"files":"*",', 1))
    rows, headers = first_rows(path)
    names: list[str] = []
    try:
        parts = read_declared(path, declared, reading := declared.options(day_first))
        names = [part.part for part in parts if part.part] or [*each_sensor(parts[0])]
        if declared.site and declared.site in SITES:
            parts = worn_at(declared.site, parts)
    except Question as question:
        return Sight(rows, headers, question=question.cause, proposal=question.proposal)
    except InputError as error:
        return Sight(rows, headers, parts=names, question=f"{error.cause} {error.remedy}")
    longest = max(parts[0].stretches(), key=lambda stretch: stretch.duration_s)
    try:
        refuse_idle(path, replace(reading, day_first=None))
    except InputError as error:  # it may be meant for another of the system's files
        longest = replace(longest, warnings=(error.cause, *longest.warnings))
    return Sight(rows, headers, longest, names if len(names) > 1 else [])


def _axes(signal: Signal | None, scale: float) -> list[Curve]:
    if signal is None:
        return []
    return [Curve(a, signal.time_s, scale * v) for a, v in zip("xyz", signal.values.T, strict=True)]


def _telling_markers(recording: Recording) -> Sequence[Signal]:
    def at_landmarks() -> Iterator[Signal]:
        for landmark in ("pelvis", "heel_left", "heel_right", "toe_left", "toe_right"):
            yield from markers_at(recording, landmark)[:1]

    return [*at_landmarks()] or [marker for marker in recording.all("marker") if marker.valid.any()]
