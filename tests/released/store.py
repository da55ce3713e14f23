"""Store a release's files: `python -m tests.released.store`. The README here says how."""

import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import syncsuite
from datasets.fake_ble.bluez import BlueZ, private_bus
from datasets.fake_ble.sensors import G, Movesense
from syncsuite.session import read_session, write_session
from syncsuite.simulation import Manner, simulate_test
from tests.released.surface import controls, run_command, surface

RATE_HZ = 52
MARKERS = ("LASI", "RASI", "LPSI", "RPSI", "LHEE", "RHEE", "LTOE", "RTOE")


def lab(scratch):
    """A short walk, recorded through a simulated BlueZ, and the study file that `init` drafts."""
    manner = Manner(distance_m=6, still_s=1)
    walk = simulate_test("walk_10m", rate_hz=RATE_HZ, around_s=0.5, manner=manner, seed=1)
    acc, gyr = walk.sensors["lower_back"].signals
    motion = np.c_[acc.values / G, np.degrees(gyr.values)]
    sensor = Movesense(motion=lambda numbers: motion[numbers])
    sensor.due = lambda: min(Movesense.due(sensor), len(motion))
    duration_s = len(motion) / RATE_HZ + 1
    with private_bus() as address, BlueZ(address, [sensor]):
        done = syncsuite.record(
            {"lower_back": sensor.address}, "lab/P01/V1", rate_hz=RATE_HZ, duration_s=duration_s
        )
    done.session.unlink()
    markers = [each for each in walk.reference.signals if each.name in MARKERS]
    table = {"time [s]": markers[0].time_s}
    for each in markers:
        for axis, values in zip("xyz", each.values.T, strict=True):
            table[f"{each.name}_{axis} [mm]"] = np.round(1000 * values, 1)
    pd.DataFrame(table)[::2].to_csv("lab/P01/V1/markers.csv", index=False, float_format="%g")
    drafted = syncsuite.init(shutil.copytree("lab/P01", scratch / "draft/P01").parent)
    for path in (drafted.study, drafted.participants):
        shutil.copy(path, "lab")
    start_s = syncsuite.read(done.files["lower_back"]).span_s[0] + 0.5
    Path("lab/P01/V1/timer.txt").write_text(f"test,start\nSix metres,{start_s:.1f}\n")


def values(scratch):
    """Both files of `analyze --values`, and a profile. The CSV is cut to its first rows."""
    test = "analyze", "short_walk", "lower_back=lab/P01/V1/lower_back.001.csv"
    test += "--protocol=lab/protocol.toml", "--height-m=1.72", "--participant=P01"
    run_command(*test, "--values=values.csv")
    rows = Path("values.csv").read_bytes().splitlines(keepends=True)
    Path("values.csv").write_bytes(b"".join(rows[:13]))
    syncsuite.norms(controls(Path(), scratch), "norms.toml", origin="Simulated")
    run_command(*test, "--norms=norms.toml", "--date=2026-05-03", "--values=values.json")


def session(scratch):
    """A run's session, cut to a few signals of half a second, and its export."""
    study = syncsuite.simulate(
        scratch / "one", participants=1, protocol="smart_button", tests="tug"
    )
    whole = read_session(syncsuite.run(study, pdf=False).folder / "sessions/P01_V1.h5")
    (trial,), (reference,) = whole.trials, whole.references

    def cut(recording, signals, start_s):
        kept = [(s, abs(s.time_s - start_s - 0.25) <= 0.3) for s in signals]
        signals = (replace(s, time_s=s.time_s[rows], values=s.values[rows]) for s, rows in kept)
        return replace(recording, signals=tuple(signals))

    devices = {}
    for name, (recording,) in whole.devices.items():
        start_s = -trial.alignments[name].clock.lag_s if name in trial.alignments else trial.start_s
        devices[name] = (cut(recording, recording.signals, start_s),)
    references = (cut(reference, reference.signals[:1], 0.0),)
    write_session(replace(whole, devices=devices, references=references), "session.h5")
    syncsuite.export("session.h5", "export", rate_hz=10)
    # Of the simulated study, only the record of its files and the smallest of them.
    for name in ("truth/checksums.txt", "truth/trials.csv", "data/P01/V1/timer.csv", "study.toml"):
        Path("simulation", name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(study.parent / name, Path("simulation", name))


def figures(scratch):
    """The record of a run's figures, and the smallest of them."""
    folder = syncsuite.run(scratch / "one/study.toml", pdf=False, figures=True).folder
    Path("figures/figures").mkdir(parents=True)
    shutil.copy(folder / ".figures.sha256", "figures")
    shutil.copy(min(folder.glob("figures/*.svg"), key=os.path.getsize), "figures/figures")


def visit():
    """A rehearsal with a repeated test and a skipped one, given up before the last."""
    options = "--rehearse", "--speed=inf", "--long-code", "--tests=tug,walk_10m,five_times_sts"
    command = sys.executable, "-m", "syncsuite", "visit", "visit", "P01", *options
    subprocess.run(command, input="\n\n\nr\n\nk\ns\nq\n", text=True, check=False)


if __name__ == "__main__":
    folder = Path(__file__).resolve().with_name(syncsuite.__version__)
    path = mock.patch.dict(
        os.environ, PYTHONPATH=str(Path(syncsuite.__file__).resolve().parents[1])
    )
    with tempfile.TemporaryDirectory() as temporary, path:
        os.chdir(folder)
        for step in (lab, values, session, figures):
            step(Path(temporary))
        visit()
        lines = sorted(surface(folder, Path(temporary)))
        Path("surface.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
