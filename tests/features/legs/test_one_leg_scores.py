"""A sensor on one leg is scored against that leg alone."""

import pytest

from syncsuite.features import Analysis, match_strides, score_contacts
from syncsuite.features.walk.gait import CONTACT
from syncsuite.model import Event, Stride

STEPS = range(20)
LEFT = STEPS[::2]


def walked(steps, sided=True, leg=None):
    """Even steps are the left foot's."""
    sides = {step: ("left", "right")[step % 2] if sided else None for step in steps}
    events = tuple(Event(CONTACT, 0.6 * step, side=side) for step, side in sides.items())
    strides = tuple(Stride(0.6 * step, 0.6 * (step + 2), side) for step, side in sides.items())
    return Analysis(True, events=events, strides=strides, leg=leg)


def counts(device, reference):
    score, strides = score_contacts(device, reference), match_strides(device, reference)
    assert (len(strides.pairs), len(strides.missed)) == (score.matched, score.missed)
    return score.matched, score.missed, score.extra


@pytest.mark.parametrize("own_sides", [True, False])
@pytest.mark.parametrize("true_sides", [True, False])
def test_only_its_own_legs_contacts_can_be_missed(own_sides, true_sides):
    reference = walked(STEPS, true_sides)
    assert counts(walked(LEFT, own_sides, "left"), reference) == (10, 0, 0)
    some = [step for step in LEFT if step not in (6, 8, 18)]
    assert counts(walked(some, own_sides, "left"), reference) == (7, 3, 0)


def test_a_sensor_on_the_trunk_that_finds_one_leg_has_missed_the_other():
    assert counts(walked(LEFT), walked(STEPS)) == (10, 10, 0)


def test_a_sensor_on_the_wrong_leg_finds_nothing():
    assert counts(walked(STEPS[1::2], leg="left"), walked(STEPS)) == (0, 10, 10)


def test_a_table_of_one_legs_contacts_is_not_halved():
    assert counts(walked(LEFT[:6], leg="left"), walked(LEFT, sided=False)) == (6, 4, 0)


def test_a_reference_on_one_leg_makes_no_extras_of_the_other():
    assert counts(walked(STEPS), walked(LEFT, leg="left")) == (10, 0, 0)
