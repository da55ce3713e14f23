"""One clock for every system, and proof that each trial is the one it claims to be."""

from syncsuite.sync.evidence import Evidence
from syncsuite.sync.lag import Lag, estimate_lag
from syncsuite.sync.mounting import Mounting, judge_mounting
from syncsuite.sync.pulses import decode_trains
from syncsuite.sync.search import Method
from syncsuite.sync.setup import Capture, Device, Ruling, SyncedVisit, Visit
from syncsuite.sync.ttl import ttl_trains
from syncsuite.sync.vibration import MIN_PULSE_RATE_HZ
from syncsuite.sync.visit import synchronise

__all__ = [
    "MIN_PULSE_RATE_HZ",
    "Capture",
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
    "synchronise",
    "ttl_trains",
]
