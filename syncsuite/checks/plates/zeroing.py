"""Plates zeroed again after the fact, when the study asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from syncsuite.checks.plates.loads import MAX_ZERO_N, Loads, loads_of, means, plate_of
from syncsuite.checks.plates.places import lever_m
from syncsuite.checks.plates.weighing import Weighing, weighings_of
from syncsuite.dsp.gaps import present
from syncsuite.dsp.plates import LOADED_N, MIN_PEAK_N, vertical_n
from syncsuite.model import Array, Recording, Signal

#: Zeros that agree as well as this in the other trials hold for a trial that shows none.
SAME_ZERO_N = MAX_ZERO_N / 2
#: A shift below this is noise, and is not worth a word.
NOTICEABLE_N = 2.0
#: A centre of pressure follows from the force and the moment if it is usually this near to theirs.
FOLLOWS_M = 0.01

#: What is to be taken off a plate's force and moment, by the signal's name.
_Baselines = dict[str, Array]


def zeroed(references: Sequence[Recording]) -> list[Recording]:
    """Each plate less what it reads when empty, with a warning that says how much that was.

    A trial in which a plate is never empty takes the zero of the others, if they all agree on it.
    """
    trials = loads_of(references)
    own = {loads: {p: _baselines(loads, p) for p in loads.zero_n} for loads in trials}
    weighings = weighings_of(trials)
    done = {}
    for loads in trials:
        recording, borrowed = loads.recording, _borrowed(loads, own, weighings)
        for plate in loads.read_n:
            if plate in own[loads]:
                recording = _less(recording, plate, own[loads][plate], "its empty moments")
            elif plate in borrowed:
                recording = _less(recording, plate, borrowed[plate], "the other trials")
            else:
                warning = f"{plate} was not zeroed: it is never empty, and no other trial can tell."
                recording = replace(recording, warnings=(*recording.warnings, warning))
        done[loads.recording] = recording
    return [done.get(recording, recording) for recording in references]


def _baselines(loads: Loads, plate: str) -> _Baselines:
    def at_own_times(signal: Signal, axis: Array) -> Array:
        baseline = loads.baseline(plate, means(signal, axis, loads.time_s))
        return np.nan_to_num(np.interp(signal.time_s, loads.time_s, baseline))

    return {
        signal.name: np.column_stack([at_own_times(signal, axis) for axis in signal.values.T])
        for signal in loads.recording.signals
        if plate_of(signal) == plate and signal.kind in ("force", "moment") and len(signal)
    }


def _borrowed(
    loads: Loads, own: Mapping[Loads, Mapping[str, _Baselines]], weighings: Sequence[Weighing]
) -> dict[str, _Baselines]:
    """Nothing, if the person's weight shows that the zeros here are not those of the others."""
    borrowed, taken_n = {}, 0.0
    for plate in loads.read_n.keys() - loads.zero_n.keys():
        lenders = [other for other in own if plate in other.zero_n and not other.seated.any()]
        zeros_n = np.concatenate([[], *(np.quantile(o.zero_n[plate], [0.1, 0.9]) for o in lenders)])
        if lenders and np.ptp(zeros_n) < SAME_ZERO_N:
            lent = own[lenders[0]][plate]
            borrowed[plate] = {name: np.median(values, axis=0) for name, values in lent.items()}
            taken_n += float(np.median(zeros_n))
    here_n = [w.total_n for w in weighings if w.file == loads.recording.name and w.way == "rest"]
    walks_n = [w.total_n for w in weighings if w.file != loads.recording.name and w.way == "walk"]
    if here_n and walks_n and abs(here_n[0] - taken_n - median(walks_n)) > MAX_ZERO_N:
        return {}
    return borrowed


def _less(recording: Recording, plate: str, baselines: _Baselines, source: str) -> Recording:
    old = {signal.kind: signal for signal in recording.signals if plate_of(signal) == plate}
    new = {
        kind: replace(signal, values=signal.values - baselines.get(signal.name, 0.0))
        for kind, signal in old.items()
    }
    load_n = vertical_n(new["force"], recording)
    shift_n = vertical_n(old["force"], recording) - load_n
    low_n, high_n = round(np.nanmin(shift_n)), round(np.nanmax(shift_n))
    amount = f"{low_n} to {high_n}" if high_n - low_n > NOTICEABLE_N else f"{high_n}"
    warning = f"{plate} was zeroed from {source}, by {amount} N."
    if "cop" in old and len(old["cop"]) == len(load_n):
        cop_m = old["cop"].values
        if "moment" in old and len(old["moment"]) == len(load_n):
            was_m, is_m = (lever_m(s["force"], s["moment"], recording) for s in (old, new))
            cop_m = _moved_m(cop_m, was_m, is_m, load_n)
        if cop_m is old["cop"].values and (load_n > MIN_PEAK_N).any():
            warning += " Its centre of pressure is as recorded, for want of moments that give it."
        new["cop"] = replace(old["cop"], values=np.where(load_n[:, None] < LOADED_N, np.nan, cop_m))
    signals = tuple(new[s.kind] if s is old.get(s.kind) else s for s in recording.signals)
    said = (warning,) if max(-low_n, high_n) > NOTICEABLE_N else ()
    return replace(recording, signals=signals, warnings=(*recording.warnings, *said))


def _moved_m(cop_m: Array, was_m: Array, is_m: Array, load_n: Array) -> Array:
    """Moved as its lever was, which keeps any correction that the plate's maker applied."""
    origins_m = cop_m - was_m
    firm_m = origins_m[present(origins_m) & (load_n > MIN_PEAK_N)]
    if not len(firm_m):
        return cop_m
    origin_m = np.median(firm_m, axis=0)
    if np.median(np.linalg.norm(firm_m - origin_m, axis=1)) > FOLLOWS_M:
        return cop_m
    return np.where(np.isnan(origins_m), origin_m, origins_m) + is_m
