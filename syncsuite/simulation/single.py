"""One test on one clock, without the visit around it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from syncsuite.model import Clock, Participant, Recording, Site
from syncsuite.simulation.body import move_body
from syncsuite.simulation.plan import VisitPlan
from syncsuite.simulation.schedule import Attempt, perform
from syncsuite.simulation.script import Script
from syncsuite.simulation.sensors import PHONE, sample
from syncsuite.simulation.truth import TrueTrial
from syncsuite.simulation.visit import capture, dress

#: The person stands for this long before and after, so that the motion has no edge near the test.
MARGIN_S = 2.0


@dataclass(frozen=True, eq=False)
class SimulatedTest:
    """What each worn sensor and the lab recorded of one test. All count from the same time 0."""

    participant: Participant
    sensors: dict[Site, Recording]
    reference: Recording
    truth: TrueTrial


def simulate_test(
    test: str,
    sites: Sequence[Site] = ("lower_back",),
    *,
    seed: int = 0,
    rate_hz: float = 100.0,
    around_s: float = 0.0,
    **plan_fields: Any,
) -> SimulatedTest:
    """A test of the protocol, or a bare activity, with a phone turned at random at each site.

    The phones record for ``around_s`` more at each end, where the person gets ready and leaves.
    Other keywords are those of `VisitPlan`, such as ``pace_mps`` and ``manner``.

    >>> simulate_test("five_times_sts").truth.features["stand_count"]
    5.0
    """
    plan = VisitPlan(tests=(test,), devices=sites, **plan_fields)
    script = Script(plan, plan.chance(seed, "body"), now_s=MARGIN_S + around_s)
    start_s, duration_s = perform(script, test)
    body = move_body(script, script.now_s + MARGIN_S + around_s)
    lab, seats = dress(body, seed)
    truth, reference = capture(lab, Attempt(0, test, 0.0, start_s, round(duration_s, 2), ()), seed)

    phone, clock = replace(PHONE, rate_hz=rate_hz), Clock(start_s, 0.0)
    phone = replace(phone, jitter_s=min(phone.jitter_s, 0.05 / rate_hz))  # stamps stay in order
    span_s = (start_s - around_s, start_s + duration_s + around_s)
    sensors = {
        site: sample(site, phone, worn, span_s, clock, plan.chance(seed, site))
        for site, worn in seats.items()
    }
    return SimulatedTest(plan.person, sensors, reference, truth)
