"""Five older adults' everyday activities, with a sensor at the waist. The name is the label."""

import syncsuite
from datasets.manifest import listed
from syncsuite.model import Recording

WALKING, JOGGING, STAIRS = "D01", "D03", "D05"
#: One sitting down and one rise: slowly and quickly, on a chair of half height and on a low one.
SITTINGS = ("D07", "D08", "D09", "D10")
#: Sitting down and rising, a failed rise, lying down, rolling over, bending, and a car.
NO_GAIT = (*SITTINGS, "D11", "D12", "D14", "D15", "D16", "D17")


def trials(*activities: str) -> list[Recording]:
    """One of each person, from the unit's better accelerometer."""
    patterns = (f"recordings/sisfall-older-waist/{code}_*_R01.csv.gz" for code in activities)
    return [syncsuite.read(path) for pattern in patterns for path in listed(pattern)]


def sittings(*, offset: bool) -> list[Recording]:
    """The `SITTINGS`, from the better accelerometer or from the one with an ``offset``."""
    if not offset:
        return trials(*SITTINGS)
    return [syncsuite.read(path) for path in listed("recordings/sisfall-older-waist/*_adxl.csv.gz")]
