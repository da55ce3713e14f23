"""What each slot of a felt train holds, from the energy in its parts and in the quiet after it.

The short code has no checksum, so each of its pulses is judged closely. The long code's slots are
too brief for that, and its checksum vouches for them. ``level`` and ``floor`` are the train's usual
energies of a pulse and of the quiet.
"""

import numpy as np

from syncsuite.model import Array
from syncsuite.protocol.codes import problem_of

#: Every part of a pulse has this many times the energy of the quiet on both sides of it.
PULSE_CONTRAST = 2.5
#: In a known short train's slot less is enough, and a slot below this holds nothing.
SLOT_CONTRAST = 2.0
#: One motor's pulses are about equally strong; a slow alias varies their energy by this much.
LEVEL_RANGE = 12.0
#: A knock dies away, whereas a pulse ends about as strong as it began.
MAX_FADE = 2.5
#: The pulses of one motor shake the phone along the same axes: this alike, on a scale of 0 to 1.
SAME_AXES = 0.85
OTHER_AXES = 0.6
#: At an alias of zero, a push along one axis gives each pulse a random strength. Unless the
#: strongest has this many times the noise's energy, one in twenty is lost in the noise.
SAFE_CONTRAST = 400.0
#: Shares of a long train's usual energy: a pulse has more than the first, and a real motor that is
#: running down leaves less than the second in the next slot.
PULSE_SHARE, EMPTY_SHARE = 1 / 8, 1 / 20


def short_slots(thirds: Array, quiet: Array, level: float, floor: float) -> str:
    """A ``0`` is certainly no pulse, and a ``1`` is strong or steady, and ends."""
    return "".join(_short_slot(t, q, level, floor) for t, q in zip(thirds, quiet, strict=True))


def long_slots(halves: Array, quiet: Array, level: float, floor: float) -> str:
    """The weaker half of each slot decides."""
    weakest = halves.min(axis=1)
    empty = weakest <= max(PULSE_CONTRAST * floor, EMPTY_SHARE * level)
    pulse = (weakest > PULSE_SHARE * level) & ~(quiet > halves.mean(axis=1))
    return "".join(np.where(empty, "0", np.where(pulse, "1", "?")))


def _short_slot(thirds: Array, quiet: float, level: float, floor: float) -> str:
    if np.isnan(thirds).sum() > 1:
        return "?"
    weakest, typical = np.nanmin(thirds), np.nanmedian(thirds)
    rest = max(floor, min(float(np.nan_to_num(quiet)), level / LEVEL_RANGE**2))
    if typical <= SLOT_CONTRAST * rest:
        return "0" if weakest <= level / 3 else "?"
    strong = typical > level / LEVEL_RANGE and weakest > floor + (level - floor) / LEVEL_RANGE**2
    steady = weakest > max(PULSE_CONTRAST * rest, np.nanmax(thirds) / MAX_FADE)
    ends = not quiet > max(np.nanmean(thirds) / SLOT_CONTRAST, SLOT_CONTRAST * rest)
    return "1" if (strong or steady) and ends and weakest < level * LEVEL_RANGE**2 else "?"


def doubted(slots: str, thirds: Array, axes: Array, floor: float) -> str:
    """Mark as unreadable a pulse that is unlike the framing ones, and a zero that may be none."""
    if problem_of(slots.replace("?", "0")):
        return slots
    frame = [0, 1, -2, -1]
    fade = np.nan_to_num(np.fmax(thirds[:, 0], thirds[:, 1]) / thirds[:, 2], nan=np.inf)
    unsteady = np.nanmax(thirds[frame], axis=1) / np.nanmin(thirds[frame], axis=1)
    likeness = np.einsum("aij,bij->ab", axes, axes[frame])
    knocked = fade > MAX_FADE * np.sort(unsteady)[-2]
    if likeness[frame].min() > SAME_AXES:
        knocked |= (likeness.max(axis=1) < OTHER_AXES) & (fade > np.sqrt(MAX_FADE))
    knocked[frame] = False
    levels = np.nanmean(thirds[[slot == "1" for slot in slots]], axis=1)
    one_axis = np.linalg.eigvalsh(axes[frame].mean(axis=0))[-1] > SAME_AXES
    fading = one_axis and MAX_FADE * levels.min() < levels.max() < SAFE_CONTRAST * floor
    return "".join(
        "?" if (slot == "1" and knock) or (slot == "0" and fading) else slot
        for slot, knock in zip(slots, knocked, strict=True)
    )
