"""Accelerations and angles of the wrong size."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from datasets import gaitmap, hapt, motionsense, sisfall
from datasets.signals import imu
from syncsuite.checks.scale import check_scale
from syncsuite.dsp.calibration import gyroscope_gain, shown_gravity
from syncsuite.model import GRAVITY_MPS2, Device, Recording, Suspect
from syncsuite.model.finding import mended
from syncsuite.simulation import VisitPlan, simulate_visit
from syncsuite.simulation.mistakes.scale import MISTAKES

RATE_HZ = 100.0
TIME_S = np.arange(0, 30, 1 / RATE_HZ)


def tilting(tilt_deg=60.0):
    """At rest but for a tilt and back, while it also turns about the vertical."""
    share = (np.tanh(3 * (TIME_S - 10)) - np.tanh(3 * (TIME_S - 20))) / 2
    attitude = Rotation.from_euler("xz", np.outer(share, [tilt_deg, 90.0]), degrees=True)
    gyr = (attitude[:-1].inv() * attitude[1:]).as_rotvec() * RATE_HZ
    return attitude.inv().apply([0.0, 0.0, GRAVITY_MPS2]), np.r_[gyr, gyr[-1:]]


def scaled(recording, kind, times):
    return mended(recording, [Suspect(kind, factor=times)])


def checked(*recordings, site="lower_back"):
    return check_scale(Device("back", recordings, site))


@pytest.mark.parametrize("gain", [1 / 57.3, 0.5, 1.0, 1.1, 57.3])
def test_the_gain_is_found_despite_a_bias_and_in_any_unit(gain):
    acc, gyr = tilting()
    found = gyroscope_gain(acc / GRAVITY_MPS2, gain * (gyr + 0.05), RATE_HZ)
    assert found.best == pytest.approx(gain, rel=0.03)
    assert found.low < gain < found.high < 1.5 * gain


def test_a_turn_about_the_vertical_gives_no_gain():
    assert gyroscope_gain(*tilting(0.0), RATE_HZ) is None


def test_rocking_on_a_lever_gives_no_gain():
    """The sensor's own acceleration hides a third of the tilt."""
    angle = np.radians(18) * np.sin(2 * np.pi * 0.7 * TIME_S)
    acc = Rotation.from_euler("x", -2 / 3 * angle[:, None]).apply([0.0, 0.0, GRAVITY_MPS2])
    assert gyroscope_gain(acc, np.outer(np.gradient(angle, TIME_S), [1, 0, 0]), RATE_HZ) is None


def test_an_offset_on_the_desk_is_no_wrong_scale():
    desk, worn = np.tile([0, 0, GRAVITY_MPS2], (60_000, 1)), np.tile([0, GRAVITY_MPS2, 0], (900, 1))
    acc = np.r_[desk, worn] + [0.0, 0.0, 0.7]
    assert shown_gravity(acc, RATE_HZ).best == pytest.approx(GRAVITY_MPS2, rel=0.04)


@pytest.mark.parametrize(("kind", "times"), [("acc", 1.06), ("acc", 0.5), ("gyr", 2.0)])
def test_a_moderate_error_is_in_question_with_its_factor(kind, times):
    [finding] = checked(scaled(imu(TIME_S, *tilting()), kind, times))
    assert (finding.kind, finding.system, finding.file) == ("sensor_scale", "back", None)
    [suspect] = finding.in_question
    assert (suspect.name, suspect.factor) == (kind, pytest.approx(1 / times, rel=0.03))
    assert not finding.meaningless


@pytest.mark.parametrize(
    ("kind", "times", "unit"),
    [("acc", 1 / 9.81, "g"), ("gyr", 57.3, "deg/s"), ("gyr", 1 / 57.3, "rad/s")],
)
def test_a_wrong_unit_is_meaningless_and_named(kind, times, unit):
    [finding] = checked(scaled(imu(TIME_S, *tilting()), kind, times))
    assert [suspect.name for suspect in finding.meaningless] == [kind]
    assert f'units = {{ {kind} = "{unit}" }}' in finding.message


def test_one_file_in_another_unit_is_named_and_costs_no_other():
    files = [imu(TIME_S, *tilting(), name=f"walk{number}.csv") for number in range(3)]
    [finding] = checked(files[0], scaled(files[1], "acc", 1 / 9.81), files[2])
    assert "only in walk1.csv;" in finding.message
    assert not finding.meaningless


def test_odd_data_says_nothing():
    acc, gyr = tilting()
    late_s = TIME_S + 1e9 * (TIME_S > 10)
    holed = np.where((TIME_S[:, None] > 9.5) & (TIME_S[:, None] < 10.5), np.nan, gyr)
    odd = [
        Recording("", ""),
        imu(TIME_S[:0], acc[:0]),
        imu(TIME_S[:1], acc[:1], gyr[:1]),
        imu(TIME_S[:2], acc[:2], gyr[:2]),
        imu(TIME_S, acc * np.nan, gyr),
        imu(TIME_S, acc * 0, gyr * 0),
        imu(TIME_S, acc, holed),
        imu(TIME_S * 0, acc, gyr),
        imu(TIME_S * 1000, acc, gyr),
        imu(late_s, acc, gyr),
        imu(TIME_S % 10, acc, gyr),
        imu(np.ceil(TIME_S * 5) / 5, acc, gyr),
    ]
    assert [checked(recording) for recording in odd] == [[]] * len(odd)
    assert checked() == checked(*(replace(r, file=str(n)) for n, r in enumerate(odd))) == []


@pytest.fixture(scope="module")
def visit():
    devices = ("lower_back", "front_pocket_left", "foot_left")
    return simulate_visit(VisitPlan(tests=("five_times_sts", "tug"), devices=devices), seed=1)


@pytest.mark.parametrize("name", MISTAKES)
def test_each_planted_mistake_is_found_in_its_device_alone(visit, name):
    rng = np.random.default_rng(0)
    for size in MISTAKES[name].sizes:
        planted = MISTAKES[name].plant(visit, size, rng)
        devices = (Device(n, (planted.visit.devices[n],), s) for n, s in visit.sites.items())
        assert [f.system for device in devices for f in check_scale(device)] == [planted.system]


def test_real_limbs_that_never_rest_have_no_finding_but_for_a_wrong_unit():
    phones = [motionsense.phone(activity, 1) for activity in motionsense.ACTIVITIES]
    for recording in [*phones, *(foot.recording for foot in gaitmap.feet())]:
        assert checked(recording) == []
        for kind, times in (("acc", 9.81), ("acc", 0.5), ("gyr", 57.3), ("gyr", 1 / 57.3)):
            [finding] = checked(scaled(recording, kind, times))
            assert [s.name for s in finding.meaningless + finding.in_question] == [kind]


def test_a_real_phone_shows_a_wrong_range():
    phone, _ = next(hapt.sessions())
    assert checked(phone) == []
    [finding] = checked(scaled(phone, "gyr", 0.5))
    assert finding.in_question[0].factor == pytest.approx(2, rel=0.1)


def test_only_the_real_accelerometer_with_an_offset_has_findings():
    assert not any(map(checked, sisfall.sittings(offset=False)))
    assert any(map(checked, sisfall.sittings(offset=True)))
