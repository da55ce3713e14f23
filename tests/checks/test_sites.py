from dataclasses import replace

import numpy as np
import pytest

from datasets import gaitmap, geotec, hapt, motionsense, oxford, semiogram, sisfall, stroke
from datasets.signals import only
from syncsuite.checks.sensors import check_sites
from syncsuite.simulation import VisitPlan, simulate_visit
from syncsuite.simulation.mistakes.sensors import MISTAKES, exchanged
from tests.checks.worn import ODD, PEOPLE, aligned, alone, spoilt, visit_of

LABS = {"markers": ("marker",), "plates": ("force", "cop"), "nothing": ()}


def assert_exchange(findings, first, second, file=None):
    assert sorted(finding.system for finding in findings) == sorted([first, second])
    for finding in findings:
        other = first if finding.system == second else second
        assert f"exchanged with '{other}'" in finding.message
        assert (finding.kind, finding.file) == ("wrong_site", file)


@pytest.mark.parametrize("lab", LABS)
@pytest.mark.parametrize("person", PEOPLE)
def test_sensors_at_their_sites_are_no_finding(person, lab):
    assert check_sites(*aligned(visit_of(person), LABS[lab])) == []


@pytest.mark.parametrize("name", [k for k, m in MISTAKES.items() if m.kind == "wrong_site"])
@pytest.mark.parametrize("person", ["limping", "shuffling"])
def test_each_planted_exchange_is_sure(person, name):
    visit = visit_of(person)
    planted = MISTAKES[name].plant(visit, 1.0, np.random.default_rng(0))
    pair = [
        k for k, own in visit.devices.items() if planted.visit.devices[k].signals != own.signals
    ]
    findings = check_sites(*aligned(planted.visit))
    assert planted.system in pair
    assert_exchange(findings, *pair)
    assert all(finding.meaningless for finding in findings)


@pytest.mark.parametrize(
    ("first", "second", "lab", "sure"),
    [
        ("lower_back", "waist_front", "markers", True),
        ("front_pocket_left", "front_pocket_right", "plates", True),
        ("lower_back", "front_pocket_left", "nothing", True),
        ("lower_back", "foot_right", "nothing", True),
        ("lower_back", "waist_front", "nothing", False),
        ("lower_back", "back_pocket_left", "nothing", False),
        ("back_pocket_left", "back_pocket_right", "nothing", False),
        ("foot_left", "foot_right", "nothing", False),
    ],
)
def test_what_each_lab_can_show(first, second, lab, sure):
    findings = check_sites(*aligned(exchanged(visit_of("healthy"), first, second), LABS[lab]))
    assert_exchange(findings, first, second)
    assert {(bool(f.meaningless), bool(f.in_question)) for f in findings} == {(sure, not sure)}


@pytest.mark.parametrize("lab", ["markers", "nothing"])
def test_a_sensor_that_lay_on_the_table_was_not_worn(lab):
    visit = visit_of("shuffling")
    devices, trials = aligned(exchanged(visit, "lower_back", "master"), LABS[lab])
    (finding,) = check_sites(devices, trials)
    assert (finding.system, finding.file, bool(finding.meaningless)) == ("lower_back", None, True)
    assert "lies still" in finding.message


def test_a_foot_may_lie_still_in_chair_stands():
    plan = VisitPlan(tests=("five_times_sts",), devices=("lower_back", "foot_left"), pause_s=2)
    assert check_sites(*aligned(simulate_visit(plan, seed=1))) == []


def test_an_exchange_in_one_walk_of_three_holds_for_that_walk():
    pair = ("lower_back", "front_pocket_left")
    devices, (first, second, *_) = aligned(visit_of("healthy"))
    odd = aligned(exchanged(visit_of("healthy"), *pair))[1][1]
    assert_exchange(check_sites(devices, [first, first, odd]), *pair, second.reference.name)


def test_a_leg_that_shows_nothing_is_not_held_against_the_waist():
    waist = semiogram.back()  # it tilts by 15 degrees
    for leg in (only(waist), only(waist, "acc")):
        assert check_sites(*alone("walk", lower_back=waist, thigh_left=leg)) == []


def test_exchanged_labels_of_the_feet_are_not_blamed_on_the_sensors():
    devices, (walk, *_) = aligned(visit_of("healthy"), LABS["markers"])
    other = {"LHEE": "RHEE", "RHEE": "LHEE", "LTOE": "RTOE", "RTOE": "LTOE"}
    assert other.keys() <= {marker.name for marker in walk.reference.signals}
    signals = tuple(replace(m, name=other.get(m.name, m.name)) for m in walk.reference.signals)
    mirrored = replace(walk, reference=replace(walk.reference, signals=signals))
    assert check_sites(devices, [mirrored]) == []


@pytest.mark.parametrize("oddity", ODD)
def test_odd_data_say_nothing(oddity):
    devices, trials = aligned(visit_of("healthy"))
    for odd in spoilt(trials[:1], ODD[oddity]):
        assert check_sites(devices, odd) == []


def test_real_walks_after_a_stroke():
    for trial in stroke.trials()[::2]:
        sites = ("lower_back", "shank_left", "foot_left", "foot_right")
        worn = {site: trial.worn(site).recording for site in sites}
        assert check_sites(*alone("walk", **worn)) == []
        for leg in ("shank_left", "foot_right"):
            mixed = worn | {"lower_back": worn[leg], leg: worn["lower_back"]}
            assert_exchange(check_sites(*alone("walk", **mixed)), "lower_back", leg)


@pytest.mark.parametrize("kinds", [("acc", "gyr"), ("acc",)])
def test_real_feet_against_their_markers(kinds):
    left, right = (only(worn.recording, *kinds) for worn in gaitmap.feet())
    cameras = gaitmap.cameras()
    assert check_sites(*alone("walk", cameras, foot_left=left, foot_right=right)) == []
    findings = check_sites(*alone("walk", cameras, foot_left=right, foot_right=left))
    assert_exchange(findings, "foot_left", "foot_right")


def test_real_waists_are_not_taken_for_legs():
    waists = [semiogram.back(), *sisfall.trials(sisfall.WALKING)]
    for waist in [*waists, *(session for session, _ in hapt.sessions())]:
        assert check_sites(*alone("walk", lower_back=waist)) == []
    assert all(check_sites(*alone("walk", foot_left=waist)) for waist in waists)


def test_real_pockets_are_not_taken_for_waists():
    for person in motionsense.PEOPLE:
        phone = motionsense.phone("Level walking", person)
        assert check_sites(*alone("walk", front_pocket_left=phone)) == []
        (finding,) = check_sites(*alone("walk", lower_back=phone))
        assert "as a leg does" in finding.message
    for walk in oxford.walks():
        assert check_sites(*alone("walk", **{walk.phone.site: walk.phone.recording})) == []
    for test in geotec.executions("_03"):
        assert check_sites(*alone("tug", front_pocket_left=test.phone)) == []
