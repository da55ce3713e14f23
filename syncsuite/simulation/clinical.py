"""The tests off the treadmill: the Timed Up and Go, chair stands, and a measured walk.

Each finds the person standing at the lab's centre, leaves them there, and returns its capture.
"""

from collections.abc import Iterator

import numpy as np

from syncsuite.model import Array, Event, Side, Span
from syncsuite.simulation.chair import FAILED_RISE, GO, PARTIAL_RISE, ROCKING
from syncsuite.simulation.manner import QUICKEST_RISE_S
from syncsuite.simulation.script import (
    LEFTWARD,
    RESTING_SWAY_M,
    STANDING_HALF_WIDTH_M,
    Pace,
    Script,
)

#: At this pace, a rise takes this long: on the way to walking, and in a race against the clock.
BRISK_MPS = 1.2
RISE_S, HURRIED_RISE_S = 1.3, 1.0
#: How deeply the trunk bends in the same two cases. People who rise slowly bend further.
LEAN_DEG, HURRIED_LEAN_DEG = 38.0, 28.0
#: The mean and the standard deviation of the time from the signal to the first movement.
REACTION_S = (0.4, 0.08)
#: A failed rise gets this share of the way up.
FAILED_HEIGHT = (0.12, 0.25)
#: The first step begins this long before the rise is over.
STEPPING_OFF_S = 0.3
#: A turn begins as far from its goal as the person walks in this time.
TURNING_FROM_S = 0.3
#: The standard deviation of a seated person's centre of pressure.
SEATED_SWAY_M = (0.0005, 0.0003)
CHAIR_STAND_S = 30.0
REPETITIONS = 5


def up_and_go(script: Script, test: str) -> Span:
    """Rise, walk to the mark, turn, walk back, and sit down while finishing the second turn."""
    rng, manner, mark_m = script.rng, script.plan.manner, script.plan.distance_of(test)
    rise_s, lean_rad = _vigour(script, RISE_S, LEAN_DEG)
    sides = manner.turns or tuple(rng.choice(list(LEFTWARD), 2))
    start_s = _take_seat(script, rise_s, lean_rad)
    _fail_to_rise(script, rise_s, lean_rad)
    script.now_s = script.chair.rise(script.now_s, rise_s, lean_rad) - STEPPING_OFF_S
    script.sway_m += [(script.now_s - 0.5, SEATED_SWAY_M), (script.now_s, RESTING_SWAY_M)]

    pace = Pace(script, 1.0, 1.3)
    short_m = TURNING_FROM_S * pace.speed_mps
    _hesitate(script)
    pace.walk(0.0, mark_m - short_m)
    _hesitate(script)
    _turn(pace, (mark_m - short_m, mark_m + 0.1, mark_m - short_m), sides[0])
    pace.walk(mark_m - short_m, short_m)
    _hesitate(script)
    _turn(pace, (short_m, 0.1, 0.0), sides[1])

    sitting_s = script.steps[-1].lift_s
    sit_s = max(1.25 * rise_s * rng.lognormal(0, 0.08), 2 * (script.now_s - sitting_s))
    script.now_s = script.chair.sit(sitting_s, sit_s, lean_rad * rng.normal(1, 0.08))
    script.sway_m += [(sitting_s, RESTING_SWAY_M), (script.now_s, SEATED_SWAY_M)]
    return start_s, _leave_seat(script, rise_s, lean_rad)


def five_stands(script: Script, _test: str) -> Span:
    """Stand up and sit down five times."""
    rise_s, lean_rad = _vigour(script, HURRIED_RISE_S, HURRIED_LEAN_DEG)
    start_s = _take_seat(script, rise_s, lean_rad)
    _fail_to_rise(script, rise_s, lean_rad)
    rocked = script.rng.integers(1, REPETITIONS, script.plan.manner.rockings)
    for number in range(REPETITIONS):
        tired = 1 + script.plan.manner.fatigue * number / (REPETITIONS - 1)
        _cycle(script, _cycle_times_s(script, tired * rise_s, sum(rocked == number)), lean_rad)
    return start_s, _leave_seat(script, rise_s, lean_rad)


def timed_stands(script: Script, _test: str) -> Span:
    """Stand up and sit down until 30 s after the signal."""
    manner = script.plan.manner
    rise_s, lean_rad = _vigour(script, HURRIED_RISE_S, HURRIED_LEAN_DEG)
    start_s = _take_seat(script, rise_s, lean_rad)
    stop_s = start_s + manner.still_s + CHAIR_STAND_S
    _fail_to_rise(script, rise_s, lean_rad)

    partial_s = (
        (1.3 + manner.last_rise) * (1 + manner.fatigue) * rise_s if manner.last_rise else 0.0
    )
    left_s = stop_s - partial_s / 2 - script.now_s
    cycles = list(_cycles_within(script, rise_s, left_s))
    if manner.last_rise and left_s > 0:
        # The partial rise takes the place of the last cycle, and peaks just as time is called.
        for times_s in cycles[:-1]:
            _cycle(script, times_s * left_s / sum(map(np.sum, cycles[:-1])), lean_rad)
        began_s = stop_s - partial_s / 2
        script.now_s = script.chair.half_rise(
            PARTIAL_RISE, began_s, partial_s, lean_rad, manner.last_rise
        )
    else:
        for times_s in cycles:
            _cycle(script, times_s, lean_rad)
    script.now_s = max(script.now_s, stop_s)
    return start_s, _leave_seat(script, rise_s, lean_rad)


