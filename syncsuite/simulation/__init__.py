"""Lab visits with known truth: one body's motion, seen by every device."""

from syncsuite.simulation.cohort import DEMO_LIMITS, demo_plans, plan_study
from syncsuite.simulation.folder import write_study
from syncsuite.simulation.manner import Manner
from syncsuite.simulation.mistakes import MISTAKES, plant
from syncsuite.simulation.motor import simulate_pulses
from syncsuite.simulation.plan import BATTERY, FAULTS, IMUS, PHONES, Fault, VisitPlan
from syncsuite.simulation.single import SimulatedTest, simulate_test
from syncsuite.simulation.truth import SimulatedVisit, TrueTrial
from syncsuite.simulation.visit import simulate_visit

__all__ = [
    "BATTERY",
    "DEMO_LIMITS",
    "FAULTS",
    "IMUS",
    "MISTAKES",
    "PHONES",
    "Fault",
    "Manner",
    "SimulatedTest",
    "SimulatedVisit",
    "TrueTrial",
    "VisitPlan",
    "demo_plans",
    "plan_study",
    "plant",
    "simulate_pulses",
    "simulate_test",
    "simulate_visit",
    "write_study",
]
