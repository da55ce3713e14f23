"""The pipeline, for plain recordings."""

from syncsuite import features
from syncsuite.features import Lab, Legs, Worn
from syncsuite.features.staging import UNSTAGED
from syncsuite.features.walk.method import gait_of
from syncsuite.model import Participant


def analyze_wearable(activity, site, recording, person, staging=UNSTAGED):
    return features.analyze(activity, Worn(recording, site), person, staging)


def analyze_reference(activity, recording, person, staging=UNSTAGED):
    return features.analyze(activity, Lab(recording), person, staging)


def on_feet(recordings):
    """The system of recordings by side."""
    sensors = [Worn(recording, f"foot_{side}") for side, recording in recordings.items()]
    return Legs(sensors) if len(sensors) == 2 else sensors[0]


def feet_gait(recordings):
    return gait_of(on_feet(recordings), Participant())


def compare(activity, reference, wearables, person, staging=UNSTAGED):
    """Each wearable is its site and its recording."""
    if not isinstance(reference, Lab | Worn):
        reference = Lab(reference, sway_from="markers")
    worn = {name: Worn(recording, site) for name, (site, recording) in wearables.items()}
    return features.compare(activity, reference, worn, person, staging)
