"""The small frozen types that every other part of the package speaks in."""

from syncsuite.model.acceptance import Acceptance
from syncsuite.model.activities import ACTIVITIES, Activity
from syncsuite.model.body import (
    Landmark,
    Participant,
    Sex,
    markers_at,
    markers_named,
)
from syncsuite.model.clock import MAX_DRIFT_PPM, PPM, Clock
from syncsuite.model.device import Device
from syncsuite.model.errors import InputError, suggest
from syncsuite.model.finding import REFERENCE, Finding, Suspect
from syncsuite.model.recording import Event, Recording, Side, Stride
from syncsuite.model.signal import GRAVITY_MPS2, Array, Kind, Mask, Rows, Signal, Span
from syncsuite.model.sites import SITES, Site, segment_of
from syncsuite.model.trial import Alignment, DeviceClock, LogEntry, Status, Train, Trial

__all__ = [
    "ACTIVITIES",
    "GRAVITY_MPS2",
    "MAX_DRIFT_PPM",
    "PPM",
    "REFERENCE",
    "SITES",
    "Acceptance",
    "Activity",
    "Alignment",
    "Array",
    "Clock",
    "Device",
    "DeviceClock",
    "Event",
    "Finding",
    "InputError",
    "Kind",
    "Landmark",
    "LogEntry",
    "Mask",
    "Participant",
    "Recording",
    "Rows",
    "Sex",
    "Side",
    "Signal",
    "Site",
    "Span",
    "Status",
    "Stride",
    "Suspect",
    "Train",
    "Trial",
    "markers_at",
    "markers_named",
    "segment_of",
    "suggest",
]
