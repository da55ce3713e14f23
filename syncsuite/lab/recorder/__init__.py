"""Streaming sensors into a folder: `Recorder(find_links({name: address}), folder)`."""

from syncsuite.lab.recorder.bluetooth import Found, find_links, scan
from syncsuite.lab.recorder.link import Deliver, Link
from syncsuite.lab.recorder.recorder import Recorder
from syncsuite.lab.recorder.track import SensorStatus
from syncsuite.lab.sensors import Samples

__all__ = ["Deliver", "Found", "Link", "Recorder", "Samples", "SensorStatus", "find_links", "scan"]
