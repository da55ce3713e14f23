"""Whole runs on the example study."""

import h5py
import numpy as np
import pandas as pd
import pytest

import syncsuite
from syncsuite.model import Clock
from syncsuite.session import read_session


@pytest.fixture(scope="module")
def example(shared, tmp_path_factory):
    return syncsuite.run(shared / "example-study/study.toml", out=tmp_path_factory.mktemp("out"))


def test_the_example_study_gives_each_file_its_test_and_start(shared, example):
    truth = pd.read_csv(shared / "example-study/truth/trials.csv")
    found = pd.read_csv(example.folder / "trials.csv")
    assert found.reference_file.tolist() == truth.reference_file.tolist()
    assert found.test.tolist() == truth.test.tolist()
    assert (abs(found.start_s - truth.start_s) < np.minimum(found.ci95_s, 0.003)).all()
    assert found.status.tolist() == np.where(truth.fault.isna(), "ok", "flagged").tolist()
    assert example.problems == ()


def test_a_pocket_that_nods_with_each_step_does_not_double_the_cadence(example):
    cadences = example.agreement.query("device == 'pocket' and feature == 'cadence_spm'")
    assert cadences.mae.tolist() == pytest.approx([0, 0], abs=1)


def test_the_example_studys_clocks(shared, example):
    found = pd.read_csv(example.folder / "clocks.csv").set_index("device")
    for true in pd.read_csv(shared / "example-study/truth/clocks.csv").itertuples():
        row, ends_s = found.loc[true.device], true.at_s + np.array([0.0, 560.0])
        expected_s = Clock(true.lag_s, true.at_s, true.drift_ppm).apply(ends_s)
        assert (
            abs(Clock(row.lag_s, row.at_s, row.drift_ppm).apply(ends_s) - expected_s).max() < 1e-3
        )


def test_a_hidden_marker_does_not_cost_the_reference_its_signal_features(example):
    rows = example.agreement.query("device == 'back' and feature == 'acc_norm_sd_mps2'")
    assert rows.n.tolist() == [1, 1]
    assert rows.bias.abs().max() < 0.05


def test_the_session_keeps_the_raw_samples(shared, example):
    path = example.folder / "sessions/P01_V1.h5"
    raw = pd.read_csv(shared / "example-study/data/P01/V1/back.csv").to_numpy()
    session = read_session(path)
    acc = session.devices["back"][0].first("acc")
    assert np.array_equal(np.c_[acc.time_s, acc.values], raw[:, :4])
    assert len(session.trials) == 6
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 1
