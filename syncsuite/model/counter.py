"""The counter that the sensors of one set share, and that each of their files is timed by."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Counter:
    """It read ``read_s`` at the file's own time ``at_s``, and starts again every ``period_s``.

    A file's times need not show it: they may start at 0, or after a wrap that another file holds.
    """

    read_s: float
    at_s: float
    period_s: float

    def lag_to(self, other: "Counter") -> float:
        """What to add to this file's times to get those of another file of the same recording.

        The two are taken to start within half a period of each other.

        >>> Counter(1.0, 0.0, 600.0).lag_to(Counter(598.0, 0.0, 600.0))
        3.0
        """
        half_s = self.period_s / 2
        later_s = (self.read_s - other.read_s + half_s) % self.period_s - half_s
        return other.at_s + later_s - self.at_s
