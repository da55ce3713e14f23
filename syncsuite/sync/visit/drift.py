"""The reference's drift, which is one figure for the visit and better known from all trials."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from syncsuite.model import MAX_DRIFT_PPM
from syncsuite.sync.clocks.fit import is_firm
from syncsuite.sync.visit.locate import Attempt, Placement

#: How far the drift between two crystals changes from one trial to the next.
TRIAL_TO_TRIAL_PPM = 3.0


def pool_drift(placements: Sequence[Placement]) -> None:
    """Give every fix the drift that the visit's trials show together.

    A start is half a trial away from where the lag is best known, and half a minute of standing
    cannot measure its own drift. Two minutes of walking can, to about 1 ppm.
    """
    groups: dict[str | None, list[tuple[Attempt, float]]] = defaultdict(list)
    for placement in placements:
        for attempt in placement.attempts:
            if attempt.clock and not attempt.rough:
                link = attempt.link
                if link and is_firm(link):
                    groups[None].append((attempt, link.drift_ppm or 0.0))
                else:
                    groups[attempt.unit.name].append((attempt, 0.0))
    deciding = {fix for placement in placements for fix in placement.fixes}
    for group in groups.values():
        measured = [
            (attempt.clock.drift_ppm - link_ppm, attempt.clock.drift_ci95_ppm)
            for attempt, link_ppm in group
            if attempt in deciding and attempt.clock and attempt.clock.drift_ppm is not None
        ]
        drift_ppm, ci95_ppm = _pooled(measured)
        for attempt, link_ppm in group:
            if attempt.clock:
                attempt.clock = replace(
                    attempt.clock, drift_ppm=drift_ppm + link_ppm, drift_ci95_ppm=ci95_ppm
                )


def _pooled(measured: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The weighted mean and its interval, drawn towards zero unless the rate is plainly off."""
    off_rate = any(
        abs(drift_ppm) - 2 * ci95_ppm > MAX_DRIFT_PPM for drift_ppm, ci95_ppm in measured
    )
    drift_ppm, ci95_ppm = np.array([*measured, *([] if off_rate else [(0.0, MAX_DRIFT_PPM)])]).T
    weight = 1 / (ci95_ppm**2 + TRIAL_TO_TRIAL_PPM**2)
    mean_ppm = float(np.average(drift_ppm, weights=weight))
    scatter = weight @ (drift_ppm - mean_ppm) ** 2 / max(len(weight) - 1, 1)
    return mean_ppm, float(max(1.0, 1.96 * np.sqrt(scatter)) / np.sqrt(weight.sum()))
