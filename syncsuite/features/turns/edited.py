"""Turns as a reviewer has corrected them."""

from collections.abc import Sequence
from dataclasses import replace

from syncsuite.features.edits import Edits
from syncsuite.features.results import Turn
from syncsuite.features.signals.spans import merged, overlaps
from syncsuite.features.turns.detection import TURN, Turning
from syncsuite.features.turns.heading import Heading
from syncsuite.model import Event


def edited_turns(turns: Sequence[Turn], edits: Edits, heading: Heading | None) -> tuple[Turn, ...]:
    """The heading, if there is one, measures each that was added or moved, and tells its side."""
    detected = {Event(TURN, turn.start_s, turn.end_s, turn.side): turn for turn in turns}

    def measured(event: Event) -> Turn:
        span_s = event.start_s, event.start_s if event.end_s is None else event.end_s
        turn = heading.measure(*span_s) if heading else Turn(*span_s)
        return replace(turn, side=turn.side or event.side)

    return tuple(detected.get(event) or measured(event) for event in edits.on(TURN, detected))


def edited_turning(turning: Turning, edits: Edits, heading: Heading | None) -> Turning:
    """The walking is straight where a turn was deleted, and not where one was added."""
    turns = edited_turns(turning.turns, edits, heading)
    gone = [(turn.start_s, turn.end_s) for turn in turning.turns if turn not in turns]
    curves = [curve for curve in turning.curves if not overlaps(curve, gone)]
    curves += [(turn.start_s, turn.end_s) for turn in turns]
    return replace(turning, turns=turns, curves=merged(curves))
