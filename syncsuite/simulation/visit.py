"""One visit, in memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from syncsuite.model import Array, Clock, Recording, Site
from syncsuite.simulation.body import Body
from syncsuite.simulation.capture import Lab, cluster_labels
from syncsuite.simulation.carrying import on_table, rock_tube, seat
from syncsuite.simulation.curves import Segment
from syncsuite.simulation.devices import Recorder
from syncsuite.simulation.mistakes import plant
from syncsuite.simulation.motor import MOTOR_HZ, knocks, pulse_times, ttl_channel, vibration
from syncsuite.simulation.plan import IMUS, MASTER, VisitPlan
from syncsuite.simulation.schedule import (
    Attempt,
    PlayedTrain,
    act_out,
    knock_time_s,
    log_entry,
    play_train,
)
from syncsuite.simulation.truth import SimulatedVisit, TrueTrial, with_movement

#: Visits take place at Unix times in this range, as phones stamp them.
EPOCH_S = (1_700_000_000, 1_730_000_000)

_Capture = tuple[TrueTrial, Recording | None]


def simulate_visit(plan: VisitPlan, *, seed: int) -> SimulatedVisit:
    """Move one body through the plan, and record it with every device and the lab's systems.

    The same plan and seed give the same visit. Another participant or visit name gives another.
    """
    body, attempts = act_out(plan, seed)
    lab, seats = dress(body, seed)

    rng = plan.chance(seed, "experimenter")
    epoch_s = float(rng.integers(*EPOCH_S))
    motor_hz = rng.uniform(*MOTOR_HZ)
    tube = rock_tube(body.time_s, rng)
    trains = [play_train(plan, attempt, rng) for attempt in attempts]
    entries = [log_entry(plan, attempt, epoch_s, rng) for attempt in attempts]

    recorder = Recorder(plan, seed, epoch_s, tube, attempts)
    shake = _shaking(plan, attempts, trains, motor_hz, rng)
    devices = {MASTER: recorder.record(MASTER, on_table(body), shake)}
    devices |= {site: recorder.record(site, worn) for site, worn in seats.items()}

    captures: list[_Capture] = []
    for attempt, train, entry in zip(attempts, trains, entries, strict=True):
        trial, reference = capture(lab, attempt, seed)
        if plan.ttl:
            reference = _with_ttl(reference, train, plan.chance(seed, f"ttl {attempt.start_s}"))
        trial = replace(
            trial,
            start_s=epoch_s + attempt.start_s,
            motor_delay_s=train.delay_s if train and train.slots else None,
            slots=train.slots if train else None,
            logged_test=entry.test if entry else None,
            missed_by=tuple(k for k, d in devices.items() if d.stopped_s < attempt.start_s),
        )
        captures.append((trial, None if "missing_c3d" in attempt.faults else reference))
        if "duplicate_c3d" in attempt.faults:
            captures.append((trial, reference))
    captures += [_stray(plan, a, seed) for a in attempts if "stray_c3d" in a.faults]
    trials, references = _name_files(captures, rng)

    visit = SimulatedVisit(
        plan=plan,
        devices={name: device.recording for name, device in devices.items()},
        sites={site: site for site in seats},
        markers={site: cluster_labels(site) for site in lab.phones},
        references=references,
        log=tuple(filter(None, entries)),
        clocks={name: device.clock for name, device in devices.items()},
        resets={name: device.reset for name, device in devices.items() if device.reset},
        rockings_s=tuple((epoch_s + a, epoch_s + b) for a, b in tube.rockings_s),
        motor_hz=motor_hz,
        trials=trials,
        listed=plan.person,
    )
    for name in plan.mistakes:
        visit = plant(visit, name, seed)
    return visit


def dress(body: Body, seed: int) -> tuple[Lab, Mapping[Site, Segment]]:
    """Put the devices on the body."""
    plan = body.script.plan
    seats = {site: seat(body, site, plan.chance(seed, f"seat {site}")) for site in plan.devices}
    return Lab(body, {site: worn for site, worn in seats.items() if site not in IMUS}), seats


def _shaking(
    plan: VisitPlan,
    attempts: Sequence[Attempt],
    trains: Sequence[PlayedTrain | None],
    motor_hz: float,
    rng: np.random.Generator,
) -> Callable[[Array], Array]:
    """What the master feels of the motor and of knocks, at any instants."""
    amplitude_mps2 = plan.pulse_amplitude_mps2
    pulses_s = [
        pulse_s
        for attempt, train in zip(attempts, trains, strict=True)
        if train and train.slots
        for pulse_s in pulse_times(train.slots, attempt.start_s + train.delay_s)
    ]
    knocks_s = [knock_time_s(plan, a, rng) for a in attempts if "knock" in a.faults]

    def shake(time_s: Array) -> Array:
        motor = vibration(time_s, pulses_s, amplitude_mps2, motor_hz, rng)
        return motor + knocks(time_s, knocks_s, amplitude_mps2, rng)

    return shake


def capture(lab: Lab, attempt: Attempt, seed: int) -> tuple[TrueTrial, Recording]:
    """An attempt's reference recording, and the true movement in it."""
    plan = lab.body.script.plan
    faults = tuple(kind for kind in attempt.faults if kind != "stray_c3d")
    trial = TrueTrial(None, attempt.test, None, attempt.duration_s, faults)
    onto_reference = Clock(attempt.start_s, 0.0, plan.reference_drift_ppm).inverse()
    rng = plan.chance(seed, f"capture {attempt.trial} {attempt.duration_s}")
    return (
        with_movement(trial, lab.body, attempt.start_s, onto_reference),
        lab.capture(attempt.test, attempt.start_s, attempt.duration_s, rng),
    )


def _with_ttl(
    reference: Recording, train: PlayedTrain | None, rng: np.random.Generator
) -> Recording:
    """The TTL channel has what the board sent, whatever the motor made of it."""
    sent, delay_s = (train.sent, train.delay_s) if train else ("", 0.0)
    channel = ttl_channel(reference.all("force")[0].time_s, sent, delay_s, rng)
    return replace(reference, signals=(*reference.signals, channel))


def _stray(plan: VisitPlan, like: Attempt, seed: int) -> _Capture:
    """The hardest capture to tell apart: the same person and test, on another day."""
    other = replace(plan, visit=f"{plan.visit}-{like.trial}", tests=(like.test,), faults=())
    body, (attempt,) = act_out(other, seed)
    trial, reference = capture(dress(body, seed)[0], attempt, seed)
    return replace(trial, faults=("stray_c3d",)), reference


def _name_files(
    captures: Sequence[_Capture], rng: np.random.Generator
) -> tuple[tuple[TrueTrial, ...], tuple[Recording, ...]]:
    """Number the files in no order."""
    numbers = iter(rng.permutation(sum(reference is not None for _, reference in captures)) + 1)
    trials, references = [], []
    for trial, reference in captures:
        if reference is not None:
            file = f"vicon/Trial{next(numbers):02}.c3d"
            trial = replace(trial, reference_file=file)
            references.append(replace(reference, file=file))
        trials.append(trial)
    return tuple(trials), tuple(sorted(references, key=lambda reference: reference.file))
