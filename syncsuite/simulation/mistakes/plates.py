"""Plates with a wrong zero or a wrong gain."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from syncsuite.dsp.plates import centre_of_pressure, plate_signals
from syncsuite.model import ACTIVITIES, REFERENCE, Array, Recording
from syncsuite.simulation.mistakes.mistake import Mistake, Planted
from syncsuite.simulation.truth import SimulatedVisit

#: A wrong zero acts like a load within this distance of the plate's centre.
OFF_CENTRE_M = 0.15


def misread(
    recording: Recording,
    number: int,
    *,
    gain: float = 1.0,
    offset_n: float = 0.0,
    drift_n: float = 0.0,
    place_m: tuple[float, float] = (0.0, 0.0),
) -> Recording:
    """One plate of a lab with Z up, times a gain, plus a load that grows by ``drift_n``."""
    own = {s.kind: s for s in recording.signals if s.sensor == f"plate{number}"}
    force, moment = own["force"], own["moment"]
    extra_n = np.outer(offset_n + np.linspace(0, drift_n, len(force)), (0, 0, 1))
    force_n = gain * force.values + extra_n
    moment_nm = gain * moment.values + np.cross((*place_m, 0.0), extra_n)
    centres_m = own["cop"].values - centre_of_pressure(force.values, moment.values)
    centre_m = np.nanmedian(centres_m, axis=0) if own["cop"].valid.any() else np.zeros(3)
    cop_m = centre_of_pressure(force_n, moment_nm) + centre_m
    new = {s.name: s for s in plate_signals(number, force.time_s, force_n, moment_nm, cop_m)}
    return replace(recording, signals=tuple(new.get(s.name, s) for s in recording.signals))


def _walks(visit: SimulatedVisit) -> list[str]:
    """The files in which both plates are stepped on and left, which shows their zero and gain."""
    activities = {t.reference_file: visit.plan.activity_of(t.test) for t in visit.trials}
    return [
        file
        for file, activity in activities.items()
        if file and activity != "sway" and not ACTIVITIES[activity].on_chair
    ]


def _spoilt(
    visit: SimulatedVisit, file: str | None, spoil: Callable[[Recording], Recording]
) -> Planted:
    references = tuple(spoil(r) if file in (None, r.file) else r for r in visit.references)
    return Planted(replace(visit, references=references), REFERENCE, file)


def _where(rng: np.random.Generator) -> tuple[int, float, tuple[float, float]]:
    """A plate, a sign, and a place on the plate."""
    place_m: Array = rng.uniform(-OFF_CENTRE_M, OFF_CENTRE_M, 2)
    return int(rng.integers(1, 3)), float(rng.choice([-1, 1])), (place_m[0], place_m[1])


def _offset(visit: SimulatedVisit, size_n: float, rng: np.random.Generator) -> Planted | None:
    if not _walks(visit):
        return None
    number, sign, at_m = _where(rng)
    file = visit.references[0].file if len(visit.references) == 1 else None
    return _spoilt(visit, file, lambda r: misread(r, number, offset_n=sign * size_n, place_m=at_m))


def _offset_once(visit: SimulatedVisit, size_n: float, rng: np.random.Generator) -> Planted | None:
    if not (files := _walks(visit)):
        return None
    file, (number, sign, at_m) = str(rng.choice(files)), _where(rng)
    return _spoilt(visit, file, lambda r: misread(r, number, offset_n=sign * size_n, place_m=at_m))


def _drift(visit: SimulatedVisit, size_n: float, rng: np.random.Generator) -> Planted | None:
    if not visit.references:
        return None
    file = visit.references[rng.integers(len(visit.references))].file
    number, sign, at_m = _where(rng)
    return _spoilt(visit, file, lambda r: misread(r, number, drift_n=sign * size_n, place_m=at_m))


def _gain(visit: SimulatedVisit, percent: float, rng: np.random.Generator) -> Planted | None:
    if not _walks(visit):
        return None
    number, sign, _ = _where(rng)
    return _spoilt(visit, None, lambda r: misread(r, number, gain=(1 + percent / 100) ** sign))


MISTAKES = {
    "plate_offset": Mistake(
        "plate_zero", "A plate was not zeroed", _offset, "N", (20, 60, 250), (5, 10)
    ),
    "plate_offset_once": Mistake(
        "plate_zero", "A plate's zero is off in one walk", _offset_once, "N", (20, 60, 250), (5, 10)
    ),
    "plate_drift": Mistake(
        "plate_zero", "A plate drifts in one trial", _drift, "N", (25, 50, 100), (5, 10)
    ),
    "plate_gain": Mistake(
        "plate_gain", "One plate has another gain", _gain, "%", (12, 25, 100), (3, 6)
    ),
}
