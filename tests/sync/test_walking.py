"""Sensors of one body, aligned by their walking. Each real set was on one clock."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import syncsuite
from datasets import rantalainen, stroke, voisard
from datasets.scorecard.sync.visits import as_visit
from datasets.signals import imu, only, remounted
from syncsuite.model import Clock
from syncsuite.model.recording import joined
from syncsuite.simulation import VisitPlan, simulate_visit
from syncsuite.sync import synchronise
from syncsuite.sync.methods.walking import contradiction, shared_walking

SHIFT = Clock(1_700_000_000.317, 0.0)
#: One of this person's landings hardly shows at the lower back.
ONE_HARD_LANDING = "pp03", "trial5"


@cache
def worn(person, name, site):
    trial = next(t for t in stroke.trials() if (t.person, t.name) == (person, name))
    return trial.worn(site).recording


def assert_found(match, true):
    assert match.clock, match.reason
    at_s = match.clock.at_s
    assert abs(match.clock.apply(at_s) - true.apply(at_s)) < match.clock.ci95_s < 0.1


def resting(duration_s):
    time_s = np.arange(0, duration_s, 0.01)
    return imu(time_s, np.random.default_rng(0).normal([0, 0, 9.81], 0.02, (len(time_s), 3)))


@pytest.mark.parametrize(
    ("first", "second"),
    [("lower_back", "foot_left"), ("foot_right", "lower_back"), ("foot_left", "foot_right")],
)
def test_a_limping_walk_is_found_at_the_right_step(first, second):
    device, other = (worn(*ONE_HARD_LANDING, site) for site in (first, second))
    part = other.between(30, 90).on(SHIFT)
    assert_found(shared_walking(device, part), SHIFT)
    assert_found(shared_walking(part, device), SHIFT.inverse())


def test_mounting_rate_gaps_and_a_missing_gyroscope_make_no_difference():
    back = remounted(only(worn(*ONE_HARD_LANDING, "lower_back"), "acc"), seed=1, rate_hz=32)
    foot = worn(*ONE_HARD_LANDING, "foot_left")
    holed = replace(foot, signals=tuple(s.take(s.time_s % 20 > 2) for s in foot.signals))
    assert_found(shared_walking(back, holed.on(SHIFT)), SHIFT)


def test_short_crops_are_right_or_refused():
    found = 0
    for walk in voisard.walks_with_feet():
        back, (left, right) = walk.back(), (foot.recording for foot in walk.feet())
        for device in (back, right):
            for span_s in ((8, 18), (0, 40)):
                if clock := shared_walking(device, left.between(*span_s)).clock:
                    assert abs(clock.lag_s) < clock.ci95_s
                    found += 1
    assert found >= 4


def test_two_walks_that_keep_in_step_on_one_belt_are_refused():
    one, other = (only(worn("pp02", name, "shank_left"), "acc") for name in ("trial2", "trial3"))
    for start_s in range(0, 160, 20):
        assert shared_walking(one, other.between(start_s, start_s + 20)).clock is None
    assert "too little" in shared_walking(one, other).reason


def test_a_clock_that_jumps_has_no_one_lag():
    back, foot = (worn("pp11", "trial1", site) for site in ("lower_back", "foot_left"))
    jumped = tuple(replace(s, time_s=s.time_s + 0.5 * (s.time_s > 90)) for s in foot.signals)
    assert "No one lag" in shared_walking(back, replace(foot, signals=jumped)).reason


def test_two_walks_an_hour_apart_give_the_drift():
    def visit(site):
        first, second = (worn("pp11", name, site).between(0, 60) for name in ("trial1", "trial3"))
        (acc, gyr), (later_acc, later_gyr) = first.signals, second.signals
        time_s = np.r_[acc.time_s, later_acc.time_s + 3600]
        return imu(time_s, np.r_[acc.values, later_acc.values], np.r_[gyr.values, later_gyr.values])

    true = Clock(5.0, 0.0, drift_ppm=150.0)
    match = shared_walking(visit("lower_back"), visit("foot_left").on(true))
    assert_found(match, true)
    assert abs(match.clock.drift_ppm - true.drift_ppm) < match.clock.drift_ci95_ppm < 30


def test_a_simulated_pocket_is_found_from_the_lower_back():
    sites = ["lower_back", "front_pocket_left"]
    visit = simulate_visit(VisitPlan(tests=["2mwt_self"], duration_s=20, devices=sites), seed=1)
    back, pocket = (visit.devices[site] for site in sites)
    start_s, clock = visit.trials[0].start_s, visit.clocks["lower_back"]
    walk = back.on(clock).between(start_s, start_s + 20)
    assert_found(shared_walking(pocket, walk), visit.clocks["front_pocket_left"])


@pytest.mark.parametrize("kinds", [("acc",), ("gyr",), ()])
def test_rest_and_no_acceleration_cannot_be_placed(kinds):
    back = worn(*ONE_HARD_LANDING, "lower_back")
    other = only(resting(30) if "acc" in kinds else back, *kinds)
    assert "too little movement" in shared_walking(back, other).reason


def test_a_shared_clock_is_not_contradicted():
    pairs = [(w.back(), foot.recording) for w in voisard.walks_with_feet() for foot in w.feet()]
    rises = ([r for r, _ in rantalainen.series(site)] for site in ("chest", "thigh"))
    pairs += [*zip(*rises, strict=True)]
    pairs += [(chest, resting(200)) for chest, _ in rantalainen.series("chest")]  # as the feet do
    assert [contradiction(*pair) for pair in pairs] == [None] * len(pairs)


def test_a_lag_a_rest_and_another_rhythm_each_contradict_a_shared_clock():
    back, foot = (worn(*ONE_HARD_LANDING, site) for site in ("lower_back", "foot_left"))
    assert re.search(r"0\.4\d s earlier", contradiction(back, foot.on(Clock(0.47, 0.0))))
    walking_later = joined([resting(60), back.between(0, 20).on(Clock(200.0, 0.0))], ["acc"])
    other_walk = worn("pp02", "trial3", "foot_left").between(0, 60)
    assert "at rest" in contradiction(walking_later, other_walk)
    assert contradiction(resting(60), foot) is None  # it was not worn
    first, second = (worn(person, "trial3", "foot_left") for person in ("pp02", "pp11"))
    assert "repeats every" in contradiction(first, second)


def test_lag_falls_back_on_walking_where_there_is_no_rocking():
    back, foot = (worn(*ONE_HARD_LANDING, site) for site in ("lower_back", "foot_left"))
    foot = foot.between(30, 70).on(Clock(12.5, 0.0))
    lag = syncsuite.lag(back, foot)
    assert (lag.method, lag.lag_s) == ("walking", pytest.approx(12.5, abs=lag.ci95_s))
    assert "not near there" in syncsuite.lag(back, foot, method="walking", near_s=13).reason
    assert syncsuite.lag(back, foot, method="walking", leave_out_s=[(0, 99)]).status == "refused"


def test_the_command_prints_a_lag_by_walking(cli):
    folder = stroke.trials()[2].folder
    result = cli("lag", folder / "lower_back.csv.gz", folder / "foot_left.csv.gz")
    assert "Method: walking." in result.out


@cache
def walk_and_stand():
    tests, devices = ("2mwt_self", "sbt_eyes_closed"), ("lower_back", "foot_left")
    return simulate_visit(VisitPlan(tests=tests, duration_s=30, devices=devices, pause_s=3), seed=5)


@pytest.mark.parametrize(
    ("clock", "late_s"), [("master", 0.3), ("reference", 0.3), ("reference", 0)]
)
def test_the_waist_checks_the_declared_clock_of_a_foot_that_was_not_rocked(clock, late_s):
    truth = walk_and_stand()
    visit = as_visit(truth)
    master, back, foot = (
        next(d for d in visit.devices if d.name == name)
        for name in ("master", "lower_back", "foot_left")
    )
    whole = foot.recordings[0].on(truth.clocks["foot_left"]).on(Clock(late_s, 0.0))
    if clock == "master":
        master = replace(master, clock=clock)
        files = [whole.between(truth.trials[0].start_s - 3, truth.trials[1].start_s + 32)]
    else:
        files = [
            replace(
                whole.on(Clock(-t.start_s, 0.0)).between(0, 33), file=f"foot_{t.reference_file}"
            )
            for t in truth.trials
        ]
    foot = replace(foot, recordings=tuple(files), clock=clock)
    walk, stand = synchronise(replace(visit, devices=(master, back, foot))).trials
    assert [walk.status, stand.status] == ["flagged" if late_s else "ok"] * 2
    assert any("The same steps come" in flag for flag in walk.flags) == bool(late_s)
