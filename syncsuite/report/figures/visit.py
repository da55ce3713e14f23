"""One visit: its timeline, its pulse trains and its rockings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from syncsuite.model import Signal, Span, Status, Train
from syncsuite.protocol.codes import pace_of
from syncsuite.report import wording
from syncsuite.report.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    VERMILION,
    Axis,
    Box,
    Chart,
    Line,
    Mark,
    Pen,
    Shape,
    Text,
    dots,
)
from syncsuite.report.figures import FULL_PX, NAMES_PX, QUARTER_PX
from syncsuite.report.figures.alignment import signals_chart
from syncsuite.results import VisitResult

#: A visit that is longer than this is drawn in minutes.
MAX_IN_SECONDS_S = 300.0

RECORDED = Pen(BLUE, "recording", opacity=0.25)
TRIALS: dict[Status, tuple[Pen, Shape]] = {
    "ok": (Pen(GREEN, "ok"), "circle"),
    "flagged": (Pen(VERMILION, "flagged", width=1.8), "ring"),
    "excluded": (Pen(INK, "excluded", width=1.8), "cross"),
}


@dataclass(frozen=True)
class _Item:
    """A stretch of the master's clock, or an instant on it if it has a ``shape``."""

    lane: str
    span_s: Span
    pen: Pen
    shape: Shape | None = None


def timeline_chart(visit: VisitResult) -> Chart | None:
    """Everything that is known on the master's clock; None if the visit has no such clock."""
    items = [*_devices(visit), *_cues(visit), *_trials(visit)]
    if (zero_s := beginning_s(visit)) is None:
        return None
    spans_s = np.array([item.span_s for item in items])
    unit, per_s = ("min", 1 / 60) if np.ptp(spans_s) > MAX_IN_SECONDS_S else ("s", 1.0)
    lanes = list(dict.fromkeys(item.lane for item in items))
    marks: list[Mark] = []
    for item, (start, end) in zip(items, (spans_s - zero_s) * per_s, strict=True):
        row = lanes.index(item.lane)
        if item.shape:
            marks.append(dots(start, row, item.pen, item.shape))
        else:
            marks.append(Box((start, end), (row - 0.3, row + 0.3), item.pen))
    label = f"Time into the visit, on the master's clock ({unit})"
    x = Axis.around(label, (spans_s - zero_s) * per_s, margin=0.01)
    size = FULL_PX, 48 + 22 * len(lanes)
    return Chart("Timeline", x, Axis.lanes(lanes), marks, size, _unplaced(visit), NAMES_PX)


def beginning_s(visit: VisitResult) -> float | None:
    """The timeline's zero: the first that is known on the master's clock, if there is one."""
    items = (*_devices(visit), *_cues(visit), *_trials(visit)) if visit.master else ()
    return min((item.span_s[0] for item in items), default=None)


def train_charts(visit: VisitResult, label: Callable[[str | None], str]) -> list[Chart]:
    """Each train's vibration under the bits that were read from it."""
    pairs = zip(visit.trains, visit.vibrations, strict=False)
    return [
        _train_chart(count, train, vibration, label(train.test))
        for count, (train, vibration) in enumerate(pairs, start=1)
    ]


def rocking_charts(visit: VisitResult) -> list[Chart]:
    """Each device's first and last shared movement laid over the master's.

    Those two carry most of the drift, and a device that is worn beside the master shares many.
    """
    charts = []
    for device, rockings in visit.rockings.items():
        for count, evidence in enumerate(rockings, start=1):
            if count not in (1, len(rockings)):
                continue
            chart = signals_chart(replace(evidence, device="device"))
            master, own = chart.marks
            master = replace(master, pen=replace(master.pen, label="master"))
            caption = evidence.reason or f"r = {wording.number(evidence.correlation, 3)}."
            title = f"Rocking {count} of {len(rockings)}: {device}"
            size = QUARTER_PX, 150
            charts.append(Chart(title, chart.x, chart.y, [master, own], size, caption))
    return charts


def _devices(visit: VisitResult) -> Iterator[_Item]:
    for span in visit.clocks:
        if clock := span.clock:
            start_s, end_s = span.span_s
            yield _Item(span.device, (clock.apply(start_s), clock.apply(end_s)), RECORDED)
            for at_s in map(clock.apply, span.events_s):
                yield _Item(span.device, (at_s, at_s), Pen(BLUE, "rocking"), "diamond")


def _cues(visit: VisitResult) -> Iterator[_Item]:
    for train in visit.trains:
        pen = Pen(INK, "train") if train.code else Pen(VERMILION, "damaged train", width=1.8)
        shape: Shape = "triangle" if train.code else "cross"
        yield _Item("pulse trains", (train.onset_s, train.onset_s), pen, shape)
    for entry in visit.log:
        end_s = entry.start_s if entry.end_s is None else entry.end_s
        yield _Item("log entries", (entry.start_s, end_s), Pen(GREY))


def _trials(visit: VisitResult) -> Iterator[_Item]:
    for found in visit.trials:
        if (start_s := found.trial.start_s) is not None:
            first_s, last_s = (start_s + time_s for time_s in found.span_s or (0.0, 0.0))
            yield _Item("trials", (first_s, last_s), Pen(GREY, opacity=0.35))
            yield _Item("trials", (first_s, first_s), *TRIALS[found.trial.status])


def _unplaced(visit: VisitResult) -> str:
    """The caption, which names whatever the timeline cannot show."""
    names = [span.device for span in visit.clocks if span.clock is None]
    names += [found.trial.name for found in visit.trials if found.trial.start_s is None]
    return f"With no place on this clock: {', '.join(dict.fromkeys(names))}." if names else ""


def _train_chart(count: int, train: Train, vibration: Signal, test: str) -> Chart:
    time_s, values = vibration.time_s - train.onset_s, vibration.values
    known = vibration.valid
    rest = np.median(values[known], axis=0) if known.any() else 0.0
    size = np.linalg.norm(values - rest, axis=1)
    pace = pace_of(train.slots)
    x = Axis("Time from the onset (s)", (-pace.slot_s / 2, len(train.slots) * pace.slot_s))
    top = float(size[known & (time_s > x.span[0]) & (time_s < x.span[1])].max(initial=0.0)) or 1.0
    y = Axis(wording.unit(vibration.unit), (0.0, 1.3 * top))
    marks: list[Mark] = []
    for slot, bit in enumerate(train.slots):
        start_s = slot * pace.slot_s
        if bit == "1":
            marks.append(Box((start_s, start_s + pace.pulse_s), y.span, Pen(BLUE, opacity=0.14)))
        marks.append(Text(start_s + pace.pulse_s / 2, 1.16 * top, bit))
    marks.append(Line(time_s, size, Pen(BLUE, width=0.9)))
    meaning = f"{train.code}, {test}" if train.code else "damaged"
    meaning += f", trial {train.trial}" if train.trial else ""
    return Chart(f"Train {count}: {meaning}", x, y, marks, (QUARTER_PX, 130), train.problem or "")
