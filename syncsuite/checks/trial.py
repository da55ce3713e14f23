"""A trial as the checks on the sensors see it."""

from collections.abc import Mapping
from dataclasses import dataclass

from syncsuite.model import Activity, Recording


@dataclass(frozen=True, eq=False)
class AlignedTrial:
    """The reference's recording, and each worn device's part of it, on the reference's clock.

    The ``sensors`` reach a few seconds beyond the reference at each end.
    """

    activity: Activity
    reference: Recording
    sensors: Mapping[str, Recording]
