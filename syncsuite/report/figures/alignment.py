"""One trial's evidence: the signals laid over each other, the contacts, the correlation curve."""

from dataclasses import replace

import numpy as np

from syncsuite.features.walk.gait import FREEZE
from syncsuite.model import Array, Span
from syncsuite.report import wording
from syncsuite.report.chart import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Axis,
    Box,
    Chart,
    Line,
    Mark,
    Pen,
    dots,
    segments,
)
from syncsuite.report.figures import FULL_PX, NAMES_PX, QUARTER_PX, THIRD_PX
from syncsuite.results import REFERENCE, TrialResult
from syncsuite.sync import Evidence

#: Single steps can still be told apart when this much fills the page's width.
WINDOW_S = 15.0
#: A close-up this long shows a shift of 20 ms.
CLOSE_UP_S = 2.0
#: A quoted r that is further than this from the curve's peak visibly differs, and is explained.
SAME_R = 0.05
#: Clocks that read more than this count from a date, and their digits would not fit on an axis.
MAX_PLAIN_TIME_S = 1e5

REFERENCE_PEN = Pen(GREY, "reference", width=3.4, opacity=0.55)
DEVICE_PEN = Pen(BLUE, "device", width=1.1)
FREEZE_PEN = Pen(VERMILION, opacity=0.75)


def trial_charts(found: TrialResult) -> list[Chart]:
    """The deciding evidence in full, and the correlation curve of each other method."""
    if not found.evidence:
        return [*_without_evidence(found), *_freeze_charts(found)]
    deciding = found.evidence[0]
    window_s = _middle(_span(deciding.time_s), WINDOW_S)
    whole = replace(signals_chart(deciding, window_s), size=(FULL_PX, 160), left=NAMES_PX)
    small = []
    residual_s = found.trial.residuals_s.get(deciding.method)
    if residual_s is not None and deciding.reason is None:
        small += _before_and_after(deciding, residual_s)
    for method in dict.fromkeys(evidence.method for evidence in found.evidence):
        small.append(correlation_chart(next(e for e in found.evidence if e.method == method)))
    size = QUARTER_PX if len(small) > 3 else THIRD_PX, 170
    events = [*_contact_charts(found, window_s), *_freeze_charts(found)]
    return [whole, *events, *(replace(c, size=size) for c in small)]


def signals_chart(
    evidence: Evidence, window_s: Span | None = None, *, shift_s: float = 0.0
) -> Chart:
    """Both magnitudes on the reference's clock, with the device moved later by ``shift_s``."""
    span_s = _span(evidence.time_s)
    window_s = window_s or _middle(span_s, WINDOW_S)
    x, zero_s = _time_axis(window_s)
    reference = _line(evidence.time_s - zero_s, evidence.reference_values, x, REFERENCE_PEN)
    pen = replace(DEVICE_PEN, label=evidence.device)
    device = _line(evidence.time_s - zero_s + shift_s, evidence.device_values, x, pen)
    y = Axis.around(f"Magnitude ({wording.unit(evidence.unit)})", reference.y, device.y)
    state = "Refused match" if evidence.reason else "Aligned signals"
    title = f"{state}, {evidence.method} method"
    return Chart(title, x, y, [reference, device], caption=_excerpt(window_s, span_s))


def correlation_chart(evidence: Evidence) -> Chart:
    """The correlation at the lags around the best one, the closest rival and other candidates."""
    offset_s, r = evidence.curve_offset_s, evidence.curve_r
    x = Axis.around("Shift from the best lag (s)", offset_s, 0.0, margin=0.02)
    marks: list[Mark] = [Line(offset_s, r, Pen(INK, width=1.0))]
    if len(offset_s):
        best = Pen(BLUE, "best, refused" if evidence.reason else "chosen", width=1.8)
        marks.append(dots(0.0, _at(0.0, evidence), best, "cross" if evidence.reason else "circle"))
        rival_s = evidence.rival_offset_s
        if rival_s is not None and offset_s.min() <= rival_s <= offset_s.max():
            marks.append(dots(rival_s, _at(rival_s, evidence), Pen(VERMILION, "rival"), "diamond"))
        if open_s := [
            s
            for s in evidence.candidate_offsets_s[1:]
            if s != rival_s and x.span[0] <= s <= x.span[1]
        ]:
            heights = np.array([_at(s, evidence) for s in open_s])
            marks.append(dots(np.array(open_s), heights, Pen(VERMILION, "candidate"), "circle"))
    y = Axis.around("r of the magnitudes", r, 0.0, 1.0)
    title = f"Correlation by {evidence.method}"
    return Chart(title, x, y, marks, caption=_verdict(evidence))


def _before_and_after(evidence: Evidence, residual_s: float) -> list[Chart]:
    """Taking a late train's onset for the start puts the device ``residual_s`` too early."""
    window_s = _liveliest(evidence, CLOSE_UP_S)
    before = signals_chart(evidence, window_s, shift_s=-residual_s)
    after = signals_chart(evidence, window_s)
    y = Axis.around(after.y.label, before.y.span, after.y.span, margin=0.0)
    moved = f"The device is moved by {wording.milliseconds(residual_s, signed=True)} ms."
    return [
        replace(chart, title=title, y=y, caption=caption)
        for chart, title, caption in (
            (before, "Before", "The device is placed by the pulse onset."),
            (after, "After", moved),
        )
    ]


