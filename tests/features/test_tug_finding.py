"""Finding a Timed Up and Go and its phases, and refusing what is none."""

from dataclasses import replace

import numpy as np
import pytest

from datasets import bench, geotec, unlabelled_tug
from datasets.scorecard.figures import rms
from datasets.scorecard.tug import true_marks_s
from datasets.signals import slowed
from syncsuite.cli.output import plain
from syncsuite.features import Worn
from syncsuite.features.results import Turn, UnsupportedError
from syncsuite.features.signals.motion import motion_of
from syncsuite.features.staging import Staging
from syncsuite.features.transitions.thigh import thigh_transitions
from syncsuite.features.tug.measures import measure_tug
from syncsuite.features.tug.method import performance_of
from syncsuite.features.tug.reference import reference_tug
from syncsuite.features.tug.turns import turns_of, whole_angle_deg
from syncsuite.features.turns.heading import Heading
from syncsuite.model import Event, Participant, Recording
from syncsuite.simulation.manner import Manner
from syncsuite.simulation.single import simulate_test

BACK, POCKET = "lower_back", "front_pocket_left"


def scored(site, recording, near=None, go_s=None):
    return performance_of(Worn(recording, site), Staging(go_s=go_s, seen_s=near))


def marks_of(test):
    """In the order of `geotec.MARKS`."""
    turns = (time_s for turning in test.turnings for time_s in turning)
    return np.array([test.span_s[0], test.rise.end_s, *turns, *test.sitting.span_s])


@pytest.fixture(scope="module")
def hesitant():
    """With a failed rise and opposite turns, between sitting down first and getting up after."""
    manner = Manner(failed_rises=1, hesitation_s=1.0, turns=("left", "right"))
    sites = (BACK, "head", POCKET, "back_pocket_left")
    return simulate_test("tug", sites, around_s=8.0, rate_hz=50.0, pace_mps=0.7, manner=manner)


@pytest.fixture(scope="module")
def found(hesitant):
    """What each sensor, and the markers, make of it."""
    worn = {site: scored(site, recording) for site, recording in hesitant.sensors.items()}
    return worn | {"markers": reference_tug(replace(hesitant.reference, events=()))}


@pytest.fixture(scope="module")
def kielmat():
    return unlabelled_tug.kielmat()


def changed(recording, change):
    return replace(recording, signals=tuple(change(signal) for signal in recording.signals))


def without(recording, start_s, end_s):
    def cut(signal):
        kept = (signal.time_s < start_s) | (signal.time_s > end_s)
        return replace(signal, time_s=signal.time_s[kept], values=signal.values[kept])

    return changed(recording, cut)


@pytest.mark.parametrize("site", [BACK, "head", POCKET, "back_pocket_left", "markers"])
def test_phases_match_the_simulated_truth(hesitant, found, site):
    test = found[site]
    slack_s = 0.8 if site == POCKET else 0.4  # a thigh does not show the trunk's lean
    assert marks_of(test) == pytest.approx(true_marks_s(hesitant.truth), abs=slack_s)
    assert len(test.attempts) == 1
    assert (test.turn.side, test.sitting_turn.side) == ("left", "right")
    assert whole_angle_deg(test.turn) == pytest.approx(180, abs=10)
    assert test.turn.mean_speed_deg_s < test.turn.peak_speed_deg_s
    assert abs(len(test.contacts) - len(hesitant.truth.all("initial_contact"))) <= 2
    assert (test.body is None) == ("pocket" in site)


def test_a_pocket_counts_steps_but_does_not_compare_them(found):
    analysis = measure_tug(found[POCKET], Staging(3.0), Participant())
    assert {"step_count", "cadence_spm", "course_step_length_m"} <= set(analysis.features)
    assert "pocket" in analysis.absent["walk_step_time_sd_s"]
    assert "initial_contact" not in {event.kind for event in analysis.events}
    assert "trunk's lean" in analysis.notes[0]
    assert "failed rise" in analysis.notes[1]
    assert set(plain(analysis.turns[0])) == set(plain(Turn(0.0, 1.0)))


