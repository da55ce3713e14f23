"""Visits as the checks on the sensors get them, on their true clocks."""

from dataclasses import replace
from functools import cache

import numpy as np

from syncsuite.checks.trial import AlignedTrial
from syncsuite.model import Clock, Device, Recording
from syncsuite.simulation import VisitPlan, simulate_visit
from syncsuite.simulation.manner import Manner

NOTHING = Recording("none.csv", "table")
PEOPLE = {
    "healthy": {"manner": Manner(soft_tissue=True)},
    "limping": {"manner": Manner(limp=1, soft_tissue=True), "pace_mps": 0.5, "unsteadiness": 3},
    "shuffling": {"manner": Manner(shuffle=1, freeze_s=4), "pace_mps": 0.3},
}


@cache
def visit_of(person):
    tests = ("2mwt_self", "utt", "sbt_eyes_open", "sbt_tandem")
    return simulate_visit(
        VisitPlan(tests=tests, duration_s=20, pause_s=5, **PEOPLE[person]), seed=1
    )


def aligned(visit, kinds=("marker", "force", "cop")):
    """The devices and the trials, with these kinds of signal in the reference."""
    references, trials = {reference.file: reference for reference in visit.references}, []
    for true in visit.trials:
        reference, sensors = references[true.reference_file], {}
        for name in visit.sites:
            clock = visit.clocks[name].then(Clock(-true.start_s, true.start_s))
            span_s = map(clock.inverse().apply, (0.0, true.duration_s))
            sensors[name] = visit.devices[name].between(*span_s).on(clock)
        signals = tuple(signal for signal in reference.signals if signal.kind in kinds)
        reference = replace(reference, signals=signals, events=())
        trials.append(AlignedTrial(visit.plan.activity_of(true.test), reference, sensors))
    sites = visit.sites.items()
    return [Device(name, (), site, visit.markers.get(name, ())) for name, site in sites], trials


def alone(activity, reference=NOTHING, **sensors):
    """One trial of devices that are named after their sites."""
    return [Device(s, (), s) for s in sensors], [AlignedTrial(activity, reference, sensors)]


def _each(change):
    return lambda recording: replace(recording, signals=tuple(map(change, recording.signals)))


#: Recordings from which nothing can be known.
ODD = {
    "no signal": lambda recording: replace(recording, signals=()),
    "empty": _each(lambda s: s.take(slice(0))),
    "one sample": _each(lambda s: s.take(slice(1))),
    "a moment": _each(lambda s: s.take(slice(7))),
    "sparse": _each(lambda s: s.take(slice(None, None, 150))),
    "missing": _each(lambda s: replace(s, values=s.values * np.nan)),
    "zeros": _each(lambda s: replace(s, values=s.values * 0)),
    "one time": _each(lambda s: replace(s, time_s=s.time_s * 0)),
}


def spoilt(trials, change):
    """The trials with odd sensors, and then with an odd reference."""
    yield [replace(t, sensors={k: change(r) for k, r in t.sensors.items()}) for t in trials]
    yield [replace(t, reference=change(t.reference)) for t in trials]
