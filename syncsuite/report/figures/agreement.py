"""Plots of a device against its reference, from plain columns and their `Agreement`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from syncsuite.agreement import Agreement
from syncsuite.agreement.pairs import Pairs, complete_pairs
from syncsuite.agreement.regression import deming_band
from syncsuite.model import Array
from syncsuite.report import svg, wording
from syncsuite.report.chart import (
    BLUE,
    GREY,
    INK,
    MIST,
    Axis,
    Band,
    Box,
    Chart,
    Dots,
    Line,
    Mark,
    Pen,
    Shape,
    dots,
    level,
    segments,
)
from syncsuite.report.figures import FULL_PX, HALF_PX
from syncsuite.report.figures.limits import (
    ACCEPTABLE,
    BAND,
    BIAS,
    LIMIT,
    MAX_BAND,
    acceptance_marks,
    limit_marks,
)
from syncsuite.report.figures.scatter import Groups, scatter

SIZE = (HALF_PX, 320)
#: A forest plot's row, its axis and margins, and the most that the rows' names may take.
LANE_PX, FRAME_PX, MAX_NAMES_SHARE = 24, 52, 0.45
#: The most participants side by side in a chart of visits.
MAX_ABREAST = 21
#: Enough to make the band of a line look smooth.
BAND_POINTS = 15
NO_PAIRS = "There is no complete pair."

ZERO = Pen(GREY, width=0.8)
IDENTITY = Pen(INK, "line of identity", width=1.0, dashed=True)
DEMING = Pen(BLUE, "Deming line", width=1.6)
DEVICE, REFERENCE = Pen(BLUE, "device"), Pen(INK, "reference")
SYSTEMS: Mapping[Pen, Shape] = {REFERENCE: "ring", DEVICE: "diamond"}


def difference_chart(
    device: ArrayLike,
    reference: ArrayLike,
    agreement: Agreement,
    *,
    title: str,
    unit: str = "",
    groups: Groups = None,
    doubted: Sequence[bool] = (),
    point: str = "trial",
    size: tuple[int, int] = SIZE,
) -> Chart:
    """The Bland-Altman plot, with the advised limits, their intervals and the acceptable limits.

    ``point`` says in the legend what a pair is. Incomplete pairs are not drawn.
    """
    device, reference = _complete(device, reference)
    means, differences = (device + reference) / 2, device - reference
    x = Axis.around(_in("Mean of both", unit), means)
    across = np.array(x.span)
    marks, notes = limit_marks(agreement, across)
    marks += acceptance_marks(agreement.acceptance, across)
    label = _in("Device \N{MINUS SIGN} reference", unit)
    y = Axis.around(label, 0.0, differences, *(mark.y for mark in marks))
    points, drawn = scatter(means, differences, groups, (x, y), size, point, doubted)
    bands, lines = _split(marks)
    marks = [*bands, level(0.0, x, ZERO), *points, *lines]
    return _chart(title, x, y, marks, size, [*notes, *drawn] if points else [NO_PAIRS])


def identity_chart(
    device: ArrayLike,
    reference: ArrayLike,
    agreement: Agreement,
    *,
    subject: Iterable[object] | None,
    title: str,
    unit: str = "",
    groups: Groups = None,
    doubted: Sequence[bool] = (),
    point: str = "trial",
    size: tuple[int, int] = SIZE,
) -> Chart:
    """The device against the reference on equal axes, with the Deming line and its band.

    The band needs to know whose each pair is, as `agree` did.
    """
    device, reference = _complete(device, reference)
    x = Axis.around(_in("Reference", unit), device, reference)
    y = replace(x, label=_in("Device", unit))
    across = np.array(x.span)
    fitted, notes = _deming_marks(agreement, complete_pairs(device, reference, subject), x)
    points, drawn = scatter(reference, device, groups, (x, y), size, point, doubted)
    bands, lines = _split(fitted)
    marks = [*bands, *points, Line(across, across, IDENTITY), *lines]
    return _chart(title, x, y, marks, size, [*notes, *drawn] if points else [NO_PAIRS])


def visits_charts(
    device: ArrayLike,
    reference: ArrayLike,
    subject: Iterable[object],
    visit: Iterable[object],
    *,
    title: str,
    unit: str = "",
    size: tuple[int, int] = (FULL_PX, 220),
) -> list[Chart]:
    """Each participant's mean at each visit, from both systems, in as many charts as they need.

    Participants and visits are in the order in which they first appear.
    """
    device, reference = _complete(device, reference)
    columns = {"subject": list(subject), "visit": list(visit)}
    pairs = pd.DataFrame(columns | {"device": device, "reference": reference}).dropna()
    if pairs.empty:
        return []
    people, visits = list(pairs["subject"].unique()), _in_order(pairs)
    means = pairs.groupby(["subject", "visit"]).mean()
    y = Axis.around(_in("Mean", unit), means.to_numpy(), margin=0.1)
    caption = "The mean of each visit's pairs"
    if len(visits) > 1:
        caption += f". From left to right, for each participant: {', '.join(map(str, visits))}"
    slot_px = max(svg.CHARACTER_PX * (max(len(str(name)) for name in people) + 1), 9 * len(visits))
    abreast = int(np.clip(0.9 * size[0] // slot_px, 4, MAX_ABREAST))
    parts = np.array_split(np.arange(len(people)), math.ceil(len(people) / abreast))
    charts = []
    for number, part in enumerate(parts, start=1):
        own = [people[index] for index in part]
        x = Axis("Participant", (-0.5, len(own) - 0.5), {i: str(p) for i, p in enumerate(own)})
        heading = f"{title} ({number} of {len(parts)})" if len(parts) > 1 else title
        marks = _visit_marks(means, own, visits, y)
        charts.append(_chart(heading, x, y, marks, size, [f"{caption}."]))
    return charts


def forest_chart(
    rows: Mapping[str, Agreement], *, title: str, unit: str = "", width: int = HALF_PX
) -> Chart:
    """Each row's bias and constant limits, with their intervals, against its acceptable limits.

    It is in per cent if that is how the acceptable limits are given.
    """
    wanted = [each.acceptance for each in rows.values() if each.acceptance]
    in_percent = any(each.loa_pct for each in wanted) and not any(each.loa for each in wanted)
    marks: list[Mark] = []
    bands: list[Box] = []
    for lane, agreement in enumerate(rows.values()):
        limits = agreement.percent if in_percent else agreement
        if limits and limits.loa:
            bands += [Box(ends, (lane - 0.25, lane + 0.25), BAND) for ends in limits.loa_ci95 or ()]
            marks.append(_bracket(limits.loa, lane))
        if limits and limits.bias is not None:
            marks.append(dots(limits.bias, lane, BIAS, "diamond"))
        if acceptance := agreement.acceptance:
            ends = np.array((acceptance.loa_pct if in_percent else acceptance.loa) or [])
            if len(ends):
                marks.append(segments(ends, lane - 0.5, ends, lane + 0.5, ACCEPTABLE))

    # An interval that would flatten the other rows runs off the axis.
    label = "Device \N{MINUS SIGN} reference"
    label = _in(label, "% of the reference" if in_percent else unit)
    near = Axis.around(label, 0.0, *(mark.x for mark in marks), margin=MAX_BAND / 2).span
    x = Axis.around(label, 0.0, *(m.x for m in marks), *(np.clip(b.x, *near) for b in bands))
    cut = any(band.x[0] < x.span[0] or band.x[1] > x.span[1] for band in bands)
    bands = [replace(b, x=(max(b.x[0], x.span[0]), min(b.x[1], x.span[1]))) for b in bands]
    notes = ["An interval that reaches the edge goes on beyond it."] if cut else []
    if len(rows) > sum(mark.pen.label == LIMIT.label for mark in marks):
        notes.append("A row without a bar has no limits.")
    y = Axis.lanes(list(rows))
    names_px = svg.CHARACTER_PX * max(map(len, rows), default=0) + 14
    marks = [*bands, segments(0.0, y.span[0], 0.0, y.span[1], ZERO), *marks]
    size = width, LANE_PX * len(rows) + FRAME_PX
    left = int(min(names_px, MAX_NAMES_SHARE * width))
    return Chart(title, x, y, marks, size, " ".join(notes), left)


def _complete(device: ArrayLike, reference: ArrayLike) -> tuple[Array, Array]:
    """Both columns, with NaN in both wherever either is not finite."""
    both = np.array([device, reference], dtype=np.float64)
    both[:, ~np.isfinite(both).all(axis=0)] = np.nan
    return both[0], both[1]


def _in(label: str, unit: str) -> str:
    return f"{label} ({wording.unit(unit)})" if unit else label


def _split(marks: Sequence[Mark]) -> tuple[list[Mark], list[Mark]]:
    """What lies under the points, and what over them."""
    return [m for m in marks if isinstance(m, Band)], [m for m in marks if not isinstance(m, Band)]


def _chart(
    title: str, x: Axis, y: Axis, marks: Sequence[Mark], size: tuple[int, int], notes: list[str]
) -> Chart:
    return Chart(title, x, y, marks, size, " ".join(notes), svg.left_margin(y, size))


def _deming_marks(agreement: Agreement, pairs: Pairs, x: Axis) -> tuple[list[Mark], list[str]]:
    """The line over its confidence band, and why either is missing."""
    line = agreement.deming
    if line is None or line.slope.value is None or line.intercept.value is None:
        return [], [line.slope.problem] if line and line.slope.problem else []
    along = np.linspace(*x.span, BAND_POINTS)
    marks: list[Mark] = [Line(along, line.intercept.value + line.slope.value * along, DEMING)]
    if line.intercept.ci95 is None:
        return marks, [line.slope.problem] if line.slope.problem else []
    return [Band(along, deming_band(pairs, agreement.error_ratio or 1.0, along), BAND), *marks], []


def _in_order(pairs: pd.DataFrame) -> list[object]:
    """The visits, led by those of the participant who has most, since others may lack the first."""
    own = pairs.groupby("subject", sort=False)["visit"].unique()
    return list(dict.fromkeys(v for visits in sorted(own, key=len, reverse=True) for v in visits))


def _visit_marks(
    means: pd.DataFrame, people: list[object], visits: list[object], y: Axis
) -> list[Mark]:
    """Each person's visits side by side and joined, with a rule between people."""
    values = means.reindex(pd.MultiIndex.from_product([people, visits]))
    offsets = 0.7 * ((np.arange(len(visits)) + 0.5) / len(visits) - 0.5)
    x = np.arange(len(people))[:, None] + np.r_[offsets, np.nan]
    borders = np.arange(1, len(people)) - 0.5
    marks: list[Mark] = [segments(borders, y.span[0], borders, y.span[1], Pen(MIST, width=0.8))]
    for pen, shape in SYSTEMS.items():
        own = values[pen.label].to_numpy().reshape(len(people), -1)
        up = np.column_stack([own, np.full(len(people), np.nan)]).ravel()
        marks.append(Line(x.ravel(), up, Pen(pen.colour, width=0.9, dashed=pen is DEVICE)))
        marks.append(Dots(x.ravel(), up, pen, shape, scale=1.25 if pen is REFERENCE else 0.75))
    return marks


def _bracket(ends: tuple[float, float], lane: int) -> Line:
    """A bar from one limit to the other, with a tick at each."""
    low, high = ends
    above, below = lane - 0.25, lane + 0.25
    pen = replace(LIMIT, dashed=False, width=1.4)
    return segments(
        [low, low, high], [above, lane, above], [low, high, high], [below, lane, below], pen
    )
