"""A participant as the arguments describe them."""

import math

from syncsuite.drivers.sheets import AGES_YEARS, PLAUSIBLE, SEXES
from syncsuite.model import InputError, Participant


def person_of(
    name: str,
    height_m: float | None,
    sensor_height_m: float | None,
    mass_kg: float | None,
    age_years: float | None,
    sex: str | None,
) -> Participant:
    """Raises `InputError` for what no person is."""
    known_sex = SEXES.get((sex or "").casefold())
    if sex and not known_sex:
        raise InputError("sex", f"The norms have no column '{sex}'.", "Give female, male or none.")
    person = Participant(name, height_m, mass_kg, sensor_height_m, age_years, known_sex)
    for size, (low, high) in (PLAUSIBLE | {"age_years": AGES_YEARS}).items():
        value = getattr(person, size)
        if value is not None and not low <= value <= high:
            raise InputError(size, f"{value:g} is not plausible.", f"Give {low:g} to {high:g}.")
    if (sensor_height_m or 0) >= (height_m or math.inf):
        raise InputError("sensor_height_m", "It is above the person's head.", "Check both heights.")
    return person
