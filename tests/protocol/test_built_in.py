"""What every protocol that ships must hold to."""

from pathlib import Path

import pytest

from syncsuite.features.methods import CATALOGUE
from syncsuite.protocol import load_protocol

NAMES = sorted(path.stem for path in (Path(__file__).parents[2] / "protocols").glob("*.toml"))


def test_the_released_protocols_are_there():
    assert {"gaitlab", "mtest3", "smart_button"} <= set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_every_test_has_a_code_and_names_only_catalogue_features(name):
    protocol = load_protocol(name)
    assert protocol.name == name
    for test in protocol.tests.values():
        assert all((test.code, test.label, test.instructions, test.features))
        assert set(test.features) - set(CATALOGUE) == set()


@pytest.mark.parametrize("name", NAMES)
def test_closed_eyes_have_an_open_counterpart_and_a_tug_has_a_distance(name):
    tests = load_protocol(name).tests
    for test in tests.values():
        assert bool(test.eyes_open) == ("eyes closed" in test.label)
        if test.eyes_open:
            assert tests[test.eyes_open].label == test.label.replace("closed", "open")
        assert test.distance_m or test.activity != "tug"
