"""MATLAB and HDF5 files of a lab's own making."""

import h5py
import numpy as np
import pytest

import syncsuite
from syncsuite.drivers import read_parts, worn_at
from syncsuite.drivers.question import Question
from syncsuite.model import GRAVITY_MPS2, InputError
from tests.drivers.samples.channels import matlab
from tests.drivers.samples.references import FRAMES, STILL_G, WOBBLE

ACC_MPS2 = STILL_G * GRAVITY_MPS2


def test_a_real_hdf5_file_needs_no_option(shared):
    path = shared / "recordings/broad-imu-optical/27_disturbed_phone_vibration_B.hdf5"
    acc, gyr, _ = syncsuite.read(path).signals
    with h5py.File(path) as file:
        np.testing.assert_array_equal(acc.values, file["imu_acc"])
        np.testing.assert_array_equal(gyr.values, file["imu_gyr"])
        assert acc.rate_hz == pytest.approx(file.attrs["sampling_rate"])


def test_columns_of_a_real_cell_array(shared):
    path = shared / "recordings/bench-sit-to-stand/S01_30sts_data.mat"
    with pytest.raises(Question, match=r"Synch_shimmer_data\[4\] \(4970 x 6\)"):
        syncsuite.read(path)
    names = [f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz"]
    columns = {name: f"Synch_shimmer_data{{4}}(:,{k})" for k, name in enumerate(names, 1)}
    acc, gyr = syncsuite.read(path, columns=columns, rate_hz=128).signals
    assert np.median(np.linalg.norm(acc.values, axis=1)) == pytest.approx(9.8, abs=0.6)
    assert 1 < np.abs(gyr.values).max() < 10  # from deg/s


@pytest.mark.parametrize(
    "variables",
    [
        {"acc": STILL_G, "fs": 100},
        {"Accelerometer": ACC_MPS2.T, "t": FRAMES / 100},
        {"ax": STILL_G[:, 0], "ay": STILL_G[:, 1], "az": STILL_G[:, 2], "time": FRAMES * 10},
        {"data": {"imu": {"acc": dict(zip("xyz", STILL_G.T, strict=True)), "SampleRate": 100}}},
        {"imu": {"acc_g": STILL_G, "Fs": 100}, "emg": {"raw": WOBBLE, "Fs": 2000}},
    ],
)
def test_usual_names(write, variables):
    (acc,) = syncsuite.read(write(matlab(**variables))).signals
    np.testing.assert_allclose(acc.values, ACC_MPS2)
    np.testing.assert_allclose(acc.time_s, FRAMES / 100)


def test_version_7_3(tmp_path):
    path = tmp_path / "new.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in {"#refs#/a": STILL_G.T, "s/fs": [[100.0]]}.items():
            file.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("s/cells", data=[[file["#refs#/a"].ref]], dtype=h5py.ref_dtype)
        file["s/again"] = file["s"]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    (acc,) = syncsuite.read(path, columns={"acc": "cells[1]"}).signals
    np.testing.assert_allclose(acc.values, ACC_MPS2)
    assert acc.rate_hz == pytest.approx(100)


def test_sensors_in_structs_stay_apart(write):
    sensors = {"LeftFoot": {"acc": STILL_G}, "Lumbar": {"acc": -STILL_G}}
    parts = read_parts(write(matlab(subject=sensors, fs=100)))
    (acc,) = worn_at("lower_back", parts)[0].signals
    np.testing.assert_allclose(acc.values, -ACC_MPS2)


def test_a_plate_and_a_time_column(write):
    load_n = 700 + WOBBLE[:, 0]
    (force,) = syncsuite.read(write(matlab(Fz=load_n, fs=100))).signals
    np.testing.assert_allclose(force.values[:, 2], load_n)
    path = write(matlab(m=np.c_[5 + FRAMES / 100, load_n]))
    (force,) = syncsuite.read(path, columns={"time": "m[1]", "Fz": "m[2]"}).signals
    assert force.span_s == pytest.approx((5, 6.99))


def test_the_refusals_line_reads_the_file(write):
    path = write(matlab(sig=STILL_G, n=3))
    with pytest.raises(Question, match=r"sig \(200 x 3\)(.|\n)*--column acc=sig") as asked:
        syncsuite.read(path)
    with pytest.raises(Question, match="--rate-hz RATE"):
        syncsuite.read(path, columns=asked.value.proposal.columns)
    assert syncsuite.read(path, columns={"acc": "sig"}, rate_hz=100).first("acc")


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"acc": STILL_G, "time": FRAMES}, "no times and no rate"),
        ({"acc": STILL_G, "heart_rate": 70, "fs_emg": 2000}, "no times and no rate"),
        ({"acc": STILL_G, "gyr": WOBBLE, "fs": 100}, "--unit gyr=UNIT"),
        ({"acc": STILL_G, "fs": 100, "rate": 50}, "Either 'fs' or 'rate'"),
        ({"acc": WOBBLE, "fs": 100}, "--unit acc=UNIT"),
        ({"note": "text"}, "no array of samples"),
    ],
)
def test_what_is_not_settled_is_asked(write, variables, message):
    with pytest.raises(InputError, match=message):
        syncsuite.read(write(matlab(**variables)))


def test_the_line_for_one_matrix_finds_its_time_and_its_acceleration(write):
    path = write(matlab(data=np.column_stack([FRAMES / 100, WOBBLE, ACC_MPS2])))
    with pytest.raises(Question) as asked:
        syncsuite.read(path)
    (acc,) = syncsuite.read(path, columns=asked.value.proposal.columns).signals
    np.testing.assert_allclose(acc.values, ACC_MPS2)
    np.testing.assert_allclose(acc.time_s, FRAMES / 100)


def test_one_rate_for_arrays_of_two_lengths_is_doubted(write):
    path = write(matlab(acc=STILL_G, gyr=WOBBLE[::2], fs=100))
    warnings = syncsuite.read(path, units={"gyr": "rad/s"}).warnings
    assert any("lasts 2.0 s and 'gyr' 1.0 s" in warning for warning in warnings)
