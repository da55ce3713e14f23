"""The systems that can record a test, and what each can honestly be reduced to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.dsp.rigid import virtual_imu
from syncsuite.features import pendulum
from syncsuite.features.chair import Stands, reference_stands, worn_stands
from syncsuite.features.feet import FootSensor, feet_gait, marker_details
from syncsuite.features.gait import MAX_STEP_S, Gait
from syncsuite.features.head import HEAD, marker_head, worn_head
from syncsuite.features.motion import RATE_HZ, Motion, motion_of
from syncsuite.features.pocket import pocket_gait
from syncsuite.features.reference import reference_gait, reference_sway, reference_turning
from syncsuite.features.results import Analysis, Turn, UnsupportedError
from syncsuite.features.staging import Staging
from syncsuite.features.sway import Sway, SwayFrom, worn_sway
from syncsuite.features.trunk import SOURCE, trunk_gait
from syncsuite.features.tug import Performance, reference_tug, worn_tug
from syncsuite.features.turns import Turning, turning_of, while_walking, worn_heading
from syncsuite.model import (
    WAIST_SITES,
    Participant,
    Recording,
    Side,
    Site,
    Span,
    markers_at,
    markers_named,
)

TRUNK_SITES: tuple[Site, ...] = (*WAIST_SITES, "chest")
FOOT_SITES: Mapping[Site, Side] = {"foot_left": "left", "foot_right": "right"}
#: A sensor that ends a rotation tilted this far from how it began was handled, or sat down with.
MAX_POSTURE_CHANGE_DEG = 45.0

NO_TRUNK = "Signal features need a sensor on the trunk."
NO_HEAD = Analysis(True, absent=dict.fromkeys(HEAD, "It needs a sensor or markers on the head."))
NO_CHAIR = "The feet do not show getting up. Wear a sensor on the trunk, the head or in a pocket."


class System(Protocol):
    """Each reduction raises `UnsupportedError`, with the reason, where the system has none."""

    @property
    def span_s(self) -> Span:
        """The time that was recorded."""

    @property
    def gait(self) -> Gait:
        """The contacts and strides."""

    def turning(self) -> Turning:
        """The turns."""

    def sway(self, staging: Staging) -> Sway:
        """The path of quiet standing."""

    def tug(self, staging: Staging, near: Span | None) -> Performance:
        """The phases of a Timed Up and Go."""

    def stands(self) -> Stands:
        """The rises from a chair."""

    def head(self, span_s: Span) -> Analysis:
        """The head's path in a span. Where there is none its features are absent, and no more."""

    def trunk(self) -> tuple[Recording, str]:
        """The trunk's acceleration, and its source."""


@dataclass(frozen=True)
class Worn:
    """One sensor on the trunk or in a pocket."""

    site: Site
    recording: Recording
    participant: Participant

    @property
    def span_s(self) -> Span:
        return self.recording.span_s

    @cached_property
    def gait(self) -> Gait:
        """Everything from the waist; the rhythm alone from the chest or a pocket."""
        if self.site in WAIST_SITES:
            height_m = pendulum.sensor_height_m(self.participant, self.site)
            gait = trunk_gait(self._motion, height_m)
            return gait if height_m else replace(gait, no_lengths=pendulum.NO_HEIGHT)
        if self.site == "chest":
            gait = trunk_gait(self._motion, None)
        elif "pocket" in self.site:
            gait = pocket_gait(self._motion)
        else:
            raise UnsupportedError(f"Walking is not analysed from the site {self.site}.")
        reason = (
            f"The site {self.site} gives only the rhythm of walking. Wear a sensor at the waist."
        )
        return replace(gait, no_contacts=reason, no_lengths=reason)

    def turning(self) -> Turning:
        turning = _worn_turning([self._motion])
        # A pocket may show no stride in a short walk between two turns.
        return turning if "pocket" in self.site else while_walking(turning, self.gait.strides)

    def sway(self, staging: Staging) -> Sway:
        if self.site not in TRUNK_SITES:
            raise UnsupportedError(
                f"Sway is measured on the trunk, and not from the site {self.site}."
            )
        height_m = pendulum.sensor_height_m(self.participant, self.site)
        return worn_sway(self.site, self.recording, height_m, staging)

    def tug(self, staging: Staging, near: Span | None) -> Performance:
        return worn_tug(self.site, self._motion, self.recording, near=near, go_s=staging.go_s)

    def stands(self) -> Stands:
        return worn_stands(self.site, self._motion, self.recording)

    def head(self, span_s: Span) -> Analysis:
        return worn_head(self._motion, span_s) if self.site == "head" else NO_HEAD

    def trunk(self) -> tuple[Recording, str]:
        if self.site not in TRUNK_SITES:
            raise UnsupportedError(NO_TRUNK)
        return self.recording, SOURCE

    @cached_property
    def _motion(self) -> Motion:
        return motion_of(self.recording)


