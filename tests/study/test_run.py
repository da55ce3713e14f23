"""A small simulated study through files, and what happens when some of them are bad."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

import syncsuite
from syncsuite.simulation import plan_study, write_study
from syncsuite.study import pipeline
from tests.study.stopwatch import outputs


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    plans = plan_study(2, seed=2, tests=("2mwt_self", "2mwt_fast"), duration_s=8)
    plans = [replace(p, devices=("lower_back", "waist_front"), pause_s=3) for p in plans]
    return write_study(tmp_path_factory.mktemp("étude one"), plans, seed=2)


@pytest.fixture
def study(original, tmp_path):
    return shutil.copytree(original.parent, tmp_path / "lab [1]") / "study.toml"


def add(study, text):
    study.write_text(study.read_text(encoding="utf-8") + text, encoding="utf-8")


def table(study, name):
    return pd.read_csv(study.parent / "results" / f"{name}.csv")


def test_both_systems_recover_the_true_features(study, cli):
    result = cli("run", study, "--json")
    assert (result.status, result.json["trials"]) == (0, {"ok": 4, "flagged": 0, "excluded": 0})
    truth = pd.read_csv(study.parent / "truth/features.csv")
    both = table(study, "features").merge(truth, on=["participant", "test", "feature"])
    both = both[both.feature != "step_count"]
    assert set(both.system) == {"reference", "lower_back", "waist_front"}
    assert both.value_x.tolist() == pytest.approx(both.value_y.tolist(), rel=0.1)
    assert "simulated" in (study.parent / "results/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_two_jobs_give_the_same_bytes(original, tmp_path):
    one, two = (syncsuite.run(original, out=tmp_path / str(n), jobs=n).folder for n in (1, 2))
    one, two = outputs(one), outputs(two)
    assert len(one) == len(two) == 15
    assert [file for file in one if one[file] != two[file]] == []


def test_one_bad_visit_does_not_stop_the_other(study, cli):
    (study.parent / "data/P01/V1/master.csv").write_bytes(b"\x00\x01 not a recording")
    result = cli("run", study)
    assert result.status == 3
    assert "P01/V1 was skipped: master.csv:" in result.err
    assert table(study, "trials").participant.tolist() == ["P02", "P02"]
    assert "master.csv" in (study.parent / "results/report.html").read_text(encoding="utf-8")


def test_a_bug_in_one_visit_does_not_stop_the_other(study, monkeypatch):
    analyse = pipeline.analyse_visit
    monkeypatch.setattr(
        pipeline, "analyse_visit", lambda *a: analyse(*a) if a[1].participant == "P02" else 1 / 0
    )
    results = syncsuite.run(study)
    assert "ZeroDivisionError" in results.problems[0]
    assert set(results.trials.participant) == {"P02"}


def test_a_bad_file_costs_only_what_was_in_it(study, cli):
    capture = study.parent / "data/P01/V1/vicon/Trial01.c3d"
    capture.write_bytes(capture.read_bytes()[:20_000])
    (study.parent / "data/P02/V1/waist_front.csv").unlink()
    (study.parent / "data/P02/V1/timer.csv").unlink()
    result = cli("run", study)
    assert result.status == 3
    assert all(name in result.err for name in ("Trial01.c3d", "waist_front.csv", "timer.csv"))
    trials = table(study, "trials").dropna(subset="reference_file")
    assert trials.status.tolist() == ["ok", "excluded", "flagged", "flagged"]


def test_earlier_results_survive_a_run_in_which_nothing_can_be_read(study, cli):
    report = study.parent / "results/report.html"
    report.parent.mkdir()
    report.write_text("earlier")
    study.write_text(study.read_text("utf-8").replace("vicon/*", "cameras/*"), "utf-8")
    result = cli("run", study)
    assert result.status == 1
    assert "cameras" in result.err
    assert report.read_text() == "earlier"


def test_the_study_file_overrules_and_a_typo_there_is_reported(study):
    add(study, '[[trials]]\nparticipant = "P02"\nfile = "*/trial01.c3d"\nexclude = "Tripped."\n')
    add(study, '[[trials]]\nfile = "vicon/Trail02.c3d"\nexclude = "Coughed."\n')
    results = syncsuite.run(study)
    [out] = results.trials.query("status == 'excluded'").itertuples()
    assert (out.participant, out.reference_file, out.overruled) == (
        "P02",
        "vicon/Trial01.c3d",
        True,
    )
    assert "Did you mean 'vicon/Trial02.c3d'?" in results.problems[0]


def test_the_reference_may_be_a_second_wearable(study):
    visit = study.parent / "data/P01/V1"
    truth = pd.read_csv(study.parent / "truth/clocks.csv").query("participant == 'P01'")
    start_s = pd.read_csv(study.parent / "truth/trials.csv").start_s[0]
    start_s -= truth.set_index("device").lag_s["waist_front"]
    rows = pd.read_csv(visit / "waist_front.csv")
    rows[rows.iloc[:, 0].between(start_s, start_s + 8)].to_csv(visit / "belt.csv", index=False)
    study.write_text(
        'visits = "data/P01/V1"\n[reference]\nfiles = "belt.csv"\nsite = "waist_front"\n'
        '[devices.back]\nfiles = "lower_back.csv"\nsite = "lower_back"\n'
    )
    results = syncsuite.run(study)
    assert results.trials[["status", "test"]].to_numpy().tolist() == [["ok", "walk"]]
    cadence = results.features.query("feature == 'cadence_spm'").value
    assert cadence.iloc[0] == pytest.approx(cadence.iloc[1], rel=0.02)
