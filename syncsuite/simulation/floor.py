"""The two force plates, as they are laid out for each test."""

from dataclasses import dataclass

import numpy as np

from syncsuite.model import ACTIVITIES, Array
from syncsuite.simulation.plan import VisitPlan

BELT_SIZE_M = (4.6, 0.5)
#: The chair's plate ends this far behind the middle of the feet, where theirs begins.
CHAIR_EDGE_M = 0.2
CHAIR_PLATE_M = 0.6
#: A walkway goes on this far beyond the mark.
RUN_OUT_M = 0.6


@dataclass(frozen=True, eq=False)
class Floor:
    """Each plate's centre, and its length and width. Together they always bear the whole person.

    With a ``chair``, plate 1 is under both feet and plate 2 under the chair, whose own weight is
    zeroed. Without, plate 1 is on the left and plate 2 on the right.
    """

    centres_m: Array
    sizes_m: Array
    chair: bool = False


def _lanes(middle_m: float, length_m: float) -> Floor:
    width_m = BELT_SIZE_M[1]
    centres_m = np.array([[middle_m, width_m / 2, 0.0], [middle_m, -width_m / 2, 0.0]])
    return Floor(centres_m, np.array([(length_m, width_m)] * 2))


#: The split belt, which is long enough for the U-turn test.
TREADMILL = _lanes(0.0, BELT_SIZE_M[0])


def floor_for(plan: VisitPlan, test: str) -> Floor:
    """The plates under this test."""
    activity = plan.activity_of(test)
    if activity == "walk" and plan.duration_of(test) is None:
        return _lanes(plan.distance_of(test) / 2, plan.distance_of(test) + 2 * RUN_OUT_M)
    if not ACTIVITIES[activity].on_chair:
        return TREADMILL
    ahead_m = plan.distance_of(test) + RUN_OUT_M if activity == "tug" else CHAIR_PLATE_M
    edges_m = np.array([ahead_m, 0.0, -CHAIR_PLATE_M]) - CHAIR_EDGE_M
    centres_m = np.outer((edges_m[:-1] + edges_m[1:]) / 2, (1, 0, 0))
    return Floor(centres_m, np.c_[-np.diff(edges_m), [CHAIR_PLATE_M] * 2], chair=True)
