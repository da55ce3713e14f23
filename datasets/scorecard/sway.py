"""Sway against BDS's published values, on real phones, and against simulated truth."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from datasets import bds, dispel
from datasets.bds.run import tables
from datasets.scorecard.figures import TUNED, UNFITTED, Basis, Figure, mae, share
from datasets.signals import imu
from syncsuite.features import CATALOGUE, Analysis, Lab, Worn, analyze, compare
from syncsuite.model import GRAVITY_MPS2, Clock, Participant, Recording
from syncsuite.simulation import TrueTrial, VisitPlan, simulate_visit

PERSON = Participant("P01", height_m=1.72, mass_kg=70.0)
STANCES = ("sbt_eyes_open", "sbt_eyes_closed", "sbt_parallel", "sbt_tandem", "sbt_single_leg")
UNSTEADINESS = (1, 2, 3)
STEP_S = 0.8
#: A difference under this is rounding, whose size depends on the computer.
ROUNDING_PCT = 1e-9


def real() -> Iterator[Figure]:
    trials = bds.trials()
    data = f"BDS, {len(trials)} trials on a plate: the worst difference from the authors' values"
    basis = Basis(data, "real", trials.Subject.nunique(), UNFITTED)
    for name, own in plate_errors(trials).groupby("feature", sort=False):
        default, raw = np.abs(own[["default_error_pct", "unfiltered_error_pct"]].to_numpy()).max(0)
        unfiltered = "rounding alone" if raw < ROUNDING_PCT else f"{raw:.1g} %"
        cells = {"By default": f"{default:.2g} %", "With `cop_lowpass_hz` 0": unfiltered}
        yield from basis.row(CATALOGUE[str(name)].label, cells)

    attempts = list(dispel.attempts())
    good = [each for each in attempts if not each.name.startswith(dispel.FAILED)]
    groups = {
        "Good stands": [each.stand for each in good],
        "A failed attempt": [
            each.stand for each in attempts if each.name.startswith(dispel.FAILED)
        ],
        "Walks": [each.walk for each in attempts],
        f"The good stands, with {STEP_S} s of the walk's upward acceleration spliced in": [
            with_a_step(each, after_s) for each in good for after_s in range(5, 25, 2)
        ],
    }
    basis = Basis("DISPEL: phones at 20 Hz, with no reference", "real", len(good), TUNED)
    for title, group in groups.items():
        valid = (analyze("sway", Worn(each, "waist_front"), PERSON).valid for each in group)
        yield from basis.row(title, {"Taken for standing": share(valid)})


def simulated() -> Iterator[Figure]:
    stands = [stand for unsteadiness in UNSTEADINESS for stand in stances(unsteadiness)]
    data = "Five stances, from steady to three times as unsteady: the mean relative error"
    basis = Basis(data, "simulated", len(UNSTEADINESS), TUNED)
    for system, title in (("reference", "Markers"), ("phone", "A phone on the lower back")):
        valid = [(truth, found[system]) for truth, found in stands if found[system].valid]
        cells = {"Valid": f"{len(valid)} of {len(stands)}"}
        for name in ("mean_velocity_mm_s", "sway_rms_mm", "ellipse_area_mm2"):
            errors = [own.features[name].value / truth.features[name] - 1 for truth, own in valid]
            cells[f"{CATALOGUE[name].label}, against the centre of mass"] = (
                f"{100 * mae(errors):.1f} %"
            )
        yield from basis.column(cells, title)
    for name in ("sway_acc_rms_mm_s2", "sway_v_rms_mm"):
        both = [
            [found[s].features.get(name) for s in ("phone", "reference")] for _, found in stands
        ]
        error = mae([phone.value / lab.value - 1 for phone, lab in both if phone and lab])
        cells = {f"{CATALOGUE[name].label}, against markers": f"{100 * error:.1f} %"}
        yield from basis.column(cells, title)


def plate_errors(trials: pd.DataFrame) -> pd.DataFrame:
    return tables(trials)["against_authors.csv"]


def with_a_step(attempt: dispel.Attempt, after_s: float) -> Recording:
    """The stand with a piece of the walk's upward acceleration faded into its middle."""
    start_s = attempt.walk.span_s[0] + after_s
    acc, walked = (
        attempt.stand.signals[0],
        attempt.walk.signals[0].between(start_s, start_s + STEP_S),
    )
    size = np.linalg.norm(walked.values, axis=1) - GRAVITY_MPS2
    values, middle = acc.values.copy(), len(acc) // 2
    values[middle : middle + len(size)] *= 1 + size[:, None] / GRAVITY_MPS2
    return imu(acc.time_s, values)


def stances(unsteadiness: int) -> Iterator[tuple[TrueTrial, dict[str, Analysis]]]:
    """The truth, and the analyses of a phone and the lab, in each stance."""
    plan = VisitPlan(PERSON, tests=STANCES, devices=("lower_back",), unsteadiness=unsteadiness)
    visit = simulate_visit(plan, seed=unsteadiness)
    labs = {Path(lab.file).name: lab for lab in visit.references}
    phone = visit.devices["lower_back"].on(visit.clocks["lower_back"])
    for trial in visit.trials:
        assert trial.reference_file is not None
        assert trial.start_s is not None
        markers = Lab(labs[Path(trial.reference_file).name], sway_from="markers")
        worn = phone.on(Clock(-trial.start_s, 0.0))
        yield trial, compare("sway", markers, {"phone": Worn(worn, "lower_back")}, PERSON)
