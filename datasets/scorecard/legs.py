"""Walking from shanks, thighs and pockets. Errors are mean absolute ones, unless so named."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from datasets import c3d, field, geotec, motionsense, oxford, stroke
from datasets.scorecard.figures import TUNED, Basis, Figure, mae, share, spread
from datasets.signals import only, remounted
from syncsuite.features import Analysis, Lab, Legs, Worn, analyze, match_events
from syncsuite.features.systems import System
from syncsuite.features.walk.gait import CONTACT, LIFT
from syncsuite.model import Participant

#: A speed is wrong if it is off by more than both of these.
WRONG_SHARE, WRONG_MPS = 0.15, 0.1
OF_BOTH = {
    "Cadence": ("cadence_spm", ".2f", "steps/min"),
    "Stride time variability": ("stride_time_cv_pct", ".1f", "points"),
    "Double support": ("double_support_pct", ".1f", "points"),
    "Step time asymmetry": ("step_time_asymmetry_pct", ".1f", "points"),
}


def figures() -> Iterator[Figure]:
    yield from after_stroke()
    yield from against_markers()
    yield from counts()
    yield from other_activities()


def walk(system: System) -> Analysis:
    return analyze("walk", system, Participant())


def value(analysis: Analysis, name: str) -> float:
    return analysis.features[name].value if name in analysis.features else np.nan


def without_gyroscope(sensor: Worn) -> Worn:
    return replace(sensor, recording=only(sensor.recording, "acc"))


def after_stroke() -> Iterator[Figure]:
    trials = stroke.trials()
    people = len({trial.person for trial in trials})
    feet = [stroke.by_the_feet(trial) for trial in trials]
    basis = Basis("Treadmill after a stroke: the feet, against the belt", "real", people, TUNED)
    errors_mps = [value(f, "speed_mps") - t.belt_mps for f, t in zip(feet, trials, strict=True)]
    for person in dict.fromkeys(trial.person for trial in trials):
        own = [row for row, trial in enumerate(trials) if trial.person == person]
        found = {
            "Belt, given to 0.1 m/s": f"{trials[own[0]].belt_mps} m/s",
            "Speed, error": spread(np.take(errors_mps, own), "+.2f", "m/s"),
            "Speed doubted": share("speed_mps" in feet[row].doubts for row in own),
            "Double support doubted": share(
                "double_support_pct" in feet[row].doubts for row in own
            ),
        }
        yield from basis.row(person, found)

    basis = Basis(
        "The same trials: the shanks, turned at random, against the feet", "real", people, TUNED
    )
    recorded = [[trial.worn(f"shank_{side}") for side in ("left", "right")] for trial in trials]
    each_foot = [both for both in feet for _ in range(2)]
    for rate_hz in (None, 50.0):
        pairs = [[Worn(remounted(s.recording, 1, rate_hz), s.site) for s in p] for p in recorded]
        singles = [walk(shank) for pair in pairs for shank in pair]
        yield from basis.column(scores(singles, each_foot), f"Each, {rate_hz or 100:g} Hz")
        if rate_hz is None:
            yield from basis.column(scores([walk(Legs(pair)) for pair in pairs], feet), "Both")
    singles = [walk(without_gyroscope(shank)) for pair in recorded for shank in pair]
    yield from basis.column(scores(singles, each_foot), "Each, no gyroscope")


def scores(analyses: Sequence[Analysis], references: Sequence[Analysis]) -> dict[str, str]:
    pairs = list(zip(analyses, references, strict=True))
    contacts = [match_events(*pair, CONTACT) for pair in pairs]
    matched = sum(len(each.pairs) for each in contacts)
    found = {
        "Valid": share(analysis.valid for analysis in analyses),
        "Contacts found": f"{matched} of {matched + sum(len(each.missed) for each in contacts)}",
        "Contacts added": f"{sum(len(each.extra) for each in contacts)}",
    }
    for row, kind in (("Contact time", CONTACT), ("Final contact time", LIFT)):
        matchings = (match_events(*pair, kind).pairs for pair in pairs)
        if errors_s := [mae([a.start_s - b.start_s for a, b in m]) for m in matchings if m]:
            found[row] = f"{1000 * np.mean(errors_s):.0f} ms, at worst {1000 * max(errors_s):.0f}"
    speeds_mps = np.array([[value(each, "speed_mps") for each in pair] for pair in pairs])
    if np.isfinite(errors_mps := np.abs(np.diff(speeds_mps)).ravel()).all():
        wrong = errors_mps > np.maximum(WRONG_SHARE * speeds_mps[:, 1], WRONG_MPS)
        doubted = np.array(["speed_mps" in analysis.doubts for analysis in analyses])
        found |= {
            "Speed": f"{errors_mps.mean():.3f} m/s, at worst {errors_mps.max():.3f}",
            "Speeds over 15 % and 0.1 m/s off": share(wrong),
            "Other speeds doubted": share(doubted[~wrong]),
        }
    for row, (name, form, unit) in OF_BOTH.items():
        if np.isfinite(errors := [value(a, name) - value(b, name) for a, b in pairs]).all():
            found[row] = f"{mae(errors):{form}} {unit}"
    return found


def against_markers() -> Iterator[Figure]:
    data = "Gaitalytics' treadmill: sensors computed from each leg's markers, against its events"
    basis, lab = Basis(data, "real, altered", 1, TUNED), c3d.treadmill()
    places = {"Ankle": ("shank", 0.15), "Upper shank": ("shank", 0.7), "Thigh": ("thigh", 0.6)}
    for title, (segment, height) in places.items():
        sensors = [c3d.on_leg(lab, f"{segment}_{side}", height) for side in ("left", "right")]
        yield from basis.column(scores(list(map(walk, sensors)), 2 * [walk(Lab(lab))]), title)


def counts() -> Iterator[Figure]:
    basis = Basis("Oxford's pockets, with no gyroscope, against a step counter", "real", 2, TUNED)
    for each in oxford.walks():
        strides = value(walk(each.phone), "stride_count")
        found = {
            "Strides": f"{strides:.0f}",
            "Half of the counter's steps": f"{each.steps / 2:g}",
            "Error": f"{100 * (2 * strides / each.steps - 1):+.1f} %",
        }
        yield from basis.row(each.name.removeprefix("Samsung_").replace("_", " "), found)
    basis = Basis(
        "An older adult's 5 m, from the thigh, against the feet's count", "real", 1, TUNED
    )
    sensor = field.short_walk()
    for title, worn in (("With a gyroscope", sensor), ("Without", without_gyroscope(sensor))):
        count = sum(event.kind == CONTACT for event in walk(worn).events)
        yield from basis.column({"Contacts": f"{count} of {field.SHORT_WALK_STEPS // 2}"}, title)
    tests = list(geotec.executions())
    data = "GeoTec's Timed Up and Go in a front pocket, analysed as a walk of twice 3 m"
    basis = Basis(data, "real", len({test.person for test in tests}), TUNED)
    valid = share(walk(Worn(test.phone, "front_pocket_left")).valid for test in tests)
    yield from basis.column({"Taken for a walk": valid})


def other_activities() -> Iterator[Figure]:
    basis = Basis("MotionSense's front pockets", "real", len(motionsense.PEOPLE), TUNED)
    for activity in motionsense.ACTIVITIES:
        phones = (motionsense.phone(activity, person) for person in motionsense.PEOPLE)
        sensors = [Worn(phone, "front_pocket_left") for phone in phones]
        analyses = list(map(walk, sensors))
        stridden_s = sum(stride.duration_s for each in analyses for stride in each.strides)
        found = {
            "Taken for a walk": share(analysis.valid for analysis in analyses),
            "Time in strides": f"{100 * stridden_s / sum(np.ptp(s.span_s) for s in sensors):.0f} %",
            "Taken for a walk, no gyroscope": share(
                walk(without_gyroscope(s)).valid for s in sensors
            ),
        }
        yield from basis.row(activity, found)
