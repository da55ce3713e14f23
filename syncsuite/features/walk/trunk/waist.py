"""A waist sensor's gait, with lengths to the person's height or to the walk's distance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals import pendulum
from syncsuite.features.systems import Worn
from syncsuite.features.walk.gait import LENGTHS, Gait
from syncsuite.features.walk.measures import MAX_DISTANCE_ERROR, Walk, distance_m
from syncsuite.features.walk.trunk.gait import trunk_gait
from syncsuite.model import SITES, Participant, Stride

#: The trunk's own lengths are seldom further off than this share, which is twice their usual
#: error. A recording may well be.
MAX_CORRECTION = 0.15
#: The features that a stated distance settles, and the one that is nothing but it over the time.
SETTLED, TIMED = ("stride_length_m", "speed_mps", "distance_m"), "timed_speed_mps"

UNSTRIDDEN = (
    "Some steps are in no stride, so the strides that share the stated distance may be too long."
)


def waist_gait(worn: Worn, person: Participant, stated_m: float | None = None) -> Gait:
    """With ``stated_m``, the strides are scaled to add up to it, and need no height."""
    height_m = pendulum.sensor_height_m(person, worn.site)
    gait = trunk_gait(worn.motion, height_m or pendulum.USUAL_HEIGHT_M, SITES[worn.site].ahead_m)
    if stated_m and (scale := _scale_to(stated_m, gait)):
        if abs(1 / scale - 1) <= MAX_DISTANCE_ERROR:
            return _scaled(gait, scale, stated_m)
        reason = (
            f"The strides add up to {stated_m / scale:.1f} m, and the walk is said to be "
            f"{stated_m:g} m. Check the distance, and cut the recording to that walk."
        )
        doubts = dict.fromkeys((*LENGTHS, TIMED), reason) | dict(gait.doubts)
        gait = replace(gait, doubts=doubts)
    return gait if height_m else replace(gait, no_lengths=pendulum.NO_HEIGHT)


def _scale_to(stated_m: float, gait: Gait) -> float | None:
    """None unless all of the walk is in strides. They begin one step after its start."""
    if not gait.strides or "walk_time_s" in gait.doubts:
        return None
    try:
        own_m = distance_m(Walk(gait, gait.strides)).value
    except UnsupportedError:
        return None
    return stated_m / (own_m + (gait.strides[0].length_m or 0.0) / 2)


def _scaled(gait: Gait, scale: float, stated_m: float) -> Gait:
    """The distance settles the mean length, if it is this recording's and its strides are sound."""
    doubts = dict(gait.doubts)
    if "distance_m" in doubts:
        doubts = dict.fromkeys(SETTLED, UNSTRIDDEN) | doubts
    if abs(scale - 1) > MAX_CORRECTION:
        reason = (
            f"The stated distance changes the trunk's own lengths by {scale - 1:+.0%}. It holds "
            "only if the recording has that walk and no more."
        )
        doubts |= dict.fromkeys((*SETTLED, TIMED), reason)
    # A walk's first and last steps leave its length unsure by a step. In a short walk that is as
    # much as the trunk's own error, so each of the two counts by its precision.
    step_m = scale * fmean(stride.length_m for stride in gait.strides if stride.length_m) / 2
    scale **= 1 / (1 + (step_m / stated_m / (MAX_CORRECTION / 2)) ** 2)

    def unsettled(strides: Sequence[Stride]) -> Mapping[str, str]:
        own = gait.doubts_over(strides)
        return own if "stride_count" in own else {n: own[n] for n in own if n not in SETTLED}

    return replace(
        gait,
        strides=tuple(replace(s, length_m=s.length_m and scale * s.length_m) for s in gait.strides),
        length_source=f"{gait.length_source}, scaled to the stated distance",
        doubts=doubts,
        doubts_over=unsettled,
    )
