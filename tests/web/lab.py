"""A small study with something of everything to review, and names that would run as markup."""

import json
import shutil

import pandas as pd

import syncsuite
from syncsuite.simulation import VisitPlan, write_study

MARKUP = "<img src=x onerror=window.hacked=1>"
PERSON = "P&amp;#1 '%41"
TESTS = ("2mwt_self", "2mwt_fast", "sbt_eyes_open")


def write(folder):
    """A flagged walk, a plain one, a stand that has no file, and a visit that is skipped."""
    faults = ("wrong_log", 0), ("missing_c3d", 2)
    plan = VisitPlan(tests=TESTS, duration_s=10, devices=["lower_back"], pause_s=3, faults=faults)
    study = write_study(folder, [plan], seed=1)
    (folder / "data/P01").rename(folder / "data" / PERSON)
    (folder / "data/P02/V1").mkdir(parents=True)
    (folder / "data/P02/V1/master.csv").write_text("nothing")
    (folder / "participants.csv").write_text(f"participant,height_m\n{PERSON},1.72\nP02,1.7\n")
    study.write_text(
        study.read_text().replace("devices.lower_back", f"devices.{json.dumps(MARKUP)}")
    )
    return syncsuite.run(study, pdf=False)


def write_ambiguous(folder, results):
    """The device recorded the first walk twice: 2 s into a.csv, and 3 s into b.csv."""
    visit, first = results.folder.parent / "data" / PERSON / "V1", results.trials.iloc[0]
    shutil.copy(visit / first.reference_file, folder / "walk.c3d")
    samples = pd.read_csv(visit / "lower_back.csv")
    samples.iloc[:, 0] -= first.start_s - results.clocks.query("device == @MARKUP").lag_s.item()
    for name, lead_s in (("a", 2), ("b", 3)):
        part = samples[samples.iloc[:, 0].between(-lead_s, 12)].copy()
        part.iloc[:, 0] += lead_s
        part.to_csv(folder / f"{name}.csv", index=False)
    text = 'reference.files = "*.c3d"\ndevices.back = { files = "?.csv", site = "lower_back" }\n'
    (folder / "study.toml").write_text(f'test = "walk"\n{text}')
    return syncsuite.run(folder / "study.toml", pdf=False)
