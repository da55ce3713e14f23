"""The course of a visit: each attempt at a test, with its pulse train and its log entry."""

from dataclasses import dataclass

import numpy as np

from syncsuite.model import LogEntry
from syncsuite.protocol.codes import MAX_TRIAL, encode, pace_of
from syncsuite.simulation import clinical
from syncsuite.simulation.body import Body, move_body
from syncsuite.simulation.carrying import WORN_FROM_S
from syncsuite.simulation.motor import DELAY_S, TRAIN_S
from syncsuite.simulation.plan import VisitPlan, battery_of, refuse
from syncsuite.simulation.script import Script, stand, walk_and_turn, walk_on_belt

#: An aborted attempt is given up after about this long, or half-way if that is sooner.
ABORTED_S = (8.5, 12.0)
#: The standard deviation of a person's timing with the timer's buttons.
LOG_ERROR_S = 0.7

#: The activities that go on for a given time, and those that end when the person has finished.
_TIMED = {"2mwt": walk_on_belt, "walk": walk_on_belt, "utt": walk_and_turn, "sway": stand}
_FINISHED = {
    "tug": clinical.up_and_go,
    "chair_stand_30s": clinical.timed_stands,
    "five_times_sts": clinical.five_stands,
    "walk": clinical.measured_walk,
}


@dataclass(frozen=True)
class Attempt:
    """One performance of the plan's test number ``trial``, in the grid's time.

    ``pause_s`` is an instant in the pause before it. ``repeat`` counts the attempts at its test.
    """

    trial: int
    test: str
    pause_s: float
    start_s: float
    duration_s: float
    faults: tuple[str, ...]
    repeat: int = 1


@dataclass(frozen=True)
class PlayedTrain:
    """What the board sent of one train, and the slots that the master felt, if any."""

    sent: str
    slots: str | None
    delay_s: float


def act_out(plan: VisitPlan, seed: int) -> tuple[Body, list[Attempt]]:
    """The person goes through the plan's tests, with a pause before each."""
    script = Script(plan, plan.chance(seed, "body"), now_s=WORN_FROM_S)
    attempts: list[Attempt] = []
    for trial, test in enumerate(plan.tests):
        faults = tuple(dict.fromkeys(f.kind for f in plan.planted if f.trial == trial))
        tries = [(np.inf, tuple(kind for kind in faults if kind != "aborted"))]
        if "aborted" in faults:
            tries.insert(0, (script.rng.uniform(*ABORTED_S), ("aborted",)))
        for given_up_s, kinds in tries:
            pause_s = script.now_s + plan.pause_s / 2
            script.now_s += plan.pause_s * script.rng.uniform(0.8, 1.2)
            start_s, duration_s = perform(script, test, given_up_s)
            repeat = 1 + sum(attempt.test == test for attempt in attempts)
            attempts.append(
                Attempt(trial, test, pause_s, start_s, round(duration_s, 2), kinds, repeat)
            )
            script.now_s = max(script.now_s, start_s + TRAIN_S)
    return move_body(script, script.now_s + 2 + WORN_FROM_S), attempts


def perform(script: Script, test: str, given_up_s: float = np.inf) -> tuple[float, float]:
    """Add a test, with getting ready and winding down. Returns its capture's start and length."""

    def captured_s(full_s: float) -> float:
        return min(given_up_s, full_s / 2) if np.isfinite(given_up_s) else full_s

    activity = script.plan.activity_of(test)
    if activity not in _TIMED | _FINISHED:
        refuse(f"The simulator has no script for '{test}'.", "Leave that test out.")
    if full_s := script.plan.duration_of(test):
        return float(_TIMED[activity](script, test, captured_s(full_s))), captured_s(full_s)
    start_s, end_s = _FINISHED[activity](script, test)
    return float(start_s), captured_s(float(end_s - start_s))


def play_train(plan: VisitPlan, attempt: Attempt, rng: np.random.Generator) -> PlayedTrain | None:
    """The test's code, a little late, unless it has none."""
    delay_s = max(rng.normal(*DELAY_S), 0.0)
    if not (sent := _slots(plan, attempt)):
        return None
    if "motor_silent" in attempt.faults:
        return PlayedTrain(sent, None, delay_s)
    slots = list(sent)
    if "lost_pulse" in attempt.faults:
        slots[rng.choice([slot for slot, bit in enumerate(slots) if bit == "1"])] = "0"
    return PlayedTrain(sent, "".join(slots), delay_s)


def _slots(plan: VisitPlan, attempt: Attempt) -> str:
    code = plan.described(attempt.test).code
    numbered = plan.long_code and attempt.repeat <= MAX_TRIAL
    return encode(code, attempt.repeat if numbered else None) if code else ""


def knock_time_s(plan: VisitPlan, attempt: Attempt, rng: np.random.Generator) -> float:
    """Where a knock does most harm: in a slot that should stay empty."""
    slots = _slots(plan, attempt)
    pace = pace_of(slots)
    slot = int(rng.choice([slot for slot, bit in enumerate(slots) if bit == "0"]))
    return attempt.start_s + DELAY_S[0] + slot * pace.slot_s + rng.uniform(0, pace.pulse_s / 2)


def log_entry(
    plan: VisitPlan, attempt: Attempt, epoch_s: float, rng: np.random.Generator
) -> LogEntry | None:
    """What the experimenter enters on the timer, if anything."""
    start_s, end_s = (
        round(epoch_s + time_s + rng.normal(0, LOG_ERROR_S), 2)
        for time_s in (attempt.start_s, attempt.start_s + attempt.duration_s)
    )
    if "not_logged" in attempt.faults:
        return None
    test = attempt.test
    if "wrong_log" in attempt.faults:
        test = str(rng.choice(sorted(set(battery_of(plan.protocol)) - {test})))
    return LogEntry(test, start_s, max(end_s, round(start_s + 0.5, 2)))