def measured_walk(script: Script, test: str) -> Span:
    """From standing to standing at the mark. The way back is not captured."""
    mark_m, still_s = script.plan.distance_of(test), script.plan.manner.still_s
    start_s = script.now_s + 1
    script.now_s = start_s
    _wait_for_go(script)
    pace = Pace(script, 1.0, 1.0)
    pace.walk(0.0, mark_m)
    side, time_s, _ = next(pace.rhythm)
    script.step(side, time_s, mark_m, STANDING_HALF_WIDTH_M, support=pace.support)
    end_s = script.now_s + still_s
    script.now_s = end_s + 1
    _turn(pace, (mark_m,) * 3, "left")
    pace.walk(mark_m, 0.0)
    _turn(pace, (0.0,) * 3, "right")
    return start_s, end_s


def _vigour(script: Script, brisk_s: float, brisk_deg: float) -> tuple[float, float]:
    """How long this person takes to rise today, and how far they bend."""
    usual_s = brisk_s * (BRISK_MPS / script.plan.pace_mps) ** 0.7 * script.rng.lognormal(0, 0.06)
    rise_s = script.plan.manner.rise_s or max(usual_s, QUICKEST_RISE_S)
    lean_deg = brisk_deg * (rise_s / brisk_s) ** 0.25 * script.rng.lognormal(0, 0.1)
    return rise_s, float(np.radians(lean_deg))


def _take_seat(script: Script, rise_s: float, lean_rad: float) -> float:
    """Sit down, and wait until it is time to move. Returns the capture's start."""
    script.place_feet()
    sitting_s = script.now_s + 0.5
    seated_s = script.chair.sit(sitting_s, 1.3 * rise_s, lean_rad)
    script.sway_m += [(sitting_s, RESTING_SWAY_M), (seated_s, SEATED_SWAY_M)]
    script.now_s = start_s = seated_s + script.rng.uniform(2.0, 3.0)
    _wait_for_go(script)
    return start_s


def _leave_seat(script: Script, rise_s: float, lean_rad: float) -> float:
    """Rest, and get up once the capture is over. Returns the capture's end."""
    end_s = script.now_s + script.plan.manner.still_s
    rising_s = end_s + script.rng.uniform(2.0, 3.0)
    script.now_s = script.chair.rise(rising_s, 1.3 * rise_s, lean_rad)
    script.sway_m += [(rising_s, SEATED_SWAY_M), (script.now_s, RESTING_SWAY_M)]
    return end_s


def _wait_for_go(script: Script) -> None:
    manner, usual_s = script.plan.manner, max(script.rng.normal(*REACTION_S), 0.15)
    go_s = script.now_s + manner.still_s
    script.signals.append(Event(GO, go_s))
    script.now_s = go_s + (usual_s if manner.reaction_s is None else manner.reaction_s)


def _fail_to_rise(script: Script, rise_s: float, lean_rad: float) -> None:
    for _ in range(script.plan.manner.failed_rises):
        height = script.rng.uniform(*FAILED_HEIGHT)
        end_s = script.chair.half_rise(FAILED_RISE, script.now_s, 1.5 * rise_s, lean_rad, height)
        script.now_s = end_s + script.rng.uniform(0.4, 1.0)


def _hesitate(script: Script) -> None:
    script.now_s += script.plan.manner.hesitation_s * script.rng.uniform(0.7, 1.3)


def _turn(pace: Pace, way_m: tuple[float, float, float], towards: Side) -> None:
    """Half a turn, which begins, is half done and ends at the three places of ``way_m``.

    A slower person takes more steps. The feet end side by side.
    """
    script = pace.script
    steps = round(np.interp(pace.speed_mps, [0.3, 1.1], [6, 3]) + script.rng.uniform(-0.4, 0.65))
    steps += pace.more_turning_steps
    from_rad, firmness = script.heading_rad, 0.55 * pace.speed_mps
    for number in range(1, steps + 1):
        side, time_s, _ = next(pace.rhythm)
        done = min(number / (steps - 1), 1.0)
        script.heading_rad = from_rad + LEFTWARD[towards] * np.pi * done
        ahead_m = float(np.interp(done, (0, 0.5, 1), way_m))
        script.step(
            side,
            time_s,
            ahead_m,
            STANDING_HALF_WIDTH_M,
            support=1.2 * pace.support,
            firmness=firmness,
        )
    script.turns_s.append((script.steps[-steps].lift_s, script.now_s))
    script.turned[script.turns_s[-1]] = towards


def _cycle_times_s(script: Script, rise_s: float, rockings: int) -> Array:
    """How long each part of a cycle takes: any rockings, rising, standing, sitting down, seated."""
    shares = np.r_[np.full(rockings, 1.3), 1.0, 0.05, 1.08, 0.07]
    return rise_s * shares * script.rng.lognormal(0, 0.04, len(shares))


def _cycles_within(script: Script, rise_s: float, left_s: float) -> Iterator[Array]:
    """Ever slower cycles, for as long as one can begin in time."""
    manner, used_s = script.plan.manner, 0.0
    rockings_s = sorted(script.rng.uniform(0.05, 0.7, manner.rockings) * left_s)
    while used_s < left_s:
        due = sum(at_s <= used_s for at_s in rockings_s)
        del rockings_s[:due]
        times_s = _cycle_times_s(script, rise_s * (1 + manner.fatigue * used_s / left_s), due)
        used_s += times_s.sum()
        yield times_s


def _cycle(script: Script, times_s: Array, lean_rad: float) -> None:
    chair, (*rockings_s, rise_s, standing_s, sit_s, seated_s) = script.chair, times_s
    for rocking_s in rockings_s:
        script.now_s = chair.half_rise(ROCKING, script.now_s, rocking_s, 0.8 * lean_rad, 0.0)
    up_rad, down_rad = lean_rad * script.rng.normal(1, 0.06, 2)
    upright_s = chair.rise(script.now_s, rise_s, up_rad)
    script.now_s = chair.sit(upright_s + standing_s, sit_s, down_rad) + seated_s
