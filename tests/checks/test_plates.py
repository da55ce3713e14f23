from dataclasses import replace

import numpy as np
import pytest

from syncsuite.checks.people import check_person
from syncsuite.checks.plates import check_plates, zeroed
from syncsuite.model import Participant, Recording, Signal
from syncsuite.model.finding import mended
from syncsuite.simulation.mistakes.plates import MISTAKES, misread
from tests.checks.lab_visits import (
    OVERGROUND,
    REAL,
    STAND,
    TREADMILL,
    VISITS,
    WALKWAY,
    changed,
    file_of,
    real,
    visit,
)

WALKS = ("2mwt_self", "2mwt_fast")


def found(references, person=None):
    return [(finding.kind, finding.file) for finding in check_plates(references, person)]


def without_markers(recording):
    return replace(recording, signals=tuple(s for s in recording.signals if s.kind != "marker"))


@pytest.mark.parametrize("name", VISITS)
def test_sound_plates_give_no_finding_together_alone_or_without_markers(name):
    references = visit(name).references
    assert not found(references)
    assert not [r.file for r in references if found([r])]
    plates_alone = [without_markers(r) for r in references]
    assert not found(plates_alone)
    assert not check_person(visit(name).listed, plates_alone)


@pytest.mark.parametrize("name", ["treadmill", "limp"])
@pytest.mark.parametrize("mistake", MISTAKES.values(), ids=list(MISTAKES))
def test_each_mistake_is_named_once_and_not_blamed_on_the_person(name, mistake):
    for seed, size in enumerate(mistake.sizes):
        planted = mistake.plant(visit(name), size, np.random.default_rng(seed))
        assert found(planted.visit.references) == [(mistake.kind, planted.file)]
        assert not check_person(planted.visit.listed, planted.visit.references)


def test_a_zero_that_wanders_over_the_visit_is_named_where_it_is_off():
    simulated = visit("treadmill")
    late = ("2mwt_fast", "sbt_tandem")
    references = changed(simulated, late, lambda r: misread(r, 2, offset_n=45))
    assert set(found(references)) == {("plate_zero", file_of(simulated, test)) for test in late}


def test_a_chair_on_its_plate_is_no_mistake_but_a_negative_load_is():
    simulated = visit("chair")
    assert not found(changed(simulated, ["tug"], lambda r: misread(r, 2, offset_n=60)))
    references = changed(simulated, ["tug"], lambda r: misread(r, 2, offset_n=-60))
    assert found(references) == [("plate_zero", file_of(simulated, "tug"))]


def test_a_drift_under_the_feet_is_not_taken_for_a_gain_or_another_weight():
    simulated = visit("chair")
    references = changed(simulated, ["tug"], lambda r: misread(r, 1, drift_n=70))
    assert found(references) == [("plate_zero", file_of(simulated, "tug"))]
    assert not check_person(simulated.listed, references)


def test_the_seats_plate_is_weighed_against_that_of_the_feet():
    simulated = visit("chair")
    (tug,) = [r for r in simulated.references if r.file == file_of(simulated, "tug")]
    assert found([misread(tug, 2, gain=1.2)]) == [("plate_gain", None)]


@pytest.mark.parametrize("gains", [(0.88, 0.88), (0.85, 1.0)], ids=["rail", "stick"])
def test_support_in_walking_is_no_wrong_gain(gains):
    simulated = visit("treadmill")
    references = changed(
        simulated, WALKS, lambda r: misread(misread(r, 1, gain=gains[0]), 2, gain=gains[1])
    )
    assert not found(references)
    assert not check_person(simulated.listed, references)


def test_a_person_is_not_taken_for_a_load_when_the_examiner_steps_on_the_next_plate():
    simulated = visit("treadmill")
    stand, walk = (
        next(r for r in simulated.references if r.file == file_of(simulated, test))
        for test in ("sbt_single_leg", "2mwt_self")
    )
    signals = [s for s in stand.signals if s.sensor == "plate1"]
    signals += [s for s in walk.signals if s.sensor == "plate2"]
    (after,) = zeroed([replace(stand, signals=tuple(signals))])
    assert after.first("force").values[:, 2].mean() == pytest.approx(686, abs=2)


@pytest.mark.parametrize("name", [TREADMILL, OVERGROUND, WALKWAY])
@pytest.mark.parametrize("gain", [0.8, 1.25])
def test_a_gain_planted_in_a_real_walk_is_measured(shared, name, gain):
    spoilt = misread(real(shared / name), 2, gain=gain)
    (finding,) = check_plates([spoilt], Participant("P", *REAL[name]))
    assert [s.name for s in finding.in_question] == ["plate2_force", "plate2_moment"]
    assert finding.in_question[0].factor == pytest.approx(1 / gain, rel=0.03)
    assert not found([mended(spoilt, finding.in_question)])


