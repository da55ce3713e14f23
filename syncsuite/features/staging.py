"""What the operator knows of a test and the signals do not."""

import math
from dataclasses import dataclass

from syncsuite.model import InputError, Span

#: The centre of pressure moves at up to 10 Hz. This corner passes that, and not the noise above.
PRESSURE_CORNER_HZ = 12.5


@dataclass(frozen=True)
class Staging:
    """How a test was set up.

    ``distance_m`` is the length of a walk, or the way from a TUG's chair to its mark. ``go_s`` is
    when the signal to start was given, on the recording's clock. ``cop_lowpass_hz`` filters the
    centre of pressure, and 0 leaves it as it was recorded. ``duration_s`` is how long the protocol
    has it last. In a comparison, ``seen_s`` is the stretch that the reference recorded.
    """

    distance_m: float | None = None
    go_s: float | None = None
    cop_lowpass_hz: float = PRESSURE_CORNER_HZ
    duration_s: float | None = None
    seen_s: Span | None = None

    def __post_init__(self) -> None:
        if self.distance_m is not None and not 0 < self.distance_m < math.inf:
            cause = f"{self.distance_m:g} is no distance."
            raise InputError("distance_m", cause, "Give it in metres.")
        if self.go_s is not None and not math.isfinite(self.go_s):
            raise InputError("go_s", f"{self.go_s:g} is no time.", "Give it in seconds.")
        if not 0 <= self.cop_lowpass_hz < math.inf:
            cause = f"{self.cop_lowpass_hz:g} is no frequency."
            raise InputError("cop_lowpass_hz", cause, "Give it in hertz, or 0 for no filter.")


#: A test of which nothing more is known.
UNSTAGED = Staging()
