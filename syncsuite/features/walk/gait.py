"""What every system's record of a walk is reduced to: contacts and strides."""

import math
from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from statistics import median

from syncsuite.features.signals.spans import inside, merged, overlaps, total_s
from syncsuite.model import Event, Side, Span, Stride

CONTACT, LIFT, BOUT, FREEZE = "initial_contact", "final_contact", "bout", "freeze"
OTHER: Mapping[Side, Side] = {"left": "right", "right": "left"}
#: Two systems' contacts this close are the same one: it is under half of an ordinary step.
MATCH_S = 0.25
#: A file's strides and its contacts may be rounded apart by this much.
SAME_TIME_S = 0.02
#: From 200 steps/min, faster than anyone walks, to the longer step of a limp at 30.
MIN_STEP_S, MAX_STEP_S = 0.3, 2.4
#: A missed contact doubles a step, and only a severe limp is as uneven as that.
MAX_STEP_RATIO = 1.8
#: But a limp repeats: each step comes again, to within this share, a stride before or after.
LIMP_TOLERANCE = 0.2
#: A break up to this long, as in a turn or at a door, does not end a bout.
MAX_BREAK_S = 3.0
#: What is withheld where the lengths are those of the body.
BY_BODY = {"speed_asymmetry_pct": "It needs each foot's own travel; the trunk's is that of both."}

#: The features that share an assumption, and so a doubt: that all the walking was found; that a
#: stride is a stride; that its length is right; that each contact is; and each final contact.
TOTALS = ("step_count", "stride_count", "walk_time_s", "distance_m", "timed_speed_mps")
FREEZING = ("freeze_time_s", "freeze_count")
RHYTHM = ("cadence_spm", "step_time_s", "stride_time_s")
LENGTHS = ("stride_length_m", "speed_mps", "distance_m", "stride_length_cv_pct")
VARIABILITY = ("stride_time_sd_s", "stride_time_cv_pct", "step_time_asymmetry_pct")
PHASES = (
    *(
        f"{phase}_{unit}"
        for unit in ("time_s", "pct")
        for phase in ("stance", "swing", "single_support", "double_support")
    ),
    "swing_time_asymmetry_pct",
)


@dataclass(frozen=True)
class Gait:
    """The contacts and strides that one system saw, in order of time.

    ``blind`` holds the spans in which it could not have seen a step. ``no_contacts`` and
    ``no_lengths`` give the reason where the system cannot tell those at all (its strides may still
    have lengths in proportion, which show where a walk starts and stops), and ``withheld`` where
    it cannot support some other feature. ``doubts`` says why a feature may be wrong in this
    recording, and ``doubts_over`` why it may be over some of its strides. ``freezes`` is None
    where the system cannot see any. ``lifts`` are the final contacts. ``details`` has what only a
    foot shows: for each feature, its value in each stride, under the stride's start.
    """

    source: str
    contacts: tuple[Event, ...]
    strides: tuple[Stride, ...]
    blind: tuple[Span, ...] = ()
    length_source: str = ""
    no_contacts: str = ""
    no_lengths: str = ""
    lifts: tuple[Event, ...] = ()
    details: Mapping[str, Mapping[float, float]] = field(default_factory=dict)
    withheld: Mapping[str, str] = field(default_factory=dict)
    doubts: Mapping[str, str] = field(default_factory=dict)
    doubts_over: Callable[[Sequence[Stride]], Mapping[str, str]] = lambda _: {}
    freezes: tuple[Span, ...] | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def cover(self) -> tuple[Span, ...]:
        """The stretches of unbroken strides."""
        return cover_of(self.strides)

    @property
    def stride_s(self) -> float:
        """The usual stride time, or 0 without any stride."""
        return median([stride.duration_s for stride in self.strides] or [0.0])

    @property
    def bouts(self) -> tuple[Span, ...]:
        """The stretches of walking, with their brief breaks."""
        return merged(self.cover, MAX_BREAK_S)

    @cached_property
    def shows_both_feet(self) -> bool:
        """Whether strides overlap, as those of two feet do, or hold the other foot's contact."""
        summed_s = sum(stride.duration_s for stride in self.strides)
        if summed_s > total_s(self.cover) + SAME_TIME_S * len(self.strides):
            return True
        times_s = [contact.start_s for contact in self.contacts]
        return any(
            bisect(times_s, s.start_s + SAME_TIME_S) < bisect(times_s, s.end_s - SAME_TIME_S)
            for s in self.strides
        )

    def fully_seen(self) -> "Gait":
        """Only the strides in which no step can have been missed, and their contacts."""
        strides = (s for s in self.strides if not overlaps((s.start_s, s.end_s), self.blind))
        seen = replace(self, strides=tuple(strides))
        return seen.within(seen.cover, SAME_TIME_S)

    def within(self, spans: Sequence[Span], slack_s: float = 0.0) -> "Gait":
        """What lies inside the spans, give or take ``slack_s`` at their ends."""
        return replace(
            self,
            contacts=tuple(
                c for c in self.contacts if inside((c.start_s, c.start_s), spans, slack_s)
            ),
            lifts=tuple(e for e in self.lifts if inside((e.start_s, e.start_s), spans)),
            strides=tuple(s for s in self.strides if inside((s.start_s, s.end_s), spans, slack_s)),
            blind=tuple(
                (max(start_s, low_s), min(end_s, high_s))
                for start_s, end_s in self.blind
                for low_s, high_s in spans
                if max(start_s, low_s) < min(end_s, high_s)
            ),
        )


def strides_of(contacts: Sequence[Event]) -> tuple[Stride, ...]:
    """A stride for each three contacts in a row with no pause or missed step among them."""
    steps_s = [last.start_s - first.start_s for first, last in pairwise(contacts)]
    threes = zip(contacts, contacts[1:], contacts[2:], strict=False)
    return tuple(
        Stride(first.start_s, last.start_s, first.side or last.side)
        for index, (first, middle, last) in enumerate(threes)
        if _two_steps(steps_s, index) and _alternate(first.side, middle.side, last.side)
    )


def _two_steps(steps_s: Sequence[float], index: int) -> bool:
    """Whether the interval at ``index`` and the next are one step each."""
    short_s, long_s = sorted(steps_s[index : index + 2])
    if short_s < MIN_STEP_S or long_s > MAX_STEP_S:
        return False
    around = (steps_s[first : first + 5] for first in range(max(index - 3, 0), index + 1))
    return long_s <= MAX_STEP_RATIO * short_s or any(map(_limps, around))


def _limps(steps_s: Sequence[float]) -> bool:
    """Whether these are five steps, each like the next but one."""
    pairs = zip(steps_s, steps_s[2:], strict=False)
    return len(steps_s) == 5 and all(math.isclose(*pair, rel_tol=LIMP_TOLERANCE) for pair in pairs)


def _alternate(first: Side | None, middle: Side | None, last: Side | None) -> bool:
    outer = {first, last} - {None}
    return len(outer) <= 1 and middle not in outer


def cover_of(strides: Iterable[Stride]) -> tuple[Span, ...]:
    """The stretches of unbroken strides."""
    return merged((stride.start_s, stride.end_s) for stride in strides)
