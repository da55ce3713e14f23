"""The accelerometer of a Polar H10 or Verity Sense, after the maker's BLE SDK."""

import struct

import numpy as np

from syncsuite.lab.sensors.sensor import (
    RATE_TOLERANCE,
    Advert,
    Command,
    Decode,
    RefusedError,
    Samples,
)
from syncsuite.model import GRAVITY_MPS2, Array

KIND = "polar"
TITLE = "Polar"

CONTROL, DATA = (f"fb005c8{n}-02e7-f387-1cad-8acd2d8df0c8" for n in (1, 2))
START, END, RESPONSE, ACC = 2, 3, 0xF0, 2
RATE, RESOLUTION, RANGE, CHANNELS, FACTOR = 0, 1, 2, 4, 5
SETTING_BYTES = {CHANNELS: 1, FACTOR: 4}
BITS, RANGE_G = 16, 8
H10_HZ, VERITY_HZ = (25, 50, 100, 200), (52,)
HEADER = struct.Struct("<BQB")
COMPRESSED_G, COMPRESSED_MG = 0x80, 0x81
REFUSALS = {
    5: "a setting is not valid",
    6: "it is already measuring",
    8: "it does not have that rate",
    10: "the adapter's packets are too small",
    13: "it is on its charger",
}

NOTIFY: tuple[str, ...] = (CONTROL, DATA)
STOP: tuple[Command, ...] = ((CONTROL, bytes([END, ACC])),)


def recognises(advert: Advert) -> bool:
    return advert.name.startswith(("Polar H10", "Polar Sense"))


def rates_hz(advert: Advert) -> tuple[int, ...]:
    return H10_HZ if advert.name.startswith("Polar H10") else VERITY_HZ


def start(rate_hz: int) -> tuple[Command, ...]:
    settings = (RATE, rate_hz), (RESOLUTION, BITS), (RANGE, RANGE_G)
    command = bytes([START, ACC]) + b"".join(struct.pack("<BBH", k, 1, v) for k, v in settings)
    if rate_hz in VERITY_HZ:
        command += bytes([CHANNELS, 1, 3])
    return (*STOP, (CONTROL, command))  # it may still be measuring for a link that was lost


def decoder(rate_hz: int) -> Decode:
    return _Decoder(rate_hz)


class _Decoder:
    """A frame's time is its last sample's. The others are spread evenly since the frame before."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz, self._period_s = rate_hz, 1 / rate_hz
        self._factor: float | None = None
        self._before_ns = 0

    def __call__(self, uuid: str, packet: bytes) -> list[Samples]:
        if uuid == CONTROL:
            self._hear(packet)
            return []
        if len(packet) <= HEADER.size or packet[0] != ACC:
            return []
        _, time_ns, layout = HEADER.unpack_from(packet)
        acc_g = self._in_g(layout, packet[HEADER.size :])
        if acc_g is None:
            return []
        period_s = (time_ns - self._before_ns) / 1e9 / len(acc_g)
        if abs(period_s * self._rate_hz - 1) < RATE_TOLERANCE:
            self._period_s = period_s
        self._before_ns = time_ns
        time_s = time_ns / 1e9 - np.arange(len(acc_g))[::-1] * self._period_s
        return [Samples(time_s, acc_g * GRAVITY_MPS2)]

    def _hear(self, response: bytes) -> None:
        if len(response) < 4 or response[:3] != bytes([RESPONSE, START, ACC]):
            return
        if status := response[3]:
            raise RefusedError(REFUSALS.get(status, f"status {status}"))
        settings = response[5:]
        while len(settings) > 2:
            if settings[0] == FACTOR and len(settings) >= 6:
                (self._factor,) = struct.unpack_from("<f", settings, 2)
            settings = settings[2 + settings[1] * SETTING_BYTES.get(settings[0], 2) :]

    def _in_g(self, layout: int, body: bytes) -> Array | None:
        """None for a frame that is cut off, or whose scale is not known."""
        if layout in (0, 1, 2) and len(body) % (3 * (layout + 1)) == 0:
            return _triples(body, 8 * (layout + 1), len(body) // (3 * (layout + 1))) / 1000
        counts = _summed(body) if layout in (COMPRESSED_G, COMPRESSED_MG) else None
        if counts is not None and layout == COMPRESSED_MG:
            return counts * (self._factor or 1.0) / 1000
        return None if counts is None or self._factor is None else counts * self._factor


def _summed(body: bytes) -> Array | None:
    """A first sample, then blocks of a width in bits, a count and so many differences."""
    at = 3 * BITS // 8
    blocks = [_triples(body[:at], BITS, 1)]
    while at + 2 <= len(body):
        bits, count = body[at : at + 2]
        end = at + 2 + (3 * bits * count + 7) // 8
        blocks.append(_triples(body[at + 2 : end], bits, count))
        at = end
    return np.cumsum(np.vstack(blocks), axis=0) if at == len(body) else None


def _triples(packed: bytes, bits: int, count: int) -> Array:
    """Signed numbers packed from the lowest bit, shape (count, 3)."""
    whole, size = int.from_bytes(packed, "little"), 1 << bits
    numbers = ((whole >> (bits * k)) % size for k in range(3 * count))
    return np.array([n - size if 2 * n >= size else n for n in numbers], float).reshape(-1, 3)
