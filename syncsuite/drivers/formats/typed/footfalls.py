"""A walkway's table, with a row for each footfall: its times, its side and how far it went."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from syncsuite.drivers.formats.typed.cells import LABELS, Cells
from syncsuite.drivers.text.numbers import unless_blank
from syncsuite.model import Array, Event, Side, Stride

#: Any of these shows that the rows are footfalls.
NAMES = (
    *("initial_contact", "final_contact", "step_length", "stride_length"),
    *("step_time", "stride_time", "stance_time"),
)
#: What OptoGait calls its columns. Alone, these words could mean anything.
OPTOGAIT = {
    "lr": "side",
    "split": "initial_contact",
    "step": "step_length",
    "stride": "stride_length",
    "tstep": "step_time",
    "tstance": "stance_time",
    "stridetimecycle": "stride_time",
}
#: From the quickest step of a run to the slowest stride. A longer one has a pause in it.
STEP_S, MAX_STRIDE_S = (0.15, 5.0), 5.0
#: A walkway rounds its times to 0.01 s at the coarsest, and three of them meet in a comparison.
SAME_TIME_S = 0.02


class Footfall(NamedTuple):
    """The lengths and ``stride_s`` are of the step and the stride that end in it; NaN if blank."""

    start_s: float
    end_s: float
    side: Side | None
    step_m: float
    stride_m: float
    stride_s: float


def only_footfalls(table: Cells) -> Cells:
    """Without the rows that sum up a test. GAITRite has a test's labels in that row alone."""
    frame = table.grid.frame.copy()
    for column in (table.names.index(label) for label in LABELS if label in table.names):
        frame[column] = frame[column].where(frame[column] != "").ffill().fillna("")
    telling = [name for name in ("initial_contact", "side", "left") if name in table.names][:1]
    if not len(frame := frame[(frame[list(map(table.names.index, telling))] != "").all(axis=1)]):
        raise table.source.error("None of its rows is a footfall.", "Export the single steps.")
    return replace(table, grid=replace(table.grid, frame=frame))


def where_steps_end(table: Cells) -> Cells:
    """A row that spans a step, from `start` to the next row's, is of the footfall at its `end`."""
    pauses_s = table.seconds("initial_contact")[1:] - table.seconds("end")[:-1]
    if "step_length" not in table.names or not (np.abs(pauses_s) < SAME_TIME_S).any():
        return table
    renamed = {"initial_contact": "", "end": "initial_contact"}
    return replace(table, names=[renamed.get(name, name) for name in table.names])


def walks(
    table: Cells, trials: Sequence[list[int]]
) -> Iterator[tuple[tuple[Event, ...], tuple[Stride, ...]]]:
    """The contacts and the strides in each trial's rows."""
    sides, stances_s = table.sides(), _measured(table.seconds("stance_time"))
    lifts_s, strides_s = table.seconds("final_contact"), _measured(table.seconds("stride_time"))
    steps_m, strides_m = (_measured(table.metres(n)) for n in ("step_length", "stride_length"))
    contacts_s = _contacts_s(table, trials)
    lifts_s = np.where(lifts_s > contacts_s, lifts_s, contacts_s + stances_s)
    for rows in trials:
        columns = (contacts_s, lifts_s, sides, steps_m, strides_m, strides_s)
        listed = [Footfall(*(column[row] for column in columns)) for row in rows]  # type: ignore[arg-type]
        footfalls = _in_order(table, [f for f in listed if math.isfinite(f.start_s)])
        yield _events(footfalls), tuple(_strides(table, footfalls))


def _measured(values: Array) -> Array:
    """A walkway writes 0 for what the first footfalls of a pass cannot have."""
    return np.where(values > 0, values, np.nan)


def _contacts_s(table: Cells, trials: Sequence[list[int]]) -> Array:
    if "initial_contact" in table.names:
        return table.seconds("initial_contact")
    steps_s, contacts_s = _measured(table.seconds("step_time")), np.zeros(len(table.lines))
    for rows in trials:
        contacts_s[rows[1:]] = np.cumsum(steps_s[rows[1:]])
    table.refuse(np.isnan(contacts_s), "has no step time, so the later footfalls have no time")
    table.source.warn("It has no times of contact. They were summed from its step times, from 0 s.")
    return contacts_s


