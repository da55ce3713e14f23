"""A reviewer's changes to the reference's events, for a lab, a table and sensors."""

from dataclasses import replace
from functools import cache

import pytest

from syncsuite.features import Lab, Legs, Worn, compare
from syncsuite.features.edits import Edits
from syncsuite.model import Event, Recording
from syncsuite.model.correction import Correction
from syncsuite.simulation import simulate_test

CONTACT = "initial_contact"


@cache
def simulated(test):
    sites = ("foot_left", "foot_right") if test == "walk" else ("lower_back",)
    return simulate_test(test, sites, seed=1, around_s=2, duration_s=14 if test == "utt" else None)


@cache
def system(test, kind):
    made = simulated(test)
    worn = [Worn(recording, site) for site, recording in made.sensors.items()]
    if kind == "table":
        seen = analysed(test, "lab")
        return Lab(Recording("table.csv", "table", events=seen.events, strides=seen.strides))
    return Lab(made.reference) if kind == "lab" else Legs(worn) if len(worn) == 2 else worn[0]


def analysed(test, kind, *changes, reference=None):
    edits = Edits(
        tuple(
            Correction(number=n, file="f", by="me", why="seen", **change)
            for n, change in enumerate(changes)
        )
    )
    reference = replace(reference or system(test, kind), edits=edits)
    analysis = compare(test, reference, {}, simulated(test).participant)["reference"]
    assert edits.applied == set(range(len(changes)))
    return analysis


def events(analysis, kind):
    return [event for event in analysis.events if event.kind == kind]


def values(analysis):
    return {name: value.value for name, value in analysis.features.items()}


def add(event):
    return {"action": "add_event", "name": event.kind, "side": event.side} | {
        "start_s": event.start_s,
        "end_s": event.end_s,
    }


def delete(event):
    return {"action": "delete_event", "name": event.kind, "from_s": event.start_s}


def move(event, start_s, end_s=None):
    return delete(event) | {"action": "move_event", "start_s": start_s, "end_s": end_s}


@pytest.mark.parametrize("kind", ["lab", "table", "sensors"])
def test_the_two_strides_of_a_moved_contact_follow_it_and_keep_their_lengths(kind):
    before = analysed("walk", kind)
    contact = events(before, CONTACT)[5]
    after = analysed("walk", kind, move(contact, contact.start_s + 0.06))
    changed = [(a, b) for a, b in zip(before.strides, after.strides, strict=True) if a != b]
    assert [b.duration_s - a.duration_s for a, b in changed] == pytest.approx([0.06, -0.06])
    assert [b.length_m for _, b in changed] == pytest.approx(
        [a.length_m for a, _ in changed], abs=0.03
    )
    assert values(after)["stride_time_sd_s"] > values(before)["stride_time_sd_s"]


@pytest.mark.parametrize("kind", ["lab", "table", "sensors"])
def test_a_deleted_contact_takes_three_strides_and_adding_it_brings_them_back(kind):
    before = analysed("walk", kind)
    contact = events(before, CONTACT)[5]
    assert len(analysed("walk", kind, delete(contact)).strides) == len(before.strides) - 3
    again = analysed("walk", kind, delete(contact), add(contact))
    assert values(again) == pytest.approx(values(before))


def test_a_contact_that_a_file_lacks_is_added_and_measured_by_the_markers():
    before = analysed("walk", "lab")
    contacts = events(before, CONTACT)
    lacking = Lab(replace(simulated("walk").reference, events=(*contacts[:5], *contacts[6:])))
    assert len(analysed("walk", "lab", reference=lacking).strides) == len(before.strides) - 3
    assert analysed("walk", "lab", add(contacts[5]), reference=lacking).strides == before.strides


def test_a_foot_sensor_measures_a_stride_that_replaces_none():
    before = analysed("walk", "sensors")
    first = before.strides[0]
    ahead = [Event(CONTACT, s.start_s - first.duration_s, side=s.side) for s in before.strides[:2]]
    after = analysed("walk", "sensors", *map(add, ahead))
    added = [stride for stride in after.strides if stride not in before.strides]
    assert len(added) == 2
    assert all(0.3 < stride.length_m < 1.5 for stride in added)


def test_a_later_final_contact_lengthens_the_stance():
    before = analysed("walk", "lab")
    lifts = events(before, "final_contact")
    after = analysed("walk", "lab", *(move(lift, lift.start_s + 0.02) for lift in lifts))
    assert values(after)["stance_time_s"] - values(before)["stance_time_s"] == pytest.approx(0.02)


def test_freezes_are_added_moved_and_deleted():
    freeze = Event("freeze", 3.0, 4.0)
    marked = analysed("walk", "lab", add(freeze), move(freeze, 3.0, 5.5))
    assert (values(marked)["freeze_count"], values(marked)["freeze_time_s"]) == (1, 2.5)
    rated = Lab(replace(simulated("walk").reference, events=(freeze,)))
    assert values(analysed("walk", "lab", delete(freeze), reference=rated))["freeze_count"] == 0


@pytest.mark.parametrize("kind", ["lab", "table", "sensor"])
def test_a_tug_is_timed_by_its_corrected_phases(kind):
    before = analysed("tug", kind)
    [rise], (turn, _) = events(before, "sit_to_stand"), events(before, "turn")
    changes = move(rise, rise.start_s - 0.3, rise.end_s), move(turn, turn.start_s, turn.end_s + 0.1)
    after = analysed("tug", kind, *changes)
    longer = {"total_duration_s": 0.3, "sit_to_stand_s": 0.3, "mid_turn_duration_s": 0.1}
    assert {n: values(after)[n] - values(before)[n] for n in longer} == pytest.approx(longer)
    assert values(after).keys() == values(before).keys()
    assert "are 1 sit_to_stand, 1 turn" in analysed("tug", kind, delete(turn)).problems[0]


def test_a_tug_that_was_not_found_can_be_marked():
    before = analysed("tug", "lab")
    phases = [e for e in before.events if e.kind in ("sit_to_stand", "turn", "stand_to_sit")]
    lab = simulated("tug").reference
    plates = Lab(replace(lab, signals=tuple(s for s in lab.signals if s.kind != "marker")))
    assert not analysed("tug", "lab", reference=plates).valid
    after = analysed("tug", "lab", *map(add, phases), reference=plates)
    assert values(after)["total_duration_s"] == values(before)["total_duration_s"]


@pytest.mark.parametrize("kind", ["lab", "sensor"])
def test_chair_stands_end_with_the_corrected_sitting(kind):
    before = analysed("five_times_sts", kind)
    last = events(before, "stand_to_sit")[-1]
    after = analysed("five_times_sts", kind, move(last, last.start_s, last.end_s + 0.4))
    longer_s = values(after)["total_duration_s"] - values(before)["total_duration_s"]
    assert longer_s == pytest.approx(0.4)


def test_a_turn_is_counted_as_corrected_and_measured_by_the_pelvis():
    before = analysed("utt", "lab")
    turn = events(before, "turn")[0]
    fewer = analysed("utt", "lab", delete(turn))
    assert len(fewer.turns) == len(before.turns) - 1
    again = analysed("utt", "lab", delete(turn), add(replace(turn, end_s=turn.end_s + 0.01)))
    assert again.turns[0].angle_deg == pytest.approx(before.turns[0].angle_deg, abs=3)
