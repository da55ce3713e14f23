"""The walking method: sensors at any two sites of one body feel the same irregularities."""

import numpy as np

from syncsuite.model import Clock, Recording
from syncsuite.sync.match.judge import Match
from syncsuite.sync.match.trace import RATE_HZ
from syncsuite.sync.methods.walking.coupling import MIN_SHARED_S, Peak, strongest
from syncsuite.sync.methods.walking.gait import gaits_of

#: Over this long, the worst drift smears a peak by no more than its own width.
PIECE_S = 120.0
MIN_STRENGTH = 12.0
MAX_RIVAL_SHARE = 0.5
SITES_DIFFER_S = 0.04
CLOCKS_DIFFER_S = 0.05


def shared_walking(device: Recording, other: Recording) -> Match:
    """Where the other sensor's movement lies in the device's, or why that cannot be told."""
    devices, others = ([g for g in gaits_of(r) if g.moving.any()] for r in (device, other))
    if (
        min(sum(g.moving.sum() for g in gaits) for gaits in (devices, others))
        < MIN_SHARED_S * RATE_HZ
    ):
        return Match(None, "There is too little movement to compare.")
    size = round(PIECE_S * RATE_HZ)
    pieces = [(g, slice(row, row + size)) for g in others for row in range(0, len(g.trace), size)]
    peak = strongest(devices, *max(pieces, key=lambda piece: piece[0].moving[piece[1]].sum()))
    if reason := _doubt(peak):
        return Match(None, reason, peak_lag_s=peak.lag_s)
    ci95_s = float(np.hypot(SITES_DIFFER_S, peak.reach_s / 2))
    return Match(Clock(peak.lag_s, peak.at_s, None, ci95_s), peak_lag_s=peak.lag_s)


def contradiction(device: Recording, other: Recording) -> str | None:
    """A sentence if the signals plainly show that the two are not on one clock."""
    clock = shared_walking(device, other).clock
    if clock and abs(clock.lag_s) > clock.ci95_s + CLOCKS_DIFFER_S:
        side = "earlier" if clock.lag_s > 0 else "later"
        return (
            f"The same steps come {abs(clock.lag_s):.2f} s {side} in {device.name} "
            f"than in {other.name}."
        )
    return None


def _doubt(peak: Peak) -> str | None:
    if peak.strength < MIN_STRENGTH:
        return "The two sensors share too little of their movement to show that it is one walk."
    if peak.rival_strength > MAX_RIVAL_SHARE * peak.strength:
        away_s = peak.rival_lag_s - peak.lag_s
        return f"The lag is ambiguous: another peak, {away_s:+.2f} s away, fits about as well."
    return None
