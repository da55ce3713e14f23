"""Quiet standing: each system's sway, its ratios, and how two systems' measures relate."""

from syncsuite.features.sway.lab import SwayFrom, marker_sway, pressure_sway
from syncsuite.features.sway.ratios import RATIOS, with_ratios
from syncsuite.features.sway.relations import relation
from syncsuite.features.sway.standing import Sway
from syncsuite.features.sway.validity import NotStandingError
from syncsuite.features.sway.worn import MAX_LEAN_DEG, worn_sway

__all__ = [
    "MAX_LEAN_DEG",
    "RATIOS",
    "NotStandingError",
    "Sway",
    "SwayFrom",
    "marker_sway",
    "pressure_sway",
    "relation",
    "with_ratios",
    "worn_sway",
]
