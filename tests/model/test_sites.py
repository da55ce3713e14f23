import pytest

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
        ("pocket", "front_pocket_left"),
        ("left back pocket", "back_pocket_left"),
    ],
)
def test_a_name_suggests_its_site(name, site):
    assert site_suggested(name) == site
