"""Real recordings, with no prior unless a test says so."""

from dataclasses import replace

import numpy as np
import pytest

import syncsuite
from tests.sync.pairs import real_pairs

TYREX = [
    "tyrex Guillaume_Nexus5_BackPocket",
    "tyrex Guillaume_iPhone4S_Texting",
    "tyrex Guillaume_iPhone5_BackPocket",
    "tyrex Jakob_Nexus5_BackPocket",
    "tyrex Jakob_Nexus5_Texting",
    "tyrex Jakob_iPhone5_Texting",
]


@pytest.fixture(scope="module")
def pairs(shared):
    return real_pairs(shared)


@pytest.mark.parametrize(
    "name", [*TYREX, "twistnsync", "jointly", "neura", "gaitalytics", "kuopio", "broad"]
)
def test_whole_recordings_give_the_known_lag(pairs, name):
    pair = pairs[name]
    lag = pair.estimate()
    assert lag.status == "ok"
    assert abs(pair.error_s(lag)) <= pair.tolerance_s
    assert lag.correlation > lag.rival_correlation


@pytest.mark.parametrize("name", TYREX)
def test_four_seconds_of_a_cluster_are_enough(pairs, name):
    pair = pairs[name]
    lag = pair.estimate(reference=pair.reference.between(51.0, 55.0))
    assert abs(pair.error_s(lag)) <= pair.tolerance_s


@pytest.mark.parametrize("name", ["gaitalytics", "neura", "jointly", "twistnsync"])
def test_crops_are_right_or_refused(pairs, name):
    pair = pairs[name]
    start_s, end_s = pair.reference.span_s
    crops = [pair.reference.between(s, s + 8) for s in np.linspace(start_s, end_s - 8, 6)]
    errors_s = [pair.error_s(lag) for c in crops if (lag := pair.estimate(reference=c)).lag_s]
    assert errors_s
    assert np.abs(errors_s).max() < 0.03


@pytest.mark.parametrize(
    ("device", "reference"),
    [(TYREX[3], TYREX[4]), (TYREX[4], TYREX[5]), ("neura", "kuopio"), ("kuopio", "gaitalytics")],
)
def test_another_trial_is_refused(pairs, device, reference):
    lag = pairs[reference].estimate(device=pairs[device].device)
    assert (lag.status, lag.lag_s, lag.ci95_s) == ("refused", None, None)
    assert lag.reason


@pytest.mark.parametrize("file", ["HC030A01.c3d", "HC032A01.c3d"])
@pytest.mark.parametrize("near_s", [None, 0.0])
def test_three_seconds_of_standing_are_refused(shared, file, near_s):
    path = shared / "recordings/biomechzoo-static-and-walk" / file
    lag = syncsuite.lag(path, path, method="force", markers=["SACR"], near_s=near_s)
    assert "too little movement" in lag.reason


def test_three_floor_plates_need_a_prior_and_say_that_they_rest_on_it(pairs):
    pair = replace(pairs["kuopio"], method="force")
    assert "ambiguous" in pair.estimate().reason
    lag = pair.estimate(near_s=0.0, within_s=0.2)
    assert lag.lag_s == pytest.approx(-0.007, abs=0.005)
    assert lag.overlap_s < 1.45  # the loaded interval, without the plate of constant load
    assert "--near" in lag.notes[0]


def test_plates_that_are_ambiguous_alone_still_check_the_markers(pairs):
    assert pairs["kuopio"].estimate().notes == ("The force method agrees.",)


def test_a_prior_that_is_a_step_off_is_refused(pairs):
    lag = pairs["kuopio"].estimate(near_s=0.9, within_s=0.2)
    assert lag.status == "refused"


def test_shakes_seconds_apart_do_not_claim_a_drift(pairs):
    lag = pairs["jointly"].estimate()
    assert lag.drift_ppm is None
    assert "too close together" in lag.notes[0]


@pytest.mark.parametrize(("span_s", "lag_s"), [((8, 16), -3.735), ((25, 33), -3.739)])
def test_either_shake_alone_is_enough(pairs, span_s, lag_s):
    lag = pairs["jointly"].estimate(reference=pairs["jointly"].reference.between(*span_s))
    assert (lag.lag_s, lag.drift_ppm) == (pytest.approx(lag_s, abs=0.005), None)


def test_one_event_says_that_it_is_one(pairs):
    lag = pairs["twistnsync"].estimate()
    assert lag.drift_ppm is None
    assert "Only one" in lag.notes[0]


def test_two_feet_of_one_walk_are_not_a_shared_rocking(shared):
    folder = shared / "recordings/voisard-10m-uturn/clean"
    left, right = (syncsuite.read(folder / f"10-1_{f}.txt", rate_hz=100) for f in ("lf", "rf"))
    assert syncsuite.lag(left, right).status == "refused"
