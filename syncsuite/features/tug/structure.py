"""Finding the test in a recording by its order: a rise, a half turn, a turn and a sitting down."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from syncsuite.dsp.gaps import present
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.spans import inside, merged, overlaps, spans_of, total_s
from syncsuite.features.transitions.sequence import SURE_MARGIN
from syncsuite.features.transitions.transition import FAINT, RISE, SIT, Transition, Transitions
from syncsuite.features.tug.performance import Performance
from syncsuite.features.tug.turns import turns_of
from syncsuite.features.turns.heading import Heading
from syncsuite.features.walk.gait import MAX_STEP_S
from syncsuite.model import Span

#: Three metres take longer than this, even at a run that cuts into the turns.
MIN_WALK_S = 0.5
#: A way back that is briefer than a brisk one, and than this share of the way out, is shorter.
BRISK_WALK_S, MIN_BACK_SHARE = 1.5, 1 / 3
#: Whoever stands about for longer than this, on the way or before sitting, is doing no test.
MAX_IDLE_S = 10.0
#: Whoever steps for this long both before and after a test was never on a seat.
UNSEATED_S = 3.0
#: A try at rising belongs to the test if the next follows within this time.
MAX_RETRY_S = 4.0
#: A rise that is undone within this time failed, however high it came.
FALLS_BACK_S = 0.5
#: But whoever stood right up and then sits for longer than this was settling, or stowing a phone.
MAX_SETTLING_S = 2.0
#: A movement this close to the end of the data may have gone on beyond it.
MARGIN_S = 0.05

#: The phases that have an end in each transition.
TIMED_BY = {
    RISE: ("reaction_time_s", "sit_to_stand_s", "walk_out_s"),
    SIT: ("stand_to_sit_s", "turn_to_sit_s"),
}

ORDER = "A Timed Up and Go is a rise, a walk, a half turn, a walk back, a turn and a sitting down."
WHOLE = "Record from before the rise until the person sits still."


@dataclass(frozen=True)
class Search:
    """What is known of where the test lies: in ``recorded_s``, ``near`` a span, after ``go_s``.

    ``stepping`` has the spans in which a worn sensor is shaken as by steps, and ``restless`` those
    in which it is not still for a moment either.
    """

    recorded_s: Span
    near: Span | None = None
    go_s: float | None = None
    stepping: tuple[Span, ...] = ()
    restless: tuple[Span, ...] = ()

    def told(self, span_s: Span) -> str:
        """A span in words, counted from the start of the recording."""
        start_s, end_s = (time_s - self.recorded_s[0] for time_s in span_s)
        return f"from {start_s:.1f} to {end_s:.1f} s"

    def wants(self, span_s: Span) -> bool:
        return self.near is None or overlaps(span_s, [self.near])


def the_test(
    readings: Iterable[Sequence[Transitions]], heading_in: Callable[[Span], Heading], search: Search
) -> Performance:
    """The one test in the first reading that has any. A reading is one or more accounts."""
    tests: list[Performance] = []
    failures: list[tuple[float, str]] = []
    for accounts in readings:
        failures += [(0.0, _no_outing(account, search)) for account in accounts]
        for account, rise, sitting in _outings(accounts, search):
            if not overlaps((rise.start_s, sitting.end_s), [test.span_s for test in tests]):
                try:
                    tests.append(_performance(account, rise, sitting, heading_in, search))
                except UnsupportedError as problem:
                    failures.append((sitting.start_s - rise.end_s, str(problem)))
        if tests:
            break
    tests = [test for test in tests if _comes_back(test, tests)] or tests
    if len(tests) > 1:
        spans = " and ".join(search.told(span_s) for span_s in sorted(t.span_s for t in tests))
        raise UnsupportedError(
            f"The recording holds {len(tests)} Timed Up and Go tests, {spans}. Analyse each alone."
        )
    if not tests:
        raise UnsupportedError(max(failures, key=lambda failure: failure[0])[1])
    return tests[0]


def check_walked(test: Performance, steps: Sequence[Span], search: Search) -> None:
    """Both walks hold steps, or the trembling of a freeze, and no long wait without either."""
    moving = sorted([*search.stepping, *steps])
    for start_s, end_s in test.walks:
        within = [span_s for span_s in moving if overlaps(span_s, [(start_s, end_s)])]
        parts = merged([(start_s, start_s), *within, (end_s, end_s)], MAX_IDLE_S)
        idle_s = (parts[0][1], parts[1][0]) if len(parts) > 1 else (start_s, end_s)
        if len(parts) > 1 or not (within or end_s - start_s < MAX_STEP_S):
            raise UnsupportedError(f"The person takes no step {search.told(idle_s)}. {ORDER}")


def _outings(
    accounts: Sequence[Transitions], search: Search
) -> Iterator[tuple[Transitions, Transition, Transition]]:
    """Each rise that a sitting down follows."""
    for account in accounts:
        for up, down in pairwise(account.found):
            if (up.kind, down.kind) == (RISE, SIT) and search.wants((up.start_s, down.end_s)):
                yield account, up, down


def _performance(
    account: Transitions,
    rise: Transition,
    sitting: Transition,
    heading_in: Callable[[Span], Heading],
    search: Search,
) -> Performance:
    """The test between a rise and the next sitting down, or the reason why that is none."""
    span_s = rise.start_s, sitting.end_s
    heading = heading_in(span_s)
    unseen = spans_of(~present(heading.speed_deg_s), heading.time_s)
    if gap := _gap_in(span_s, (*account.blind, *unseen), search):
        raise UnsupportedError(gap)
    try:
        test = Performance(account.source, rise, *turns_of(heading, span_s), sitting)
        _check_order(test, account.upsets_s, search.restless)
    except UnsupportedError as fault:
        stands = sum(transition.kind == RISE for transition in account.found)
        among = f", the longest of {stands}," if stands > 1 and search.near is None else ""
        raise UnsupportedError(
            f"The time on foot {search.told(span_s)}{among} {fault}. {ORDER}"
        ) from None
    faint = [each.kind for each in (rise, sitting) if each.margin < SURE_MARGIN]
    doubts = {
        name: FAINT
        for kind in faint
        for name in ("total_duration_s", "time_from_go_s", *TIMED_BY[kind])
    }
    test = replace(test, attempts=_attempts(account, rise, search.go_s), doubts=doubts)
    if test.span_s[0] < search.recorded_s[0] + MARGIN_S:
        raise UnsupportedError(f"The recording starts during the rise. {WHOLE}")
    if test.span_s[1] > search.recorded_s[1] - MARGIN_S:
        raise UnsupportedError(f"The recording ends during the sitting down. {WHOLE}")
    return test


def _check_order(test: Performance, upsets_s: Sequence[float], restless: Sequence[Span]) -> None:
    before = test.rise.start_s - UNSEATED_S, test.rise.end_s
    after = test.sitting.start_s, test.sitting.end_s + UNSEATED_S
    if inside(before, restless) and inside(after, restless):
        raise UnsupportedError("has steps before and after it, and no sitting")
    if any(test.rise.start_s < time_s < test.sitting.start_s for time_s in upsets_s):
        raise UnsupportedError("has the person lying down, or the sensor turned over")
    for (start_s, end_s), way in zip(test.walks, ("out", "back"), strict=True):
        if end_s - start_s < MIN_WALK_S:
            raise UnsupportedError(f"has no walk {way}")
    if test.sitting.start_s - test.sitting_turn.end_s > MAX_IDLE_S:
        raise UnsupportedError("has no turn before the sitting down")


def _comes_back(test: Performance, rivals: Sequence[Performance]) -> bool:
    """Whether the way back can be as long as the way out, unlike that of an errand."""
    out_s, back_s = (total_s([walk_s]) for walk_s in test.walks)
    brisk_s = max(BRISK_WALK_S, *(total_s(rival.walks[1:]) / 2 for rival in rivals))
    return back_s >= min(brisk_s, MIN_BACK_SHARE * out_s)


def _attempts(account: Transitions, rise: Transition, go_s: float | None) -> tuple[Span, ...]:
    """The tries that lead up to the rise: all since the signal, or else those in close order."""
    tries = [(*span_s, MAX_RETRY_S) for span_s in account.attempts]
    since_s = float("-inf") if go_s is None or go_s > rise.end_s else go_s
    for up, down in pairwise(account.found):
        undone = (up.kind, down.kind) == (RISE, SIT) and down.start_s - up.end_s <= FALLS_BACK_S
        if undone and not overlaps((up.start_s, down.end_s), account.attempts):
            tries.append((up.start_s, down.end_s, MAX_SETTLING_S))
    kept: list[Span] = []
    next_s = rise.start_s
    for start_s, end_s, max_wait_s in sorted(tries, reverse=True):
        if start_s < next_s and end_s > since_s:
            sat = any(t.kind == SIT and end_s < t.start_s < next_s for t in account.found)
            if sat or (since_s != go_s and next_s - end_s > max_wait_s):
                break
            kept.insert(0, (start_s, min(end_s, next_s)))
            next_s = start_s
    return tuple(kept)


def _gap_in(span_s: Span, blind: Sequence[Span], search: Search) -> str:
    """The first gap that touches the span, in words; empty if there is none."""
    reach_s = span_s[0] - MARGIN_S, span_s[1] + MARGIN_S
    first_s, last_s = search.recorded_s
    for gap in sorted(blind):
        if overlaps(gap, [reach_s]):
            if gap[0] <= first_s or gap[1] >= last_s:
                return f"There are no data {search.told(gap)}. {WHOLE}"
            return f"The data have a gap {search.told(gap)}, which may hide a phase. Record again."
    return ""


def _no_outing(account: Transitions, search: Search) -> str:
    """Why no rise is followed by a sitting down."""
    wanted = [t for t in account.found if search.wants(t.span_s)]
    rises, sittings = ([t for t in wanted if t.kind == kind] for kind in (RISE, SIT))
    from_s = rises[0].start_s if rises else search.recorded_s[0]
    if wanted and (gap := _gap_in((from_s, search.recorded_s[1]), account.blind, search)):
        return gap
    if rises:
        return f"No sitting down follows the rise {search.told(rises[-1].span_s)}. {WHOLE}"
    if sittings:
        return f"No rise comes before the sitting down {search.told(sittings[0].span_s)}. {WHOLE}"
    where = f" {search.told(search.near)}" if search.near else ""
    return f"No rise from a chair was found{where}. {ORDER}"
