"""Which way a standing person faces.

The sway itself cannot tell: it is widest fore and aft with the feet apart, and sideways in tandem.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from syncsuite.dsp.orientation import angle_deg, level_axes, unit
from syncsuite.features.results import UnsupportedError
from syncsuite.features.systems import AXES
from syncsuite.model import Array, Landmark, Recording, Signal, markers_at

#: The small of the back, the belly and the breastbone slope by less than this.
MAX_SLOPE_DEG = 30.0
#: A belt or a harness holds a device upright or on its side to within this.
MAX_ASKEW_DEG = 10.0
#: An axis closer than this to the vertical points nowhere in the level plane.
MIN_FROM_VERTICAL_DEG = 30.0
#: Beyond this, one witness's forwards is more nearly another's sideways.
MAX_DISAGREEMENT_DEG = 45.0
#: Two markers closer than this in the level plane give no direction.
MIN_BASE_M = 0.04
#: The mean of two unit vectors at a right angle, as of feet turned far out, is this long.
MIN_ACCORD = 0.7

_REMEDY = "Give forward_axis, the axis along which the person faces."
_ASSUMED = (
    "AP is assumed to lie along the device's z axis, as it does when a phone or a flat IMU lies "
    "against the back or the front. Forwards and backwards are not told apart. If it was worn "
    "otherwise, give forward_axis."
)
_HIP_SPINES = ("asi|asis|ias", "psi|psis|ips")
_FEET: tuple[tuple[Landmark, Landmark], ...] = (
    ("heel_left", "toe_left"),
    ("heel_right", "toe_right"),
)


@dataclass(frozen=True, eq=False)
class Heading:
    """``forward`` is a unit vector in two level axes, and ``source`` the evidence for it.

    Without one, ``source`` says why not. If it is not ``signed``, it may point backwards.
    """

    source: str
    forward: Array | None = None
    signed: bool = True

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know of an assumed heading."""
        return () if self.signed else (_ASSUMED,)

    def turned(self, level: Array) -> Array:
        """The (N, 2) values forwards and to the left."""
        if self.forward is None:
            raise UnsupportedError(self.source)
        x, y = self.forward
        return level @ np.array([[x, -y], [y, x]])

    def require_sign(self) -> None:
        """For a measure that changes sign when the device is turned over."""
        if not self.signed:
            raise UnsupportedError(f"The device may face the body or away from it. {_REMEDY}")


def worn_heading(axes: Array, forward_axis: str | None) -> Heading:
    """The stated axis, or else the normal of a flat device that lies against the back or front.

    The rows of ``axes`` are two level axes and up. Phones and most IMUs call their normal z.
    That is believed only if the device sits as a belt would hold it.
    """
    if forward_axis:
        return _stated(forward_axis, axes)
    x, y, z = np.abs(axes[2])
    slope_deg, askew_deg = np.degrees(np.arctan2([z, min(x, y)], [np.hypot(x, y), max(x, y)]))
    if slope_deg > MAX_SLOPE_DEG or askew_deg > MAX_ASKEW_DEG:
        return Heading(
            "AP and ML cannot be told apart: the device does not sit squarely with its z axis "
            f"through the body. {_REMEDY}"
        )
    return Heading("AP assumed along the device's z axis", unit(axes[:2, 2]), signed=False)


def lab_heading(recording: Recording, forward_axis: str | None) -> Heading:
    """The stated axis, the pelvis or the feet, in the lab's `level_axes`, if they all agree."""
    up = np.array(recording.up)
    axes = np.vstack([level_axes(up), up])
    witnesses = [_stated(forward_axis, axes)] if forward_axis else []
    witnesses += _by_markers(recording, axes[:2])
    if not witnesses:
        return Heading(
            f"AP and ML cannot be told apart: a person may face any way in a lab. {_REMEDY} "
            "Or record markers on both sides of the pelvis, or on both heels and toes."
        )
    first, *others = witnesses
    for other in others:
        if first.forward is not None and other.forward is not None:
            apart_deg = float(angle_deg(first.forward, other.forward))
            if apart_deg > MAX_DISAGREEMENT_DEG:
                return Heading(
                    f"The {first.source} is {apart_deg:.0f} degrees from the {other.source}. "
                    "Check forward_axis and the markers' labels."
                )
    return first


def without_heading(source: str) -> str:
    """A value's source without the evidence for AP, which does not change what was measured."""
    return source.partition(", AP ")[0]


def _stated(name: str, axes: Array) -> Heading:
    forward = axes[:2] @ np.vstack([np.eye(3), -np.eye(3)])[AXES.index(name)]
    if np.linalg.norm(forward) < np.sin(np.radians(MIN_FROM_VERTICAL_DEG)):
        return Heading(f"The forward_axis {name} points up or down. Give one that is level.")
    return Heading(f"AP stated as {name}", unit(forward))


def _by_markers(recording: Recording, level: Array) -> Iterator[Heading]:
    """Both feet are needed, because each points outwards."""
    hips = [
        _direction(_labelled(recording, f"r({spine})"), _labelled(recording, f"l({spine})"), level)
        for spine in _HIP_SPINES
    ]
    feet = [
        _direction(markers_at(recording, heel), markers_at(recording, toe), level)
        for heel, toe in _FEET
    ]
    forwards = {
        "pelvis": [np.array([left[1], -left[0]]) for left in hips if left is not None],
        "feet": [] if any(foot is None for foot in feet) else feet,
    }
    for part, directions in forwards.items():
        if directions and np.linalg.norm(mean := np.array(directions).mean(axis=0)) > MIN_ACCORD:
            yield Heading(f"AP given by the {part}", unit(mean))


def _labelled(recording: Recording, pattern: str) -> list[Signal]:
    return [
        marker
        for marker in markers_at(recording, "pelvis")
        if re.search(f"(^|:)({pattern})($|:)", re.sub(r"[ ._-]", "", marker.name.casefold()))
    ]


def _direction(starts: Sequence[Signal], ends: Sequence[Signal], level: Array) -> Array | None:
    """The level unit vector from the usual place of one marker to that of another."""
    if not starts or not ends:
        return None
    start_m, end_m = (np.median(m.values[m.valid], axis=0) for m in (starts[0], ends[0]))
    base_m = level @ (end_m - start_m)
    return unit(base_m) if np.linalg.norm(base_m) >= MIN_BASE_M else None
