"""The same features from every system, through one pipeline."""

from syncsuite.features.catalogue import CATALOGUE, Feature
from syncsuite.features.comparison import Layout, compare
from syncsuite.features.pipeline import analyze_feet, analyze_reference, analyze_wearable
from syncsuite.features.recognition import recognise
from syncsuite.features.results import Analysis, ContactScore, Matching, Turn, Value
from syncsuite.features.scoring import match_events, match_strides, match_turns, score_contacts
from syncsuite.features.staging import Staging

__all__ = [
    "CATALOGUE",
    "Analysis",
    "ContactScore",
    "Feature",
    "Layout",
    "Matching",
    "Staging",
    "Turn",
    "Value",
    "analyze_feet",
    "analyze_reference",
    "analyze_wearable",
    "compare",
    "match_events",
    "match_strides",
    "match_turns",
    "recognise",
    "score_contacts",
]
