"""What an analysis hands back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from syncsuite.model import Array, Event, Side, Span, Stride

Item = TypeVar("Item")

#: What follows a doubted value, wherever one is shown to people.
DOUBT_MARK = "?"


@dataclass(frozen=True)
class Feature:
    """What a feature is, whichever system measures it."""

    name: str
    unit: str
    label: str
    definition: str
    citation: str


@dataclass(frozen=True)
class Value:
    """A feature's value in the catalogue's unit, its evidence, and why it may be wrong."""

    value: float
    source: str
    doubt: str = ""


@dataclass(frozen=True)
class Turn:
    """One U-turn, to the ``side`` of the person. What the system could not see is None."""

    start_s: float
    end_s: float
    side: Side | None = None
    angle_deg: float | None = None
    peak_speed_deg_s: float | None = None
    step_count: int | None = None

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def mean_speed_deg_s(self) -> float | None:
        return None if self.angle_deg is None else self.angle_deg / self.duration_s


@dataclass(frozen=True, eq=False)
class Trace:
    """A signal for a report to draw: (N,) against time, or a path of (N, 2) in the level plane.

    A path's ``axes`` name its two columns.
    """

    label: str
    unit: str
    time_s: Array
    values: Array
    axes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Analysis:
    """One system's account of one test.

    Each feature of the test is either in ``features`` or, with the reason, in ``absent``.
    ``problems`` says why an analysis is not ``valid``; such an analysis has no features.
    ``steady`` holds those of the ``strides`` that the means are taken over. ``cycles`` has the
    values of each chair stand, by name. ``notes`` says what a reader of the values should know.
    ``leg`` is the one leg that the contacts and strides are of, for a sensor that sees no other.
    """

    valid: bool
    problems: tuple[str, ...] = ()
    features: Mapping[str, Value] = field(default_factory=dict)
    absent: Mapping[str, str] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    strides: tuple[Stride, ...] = ()
    steady: tuple[Stride, ...] = ()
    turns: tuple[Turn, ...] = ()
    cycles: tuple[Mapping[str, float | None], ...] = ()
    traces: Mapping[str, Trace] = field(default_factory=dict, compare=False, repr=False)
    notes: tuple[str, ...] = ()
    leg: Side | None = None

    @classmethod
    def invalid(cls, problem: str, names: Iterable[str] = ()) -> "Analysis":
        """An analysis in which one problem leaves all the named features absent."""
        return cls(valid=False, problems=(problem,), absent=dict.fromkeys(names, problem))

    @classmethod
    def of(cls, subject: Item, measures: Mapping[str, Callable[[Item], Value]]) -> "Analysis":
        """Each measure's value for the subject, or the reason that it raised."""
        features, absent = {}, {}
        for name, measure in measures.items():
            try:
                features[name] = measure(subject)
            except UnsupportedError as reason:
                absent[name] = str(reason)
        return cls(valid=True, features=features, absent=absent)

    @property
    def doubts(self) -> dict[str, str]:
        """Why a value may be wrong, by the feature's name."""
        return {name: value.doubt for name, value in self.features.items() if value.doubt}

    @property
    def other_notes(self) -> tuple[str, ...]:
        """Each note once, without those that are the reason for a doubt too."""
        reasons = self.doubts.values()
        return tuple(note for note in dict.fromkeys(self.notes) if note not in reasons)

    def spans_s(self, kind: str) -> list[Span]:
        """The start and the end of each phase of a kind."""
        return [(e.start_s, e.end_s) for e in self.events if e.kind == kind and e.end_s is not None]

    def doubting(self, doubts: Mapping[str, str]) -> "Analysis":
        """With these doubts on the values that have none yet."""
        features = {
            name: replace(value, doubt=value.doubt or doubts.get(name, ""))
            for name, value in self.features.items()
        }
        return replace(self, features=features)

    def joined(self, other: "Analysis") -> "Analysis":
        """Two parts of one system's account as one, with the events in order of time."""
        return Analysis(
            self.valid and other.valid,
            self.problems + other.problems,
            {**self.features, **other.features},
            {**self.absent, **other.absent},
            tuple(sorted(self.events + other.events, key=lambda event: event.start_s)),
            self.strides + other.strides,
            self.steady + other.steady,
            self.turns + other.turns,
            self.cycles + other.cycles,
            {**self.traces, **other.traces},
            self.notes + other.notes,
            self.leg or other.leg,
        )


@dataclass(frozen=True)
class Matching(Generic[Item]):
    """``pairs`` of the device's and the reference's, and what only the one or the other has."""

    pairs: tuple[tuple[Item, Item], ...]
    missed: tuple[Item, ...]
    extra: tuple[Item, ...]


@dataclass(frozen=True)
class ContactScore:
    """A device's initial contacts against the reference's.

    ``errors_s`` holds device minus reference for each matched contact.
    """

    matched: int
    missed: int
    extra: int
    errors_s: tuple[float, ...]


def by_reason(reasons: Mapping[str, str]) -> dict[str, list[str]]:
    """The features' names under each reason for a doubt or an absence, in the order given."""
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names.setdefault(reason, []).append(name)
    return names


class UnsupportedError(Exception):
    """The data cannot support a result. The message says why, and never leaves the package."""
