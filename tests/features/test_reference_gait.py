from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from datasets import c3d, kuopio
from datasets.scorecard.walking import contact_rates, final_contact_errors_s
from datasets.signals import only, summed_force
from syncsuite.features import match_strides, recognise, score_contacts
from syncsuite.features.signals.markers import with_landmarks
from syncsuite.model import (
    Event,
    InputError,
    Landmark,
    Participant,
    Recording,
    Signal,
    Stride,
    markers_at,
)
from tests.features.analyses import analyze_reference, compare


def walk(recording):
    return analyze_reference("walk", recording, Participant())


def landings(analysis):
    return [event for event in analysis.events if event.kind == "initial_contact"]


def plates(*footfalls):
    """One plate for each list of (start, end) of a stance."""
    time_s = np.arange(0, 12, 0.001)
    signals = []
    for index, stances in enumerate(footfalls):
        force = np.zeros((len(time_s), 3))
        for start_s, end_s in stances:
            force[:, 2] += np.interp(
                time_s, [start_s, start_s + 0.1, end_s - 0.1, end_s], [0, 700, 700, 0]
            )
        signals.append(Signal(f"force{index}", "force", time_s, force, sensor=str(index)))
    return Recording("lab.c3d", "c3d", tuple(signals))


def stances(*starts_s):
    return [(start_s, start_s + 0.62) for start_s in starts_s]


def from_signals(recording, *kinds):
    return walk(only(recording, *kinds))


@pytest.fixture(scope="module")
def treadmill():
    return c3d.treadmill()


def test_split_belts_give_the_rhythm_but_no_lengths():
    analysis = walk(plates(stances(1, 2, 3, 4), stances(1.5, 2.5, 3.5)))
    assert [e.start_s for e in landings(analysis)] == pytest.approx(
        np.arange(1, 4.1, 0.5), abs=0.005
    )
    assert analysis.features["cadence_spm"].value == pytest.approx(120)
    assert analysis.features["double_support_pct"].value == pytest.approx(24, abs=1)
    assert "belt speed" in analysis.absent["stride_length_m"]


def test_no_stride_spans_a_cross_over_step():
    analysis = walk(
        plates(stances(1, 2, 3, 4, 4.5, 5, 6, 7, 8), stances(1.5, 2.5, 3.5, 5.5, 6.5, 7.5))
    )
    assert [s.duration_s for s in analysis.strides] == pytest.approx([1.0] * 8, abs=0.005)
    assert "step_count" in analysis.absent


@pytest.mark.parametrize(
    "footfalls",
    [
        (stances(1), stances(2), stances(3)),  # every other step misses the plates
        ([(1, 1.4)], [(1.3, 1.75)], [(1.62, 2.35)]),  # the first foot rolls over two plates
    ],
)
def test_footfalls_that_are_not_three_steps_are_no_stride(footfalls):
    assert not walk(plates(*footfalls)).valid


def test_two_real_plates_give_their_one_step():
    recording = c3d.biomechzoo("HC030A05")
    analysis = from_signals(recording, "force")
    assert [e.start_s for e in landings(analysis)] == pytest.approx([3.02, 3.54], abs=0.01)
    assert set(analysis.features) == {"step_time_s", "stance_time_s"}
    assert analysis.features["step_time_s"].value == pytest.approx(0.52, abs=0.01)
    assert "no whole stride" in analysis.absent["cadence_spm"]


@pytest.mark.parametrize("second", [(1.1, 1.72), (2.0, 2.62), (1.5, 9.0)])
def test_a_jump_a_missed_step_or_a_stop_on_two_plates_is_no_step(second):
    assert not walk(plates(stances(1), [second])).valid


def test_real_foot_clusters_are_timed_at_like_markers():
    recording = kuopio.lab()
    assert from_signals(recording, "marker").features["step_time_asymmetry_pct"].value < 6


def test_a_contact_missing_from_the_file_leaves_the_count_unknown():
    landings = [(1.0, "left"), (1.5, "right"), (2.0, "left"), (3.0, "left")]
    events = tuple(Event("initial_contact", time_s, side=side) for time_s, side in landings)
    strides = (Stride(1.0, 2.0, "left", 1.2), Stride(2.0, 3.0, "left", 1.4))
    analysis = walk(Recording("walkway", "table", events=events, strides=strides))
    assert analysis.features["speed_mps"].value == pytest.approx(1.3)
    assert "step_count" in analysis.absent