def _in_order(table: Cells, footfalls: list[Footfall]) -> list[Footfall]:
    """A table may list one foot and then the other, but neither foot's times go back."""
    for side in {footfall.side for footfall in footfalls}:
        if (np.diff([f.start_s for f in footfalls if f.side == side]) <= 0).any():
            raise table.source.error(
                "Its times of contact repeat or go back, as if it held several walks.",
                "Name the column that tells them apart: --column trial=HEADER "
                "(columns in the study file).",
            )
    footfalls = sorted(footfalls, key=lambda footfall: footfall.start_s)
    steps_s = np.diff([footfall.start_s for footfall in footfalls])
    if len(steps_s) and not STEP_S[0] < (usual_s := np.median(steps_s)) < STEP_S[1]:
        raise table.source.error(
            f"Its footfalls are {usual_s:.3g} s apart, which no walk's are.",
            "Check the column of the contacts, or give its unit, as in --unit time=ms.",
        )
    return footfalls


def _events(footfalls: Sequence[Footfall]) -> tuple[Event, ...]:
    events = [
        Event(kind, float(time_s), side=footfall.side)
        for footfall in footfalls
        for kind, time_s in (
            ("initial_contact", footfall.start_s),
            ("final_contact", footfall.end_s),
        )
        if math.isfinite(time_s)
    ]
    return tuple(sorted(events, key=lambda event: event.start_s))


def _strides(table: Cells, footfalls: Sequence[Footfall]) -> Iterator[Stride]:
    """From each footfall to the next of its foot, unless a step was missed or a new pass began."""
    sides = {footfall.side for footfall in footfalls}
    apart = 1 if sides in ({"left"}, {"right"}) else 2
    spans = [footfalls[at : at + apart + 1] for at in range(len(footfalls) - apart)]
    holder = 0 if _rows_begin_strides(spans) else -1
    if holder == 0 and "stride_time" in table.names and "stride_length" in table.names:
        for own in (footfall for footfall in footfalls if math.isfinite(footfall.stride_s)):
            end_s = float(own.start_s + own.stride_s)
            yield Stride(float(own.start_s), end_s, own.side, unless_blank(own.stride_m))
        return
    has_lengths = any(math.isfinite(f.stride_m) or math.isfinite(f.step_m) for f in footfalls)
    for span in spans:
        (first, *between, last), stated = span, span[holder]
        steps = span[1:] if holder else span[:-1]
        length_m = stated.stride_m
        if "stride_length" not in table.names and between:
            length_m = sum(footfall.step_m for footfall in steps)
        duration_s = last.start_s - first.start_s
        alternates = first.side == last.side and not any(
            other.side and other.side == first.side for other in between
        )
        is_as_stated = not abs(duration_s - stated.stride_s) > SAME_TIME_S
        is_measured = math.isfinite(length_m) or not (has_lengths and between)
        if alternates and is_as_stated and is_measured and duration_s < MAX_STRIDE_S:
            start_s, end_s = float(first.start_s), float(last.start_s)
            yield Stride(start_s, end_s, first.side, unless_blank(length_m))


def _rows_begin_strides(spans: Sequence[Sequence[Footfall]]) -> bool:
    """Walkways give a stride in the row of its last footfall, but a script may in its first.

    The stated stride times show which, or else the end of the table at which lengths are blank.
    """
    if not spans:
        return False
    first, last = (
        sum(abs(s[-1].start_s - s[0].start_s - s[at].stride_s) <= SAME_TIME_S / 2 for s in spans)
        for at in (0, -1)
    )
    if first != last:
        return bool(first > last)
    opens, closes = (
        np.isfinite([f.step_m, f.stride_m]).any() for f in (spans[0][0], spans[-1][-1])
    )
    return bool(opens and not closes)
