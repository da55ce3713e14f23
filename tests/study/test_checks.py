"""A lab's mistakes in its files, from the finding to the values, the tables and the report."""

import html
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import syncsuite
from syncsuite.simulation import plan_study, plant, simulate_visit, write_study
from syncsuite.simulation.files import write_recording

PLAN = replace(
    plan_study(1, seed=3, tests=("2mwt_self", "sbt_eyes_open"), duration_s=12)[0],
    devices=("lower_back", "front_pocket_left"),
    pause_s=3,
)
KEYS = ["trial", "system", "feature"]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return syncsuite.run(write_study(tmp_path_factory.mktemp("lab"), [PLAN], seed=3), pdf=False)


@pytest.fixture
def lab(clean, tmp_path):
    return shutil.copytree(clean.folder.parent, tmp_path / "lab")


def run(lab, more=""):
    study = lab / "study.toml"
    study.write_text(study.read_text(encoding="utf-8") + more, encoding="utf-8")
    return syncsuite.run(study, pdf=False)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def spoil(lab, mistake, size=None):
    visit = plant(simulate_visit(PLAN, seed=3), mistake, 3, size)
    for recording in (*visit.references, *visit.devices.values()):
        write_recording(lab / "data/P01/V1" / recording.file, recording)


def found(results):
    return [tuple(row) for row in results.checks[["kind", "system"]].fillna("").to_numpy()]


def value(results, system, feature):
    [row] = results.features.query("system == @system and feature == @feature").itertuples()
    return row


def test_a_clean_visit_has_an_empty_table(clean):
    table = pd.read_csv(clean.folder / "checks.csv")
    assert list(table)[:6] == ["participant", "visit", "trial", "system", "kind", "message"]
    assert table.empty
    assert clean.checks.empty


def test_markers_in_metres_are_not_blamed_on_the_device(clean, lab, cli):
    spoil(lab, "markers_too_small", 1000)
    done = cli("run", lab / "study.toml", "--json", "--no-pdf")
    assert {(c["kind"], c["system"]) for c in done.json["checks"]} == {
        ("marker_scale", "reference")
    }
    results, message = run(lab), done.json["checks"][0]["message"]
    assert (done.status, set(results.trials.status)) == (0, {"ok"})
    both = results.features.merge(clean.features, on=[*KEYS, "source"]).dropna(subset="value_x")
    both = both.query("system == 'reference'")
    assert len(both) > 10
    assert both.value_x.tolist() == pytest.approx(both.value_y.tolist(), rel=0.03)
    assert message in set(results.features.query("system == 'reference'").reason.dropna())
    assert value(results, "force_plate", "sway_path_mm").value > 0
    assert results.agreement.query("test == 'sbt_eyes_open'").n.max() == 0
    page = html.unescape(results.report.read_text(encoding="utf-8"))
    assert page.index(message) < page.index("What needs your attention")


def test_the_unit_that_is_advised_gives_the_clean_values(clean, lab):
    spoil(lab, "markers_too_small", 1000)
    edit(lab / "study.toml", "[reference]\n", '[reference]\nunits = { marker = "m" }\n')
    results = run(lab)
    assert results.checks.empty
    for system in ("reference", "force_plate"):
        own, true = (value(each, system, "sway_path_mm") for each in (results, clean))
        assert own.value == pytest.approx(true.value, rel=0.01)


def test_only_the_values_that_rest_on_a_scale_are_doubted(lab):
    samples = pd.read_csv(file := lab / "data/P01/V1/lower_back.csv")
    samples.iloc[:, 1:4] *= 1.1
    samples.to_csv(file, index=False)
    results = run(lab)
    assert found(results) == [("sensor_scale", "lower_back")]
    [message] = results.checks.message
    assert set(results.features[results.features.doubt == message].system) == {"lower_back"}
    assert value(results, "lower_back", "stride_length_m").doubt == message
    assert pd.isna(value(results, "lower_back", "cadence_spm").doubt)


def test_pounds_are_named_and_can_be_accepted_with_a_reason(lab, cli):
    edit(lab / "participants.csv", f",{PLAN.mass_kg},", f",{PLAN.mass_kg * 2.2046:.0f},")
    results = run(lab)
    assert found(results) == [("body_size", "")]
    assert "pounds" in results.checks.message[0]
    reason = "=Carried a <b>load</b>"
    results = run(lab, f'[[checks]]\nparticipant = "p1"\nkind = "body_size"\naccept = "{reason}"\n')
    assert (results.checks.accepted.tolist(), results.problems) == ([reason], ())
    assert html.escape(reason) in results.report.read_text(encoding="utf-8")
    assert f"Accepted: {reason}" in cli("run", lab / "study.toml", "--no-pdf").out


def test_a_height_in_inches_leaves_no_length_until_it_is_accepted(lab):
    sizes = f",{PLAN.height_m},{PLAN.sensor_height_m},"
    edit(lab / "participants.csv", sizes, f",{PLAN.height_m / 2.54:.2f},,")
    results = run(lab)
    length = value(results, "lower_back", "stride_length_m")
    assert pd.isna(length.value)
    assert length.reason == results.checks.message[0]
    assert value(results, "lower_back", "cadence_spm").value > 60
    results = run(lab, '[[checks]]\nkind = "body_size"\naccept = "Measured twice."\n')
    assert value(results, "lower_back", "stride_length_m").value > 0


