"""Accuracy of the chair stands: python -m tests.benchmarks.chair"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from syncsuite.drivers import read
from syncsuite.features.chair import NAMES, measure_stands, reference_stands, worn_stands
from syncsuite.features.motion import RATE_HZ, motion_of
from syncsuite.features.results import UnsupportedError
from syncsuite.features.staging import Staging
from syncsuite.model import Participant
from syncsuite.simulation import Manner, simulate_test
from tests.benchmarks import chair_recordings as real
from tests.benchmarks.features import C3D_WITH_EVENTS, mobilised
from tests.benchmarks.sway import phone_tests
from tests.benchmarks.tug import geotec
from tests.conftest import SHARED

THIRTY, FIVE = "chair_stand_30s", "five_times_sts"
SITES = ("lower_back", "chest", "head", "front_pocket_left")
MANNERS = (
    Manner(),
    Manner(rise_s=0.85, last_rise=0.7),
    Manner(rise_s=1.5, rockings=2, last_rise=0.3),
    Manner(rise_s=2.0, failed_rises=1),
    Manner(rise_s=3.0, fatigue=0.5),
    Manner(rise_s=4.5, failed_rises=1, rockings=1),
)


def scored(activity, site, recording, go_s=None):
    """The values by name, and none for a refused test. A site of None is the reference."""
    try:
        if site in SITES:
            stands = worn_stands(site, motion_of(recording), recording)
        else:
            stands = reference_stands(recording)
        analysis = measure_stands(activity, stands, Staging(go_s=go_s), Participant())
    except UnsupportedError:
        return {}
    return {name: feature.value for name, feature in analysis.features.items()}


def only(recording, kind):
    return replace(recording, signals=recording.all(kind))


def counts(activity, site, recording):
    """With the gyroscope, and without."""
    both = recording, only(recording, "acc")
    return [scored(activity, site, each).get("stand_count") for each in both]


def show_real():
    for activity in NAMES:
        for site, recording in real.bench(SHARED, activity)[0].items():
            found = scored(activity, site, recording)
            names = "stand_count", "total_duration_s", "stand_cycle_s"
            alone = counts(activity, site, recording)[1] if site in SITES else ""
            print(activity, site, *(f"{found.get(name, np.nan):.2f}" for name in names), alone)
    for name in real.STELLA:
        print(name, counts(THIRTY, "chest", real.stella(SHARED, name)))


def handled(test, pocket, marks_s):
    """A test between the start and the end of a pocket's recording, turned to join up with it."""
    test, pocket = motion_of(test), motion_of(pocket)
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
    return real.imu(np.arange(len(whole)) / RATE_HZ, whole[:, :3], whole[:, 3:])


def show_handled(pockets):
    for activity in NAMES:
        systems, seat_s = real.bench(SHARED, activity)
        for site in real.BENCH_SENSORS:
            spliced = (handled(systems[site], *pocket) for pocket in pockets[::3])
            found = [scored(activity, site, recording) for recording in spliced]
            right = sum(each.get("stand_count") == len(seat_s) for each in found)
            totals_s = [each.get("total_duration_s", 0) for each in found if each]
            print(
                f"{activity} {site} amid handling: {right} of {len(found)} right,",
                f"{found.count({})} refused, totals within {np.ptp(totals_s):.2f} s",
            )


def show_other_tests(pockets):
    folder = SHARED / "recordings"
    walks = [*folder.glob("voisard-10m-uturn/clean/*_lb.txt")]
    groups = {
        "pocket TUG": [("front_pocket_left", recording) for recording, _ in pockets],
        "lower back TUG": [("lower_back", real.tug(SHARED, n)) for n in ("kielmat", "silesia")],
        "walks": [("lower_back", read(path)) for path in walks],
        "standing and U-turns": [("lower_back", r) for _, *two in phone_tests(SHARED) for r in two],
        "daily activities": [("lower_back", trial) for trial, _ in mobilised(SHARED, "Test11")],
        "lab walks": [(None, read(SHARED / name)) for name in C3D_WITH_EVENTS],
        "lab plates": [(None, only(read(SHARED / name), "force")) for name in C3D_WITH_EVENTS],
        "standing on a plate": [(None, read(p)) for p in folder.glob("bds-balance-cop/BDS0*.txt")],
    }
    for title, group in groups.items():
        wrong = sum(any(scored(activity, *each) for activity in NAMES) for each in group)
        print(f"{title}: {wrong} of {len(group)} scored as chair stands")


def show_simulated():
    errors = defaultdict(list)
    for seed, (activity, manner) in enumerate((a, m) for a in NAMES for m in MANNERS):
        test = simulate_test(activity, SITES, seed=100 + seed, around_s=12, manner=manner)
        lab = replace(test.reference, events=())
        systems = {
            **{site: (site, recording) for site, recording in test.sensors.items()},
            "lower_back, no gyroscope": (SITES[0], only(test.sensors[SITES[0]], "acc")),
            "markers": (None, lab),
            "plates": (None, only(lab, "force")),
        }
        for title, system in systems.items():
            found = scored(activity, *system, test.truth.all("go")[0].start_s)
            names = "stand_count", "total_duration_s", "sit_to_stand_s", "stand_to_sit_s"
            errors[title].append([found.get(n, np.nan) - test.truth.features[n] for n in names])
    for title, rows in errors.items():
        count, *times_s = np.array(rows).T
        means_s = (np.abs(t[np.isfinite(t)]).mean() for t in times_s if np.isfinite(t).any())
        print(
            f"{title}: {np.sum(count == 0)} of {len(count)} exact,",
            f"{np.isnan(count).sum()} refused,",
            f"worst {np.nanmax(np.abs(count)):.0f}; mean absolute error of total, rise, sitting",
            *(f"{mean_s:.2f}" for mean_s in means_s),
        )


def main():
    pockets = list(geotec(SHARED))
    show_real()
    show_handled(pockets)
    show_other_tests(pockets)
    show_simulated()


if __name__ == "__main__":
    main()
