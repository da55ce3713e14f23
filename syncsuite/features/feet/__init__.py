"""Walking from a sensor on one foot or on each, and the same details from foot markers."""

from syncsuite.features.feet.marker_pitch import marker_details
from syncsuite.features.feet.strides import FootSensor, feet_gait

__all__ = ["FootSensor", "feet_gait", "marker_details"]
