"""What a session holds, and the names and types under which a file holds it.

The fields are listed here rather than taken from the model's classes, so that a change to a
class cannot change the format unnoticed. Files of version 1 must open in every later release:
a field may be added as optional, and any other change needs a new `FORMAT_VERSION`.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import UnionType
from typing import Any, get_args

import numpy as np

from syncsuite.model import Array, DeviceClock, LogEntry, Participant, Recording, Site, Train, Trial

FORMAT_NAME = "syncsuite-session"
FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Session:
    """One visit: its raw recordings, and what synchronisation established about them.

    ``devices`` and ``sites`` are keyed by device name. ``settings`` holds what JSON can.
    """

    participant: Participant
    visit: str
    devices: Mapping[str, tuple[Recording, ...]] = field(default_factory=dict)
    sites: Mapping[str, Site | None] = field(default_factory=dict)
    references: tuple[Recording, ...] = ()
    log: tuple[LogEntry, ...] = ()
    clocks: tuple[DeviceClock, ...] = ()
    trains: tuple[Train, ...] = ()
    trials: tuple[Trial, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    master: str | None = None


Fields = Mapping[str, type | UnionType]

# Attributes of a group. None is an absent attribute.
SESSION: Fields = {"visit": str, "master": str | None}
PARTICIPANT: Fields = {
    "name": str,
    "height_m": float | None,
    "mass_kg": float | None,
    "sensor_height_m": float | None,
    "age_years": float | None,
    "sex": str | None,
    "group": str | None,
}
RECORDING: Fields = {"file": str, "format": str, "part": str, "sha256": str}
SIGNAL: Fields = {"name": str, "kind": str, "unit": str, "sensor": str}
CLOCK: Fields = {
    "lag_s": float,
    "at_s": float,
    "drift_ppm": float | None,
    "ci95_s": float,
    "drift_ci95_ppm": float,
}
DEVICE_CLOCK: Fields = {"device": str, "recording": str, "stretch": int, "note": str}
ALIGNMENT: Fields = {"recording": str, "stretch": int}
TRAIN: Fields = {
    "onset_s": float,
    "slots": str,
    "code": str | None,
    "test": str | None,
    "problem": str | None,
    "trial": int | None,
}
TRIAL: Fields = {
    "name": str,
    "reference": str | None,
    "status": str,
    "test": str | None,
    "test_source": str | None,
    "logged_test": str | None,
    "decoded_test": str | None,
    "start_s": float | None,
    "ci95_s": float | None,
    "method": str | None,
    "overruled": bool,
    "decoded_trial": int | None,
}

# Columns of a table. None is NaN or empty text.
SITES: Fields = {"device": str, "site": str | None}
LOG: Fields = {"test": str, "start_s": float, "end_s": float | None}
EVENTS: Fields = {"kind": str, "start_s": float, "end_s": float | None, "side": str | None}
STRIDES: Fields = {"start_s": float, "end_s": float, "side": str | None, "length_m": float | None}
VALUES: Fields = {"feature": str, "value": float}
LABELS: Fields = {"label": str, "text": str}
RESIDUALS: Fields = {"method": str, "residual_s": float}


def plain_type(declared: type | UnionType) -> type:
    """``float`` for both ``float`` and ``float | None``."""
    return declared if isinstance(declared, type) else get_args(declared)[0]


def is_optional(declared: type | UnionType) -> bool:
    return isinstance(None, declared)


def checksum(numbers: Array) -> int:
    """CRC-32 of the numbers as little-endian doubles, row by row."""
    return zlib.crc32(np.ascontiguousarray(numbers, dtype="<f8").data)
