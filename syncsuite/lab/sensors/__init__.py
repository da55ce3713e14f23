"""One module of packet code for each kind of BLE sensor. To add one, list it in `SENSORS`."""

from syncsuite.lab.sensors import dot, movesense, polar, witmotion
from syncsuite.lab.sensors.sensor import Advert, RefusedError, Samples, Sensor

SENSORS: tuple[Sensor, ...] = (dot, movesense, polar, witmotion)

__all__ = ["SENSORS", "Advert", "RefusedError", "Samples", "Sensor"]
