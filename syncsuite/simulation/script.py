"""What the person does: when and where each foot lands, and how the belt runs.

A test is a function that adds its steps to the `Script` and returns when its capture starts.
It finds the person standing at the centre of the treadmill, and leaves them there.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, islice

import numpy as np

from syncsuite.model import GRAVITY_MPS2, Event, Side, Span
from syncsuite.simulation.chair import Chair
from syncsuite.simulation.plan import VisitPlan

LEFTWARD: dict[Side, int] = {"left": 1, "right": -1}
#: From the midline to the middle of each foot, in natural standing and in walking.
STANDING_HALF_WIDTH_M = 0.10
WALKING_HALF_WIDTH_M = 0.06
#: The belt takes this long to reach its speed, and to stop.
BELT_RAMP_S = 3.0
#: The protocol's 2 km/h.
FIXED_SPEED_MPS = 2 / 3.6
#: Speed squared over g x leg length. Much faster, and the pendulum would leave the ground.
MAX_FROUDE = 0.32
#: The U-turn test's turns lie this far to either side of the centre.
HALF_LANE_M = 1.7
#: The standard deviation of a healthy adult's step time, as a share of its mean.
STEP_TIME_CV = 0.02
#: At a given speed, a severe limp and a severe shuffle shorten the steps by these shares, though
#: not to more than 180 a minute.
LIMP_SHORTER, SHUFFLE_SHORTER = 0.25, 0.5
QUICKEST_STEP_S = 1 / 3
#: Either adds this share of the step to double support, and makes steps twice as variable as
#: a healthy adult's.
IMPAIRED_SUPPORT = 0.16
#: Either takes this many more steps to turn.
IMPAIRED_TURN_STEPS = 4
#: A severe limp puts each foot this much further out, which swings the body from side to side.
LIMP_WIDER_M = 0.09
#: After a freeze, a person walks for at least this long before the next.
BETWEEN_FREEZES_S = 10.0

#: Speed, as a share of the person's usual one, and the variability of steps.
_PACES: dict[str, tuple[float | None, float]] = {
    "2mwt_fixed": (None, 1.2),
    "2mwt_self": (1.0, 1.0),
    "2mwt_fast": (1.3, 1.0),
    "2mwt_dual": (0.88, 1.4),
}
#: By the end of a test's name: where the left foot stands (the right one mirrors it), and the
#: standard deviation of the centre of pressure; each fore-aft and sideways, in metres.
_STANCES = {
    "eyes_open": ((0.0, STANDING_HALF_WIDTH_M), (0.0032, 0.0018)),
    "eyes_closed": ((0.0, STANDING_HALF_WIDTH_M), (0.0044, 0.0022)),
    "parallel": ((0.0, 0.05), (0.0042, 0.0044)),
    "tandem": ((0.13, 0.02), (0.0050, 0.0062)),
    "single_leg": ((0.0, 0.07), (0.0075, 0.0068)),
    "semi_tandem": ((0.07, 0.05), (0.0044, 0.0050)),
    "foam_eyes_open": ((0.0, STANDING_HALF_WIDTH_M), (0.0075, 0.0055)),
    "foam_eyes_closed": ((0.0, STANDING_HALF_WIDTH_M), (0.0110, 0.0075)),
}
RESTING_SWAY_M = _STANCES["eyes_open"][1]


@dataclass(frozen=True)
class Step:
    """One swing of a foot. ``place_m`` is where in the lab the middle of its sole lands.

    However short it is, it lands as hard as a stride of the share ``firmness`` of a full one.
    """

    side: Side
    lift_s: float
    land_s: float
    place_m: tuple[float, float]
    heading_rad: float
    firmness: float = 0.0


@dataclass
class Script:
    """A visit so far. ``belt_mps`` and ``sway_m`` are values at instants, joined by lines.

    ``turned`` has the direction of those turns that the truth states, and ``signals`` each "go".
    """

    plan: VisitPlan
    rng: np.random.Generator
    now_s: float
    heading_rad: float = 0.0
    steps: list[Step] = field(default_factory=list)
    turns_s: list[Span] = field(default_factory=list)
    freezes_s: list[Span] = field(default_factory=list)
    belt_mps: list[tuple[float, float]] = field(default_factory=lambda: [(0.0, 0.0)])
    sway_m: list[tuple[float, tuple[float, float]]] = field(
        default_factory=lambda: [(0.0, RESTING_SWAY_M)]
    )
    turned: dict[Span, Side] = field(default_factory=dict)
    signals: list[Event] = field(default_factory=list)
    chair: Chair = field(default_factory=Chair)

    def step(
        self,
        side: Side,
        time_s: float,
        ahead_m: float,
        half_width_m: float,
        *,
        support: float,
        firmness: float = 0.0,
    ) -> None:
        """Step beside a point of the midline. Both feet bear weight for the share ``support``."""
        out_m = LEFTWARD[side] * half_width_m
        place_m = (ahead_m - out_m * np.sin(self.heading_rad), out_m * np.cos(self.heading_rad))
        lift_s = self.now_s + support * time_s
        self.now_s += time_s
        self.steps.append(Step(side, lift_s, self.now_s, place_m, self.heading_rad, firmness))

    def place_feet(self, ahead_m: float = 0.0, half_width_m: float = STANDING_HALF_WIDTH_M) -> None:
        """Two unhurried steps into a stance with the left foot ``ahead_m`` in front."""
        after_left = bool(self.steps) and self.steps[-1].side == "left"
        for side in reversed(LEFTWARD) if after_left else LEFTWARD:
            time_s = self.rng.uniform(0.7, 0.9)
            self.step(side, time_s, LEFTWARD[side] * ahead_m, half_width_m, support=0.45)

    def freeze(self) -> None:
        """Stop in mid-stride, if this person freezes and has not just done so."""
        usual_s = self.plan.manner.freeze_s
        if usual_s and all(self.now_s > end_s + BETWEEN_FREEZES_S for _, end_s in self.freezes_s):
            self.freezes_s.append((self.now_s, self.now_s + usual_s * self.rng.uniform(0.7, 1.3)))
            self.now_s = self.freezes_s[-1][1]


class Pace:
    """A way of walking on still ground, at a share of the person's usual speed."""

    def __init__(self, script: Script, share: float, variability: float) -> None:
        self.script = script
        self.speed_mps = _chosen_speed_mps(script, share)
        self.support = _support(script.plan, self.speed_mps)
        self.more_turning_steps = round(IMPAIRED_TURN_STEPS * script.plan.manner.impairment)
        self.rhythm = _rhythm(script, self.speed_mps, variability)

    def walk(self, from_m: float, to_m: float) -> None:
        """Along the midline. The first and the last step are short, to speed up and slow down."""
        step_m = _step_length_m(self.script.plan, self.speed_mps)
        steps = max(round(abs(to_m - from_m) / step_m + 0.6), 2)
        lengths = self.script.rng.normal(1, 0.03, steps) * np.r_[0.7, np.ones(steps - 2), 0.7]
        beats = list(islice(self.rhythm, steps))
        lengths *= [self.script.plan.manner.step_share(side) for side, _, _ in beats]
        for number, done in enumerate(np.cumsum(lengths) / lengths.sum()):
            if number == steps // 2:
                self.script.freeze()
            side, time_s, half_width_m = beats[number]
            ahead_m = from_m + done * (to_m - from_m)
            self.script.step(side, time_s, ahead_m, half_width_m, support=self.support)


