"""A load on an empty plate, and drift."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from syncsuite.checks.plates.loads import MAX_ZERO_N, RATE_HZ, Loads, plate_of
from syncsuite.checks.plates.weighing import Weighing, drift_at_rest_n
from syncsuite.checks.posture import centre_m
from syncsuite.dsp.gaps import present
from syncsuite.dsp.smoothing import smooth
from syncsuite.model import REFERENCE, Array, Finding, Suspect
from syncsuite.model.finding import DeadLoad

#: A chair weighs less than this. It belongs on a seat's plate, and the timing allows for it.
MAX_CHAIR_N = 150.0
#: A person's weight differs between trials by less than this share: shoes, a foam pad, and plates
#: whose gains are nearly the same.
SAME_WEIGHT_SHARE = 0.04


_BEFORE = "Zero the plates before each trial, with nothing on them"
_REMEDY = f"{_BEFORE}. For these files, set zero_plates = true under [reference] in the study file."


@dataclass(frozen=True)
class _Zero:
    """What a plate reads beyond the person, at the start and the end of a trial and at worst."""

    first_n: float
    last_n: float
    worst_n: float

    @classmethod
    def of(cls, zero_n: Array) -> "_Zero":
        """Smoothed, since one swing says little on a treadmill that rings."""
        zero_n = smooth(zero_n[:: round(RATE_HZ / 5)], 5.0, 1.0)
        return cls(zero_n[0], zero_n[-1], zero_n[np.abs(zero_n).argmax()])

    @property
    def is_off(self) -> bool:
        return abs(self.worst_n) > MAX_ZERO_N

    @property
    def drifts(self) -> bool:
        return abs(self.last_n - self.first_n) > MAX_ZERO_N / 2


def zero_findings(
    trials: Sequence[Loads], weighings: Sequence[Weighing], gains_agree: bool
) -> Iterator[Finding]:
    """One for the visit if no trial shows sound zeros; otherwise one for each trial that is off."""
    zeros = {loads: _zeros(loads) for loads in trials}
    off = {loads: {p: z for p, z in own.items() if z.is_off} for loads, own in zeros.items()}
    plates = list(dict.fromkeys(plate for own in off.values() for plate in own))
    excess = _excess_at_rest(trials, weighings, bool(plates)) if gains_agree else {}
    sound = [
        loads
        for loads in trials
        if not off[loads] and any(plate in zeros[loads] for plate in plates)
    ]
    sound += [loads for loads in excess if not off[loads] and abs(excess[loads][0]) < MAX_ZERO_N]
    if plates and len(trials) > 1 and not sound:
        seen = {plate: [own[plate] for own in off.values() if plate in own] for plate in plates}
        yield _loaded_when_empty(trials, seen, None)
        return
    for loads in trials:
        if off[loads]:
            seen = {plate: [zero] for plate, zero in off[loads].items()}
            yield _loaded_when_empty([loads], seen, loads.recording.name)
        elif evidence := _drift_at_rest(loads) or _other_weight(*excess.get(loads, (0.0, 0.0))):
            message = f"{evidence} {_BEFORE}, and let their amplifiers warm up first."
            suspects = tuple(Suspect(plate) for plate in loads.read_n)
            yield Finding("plate_zero", REFERENCE, message, loads.recording.name, (), suspects)


def _zeros(loads: Loads) -> dict[str, _Zero]:
    zeros = {plate: _Zero.of(zero_n) for plate, zero_n in loads.zero_n.items()}
    if loads.seated.any():
        seat = max(loads.read_n, key=lambda plate: np.nansum(loads.read_n[plate][loads.seated]))
        if seat in zeros and 0 < zeros[seat].worst_n < MAX_CHAIR_N and not zeros[seat].drifts:
            del zeros[seat]
    return zeros


def _loaded_when_empty(
    trials: Sequence[Loads], seen: Mapping[str, Sequence[_Zero]], file: str | None
) -> Finding:
    readings = ", and ".join(f"{plate} {_reading(zeros)}" for plate, zeros in seen.items())
    drifts = any(zero.drifts for zeros in seen.values() for zero in zeros)
    cause = "The zero drifts" if drifts else "The zero is wrong, or something lay there"
    message = f"With nobody on it, {readings}. {cause}, which shifts the force and the centre of "
    suspects = tuple(_suspect(trials, plate) for plate in seen)
    return Finding("plate_zero", REFERENCE, f"{message}pressure. {_REMEDY}", file, (), suspects)


def _reading(zeros: Sequence[_Zero]) -> str:
    if len(zeros) == 1 and zeros[0].drifts:
        return f"goes from {round(zeros[0].first_n)} to {round(zeros[0].last_n)} N"
    low_n, high_n = (round(pick(zero.worst_n for zero in zeros)) for pick in (min, max))
    return f"reads {low_n} to {high_n} N" if high_n - low_n > 2 else f"reads {high_n} N"


def _suspect(trials: Sequence[Loads], plate: str) -> Suspect:
    """Only a zero that holds still can be taken off, to see which values it changes."""
    showing = [loads for loads in trials if plate in loads.zero_n]
    zeros = [_Zero.of(loads.zero_n[plate]) for loads in showing]
    zeros_n = [n for zero in zeros for n in (zero.first_n, zero.last_n, zero.worst_n)]
    if np.ptp(zeros_n) > MAX_ZERO_N / 2:
        return Suspect(plate)
    return Suspect(plate, dead_load=DeadLoad(median(zeros_n), _empty_place_m(showing[0], plate)))


def _empty_place_m(loads: Loads, plate: str) -> tuple[float, ...]:
    """The centre of pressure with nobody on the plate. A load below `LOADED_N` has none."""
    cops = [cop for cop in loads.recording.all("cop") if plate_of(cop) == plate and len(cop)]
    places_m = centre_m(cops, loads.time_s[np.r_[tuple(loads.empty[plate])]])
    known_m = places_m[present(places_m)]
    return tuple(np.median(known_m if len(known_m) else places_m, axis=0).tolist())


def _excess_at_rest(
    trials: Sequence[Loads], weighings: Sequence[Weighing], zeros_are_off: bool
) -> dict[Loads, tuple[float, float]]:
    """Where a plate is never empty: how far the weight is above the person's, and the person's.

    A rail may lighten a walk, so walks overrule heavier stands only if zeros are known to be off.
    """
    shown = {(loads.recording.name, plate) for loads in trials for plate in loads.zero_n}
    sure = [w for w in weighings if all((w.file, plate) in shown for plate in w.shares_n)]
    rests_n = {w.file: w.total_n for w in weighings if w.way == "rest" and w not in sure}
    if not rests_n:
        return {}
    weight_n = median(w.total_n for w in weighings if w.way == "rest")
    walks_n, steps_n = ([w.total_n for w in sure if w.way == way] for way in ("walk", "step"))
    if zeros_are_off:
        if not (walks_n or steps_n):
            return {}
        weight_n = median(walks_n or steps_n)
    elif walks_n:
        weight_n = max(weight_n, median(walks_n))
    return {
        loads: (rests_n[loads.recording.name] - weight_n, weight_n)
        for loads in trials
        if rests_n.get(loads.recording.name, 0.0) > weight_n / 2  # or else the seat is off them
    }


def _other_weight(excess_n: float, weight_n: float) -> str:
    if abs(excess_n) <= max(SAME_WEIGHT_SHARE * weight_n, MAX_ZERO_N):
        return ""
    return (
        f"At rest, the person weighs {weight_n + excess_n:.0f} N here and {weight_n:.0f} N "
        "in the other trials. A plate's zero has shifted, unless they carried something or this is "
        "somebody else."
    )


def _drift_at_rest(loads: Loads) -> str:
    if not (ends_n := drift_at_rest_n(loads)):
        return ""
    return (
        f"The person's weight goes steadily from {ends_n[0]:.0f} to {ends_n[1]:.0f} N, so a "
        "plate's zero drifts."
    )
