"""Sway against BDS's published values, on real phones, and against simulated truth."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from syncsuite.drivers import read
from syncsuite.features import analyze_wearable, compare
from syncsuite.features.measures import SWAY
from syncsuite.features.staging import Staging
from syncsuite.features.systems import Lab
from syncsuite.model import GRAVITY_MPS2, Clock, Participant, Recording, Signal
from syncsuite.simulation import VisitPlan, simulate_visit

SHARED = Path(__file__).parents[3] / "shared"
PERSON = Participant("P01", height_m=1.72, mass_kg=70.0)
#: The authors' column for each feature, and the factor to its unit.
PUBLISHED = {
    "mean_velocity_mm_s": ("COPvelo", 10),
    "ellipse_area_mm2": ("COParea", 100),
    "sway_mean_frequency_hz": ("COPmfreq", 1),
}
STANCES = ("sbt_eyes_open", "sbt_eyes_closed", "sbt_parallel", "sbt_tandem", "sbt_single_leg")


def balance_errors(shared, stagings):
    """The relative errors, by trial, staging and feature."""
    folder = shared / "recordings/bds-balance-cop"
    table = pd.read_csv(folder / "BDSinfoCOP.txt", sep="\t", index_col="Trial")
    errors = []
    for path in sorted(folder.glob("BDS0*.txt")):
        lab = Lab(read(path))
        published = [table[column][path.stem] * factor for column, factor in PUBLISHED.values()]
        sways = [lab.sway(staging) for staging in stagings]
        found = [[SWAY[name](sway).value for name in PUBLISHED] for sway in sways]
        errors.append(np.divide(found, published))
    return np.array(errors) - 1


def phone_tests(shared):
    """Each of DISPEL's files by name: the standing, then the walk with U-turns."""
    for path in sorted((shared / "recordings/dispel-phone-balance-uturn").glob("*.json")):
        levels = json.loads(path.read_text(encoding="utf-8"))["mobileEvaluationTest"]["levels"]
        yield path.name, *(_phone_recording(level) for level in levels)


def _phone_recording(level):
    acc, gyr = (
        pd.DataFrame({v["name"]: float(v["value"]) for v in row["values"]} for row in rows)
        for rows in (s["measurements"] for s in sorted(level["sensors"], key=lambda s: s["name"]))
    )
    user, gravity = (acc[[n + x for x in "XYZ"]].values for n in ("userAcceleration", "gravity"))
    signals = (
        Signal("acc", "acc", acc.ts.values / 1000, -GRAVITY_MPS2 * (user + gravity)),
        Signal("gyr", "gyr", gyr.ts.values / 1000, gyr[list("xyz")].values),
    )
    return Recording("belt", "json", signals)


def with_a_step(stand, walk, start_s, length_s=0.8):
    """The stand with this piece of the walk's upward acceleration faded into its middle."""
    acc, walked = stand.signals[0], walk.signals[0].between(start_s, start_s + length_s)
    size = np.linalg.norm(walked.values, axis=1) - GRAVITY_MPS2
    values, middle = acc.values.copy(), len(acc) // 2
    values[middle : middle + len(size)] *= 1 + size[:, None] / GRAVITY_MPS2
    return Recording("belt", "json", (Signal("acc", "acc", acc.time_s, values),))


def simulated(seed, unsteadiness):
    """The truth and the analyses of a phone and the lab in each of the five stances."""
    plan = VisitPlan(PERSON, tests=STANCES, devices=("lower_back",), unsteadiness=unsteadiness)
    visit = simulate_visit(plan, seed=seed)
    labs = {Path(lab.file).name: lab for lab in visit.references}
    for trial in visit.trials:
        phone = visit.devices["lower_back"].on(visit.clocks["lower_back"])
        worn = {"phone": ("lower_back", phone.on(Clock(-trial.start_s, 0.0)))}
        yield trial, compare("sway", labs[Path(trial.reference_file).name], worn, PERSON)


def show_phones():
    print("DISPEL, 8 phones at 20 Hz")
    noticed = []
    for name, stand, walk in phone_tests(SHARED):
        found, walked = (analyze_wearable("sway", "waist_front", r, PERSON) for r in (stand, walk))
        print(f"  {name[:9]}: {len(found.features)} features {found.problems}; walk {walked.valid}")
        for start_s in walk.span_s[0] + np.arange(5, 25, 2) if found.valid else ():
            stepped = with_a_step(stand, walk, start_s)
            noticed.append(not analyze_wearable("sway", "waist_front", stepped, PERSON).valid)
    print(f"  0.8 s of the person's walk put into the stand: {sum(noticed)} of {len(noticed)} seen")


def show_simulated():
    print("Simulated, 5 stances of 3 people with unsteadiness 1, 2 and 3")
    stands = [stand for seed in (1, 2, 3) for stand in simulated(seed, unsteadiness=seed)]
    for system in ("reference", "phone"):
        valid = [(trial, found[system]) for trial, found in stands if found[system].valid]
        problems = {found[system].problems for _, found in stands}
        print(f"  {system}: {len(valid)} of {len(stands)} valid {problems - {()} or ''}")
        for name in ("mean_velocity_mm_s", "sway_rms_mm", "ellipse_area_mm2"):
            errors = np.abs([a.features[name].value / t.features[name] - 1 for t, a in valid])
            print(f"    {name}: mean {errors.mean():.1%}, worst {errors.max():.1%} from the truth")
    for name in ("sway_acc_rms_mm_s2", "sway_v_rms_mm"):
        pairs = [[a.features.get(name) for a in found.values()] for _, found in stands]
        errors = np.abs([phone.value / lab.value - 1 for lab, phone in pairs if lab and phone])
        print(f"  {name}, phone against markers: mean {errors.mean():.1%} in {len(errors)} stands")


def main():
    print("BDS centre of pressure against the authors' values, 16 trials of 4 people")
    worst = np.abs(balance_errors(SHARED, (Staging(), Staging(cop_lowpass_hz=0)))).max(axis=0)
    for name, (default, unfiltered) in zip(PUBLISHED, worst.T, strict=True):
        print(f"  {name}: at worst {default:.2%} by default, {unfiltered:.0e} unfiltered")
    show_phones()
    show_simulated()


if __name__ == "__main__":
    main()
