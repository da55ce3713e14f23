"""Single recordings of kinds that users bring."""

import syncsuite
from datasets.manifest import located
from syncsuite.features import Worn

#: Sensors on the feet counted this many in the walk of 5 m.
SHORT_WALK_STEPS = 12
#: The slow test's rise, two turns and sitting down, model-labelled from its plot.
SLOW_TUG_MARKS_S = (31.0, 34.5, 47.5, 50.0, 61.0, 63.0, 63.5, 67.0)


def short_walk() -> Worn:
    """An older adult walks 5 m with a sensor on the right thigh."""
    return Worn(syncsuite.read(located("field-cases/walks/thigh_5m.csv")), "thigh_right")


def slow_tug() -> Worn:
    """A Timed Up and Go of over half a minute, from a sensor in a shirt."""
    return Worn(syncsuite.read(located("field-cases/walks/slow_tug_chest.csv")), "chest")
