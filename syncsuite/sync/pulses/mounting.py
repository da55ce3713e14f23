"""Whether the motor is fixed to the master well enough, from a recording of all 16 codes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syncsuite.model import Recording, Train
from syncsuite.protocol.codes import SELF_TEST, SHORT_PACE, SHORT_SLOTS, contents
from syncsuite.sync.pulses.motor import SHORT
from syncsuite.sync.pulses.vibration import energies

#: Long trains begin to be lost at a margin of about 2.5, and a mounting loosens with use.
MIN_MARGIN = 4.0
CODES = tuple(contents(slots)[0] for slots in SELF_TEST.trains)
_FIX_IT = (
    "Fix the motor firmly to the phone itself, with no case or padding between them. Lay the phone "
    "on foam, away from footsteps and fans, record as fast as it can, and repeat the self-test."
)


@dataclass(frozen=True)
class Mounting:
    """``margin`` is the RMS of the weakest pulse that was heard, over that of the noise."""

    ok: bool
    codes_right: int
    codes_missed: tuple[str, ...]
    margin: float | None
    advice: str | None


def judge_mounting(recording: Recording, trains: Sequence[Train]) -> Mounting:
    """Good enough is every code read, and every pulse well clear of the noise."""
    trains = [train for train in trains if len(train.slots) == SHORT_SLOTS]
    missed = tuple(code for code in CODES if all(train.code != code for train in trains))
    margin = _margin(recording, trains)
    advice = _advice(missed, margin, len(trains))
    return Mounting(advice is None, len(CODES) - len(missed), missed, margin, advice)


def _margin(recording: Recording, trains: Sequence[Train]) -> float | None:
    """Each train counts in the view that shows it best, as it does when it is read."""
    views = [view for stretch in recording.stretches() for view in energies(stretch)]
    margins = []
    for train in trains:
        starts_s = train.onset_s + SHORT_PACE.slot_s * np.arange(SHORT_SLOTS)
        pulses_s = starts_s[[slot == "1" for slot in train.slots]]
        contrasts = [0.0]
        for view in views:
            levels = view.parts(pulses_s, SHORT.pulse_s).mean(axis=1)
            quiet = view.parts(starts_s, SHORT.quiet_s)
            if np.isfinite(levels).any() and np.isfinite(quiet).any():
                contrasts.append(np.nanmin(levels) / np.nanmedian(quiet))
        margins.append(float(np.sqrt(max(contrasts))))
    return min(margins, default=None)


def _advice(missed: Sequence[str], margin: float | None, heard: int) -> str | None:
    if margin is None:
        return f"No train was heard. Check that the motor ran while this phone recorded. {_FIX_IT}"
    if margin < MIN_MARGIN:
        return f"The pulses are too weak. {_FIX_IT}"
    if not missed:
        return None
    if heard + len(missed) == len(CODES):
        return (
            "The pulses that were heard are strong, but whole trains are missing. Record from "
            "before the self-test until after it, with the screen on, and check the motor's wires."
        )
    return (
        "The pulses are strong, but some were lost or hidden. Check the motor's wires and supply, "
        "make sure that nothing rattles or touches the phone, and repeat the self-test."
    )