@pytest.mark.parametrize("site", [BACK, POCKET, "markers"])
def test_a_distance_far_from_what_was_walked_gives_no_speed(found, site):
    test = found[site]
    for distance_m in (0.9, 3.0, 10.0):
        analysis = measure_tug(test, Staging(distance_m), Participant())
        for name in ("course_speed_mps", "course_step_length_m"):
            assert (name in analysis.features) == (distance_m == 3.0)
    assert "and not 10 m" in analysis.notes[-1]


def test_brief_holes_in_the_markers_hide_no_phase(hesitant, found):
    markers = replace(hesitant.reference, events=())
    whole = found["markers"]

    def holed(length_s):
        def hide(signal):
            since_s = signal.time_s[:, None] - [whole.rise.start_s + 0.6, whole.contacts[2].start_s]
            hidden = (np.abs(since_s) < length_s / 2).any(axis=1) & (signal.kind == "marker")
            return replace(signal, values=np.where(hidden, np.nan, signal.values.T).T)

        return changed(markers, hide)

    test = reference_tug(holed(0.2))
    assert marks_of(test) == pytest.approx(marks_of(whole), abs=0.05)
    assert len(test.contacts) == len(whole.contacts)
    assert "hidden" in test.rough_contacts
    with pytest.raises(UnsupportedError):
        reference_tug(holed(1.0))


def test_a_pocket_does_not_take_a_quick_stride_for_a_step():
    site = "back_pocket_right"
    quick = simulate_test("tug", (site,), seed=101, around_s=3.0, pace_mps=1.7, rate_hz=20.0)
    steps = len(quick.truth.all("initial_contact"))
    assert len(scored(site, quick.sensors[site]).contacts) == pytest.approx(steps, abs=2)


def test_a_slow_thigh_is_timed_at_its_own_pace():
    recording, marks = slowed(*next(geotec.executions("s05_02")), 3)
    test = scored(POCKET, recording)
    assert np.diff(test.span_s)[0] == pytest.approx(marks[-1] - marks[0], abs=1.0)


def test_standing_up_to_stow_the_phone_is_no_failed_rise():
    recording, _ = slowed(*next(geotec.executions("s12_02")), 0.75)
    assert scored(POCKET, recording).attempts == ()


def test_a_try_before_the_signal_is_no_part_of_the_test(hesitant):
    (rise,) = hesitant.truth.all("sit_to_stand")
    assert scored(BACK, hesitant.sensors[BACK], go_s=rise.start_s - 0.1).attempts == ()


def test_uncut_pocket_recordings_agree_with_video():
    """The last recording of each person; the scorecard has all three."""
    lasts = geotec.executions("_03")
    errors_s = np.array([marks_of(scored(POCKET, r)) - marks for r, marks in lasts])
    assert len(errors_s) == 12
    assert rms(errors_s[:, -1] - errors_s[:, 0]) < 0.3
    assert max(map(rms, np.diff(errors_s).T)) < 0.356


def test_real_lower_back_recordings_give_the_phases_of_their_plots(kielmat):
    test = scored(BACK, kielmat)
    seen_s = [3.5, 7.3, 9.3, 10.7, 12.0, 13.7]
    assert marks_of(test)[[0, 2, 3, 4, 5, 7]] == pytest.approx(seen_s, abs=0.4)
    assert test.turn.side == test.sitting_turn.side
    test = scored(BACK, unlabelled_tug.silesia())
    assert test.turn.side != test.sitting_turn.side
    assert test.sitting.start_s < test.sitting_turn.end_s


def test_two_tests_are_refused_unless_one_is_pointed_at(kielmat):
    def twice(signal):
        values = np.r_[signal.values, signal.values]
        return replace(signal, time_s=np.arange(len(values)) / 200, values=values)

    both = changed(kielmat, twice)
    with pytest.raises(UnsupportedError, match=r"2 Timed Up and Go tests, from 3\.\d to 13\.\d s"):
        scored(BACK, both)
    assert scored(BACK, both, near=(5.0, 6.0)).span_s == pytest.approx((3.5, 13.7), abs=0.2)


