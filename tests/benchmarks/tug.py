"""Accuracy of the Timed Up and Go's phases: python -m tests.benchmarks.tug"""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np

from datasets.geotec.run import SENSORS, read_marks, read_samples
from syncsuite.features.motion import motion_of
from syncsuite.features.results import UnsupportedError
from syncsuite.features.tug import pocket, reference_tug, worn, worn_tug
from syncsuite.features.tug.holes import bridged_motion
from syncsuite.model import GRAVITY_MPS2, Recording, Signal
from syncsuite.simulation.manner import Manner
from syncsuite.simulation.single import simulate_test
from tests.benchmarks import chair_recordings
from tests.conftest import SHARED

MARKS = [
    f"{phase}_{end}" for phase in ("stand", "turn1", "turn2", "sit") for end in ("start", "end")
]
#: Each duration, between two of the marks.
DURATIONS = {
    "total": (0, 7),
    "rise": (0, 1),
    "walk out": (1, 2),
    "turn": (2, 3),
    "walk back": (3, 4),
    "sitting turn": (4, 5),
    "sitting down": (6, 7),
}
SITES = ("lower_back", "waist_front", "chest", "head", "back_pocket_right", "front_pocket_left")
MANNERS = {
    "ordinary": {},
    "fast, 20 Hz": {"pace_mps": 1.7, "rate_hz": 20.0},
    "20 m": {"manner": Manner(distance_m=20.0)},
    "two failed rises": {"pace_mps": 0.7, "manner": Manner(failed_rises=2)},
    "slow and hesitant": {"pace_mps": 0.35, "manner": Manner(hesitation_s=3.0, rise_s=3.5)},
}
SEEDS = range(100, 104)
#: The pocket's constants that were chosen on GeoTec, with the values that they might have had.
CHOICES = {
    "LEANING_DEG_S": (8, 12, 15, 20),
    "STILL_DEG_S": (3, 5, 8),
    "SLOW_PASSAGE_S": (0.4, 0.5, 0.6),
}


def geotec(shared, ending=""):
    """Each uncut recording, with the times of its video's `MARKS`."""
    for segments in sorted(shared.glob("recordings/geotec-tug-phone/*/*_segments.txt")):
        for name, marks in read_marks(segments).items():
            if name.endswith(ending) and (path := segments.with_name(f"{name}_sp.json")).exists():
                tables = {SENSORS[s][0]: np.array(rows) for s, rows in read_samples(path).items()}
                signals = (Signal(k, k, t[:, 0] / 1000, t[:, 1:]) for k, t in tables.items())
                yield Recording(name, "test", tuple(signals)), [marks[mark] for mark in MARKS]


def slowed(recording, marks, factor):
    """The same movement in ``factor`` times the time, which leaves gravity as it is."""
    motion = motion_of(recording)
    gravity = GRAVITY_MPS2 * motion.up
    signals = {"acc": gravity + (motion.acc - gravity) / factor**2, "gyr": motion.gyr / factor}
    time_s, marks = (factor * (np.array(t) - motion.time_s[0]) for t in (motion.time_s, marks))
    return replace(
        recording, signals=tuple(Signal(k, k, time_s, v) for k, v in signals.items())
    ), marks


def scored(site, recording, **options):
    return worn_tug(site, motion_of(recording), recording, **options)


def marks_of(test):
    turns = (time_s for t in (test.turn, test.sitting_turn) for time_s in (t.start_s, t.end_s))
    return np.array([test.span_s[0], test.rise.end_s, *turns, *test.sitting.span_s])


