"""A chart as inline SVG, in about a millisecond and a few kilobytes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from html import escape
from typing import TypeVar

import numpy as np

from syncsuite.dsp.gaps import runs
from syncsuite.model import Array
from syncsuite.report.chart import (
    Axis,
    Band,
    Box,
    Chart,
    Dots,
    Line,
    Mark,
    Pen,
    Shape,
    Text,
    shortened,
)

Place = TypeVar("Place", Array, float)

TOP_PX, RIGHT_PX, BOTTOM_PX = 7, 12, 36
#: The room that one tick needs along each axis, and a generous width for one character.
X_TICK_PX, Y_TICK_PX, CHARACTER_PX = 44, 22, 6.6
#: The mean width of a character in a phrase, with its spaces and narrow letters.
PROSE_PX = 6.0
#: The width of a digit in the widest font that is used, the PDF's.
DIGIT_PX = 7.0
#: Allowing this many steps leaves any axis with two ticks or more.
MIN_STEPS = 5
#: Paths are in whole quarters of a pixel, which is finer than print shows and short to write.
FINE = 4
SWATCH_SIZE = (80, 48)

_STYLE = (
    ".chart{fill:#55616e;font-size:11px;text-anchor:middle;stroke-linejoin:round}"
    ".grid{stroke:#e9edf0}.axis{stroke:#8793a0}"
)
#: Each shape as a move from its centre and a path from there, in quarters of a pixel. A circle is
#: a tiny stroke with round ends, which is short to write. A PDF would lose one of no length.
DOT_PX = 6
_OUTLINES: dict[Shape, tuple[str, tuple[int, ...]]] = {
    "circle": ("l1 1", ()),
    "ring": ("m{0} 0a{1} {1} 0 1 0 {2} 0a{1} {1} 0 1 0{3} 0", (-12, 12, 24, -24)),
    "diamond": ("m0{1}l{2} {0}{3} {0}{3}{1}z", (18, -18, 16, -16)),
    "triangle": ("m0 {0}l{0}{1}h{2}z", (16, -30, -32)),
    "cross": ("m{0}{0}l{1} {1}m0{2}l{2} {1}", (-14, 28, -28)),
    "square": ("m{0}{0}h{1}v{1}h{2}z", (-11, 22, -22)),
}


@dataclass(frozen=True)
class _Frame:
    """The plotting area, which turns values into pixels from its top left corner."""

    chart: Chart
    width: int
    height: int

    def x(self, value: Place) -> Place:
        low, high = self.chart.x.span
        return (value - low) / (high - low) * self.width

    def y(self, value: Place) -> Place:
        low, high = self.chart.y.span
        return (high - value) / (high - low) * self.height


def draw(chart: Chart) -> str:
    """The axes and marks. The title, legend and caption are left to HTML, which can wrap them."""
    width, height = chart.size
    frame = _Frame(chart, *(chart.size if chart.bare else plot_area(chart.size, chart.left)))
    top_px, axes = (0, "") if chart.bare else (TOP_PX, _axes(frame))
    shapes = "".join(_shape(mark, frame) for mark in chart.marks if not isinstance(mark, Text))
    words = "".join(
        _text(frame.x(mark.x), frame.y(mark.y) + 4, mark.text, _lettering(mark))
        for mark in chart.marks
        if isinstance(mark, Text)
    )
    # The inner <svg> clips whatever reaches beyond the axes.
    return (
        f'<svg class="chart" viewBox="{-chart.left} {-top_px} {width} {height}" role="img" '
        f'aria-label="{escape(chart.title)}">{axes}'
        f'<svg width="{frame.width}" height="{frame.height}">'
        f'<g transform="scale({1 / FINE})">{shapes}</g></svg>{words}</svg>'
    )


def swatch(mark: Mark) -> str:
    """A sample of a mark, for the legend."""
    if isinstance(mark, Dots):
        sample = _dots([(40, 24)], replace(mark, scale=1.0))
    elif isinstance(mark, Box | Band):
        sample = _filled("M8 4h64v40h-64z", mark.pen)
    else:
        sample = _stroked("M0 24h80", mark.pen)
    return f'<svg viewBox="0 0 80 48" aria-hidden="true">{sample}</svg>'


def standalone(drawn: str, size: tuple[int, int], font: str) -> str:
    """A chart or a swatch as a file of its own, with what a page's style sheet would give it."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}" '
        f'font-family="{escape(font)}"><style>{_STYLE}</style>{drawn}</svg>'
    )


def plot_area(size: tuple[int, int], left: int) -> tuple[int, int]:
    """The width and height within the axes of a chart, in pixels."""
    return size[0] - left - RIGHT_PX, size[1] - TOP_PX - BOTTOM_PX


def left_margin(y: Axis, size: tuple[int, int]) -> int:
    """The room that an axis's label and its longest number need, in pixels."""
    longest = max(map(len, _up(y, plot_area(size, 0)[1]).values()))
    return max(52, 24 + math.ceil(longest * DIGIT_PX))


def _axes(frame: _Frame) -> str:
    chart, width, height = frame.chart, frame.width, frame.height
    across = _across(frame)
    up = _up(chart.y, height)
    if chart.y.names:
        up = {value: _fitted(name, chart.left - 6) for value, name in up.items()}
    grid = "".join(f"M0 {frame.y(value):.1f}h{width}" for value in up)
    ticks = "".join(f"M{frame.x(value):.1f} {height}v4" for value in across)
    parts = [f'<path class="grid" d="{grid}"/><path class="axis" d="M0 {height}h{width}{ticks}"/>']
    parts += [_text(frame.x(value), height + 16, label) for value, label in across.items()]
    parts.append('<g text-anchor="end">')
    parts += [_text(-6, frame.y(value) + 4, label) for value, label in up.items()]
    label = _fitted(chart.x.label, width + 2 * RIGHT_PX, PROSE_PX)
    parts.append("</g>" + _text(width / 2, height + 31, label))
    if chart.y.label:
        # A label that is longer than its axis reaches down beside the other's numbers.
        label = _fitted(chart.y.label, chart.size[1], PROSE_PX)
        middle = max(height / 2, len(label) * PROSE_PX / 2 - TOP_PX)
        parts.append(_text(-middle, 10 - chart.left, label, ' transform="rotate(-90)"'))
    return "".join(parts)


