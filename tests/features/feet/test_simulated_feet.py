from dataclasses import replace

import numpy as np
import pytest

from syncsuite.features.results import UnsupportedError
from syncsuite.features.walk.feet.marker_pitch import marker_details
from syncsuite.model import Clock
from tests.features.analyses import feet_gait


def changed(recording, change, kinds=("acc", "gyr")):
    signals = (change(s) if s.kind in kinds else s for s in recording.signals)
    return replace(recording, signals=tuple(signals))


def without(recording, start_s, end_s):
    return changed(recording, lambda s: s.take((s.time_s < start_s) | (s.time_s > end_s)))


def lengths_m(gait):
    return [stride.length_m for stride in gait.strides]


def times_s(events):
    return [event.start_s for event in events]


@pytest.mark.parametrize("rate_hz", [50, 100, 500])
@pytest.mark.parametrize(
    ("length_m", "manner"),
    [
        pytest.param(1.3, {}, id="ordinary"),
        pytest.param(1.8, {"stride_s": 0.8, "pitch_deg": 28}, id="fast"),
        pytest.param(0.5, {"stride_s": 2.4, "pitch_deg": 8}, id="slow"),
        pytest.param(0.2, {"stride_s": 1.0, "pitch_deg": 0}, id="shuffling"),
        pytest.param(0.3, {"stride_s": 1.8, "pitch_deg": 1}, id="slow shuffle"),
        pytest.param(0.8, {"turn_deg": 50}, id="turning"),
        pytest.param(1.3, {"belt_mps": 1.3 / 1.1}, id="treadmill"),
        pytest.param(1.3, {"rise_m": 0.15}, id="ramp"),
    ],
)
def test_every_stride_is_found_and_measured(foot, length_m, manner, rate_hz):
    truth = foot([length_m] * 6, rate_hz=rate_hz, **manner)
    gait = feet_gait({"left": truth.sensor})
    assert times_s(gait.contacts) == pytest.approx(truth.contacts_s, abs=0.025)
    assert lengths_m(gait) == pytest.approx([length_m] * 5, abs=0.03)
    pitches_deg = list(gait.details["pitch_contact_deg"].values())
    assert pitches_deg == pytest.approx([manner.get("pitch_deg", 20)] * 5, abs=1.5)
    assert gait.blind == ()


def test_a_stride_has_the_length_of_its_own_swing(foot):
    gait = feet_gait({"left": foot([0.6, 1.0, 1.4, 0.8]).sensor})
    assert lengths_m(gait) == pytest.approx([1.0, 1.4, 0.8], abs=0.02)


def test_two_feet_alternate_on_any_clock(foot):
    clock = Clock(1.7e9, 0.0)
    gait = feet_gait({side: foot(side=side).sensor.on(clock) for side in ("right", "left")})
    assert [contact.side for contact in gait.contacts] == ["left", "right"] * 8
    assert np.diff(times_s(gait.contacts)) == pytest.approx(0.55, abs=0.011)
    assert np.subtract(times_s(gait.contacts), times_s(gait.lifts)) == pytest.approx(0.42, abs=0.05)
    assert list(gait.details["pitch_toe_off_deg"]) == times_s(gait.strides)


@pytest.mark.parametrize("lag_s", [2.2, -3.3, 100.0])
def test_feet_whose_clocks_are_whole_strides_apart_are_refused(foot, lag_s):
    feet = {"left": foot().sensor, "right": foot(side="right").sensor.on(Clock(lag_s, 0.0))}
    with pytest.raises(UnsupportedError, match="one clock"):
        _ = feet_gait(feet)


def test_no_stride_spans_a_gap(foot):
    truth = foot()
    gait = feet_gait({"left": without(truth.sensor, 5.4, 5.9)})
    assert times_s(gait.contacts) == pytest.approx(np.delete(truth.contacts_s, 3), abs=0.01)
    assert lengths_m(gait) == pytest.approx([1.3] * 5, abs=0.02)
    ((start_s, end_s),) = gait.blind
    assert start_s < 5.4 < 5.9 < end_s


def test_a_short_hole_costs_only_that_strides_length(foot):
    gait = feet_gait({"left": without(foot().sensor, 5.505, 5.555)})
    assert [length_m is None for length_m in lengths_m(gait)] == [k == 2 for k in range(7)]


