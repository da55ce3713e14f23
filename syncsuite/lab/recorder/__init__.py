"""Streaming sensors into a folder.

with Recorder(find_links({"back": "D4:22:CD:00:00:01"}), "P01") as recorder:
    recorder.wait(10.0)
    walk = recorder.recent("back", since_unix_s)
"""

from syncsuite.lab.recorder.bluetooth import Found, find_links, scan
from syncsuite.lab.recorder.link import Deliver, Link
from syncsuite.lab.recorder.recorder import Recorder
from syncsuite.lab.recorder.track import SensorStatus
from syncsuite.lab.sensors import Samples

__all__ = ["Deliver", "Found", "Link", "Recorder", "Samples", "SensorStatus", "find_links", "scan"]
