"""The same answers from any sensor, and a reason wherever there is none."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from datasets import voisard
from syncsuite.dsp.rigid import virtual_imu
from syncsuite.features.bank.catalogue import BODY_AXES, FEATURES
from syncsuite.features.bank.measures import signal_features
from syncsuite.features.bank.signals import body_axes, magnitude, shared_spans, walking_acceleration
from syncsuite.model import GRAVITY_MPS2, Recording, Signal

TIME_S = np.arange(3000) / 100
SPANS = [(2.0, 27.0)]
TURN = Rotation.random(rng=np.random.default_rng(2))
#: One feature of each family whose value is not near zero. EMD is too unstable to be among them.
STEADY = (
    "acc_norm_sd_mps2",
    "acc_ap_sd_mps2",
    "acc_ml_sd_mps2",
    "acc_v_given_ap_entropy_bits",
    "jerk_sd_mps3",
    "psd_peak_m2ps3",
    "dwt_db4_d3_energy_m2ps4",
    "dwt_coif2_d5_tkeo_mean_m2ps4",
    "cwt_peak_energy_ratio",
    "approximate_entropy",
    "rpde",
    "dfa_exponent",
    "multiscale_entropy_mean",
)


def worn(acc, time_s=TIME_S):
    return Recording("worn.csv", "table", (Signal("acc", "acc", time_s, acc),))


def analysed(recording, spans=SPANS):
    """The features, each of which must have either a finite value or a reason."""
    values, reasons = signal_features(recording, spans)
    assert sorted([*values, *reasons]) == sorted(feature.name for feature in FEATURES)
    assert np.isfinite(list(values.values())).all()
    return values, reasons


def steady(recording, spans=SPANS):
    values, _ = analysed(recording, spans)
    return {name: values[name] for name in STEADY}


def test_the_body_axes_are_found_in_any_mounting(trunk):
    acc = trunk(TIME_S)
    axes = body_axes(TURN.apply(acc))
    found = np.column_stack([axes["ap"], axes["ml"], axes["v"]])
    assert np.abs(found - acc)[200:-200].max() < 0.1


def test_no_feature_depends_on_the_mounting(trunk):
    straight, turned = (
        analysed(worn(acc))[0] for acc in (trunk(TIME_S), TURN.apply(trunk(TIME_S)))
    )
    assert turned == pytest.approx(straight, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("rate_hz", [50.0, 128.0, 400.0])
def test_the_rate_the_jitter_and_the_clock_do_not_matter(trunk, rate_hz):
    time_s = np.arange(0.013, 30, 1 / rate_hz)
    time_s += np.random.default_rng(0).uniform(-0.1, 0.1, len(time_s)) / rate_hz
    other = steady(worn(trunk(time_s), time_s + 1.7e9), np.add(SPANS, 1.7e9).tolist())
    assert other == pytest.approx(steady(worn(trunk(TIME_S))), rel=0.01)


def test_a_marker_cluster_agrees_with_a_sensor_on_it(trunk):
    time_s = np.arange(6000) / 200
    acc = trunk(time_s) - [0, 0, GRAVITY_MPS2]
    centre = np.cumsum(np.cumsum(acc, axis=0) - acc, axis=0) / 200**2
    corners = TURN.apply([[0.05, 0, 0], [-0.05, 0, 0], [0, 0.06, 0], [0, -0.06, 0]])
    markers = [Signal("", "marker", time_s, centre + corner) for corner in corners]
    cluster = Recording("", "", virtual_imu(markers, (0, 0, 1)))
    assert steady(cluster) == pytest.approx(steady(worn(trunk(TIME_S))), rel=0.01)


def test_forward_is_found_on_real_backs():
    """The sensor's Z points backwards and its Y sideways, as well as it was strapped on."""
    walks = voisard.walks()
    assert len(walks) == 20
    for labelled in walks:
        walk = walking_acceleration(labelled.back(), [(8.0, 18.0)])
        forward = np.linalg.lstsq(walk, body_axes(TURN.apply(walk))["ap"])[0]
        assert forward[2] < 0
        assert abs(forward[1]) < np.sin(np.radians(15)) * np.linalg.norm(forward)


def test_a_slow_walk_with_little_sway_has_its_axes(trunk):
    acc = trunk(0.8 * TIME_S) * [1, 0.05, 1]
    assert np.abs(body_axes(TURN.apply(acc))["ap"] - acc[:, 0])[200:-200].max() < 0.1


def test_a_limp_does_not_turn_the_axes():
    phase = 2 * np.pi * 1.6 * TIME_S
    forward, left = np.cos(phase) + 0.3 * np.cos(phase / 2), 0.8 * np.cos(phase / 2)
    up = GRAVITY_MPS2 + 2 * np.sin(phase) + 0.8 * np.sin(phase / 2)
    axes = body_axes(TURN.apply(np.column_stack([forward, left, up])))
    assert np.abs(axes["ap"] - forward)[200:-200].max() < 0.05


