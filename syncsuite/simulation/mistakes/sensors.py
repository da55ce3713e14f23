"""Sensors that were not where the study says, or did not stay as they were put on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
from scipy.spatial.transform import Rotation

from syncsuite.dsp.orientation import level_axes, unit
from syncsuite.model import ACTIVITIES, SITES, Array, Recording, Site, Span, segment_of
from syncsuite.model.activities import CHAIR_STANDS, WALKING
from syncsuite.simulation.mistakes.mistake import Mistake, Planted
from syncsuite.simulation.truth import SimulatedVisit, TrueTrial

#: A belt gives way within this long, somewhere in this part of a stand.
SLIP_S = (0.1, 0.8)
SLIP_SHARE = (0.2, 0.8)
#: A hand turns a sensor in this long, and has finished this long before the next trial.
TURN_S, SETTLED_S = 1.0, 3.5


def exchanged(visit: SimulatedVisit, first: str, second: str) -> SimulatedVisit:
    """The visit with each of two devices where the other should have been."""
    other = {first: second, second: first}
    names = {name: other.get(name, name) for name in visit.devices}
    trials = (replace(t, missed_by=tuple(names[k] for k in t.missed_by)) for t in visit.trials)
    return replace(
        visit,
        devices={
            name: replace(visit.devices[names[name]], file=own.file)
            for name, own in visit.devices.items()
        },
        clocks={names[name]: clock for name, clock in visit.clocks.items()},
        resets={names[name]: clock for name, clock in visit.resets.items()},
        trials=tuple(trials),
    )


def rotated(recording: Recording, turn_rad: Array, span_s: Span) -> Recording:
    """The recording of a sensor that turns by this rotation vector in the span, and stays so."""
    start_s, end_s = span_s
    signals = []
    for signal in recording.signals:
        phase = np.pi * np.clip((signal.time_s - start_s) / (end_s - start_s), 0, 1)
        values = Rotation.from_rotvec(np.outer((np.cos(phase) - 1) / 2, turn_rad)).apply(
            np.array(signal.values)
        )
        if signal.kind == "gyr":
            values += np.outer(np.sin(phase) * np.pi / 2 / (end_s - start_s), turn_rad)
        signals.append(replace(signal, values=values))
    return replace(recording, signals=tuple(signals))


def _exchange(
    suits: Callable[[Site, Site], bool], visit: SimulatedVisit, _: float, rng: np.random.Generator
) -> Planted | None:
    sites = visit.sites
    pairs = [
        (a, b)
        for a, b in combinations(sites, 2)
        if suits(sites[a], sites[b]) or suits(sites[b], sites[a])
    ]
    activities = (ACTIVITIES[visit.plan.activity_of(t.test)] for t in _captured(visit))
    if not pairs or not any(activity.could_show(WALKING) for activity in activities):
        return None
    first, second = pairs[rng.integers(len(pairs))]
    return Planted(exchanged(visit, first, second), first)


def _waist_and(segments: tuple[str, ...], first: Site, second: Site) -> bool:
    return segment_of(first) == "waist" and segment_of(second) in segments


def _left_and_right(first: Site, second: Site) -> bool:
    return SITES[first].side == "left" and second == first.replace("left", "right")


def _slip(visit: SimulatedVisit, size_deg: float, rng: np.random.Generator) -> Planted | None:
    stands = [t for t in _captured(visit) if visit.plan.activity_of(t.test) == "sway"]
    if not (stands and (name := _on_trunk(visit, rng))):
        return None
    stand = stands[rng.integers(len(stands))]
    start_s = _start_s(visit, name, stand)
    at_s = start_s + stand.duration_s * rng.uniform(*SLIP_SHARE)
    axis = unit(rng.normal(size=2)) @ level_axes(_up(visit.devices[name], start_s))
    span_s = at_s, at_s + rng.uniform(*SLIP_S)
    slipped = rotated(visit.devices[name], np.radians(size_deg) * axis, span_s)
    spoilt = replace(visit, devices=visit.devices | {name: slipped})
    return Planted(spoilt, name, stand.reference_file)


def _turn(
    visit: SimulatedVisit, size_deg: float, rng: np.random.Generator, *, over: bool
) -> Planted | None:
    """About the axis through the body if it is turned ``over``, and else about the vertical."""
    activities = [(t, ACTIVITIES[visit.plan.activity_of(t.test)]) for t in _captured(visit)]
    trials = [trial for trial, activity in activities if activity.movement != CHAIR_STANDS]
    if len(trials) < 2 or not (name := _on_trunk(visit, rng)):
        return None
    trial = trials[rng.integers(1, len(trials))]
    end_s = _start_s(visit, name, trial) - min(SETTLED_S, visit.plan.pause_s - TURN_S)
    axis = np.array([0.0, 0.0, 1.0]) if over else _up(visit.devices[name], end_s)
    turn_rad = np.radians(size_deg) * rng.choice([-1, 1]) * axis
    turned = rotated(visit.devices[name], turn_rad, (end_s - TURN_S, end_s))
    spoilt = replace(visit, devices=visit.devices | {name: turned})
    return Planted(spoilt, name, trial.reference_file)


def _captured(visit: SimulatedVisit) -> list[TrueTrial]:
    return [t for t in visit.trials if t.reference_file and not (t.faults or t.missed_by)]


def _on_trunk(visit: SimulatedVisit, rng: np.random.Generator) -> str | None:
    """One of the devices that measure sway, with a clock that was never reset."""
    worn = (name for name, site in visit.sites.items() if segment_of(site) in ("waist", "chest"))
    names = [name for name in worn if name not in visit.resets]
    return names[rng.integers(len(names))] if names else None


def _start_s(visit: SimulatedVisit, name: str, trial: TrueTrial) -> float:
    return visit.clocks[name].inverse().apply(trial.start_s or 0.0)


def _up(recording: Recording, at_s: float) -> Array:
    return unit(recording.all("acc")[0].between(at_s, at_s + 1).values.mean(axis=0))


MISTAKES: dict[str, Mistake] = {
    "back_and_pocket": Mistake(
        "wrong_site",
        "Sensors at the waist and in a pocket exchanged",
        partial(_exchange, partial(_waist_and, ("thigh", "buttock"))),
    ),
    "back_and_foot": Mistake(
        "wrong_site",
        "Sensors at the waist and on a foot or shank exchanged",
        partial(_exchange, partial(_waist_and, ("foot", "shank"))),
    ),
    "back_and_front": Mistake(
        "wrong_site",
        "Sensors at the back and the front of the waist exchanged",
        partial(_exchange, partial(_waist_and, ("waist",))),
    ),
    "left_and_right_sensors": Mistake(
        "wrong_site", "Left and right sensors exchanged", partial(_exchange, _left_and_right)
    ),
    "sensor_slipped": Mistake(
        "sensor_moved", "A sensor slips in a stand", _slip, "deg", (3, 5, 10), (1, 1.5, 2)
    ),
    "sensor_turned_over": Mistake(
        "sensor_moved",
        "A sensor is put back on its side or upside down",
        partial(_turn, over=True),
        "deg",
        (90, 180),
        (15, 45),
    ),
    "sensor_turned_round": Mistake(
        "sensor_moved",
        "A sensor is turned about the vertical between trials",
        partial(_turn, over=False),
        "deg",
        (60, 90, 180),
        (20, 45),
    ),
}