def _up(axis: Axis, height: int) -> Mapping[float, str]:
    return axis.ticks(max(height // Y_TICK_PX, MIN_STEPS))


def _across(frame: _Frame) -> Mapping[float, str]:
    """As many ticks as their labels leave room for. A label beyond the edge is left blank."""
    axis = frame.chart.x
    ticks = axis.ticks(max(frame.width // X_TICK_PX, MIN_STEPS))
    if len(ticks) < 2:
        return ticks
    apart_px = float(np.diff(np.sort(frame.x(np.array(list(ticks))))).min())
    if axis.names is not None:
        ticks = {value: _fitted(name, apart_px) for value, name in ticks.items()}
    elif (needed_px := (max(map(len, ticks.values())) + 1) * CHARACTER_PX) > apart_px:
        ticks = dict(list(ticks.items())[:: math.ceil(needed_px / apart_px)])
    edge = frame.width + RIGHT_PX
    return {
        value: label if frame.x(value) + len(label) * CHARACTER_PX / 2 <= edge else ""
        for value, label in ticks.items()
    }


def _fitted(label: str, room_px: float, character_px: float = CHARACTER_PX) -> str:
    return shortened(label, max(int(room_px / character_px), 3))


def _lettering(mark: Text) -> str:
    align = "" if mark.align == "middle" else f' text-anchor="{mark.align}"'
    return f' fill="{mark.pen.colour}"{align}' + ' font-weight="bold"' * mark.strong


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}"{attributes}>{escape(text)}</text>'


def _shape(mark: Line | Dots | Box | Band, frame: _Frame) -> str:
    x, y = FINE * frame.x(np.asarray(mark.x)), FINE * frame.y(np.asarray(mark.y))
    if isinstance(mark, Line):
        return _stroked(_polyline(x, y), mark.pen)
    if isinstance(mark, Box):
        return _filled(
            f"M{x[0]:.0f} {y[0]:.0f}H{max(x[1], x[0] + FINE):.0f}V{y[1]:.0f}H{x[0]:.0f}z", mark.pen
        )
    if isinstance(mark, Band):
        corners = zip(np.r_[x, x[::-1]], np.r_[y[0], y[1, ::-1]], strict=True)
        return _filled("M" + " ".join(f"{a:.0f} {b:.0f}" for a, b in corners) + "z", mark.pen)
    known = np.isfinite(x + y)
    return _dots(zip(x[known].tolist(), y[known].tolist(), strict=True), mark)


def _polyline(x: Array, y: Array) -> str:
    pieces, both = [], np.column_stack([x, y])
    for run in runs(np.isfinite(x + y)):
        thinned = _extremes if (x[run][1:] >= x[run][:-1]).all() else _moves
        points = np.rint(thinned(both[run])).astype(np.int64)
        steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist())).replace(" -", "-")
        pieces.append(f"M{points[0, 0]} {points[0, 1]}l{steps or '0 0'}")
    return "".join(pieces)


def _extremes(points: Array) -> Array:
    """Of a dense line, the lowest and highest point in every two pixels, so no peak is lost."""
    if len(points) < 5:
        return points
    column = points[:, 0] // (2 * FINE)
    order = np.lexsort((points[:, 1], column))
    edges = np.flatnonzero(column[1:] != column[:-1])
    kept = np.zeros(len(points), dtype=bool)
    for rows in (order[edges], order[edges + 1], [0, -1, order[0], order[-1]]):
        kept[rows] = True
    return points[kept]


def _moves(points: Array) -> Array:
    """Of a path that doubles back, every point that is drawn apart from the one before."""
    return points[np.r_[True, np.diff(np.rint(points), axis=0).any(axis=1)]]


def _stroked(path: str, pen: Pen, attributes: str = "") -> str:
    dash = f' stroke-dasharray="{5 * FINE} {3 * FINE}"' if pen.dashed else ""
    if pen.dotted:
        dash = f' stroke-dasharray="{pen.width * FINE:g} {1.5 * pen.width * FINE:g}"'
    stroke = f'stroke="{pen.colour}" stroke-width="{pen.width * FINE:g}"'
    return f'<path d="{path}" fill="none" {stroke}{dash}{_opacity(pen)}{attributes}/>'


def _filled(path: str, pen: Pen) -> str:
    return f'<path d="{path}" fill="{pen.colour}"{_opacity(pen)}/>'


def _dots(centres: Iterable[tuple[float, float]], mark: Dots) -> str:
    form, lengths = _OUTLINES[mark.shape]
    outline = form.format(*(f"{length * mark.scale:g}" for length in lengths))
    path = "".join(f"M{x:.0f} {y:.0f}{outline}" for x, y in centres)
    if mark.shape == "circle":
        round_pen = replace(mark.pen, width=DOT_PX * mark.scale, dashed=False, dotted=False)
        return _stroked(path, round_pen, ' stroke-linecap="round"')
    return (_stroked if mark.shape in ("ring", "cross") else _filled)(path, mark.pen)


def _opacity(pen: Pen) -> str:
    return "" if pen.opacity == 1 else f' opacity="{pen.opacity:g}"'
