"""Results put together by hand, so that every figure in the outputs is known."""

import numpy as np

from syncsuite.agreement import agree
from syncsuite.agreement.events import EventCounts, score_events
from syncsuite.features import Analysis, Value
from syncsuite.model import Clock, DeviceClock, Event, LogEntry, Signal, Train, Trial
from syncsuite.protocol import load_protocol
from syncsuite.results import (
    REFERENCE,
    Comparison,
    Detection,
    Pair,
    StudyResult,
    TrialResult,
    VisitResult,
)
from syncsuite.sync import Evidence

EPOCH_S = 1_700_000_000.123456
NO_LENGTHS = "It gives no lengths."
#: The score of the contacts of a `walk`.
FOUND = EventCounts(3, 1, 2, [0.02] * 3)


def evidence(device="back", **changes):
    time_s, offset_s = np.arange(0, 8, 0.02), np.arange(-150, 151) * 0.02
    values = 9.8 + np.sin(2 * np.pi * time_s / 0.55) * (1 + time_s / 8)
    fields = {
        "method": "force",
        "device": device,
        "reason": None,
        "correlation": 0.98,
        "overlap_s": 8.0,
        "unit": "m/s^2",
        "time_s": time_s,
        "device_values": values,
        "reference_values": values,
        "curve_offset_s": offset_s,
        "curve_r": np.cos(2 * np.pi * offset_s / 0.56) * (0.98 - np.abs(offset_s) / 10),
        "rival_offset_s": 0.56,
        "rival_correlation": 0.924,
        "lead": 5.0,
    }
    return Evidence(**(fields | changes))


def contacts(*times_s):
    return tuple(Event("initial_contact", time_s) for time_s in times_s)


def walk(cadence, error, *, device="back", name="T1"):
    """The device finds three of four contacts, each 20 ms late, and two that are not there."""
    trial = Trial(
        name,
        f"vicon/{name}.c3d",
        "ok",
        test="2mwt_self",
        start_s=EPOCH_S + 20,
        ci95_s=0.001,
        method="force",
        residuals_s={"force": 0.066},
    )
    analyses = {
        REFERENCE: Analysis(
            True,
            features={
                "step_count": Value(4, "force plates"),
                "cadence_spm": Value(cadence, "force plates"),
            },
            events=contacts(1, 2, 3, 4),
        ),
        device: Analysis(
            True,
            features={
                "step_count": Value(5, "trunk acceleration"),
                "cadence_spm": Value(cadence + error, "trunk acceleration"),
            },
            absent={"stride_length_m": NO_LENGTHS},
            events=contacts(1.02, 2.02, 2.5, 3.02, 3.5),
        ),
    }
    return TrialResult(trial, (0.0, 8.0), analyses, (evidence(device),))


def visit(participant, *trials, device="back"):
    time_s = np.arange(-1, 9, 0.02)
    pulsing = np.isin(np.floor(time_s), [0, 1, 4, 6, 7]) & (time_s % 1 < 0.3)
    vibration = Signal("acc", "acc", EPOCH_S + 20 + time_s, np.outer(pulsing, [0, 0, 1.0]) + 5)
    master_s, clock = (EPOCH_S, EPOCH_S + 60), Clock(EPOCH_S, 30.0, -42.0, 0.0005, 3.0)
    return VisitResult(
        participant,
        "V1",
        master="master",
        clocks=(
            DeviceClock("master", "master.csv", 0, master_s, Clock.identity(EPOCH_S)),
            DeviceClock(device, "back.csv", 0, (0.0, 60.0), clock, (5.0, 55.0)),
        ),
        rockings={
            device: (
                evidence(device, method="perturbation", time_s=EPOCH_S + 0.02 * np.arange(400)),
            )
        },
        log=(LogEntry("2mwt_self", EPOCH_S + 19),),
        trains=(Train(EPOCH_S + 20, "11001011", "0010", "2mwt_self"),),
        vibrations=(vibration,),
        trials=trials,
        checksums={"back.csv": "ab" * 32},
    )


def study(*visits, name="Walks", device="back", site="lower_back", simulated=False, **acceptance):
    """Further keywords give a feature its `Acceptance`."""
    pairs, counts = {}, {}
    for one in visits:
        for found in one.trials:
            for feature, true in (
                found.analyses[REFERENCE].features.items() if found.analyses else ()
            ):
                values = found.analyses[device].features[feature].value, true.value
                pair = Pair(one.participant, one.visit, found.trial.name, *values)
                pairs.setdefault((found.trial.test, feature), []).append(pair)
            if found.contacts_s(REFERENCE):
                counts.setdefault(found.trial.test, []).append(one.participant)
    comparisons = tuple(
        Comparison(
            test,
            device,
            feature,
            tuple(own),
            0,
            agreement_of(own, acceptance.get(feature)),
            feature in acceptance,
            acceptance.get(feature),
        )
        for (test, feature), own in pairs.items()
    )
    detections = tuple(
        Detection(
            test, device, "initial_contact", len(own), 0, score_events([FOUND] * len(own), own)
        )
        for test, own in counts.items()
    )
    settings = {"name": name, "devices": {device: {"site": site, "markers": None}}}
    sites = {device: site}
    return StudyResult(
        name,
        simulated,
        load_protocol(),
        sites,
        settings,
        visits,
        comparisons,
        detections=detections,
    )


def four_people(**acceptance):
    """The device's cadence is off by -1, 0, 2 and 3, so the bias is 1."""
    cadences = [(100, -1), (110, 0), (120, 2), (130, 3)]
    visits = (visit(f"P{n}", walk(*cadence)) for n, cadence in enumerate(cadences, 1))
    return study(*visits, **acceptance)


def agreement_of(pairs, acceptance=None):
    columns = [p.device for p in pairs], [p.reference for p in pairs]
    return agree(*columns, subject=[pair.participant for pair in pairs], acceptance=acceptance)
