"""One C3D as both the reference and the device, and options that serve several files."""

import re
from dataclasses import replace

import numpy as np
import pytest

import syncsuite
from syncsuite.dsp.resample import resample
from syncsuite.simulation.files import write_recording
from syncsuite.simulation.single import simulate_test
from syncsuite.study.folders import find_visits
from syncsuite.study.options import idle_options
from syncsuite.study.studyfile import load_study
from tests.drivers.samples.channels import triple, write_c3d

STUDY = """\
participants = "people.csv"
visits = "{{participant}}"
test = "walk"
[reference]
files = "*.c3d"
[devices.back]
site = "lower_back"
{device}
"""


@pytest.fixture(scope="module")
def walk():
    return simulate_test("walk_10m", around_s=3)


@pytest.fixture
def lab(walk, tmp_path):
    """The C3D has the back's sensor among its analog channels, beside another."""
    (tmp_path / "A").mkdir()
    (tmp_path / "people.csv").write_text(f"participant,height_m\nA,{walk.participant.height_m}\n")
    markers = walk.reference.all("marker")
    acc, gyr = (resample(s, markers[0].time_s) for s in walk.sensors["lower_back"].signals)
    analogs = [*triple("Head ACC.{}", "g", np.ones_like(acc) * [0, 0, 1])]
    analogs += triple("Lumbar ACC.{}", "g", acc / 9.80665) + triple("Lumbar GYRO.{}", "rad/s", gyr)
    positions = {marker.name: marker.values for marker in markers}
    write_c3d(tmp_path / "A/walk.c3d", analogs, positions, round(markers[0].rate_hz))
    return tmp_path


def run(lab, device):
    (lab / "study.toml").write_text(STUDY.format(device=device))
    return syncsuite.run(lab / "study.toml")


def stride_times_s(results):
    rows = results.features[results.features.feature == "stride_time_s"]
    return dict(zip(rows.system, rows.value, strict=True))


def test_one_file_is_both_reference_and_device(lab, walk):
    results = run(lab, 'files = "*.c3d"')
    assert results.trials[["status", "method"]].to_numpy().tolist() == [["ok", "same clock"]]
    true_s = pytest.approx(walk.truth.features["stride_time_s"], abs=0.02)
    assert stride_times_s(results) == {"reference": true_s, "back": true_s}


def test_a_reference_that_merely_has_such_channels_is_a_labs(lab, walk):
    write_recording(lab / "A/phone.csv", walk.sensors["lower_back"])
    results = run(lab, 'files = "*"')
    assert results.trials.method.tolist() == ["acceleration"]
    assert set(stride_times_s(results)) == {"reference", "back"}


def test_an_option_that_acts_on_no_file_is_a_problem_of_the_study(lab):
    [problem] = run(lab, 'files = "*.c3d"\nunits = { cop = "mm" }').problems
    assert re.search(r"\[devices.back\]: --unit cop=mm .* has no effect", problem)


def test_an_option_need_act_on_only_one_visits_file(lab, walk):
    write_recording(lab / "B/walk.c3d", walk.reference)
    (lab / "study.toml").write_text(STUDY.format(device='files = "*.c3d"'))
    study = load_study(lab / "study.toml")
    reference = study.settings.reference.model_copy(update={"units": {"force": "N"}})
    study = replace(study, settings=study.settings.model_copy(update={"reference": reference}))
    without_plates, with_plates = find_visits(study, lab / "results")
    assert not list(idle_options(study, [without_plates, with_plates]))
    assert "force=N" in next(idle_options(study, [without_plates]))
