"""A walkway's events or a stopwatch's values as the reference."""

import numpy as np
import pandas as pd
import pytest

import syncsuite
from datasets import mobilised

STUDY = """\
participants = "people.csv"
visits = "{{participant}}"
[reference]
files = "{reference}"
[devices.back]
files = "{device}"
site = "{site}"
"""


@pytest.fixture(scope="module")
def walks():
    healthy = mobilised.trials(mobilised.STRAIGHT)
    parts = [trial for trial, person in healthy if person.name == "HA-001"]
    return {f"walk{n}": part for n, part in enumerate(parts, 1)}


@pytest.fixture
def lab(walks, tmp_path):
    """One phone file for each walk, each counting from zero."""
    (tmp_path / "A").mkdir()
    (tmp_path / "people.csv").write_text("participant,sensor_height_m\nA,0.964\n")
    for name, walk in walks.items():
        for kind, unit in (("acc", "m/s^2"), ("gyr", "rad/s")):
            signal = walk.first(kind)
            columns = {
                f"{kind}_{a} [{unit}]": v for a, v in zip("xyz", signal.values.T, strict=True)
            }
            table = pd.DataFrame({"time [s]": signal.time_s - walk.span_s[0]} | columns)
            table.to_csv(tmp_path / f"A/{name}_{kind}.csv", index=False)
    for path in (tmp_path / "A").glob("*_gyr.csv"):
        both = pd.read_csv(path.with_name(path.name.replace("_gyr", "_acc"))).merge(
            pd.read_csv(path)
        )
        both.to_csv(path.with_name(path.name.replace("_gyr", "_back")), index=False)
    return tmp_path


def run(lab, reference, device="*_back.csv", site="lower_back"):
    (lab / "study.toml").write_text(STUDY.format(reference=reference, device=device, site=site))
    return syncsuite.run(lab / "study.toml")


def values(results, feature):
    rows = results.features[results.features.feature == feature]
    return rows.pivot(index="trial", columns="system", values="value")


def test_a_walkways_strides(lab, walks):
    rows = [
        (name, s.start_s - walk.span_s[0], s.end_s - walk.span_s[0], 100 * s.length_m, s.side[0])
        for name, walk in walks.items()
        for s in walk.strides
    ]
    header = ["Trial", "Start", "End", "Length (cm)", "Foot"]
    pd.DataFrame(rows, columns=header).to_csv(lab / "A/walkway.csv", index=False)
    results = run(lab, "walkway.csv")
    assert results.trials[["status", "method"]].to_numpy().tolist() == [["ok", "same clock"]] * 2
    speeds = values(results, "speed_mps")
    assert speeds.back.tolist() == pytest.approx(speeds.reference.tolist(), abs=0.1)
    assert any("nothing checks it" in warning for warning in results.warnings)


def test_a_walkways_footfalls(lab, walks):
    walk = walks["walk2"]
    lengths_cm = {stride.end_s: 100 * stride.length_m for stride in walk.strides}
    rows = [
        (e.start_s - walk.span_s[0], int(e.side == "right"), lengths_cm.get(e.start_s, 0))
        for e in walk.events
        if e.kind == "initial_contact"
    ]
    header = ["First Contact Time", "Left/Right Foot", "Stride Length"]
    pd.DataFrame(rows, columns=header).to_csv(lab / "A/walk2.txt", index=False, sep="\t")
    results = run(lab, "walk2.txt")
    for feature, own in (("stride_length_m", "length_m"), ("stride_time_s", "duration_s")):
        stated = np.mean([getattr(stride, own) for stride in walk.strides])
        assert values(results, feature).reference.tolist() == pytest.approx([stated], rel=0.05)
    assert results.contacts.iloc[0][["matched", "missed"]].tolist() == [9, 0]


def test_a_videos_events_in_a_file_for_each_trial(lab, walks):
    walk = walks["walk2"]
    contacts = [e for e in walk.events if e.kind == "initial_contact"]
    rows = [(f"{e.side[0].upper()}HS", e.start_s - walk.span_s[0]) for e in contacts]
    pd.DataFrame(rows, columns=["event", "time"]).to_csv(lab / "A/walk2.txt", index=False)
    results = run(lab, "*.txt")
    assert results.contacts.iloc[0][["matched", "missed"]].tolist() == [9, 0]
    assert any("walk1_back.csv" in warning for warning in results.warnings)


def test_a_table_is_not_given_another_trials_file(lab):
    (lab / "A/walk2_back.csv").unlink()
    for name in ("walk1", "walk2"):
        (lab / f"A/{name}.txt").write_text("event,time\nLHS,5.0\nRHS,5.7\nLHS,6.3\n")
    trials = run(lab, "*.txt").trials
    assert dict(zip(trials.reference_file, trials.status, strict=True)) == {
        "walk1.txt": "ok",
        "walk2.txt": "excluded",
    }


def test_one_table_of_values_for_the_whole_study(lab):
    (lab / "watch.csv").write_text(
        "participant;trial;test;speed_mps;sped\n"
        "A;walk1;walk_10m;0,97;1\nA;walk3;walk_10m;1,1;1\nB;walk1;walk_10m;2,0;1\n"
    )
    results = run(lab, "../watch.csv")
    assert results.trials[["status", "test"]].to_numpy().tolist()[0] == ["ok", "walk_10m"]
    assert "does not say where it lies" in results.trials["flags"].iloc[1]
    assert values(results, "speed_mps").reference.tolist() == [0.97]
    assert np.isfinite(values(results, "speed_mps").back).all()
    assert any("'sped' is no feature" in warning for warning in results.warnings)


def test_a_gyroscopes_file_is_joined_to_its_accelerometers(lab):
    (lab / "A/walk1.txt").write_text("feature,value\ncadence_spm,100\n")
    results = run(lab, "walk1.txt", device="walk1_???.csv")
    assert results.problems == ()
    assert any("together with walk1_gyr.csv" in warning for warning in results.warnings)


def test_a_sensor_is_not_scored_as_another_site(shared, lab):
    file = (shared / "recordings/mobilised-lab-walks/HA/001/data.mat").as_posix()
    with pytest.raises(syncsuite.InputError, match="no sensor at the site chest"):
        run(lab, file, device=file, site="chest")


def test_a_device_is_not_its_own_reference(lab):
    study = STUDY.format(
        reference='walk1_back.csv"\nsite = "lower_back', device="walk1_back.csv", site="lower_back"
    )
    (lab / "study.toml").write_text(study)
    with pytest.raises(syncsuite.InputError, match="both the reference and the device"):
        syncsuite.run(lab / "study.toml")
