"""Chair stands, against an instrumented chair, stated counts and simulated truth."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from datasets import bds, bench, c3d, dispel, geotec, mobilised, stella, unlabelled_tug, voisard
from datasets.scorecard.figures import TUNED, Basis, Figure, mae, share
from datasets.signals import imu, only
from syncsuite import read
from syncsuite.features import Lab, Staging, Worn, analyze
from syncsuite.features.signals.motion import RATE_HZ, motion_of
from syncsuite.features.systems import System
from syncsuite.model import Activity, Array, Participant, Recording, Site
from syncsuite.simulation import Manner, simulate_test

THIRTY: Activity = "chair_stand_30s"
FIVE: Activity = "five_times_sts"
SITES: dict[Site, str] = {
    "lower_back": "Lower back",
    "chest": "Chest",
    "head": "Head",
    "front_pocket_left": "Thigh",
}
MANNERS = (
    Manner(),
    Manner(rise_s=0.85, last_rise=0.7),
    Manner(rise_s=1.5, rockings=2, last_rise=0.3),
    Manner(rise_s=2.0, failed_rises=1),
    Manner(rise_s=3.0, fatigue=0.5),
    Manner(rise_s=4.5, failed_rises=1, rockings=1),
)
TIMES = {"total_duration_s": "Total", "sit_to_stand_s": "Rise", "stand_to_sit_s": "Sitting down"}


def real() -> Iterator[Figure]:
    basis = Basis("EUROBENCH's instrumented chair", "real", 1, TUNED)
    for activity, title in ((FIVE, "Five times"), (THIRTY, "30 s")):
        test = bench.stands(activity)
        yield from basis.row("Times the seat was left", {f"{title}: stands": f"{len(test.seat_s)}"})
        systems: dict[str, System] = {
            "Seat plate": Lab(test.plates["seat"]),
            "Plate under the feet": Lab(test.plates["feet"]),
        }
        for site, sensor in test.sensors.items():
            systems[SITES[site]] = Worn(sensor, site)
            systems[f"{SITES[site]}, no gyroscope"] = Worn(only(sensor, "acc"), site)
        for name, system in systems.items():
            found = scored(activity, system)
            cells = {
                "stands": f"{found['stand_count']:.0f}",
                "cycle": f"{found['stand_cycle_s']:.2f} s",
            }
            cells |= {"total": f"{found['total_duration_s']:.2f} s"} if activity == FIVE else {}
            yield from basis.row(name, {f"{title}: {key}": cell for key, cell in cells.items()})

    basis = Basis("Stella's 30-second tests: a phone held at the chest", "real", 2, TUNED)
    yield from basis.row(
        "The number in the file's name", {"Stands": _listed(stella.COUNTS.values())}
    )
    phones = [stella.phone(name) for name in stella.COUNTS]
    for title, own in (("Counted", phones), ("No gyroscope", [only(p, "acc") for p in phones])):
        counts = np.array([scored(THIRTY, Worn(phone, "chest"))["stand_count"] for phone in own])
        near = share(np.abs(counts - list(stella.COUNTS.values())) <= 1)
        yield from basis.row(title, {"Stands": _listed(counts), "Within one": near})


def variants() -> Iterator[Figure]:
    pockets = list(geotec.executions())
    data = "The chair's two tests, each spliced between the handling of 12 GeoTec phones"
    basis = Basis(data, "real, altered", 1, TUNED)
    tests = {activity: bench.stands(activity) for activity in (FIVE, THIRTY)}
    for site in bench.SENSORS:
        errors, varies_s = [], []
        for activity, test in tests.items():
            spliced = (handled(test.sensors[site], *pocket) for pocket in pockets[::3])
            found = [scored(activity, Worn(recording, site)) for recording in spliced]
            errors += [each["stand_count"] - len(test.seat_s) for each in found]
            varies_s += [np.ptp([each["total_duration_s"] for each in found])]
        cells = {
            "Counts right": share(np.equal(errors, 0)),
            "Refused": f"{np.isnan(errors).sum()}",
            "The total varies by": f"{np.nanmax(varies_s):.2f} s",
        }
        yield from basis.row(SITES[site], cells)
    yield from other_tests(pockets)


def other_tests(pockets: list[geotec.Execution]) -> Iterator[Figure]:
    labs = c3d.walks_with_events()
    backs = [
        *(walk.back() for walk in voisard.walks()),
        *(test for attempt in dispel.attempts() for test in (attempt.stand, attempt.walk)),
        *(trial for trial, _ in mobilised.trials(mobilised.DAILY)),
    ]
    tugs = [load() for load in unlabelled_tug.TESTS.values()]
    plates = [*(only(lab, "force") for lab in labs), *map(read, bds.trials().file)]
    groups: dict[str, list[System]] = {
        "Timed Up and Go, from a pocket": [Worn(test.phone, geotec.SITE) for test in pockets],
        "Timed Up and Go, from the lower back": [Worn(back, "lower_back") for back in tugs],
        "Walking, standing and daily life, from the waist": [Worn(b, "lower_back") for b in backs],
        "Walking and standing, from markers or plates": [Lab(lab) for lab in labs + plates],
    }
    people = 12 + 2 + 10 + 7 + 2 + 5 + 4  # GeoTec, two TUGs, Voisard, DISPEL, Mobilise-D, C3D, BDS
    basis = Basis("Recordings of other tests, from seven sets", "real", people, TUNED)
    for title, group in groups.items():
        taken = share(scored(FIVE, system) or scored(THIRTY, system) for system in group)
        yield from basis.row(title, {"Taken for chair stands": taken})


def simulated() -> Iterator[Figure]:
    errors = defaultdict(list)
    plans = list(product((THIRTY, FIVE), MANNERS))
    for seed, (activity, manner) in enumerate(plans, start=100):
        test = simulate_test(activity, [*SITES], seed=seed, around_s=12, manner=manner)
        systems: dict[str, System] = {SITES[s]: Worn(worn, s) for s, worn in test.sensors.items()}
        systems["Lower back, no gyroscope"] = Worn(
            only(test.sensors["lower_back"], "acc"), "lower_back"
        )
        systems["Markers"] = Lab(replace(test.reference, events=()))
        systems["Plates"] = Lab(only(test.reference, "force"))
        for title, system in systems.items():
            found = scored(activity, system, test.truth.all("go")[0].start_s)
            errors[title].append(
                [found[n] - test.truth.features[n] for n in ("stand_count", *TIMES)]
            )
    data = (
        "First rises of 0.85 to 4.5 s, with rocking and failed rises, and the signal's time given"
    )
    basis = Basis(data, "simulated", len(plans), TUNED)
    for title, rows in errors.items():
        counts, *times_s = np.array(rows).T
        timed = zip(TIMES.values(), times_s, strict=True)
        cells = {name: f"{mae(own):.2f} s" for name, own in timed if np.isfinite(own).any()}
        yield from basis.row(title, {"Counts right": share(counts == 0)} | cells)


def scored(activity: Activity, system: System, go_s: float | None = None) -> dict[str, float]:
    """The values by name. An absent one reads as NaN, and a refused test has none."""
    analysis = analyze(activity, system, Participant(), Staging(go_s=go_s))
    return defaultdict(lambda: np.nan, {n: each.value for n, each in analysis.features.items()})


def handled(sensor: Recording, phone: Recording, marks_s: Array) -> Recording:
    """A test between the start and the end of a pocket's recording, turned to join up with it."""
    test, pocket = motion_of(sensor), motion_of(phone)
    assert test.gyr is not None
    assert pocket.gyr is not None
    usable = np.isfinite(pocket.acc + pocket.gyr).all(axis=1)
    parts = []
    for rows, own, joint in (
        (usable & (pocket.time_s < marks_s[0] - 0.3), slice(-20, None), slice(20)),
        (usable & (pocket.time_s > marks_s[-1] + 0.3), slice(20), slice(-20, None)),
    ):
        gravities = test.acc[joint].mean(axis=0), pocket.acc[rows][own].mean(axis=0)
        turn = Rotation.align_vectors(*gravities)[0]
        parts.append(np.hstack([turn.apply(pocket.acc[rows]), turn.apply(pocket.gyr[rows])]))
    whole = np.vstack([parts[0], np.hstack([test.acc, test.gyr]), parts[1]])
    return imu(np.arange(len(whole)) / RATE_HZ, whole[:, :3], whole[:, 3:])


def _listed(counts: Iterable[float]) -> str:
    return ", ".join(f"{count:.0f}" for count in counts)