def test_samples_stamped_in_batches_are_not_holes(foot):
    def batched(signal):
        last = np.minimum(np.arange(len(signal)) // 6 * 6 + 5, len(signal) - 1)
        return replace(signal, time_s=signal.time_s[last])

    gait = feet_gait({"left": changed(foot().sensor, batched)})
    assert lengths_m(gait) == pytest.approx([1.3] * 7, abs=0.02)


def test_a_record_cut_in_mid_step_is_not_blind_but_a_foot_that_stops_early_is(foot):
    left, right = foot().sensor, foot(side="right").sensor
    assert feet_gait({"left": left.between(2.2, 8.8)}).blind == ()
    ((start_s, end_s),) = feet_gait({"left": left, "right": right.between(0, 7)}).blind
    assert (start_s, end_s) == pytest.approx((7, left.span_s[1]), abs=0.02)


def test_a_clipped_sensor_gives_no_lengths(foot):
    def clipped(signal):
        return replace(signal, values=np.clip(signal.values, -19.6, 19.6))

    gait = feet_gait({"left": changed(foot().sensor, clipped, ["acc"])})
    assert lengths_m(gait) == [None] * 7
    assert "range" in gait.no_lengths


@pytest.mark.parametrize("factor", [np.pi / 180, 180 / np.pi])
def test_a_gyroscope_in_the_wrong_unit_is_refused(foot, factor):
    wrong = changed(foot().sensor, lambda s: replace(s, values=s.values * factor), ["gyr"])
    with pytest.raises(UnsupportedError, match="gyroscope's unit"):
        _ = feet_gait({"left": wrong})


@pytest.mark.parametrize(
    ("moves_m", "manner"),
    [
        pytest.param([0] * 8, {"pitch_deg": 0}, id="still"),
        pytest.param([0] * 8, {}, id="tapping"),
        pytest.param([0.3, -0.3] * 4, {"pitch_deg": 5}, id="out and back"),
        pytest.param([1.0], {}, id="one step"),
        pytest.param([0.56] * 8, {"rise_m": 0.34}, id="stairs"),
    ],
)
def test_what_is_not_walking_gives_no_strides(foot, moves_m, manner):
    with pytest.raises(UnsupportedError, match="No walking"):
        _ = feet_gait({"left": foot(moves_m, **manner).sensor})


def test_feet_that_do_not_belong_together_are_refused(foot):
    left = foot().sensor
    with pytest.raises(UnsupportedError, match="in the air at once"):
        _ = feet_gait({"left": left, "right": left})
    with pytest.raises(UnsupportedError, match="for the right foot"):
        _ = feet_gait({"left": left, "right": foot([0] * 8, pitch_deg=0).sensor})


def test_a_sensor_that_cannot_follow_a_foot_is_refused(foot):
    sensor = foot().sensor
    with pytest.raises(UnsupportedError, match=r"Right foot: .* without a gyroscope"):
        _ = feet_gait({"right": replace(sensor, signals=sensor.signals[:1])})
    with pytest.raises(UnsupportedError, match="25 Hz is too low"):
        _ = feet_gait({"left": foot(rate_hz=25).sensor})


def test_markers_give_the_pitch_in_the_strides_that_they_saw(foot):
    truth = foot(belt_mps=1.0)
    gait = feet_gait({"left": truth.sensor})
    details = marker_details(truth.markers.between(0, 6.5), gait)
    assert details["pitch_contact_deg"] == pytest.approx(
        dict.fromkeys(times_s(gait.strides)[:3], 20.0), abs=0.3
    )
    worn_deg = dict(list(gait.details["pitch_toe_off_deg"].items())[:4])
    assert details["pitch_toe_off_deg"] == pytest.approx(worn_deg, abs=1.0)
    assert marker_details(replace(truth.markers, signals=truth.markers.signals[:1]), gait) == {}


def test_a_foot_that_is_seldom_down_is_running(foot):
    runner = foot((2.2,) * 12, stride_s=0.9, swing_share=0.9, pitch_deg=0, turn_deg=20)
    with pytest.raises(UnsupportedError, match="looks like running"):
        feet_gait({"left": runner.sensor})
