import numpy as np
import pytest

from syncsuite.drivers.worn import worn_at
from syncsuite.model import Recording, Signal
from syncsuite.model.sites import site_suggested


@pytest.mark.parametrize(
    ("name", "site"),
    [
        ("sensor_foot_l", "foot_left"),
        ("right_foot_lateral", "foot_right"),
        ("LF01", "foot_left"),
        ("imu2rf", "foot_right"),
        ("LB1", "lower_back"),
        ("UpperBack", None),
        ("sensor_shank_l", "shank_left"),
        ("trial_thigh_r", "thigh_right"),
        ("LTibia_20210820", "shank_left"),
        ("Right Lower Leg", "shank_right"),
        ("P01_ankle_right", "shank_right"),
        ("left upper leg", "thigh_left"),
        ("sensor_shank_lateral", None),
        ("pocket", "front_pocket_left"),
        ("left back pocket", "back_pocket_left"),
    ],
)
def test_a_name_suggests_its_site(name, site):
    assert site_suggested(name) == site


@pytest.mark.parametrize(
    ("site", "label"),
    [("shank_left", "LTibia"), ("thigh_left", "Left Thigh"), ("front_pocket_left", "Left Thigh")],
)
def test_of_a_files_sensors_the_one_on_that_part_of_the_leg_is_taken(site, label):
    signals = tuple(
        Signal(name, "acc", np.arange(2.0), np.zeros((2, 3)), sensor=name)
        for name in ("Right Thigh", "Left Thigh", "LTibia")
    )
    (worn,) = worn_at(site, [Recording("legs", "table", signals)])
    assert [signal.sensor for signal in worn.signals] == [label]
