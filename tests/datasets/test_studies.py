"""The six commands that run a public set."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

DATASETS = Path(__file__).parents[2] / "datasets"


def dataset(name, folder, out):
    command = [sys.executable, DATASETS / name / "run.py", folder, "--out", out]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_gaitmap_scores_the_feet_against_the_markers(shared, tmp_path):
    assert dataset("gaitmap", shared / "recordings/gaitmap-foot-mocap", tmp_path).returncode == 0
    [trial] = pd.read_csv(tmp_path / "trials.csv").itertuples()
    assert trial.status == "ok"
    assert abs(trial.start_s) < 0.01  # the systems were started together
    values = pd.read_csv(tmp_path / "features.csv").set_index(["system", "feature"]).value
    errors = (values["feet"] - values["reference"]).abs()
    assert errors["stride_length_m"] < 0.03
    assert errors["cadence_spm"] < 1
    assert errors["pitch_contact_deg"] < 5


def test_voisard_scores_each_walk_on_its_own_files_and_excludes_lost_packets(shared, tmp_path):
    folder, out = tmp_path / "GaitData", tmp_path / "out"
    folder.mkdir()
    for pattern in ("clean/10-*", "packet_loss/*"):
        for path in (shared / "recordings/voisard-10m-uturn").glob(pattern):
            shutil.copy(path, folder)
    assert dataset("voisard", folder, out).returncode == 0
    trials = pd.read_csv(out / "trials.csv")
    assert trials.status.tolist() == ["ok", "ok", "excluded"]  # the second has no foot files
    assert "lost 33 packets" in trials["flags"][2]
    cadences = pd.read_csv(out / "features.csv").query("feature == 'cadence_spm'")
    with_feet, without = (
        t.set_index("system").value.dropna() for _, t in cadences.groupby("trial")
    )
    assert set(without.index) == {"reference", "lower_back"}
    for system in ("lower_back", "feet"):
        assert with_feet[system] == pytest.approx(with_feet["reference"], abs=2)


def test_kuopio_aligns_at_zero(shared, tmp_path):
    assert dataset("kuopio", shared / "recordings/kuopio-overground", tmp_path).returncode == 0
    [trial] = pd.read_csv(tmp_path / "trials.csv").itertuples()
    assert trial.status == "ok"
    assert abs(trial.start_s) < 0.025
    values = pd.read_csv(tmp_path / "features.csv").set_index(["feature", "system"]).value
    assert values["speed_mps", "pelvis"] == pytest.approx(values["speed_mps", "reference"], rel=0.1)


def test_mobilised_scores_the_lower_back_against_the_cameras(shared, tmp_path):
    assert dataset("mobilised", shared / "recordings/mobilised-lab-walks", tmp_path).returncode == 0
    rows = pd.read_csv(tmp_path / "agreement.csv").set_index(["test", "feature"])
    speed = rows.loc["straight_walk", "speed_mps"]
    assert speed.n == 4
    assert abs(speed.bias) < 0.05
    strides = pd.read_csv(tmp_path / "strides.csv").query("test == 'straight_walk'")
    assert set(strides.outcome) == {"matched"}
    optical = strides.groupby(["participant", "trial"]).reference_speed_mps.mean()
    assert optical.tolist() == pytest.approx([0.97, 1.04, 0.96, 0.99], abs=0.01)  # as published


def test_the_bds_command_writes_its_tables(shared, tmp_path):
    for name in ("BDSinfoCOP.txt", "BDS00001.txt", "BDS00004.txt"):
        (tmp_path / name).write_bytes((shared / "recordings/bds-balance-cop" / name).read_bytes())
    assert dataset("bds", tmp_path, tmp_path / "out").returncode == 0
    against = pd.read_csv(tmp_path / "out/against_authors.csv")
    assert (against.unfiltered_error_pct.abs() < 1e-7).tolist() == [True] * 6
    opened, closed = against.authors[against.feature == "ellipse_area_mm2"]
    ratios = pd.read_csv(tmp_path / "out/ratios.csv").romberg_ellipse_area_ratio
    assert ratios.tolist() == pytest.approx([closed / opened], rel=0.001)


@pytest.mark.parametrize("name", ["bds", "gaitmap", "geotec", "kuopio", "mobilised", "voisard"])
def test_a_wrong_folder_is_explained(name, tmp_path):
    result = dataset(name, tmp_path, tmp_path / "out")
    assert result.returncode == 1
    assert result.stderr.startswith(f"Error: {tmp_path}")
