"""A study of the tests from a chair and of standing, against its truth."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

import syncsuite
from syncsuite.simulation import plan_study, write_study

pytestmark = pytest.mark.slow

TESTS = ("tug", "five_times_sts", "sbt_eyes_open", "sbt_eyes_closed")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    (plan,) = plan_study(1, seed=3, tests=TESTS, duration_s=10)
    plan = replace(plan, devices=("lower_back", "head"), pause_s=3)
    return write_study(tmp_path_factory.mktemp("clinic"), [plan], seed=3)


@pytest.fixture(scope="module")
def results(study):
    return syncsuite.run(study)


def values(results, feature):
    rows = results.features[results.features.feature == feature].dropna(subset="value")
    return rows.set_index(["test", "system"]).value


def test_a_test_that_has_no_code_is_not_flagged_for_a_silent_motor(results):
    assert results.trials.status.tolist() == ["ok"] * len(TESTS)


def test_every_system_times_the_tests(study, results):
    truth = pd.read_csv(study.parent / "truth/features.csv")
    true_s = truth[truth.feature == "total_duration_s"].set_index("test").value
    found_s = values(results, "total_duration_s")
    assert len(found_s) == 2 * 3
    assert found_s.sub(true_s, level="test").abs().max() < 0.3


def test_the_head_is_compared_with_its_markers(results):
    assert values(results, "head_oscillation_difference_mm")["tug", "head"] < 5


def test_each_system_has_its_own_ratio_of_eyes_closed_to_open(results):
    velocity, ratios = (
        values(results, "mean_velocity_mm_s"),
        values(results, "romberg_velocity_ratio"),
    )
    expected = velocity["sbt_eyes_closed"] / velocity["sbt_eyes_open"]
    assert ratios["sbt_eyes_closed"].to_dict() == pytest.approx(expected.to_dict())
    assert set(expected.index) == {"reference", "lower_back", "force_plate"}


def test_the_centre_of_pressure_is_only_related_to_the_markers(results):
    rows = results.agreement.set_index(["test", "feature", "device"])
    caveats = rows.caveat["sbt_eyes_open"]["mean_velocity_mm_s"]
    assert "only related" in caveats["force_plate"]
    assert pd.isna(caveats["lower_back"])


def test_the_reference_names_tests_that_nothing_else_does(study, tmp_path):
    copy = shutil.copytree(study.parent, tmp_path / "lab") / study.name
    lines = [line for line in copy.read_text("utf-8").splitlines() if not line.startswith("log")]
    text = "\n".join(["motor = false", *lines]).replace(
        "[reference]", '[reference]\nsway = "force_plate"'
    )
    copy.write_text(text, "utf-8")
    results = syncsuite.run(copy)
    assert sorted(results.trials.test) == ["five_times_sts", "sway", "sway", "tug"]
    stands = results.features[results.features.feature == "mean_velocity_mm_s"].dropna(
        subset="value"
    )
    assert set(stands.system) == {"reference", "lower_back", "markers"}
    assert set(stands[stands.system == "reference"].source) == {"centre of pressure"}
