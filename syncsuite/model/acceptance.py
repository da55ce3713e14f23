"""How close to its reference a study wants a device to be."""

from dataclasses import dataclass

from syncsuite.model.signal import Span


@dataclass(frozen=True)
class Acceptance:
    """Every criterion that is given must hold. Differences are device minus reference.

    ``loa`` must hold both limits of agreement and ``bias`` the bias, in the feature's unit.
    ``loa_pct`` must hold the limits of the log scale, in per cent of the reference. ``icc`` is the
    least ICC(2,1).
    """

    loa: Span | None = None
    loa_pct: Span | None = None
    bias: Span | None = None
    icc: float | None = None