@pytest.mark.parametrize("kind", ["force", "marker"])
def test_real_plates_and_markers_agree_with_the_stored_events(kind):
    recordings = c3d.walks_with_events()
    pairs = [(from_signals(r, kind), walk(r)) for r in recordings]
    scores = [score_contacts(*pair) for pair in pairs]
    assert len(final_contact_errors_s(pairs)) >= 12
    assert np.abs(final_contact_errors_s(pairs)).mean() < 0.02
    _, precision, error_s = contact_rates(pairs)
    assert sum(score.matched for score in scores) >= 20
    assert precision == 1
    assert error_s < 0.02


def test_speed_on_a_real_treadmill_is_that_of_the_belt(treadmill):
    toe = next(marker for marker in treadmill.all("marker") if marker.name == "LMT2")
    landed_s = [e.start_s for e in landings(walk(treadmill)) if e.side == "left"][:-1]
    flat = [toe.between(time_s + 0.2, time_s + 0.4) for time_s in landed_s]
    belt_mps = np.mean([abs(np.polyfit(s.time_s, s.values[:, 1], 1)[0]) for s in flat])
    assert walk(treadmill).features["speed_mps"].value == pytest.approx(belt_mps, abs=0.03)


def test_a_pelvis_on_a_treadmill_gives_no_length(treadmill):
    pelvis = tuple(signal for signal in treadmill.signals if signal.name.endswith("SIS"))
    analysis = walk(replace(treadmill, signals=pelvis))
    assert analysis.valid
    assert "speed_mps" in analysis.absent


@pytest.mark.parametrize("kinds", [("marker",), ("force", "cop", "marker")])
def test_a_lab_with_y_up_gives_the_same(treadmill, kinds):
    turn = Rotation.from_euler("x", -90, degrees=True)
    signals = [s for s in treadmill.signals if s.kind in kinds]
    signals = tuple(replace(s, values=s.values @ turn.as_matrix().T) for s in signals)
    turned = from_signals(replace(treadmill, signals=signals, up=(0.0, 1.0, 0.0)), *kinds)
    speed_mps = from_signals(treadmill, *kinds).features["speed_mps"].value
    assert turned.features["speed_mps"].value == pytest.approx(speed_mps, rel=1e-3)


def test_real_floor_plates_and_foot_clusters_agree():
    recording = kuopio.lab()
    analysis = walk(recording)
    assert [event.side for event in landings(analysis)][1:4] == ["left", "right", "left"]
    assert len(analysis.strides) >= 3
    assert analysis.features["cadence_spm"].source == "force plates and foot markers"
    felt = from_signals(recording, "force", "cop")
    sources = [each.features["stride_length_m"].source for each in (analysis, felt)]
    assert sources == ["foot markers", "centre of pressure"]
    [(by_pressure, by_marker)] = match_strides(felt, analysis).pairs
    assert by_marker.start_s == by_pressure.start_s
    assert by_marker.length_m == pytest.approx(by_pressure.length_m, abs=0.04)
    assert recognise(recording) == "walk"


def test_the_summed_force_of_a_real_treadmill_gives_its_contacts(treadmill):
    recall, precision, error_s = contact_rates([(walk(summed_force(treadmill)), walk(treadmill))])
    assert (recall > 0.85, precision) == (True, 1)
    assert error_s < 0.02


def test_markers_with_other_names_can_be_mapped(treadmill):
    seen = replace(treadmill, signals=treadmill.all("marker"), events=())
    odd = replace(seen, signals=tuple(replace(s, name=f"x{s.name}") for s in seen.signals))
    landmarks = {
        landmark: [f"x{marker.name}" for marker in markers_at(seen, landmark)]
        for landmark in get_args(Landmark)
    }
    assert not walk(odd).valid
    assert analyze_reference("walk", with_landmarks(odd, landmarks), Participant()) == walk(seen)
    assert compare("walk", with_landmarks(odd, landmarks), {}, Participant())["reference"].valid
    with pytest.raises(InputError, match="no marker called 'heel'"):
        analyze_reference("walk", with_landmarks(odd, {"heel_left": ["heel"]}), Participant())


def test_mapped_markers_outrank_common_labels(treadmill):
    seen = replace(treadmill, signals=treadmill.all("marker"), events=())
    swapped = {
        f"{part}_{side}": [marker.name for marker in markers_at(seen, f"{part}_{other}")]
        for part in ("heel", "toe")
        for side, other in (("left", "right"), ("right", "left"))
    }
    mirrored = analyze_reference("walk", with_landmarks(seen, swapped), Participant())
    for one, other in zip(landings(mirrored), landings(walk(seen)), strict=True):
        assert {one.side, other.side} == {"left", "right"}


def test_real_standing_is_no_walk():
    recording = c3d.biomechzoo("HC030A01")
    assert not walk(recording).valid
    assert recognise(recording) == "sway"
