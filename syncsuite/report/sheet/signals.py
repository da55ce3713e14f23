"""A test's signals against time with its phases, and its sway paths with their ellipses."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from syncsuite.dsp.ellipse import prediction_axes
from syncsuite.features import Analysis
from syncsuite.features.results import Trace
from syncsuite.model import Array, Span
from syncsuite.report import svg, wording
from syncsuite.report.chart import BLUE, GREEN, GREY, INK, VERMILION, Axis, Box, Chart, Line, Pen
from syncsuite.report.figures import FULL_PX, HALF_PX

#: Of an uncut recording, this much is shown before the first phase and after the last.
MARGIN_S = 2.0
#: A step of this many usual ones is a gap, which the line does not bridge.
GAP_STEPS = 5
#: The margin that holds a phase's name, and the height of its lane, in pixels.
NAME_PX, LANE_PX = 150, 17
SHADE_OPACITY = 0.2
#: The size and the left margin of the chart of a path, in pixels.
PATH_SIZE, PATH_LEFT_PX = (HALF_PX, 400), 64

_COLOURS = {
    "sit_to_stand": BLUE,
    "stand_to_sit": VERMILION,
    "turn": "#cc79a7",
    "bout": GREY,
    "freeze": VERMILION,
}
_OTHER_COLOURS = (GREEN, "#e69f00", "#56b4e9", GREY)
_NAMES = {"bout": "Walking", "walk": "Walking", "freeze": "Freezing"}
_AXES = ("First axis", "Second axis")


def time_charts(analysis: Analysis) -> list[Chart]:
    """A named lane for each kind of phase, above each signal with the same phases shaded."""
    traces = [each for trace in analysis.traces.values() for each in _columns(trace)]
    phases: dict[str, list[Span]] = {}
    for event in analysis.events:
        if event.end_s is not None:
            phases.setdefault(event.kind, []).append((event.start_s, event.end_s))
    if not traces and not phases:
        return []
    zero_s, shown_s = _window(traces, [span for spans in phases.values() for span in spans])
    phases = {kind: [(a - zero_s, b - zero_s) for a, b in spans] for kind, spans in phases.items()}
    time = Axis(f"Time (s) from {wording.number(zero_s)} s on the recording's clock", shown_s)
    others = cycle(_OTHER_COLOURS)
    colours = {kind: _COLOURS.get(kind) or next(others) for kind in phases}
    charts = [_lanes(phases, colours, time)] if phases else []
    for trace in traces:
        time_s = trace.time_s - zero_s
        seen = (time_s >= shown_s[0]) & (time_s <= shown_s[1])
        y = Axis.around("", trace.values[seen])
        shades = [
            Box(span, y.span, Pen(colours[kind], _name(kind), opacity=SHADE_OPACITY))
            for kind, spans in phases.items()
            for span in spans
        ]
        line = _line(time_s[seen], time_s[seen], trace.values[seen], Pen(INK, width=1.0))
        across = Axis("Time (s)", shown_s)
        title = f"{trace.label} ({wording.unit(trace.unit)})"
        charts.append(Chart(title, across, y, [*shades, line], (FULL_PX, 150), left=NAME_PX))
    return charts


def path_charts(analysis: Analysis, *, ellipses: bool) -> list[Chart]:
    """Each path in the plane, at the same scale on both axes."""
    charts = []
    for trace in analysis.traces.values():
        if trace.values.ndim == 1:
            continue
        known = trace.values[np.isfinite(trace.values).all(axis=1)]
        if len(known) < 3:
            continue
        across, up = trace.values.T
        lines = [_line(trace.time_s, across, up, Pen(BLUE, "Path", width=0.8))]
        if ellipses:
            pen = Pen(VERMILION, "95 % prediction ellipse", width=1.6, dashed=True)
            across, up = prediction_ellipse(known).T
            lines.append(Line(across, up, pen))
        names = trace.axes or _AXES
        labels = [f"{name[:1].upper()}{name[1:]} ({wording.unit(trace.unit)})" for name in names]
        x, y = _at_one_scale(
            Axis.around(labels[0], *(line.x for line in lines)),
            Axis.around(labels[1], *(line.y for line in lines)),
        )
        charts.append(Chart(trace.label, x, y, lines, PATH_SIZE, left=PATH_LEFT_PX))
    return charts


def prediction_ellipse(points: Array) -> Array:
    """The outline, (M, 2), within which a further point is expected 95 times in 100."""
    semi_axes, directions = prediction_axes(points)
    angle = np.linspace(0, 2 * np.pi, 181)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    return points.mean(axis=0) + (circle * semi_axes) @ directions.T


def _columns(trace: Trace) -> list[Trace]:
    """A signal as it is, a path as a signal for each axis, and nothing of an empty trace."""
    if not np.isfinite(trace.values).any():
        return []
    if trace.values.ndim == 1:
        return [trace]
    return [
        Trace(f"{trace.label}: {name}", trace.unit, trace.time_s, values)
        for name, values in zip(trace.axes or _AXES, trace.values.T, strict=True)
    ]


def _name(kind: str) -> str:
    return _NAMES.get(kind) or kind.replace("_", " ").capitalize()


def _window(traces: Sequence[Trace], phases: Sequence[Span]) -> tuple[float, Span]:
    """The time that reads 0, and the span that is shown, counted from it."""
    spans = phases or [(trace.time_s[0], trace.time_s[-1]) for trace in traces]
    start_s, end_s = float(min(a for a, _ in spans)), float(max(b for _, b in spans))
    before_s = min([start_s, *(trace.time_s[0] for trace in traces)]) - start_s
    after_s = max([end_s, *(trace.time_s[-1] for trace in traces)]) - end_s
    length_s = end_s - start_s or MARGIN_S
    return start_s, (max(before_s, -MARGIN_S), length_s + min(after_s, MARGIN_S))


def _lanes(phases: Mapping[str, Sequence[Span]], colours: Mapping[str, str], time: Axis) -> Chart:
    names = [_name(kind) for kind in phases]
    bars = [
        Box(span, (lane - 0.33, lane + 0.33), Pen(colours[kind], opacity=0.75))
        for lane, (kind, spans) in enumerate(phases.items())
        for span in spans
    ]
    height = svg.TOP_PX + svg.BOTTOM_PX + LANE_PX * len(names)
    return Chart("Phases", time, Axis.lanes(names), bars, (FULL_PX, height), left=NAME_PX)


def _line(time_s: Array, x: Array, y: Array, pen: Pen) -> Line:
    steps_s = np.diff(time_s)
    usual_s = np.median(steps_s) if len(steps_s) else 0.0
    gaps = np.flatnonzero(steps_s > GAP_STEPS * usual_s) + 1
    return Line(np.insert(x, gaps, np.nan), np.insert(y, gaps, np.nan), pen)


def _at_one_scale(*axes: Axis) -> list[Axis]:
    sized = list(zip(axes, svg.plot_area(PATH_SIZE, PATH_LEFT_PX), strict=True))
    per_px = max((axis.span[1] - axis.span[0]) / px for axis, px in sized)
    return [
        Axis(axis.label, ((sum(axis.span) - per_px * px) / 2, (sum(axis.span) + per_px * px) / 2))
        for axis, px in sized
    ]