def walk_on_belt(script: Script, test: str, duration_s: float) -> float:
    """The belt speeds up, runs through the capture, and stops."""
    share, variability = _PACES.get(test, _PACES["2mwt_self"])
    speed_mps = FIXED_SPEED_MPS if share is None else _chosen_speed_mps(script, share)
    moving_s = script.now_s + 0.5
    start_s = moving_s + BELT_RAMP_S + script.rng.uniform(1.5, 2.5)
    slowing_s = start_s + duration_s + 1
    belt_s = [moving_s, moving_s + BELT_RAMP_S, slowing_s, slowing_s + BELT_RAMP_S]
    belt_mps = [0.0, speed_mps, speed_mps, 0.0]
    script.belt_mps += zip(belt_s, belt_mps, strict=True)

    station_m = drift_m = 0.0
    support = _support(script.plan, speed_mps)
    for side, time_s, half_width_m in _rhythm(script, speed_mps, variability):
        if script.now_s >= belt_s[-1]:
            break
        drift_m = 0.6 * drift_m + script.rng.normal(0, 0.006 * script.plan.unsteadiness)
        station_m = 0.9 * station_m + drift_m
        # The foot lands as far ahead as the belt will carry it by the middle of its stance.
        even_s = time_s / script.plan.manner.step_share(side)
        reach_m = 0.6 * even_s * float(np.interp(script.now_s + 1.3 * time_s, belt_s, belt_mps))
        script.step(side, time_s, station_m + reach_m, half_width_m, support=support)
    script.place_feet()
    return start_s


