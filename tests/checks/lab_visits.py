"""Short simulated visits and real files, for the checks on plates and people."""

from functools import cache

from syncsuite.drivers import read
from syncsuite.model import Participant
from syncsuite.simulation.manner import Manner
from syncsuite.simulation.plan import VisitPlan
from syncsuite.simulation.visit import simulate_visit

_TREADMILL = ("2mwt_self", "2mwt_fast", "sbt_eyes_open", "sbt_tandem", "sbt_single_leg")
_PLANS = {
    "treadmill": {"tests": _TREADMILL},
    "limp": {
        "participant": Participant("P01", 2.1, 130),
        "tests": _TREADMILL[:3],
        "manner": Manner(limp=1),
    },
    "chair": {
        "participant": Participant("P01", 1.3, 40),
        "protocol": "mtest3",
        "tests": ("tug", "five_times_sts", "walk_10m"),
        "manner": Manner(failed_rises=2, rockings=2, shuffle=0.6),
    },
}
VISITS = tuple(_PLANS)

#: Real files, and the height and mass that they state.
REAL = {
    "recordings/gaitalytics-treadmill/treadmill_events.c3d": (1.72, 55.3),
    "recordings/biomechzoo-static-and-walk/HC030A05.c3d": (1.48, 45.8),
    "recordings/biomechzoo-static-and-walk/HC030A01.c3d": (1.48, 45.8),
    "formats/c3d/nexus_walk_events.c3d": (1.76, 74.0),
}
TREADMILL, OVERGROUND, STAND, WALKWAY = REAL

real = cache(read)


@cache
def visit(name):
    plan = VisitPlan(duration_s=12, pause_s=2, devices=("lower_back",), **_PLANS[name])
    return simulate_visit(plan, seed=1)


def file_of(simulated, test):
    return next(trial.reference_file for trial in simulated.trials if trial.test == test)


def changed(simulated, tests, change):
    """The references, with those of these tests changed."""
    files = [file_of(simulated, test) for test in tests]
    return [change(r) if r.file in files else r for r in simulated.references]
