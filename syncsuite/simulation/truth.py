"""What really happened in a simulated visit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.stats import chi2

from syncsuite.model import (
    Array,
    Clock,
    Event,
    LogEntry,
    Participant,
    Recording,
    Signal,
    Site,
    Span,
    Stride,
)
from syncsuite.simulation.body import Body
from syncsuite.simulation.chair import FAILED_RISE, GO, LIFTING, PARTIAL_RISE, RISE, SIT
from syncsuite.simulation.clinical import CHAIR_STAND_S
from syncsuite.simulation.curves import GRID_HZ, read
from syncsuite.simulation.plan import VisitPlan


@dataclass(frozen=True)
class TrueTrial:
    """One capture, or one performance whose capture is missing (``reference_file`` is None).

    ``start_s`` is the master's clock at the reference's time 0; a stray capture has none.
    ``slots`` is the train as it was played, ``motor_delay_s`` after that start, and both are
    None if there was no train. ``missed_by`` names the phones that had stopped. Contacts, strides
    and turns are on the reference's clock. Sway features are those of the centre of mass, and
    with the prefix ``cop_`` those of the centre of pressure.

    ``phases`` are on that clock too: ``go``, ``sit_to_stand``, ``stand_to_sit``, ``failed_rise``,
    ``rocking``, ``partial_rise``, ``seat_off``, ``seat_on`` and ``freeze``, which no stride spans.
    ``head`` is the path of the top of the head, where its phone is, in the tests that have
    markers on it.
    """

    reference_file: str | None
    test: str
    start_s: float | None
    duration_s: float
    faults: tuple[str, ...] = ()
    motor_delay_s: float | None = None
    slots: str | None = None
    logged_test: str | None = None
    missed_by: tuple[str, ...] = ()
    contacts: tuple[Event, ...] = ()
    strides: tuple[Stride, ...] = ()
    turns: tuple[Event, ...] = ()
    features: Mapping[str, float] = field(default_factory=dict)
    phases: tuple[Event, ...] = ()
    head: Signal | None = field(default=None, compare=False)

    def all(self, kind: str) -> tuple[Event, ...]:
        """The phases, turns or contacts of one kind, in order of time."""
        return tuple(e for e in (*self.phases, *self.turns, *self.contacts) if e.kind == kind)

    @property
    def fault(self) -> str:
        """The faults as one word, joined by ``+``; empty for a sound trial."""
        return "+".join(self.faults)


class TrueMistake(NamedTuple):
    """A planted mistake, and the ``kind``, ``system`` and ``reference_file`` of its finding."""

    name: str
    kind: str
    system: str
    reference_file: str | None


@dataclass(frozen=True, eq=False)
class SimulatedVisit:
    """A visit's recordings, as the drivers would give them, and the truth about them.

    ``references`` are in the order of their file names, and ``trials`` in the order of time.
    ``clocks`` reads each device on the master. A phone whose clock was reset has its later clock
    in ``resets``, anchored at the reset. ``rockings_s`` are on the master's clock. ``listed`` is
    the person as the table of participants has them.
    """

    plan: VisitPlan
    devices: dict[str, Recording]
    sites: dict[str, Site]
    markers: dict[str, tuple[str, ...]]
    references: tuple[Recording, ...]
    log: tuple[LogEntry, ...]
    clocks: dict[str, Clock]
    resets: dict[str, Clock]
    rockings_s: tuple[Span, ...]
    motor_hz: float
    trials: tuple[TrueTrial, ...]
    listed: Participant
    mistakes: tuple[TrueMistake, ...] = ()


def with_movement(trial: TrueTrial, body: Body, start_s: float, clock: Clock) -> TrueTrial:
    """Add what the body did from ``start_s``. ``clock`` reads the grid on the reference."""
    end_s = start_s + trial.duration_s
    plan, time_s = body.script.plan, np.arange(start_s, end_s, 1 / GRID_HZ)
    if plan.shows_upper_body(trial.test):
        head_m = read(body.segment("head").position_m, time_s)
        trial = replace(trial, head=Signal("head", "marker", clock.apply(time_s), head_m))
    if plan.activity_of(trial.test) == "sway":
        features = _sway_features(read(body.centre_m, time_s)[:, :2])
        pressure = _sway_features(read(body.pressure_m, time_s, degree=3))
        return replace(trial, features=features | {f"cop_{k}": v for k, v in pressure.items()})
    walk = _whole_visit(body).between(start_s, end_s).on(clock)
    contacts = tuple(event for event in walk.events if event.kind.endswith("_contact"))
    turns = tuple(event for event in walk.events if event.kind == "turn")
    turns_s = [(clock.apply(a), clock.apply(b)) for a, b in body.script.turns_s]
    straight = tuple(
        stride
        for stride in walk.strides
        if all(stride.end_s <= a or stride.start_s >= b for a, b in turns_s)
    )
    phases = tuple(e for e in walk.events if e.kind != "turn" and not e.kind.endswith("_contact"))
    trial = replace(trial, contacts=contacts, strides=walk.strides, turns=turns, phases=phases)
    features = _gait_features(contacts, straight)
    if "aborted" not in trial.faults:
        match plan.activity_of(trial.test):
            case "tug":
                features |= _timing(trial) | _tug_features(trial)
            case "five_times_sts":
                features = _timing(trial) | {"stand_count": float(len(trial.all(RISE)))}
            case "chair_stand_30s":
                features = _timing(trial) | _counts(trial, plan.manner.last_rise or 0.0)
    return replace(trial, features=features)


def _whole_visit(body: Body) -> Recording:
    """Every contact, stride, turn and phase of the visit."""
    script = body.script
    events = [Event("turn", *span_s, script.turned.get(span_s)) for span_s in script.turns_s]
    events += [Event("freeze", *span_s) for span_s in script.freezes_s]
    events += [*script.signals, *script.chair.events]
    for step in script.steps:
        events.append(Event("final_contact", step.lift_s, side=step.side))
        events.append(Event("initial_contact", step.land_s, side=step.side))
    strides = [
        Stride(first.land_s, second.land_s, side, float(np.hypot(*moved_m)))
        for side, foot in body.feet.items()
        for (first, second), moved_m in zip(
            pairwise(foot.steps), np.diff(foot.ground_m, axis=0), strict=True
        )
        if not any(first.land_s <= start_s < second.land_s for start_s, _ in script.freezes_s)
    ]
    events.sort(key=lambda event: event.start_s)
    strides.sort(key=lambda stride: stride.start_s)
    return Recording("", "", events=tuple(events), strides=tuple(strides))


def _timing(trial: TrueTrial) -> dict[str, float]:
    """From the signal to the first movement, from there to seated, and the mean transitions."""
    rises, sittings = trial.all(RISE), trial.all(SIT)
    if not rises:
        return {}
    moved_s = (*trial.all(FAILED_RISE), *rises)[0].start_s
    return {
        "reaction_time_s": moved_s - trial.all(GO)[0].start_s,
        "total_duration_s": sittings[-1].start_s + _length_s(sittings[-1]) - moved_s,
        "sit_to_stand_s": float(np.mean([_length_s(rise) for rise in rises])),
        "stand_to_sit_s": float(np.mean([_length_s(sitting) for sitting in sittings])),
    }


def _tug_features(trial: TrueTrial) -> dict[str, float]:
    (at_mark, at_chair), (sitting,) = trial.turns, trial.all(SIT)
    seated_s = sitting.start_s + _length_s(sitting)
    return {
        "time_from_go_s": seated_s - trial.all(GO)[0].start_s,
        "failed_rise_count": float(len(trial.all(FAILED_RISE))),
        "mid_turn_duration_s": _length_s(at_mark),
        "sitting_turn_duration_s": _length_s(at_chair),
        "turn_to_sit_s": seated_s - at_chair.start_s,
    }


def _counts(trial: TrueTrial, last_rise: float) -> dict[str, float]:
    """A stand counts if the body is more than half-way up when time is called."""
    stop_s, rises = trial.all(GO)[0].start_s + CHAIR_STAND_S, trial.all(RISE)
    done = np.array([(stop_s - rise.start_s) / _length_s(rise) for rise in rises])
    partial = len(trial.all(PARTIAL_RISE)) * (last_rise > 0.5)
    return {
        "stand_count": float(np.sum(done > (1 + LIFTING) / 2) + partial),
        "full_stand_count": float(np.sum(done >= 1)),
    }


def _length_s(phase: Event) -> float:
    return float((phase.end_s or phase.start_s) - phase.start_s)


def _gait_features(contacts: tuple[Event, ...], strides: tuple[Stride, ...]) -> dict[str, float]:
    features = {"step_count": float(sum(event.kind == "initial_contact" for event in contacts))}
    if not strides:
        return features
    times_s = np.array([stride.duration_s for stride in strides])
    lengths_m = np.array([stride.length_m for stride in strides])
    return features | {
        "cadence_spm": float(np.mean(120 / times_s)),
        "stride_time_s": float(times_s.mean()),
        "stride_length_m": float(lengths_m.mean()),
        "speed_mps": float(np.mean(lengths_m / times_s)),
    }


def _sway_features(path_m: Array) -> dict[str, float]:
    path_mm = 1000 * path_m
    moves_mm = np.hypot(*np.diff(path_mm, axis=0).T)
    covariance = np.cov(path_mm.T)
    return {
        "sway_path_mm": float(moves_mm.sum()),
        "mean_velocity_mm_s": float(moves_mm.mean() * GRID_HZ),
        "sway_rms_mm": float(np.sqrt(covariance.trace())),
        "ellipse_area_mm2": float(np.pi * chi2.ppf(0.95, 2) * np.sqrt(np.linalg.det(covariance))),
    }
