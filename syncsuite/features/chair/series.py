"""Which of a recording's stands are the test, and whether they make a valid one."""

from collections.abc import Sequence
from dataclasses import dataclass

from syncsuite.features.chair.cycles import (
    MAX_STANDING_S,
    MIN_PAUSE_S,
    Cycle,
    bouts_of,
    cycles_of,
    runs_of,
    without_leaving,
)
from syncsuite.features.chair.stands import Stands
from syncsuite.features.chair.validity import check_alternation, check_data, check_upright
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.spans import overlaps
from syncsuite.features.transitions.transition import RISE, SIT
from syncsuite.model import Span

TEST_S, FIVE = 30.0, 5
#: At most this many stands apart from the five are practice. More belong to a longer test.
MAX_PRACTICE = 2
#: A rocking that ends this soon before the next movement leads into it.
LEAD_IN_S = 3.0
#: People move within the first time of the signal, and usually within the second.
PROMPT_REACTION_S, USUAL_REACTION_S = 2.0, 0.5
#: A signal to start that is later than this after the first movement belongs to something else.
MAX_FALSE_START_S = 1.0
#: A recording of 30 s falls short of them by its last sample, which at 20 Hz is less than this.
ROUNDING_S = 0.1
#: The beginning and the halfway point are together uncertain by this much.
CLOSE_CALL_S = 0.3
#: A transition that comes this near to an end of the recording may be cut off by it.
EDGE_S = 0.03

CLOSE_CALL = "A rise is about halfway up as the time ends, so the count may be off by one."


@dataclass(frozen=True)
class Series:
    """The stands that count, from the first movement at ``start_s``, and the tries among them.

    ``close_call`` says why the count may be off by one.
    """

    cycles: tuple[Cycle, ...]
    start_s: float
    attempts: tuple[Span, ...]
    notes: tuple[str, ...] = ()
    close_call: str = ""


def thirty_seconds(stands: Stands, go_s: float | None) -> Series:
    """The stands that are over halfway up 30 s after the signal, or after the first movement."""
    cycles = cycles_of(stands, go_s)
    # Without the signal the end is known only roughly, and sites agree best on a rise's time.
    exact = go_s is not None
    starts = [bout[0] for run in runs_of(cycles, stands) for bout in bouts_of(run)]
    starts = starts if go_s is None else starts[:1]
    options = ((first, _first_movement_s(first, stands, go_s)) for first in starts)
    first, start_s = max(options, key=lambda o: len(_counted(cycles, o[0], o[1] + TEST_S, exact)))
    begin_s, origin = _beginning(stands, start_s, go_s)
    end_s = begin_s + TEST_S
    counted = _counted(cycles, first, end_s, exact)
    if not counted:
        raise UnsupportedError("No stand follows within 30 s of the signal. Check its time.")
    check_data(stands, (min(begin_s, start_s), end_s))
    check_alternation(stands, counted[0].rise, counted[-1].rise)
    # Beside a stand or two, it takes little to make the 30 s something else.
    few = len(counted) <= MAX_PRACTICE
    check_upright(stands, (start_s - few * MIN_PAUSE_S, end_s if few else counted[-1].rise.end_s))
    if _only_walks(stands, sum(not cycle.away for cycle in counted), (begin_s, end_s)):
        raise UnsupportedError(
            "The person walks within the 30 s, after hardly any stands. This is another test."
        )
    notes = [f"The 30 s begin {origin}. A last rise counts if it is over halfway up by their end."]
    given_up = _given_up(stands, end_s)
    # Timed from the first movement, the end is late by a reaction that nobody measured.
    late_s = 0.0 if exact else max(USUAL_REACTION_S - (start_s - begin_s), 0.0)
    early_s = CLOSE_CALL_S + late_s
    close = given_up or any(-early_s < c.halfway_s(exact) - end_s < CLOSE_CALL_S for c in cycles)
    if close:
        notes.append(CLOSE_CALL)
    if not exact and start_s <= stands.span_s[0] + EDGE_S:
        notes.append("The person is moving as the recording begins. Any earlier stand is missing.")
    counted += given_up
    if (idle_s := end_s - counted[-1].end_s) > MAX_STANDING_S:
        notes.append(f"The person stopped {idle_s:.0f} s before the end.")
    attempts = tuple(span for span in _attempts(stands, (start_s, end_s)) if span[1] < end_s)
    return Series(counted, start_s, attempts, tuple(notes), CLOSE_CALL if close else "")


