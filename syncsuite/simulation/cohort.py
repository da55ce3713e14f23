"""Plans for whole studies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from syncsuite.model import Participant, Sex, Site
from syncsuite.simulation.manner import Manner
from syncsuite.simulation.mistakes import MISTAKES
from syncsuite.simulation.plan import (
    FAULTS,
    IMUS,
    PHONE_FAULTS,
    SENSOR_HEIGHT_SHARE,
    Fault,
    VisitPlan,
    battery_of,
    check_known,
    refuse,
)

#: Where the systems that the other protocols come from are worn.
_WORN: dict[str, tuple[Site, ...]] = {
    "mtest3": ("lower_back", "foot_left", "foot_right"),
    "smart_button": ("chest", "lower_back"),
}
#: A severe limp or shuffle takes this share off a person's pace.
IMPAIRED_SLOWER = 0.55
#: The demo's acceptance limits, for its study file. They are an example, and no recommendation.
DEMO_LIMITS = """
# The largest errors that the demo accepts. For a real study, choose your own beforehand.
[tests.2mwt_self.acceptance]
cadence_spm = 3
speed_mps = 0.1

[tests.utt.acceptance]
cadence_spm = 3
turn_duration_s = 0.3

[tests.tug.acceptance]
total_duration_s = 1
sit_to_stand_s = 0.3
"""


def plan_study(
    participants: int,
    *,
    seed: int,
    tests: Sequence[str] | None = None,
    duration_s: float | None = None,
    faults: Sequence[str] = (),
    protocol: str = "gaitlab",
    manner: Manner | None = None,
) -> list[VisitPlan]:
    """One visit each for people of varied size, pace and steadiness.

    The ``tests`` are by default the study's 15 for gaitlab, and all those of another protocol.
    The ``faults`` are dealt to the people in turn, each into a trial of its own, and so are any
    `MISTAKES` among them. All share the ``manner``, and are the slower for a limp or a shuffle.
    """
    if participants < 1:
        refuse(f"It has {participants} participants.", "Ask for at least one.")
    for kind in faults:
        check_known("fault", kind, (*FAULTS, *MISTAKES))
    rng = np.random.default_rng(seed)
    tests = battery_of(protocol) if tests is None else tests
    base = VisitPlan(
        tests=tests, duration_s=duration_s, protocol=protocol, manner=manner or Manner()
    )
    base = replace(base, devices=_WORN.get(protocol, base.devices))
    people = [_vary(base, f"P{number + 1:02}", rng, seed) for number in range(participants)]
    hands = (faults[number::participants] for number in range(participants))
    return [
        replace(
            plan,
            faults=_deal([kind for kind in hand if kind in FAULTS], plan, rng),
            mistakes=tuple(name for name in hand if name in MISTAKES),
        )
        for plan, hand in zip(people, hands, strict=True)
    ]


def demo_plans() -> list[VisitPlan]:
    """Eight people with four short trials each, two worn phones, three faults and one mistake.

    The second limps and the fourth shuffles, and the latter's mass is listed in pounds.
    """
    plans = plan_study(
        8,
        seed=1,
        tests=("2mwt_self", "sbt_eyes_open", "utt", "tug"),
        duration_s=15.0,
        faults=("wrong_log", "motor_silent", "not_logged", "pounds"),
    )
    phones: tuple[Site, ...] = ("lower_back", "front_pocket_left")
    usual = Manner(soft_tissue=True, still_s=2.0)
    manners = usual, replace(usual, limp=0.6), usual, replace(usual, shuffle=0.6), *[usual] * 4
    return [
        replace(plan, devices=phones, pause_s=3.0, manner=way, pace_mps=_slowed(plan.pace_mps, way))
        for plan, way in zip(plans, manners, strict=True)
    ]


def _vary(plan: VisitPlan, name: str, rng: np.random.Generator, seed: int) -> VisitPlan:
    """Somebody between a fit 60-year-old and a slow, unsteady patient of 90."""
    height_m = round(float(np.clip(rng.normal(1.70, 0.09), 1.5, 1.95)), 2)
    mass_kg = round(rng.uniform(20, 30) * height_m**2, 1)
    sensor_height_m = round(height_m * (SENSOR_HEIGHT_SHARE + rng.uniform(-0.01, 0.01)), 3)
    impairment = rng.uniform()
    life = replace(plan, participant=Participant(name)).chance(seed, "age and sex")
    age_years = round(62 + 24 * impairment + life.uniform(-2, 6))
    sex: Sex = "male" if life.normal(height_m, 0.05) > 1.70 else "female"
    pace_mps = 1.35 - 0.55 * impairment + rng.uniform(-0.1, 0.1)
    return replace(
        plan,
        participant=Participant(name, height_m, mass_kg, sensor_height_m, age_years, sex),
        pace_mps=_slowed(pace_mps, plan.manner),
        unsteadiness=round((0.8 + 1.2 * impairment) * rng.uniform(0.85, 1.15), 2),
    )


def _slowed(pace_mps: float, manner: Manner) -> float:
    return round(pace_mps * (1 - IMPAIRED_SLOWER * manner.impairment), 2)


def _deal(kinds: Sequence[str], plan: VisitPlan, rng: np.random.Generator) -> list[Fault]:
    trials, worn = len(plan.tests), [site for site in plan.devices if site not in IMUS]
    phone_faults = sum(kind in PHONE_FAULTS for kind in kinds)
    if len(kinds) > trials or phone_faults > len(worn):
        refuse("It has more faults than trials or phones.", "Add participants, or drop faults.")
    # Phones fail in the latest of the chosen trials, so that they have recorded something.
    ordered = sorted(rng.permutation(np.array(kinds, str)).tolist(), key=PHONE_FAULTS.__contains__)
    earliest = int(phone_faults > 0 and len(kinds) < trials)
    chosen = sorted(rng.choice(np.arange(earliest, trials), len(kinds), replace=False).tolist())
    phones = iter(rng.permutation(worn).tolist())
    return [
        Fault(kind, trial, next(phones) if kind in PHONE_FAULTS else None)
        for kind, trial in zip(ordered, chosen, strict=True)
    ]
