"""A performance with its steps and its filtered signals. Whatever is missing raises the reason."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from syncsuite.dsp.filters import lowpass
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.motion import BODY_AXES, RATE_HZ
from syncsuite.features.signals.spans import inside
from syncsuite.features.staging import Staging
from syncsuite.features.tug.body import BodyMotion
from syncsuite.features.tug.catalogue import BANDWIDTH_HZ
from syncsuite.features.tug.performance import Performance
from syncsuite.features.walk.gait import cover_of, strides_of
from syncsuite.model import Array, Event, Participant, Span

#: A phase shorter than this has too few samples for a derivative.
MIN_PHASE_S = 0.1
#: A stated distance is wrong if the system's own rough one is this many times more, or less.
MAX_DISTANCE_RATIO = 2.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that the parameters are computed from."""

    performance: Performance
    staging: Staging
    participant: Participant

    @property
    def contacts(self) -> tuple[Event, ...]:
        if not self.performance.contacts:
            raise UnsupportedError(self.performance.no_contacts or "No step was found.")
        return self.performance.contacts

    @cached_property
    def runs(self) -> tuple[tuple[Event, ...], ...]:
        """The contacts of each unbroken run of steps on the way out or back.

        A step belongs to the phase in which its middle lies. A pause or a missed step ends a run.
        """
        cover, runs = cover_of(strides_of(self.contacts)), list[tuple[Event, ...]]()
        for first, last in pairwise(self.contacts):
            middle_s = (first.start_s + last.start_s) / 2
            walking = inside((middle_s, middle_s), self.performance.walks)
            if walking and inside((first.start_s, last.start_s), cover):
                run = runs.pop() if runs and runs[-1][-1] is first else (first,)
                runs.append((*run, last))
        if not runs:
            raise UnsupportedError("No unbroken steps were found between the rise and the turns.")
        return tuple(runs)

    @property
    def steps(self) -> list[Span]:
        return [(a.start_s, b.start_s) for run in self.runs for a, b in pairwise(run)]

    @property
    def strides(self) -> list[Span]:
        """Each two steps in a row."""
        ends = [pair for run in self.runs for pair in zip(run, run[2:], strict=False)]
        if not ends:
            raise UnsupportedError("Neither the way out nor the way back holds a whole stride.")
        return [(first.start_s, last.start_s) for first, last in ends]

    @property
    def course_m(self) -> float:
        """There and back."""
        stated_m, seen_m = self.staging.distance_m, self.performance.reach_m
        if stated_m is None:
            raise UnsupportedError("It needs the distance from the chair to the mark.")
        if seen_m and max(seen_m / stated_m, stated_m / seen_m) > MAX_DISTANCE_RATIO:
            raise UnsupportedError(
                f"The mark seems to be roughly {seen_m:.0f} m from the chair, and not "
                f"{stated_m:g} m. Give the distance."
            )
        return 2 * stated_m

    def require_exact_contacts(self) -> None:
        """For whatever compares one step with another."""
        if self.contacts and self.performance.rough_contacts:
            raise UnsupportedError(self.performance.rough_contacts)

    @property
    def body(self) -> BodyMotion:
        if self.performance.body is None:
            raise UnsupportedError(self.performance.no_body or "It needs a sensor on the trunk.")
        return self.performance.body

    @cached_property
    def signals(self) -> Mapping[str, Array]:
        """``acc`` in m/s^2 and, where there is one, ``gyr`` in deg/s, within `BANDWIDTH_HZ`."""
        acc, gyr = self.body.acc, self.body.gyr
        raw = {"acc": acc} if gyr is None else {"acc": acc, "gyr": np.degrees(gyr)}
        return {name: lowpass(values, RATE_HZ, BANDWIDTH_HZ) for name, values in raw.items()}

    def series(self, quantity: str, axis: str, span_s: Span) -> Array:
        """One axis of one of the `signals`, from one end of a span to the other."""
        if quantity not in self.signals:
            raise UnsupportedError("It needs a gyroscope.")
        return self.cut(self.signals[quantity], axis, span_s)

    def cut(self, values: Array, axis: str, span_s: Span) -> Array:
        """One axis of any values of the body's, between the samples nearest to a span's ends."""
        if span_s[1] - span_s[0] < MIN_PHASE_S:
            raise UnsupportedError("The phase is too brief to have a signal.")
        first, last = (round((time_s - self.body.time_s[0]) * RATE_HZ) for time_s in span_s)
        series = values[max(first, 0) : last + 1, BODY_AXES.index(axis)]
        if first < 0 or last >= len(values) or np.isnan(series).any():
            raise UnsupportedError("The trunk's motion has a gap in this phase.")
        return series


#: For each feature's name, what computes it.
Measures = Mapping[str, Callable[[Evidence], float]]
