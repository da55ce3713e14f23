"""The person: their size, and what labs call the markers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from syncsuite.model.errors import InputError, suggest
from syncsuite.model.recording import Recording, Side
from syncsuite.model.signal import Signal
from syncsuite.model.sites import SITES, WAIST_SHARE, Site

Sex = Literal["female", "male"]

Landmark = Literal["pelvis", "trunk", "head", "heel_left", "heel_right", "toe_left", "toe_right"]

# Matched against a label in lower case, without its subject prefix and its separators.
_LABELS: dict[Landmark, str] = {
    "pelvis": r"[lr](asi|psi|asis|psis|ias|ips)|sacr(um)?|pelv(is)?\d?",
    "trunk": r"c7|t10|clav|strn|[ct]v\d\d?|sjn|sxs|stern(um)?|trunk\d?|thorax\d?|chest\d?",
    "head": r"[lr][fb]hd|[lr][ap]h|head\d?",
    "heel_left": r"l(eft)?(hee|heel|cal|fcc)",
    "heel_right": r"r(ight)?(hee|heel|cal|fcc)",
    "toe_left": r"l(eft)?(toe|mt2|fm2)",
    "toe_right": r"r(ight)?(toe|mt2|fm2)",
}


@dataclass(frozen=True)
class Participant:
    """Who was recorded. ``sensor_height_m`` is that of the waist sensor above the floor."""

    name: str = ""
    height_m: float | None = None
    mass_kg: float | None = None
    sensor_height_m: float | None = None
    age_years: float | None = None
    sex: Sex | None = None
    group: str | None = None

    def height_at(self, site: Site) -> float | None:
        """The height of a sensor above the floor, scaled from the waist's or else the body's."""
        share = SITES[site].height_share
        if self.sensor_height_m is not None:
            return self.sensor_height_m * (share / WAIST_SHARE)
        return None if self.height_m is None else share * self.height_m


def markers_at(recording: Recording, landmark: Landmark) -> tuple[Signal, ...]:
    """The markers whose labels commonly mean this landmark, and that were seen at all."""
    return tuple(
        marker
        for marker in recording.all("marker")
        if re.fullmatch(_LABELS[landmark], re.sub(r"[ ._-]", "", _bare(marker.name)))
        and marker.valid.any()
    )


def foot_cluster(recording: Recording, side: Side) -> tuple[Signal, ...]:
    """The markers with labels such as LFoot1, in the order of those, and so alike on both feet."""
    cluster = markers_labelled(recording, rf"({side[0]}|{side})foot\d")
    return tuple(sorted(cluster, key=lambda marker: marker.name))


def markers_labelled(recording: Recording, pattern: str) -> tuple[Signal, ...]:
    """The markers whose labels match, in lower case and without separators or what a colon adds."""
    return tuple(
        marker
        for marker in recording.all("marker")
        if re.search(f"(^|:)({pattern})($|:)", re.sub(r"[ ._-]", "", marker.name.casefold()))
    )


def markers_named(recording: Recording, names: Sequence[str]) -> tuple[Signal, ...]:
    """The markers that a user named, in any letter case, with or without a subject prefix."""
    markers = recording.all("marker")
    by_name = {key: m for m in reversed(markers) for key in (_bare(m.name), m.name.casefold())}
    by_name |= {m.name: m for m in markers}
    for name in names:
        if name not in by_name and name.casefold() not in by_name:
            remedy = suggest(name, (marker.name for marker in markers))
            raise InputError(recording.name, f"It has no marker called '{name}'.", remedy)
    return tuple(by_name[name if name in by_name else name.casefold()] for name in names)


def _bare(label: str) -> str:
    return label.rpartition(":")[2].strip().casefold()
