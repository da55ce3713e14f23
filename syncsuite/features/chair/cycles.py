"""A recording's stands, grouped by visits to the chair and by pauses."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from syncsuite.features.chair.stands import Stands
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.spans import overlaps
from syncsuite.features.transitions.transition import RISE, SIT, Transition

#: Someone who stays on their feet for longer than this is no longer doing chair stands.
MAX_STANDING_S = 10.0
#: A sitting this long, and this many times the person's usual one, is a pause. A test follows one.
MIN_PAUSE_S, PAUSE_RATIO = 3.0, 2.5


@dataclass(frozen=True)
class Cycle:
    """A rise and the sitting down after it, if the person did not go ``away`` or stay up.

    A ``partial`` rise was given up when the time ran out.
    """

    rise: Transition
    sitting: Transition | None
    away: bool
    partial: bool = False

    @property
    def end_s(self) -> float:
        return (self.sitting or self.rise).end_s

    def halfway_s(self, by_height: bool) -> float:
        """When the hips are halfway up, or else the middle of the rise's time.

        A plate sees a rise only until it leaves the seat, which is about its middle.
        """
        if by_height and self.rise.halfway_s is not None:
            return self.rise.halfway_s
        return self.rise.end_s if self.rise.seat_s == self.rise.end_s else sum(self.rise.span_s) / 2


def cycles_of(stands: Stands, go_s: float | None) -> list[Cycle]:
    """Every rise since the signal, with its sitting down."""
    found, cycles = stands.transitions.found, []
    for rise, after in zip(found, [*found[1:], None], strict=False):
        if rise.kind == RISE and (go_s is None or rise.end_s > go_s):
            until_s = after.start_s if after else stands.span_s[1]
            away = overlaps((rise.end_s, until_s), stands.away or ())
            sits = after and after.kind == SIT and until_s - rise.end_s <= MAX_STANDING_S
            cycles.append(Cycle(rise, after if sits and not away else None, away))
    if go_s is not None and not cycles and any(t.kind == RISE for t in found):
        raise UnsupportedError(
            "No stand follows the signal to start. Give its time on the recording's clock."
        )
    return cycles


def runs_of(cycles: Sequence[Cycle], stands: Stands) -> list[list[Cycle]]:
    """The stands at one visit to the chair. A rise that only leaves it is no visit."""
    runs: list[list[Cycle]] = [[]]
    for cycle in cycles:
        runs[-1].append(cycle)
        if cycle.away:
            runs.append([])
    if not stands.typed:
        # Lifting the sensor to put it on looks like a rise with no sitting down.
        runs = [run[next((i for i, c in enumerate(run) if c.sitting), len(run)) :] for run in runs]
    # Where walking cannot be seen, one rise and one sitting down may be a Timed Up and Go.
    fewest = 2 if stands.away is None else 1
    runs = [run for run in runs if sum(not cycle.away for cycle in run) >= fewest]
    if runs:
        return runs
    if any(cycle.away for cycle in cycles):
        raise UnsupportedError(
            "The person gets up and walks, and does no chair stands. Analyse a Timed Up and Go as "
            "the test tug."
        )
    raise UnsupportedError(
        "No series of rises and sittings was found. Check the test and the sensor's site. Someone "
        "who cannot rise scores 0, which only the assessor can record."
    )


def bouts_of(run: Sequence[Cycle]) -> list[list[Cycle]]:
    """The run cut at its pauses."""
    rests_s = [after.rise.start_s - before.end_s for before, after in pairwise(run)]
    pause_s = max(MIN_PAUSE_S, PAUSE_RATIO * median(rests_s or [0.0]))
    bouts = [[run[0]]]
    for cycle, rest_s in zip(run[1:], rests_s, strict=True):
        if rest_s > pause_s:
            bouts.append([])
        bouts[-1].append(cycle)
    return bouts


def without_leaving(run: Sequence[Cycle]) -> Sequence[Cycle]:
    """The run without a last rise that comes after a pause and only leaves the chair."""
    last = bouts_of(run)[-1]
    return run[:-1] if len(run) > 1 and len(last) == 1 and last[0].away else run