@pytest.mark.parametrize("name", [TREADMILL, OVERGROUND, WALKWAY])
@pytest.mark.parametrize("fault", [{"offset_n": 25}, {"offset_n": -80}, {"offset_n": 300}])
def test_a_zero_planted_in_a_real_walk_is_found_and_mended(shared, name, fault):
    sound = real(shared / name)
    spoilt = misread(sound, 1, place_m=(0.1, -0.1), **fault)
    assert not found([sound])
    (finding,) = check_plates([spoilt])
    assert (finding.kind, finding.file) == ("plate_zero", sound.name)
    unloaded = mended(spoilt, finding.in_question)
    assert not found([unloaded])
    assert np.nanmedian(np.abs(unloaded.first("cop").values - sound.first("cop").values)) < 0.005
    (after,) = zeroed([spoilt])
    assert not found([after])
    assert after.warnings[-1].startswith("plate1 was zeroed from its empty moments")
    firm = sound.first("force").values[:, 2] > 200
    for kind, tolerance in (("force", 5), ("cop", 0.005)):
        error = after.first(kind).values[firm] - sound.first(kind).values[firm]
        assert np.abs(error).mean(axis=0).max() < tolerance


def test_a_wrong_zero_under_a_real_stand_is_no_wrong_gain(shared):
    references = [misread(real(shared / name), 1, offset_n=250) for name in (STAND, OVERGROUND)]
    assert found(references) == [("plate_zero", None)]
    assert not check_person(Participant("P", *REAL[STAND]), references)


@pytest.mark.parametrize(("kept", "gain"), [("BACK", 1.15), ("plate", 1.5)])
def test_a_gain_is_found_without_markers_on_the_pelvis(kept, gain):
    references = [
        replace(r, signals=tuple(s for s in r.signals if s.name.startswith(("plate", kept))))
        for r in visit("limp").references
    ]
    assert not found(references)
    assert found([misread(r, 1, gain=gain) for r in references]) == [("plate_gain", None)]


def test_stairs_are_no_seat(shared):
    stairs = real(shared / "formats/c3d/nexus_model_outputs.c3d")
    assert not found([stairs])
    assert found([misread(stairs, 1, offset_n=50)]) == [("plate_zero", stairs.name)]


def test_the_real_plate_that_reads_253_n_is_named_and_can_be_done_without(shared):
    recording = real(shared / "recordings/kuopio-overground/l_comf_01.c3d")
    (finding,) = check_plates([recording])
    assert "plate4 reads 253 N" in finding.message
    assert not found([mended(recording, finding.in_question)])
    assert not found(zeroed([recording]))


def test_zeroing_follows_drift_and_lends_a_steady_zero_to_the_stands():
    simulated = visit("treadmill")
    steady = [misread(r, 1, offset_n=70, place_m=(0.1, 0.1)) for r in simulated.references]
    drifting = changed(simulated, WALKS[:1], lambda r: misread(r, 1, drift_n=90, place_m=(0.1, 0)))
    for references in (zeroed(steady), zeroed(drifting)):
        assert not found(references)
        for after, sound in zip(references, simulated.references, strict=True):
            firm = sound.first("force").values[:, 2] > 200
            for kind, tolerance in (("force", 2), ("cop", 0.001)):
                error = after.first(kind).values[firm] - sound.first(kind).values[firm]
                assert np.abs(error).max() < tolerance


def test_a_stand_whose_weight_is_right_borrows_no_zero():
    simulated = visit("treadmill")
    references = zeroed(changed(simulated, WALKS, lambda r: misread(r, 1, offset_n=70)))
    index = [r.file for r in references].index(file_of(simulated, "sbt_tandem"))
    before, after = simulated.references[index], references[index]
    assert after.first("force") is before.first("force")
    assert after.warnings[0].startswith("plate1 was not zeroed")


@pytest.mark.parametrize("count", [0, 1, 2, 9, 700])
@pytest.mark.parametrize("rate_hz", [5, 100])
@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_odd_data_give_nothing(count, rate_hz, value):
    time_s, values = np.arange(count) / rate_hz, np.full((count, 3), value)
    signals = [Signal(f"plate1_{k}", k, time_s, values, sensor="plate1") for k in ("force", "cop")]
    signals += [Signal(label, "marker", time_s, values) for label in ("SACR", "LHEE")]
    references = [Recording("a", "c3d", tuple(signals)), Recording("b", "c3d")]
    assert not found(zeroed(references))
    assert not check_person(Participant("P", 1.7, 70), references)


def test_gaps_and_another_up_axis_hide_nothing():
    def turned(signal):
        values = signal.values[:, [1, 2, 0]]
        values[(signal.time_s > 5) & (signal.time_s < 5.5)] = np.nan
        return replace(signal, values=values)

    spoilt = [misread(r, 1, gain=1.3, offset_n=40) for r in visit("treadmill").references]
    references = [replace(r, signals=tuple(map(turned, r.signals)), up=(0, 1, 0)) for r in spoilt]
    assert found(references) == [("plate_zero", None), ("plate_gain", None)]
    assert found(zeroed(references)) == [("plate_gain", None)]
