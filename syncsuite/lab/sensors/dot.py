"""Movella (Xsens) DOT, after its BLE Services Specifications (XD0506P, revision E)."""

import struct

import numpy as np

from syncsuite.lab.sensors.sensor import Advert, Command, Decode, Samples

KIND = "movella_dot"
TITLE = "Movella DOT"

DEVICE_CONTROL, MEASUREMENT, MEDIUM_PAYLOAD = (
    f"1517{short}-4947-11e9-8646-d663bd873d93" for short in ("1002", "2001", "2003")
)
COMPANY = 0x0886
#: The payload of a time in microseconds, acceleration in m/s^2 and angular rate in deg/s.
RATE_QUANTITIES = 21
PAYLOAD = struct.Struct("<I6f")
WRAP_S = 2**32 / 1e6
#: Selects the rate alone among the fields of the device control. Another bit powers it off.
APPLY_RATE = 0x10

NOTIFY: tuple[str, ...] = (MEDIUM_PAYLOAD,)
STOP: tuple[Command, ...] = ((MEASUREMENT, bytes([1, 0, RATE_QUANTITIES])),)


def recognises(advert: Advert) -> bool:
    return COMPANY in advert.companies or advert.name.startswith(("Xsens DOT", "Movella DOT"))


def rates_hz(advert: Advert) -> tuple[int, ...]:
    return (1, 4, 10, 12, 15, 20, 30, 60)  # 120 Hz is only for recording on board


def start(rate_hz: int) -> tuple[Command, ...]:
    return (
        *STOP,  # the rate is locked while it measures
        (DEVICE_CONTROL, struct.pack("<B23xH6x", APPLY_RATE, rate_hz)),
        (MEASUREMENT, bytes([1, 1, RATE_QUANTITIES])),
    )


def decoder(rate_hz: int) -> Decode:
    return _decode


def _decode(uuid: str, packet: bytes) -> list[Samples]:
    if len(packet) < PAYLOAD.size:
        return []
    time_us, *values = PAYLOAD.unpack_from(packet)
    acc, gyr = np.array([values[:3]]), np.radians([values[3:]])
    return [Samples(np.array([time_us / 1e6]), acc, gyr, WRAP_S)]
