"""The clock between two sensors of one body, from the pieces of their movement that are coupled."""

import math
from collections.abc import Sequence

import numpy as np

from syncsuite.model import Clock, Recording
from syncsuite.model.clock import MAX_DRIFT_PPM, PPM
from syncsuite.sync.match.judge import Match
from syncsuite.sync.match.trace import RATE_HZ
from syncsuite.sync.methods.walking.coupling import MIN_SHARED_S, Peak, strongest
from syncsuite.sync.methods.walking.gait import Gait, gaits_of

#: Over this long, the worst drift smears a peak by less than its own width.
PIECE_S = 150.0
#: A long recording is placed by this many pieces, spread over its movement.
MAX_PIECES = 5
#: In standard deviations. Two walks of one person on a belt can keep in step, and then reach 10.
MIN_STRENGTH = 11.0
MIN_PERSISTENCE = 5.0
#: A rival, such as the neighbouring step, may have this share of the peak's strength.
MAX_RIVAL_SHARE = 0.5
#: A landing takes up to this long to travel from a foot to the trunk, and stays in the lag.
SITES_DIFFER_S = 0.04
#: On real walks, a broad peak's centre is off by up to this share of its reach.
REACH_SHARE = 1 / 3


def shared_walking(device: Recording, other: Recording) -> Match:
    """The device's time on the other's clock, or the reason why their movement does not give it."""
    peaks = peaks_between(device, other)
    if not peaks:
        return Match(None, "There is too little movement to compare.")
    best = max(peaks, key=lambda peak: peak.strength)
    clocks = trusted_clocks(peaks)
    if not clocks:
        return Match(None, _doubt(best), peak_lag_s=best.lag_s)
    clock = _through(clocks)
    if any(_apart(clock, piece) for piece in clocks) or _too_steep(clock):
        lags = ", ".join(f"{piece.lag_s:.2f}" for piece in clocks)
        reason = f"No one lag holds throughout: parts of the walking give {lags} s."
        return Match(None, reason, peak_lag_s=best.lag_s)
    return Match(clock, peak_lag_s=clock.lag_s)


def peaks_between(device: Recording, other: Recording) -> list[Peak]:
    """Where pieces of the recording with less movement lie in the one with more."""
    devices, others = ([g for g in gaits_of(r) if g.moving.any()] for r in (device, other))
    if _moving_s(devices) < _moving_s(others):
        return [strongest(others, *piece).inverse() for piece in _pieces(devices)]
    return [strongest(devices, *piece) for piece in _pieces(others)]


def trusted_clocks(peaks: Sequence[Peak]) -> list[Clock]:
    """One for each peak that leaves no doubt, in the order of time."""
    return [
        Clock(peak.lag_s, peak.at_s, None, math.hypot(SITES_DIFFER_S, REACH_SHARE * peak.reach_s))
        for peak in sorted(peaks, key=lambda peak: peak.at_s)
        if _doubt(peak) is None
    ]


def _moving_s(gaits: Sequence[Gait]) -> float:
    return sum(gait.moving.sum() for gait in gaits) / RATE_HZ


def _pieces(gaits: Sequence[Gait]) -> list[tuple[Gait, slice]]:
    """From each of a few parts of the recording, the piece with the most movement."""
    pieces = []
    for gait in gaits:
        moving = np.flatnonzero(gait.moving)
        count = math.ceil((np.ptp(moving) + 1) / (PIECE_S * RATE_HZ))
        for rows in np.array_split(np.arange(moving[0], moving[-1] + 1), count):
            if gait.moving[rows].sum() >= MIN_SHARED_S * RATE_HZ:
                pieces.append((gait, slice(rows[0], rows[-1] + 1)))
    amounts = np.array([gait.moving[rows].sum() for gait, rows in pieces])
    parts = np.array_split(np.arange(len(pieces)), MAX_PIECES)
    return [pieces[part[amounts[part].argmax()]] for part in parts if len(part)]


def _doubt(peak: Peak) -> str | None:
    if peak.strength < MIN_STRENGTH or peak.persistence < MIN_PERSISTENCE:
        return "The two sensors share too little of their movement to show that it is one walk."
    if peak.rival_share > MAX_RIVAL_SHARE:
        return "The lag is ambiguous: another peak, such as the next step's, fits nearly as well."
    return None


def _through(clocks: Sequence[Clock]) -> Clock:
    """The pieces' mean lag, with a drift if they lie far enough apart to bound it.

    They share the delay between the sites, so their number does not narrow the lag's interval,
    and that delay does not widen the drift's.
    """
    at_s, lags_s, ci95_s = np.array([(c.at_s, c.lag_s, c.ci95_s) for c in clocks]).T
    lag_s, middle_s, usual_s = (float(values.mean()) for values in (lags_s, at_s, ci95_s))
    lever_s = float(np.linalg.norm(at_s - middle_s))
    own_s = math.sqrt(max(usual_s**2 - SITES_DIFFER_S**2, 0.0))
    if own_s >= MAX_DRIFT_PPM * PPM * lever_s:
        return Clock(lag_s, middle_s, None, usual_s)
    slope = float((at_s - middle_s) @ (lags_s - lag_s)) / lever_s**2
    return Clock(lag_s, middle_s, slope / PPM, usual_s, own_s / lever_s / PPM)


def _apart(clock: Clock, piece: Clock) -> bool:
    allowed_s = max(piece.ci95_s, clock.ci95_at(piece.at_s))
    return abs(clock.apply(piece.at_s) - piece.apply(piece.at_s)) > allowed_s


def _too_steep(clock: Clock) -> bool:
    """Whether the line runs across a jump of one clock, since no crystal drifts so much."""
    return abs(clock.drift_ppm or 0.0) > MAX_DRIFT_PPM + clock.drift_ci95_ppm
