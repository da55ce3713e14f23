"""Single recordings of kinds that users bring."""

import syncsuite
from datasets.manifest import located
from syncsuite.features import Worn

#: Sensors on the feet counted this many in the walk of 5 m.
SHORT_WALK_STEPS = 12


def short_walk() -> Worn:
    """An older adult walks 5 m with a sensor on the right thigh."""
    return Worn(syncsuite.read(located("field-cases/walks/thigh_5m.csv")), "thigh_right")
