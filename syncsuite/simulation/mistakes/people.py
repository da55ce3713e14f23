"""Wrong rows in the table of participants."""

from dataclasses import replace

import numpy as np

from syncsuite.simulation.mistakes.mistake import Mistake, Planted
from syncsuite.simulation.truth import SimulatedVisit

POUNDS_PER_KG, INCHES_PER_CM = 2.20462, 0.393701
#: The table's reader refuses sizes outside these, so they never reach a check.
_READ = {"mass_kg": (8.0, 350.0), "height_m": (0.6, 2.5), "sensor_height_m": (0.25, 1.6)}


def _listed(visit: SimulatedVisit, **factors: float) -> Planted | None:
    sizes = {size: round(getattr(visit.plan, size) * f, 3) for size, f in factors.items()}
    if not all(_READ[size][0] <= value <= _READ[size][1] for size, value in sizes.items()):
        return None
    return Planted(replace(visit, listed=replace(visit.listed, **sizes)), "")


def _ratio(percent: float, rng: np.random.Generator) -> float:
    return float((1 + percent / 100) ** rng.choice([-1, 1]))


def _pounds(visit: SimulatedVisit, size: float, rng: np.random.Generator) -> Planted | None:
    return _listed(visit, mass_kg=POUNDS_PER_KG)


def _inches(visit: SimulatedVisit, size: float, rng: np.random.Generator) -> Planted | None:
    return _listed(visit, height_m=INCHES_PER_CM, sensor_height_m=INCHES_PER_CM)


def _exchanged(visit: SimulatedVisit, size: float, rng: np.random.Generator) -> Planted | None:
    kg_per_cm = visit.plan.mass_kg / (100 * visit.plan.height_m)
    return _listed(visit, height_m=kg_per_cm, mass_kg=1 / kg_per_cm)


def _other_row(visit: SimulatedVisit, percent: float, rng: np.random.Generator) -> Planted | None:
    """Somebody of the same body mass index, whose mass differs by this much."""
    ratio = _ratio(percent, rng)
    return _listed(visit, mass_kg=ratio, height_m=ratio**0.5, sensor_height_m=ratio**0.5)


def _height(visit: SimulatedVisit, percent: float, rng: np.random.Generator) -> Planted | None:
    ratio = _ratio(percent, rng)
    return _listed(visit, height_m=ratio, sensor_height_m=ratio)


def _sensor(visit: SimulatedVisit, percent: float, rng: np.random.Generator) -> Planted | None:
    return _listed(visit, sensor_height_m=_ratio(percent, rng))


MISTAKES = {
    "pounds": Mistake("body_size", "The mass is in pounds", _pounds),
    "inches": Mistake("body_size", "The heights are in inches", _inches),
    "height_for_mass": Mistake("body_size", "Height and mass are exchanged", _exchanged),
    "other_row": Mistake(
        "body_size", "Another person's row", _other_row, "%", (20, 35, 60), (5, 12)
    ),
    "wrong_height": Mistake("body_size", "A mistyped height", _height, "%", (15, 20, 30), (5, 10)),
    "wrong_sensor_height": Mistake(
        "body_size", "A mistyped sensor height", _sensor, "%", (30, 45, 60), (10, 20)
    ),
}
