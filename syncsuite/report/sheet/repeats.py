"""What a test repeats: chair stands, strides and turns."""

from collections.abc import Mapping, Sequence

import numpy as np

from syncsuite.features import CATALOGUE, Analysis, Turn
from syncsuite.report import wording
from syncsuite.report.chart import BLUE, INK, Axis, Box, Chart, Line, Mark, Pen, dots, segments
from syncsuite.report.document import Block, Cell, Column, Figures, Paragraph, Row, Table
from syncsuite.report.figures import THIRD_PX

Cycle = Mapping[str, float | None]

#: As many cycles as fit across a page.
CYCLES_ACROSS = 10
#: When a cycle happened, which the phases' chart shows.
_INSTANTS = ("start_s", "end_s")
#: The ends of names, longest first, and the units that they stand for.
_UNITS = {
    "_deg_s": "deg/s", "_mps2": "m/s^2", "_mps3": "m/s^3", "_w_kg": "W/kg", "_mps": "m/s",
    "_deg": "deg", "_pct": "%", "_m": "m", "_n": "N", "_s": "s", "_w": "W",
}  # fmt: skip
_STRIDE_VALUES = {
    "duration_s": "Stride time (s)",
    "length_m": "Stride length (m)",
    "speed_mps": "Stride speed (m/s)",
}


def cycle_blocks(cycles: Sequence[Cycle]) -> list[Block]:
    """The durations from cycle to cycle, and then every value of every cycle."""
    names = dict.fromkeys(name for each in cycles for name in each if name not in _INSTANTS)
    series = {name: np.array([each.get(name) for each in cycles], dtype=float) for name in names}
    series = {name: values for name, values in series.items() if np.isfinite(values).any()}
    charts = [_trend(name, values) for name, values in series.items() if _named(name)[1] == "s"]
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
    titles = {
        "Duration": "s", "Angle": "deg", "Mean speed": "deg/s", "Peak speed": "deg/s", "Steps": "",
    }  # fmt: skip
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
                    wording.number(turn.step_count, 0),
                ]
            )
            for count, turn in enumerate(turns, start=1)
        ],
    )


def _named(name: str) -> tuple[str, str]:
    """The label and the unit of a cycle's value."""
    if name in CATALOGUE:
        return CATALOGUE[name].label, wording.unit(CATALOGUE[name].unit)
    end = next((end for end in _UNITS if name.endswith(end)), "")
    return name.removesuffix(end).replace("_", " ").capitalize(), wording.unit(_UNITS.get(end, ""))


def _trend(name: str, values: np.ndarray) -> Chart:
    label, unit = _named(name)
    numbers = np.arange(1.0, len(values) + 1)
    named = numbers[:: -(-len(values) // CYCLES_ACROSS)]
    x = Axis("Cycle", (0.5, len(values) + 0.5), {float(n): f"{n:.0f}" for n in named})
    marks: list[Mark] = [Line(numbers, values, Pen(BLUE)), dots(numbers, values, Pen(BLUE))]
    return Chart(label, x, Axis.around(unit, 0, values), marks, (THIRD_PX, 170))


def _cycle_table(series: Mapping[str, np.ndarray], shown: Sequence[int]) -> Table:
    rows = []
    for name, values in series.items():
        decimals = wording.decimals_for(float(np.nanmax(np.abs(values))), 3)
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