def five_times(stands: Stands, go_s: float | None) -> Series:
    """The one series of five stands. The last may end on the seat or on the feet."""
    runs = runs_of(cycles_of(stands, go_s), stands)
    fives = [five for run in runs if (five := _five_of(run))]
    if len(fives) > 1 and go_s is None:
        raise UnsupportedError(
            f"The recording holds {len(fives)} series of five stands. Give the time of the signal "
            "to start, or cut it to one."
        )
    if not fives:
        longest = max(map(without_leaving, runs), key=len)
        check_data(stands, (longest[0].rise.start_s, longest[-1].end_s + MIN_PAUSE_S))
        raise UnsupportedError(
            f"The test takes five stands, and the longest series has {len(longest)}. Repeat it, or "
            "analyse a 30-second test as chair_stand_30s."
        )
    start_s = _first_movement_s(fives[0][0], stands, go_s)
    span_s = start_s, fives[0][-1].end_s
    check_data(stands, span_s)
    check_alternation(stands, fives[0][0].rise, fives[0][-1].rise)
    check_upright(stands, (start_s, fives[0][-1].rise.end_s))
    return Series(tuple(fives[0]), start_s, _attempts(stands, span_s))


def _five_of(run: Sequence[Cycle]) -> Sequence[Cycle] | None:
    run = without_leaving(run)
    for part in (run, *bouts_of(run)):
        sixth_stays_up = len(part) == FIVE + 1 and part[-2].sitting and not part[-1].sitting
        if len(part) == FIVE or sixth_stays_up:
            return part[:FIVE] if len(run) - len(part) <= MAX_PRACTICE else None
    return None


def _counted(
    cycles: Sequence[Cycle], first: Cycle, end_s: float, by_height: bool
) -> tuple[Cycle, ...]:
    counted: list[Cycle] = []
    for cycle in cycles[cycles.index(first) :]:
        if cycle.halfway_s(by_height) > end_s or (counted and counted[-1].away):
            break
        counted.append(cycle)
    # Someone who walks off as the time runs out has still made that stand.
    early = counted and counted[-1].end_s < end_s - MIN_PAUSE_S
    return tuple(without_leaving(counted) if early else counted)


def _only_walks(stands: Stands, count: int, span_s: Span) -> bool:
    """Whether the stands are mere practice for a walk, as when that leads back to a seat."""
    walks = [walk for walk in stands.away or () if overlaps(walk, [span_s])]
    sittings_s = [t.start_s for t in stands.transitions.found if t.kind == SIT]
    returns = any(start_s > walk[0] for walk in walks for start_s in sittings_s)
    return bool(walks) and count <= (MAX_PRACTICE if returns else 1)


def _given_up(stands: Stands, end_s: float) -> tuple[Cycle, ...]:
    """The rise that was over halfway up when the time ended, and then sank back."""
    return tuple(
        Cycle(rise, None, away=False, partial=True)
        for rise in stands.transitions.partial
        if (rise.halfway_s or rise.end_s) <= end_s <= rise.end_s + CLOSE_CALL_S
    )


def _first_movement_s(first: Cycle, stands: Stands, go_s: float | None) -> float:
    """The start of the first rise, or of the tries that lead into it or follow the signal."""
    start_s = first.rise.start_s
    earlier = [t.end_s for t in stands.transitions.found if t.end_s <= start_s]
    for from_s, to_s in sorted(stands.transitions.attempts, reverse=True):
        leads_in = (
            start_s - to_s <= LEAD_IN_S if go_s is None else from_s > go_s - MAX_FALSE_START_S
        )
        if max(earlier, default=from_s) <= from_s < start_s and leads_in:
            start_s = from_s
    return start_s


def _beginning(stands: Stands, start_s: float, go_s: float | None) -> tuple[float, str]:
    """When the 30 s begin, and that in words. The recording must reach their end."""
    first_s, last_s = stands.span_s
    if (go_s is not None and go_s - start_s > MAX_FALSE_START_S) or _under_way(stands, go_s):
        raise UnsupportedError(
            "The stands begin before the signal to start. Give its time on the recording's clock."
        )
    begin_s = start_s if go_s is None else go_s
    if (missing_s := begin_s + TEST_S - last_s) <= 0:
        return begin_s, "with the first movement" if go_s is None else "with the signal to start"
    # The signal came before the first movement, so a recording that stops on time ends early.
    begun_on_signal = USUAL_REACTION_S < start_s - first_s <= PROMPT_REACTION_S
    slack_s = start_s - first_s if begun_on_signal else USUAL_REACTION_S
    if go_s is None and missing_s <= slack_s + ROUNDING_S:
        origin = f"{missing_s:.1f} s before the first movement, and end with the recording"
        return begin_s - missing_s, origin
    if go_s is not None and missing_s <= ROUNDING_S:
        return begin_s, "with the signal to start"
    raise UnsupportedError(
        f"The recording is too short: it ends {last_s - begin_s:.1f} s into the 30 s. Keep "
        "recording until the time is up, even if the person stops."
    )


def _under_way(stands: Stands, go_s: float | None) -> bool:
    """Whether the person had only just finished a stand when the signal came."""
    return go_s is not None and any(
        t.kind == RISE and go_s - MIN_PAUSE_S < t.end_s <= go_s for t in stands.transitions.found
    )


def _attempts(stands: Stands, span_s: Span) -> tuple[Span, ...]:
    return tuple(span for span in stands.transitions.attempts if span_s[0] <= span[0] < span_s[1])