def test_damaged_recordings_are_refused_with_the_reason(kielmat):
    def clip(signal):
        return (
            replace(signal, values=signal.values.clip(-2.2, 2.2))
            if signal.kind == "gyr"
            else signal
        )

    damaged = {
        "gap from 8.0 to 9.0 s": without(kielmat, 8.0, 9.0),
        "No sitting down follows": kielmat.between(0.0, 10.0),
        "No rise comes before": kielmat.between(6.0, 15.0),
        "starts during the rise": kielmat.between(3.9, 15.0),
        "clipped": changed(kielmat, clip),
        "gyroscope": replace(kielmat, signals=kielmat.signals[:1]),
    }
    for reason, recording in damaged.items():
        with pytest.raises(UnsupportedError, match=reason):
            scored(BACK, recording)


def test_a_brief_gap_costs_the_steps_but_not_the_times(kielmat):
    test = scored(BACK, without(kielmat, 6.0, 6.25))
    assert marks_of(test) == pytest.approx(marks_of(scored(BACK, kielmat)), abs=0.1)
    assert not test.contacts
    assert "gap" in test.no_contacts


def test_a_thigh_counts_chair_stands_which_are_no_timed_up_and_go():
    test = bench.stands("five_times_sts")
    systems, seat_s = test.sensors, test.seat_s
    found = thigh_transitions(motion_of(systems[POCKET])).found
    rises = [rise for rise in found if rise.kind == "sit_to_stand"]
    assert len(rises) == 5
    assert all(r.start_s < off_s < r.end_s for r, off_s in zip(rises, seat_s[:, 0], strict=True))
    for site in (BACK, POCKET):
        with pytest.raises(UnsupportedError, match="no half turn"):
            scored(site, systems[site])


def turning(*pulses):
    """A heading with a smooth movement for each (middle in s, angle in degrees)."""
    time_s = np.arange(0, 30, 0.01)
    bells = (angle * np.exp(-(((time_s - at_s) / 0.3) ** 2) / 2) for at_s, angle in pulses)
    return Heading("made up", time_s, sum(bells) / (0.3 * np.sqrt(2 * np.pi)))


def test_a_turn_may_pause_and_the_last_may_fall_short():
    far, near = turns_of(turning((8, 60), (11, 40), (14, 80), (24, -80)), (0, 30))
    assert (far.start_s, far.end_s) == pytest.approx((8 - 0.9, 14 + 0.9), abs=0.2)  # three SD
    assert (whole_angle_deg(far), whole_angle_deg(near)) == pytest.approx((180, 80), abs=3)


@pytest.mark.parametrize(
    ("pulses", "reason"),
    [
        ([(8, 90), (20, 90)], "no half turn"),
        ([(8, 180)], "only one turn"),
        ([(8, 180), (14, 180), (20, 180), (26, 180)], "4 half turns"),
    ],
)
def test_other_turning_is_refused(pulses, reason):
    with pytest.raises(UnsupportedError, match=reason):
        turns_of(turning(*pulses), (0, 30))


def test_a_table_of_video_times_is_taken_as_it_is():
    events = (
        Event("failed_rise", 0.5, 1.5),
        Event("sit_to_stand", 2.0, 3.0),
        Event("turn", 5.0, 6.0, "left"),
        Event("turn", 8.0, 9.5),
        Event("stand_to_sit", 9.0, 11.0),
    )
    test = reference_tug(Recording("video.csv", "table", events=events))
    assert (test.span_s, test.walks) == ((0.5, 11.0), ((3.0, 5.0), (6.0, 8.0)))
    assert (test.turn.side, test.turn.angle_deg, test.body) == ("left", None, None)
    with pytest.raises(UnsupportedError, match="1 sit_to_stand, 1 turn and 1 stand_to_sit"):
        reference_tug(Recording("video.csv", "table", events=events[:2] + events[3:]))
    early = (*events[:4], Event("stand_to_sit", 3.5, 4.5))
    with pytest.raises(UnsupportedError, match="not in the order"):
        reference_tug(Recording("video.csv", "table", events=early))


def test_a_slow_try_that_hangs_above_the_seat_is_a_failed_rise():
    """A back pocket goes up by two thirds of a rise in it."""
    slow = simulate_test(
        "tug", ["back_pocket_left"], manner=Manner(rise_s=4, failed_rises=2), seed=12
    )
    test = scored("back_pocket_left", slow.sensors["back_pocket_left"])
    assert len(test.attempts) == 2
    assert test.span_s[0] == pytest.approx(slow.truth.all("failed_rise")[0].start_s, abs=0.4)
