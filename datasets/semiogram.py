"""One person with multiple sclerosis (EDSS 6) walks 10 m out and back, with a lower-back IMU."""

import json

import numpy as np

import syncsuite
from datasets.manifest import located
from syncsuite.model import Clock, Event, Recording

RATE_HZ = 100.0
DISTANCE_M = 20.0
#: The set gives no height.
HEIGHT_M = 1.7
#: On the straights, by the labelled times.
SPEED_MPS = 0.28


def back() -> Recording:
    """On the labels' clock, which starts at the first packet."""
    recording = syncsuite.read(located("recordings/semiogram-ms/M0_edss_6_lb.txt"))
    return recording.on(Clock(-recording.span_s[0], 0.0))


def labels() -> Recording:
    """The authors' contacts, from sensors on the feet, and their generous turn."""
    path = located("recordings/semiogram-ms/M0_edss_6_ge.json")
    stated = json.loads(path.read_text(encoding="utf-8"))
    events = [Event("turn", *(np.array(stated["UTurnBoundaries"]) / RATE_HZ).tolist())]
    for side in ("left", "right"):
        for lift, contact in stated[f"{side.capitalize()}FootEvents"]:
            events.append(Event("final_contact", lift / RATE_HZ, side=side))
            events.append(Event("initial_contact", contact / RATE_HZ, side=side))
    return Recording(path.name, "table", events=tuple(sorted(events, key=lambda e: e.start_s)))
