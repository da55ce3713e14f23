"""The same features from every system. Each test has a folder; see docs/architecture.md."""

from syncsuite.features.methods import ADVANCED, CATALOGUE, METHODS, recognise
from syncsuite.features.pipeline import analyze, compare, most_direct, systems_at
from syncsuite.features.results import Analysis, ContactScore, Feature, Matching, Turn, Value
from syncsuite.features.scoring import match_events, match_strides, match_turns, score_contacts
from syncsuite.features.staging import Staging
from syncsuite.features.systems import Lab, Legs, Worn

__all__ = [
    "ADVANCED",
    "CATALOGUE",
    "METHODS",
    "Analysis",
    "ContactScore",
    "Feature",
    "Lab",
    "Legs",
    "Matching",
    "Staging",
    "Turn",
    "Value",
    "Worn",
    "analyze",
    "compare",
    "match_events",
    "match_strides",
    "match_turns",
    "most_direct",
    "recognise",
    "score_contacts",
    "systems_at",
]
