"""Every feature's errors in one figure: a row of panels for a test, and a lane for each device.

The features have different units, so each panel has an axis of its own, with no error at its
middle. The whole is one chart whose marks are placed in pixels.
"""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from syncsuite.agreement import Agreement
from syncsuite.agreement.correlation import MIN_PEOPLE
from syncsuite.agreement.limits import Limits
from syncsuite.features import Feature
from syncsuite.model import Acceptance, Array, Mask, Span
from syncsuite.report import svg, wording
from syncsuite.report.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    VERMILION,
    Axis,
    Box,
    Chart,
    Dots,
    Mark,
    Pen,
    Text,
    dots,
    segments,
    shortened,
)
from syncsuite.report.figures import FULL_PX
from syncsuite.results import Pair

#: The column of names, a line of text, a device's lane, and the room beside it for its verdict.
NAMES_PX, LINE_PX, LANE_PX, SIGN_PX = 186, 13, 14, 28
#: Under the lanes stand the axis's numbers, and a gap.
FOOT_PX = 22
#: How many panels may stand side by side, and a height that is not worth saving.
ABREAST, LOW_PX = range(3, 7), 240
#: A trial further out than this many times the limits would flatten them, and stands at the edge.
MAX_REACH = 2.0
#: More trials than this would hide the limits, so only those outside them are drawn.
MAX_TRIALS = 25

PANEL, ZERO, SOFT = Pen(GREY, opacity=0.1), Pen(GREY, width=0.8), Pen("#55616e")
BIAS = Pen(BLUE, "bias")
LIMITS = Pen(BLUE, "95 % limits of agreement", width=5.0, opacity=0.45)
REACH = Pen(BLUE, "95 % intervals of the limits", width=1.0)
TRIAL, DOUBTED = Pen(INK, "trial", opacity=0.6), Pen(VERMILION, "doubted")
BEYOND = Pen(INK, "beyond the axis")
ACCEPTABLE = Pen(GREEN, "acceptance limits", opacity=0.22)
ACCEPTABLE_BIAS = Pen(GREEN, "acceptable bias", width=1.6)
SIGNS = {"met": ("✓", "#00583f"), "inconclusive": ("▲", "#946600"), "not met": ("✕", "#9a1f0b")}


@dataclass(frozen=True)
class Lane:
    """One device's pairs. With a ``caveat`` their differences are not plainly its error."""

    pairs: Sequence[Pair]
    agreement: Agreement
    caveat: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """A feature in a ``scope``, which is a test or an activity, with its lanes by their names."""

    scope: str
    feature: Feature
    acceptance: Acceptance | None
    lanes: Mapping[str, Lane]

    @property
    def in_percent(self) -> bool:
        """Whether that is how its acceptance limits are given, and every pair has a ratio."""
        wanted, pairs = self.acceptance, (p for lane in self.lanes.values() for p in lane.pairs)
        positive = all(min(pair.device, pair.reference) > 0 for pair in pairs)
        return bool(wanted and wanted.loa_pct and not wanted.loa and positive)


@dataclass(frozen=True)
class _Row:
    """Panels of one scope side by side, which share the names of their lanes."""

    panels: Sequence[Panel]
    names: Sequence[str]
    width_px: float

    @property
    def titles(self) -> list[list[str]]:
        """The lines of the scope's name, and then those of each panel's title."""
        scope = _lines(self.panels[0].scope, NAMES_PX - 12)
        return [scope, *(_lines(_title(panel), self.width_px - 4) for panel in self.panels)]

    @property
    def head_px(self) -> int:
        return LINE_PX * max(map(len, self.titles)) + 2

    @property
    def height_px(self) -> int:
        return self.head_px + LANE_PX * len(self.names) + FOOT_PX


@dataclass(frozen=True)
class _Scale:
    """A panel's axis, from minus to plus ``reach``."""

    span_px: Span
    reach: float

    def __call__(self, values: Sequence[float] | Array) -> Array:
        return np.asarray(np.interp(values, (-self.reach, self.reach), self.span_px))


def errors_chart(panels: Sequence[Panel], names: Sequence[str], title: str) -> Chart:
    """The panels in their order, with the lanes in that of the ``names``."""
    marks: list[Mark] = []
    top_px = 0
    for row in _rows(panels, names):
        marks += _row_marks(row, top_px)
        top_px += row.height_px
    x, y = Axis("", (0, FULL_PX)), Axis("", (top_px, 0))
    return Chart(title, x, y, marks, (FULL_PX, top_px), left=0, bare=True)


