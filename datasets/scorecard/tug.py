"""The phases of the Timed Up and Go, against video and against simulated truth."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np

from datasets import geotec
from datasets.scorecard.figures import LEFT_OUT, TUNED, Basis, Figure, rms, share, spread
from datasets.signals import slowed
from syncsuite.features import Analysis, Lab, Worn, analyze
from syncsuite.features.tug import pocket, worn
from syncsuite.model import Array, Event, Participant, Recording, Site
from syncsuite.simulation import Manner, SimulatedTest, TrueTrial, simulate_test

#: Each duration lies between two of `geotec.MARKS`. The last number is the RMSE of the median
#: person, in ms, that the set's authors publish for their phone (doi:10.1109/JBHI.2024.3456169).
DURATIONS = {
    "Total": (0, 7, 389),
    "Rise": (0, 1, 337),
    "Walk out": (1, 2, 268),
    "Turn": (2, 3, 356),
    "Walk back": (3, 4, 338),
    "Sitting turn": (4, 5, 217),
    "Sitting down": (6, 7, 322),
}
#: The pocket's constants that were chosen on GeoTec, with the values that they might have had.
CHOICES = {
    "LEANING_DEG_S": (8, 12, 15, 20),
    "STILL_DEG_S": (3, 5, 8),
    "SLOW_PASSAGE_S": (0.4, 0.5, 0.6),
}
SITES: dict[Site, str] = {
    "lower_back": "Lower back",
    "waist_front": "Waist",
    "chest": "Chest",
    "head": "Head",
    "back_pocket_right": "Back pocket",
    "front_pocket_left": "Front pocket",
}
MANNERS: dict[str, dict[str, Any]] = {
    "Ordinary": {},
    "20 m": {"manner": Manner(distance_m=20.0)},
    "Fast, at 20 Hz": {"pace_mps": 1.7, "rate_hz": 20.0},
    "Two failed rises": {"pace_mps": 0.7, "manner": Manner(failed_rises=2)},
    "Slow and hesitant": {"pace_mps": 0.35, "manner": Manner(hesitation_s=3.0, rise_s=3.5)},
}
SEEDS = range(100, 104)


def real() -> Iterator[Figure]:
    tests = list(geotec.executions())
    errors_s = pocket_errors_s(tests)
    scored = np.isfinite(errors_s[:, 0])
    errors_s, people = errors_s[scored], np.array([test.person for test in tests])[scored]
    data = f"GeoTec, {share(scored)} uncut recordings scored: a front pocket against video"
    basis = Basis(data, "real", len(set(people)), TUNED)
    for name, (first, last, published_ms) in DURATIONS.items():
        own_s = errors_s[:, last] - errors_s[:, first]
        median_s = np.median([rms(own_s[people == person]) for person in set(people)])
        found = {
            "Bias": f"{own_s.mean():+.2f} s",
            "RMSE": f"{rms(own_s):.2f} s",
            "Median person's RMSE": f"{median_s:.2f} s",
            "The authors', on 30 others, quoted": f"{published_ms / 1000:.2f} s",
        }
        yield from basis.row(name, found)


def variants() -> Iterator[Figure]:
    tests = list(geotec.executions())
    people = np.array([test.person for test in tests])
    data = "The same, with three thresholds and an offset fitted to the other people"
    error_s = rms(left_out_errors_s(tests, people))
    yield from Basis(data, "real", len(set(people)), LEFT_OUT).row(
        "Total", {"RMSE": f"{error_s:.2f} s"}
    )
    basis = Basis("The same, replayed at other paces", "real, altered", len(set(people)), TUNED)
    for factor in (0.75, 2, 3):
        errors_s = pocket_errors_s(slowed(*test, factor) for test in tests)
        totals_s = errors_s[:, -1] - errors_s[:, 0]
        scored = np.isfinite(totals_s)
        found = {
            "Scored": share(scored),
            "Total's bias": f"{totals_s[scored].mean():+.2f} s",
            "Total's RMSE": f"{rms(totals_s[scored]):.2f} s",
        }
        yield from basis.row(f"{factor} times the time", found)


def simulated() -> Iterator[Figure]:
    times = Basis("The worst error of the total", "simulated", len(SEEDS), TUNED)
    steps = replace(times, data="The error of the step count, where one is given")
    for manner, plan in MANNERS.items():
        runs = [simulate_test("tug", [*SITES], seed=seed, around_s=9.0, **plan) for seed in SEEDS]
        systems = {t: [analysed(s, run.sensors[s]) for run in runs] for s, t in SITES.items()}
        labs = (replace(run.reference, events=()) for run in runs)
        systems["Markers"] = [analyze("tug", Lab(lab), Participant()) for lab in labs]
        yield from times.row(manner, {t: worst_total(runs, own) for t, own in systems.items()})
        yield from steps.row(manner, {t: step_errors(runs, own) for t, own in systems.items()})


def analysed(site: Site, recording: Recording) -> Analysis:
    return analyze("tug", Worn(recording, site), Participant())


def marks_s(events: Sequence[Event]) -> Array:
    """The times of `geotec.MARKS`, or NaN for a refused test. A failed rise starts the test."""
    if not events:
        return np.full(len(geotec.MARKS), np.nan)
    phases = [
        e for kind in ("sit_to_stand", "turn", "stand_to_sit") for e in events if e.kind == kind
    ]
    found_s = np.array([(phase.start_s, phase.end_s) for phase in phases]).ravel()
    found_s[0] = next((e.start_s for e in events if e.kind == "failed_rise"), found_s[0])
    return found_s


def true_marks_s(truth: TrueTrial) -> Array:
    return marks_s([*(phase for phase in truth.phases if phase.kind != "turn"), *truth.turns])


def pocket_errors_s(tests: Iterable[tuple[Recording, Array]]) -> Array:
    """A row for each test, and a column for each mark."""
    return np.array([marks_s(analysed(geotec.SITE, phone).events) - true for phone, true in tests])


def left_out_errors_s(tests: Sequence[geotec.Execution], people: Array) -> list[float]:
    """The total's errors when `CHOICES` and an offset are fitted to the other people alone."""
    # The constants act only in this last step, so what comes before it is found once.
    with patch.object(worn, "with_trunk_allowed_for", wraps=pocket.with_trunk_allowed_for) as step:
        pocket_errors_s(tests)
    thighs = [call.args for call in step.call_args_list]
    spans_s = []
    for values in product(*CHOICES.values()):
        choice: dict[str, Any] = dict(zip(CHOICES, values, strict=True))
        with patch.multiple(pocket, **choice):
            spans_s.append([pocket.with_trunk_allowed_for(*thigh).span_s for thigh in thighs])
    errors_s = np.diff(spans_s)[..., 0] - [np.ptp(test.marks_s) for test in tests]
    left_out_s = []
    for own in np.unique(people)[:, None] == people:
        best = errors_s[errors_s[:, ~own].std(axis=1).argmin()]
        left_out_s += list(best[own] - best[~own].mean())
    return left_out_s


def worst_total(runs: Sequence[SimulatedTest], analyses: Sequence[Analysis]) -> str:
    errors_s = [
        float(np.ptp(marks_s(found.events)) - np.ptp(true_marks_s(run.truth)))
        for run, found in zip(runs, analyses, strict=True)
        if found.valid
    ]
    refused = f", {len(runs) - len(errors_s)} refused" if len(errors_s) < len(runs) else ""
    return f"{max(errors_s, key=abs, default=np.nan):+.2f} s{refused}"


def step_errors(runs: Sequence[SimulatedTest], analyses: Sequence[Analysis]) -> str:
    errors = [
        round(count.value) - len(run.truth.all("initial_contact"))
        for run, found in zip(runs, analyses, strict=True)
        if (count := found.features.get("step_count"))
    ]
    return spread(errors, "d") if errors else "none"
