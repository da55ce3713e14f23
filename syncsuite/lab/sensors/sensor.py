"""What a sensor's module defines. It deals in bytes, and knows nothing of radios or files."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Protocol

from syncsuite.model import Array

#: A characteristic's UUID, and the bytes to write to it.
Command = tuple[str, bytes]
#: Takes each notification's UUID and bytes in turn, and gives the samples that it completes.
Decode = Callable[[str, bytes], Sequence["Samples"]]

#: A sensor's true rate is within this fraction of the nominal one. A longer step is a loss.
RATE_TOLERANCE = 0.1


@dataclass(frozen=True)
class Advert:
    """What a device broadcasts: its name and its makers' company ids."""

    name: str
    companies: Collection[int] = ()


@dataclass(frozen=True, eq=False)
class Samples:
    """One or more samples: ``acc`` (N, 3) in m/s^2 with gravity, and ``gyr`` (N, 3) in rad/s.

    ``device_s`` (N,) is the sensor's own clock, if it has one. It starts again every ``wrap_s``.
    """

    device_s: Array | None
    acc: Array
    gyr: Array | None = None
    wrap_s: float | None = None


class RefusedError(Exception):
    """The sensor answered a command with an error. The message is its reason."""


class Sensor(Protocol):
    """A kind of sensor."""

    #: What files and JSON call it, and what messages do.
    KIND: str
    TITLE: str
    #: The characteristics to listen to, before any command.
    NOTIFY: tuple[str, ...]
    STOP: tuple[Command, ...]

    def recognises(self, advert: Advert) -> bool: ...

    def rates_hz(self, advert: Advert) -> tuple[int, ...]:
        """The rates at which this one can stream."""

    def start(self, rate_hz: int) -> tuple[Command, ...]: ...

    def decoder(self, rate_hz: int) -> Decode:
        """A fresh decoder, for one connection. It may raise `RefusedError`."""