def walk_and_turn(script: Script, test: str, duration_s: float) -> float:
    """From standing, up and down the still treadmill in whole laps until the capture is over."""
    start_s = script.now_s + 1
    script.now_s = start_s + script.rng.uniform(0.8, 1.4)
    pace = Pace(script, 0.9, 1.3)
    turn_rad = script.rng.choice([-np.pi, np.pi])

    def turn(at_m: float) -> None:
        began_s, steps = script.now_s, int(script.rng.integers(3, 5)) + pace.more_turning_steps
        for done in np.arange(1, steps + 1) / steps:
            side, time_s, _ = next(pace.rhythm)
            script.heading_rad += turn_rad / steps
            beyond_m = np.sign(at_m) * 0.2 * np.sin(np.pi * done)
            script.step(side, 1.05 * time_s, at_m + beyond_m, 0.09, support=1.2 * pace.support)
        script.turns_s.append((began_s, script.now_s))

    at_m = 0.0
    while not at_m or script.now_s < start_s + duration_s:
        for end_m in (HALF_LANE_M, -HALF_LANE_M):
            pace.walk(at_m, end_m)
            turn(end_m)
            at_m = end_m
    pace.walk(at_m, 0.0)
    script.place_feet()
    return start_s


def stand(script: Script, test: str, duration_s: float) -> float:
    """Take up the stance, settle, hold it through the capture, and stand at ease again."""
    stance = test.partition("_")[2]
    (ahead_m, half_width_m), (fore_m, side_m) = _STANCES.get(stance, _STANCES["eyes_open"])
    script.place_feet(ahead_m, half_width_m)
    ready_s = script.now_s
    start_s = ready_s + script.rng.uniform(4.0, 5.0)
    end_s = start_s + duration_s + 2.5
    today = script.rng.lognormal(0, 0.12)
    sway_m = (today * fore_m, today * side_m)
    script.sway_m += [(ready_s, RESTING_SWAY_M), (start_s, sway_m), (end_s, sway_m)]
    script.sway_m.append((end_s + 1, RESTING_SWAY_M))
    if stance == "single_leg":
        place_m = (0.0, -half_width_m)
        script.steps.append(Step("right", ready_s + 1, end_s, place_m, script.heading_rad))
    script.now_s = end_s
    script.place_feet()
    return start_s


def _rhythm(
    script: Script, speed_mps: float, variability: float
) -> Iterator[tuple[Side, float, float]]:
    """Each step's side, time and half-width: a slight asymmetry, a slow wander, and scatter."""
    rng, manner = script.rng, script.plan.manner
    spread = variability * max(script.plan.unsteadiness**0.7, 2 * manner.impairment)
    usual_m = WALKING_HALF_WIDTH_M + LIMP_WIDER_M * manner.limp
    mean_s = _step_length_m(script.plan, speed_mps) / speed_mps * rng.normal(1, 0.02)
    uneven, slow = rng.normal(0, 0.008 * spread), 0.0
    for number in count():
        side: Side = "right" if number % 2 else "left"
        slow = 0.9 * slow + rng.normal(0, 0.22)
        change = STEP_TIME_CV * spread * (slow + rng.normal(0, 0.85)) + LEFTWARD[side] * uneven
        half_width_m = max(rng.normal(usual_m, 0.009 * spread), 0.02)
        yield side, mean_s * manner.step_share(side) * np.exp(change), half_width_m


def _chosen_speed_mps(script: Script, share: float) -> float:
    """A share of the person's usual pace, as far as their legs allow."""
    fastest_mps = (MAX_FROUDE * GRAVITY_MPS2 * script.plan.sensor_height_m) ** 0.5
    return min(share * script.plan.pace_mps, fastest_mps) * script.rng.normal(1, 0.02)


def _step_length_m(plan: VisitPlan, speed_mps: float) -> float:
    """People go faster about equally by longer and by quicker steps."""
    shortened = 1 - max(LIMP_SHORTER * plan.manner.limp, SHUFFLE_SHORTER * plan.manner.shuffle)
    usual_m = 0.41 * plan.height_m * (speed_mps / 1.3) ** 0.55
    return max(shortened * usual_m, QUICKEST_STEP_S * speed_mps)


def _support(plan: VisitPlan, speed_mps: float) -> float:
    """The share of a step spent on both feet, which grows as walking slows."""
    usual = float(np.interp(speed_mps, [0.5, 1.8], [0.32, 0.2]))
    return usual + IMPAIRED_SUPPORT * plan.manner.impairment