def height_px(panels: Sequence[Panel], names: Sequence[str]) -> int:
    """That of their `errors_chart`."""
    return sum(row.height_px for row in _rows(panels, names))


def has_limits(lane: Lane) -> bool:
    """Those of two people would look far surer than they are."""
    return lane.agreement.loa is not None and lane.agreement.n_subjects >= MIN_PEOPLE


def _rows(panels: Sequence[Panel], names: Sequence[str]) -> list[_Row]:
    """With the widest panels that keep the figure low, or else those that make it lowest."""
    layouts = (list(_laid_out(panels, names, abreast)) for abreast in ABREAST)
    return min(layouts, key=lambda rows: max(sum(row.height_px for row in rows), LOW_PX))


def _laid_out(panels: Sequence[Panel], names: Sequence[str], abreast: int) -> Iterator[_Row]:
    for _, alike in groupby(panels, lambda panel: panel.scope):
        own = [replace(p, lanes={n: p.lanes[n] for n in names if n in p.lanes}) for p in alike]
        for first in range(0, len(own), abreast):
            part = own[first : first + abreast]
            present = [name for name in names if any(name in panel.lanes for panel in part)]
            yield _Row(part, present, (FULL_PX - NAMES_PX) / abreast)


def _title(panel: Panel) -> str:
    unit = "%" if panel.in_percent else wording.unit(panel.feature.unit)
    label = panel.feature.label
    return label if unit in ("", label.lower()) else f"{label} ({unit})"


def _lines(text: str, room_px: float) -> list[str]:
    return textwrap.wrap(text, int(room_px / svg.PROSE_PX), max_lines=3, placeholder="…")


def _row_marks(row: _Row, top_px: int) -> Iterator[Mark]:
    lanes_px = top_px + row.head_px
    middles_px = {name: lanes_px + LANE_PX * (at + 0.5) for at, name in enumerate(row.names)}
    lefts_px = [NAMES_PX + at * row.width_px for at in range(len(row.panels))]
    for left_px, lines in zip([0.0, *lefts_px], row.titles, strict=True):
        for above, line in enumerate(reversed(lines)):
            y_px = lanes_px - 2 - LINE_PX * (above + 0.5)
            yield Text(left_px, y_px, line, align="start", strong=not left_px)
    for name, y_px in middles_px.items():
        label = shortened(name, int((NAMES_PX - 6) / svg.PROSE_PX))
        yield Text(NAMES_PX - 6, y_px, label, SOFT, "end")
    down_px = lanes_px, lanes_px + LANE_PX * len(row.names)
    for left_px, panel in zip(lefts_px, row.panels, strict=True):
        scale = _Scale((left_px, left_px + row.width_px - SIGN_PX), _reach(panel))
        yield from _ground(panel, scale, down_px)
        for name, y_px in middles_px.items():
            yield from _lane_marks(panel, panel.lanes.get(name), scale, y_px)


def _allowed(panel: Panel) -> tuple[Span | None, Span | None]:
    """The acceptable limits and bias, as far as they are in the panel's unit."""
    if not (wanted := panel.acceptance):
        return None, None
    return (wanted.loa_pct, None) if panel.in_percent else (wanted.loa, wanted.bias)


def _errors(panel: Panel, lane: Lane) -> Array:
    device, reference = np.array([(p.device, p.reference) for p in lane.pairs]).reshape(-1, 2).T
    return np.asarray(100 * (device / reference - 1) if panel.in_percent else device - reference)


def _limits(panel: Panel, lane: Lane) -> Limits | Agreement:
    own = (lane.agreement.percent if panel.in_percent else lane.agreement) or Limits()
    return own if has_limits(lane) else Limits(bias=own.bias)


def _reach(panel: Panel) -> float:
    """It holds all limits, and the trials and intervals that do not lie far beyond them."""
    needed = [end for span in _allowed(panel) for end in span or ()]
    wished: list[float] = []
    for lane in panel.lanes.values():
        limits, errors = _limits(panel, lane), _errors(panel, lane).tolist()
        needed += limits.loa or errors
        wished += [*errors, *(end for span in limits.loa_ci95 or () for end in span)]
    least, most = (max(map(abs, values), default=0.0) for values in (needed, needed + wished))
    reach = 1.15 * min(most, MAX_REACH * least)
    return reach if reach > 10.0**-wording.MAX_DECIMALS else 1.6


