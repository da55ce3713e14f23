"""The seam between the recorder and whatever brings samples: bleak, or a simulation."""

from collections.abc import Callable
from typing import Protocol

from syncsuite.lab.sensors import Samples

#: Takes samples, and the host's Unix time when they arrived.
Deliver = Callable[[Samples, float], None]


class Link(Protocol):
    """The way to one sensor. The recorder calls the three methods in turn on its own event loop,
    and again after a loss. A fault is an `InputError`."""

    @property
    def kind(self) -> str: ...

    @property
    def address(self) -> str: ...

    @property
    def rate_hz(self) -> float: ...

    async def connect(self) -> None:
        """Reach the sensor and set it going, or give up within a bounded time."""

    async def stream(self, deliver: Deliver) -> None:
        """Deliver samples until cancelled. Returning means that the link was lost."""

    async def close(self) -> None:
        """Let go of the sensor, however far `connect` came. It never raises."""