def true_marks(truth):
    (rise,), (sitting,) = truth.all("sit_to_stand"), truth.all("stand_to_sit")
    turns = (time_s for turn in truth.turns for time_s in (turn.start_s, turn.end_s))
    first = (*truth.all("failed_rise"), rise)[0]
    return np.array([first.start_s, rise.end_s, *turns, sitting.start_s, sitting.end_s])


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def show_geotec():
    errors_s, people, count = [], [], 0
    for recording, marks in geotec(SHARED):
        count += 1
        try:
            errors_s.append(marks_of(scored("front_pocket_left", recording)) - marks)
            people.append(recording.file[:3])
        except UnsupportedError as problem:
            print(recording.file, problem)
    errors_ms, people = 1000 * np.array(errors_s), np.array(people)
    print(f"GeoTec, in ms: {len(errors_ms)} of {count} scored")
    for name, (first, last) in DURATIONS.items():
        errors = errors_ms[:, last] - errors_ms[:, first]
        each = [errors[people == person] for person in np.unique(people)]
        others = [errors[people != person].mean() for person in np.unique(people)]
        left_out = np.concatenate([own - bias for own, bias in zip(each, others, strict=True)])
        print(
            f"  {name:13} bias {errors.mean():4.0f}, RMSE {rms(errors):3.0f}, "
            f"median person's {np.median([rms(own) for own in each]):3.0f}, "
            f"offset fitted to the other people {rms(left_out):3.0f}"
        )


def show_left_out():
    """The total's error when `CHOICES` and an offset are fitted to the other people alone."""
    tests = []
    with patch.object(worn, "with_trunk_allowed_for", lambda test, _: test):
        for recording, marks in geotec(SHARED):
            motion = bridged_motion(motion_of(recording))
            test = worn_tug("front_pocket_left", motion)
            tests.append((test, motion, marks[-1] - marks[0], recording.file[:3]))
    *_, totals_s, people = zip(*tests, strict=True)
    spans_s = []
    for values in product(*CHOICES.values()):
        with patch.multiple(pocket, **dict(zip(CHOICES, values, strict=True))):
            spans_s.append([pocket.with_trunk_allowed_for(t, m).span_s for t, m, *_ in tests])
    errors_ms, left_out = 1000 * (np.diff(spans_s)[..., 0] - totals_s), []
    for own in np.unique(people)[:, None] == people:
        best = errors_ms[errors_ms[:, ~own].std(axis=1).argmin()]
        left_out += list(best[own] - best[~own].mean())
    print(f"  total with each person left out of the choice of constants: {rms(left_out):.0f}")


def show_other_paces():
    for factor in (0.75, 2, 3):
        errors_s = []
        for recording, marks in (slowed(*pair, factor) for pair in geotec(SHARED)):
            with suppress(UnsupportedError):
                error_s = marks_of(scored("front_pocket_left", recording)) - marks
                errors_s.append(error_s[-1] - error_s[0])
        print(
            f"  {factor} times the time: {len(errors_s)} scored, "
            f"total's bias {np.mean(errors_s):.2f} s, RMSE {rms(errors_s):.2f} s"
        )


def show_lower_back():
    for name in ("kielmat", "silesia"):
        test = scored("lower_back", chair_recordings.tug(SHARED, name))
        angles = f"{test.turn.angle_deg:.0f} and {test.sitting_turn.angle_deg:.0f} deg"
        print(name, marks_of(test).round(1), angles, len(test.contacts), "steps")


def show_simulated():
    print("Simulated: scored, worst error of the total, of any boundary, and of the step count")
    for manner, plan in MANNERS.items():
        runs = [simulate_test("tug", SITES, seed=seed, around_s=9.0, **plan) for seed in SEEDS]
        for site in (*SITES, "markers"):
            errors_s, steps = [], []
            for run in runs:
                try:
                    markers = replace(run.reference, events=())
                    sensor = run.sensors.get(site)
                    test = scored(site, sensor) if sensor else reference_tug(markers)
                except UnsupportedError as problem:
                    print("   ", problem)
                    continue
                errors_s.append(marks_of(test) - true_marks(run.truth))
                if test.contacts:
                    steps.append(len(test.contacts) - len(run.truth.all("initial_contact")))
            total_s = max((error[-1] - error[0] for error in errors_s), key=abs, default=np.nan)
            print(
                f"  {manner:18} {site:18} {len(errors_s)} of {len(runs)}, {total_s:5.2f} s, "
                f"{np.abs(errors_s).max(initial=0):.2f} s, {steps}"
            )


if __name__ == "__main__":
    show_geotec()
    show_left_out()
    show_other_paces()
    show_lower_back()
    show_simulated()
