"""The one sequence of sitting and standing: on made-up evidence, and on other people's lives."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from datasets import daphnet, field, geotec, hapt, motionsense, rantalainen, unlabelled_tug
from datasets.scorecard.postures import STRAPPED, transitions
from datasets.scorecard.tug import marks_s
from datasets.signals import held, only, remounted, slowed
from syncsuite.features import Worn, analyze
from syncsuite.features.transitions.sequence import (
    DELAY_COST,
    FRAME,
    FRAME_S,
    Evidence,
    moves_of,
)
from syncsuite.features.transitions.transition import RISE, SIT
from syncsuite.model import Participant
from tests.features.stick_figure import Figure

pytestmark = pytest.mark.slow

TUG, FIVE, THIRTY = "tug", "five_times_sts", "chair_stand_30s"


def made_up(passages, walking=slice(0), upset=(), **more):
    """``passages`` has the odds for pairs of a seated and a standing frame, of 200."""
    odds, standing, upsets = np.full((200, 200), -50.0), np.zeros(200), np.zeros(200, dtype=bool)
    for ends, value in passages.items():
        odds[ends] = value
    standing[walking], upsets[list(upset)] = 1.0, True
    return moves_of(Evidence(standing, lambda low, high: odds[low, high], upsets, **more))


def ends(moves):
    return [(move.upward, move.start // FRAME, move.end // FRAME) for move in moves]


def analysed(activity, recording, site="lower_back"):
    return analyze(activity, Worn(recording, site), Participant())


def test_of_two_rises_with_no_sitting_between_the_clearer_is_taken():
    moves = made_up({(10, 20): 4, (100, 110): 1.5, (160, 150): 3})
    assert ends(moves) == [(True, 10, 20), (False, 150, 160)]
    delay = DELAY_COST * 10 * FRAME_S
    assert [move.margin for move in moves] == pytest.approx([4 - 1.5, 3 - delay])


def test_a_faint_rise_counts_only_if_a_walk_follows():
    passages = {(20, 10): 4, (50, 60): -1}
    assert ends(made_up(passages)) == [(False, 10, 20)]
    assert ends(made_up(passages, slice(60, 120))) == [(False, 10, 20), (True, 50, 60)]


def test_a_clear_rise_is_not_overruled_by_what_came_before():
    assert ends(made_up({(150, 160): 4}, slice(100), unseen=2.0)) == [(True, 150, 160)]


def test_anything_may_follow_an_upset_and_no_move_spans_one():
    passages = {(10, 20): 4, (100, 110): 4, (160, 150): 4}
    assert ends(made_up(passages, upset=(60, 155))) == [(True, 10, 20), (True, 100, 110)]


@pytest.mark.parametrize(("sensor", "kinds"), [*product(STRAPPED, [("acc", "gyr"), ("acc",)])])
def test_real_series_are_counted_at_any_pace_and_each_rise_ends_standing(sensor, kinds):
    for (recording, count), factor in product(rantalainen.series(sensor), (0.7, 1.5)):
        paced = remounted(slowed(recording, np.zeros(1), factor)[0], seed=count)
        worn = Worn(only(paced, *kinds), STRAPPED[sensor])
        assert [move.kind for move in transitions(worn)] == [RISE, SIT] * count
        assert analyze(FIVE, worn, Participant()).valid == (count == 5)


def test_a_thigh_is_sure_of_its_count_and_not_of_its_phases():
    found = analysed(FIVE, list(rantalainen.series("thigh"))[1][0], "thigh_left").features
    assert "lean" in found["sit_to_stand_s"].doubt
    assert not found["stand_count"].doubt
    assert not found["stand_cycle_s"].doubt


@pytest.mark.parametrize("site", ["lower_back", "chest"])
def test_quick_stands_with_a_deep_lean_are_no_walk(site):
    figure = Figure(lean_deg=70).wait(2).stands(5, 0.5, 0, 0.5, 0).wait(2)
    found = analysed(FIVE, figure.worn(site), site).features
    assert found["total_duration_s"].value == pytest.approx(5, abs=0.2)


def test_stands_that_hardly_lift_are_doubted():
    for rise_m, doubted in ((0.18, True), (0.3, False)):
        found = analysed(FIVE, Figure(rise_m, 15).wait(2).stands(5).wait(2).worn()).features
        assert ("faint" in found["stand_count"].doubt) == doubted


def test_a_series_that_begins_without_a_rest_is_doubted():
    found = analysed(FIVE, Figure().wait(2).sit().stands(5).wait(2).worn()).features
    assert "straight on" in found["total_duration_s"].doubt


@pytest.mark.parametrize("offset_mps2", [0.0, 1.0])
def test_a_slow_real_tug_has_the_phases_of_its_plot(offset_mps2):
    recording = field.slow_tug().recording
    acc, gyr = recording.signals
    recording = replace(recording, signals=(replace(acc, values=acc.values + offset_mps2), gyr))
    found = analysed(TUG, recording, "chest")
    assert marks_s(found.events) == pytest.approx(field.SLOW_TUG_MARKS_S, abs=1.5)


@pytest.mark.parametrize("name", ["s01_01", "s02_02", "s08_01"])
def test_a_slow_stride_that_halts_is_no_seat(name):
    recording, marks = slowed(*next(geotec.executions(name)), 3)
    found = analysed(TUG, recording, geotec.SITE).features
    assert found["total_duration_s"].value == pytest.approx(marks[-1] - marks[0], rel=0.06)


def test_a_hand_at_the_pocket_is_no_part_of_the_sitting_down():
    recording, marks = slowed(*next(geotec.executions("s03_03")), 0.75)
    assert marks_s(analysed(TUG, recording, geotec.SITE).events)[-1] == pytest.approx(
        marks[-1], abs=0.5
    )


def test_a_tug_may_pause_but_not_stand_about():
    back = unlabelled_tug.kielmat()
    assert analysed(TUG, held(back, 9.6, 5, go_on=True)).valid
    assert "takes no step" in analysed(TUG, held(back, 9.6, 20, go_on=True)).problems[0]


def test_turning_on_the_spot_is_no_tug():
    figure = Figure().wait(2).rise().wait(4).add("turn", 2, turn_deg=180).wait(4)
    figure.add("turn", 2, turn_deg=180).sit().wait(2)
    assert "takes no step" in analysed(TUG, figure.worn()).problems[0]


def test_standing_lying_and_sitting_about_are_no_test():
    recording, labels = next(pair for pair in hapt.sessions() if "user04" in pair[0].file)
    before = recording.between(0, next(e.start_s for e in labels if e.kind == "walking"))
    assert not any(analysed(test, before, "waist_front").valid for test in (TUG, FIVE, THIRTY))


def test_stairs_and_freezing_are_no_test():
    for person, test in product((1, 5), (TUG, FIVE, THIRTY)):
        assert not analysed(test, motionsense.phone("Upstairs", person), geotec.SITE).valid
    assert not any(analysed(THIRTY, recording).valid for recording, _ in daphnet.stretches())
