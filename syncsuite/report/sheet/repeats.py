"""What a test repeats: chair stands, strides, turns and freezes."""

from collections.abc import Mapping, Sequence

import numpy as np

from syncsuite.features import CATALOGUE, Analysis, Turn
from syncsuite.features.walk.gait import FREEZE
from syncsuite.model import Array
from syncsuite.report import wording
from syncsuite.report.chart import BLUE, INK, Axis, Box, Chart, Line, Mark, Pen, dots, segments
from syncsuite.report.document import Block, Cell, Column, Figures, Paragraph, Row, Table
from syncsuite.report.figures import THIRD_PX

Cycle = Mapping[str, float | None]

#: As many cycles as fit across a page.
CYCLES_ACROSS = 10
#: The values whose course from cycle to cycle is drawn, since fatigue shows in them.
DRAWN = ("stand_cycle_s", "sit_to_stand_s", "stand_to_sit_s")
_STRIDE_VALUES = {
    "duration_s": "Stride time (s)",
    "length_m": "Stride length (m)",
    "speed_mps": "Stride speed (m/s)",
}


def cycle_blocks(cycles: Sequence[Cycle]) -> list[Block]:
    """The durations from cycle to cycle, and then each cycle's value of every feature."""
    names = dict.fromkeys(name for each in cycles for name in each if name in CATALOGUE)
    series = {name: np.array([each.get(name) for each in cycles], dtype=float) for name in names}
    series = {name: values for name, values in series.items() if np.isfinite(values).any()}
    charts = [_trend(name, series[name]) for name in DRAWN if name in series]
    pages = np.array_split(np.arange(len(cycles)), max(-(-len(cycles) // CYCLES_ACROSS), 1))
    return [Figures(charts), *(_cycle_table(series, page.tolist()) for page in pages)]


def stride_blocks(analysis: Analysis) -> list[Block]:
    """The distributions of the strides that the means are taken over."""
    if not analysis.steady:
        return []
    known = {
        label: [value for stride in analysis.steady if (value := getattr(stride, name)) is not None]
        for name, label in _STRIDE_VALUES.items()
    }
    count = f"{len(analysis.steady)} of {wording.counted(len(analysis.strides), 'stride')}"
    return [
        Figures([_histogram(label, v) for label, v in known.items() if v], shared_legend=True),
        Paragraph(
            f"The means are taken over steady walking: {count}, each foot's counted.", small=True
        ),
    ]


def turn_table(turns: Sequence[Turn]) -> Table:
    """One row a turn."""
    titles = {"Duration": "s", "Angle": "deg", "Mean speed": "deg/s", "Peak speed": "deg/s"}
    counted = any(turn.step_count is not None for turn in turns)
    titles |= {"Steps": ""} if counted else {}
    return Table(
        [Column("Turn"), Column("To the"), *(Column(t, True, note=u) for t, u in titles.items())],
        [
            Row(
                [
                    str(count),
                    turn.side or wording.UNKNOWN,
                    wording.number(turn.duration_s),
                    wording.number(turn.angle_deg, 0),
                    wording.number(turn.mean_speed_deg_s, 0),
                    wording.number(turn.peak_speed_deg_s, 0),
                    *([wording.number(turn.step_count, 0)] if counted else []),
                ]
            )
            for count, turn in enumerate(turns, start=1)
        ],
    )


def freeze_table(analysis: Analysis) -> Table:
    """One row a freeze. Times count from the first phase, as in the charts."""
    zero_s = min((e.start_s for e in analysis.events if e.end_s is not None), default=0.0)
    rows = []
    for count, (start_s, end_s) in enumerate(analysis.spans_s(FREEZE), start=1):
        times_s = start_s - zero_s, end_s - zero_s, end_s - start_s
        rows.append(Row([str(count), *(wording.number(time_s, 1) for time_s in times_s)]))
    times = (Column(title, True, note="s") for title in ("Start", "End", "Duration"))
    return Table([Column("Freeze"), *times], rows)


def _named(name: str) -> tuple[str, str]:
    return CATALOGUE[name].label, wording.unit(CATALOGUE[name].unit)


def _trend(name: str, values: Array) -> Chart:
    label, unit = _named(name)
    numbers = np.arange(1.0, len(values) + 1)
    named = numbers[:: -(-len(values) // CYCLES_ACROSS)]
    x = Axis("Cycle", (0.5, len(values) + 0.5), {float(n): f"{n:.0f}" for n in named})
    marks: list[Mark] = [Line(numbers, values, Pen(BLUE)), dots(numbers, values, Pen(BLUE))]
    return Chart(label, x, Axis.around(unit, 0, values), marks, (THIRD_PX, 170))


def _cycle_table(series: Mapping[str, Array], shown: Sequence[int]) -> Table:
    rows = []
    for name, values in series.items():
        decimals = min(wording.decimals_for(float(np.nanmax(np.abs(values))), 3), 2)
        cells = (Cell(wording.number(values[i], decimals), sort=float(values[i])) for i in shown)
        rows.append(Row([*_named(name), *cells]))
    numbers = (Column(str(index + 1), numeric=True) for index in shown)
    return Table([Column("Cycle"), Column("Unit", weight=0), *numbers], rows)


def _histogram(label: str, values: Sequence[float]) -> Chart:
    x = Axis.around(label, values, margin=0.15)
    bins = int(np.clip(2 * np.sqrt(len(values)), 7, 25))
    counts, edges = np.histogram(values, bins, x.span)
    top = int(counts.max())
    whole = {float(n): str(n) for n in range(0, top + 1, -(-top // 5))}
    y = Axis("Strides", (0, 1.1 * top), whole)
    gap = 0.04 * (edges[1] - edges[0])
    marks: list[Mark] = [
        Box((low + gap, high - gap), (0, count), Pen(BLUE, opacity=0.7))
        for low, high, count in zip(edges, edges[1:], counts, strict=False)
    ]
    median = np.median(values)
    marks.append(segments(median, 0, median, y.span[1], Pen(INK, "Median", dashed=True)))
    return Chart(label.rpartition(" (")[0], x, y, marks, (THIRD_PX, 180))
