"""A waist sensor's gait, with lengths to the person's height or to the walk's distance."""

from dataclasses import replace
from statistics import fmean

from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals import pendulum
from syncsuite.features.systems import Worn
from syncsuite.features.walk.gait import LENGTHS, Gait
from syncsuite.features.walk.measures import MAX_DISTANCE_ERROR, Walk, distance_m
from syncsuite.features.walk.trunk.gait import trunk_gait
from syncsuite.model import SITES, Participant

#: The trunk's own lengths are seldom further off than this share, which is twice their usual
#: error. A recording may well be.
MAX_CORRECTION = 0.15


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
        gait = replace(gait, doubts=dict.fromkeys(LENGTHS, reason) | dict(gait.doubts))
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
    """The distance settles the mean length, whatever the gait, if it is that of this recording."""
    reason = ""
    if abs(scale - 1) > MAX_CORRECTION:
        reason = (
            f"The stated distance changes the trunk's own lengths by {scale - 1:+.0%}. They are "
            "right only if the recording holds that walk and no more."
        )
    # A walk's first and last steps leave its length unsure by a step. In a short walk that is as
    # much as the trunk's own error, so each of the two counts by its precision.
    step_m = scale * fmean(stride.length_m for stride in gait.strides if stride.length_m) / 2
    scale **= 1 / (1 + (step_m / stated_m / (MAX_CORRECTION / 2)) ** 2)
    return replace(
        gait,
        strides=tuple(replace(s, length_m=s.length_m and scale * s.length_m) for s in gait.strides),
        length_source=f"{gait.length_source}, scaled to the stated distance",
        doubts={
            **gait.doubts,
            **dict.fromkeys(("stride_length_m", "speed_mps", "distance_m"), reason),
        },
    )
