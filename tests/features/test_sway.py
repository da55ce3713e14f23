from dataclasses import replace

import numpy as np
import pytest

from syncsuite.features import recognise
from syncsuite.features.sway.catalogue import MAIN
from syncsuite.features.systems import Lab
from syncsuite.model import GRAVITY_MPS2, Participant, Recording, Signal
from tests.features.analyses import analyze_reference, analyze_wearable, compare

PERSON = Participant(sensor_height_m=1.0)
TIME_S = np.arange(0, 30, 0.01)
RADIUS_MM = 8.0


def circle_m(frequency_hz=0.3, time_s=TIME_S):
    phase = 2 * np.pi * frequency_hz * time_s
    return RADIUS_MM / 1000 * np.column_stack([np.cos(phase), np.sin(phase), 0 * phase])


def leaning(worn, frequency_hz=0.3, time_s=TIME_S):
    acc = -((2 * np.pi * frequency_hz) ** 2 + GRAVITY_MPS2) * circle_m(frequency_hz, time_s)
    return worn(time_s, acc[:, 0], acc[:, 1], noise=0.002)


def plate(name, load_n, cop_m):
    force = np.outer(load_n * np.ones(len(TIME_S)), [0, 0, 1.0])
    return (
        Signal(f"{name} force", "force", TIME_S, force, sensor=name),
        Signal(f"{name} cop", "cop", TIME_S, cop_m, sensor=name),
    )


def check_circle(analysis, frequency_hz=0.3):
    velocity = 2 * np.pi * frequency_hz * RADIUS_MM
    assert {f.name: analysis.features[f.name].value for f in MAIN} == pytest.approx(
        {
            "sway_path_mm": 30 * velocity,
            "mean_velocity_mm_s": velocity,
            "sway_rms_mm": RADIUS_MM,
            "ellipse_area_mm2": np.pi * 5.991 * RADIUS_MM**2 / 2,
        },
        rel=0.02,
    )


def sway(recording, site="lower_back", person=PERSON):
    return analyze_wearable("sway", site, recording, person)


@pytest.mark.parametrize("frequency_hz", [0.1, 0.5, 1.0])
def test_a_leaning_sensor_gives_the_circle_that_it_describes(worn, frequency_hz):
    check_circle(sway(leaning(worn, frequency_hz)), frequency_hz)
    assert recognise(leaning(worn, frequency_hz)) == "sway"


def test_plates_are_combined_by_load_and_a_dead_load_is_ignored():
    # The weight shifts between two feet 0.2 m apart, which no single plate shows.
    share = 0.5 + circle_m()[:, 1] / 0.2
    fore_aft, apart = circle_m() * [1, 0, 0], np.array([0, 0.1, 0])
    signals = (
        *plate("left", 700 * share, fore_aft + apart),
        *plate("right", 700 * (1 - share), fore_aft - apart),
        *plate("dead", 253, np.ones((len(TIME_S), 3))),
        *plate("empty", 0, np.full((len(TIME_S), 3), np.nan)),
    )
    check_circle(analyze_reference("sway", Recording("lab", "c3d", signals), PERSON))


def test_compare_prefers_markers_and_leaves_out_what_lies_beyond_them(worn):
    marker = Signal("BACK1", "marker", TIME_S, circle_m() + 1)
    lab = Recording("lab", "c3d", (marker, *plate("one", 700, 2 * circle_m())))
    phone = leaning(worn, time_s=np.arange(-3, 33, 0.02))
    phone.signals[0].values[:100] *= 2  # handled before the trial
    results = compare(
        "sway", Lab(lab, ["back1"], "markers"), {"phone": ("lower_back", phone)}, PERSON
    )
    check_circle(results["reference"])
    check_circle(results["phone"])
    assert results["reference"].features["sway_rms_mm"].source == "pelvis markers"
    alone = analyze_reference("sway", lab, PERSON)
    assert alone.features["sway_rms_mm"].source == "centre of pressure"


def test_a_marker_that_drops_out_makes_no_jump():
    flickering = circle_m() + 1.2
    flickering[1000:1100] = np.nan
    signals = (
        Signal("LPSI", "marker", TIME_S, circle_m() + 1),
        Signal("RPSI", "marker", TIME_S, flickering),
    )
    check_circle(analyze_reference("sway", Recording("lab", "c3d", signals), PERSON))


def test_what_is_not_quiet_standing_is_invalid(worn, walker):
    knocked = worn(TIME_S, up=5.0 * (np.abs(TIME_S - 10) < 0.1))
    assert "steps" in sway(walker()).problems[0]
    assert "handled" in sway(knocked).problems[0]
    assert "not being worn" in sway(worn(TIME_S)).problems[0]
    assert "5 s" in sway(leaning(worn).between(0, 4)).problems[0]
    assert "trunk" in sway(leaning(worn), "front_pocket_left").problems[0]


def test_stepping_off_the_plate_is_invalid():
    lab = Recording("lab", "c3d", plate("one", 700 * (TIME_S < 25), circle_m()))
    assert "not quiet standing" in analyze_reference("sway", lab, PERSON).problems[0]


def test_a_path_that_is_much_broken_is_invalid(worn):
    recording = leaning(worn)
    broken = replace(recording, signals=(recording.signals[0].take(TIME_S % 10 > 3),))
    assert "missing" in sway(broken).problems[0]


def test_without_a_height_the_sizes_are_absent_with_the_remedy(worn):
    analysis = sway(leaning(worn), person=Participant())
    assert analysis.valid
    assert not {feature.name for feature in MAIN} & set(analysis.features)
    with_height = sway(leaning(worn)).features["sway_acc_rms_mm_s2"].value
    assert analysis.features["sway_acc_rms_mm_s2"].value == pytest.approx(with_height)
    assert "height_m" in analysis.absent["sway_rms_mm"]