def _without_evidence(found: TrialResult) -> list[Chart]:
    """With no lag to defend, the first device's signal stands above everyone's contacts."""
    signals = {device: signal for device, signal in found.signals.items() if len(signal.time_s) > 1}
    contacts_s = found.contacts_s(REFERENCE)
    if not signals:
        window_s = found.span_s and _middle(found.span_s, WINDOW_S)
        return _contact_charts(found, window_s) if window_s else []
    device, signal = next(iter(signals.items()))
    centre_s = contacts_s[len(contacts_s) // 2] if contacts_s else None
    span_s = float(signal.time_s[0]), float(signal.time_s[-1])
    window_s = _middle(span_s, WINDOW_S, centre_s)
    x, zero_s = _time_axis(window_s)
    line = _line(signal.time_s - zero_s, signal.values, x, replace(DEVICE_PEN, label=device))
    y = Axis.around(f"Magnitude ({wording.unit(signal.unit)})", line.y)
    caption = _excerpt(window_s, span_s)
    chart = Chart("Acceleration", x, y, [line], (FULL_PX, 160), caption, NAMES_PX)
    return [chart, *_contact_charts(found, window_s)]


def _contact_charts(found: TrialResult, window_s: Span) -> list[Chart]:
    """A row of initial contacts for each system that has any in the window."""
    x, zero_s = _time_axis(window_s)
    rows = {
        system: np.array(times_s) - zero_s
        for system in sorted(found.analyses, key=lambda system: system != REFERENCE)
        if (times_s := [t for t in found.contacts_s(system) if window_s[0] <= t <= window_s[1]])
    }
    if not rows:
        return []
    y = Axis.lanes(list(rows))
    marks: list[Mark] = []
    if (true_s := rows.get(REFERENCE)) is not None:
        marks.append(segments(true_s, 0, true_s, y.span[0], Pen(GREY, width=0.6)))
    for row, (system, at_s) in enumerate(rows.items()):
        pen = Pen(INK if system == REFERENCE else BLUE, width=2.0)
        marks.append(segments(at_s, row - 0.3, at_s, row + 0.3, pen))
    return [Chart("Initial contacts", x, y, marks, (FULL_PX, 48 + 18 * len(rows)), left=NAMES_PX)]


def _freeze_charts(found: TrialResult) -> list[Chart]:
    """Each system's freezes over the whole trial, which the other charts may show too little of."""
    rows = {
        system: spans_s
        for system in sorted(found.analyses, key=lambda system: system != REFERENCE)
        if (spans_s := found.analyses[system].spans_s(FREEZE))
    }
    if not rows:
        return []
    times_s = [*(found.span_s or ()), *(t for own in rows.values() for span in own for t in span)]
    x, zero_s = _time_axis((min(times_s), max(times_s)))
    marks = [
        Box((start_s - zero_s, end_s - zero_s), (row - 0.3, row + 0.3), FREEZE_PEN)
        for row, spans_s in enumerate(rows.values())
        for start_s, end_s in spans_s
    ]
    size, y = (FULL_PX, 48 + 18 * len(rows)), Axis.lanes(list(rows))
    return [Chart("Freezes, over the whole trial", x, y, marks, size, left=NAMES_PX)]


def _verdict(evidence: Evidence) -> str:
    number = wording.number
    words = [f"r = {number(evidence.correlation, 3)} over {evidence.overlap_s:.1f} s."]
    if evidence.rival_correlation is not None:
        offset_s = evidence.rival_offset_s
        place = "in another file" if offset_s is None else f"at {number(offset_s, signed=True)} s"
        words.append(f"The rival, {place}, has r = {number(evidence.rival_correlation, 3)}.")
    if len(evidence.curve_r) and abs(_at(0.0, evidence) - evidence.correlation) > SAME_R:
        words.append("The curve uses the magnitudes alone.")
    if evidence.reason:
        words.append(f"Refused: {evidence.reason}")
    return " ".join(words)


def _at(offset_s: float, evidence: Evidence) -> float:
    return float(evidence.curve_r[np.abs(evidence.curve_offset_s - offset_s).argmin()])


def _time_axis(window_s: Span) -> tuple[Axis, float]:
    """The axis, and the time that its zero stands for."""
    zero_s = float(np.floor(window_s[0])) if abs(window_s[0]) > MAX_PLAIN_TIME_S else 0.0
    label = f"Time after {wording.clock_time(zero_s)} (s)" if zero_s else "Time (s)"
    return Axis.around(label, np.array(window_s) - zero_s, margin=0.0), zero_s


def _line(time_s: Array, values: Array, x: Axis, pen: Pen) -> Line:
    inside = (time_s >= x.span[0]) & (time_s <= x.span[1])
    return Line(time_s[inside], values[inside], pen)


def _span(time_s: Array) -> Span:
    return float(time_s[0]), float(time_s[-1])


def _middle(span_s: Span, length_s: float, centre_s: float | None = None) -> Span:
    """A window within the span, as near as it fits to its middle or to ``centre_s``."""
    centre_s = sum(span_s) / 2 if centre_s is None else centre_s
    start_s = max(span_s[0], min(centre_s - length_s / 2, span_s[1] - length_s))
    return start_s, min(start_s + length_s, span_s[1])


def _liveliest(evidence: Evidence, length_s: float) -> Span:
    """The window in which the reference changes most, where a shift is easiest to see."""
    time_s = evidence.time_s
    change = np.cumsum(np.nan_to_num(np.abs(np.diff(evidence.reference_values, prepend=np.nan))))
    ahead = np.interp(time_s + length_s, time_s, change) - change
    return _middle(_span(time_s), length_s, float(time_s[ahead.argmax()]) + length_s / 2)


def _excerpt(window_s: Span, span_s: Span) -> str:
    shown_s, whole_s = window_s[1] - window_s[0], span_s[1] - span_s[0]
    return f"{shown_s:.0f} s of {whole_s:.0f} s are shown." if whole_s - shown_s >= 1 else ""