@dataclass(frozen=True)
class Feet:
    """A sensor on one foot or on each, on one clock."""

    sensors: Sequence[FootSensor]

    @classmethod
    def of(cls, recordings: Mapping[Side, Recording]) -> "Feet":
        return cls([FootSensor(*worn) for worn in recordings.items()])

    @property
    def span_s(self) -> Span:
        starts_s, ends_s = zip(*(s.recording.span_s for s in self.sensors), strict=True)
        return max(starts_s), min(ends_s)

    @cached_property
    def gait(self) -> Gait:
        return feet_gait(self.sensors)

    def turning(self) -> Turning:
        turning = _worn_turning([sensor.motion for sensor in self.sensors])
        return while_walking(turning, self.gait.strides)

    def sway(self, staging: Staging) -> Sway:
        sides = [sensor.side for sensor in self.sensors]
        sites = " or ".join(site for site, side in FOOT_SITES.items() if side in sides)
        raise UnsupportedError(f"Sway is measured on the trunk, and not from the site {sites}.")

    def tug(self, staging: Staging, near: Span | None) -> Performance:
        raise UnsupportedError(NO_CHAIR)

    def stands(self) -> Stands:
        raise UnsupportedError(NO_CHAIR)

    def head(self, span_s: Span) -> Analysis:
        return NO_HEAD

    def trunk(self) -> tuple[Recording, str]:
        raise UnsupportedError(NO_TRUNK)


@dataclass(frozen=True)
class Lab:
    """Stored events, force plates and markers. ``cluster`` names markers on the lower back.

    ``sway_from`` is the evidence preferred for sway. Only markers move as a trunk sensor does.
    """

    recording: Recording
    cluster: Sequence[str] = ()
    sway_from: SwayFrom = "force_plate"

    @property
    def span_s(self) -> Span:
        return self.recording.span_s

    @cached_property
    def gait(self) -> Gait:
        gait = reference_gait(self.recording, self.cluster)
        return replace(gait, details=marker_details(self.recording, gait))

    def turning(self) -> Turning:
        return reference_turning(self.recording, self.gait, self.cluster)

    def sway(self, staging: Staging) -> Sway:
        return reference_sway(self.recording, staging, self.cluster, self.sway_from)

    def tug(self, staging: Staging, near: Span | None) -> Performance:
        return reference_tug(self.recording, self.cluster)

    def stands(self) -> Stands:
        return reference_stands(self.recording, self.cluster)

    def head(self, span_s: Span) -> Analysis:
        return marker_head(self.recording, span_s)

    def trunk(self) -> tuple[Recording, str]:
        return self._trunk

    @cached_property
    def _trunk(self) -> tuple[Recording, str]:
        """The cluster moves with the sensor that it sits on, so it is preferred to the pelvis."""
        if self.cluster and self.recording.first("marker"):
            points = markers_named(self.recording, self.cluster)
        else:
            points = markers_at(self.recording, "pelvis")
        if not any(point.valid.sum() > 2 for point in points):
            raise UnsupportedError("Signal features need markers on the pelvis or the lower back.")
        signals = tuple(s for s in virtual_imu(points, self.recording.up) if s is not None)
        return replace(self.recording, signals=signals), "trunk markers as a virtual IMU"


def worn_at(site: Site, recording: Recording, participant: Participant) -> System:
    """The system of one sensor."""
    if site in FOOT_SITES:
        return Feet.of({FOOT_SITES[site]: recording})
    return Worn(site, recording, participant)


def _worn_turning(motions: Sequence[Motion]) -> Turning:
    """The turns made on foot: a sensor also turns while it is put on, or taken from a pocket."""
    turning = turning_of(worn_heading(motions))
    turns = (
        turn
        for turn in turning.turns
        if _posture_change_deg(motions[0], turn) <= MAX_POSTURE_CHANGE_DEG
    )
    return replace(turning, turns=tuple(turns))


def _posture_change_deg(motion: Motion, turn: Turn) -> float:
    """The angle between the mean verticals over a step or two around the start and the end."""
    reach = round(MAX_STEP_S * RATE_HZ / 2)
    rows = np.searchsorted(motion.time_s, [turn.start_s, turn.end_s])
    first, last = (np.nanmean(motion.up[max(r - reach, 0) : r + reach], axis=0) for r in rows)
    return float(angle_deg(unit(first), unit(last)))
