"""The trunk's motion along the body's own axes."""

from dataclasses import dataclass

from syncsuite.model import Array

#: The columns of a `BodyMotion`: forwards, to the left, and up. They are right-handed.
AXES = ("ap", "ml", "v")


@dataclass(frozen=True, eq=False)
class BodyMotion:
    """``acc`` (m/s^2, without gravity) and ``gyr`` (rad/s) along `AXES`, at `motion.RATE_HZ`."""

    source: str
    time_s: Array
    acc: Array
    gyr: Array | None