def test_an_acceptance_that_matches_nothing_is_reported(lab):
    [problem] = run(lab, '[[checks]]\nkind = "plate_zero"\naccept = "A chair"\n').problems
    assert "matches no finding" in problem


def test_exchanged_files_give_no_value_in_any_trial(lab):
    back, pocket = (lab / f"data/P01/V1/{name}.csv" for name in PLAN.devices)
    contents = back.read_bytes(), pocket.read_bytes()
    pocket.write_bytes(contents[0])
    back.write_bytes(contents[1])
    results = run(lab)
    assert sorted(found(results)) == sorted(("wrong_site", name) for name in PLAN.devices)
    assert results.trials.status.tolist() == ["flagged"] * 2
    assert set(results.features.dropna(subset="value").system) <= {"reference", "force_plate"}


@pytest.mark.parametrize("copy", ["P01/V1 - Copy", "P00/V1", "P02/V1"])
def test_a_copied_visit_counts_once(clean, lab, copy):
    shutil.copytree(lab / "data/P01/V1", lab / "data" / copy)
    with (lab / "participants.csv").open("a") as people:
        people.write("" if "Copy" in copy else f"{copy[:3]},140,1.3,,,\n")
    results = run(lab)
    [duplicate] = results.checks.query("kind == 'duplicate'").itertuples()
    assert f"{duplicate.participant}/{duplicate.visit}" == copy
    assert results.agreement.n.tolist() == clean.agreement.n.tolist()
    assert set(results.trials.query("status != 'excluded'").participant) == {"P01"}


def test_a_file_saved_twice_is_read_once(clean, lab):
    visit = lab / "data/P01/V1"
    pd.read_csv(visit / "lower_back.csv").round(4).to_csv(visit / "lower_back (1).csv", index=False)
    edit(lab / "study.toml", '"lower_back.csv"', '"lower_back*.csv"')
    results = run(lab)
    assert found(results) == [("duplicate", "lower_back")]
    assert results.checks.message[0].startswith("lower_back (1).csv has the same samples")
    pd.testing.assert_frame_equal(results.features, clean.features)


def test_of_a_capture_and_its_copy_the_original_counts(lab):
    vicon = lab / "data/P01/V1/vicon"
    shutil.copy(vicon / "Trial01.c3d", vicon / "Trial01 - Copy.c3d")
    results = run(lab)
    copy = results.trials.merge(results.checks, on="trial").squeeze()
    assert (copy.reference_file, copy.status) == ("vicon/Trial01 - Copy.c3d", "excluded")
    assert copy.kind == "duplicate"


def test_of_two_devices_with_one_recording_only_its_own_has_values(clean, lab):
    shutil.copy(lab / "data/P01/V1/front_pocket_left.csv", lab / "data/P01/V1/lower_back.csv")
    results = run(lab)
    assert found(results) == [("duplicate", "lower_back")]
    assert results.features.query("system == 'lower_back'").value.isna().all()
    own, true = (value(each, "front_pocket_left", "cadence_spm") for each in (results, clean))
    assert own.value == pytest.approx(true.value, rel=0.01)


def test_a_long_recording_may_hold_two_visits(lab):
    first, second = lab / "data/P01/V1", lab / "data/P01/V2"
    shutil.copytree(first, second)
    (first / "vicon/Trial01.c3d").unlink()
    (second / "vicon/Trial02.c3d").unlink()
    results = run(lab)
    assert results.checks.empty
    assert results.trials.query("status == 'ok'").visit.tolist() == ["V1", "V2"]


def test_plates_are_zeroed_only_when_the_study_asks(clean, lab):
    spoil(lab, "plate_offset", 60)
    results = run(lab)
    assert set(results.checks.kind) == {"plate_zero"}
    assert pd.isna(value(results, "reference", "double_support_pct").doubt)
    assert value(results, "force_plate", "sway_path_mm").doubt in set(results.checks.message)
    edit(lab / "study.toml", "[reference]\n", "[reference]\nzero_plates = true\n")
    results = run(lab)
    walk = results.trials.query("test == '2mwt_self'").trial.item()
    assert walk not in set(results.checks.trial)
    own, true = (value(each, "reference", "double_support_pct") for each in (results, clean))
    assert own.value == pytest.approx(true.value, abs=0.3)


def test_one_file_alone_is_checked_too(lab, cli):
    spoil(lab, "markers_too_small", 1000)
    trials = pd.read_csv(lab / "truth/trials.csv")
    walk = lab / "data/P01/V1" / trials.query("test == '2mwt_self'").reference_file.item()
    [check] = syncsuite.inspect(walk).checks
    assert check.kind == "marker_scale"
    assert check.message in cli("inspect", walk).err
    analysis = syncsuite.analyze("walk", {"markers": walk})
    assert (analysis.valid, analysis.problems, analysis.checks) == (
        False,
        (check.message,),
        (check,),
    )
    assert syncsuite.analyze("walk", {"markers": walk, "force_plate": walk}).valid
