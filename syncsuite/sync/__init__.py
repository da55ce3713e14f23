"""One clock for every system, and proof that each trial is the one it claims to be."""

from syncsuite.model import Device
from syncsuite.sync.lag import Lag, estimate_lag
from syncsuite.sync.match.evidence import Evidence, Method
from syncsuite.sync.pulses.motor import decode_trains
from syncsuite.sync.pulses.mounting import CODES, MIN_MARGIN, Mounting, judge_mounting
from syncsuite.sync.pulses.ttl import ttl_trains
from syncsuite.sync.pulses.vibration import MIN_PULSE_RATE_HZ
from syncsuite.sync.visit.cues import DISCARDED, LOG_REACH_S
from syncsuite.sync.visit.partners import partner
from syncsuite.sync.visit.setup import Capture, Choice, Ruling, SyncedVisit, Visit
from syncsuite.sync.visit.steps import synchronise

__all__ = [
    "CODES",
    "DISCARDED",
    "LOG_REACH_S",
    "MIN_MARGIN",
    "MIN_PULSE_RATE_HZ",
    "Capture",
    "Choice",
    "Device",
    "Evidence",
    "Lag",
    "Method",
    "Mounting",
    "Ruling",
    "SyncedVisit",
    "Visit",
    "decode_trains",
    "estimate_lag",
    "judge_mounting",
    "partner",
    "synchronise",
    "ttl_trains",
]