def _ground(panel: Panel, scale: _Scale, down_px: Span) -> Iterator[Mark]:
    """What is acceptable, the line of no error, and the axis's numbers."""
    (top_px, bottom_px), (limits, bias) = down_px, _allowed(panel)
    yield Box(scale.span_px, down_px, PANEL)
    if limits:
        low_px, high_px = scale(limits)
        yield Box((low_px, high_px), down_px, ACCEPTABLE)
    if bias:
        yield segments(scale(bias), top_px, scale(bias), bottom_px, ACCEPTABLE_BIAS)
    ticks = _ticks(limits, scale)
    places_px = scale(list(ticks))
    yield segments(places_px, [bottom_px, top_px, bottom_px], places_px, bottom_px + 3, ZERO)
    for x_px, label in zip(places_px, ticks.values(), strict=True):
        yield Text(x_px, bottom_px + 9, label, SOFT)


def _ticks(limits: Span | None, scale: _Scale) -> dict[float, str]:
    """Zero and the acceptance limits or, if those would crowd it, a round number on each side."""

    def labelled(low: float, high: float) -> dict[float, str]:
        below, above = (f"{end:+.6g}".replace("-", wording.MINUS) for end in (low, high))
        return {low: below, 0.0: "0", high: above}

    if limits and limits[0] < 0 < limits[1]:
        ticks = labelled(*limits)
        needed_px = (max(map(len, ticks.values())) + 2) * svg.DIGIT_PX / 2
        if np.diff(scale(list(ticks))).min() >= needed_px:
            return ticks
    most = 0.85 * scale.reach
    power = 10.0 ** math.floor(math.log10(most))
    size = power * max(step for step in (1, 1.5, 2, 3, 4, 5, 6, 8) if step * power <= most * 1.001)
    return labelled(-size, size)


def _lane_marks(panel: Panel, lane: Lane | None, scale: _Scale, y_px: float) -> Iterator[Mark]:
    if lane is None or not lane.pairs:
        yield Text(scale.span_px[0] + 3, y_px, "no value", SOFT, "start")
        return
    limits, errors = _limits(panel, lane), _errors(panel, lane)
    if limits.loa:
        low_px, high_px = scale(limits.loa)
        yield segments(low_px, y_px, high_px, y_px, LIMITS)
    if limits.loa_ci95:
        low_px, high_px = scale([limits.loa_ci95[0][0], limits.loa_ci95[1][1]])
        yield segments(low_px, y_px, high_px, y_px, REACH)
    yield from _trials(errors, np.array([pair.doubted for pair in lane.pairs]), limits, scale, y_px)
    if limits.bias is not None:
        yield dots(scale([limits.bias]), y_px, BIAS, "diamond")
    if not limits.loa:
        yield from _in_words(errors, scale, y_px)
    sign, colour = SIGNS.get(lane.agreement.verdict or "", ("", INK))
    if words := sign + "\N{DAGGER}" * lane.caveat:
        yield Text(scale.span_px[1] + 3, y_px, words, Pen(colour), "start", strong=True)


def _trials(
    errors: Array, doubted: Mask, limits: Limits | Agreement, scale: _Scale, y_px: float
) -> Iterator[Dots]:
    def spaced(values: Array, apart_px: int, inset_px: int = 0) -> tuple[Array, Array]:
        """Of the values that would lie on one another, one is drawn."""
        x_px = scale(values).clip(scale.span_px[0] + inset_px, scale.span_px[1] - inset_px)
        _, kept = np.unique(x_px // apart_px, return_index=True)
        return x_px[kept], np.full(len(kept), y_px)

    beyond = np.abs(errors) > scale.reach
    shown = ~beyond
    if limits.loa and len(errors) > MAX_TRIALS:
        shown &= (errors < limits.loa[0]) | (errors > limits.loa[1])
    points = [
        Dots(*spaced(errors[shown], 1), TRIAL, scale=0.5),
        Dots(*spaced(errors[beyond], 1, 4), BEYOND, "cross", scale=0.7),
        Dots(*spaced(errors[doubted], 10, 4), DOUBTED, "ring", scale=1.3),
    ]
    return (each for each in points if len(each.x))


def _in_words(errors: Array, scale: _Scale, y_px: float) -> Iterator[Text]:
    """A lone point sets its own scale and so looks large. Its size stands in the empty half."""
    mean, (left_px, right_px) = float(errors.mean()), scale.span_px
    words = f"off by {wording.number(mean, wording.decimals_for(mean), signed=True)}"
    if (errors * mean > 0).all() and len(words) * svg.PROSE_PX < (right_px - left_px) / 2:
        x_px = (left_px + right_px) / 2 + (-6 if mean > 0 else 6)
        yield Text(x_px, y_px, words, SOFT, "end" if mean > 0 else "start")