def test_bouts_are_joined_without_a_jolt_or_what_lies_between(trunk):
    acc = trunk(TIME_S)
    whole = magnitude(walking_acceleration(worn(acc), SPANS))
    acc[1300:1400], acc[1400:1500] = 50.0, np.nan
    joined = magnitude(walking_acceleration(worn(acc), [(16.4, 27.0), (2.0, 12.1)]))
    assert 2070 - 2 * 56 < len(joined) <= 2072
    assert np.abs(np.diff(joined)).max() <= 1.001 * np.abs(np.diff(whole)).max()


@pytest.mark.parametrize(
    ("spans", "reason"),
    [
        ([], "no walking"),
        ([(2.0, 6.0)], "takes 5 s of walking"),
        ([(3.0, 3.0)], "takes 5 s of walking"),
        ([(2.0, 2.1), (5.0, 5.1)], "takes 5 s of walking"),
        ([(20.0, 35.0)], "gap of 5.01 s at 30.00 s"),
        ([(50.0, 70.0)], "no acceleration"),
    ],
)
def test_spans_without_enough_walking_give_the_reason(trunk, spans, reason):
    values, reasons = analysed(worn(trunk(TIME_S)), spans)
    assert not values
    assert all(reason in given for given in reasons.values())


def test_a_gap_gives_the_reason_and_a_stall_does_not(trunk):
    acc = trunk(TIME_S)
    acc[1000:1010] = np.nan
    assert "rpde" in analysed(worn(acc))[0]
    acc[1000:1050] = np.nan
    values, reasons = analysed(worn(acc))
    assert not values
    assert "gap of 0.50 s at 10.00 s" in reasons["rpde"]


def test_a_brief_gap_is_cut_from_every_system_and_a_long_one_refuses_its_own(trunk):
    whole, brief, long = (trunk(TIME_S) for _ in range(3))
    brief[1000:1030] = long[1500:2000] = np.nan
    spans = shared_spans([worn(whole), worn(brief), worn(long), Recording("", "")], SPANS)
    assert np.ravel(spans) == pytest.approx([2.0, 9.99, 10.3, 27.0])
    assert steady(worn(brief), spans) == pytest.approx(steady(worn(whole), spans), rel=0.01)
    assert "gap of 5.00 s" in analysed(worn(long), spans)[1]["rpde"]


def test_a_span_may_overhang_the_samples_a_little(trunk):
    values, _ = analysed(worn(trunk(TIME_S)), [(-0.1, 30.1)])
    assert values["signal_duration_s"] == pytest.approx(30.0)


def test_a_slow_sensor_and_a_constant_signal_give_the_reason(trunk):
    assert "20 Hz is too low" in analysed(worn(trunk(TIME_S[::5]), TIME_S[::5]))[1]["rpde"]
    values, reasons = analysed(worn(np.tile([0.0, 0.0, 9.8], (len(TIME_S), 1))))
    assert not values
    assert set(reasons.values()) == {"The acceleration's magnitude is constant."}


@pytest.mark.parametrize(("still", "reason"), [([0, 1], "which way is forward"), ([0], "forward")])
def test_without_a_forward_swing_only_the_axes_are_absent(trunk, still, reason):
    acc = trunk(TIME_S)
    acc[:, still] = 0
    values, reasons = analysed(worn(acc))
    assert "rpde" in values
    assert all(reason in reasons[feature.name] for feature in BODY_AXES)


@pytest.mark.parametrize(
    ("name", "needed_s"),
    [
        ("dfa_exponent", 5.76),
        ("dwt_coif2_d6_sd_mps2", 7.04),
        ("rpde", 10),
        ("multiscale_entropy_12", 12),
        ("cwt_peak_width_hz", 15.5),
        ("multiscale_entropy_auc", 20),
    ],
)
def test_a_short_walk_lacks_only_what_needs_a_longer_one(trunk, name, needed_s):
    recording = worn(trunk(TIME_S))
    values, reasons = analysed(recording, [(2.0, 2 + needed_s - 0.1)])
    assert f"takes {needed_s} s of walking" in reasons[name]
    assert "jerk_sd_mps3" in values
    assert name in analysed(recording, [(2.0, 2 + needed_s)])[0]


@pytest.mark.parametrize(
    "norm",
    [
        9.8 + np.sin(2 * np.pi * 2 * TIME_S),
        9.8 + np.sign(np.sin(2 * np.pi * TIME_S)),
        9.0 + TIME_S / 20,
        9.8 + 30.0 * (np.arange(3000) == 1500),
        9.8 + 1.0 * (TIME_S > 15),
    ],
    ids=["sine", "square", "ramp", "spike", "step"],
)
def test_signals_that_no_walk_gives_still_give_numbers_or_reasons(norm):
    values, _ = analysed(worn(np.outer(norm, [0.0, 0.0, 1.0])))
    assert values["acc_norm_mean_mps2"] == pytest.approx(norm[200:2701].mean(), rel=1e-3)
