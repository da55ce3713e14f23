"""A test ends after three seconds of sitting, and never before. The scorecard looks more often."""

import pytest

from datasets import geotec
from datasets.scorecard.ending import ending_s, simulated
from datasets.signals import held, with_rocking
from datasets.unlabelled_tug import KIELMAT_S, kielmat
from syncsuite.lab.guide.ending import has_sat_down

BACK, POCKET = "lower_back", "front_pocket_left"


def check_ending(activity, site, recording, go_s, seated_s):
    """Every pause lasts 4 s or more, so each is looked at after at least a second of it."""

    def ends(until_s, now_s):
        return has_sat_down(activity, site, recording.between(go_s - 3, until_s), go_s, now_s)

    assert ending_s(activity, site, recording.between(0, seated_s), go_s, look_s=2.9) is None
    assert not ends(seated_s + 2, seated_s + 2)
    assert ends(seated_s + 4, seated_s + 4)
    assert not ends(seated_s + 4, seated_s + 6), "A sensor that fell silent ended the test."


@pytest.mark.parametrize("activity", ["tug", "five_times_sts"])
def test_not_at_a_failed_rise_or_a_halt(activity):
    check_ending(*simulated(activity, BACK, 1))


def test_a_real_lower_back_with_a_try_and_pauses_put_in():
    (go_s, seated_s), whole = KIELMAT_S, kielmat()
    recording = held(held(whole, whole.span_s[1], 5), 9.4, 4, go_on=True)
    recording = held(with_rocking(recording, 3.3, 1), 4.85, 4, go_on=True)
    check_ending("tug", BACK, recording, go_s, seated_s + 9.5)


def test_a_real_pocket_with_a_pause_put_in():
    recording, marks = next(geotec.executions("s05_02"))
    recording = held(held(recording, marks[-1] + 0.5, 5), marks[3], 4, go_on=True)
    check_ending("tug", POCKET, recording, marks[0] - 0.5, marks[-1] + 4)
