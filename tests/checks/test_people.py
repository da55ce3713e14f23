from dataclasses import replace

import numpy as np
import pytest

from syncsuite.checks.people import check_person
from syncsuite.model import Participant
from syncsuite.simulation.mistakes.people import MISTAKES
from tests.checks.lab_visits import REAL, STAND, VISITS, file_of, real, visit


def names(suspects):
    return [suspect.name for suspect in suspects]


@pytest.mark.parametrize("name", VISITS)
def test_the_right_row_gives_no_finding_with_all_trials_or_one(name):
    simulated = visit(name)
    assert not check_person(simulated.listed, simulated.references)
    assert not [r.file for r in simulated.references if check_person(simulated.listed, [r])]


@pytest.mark.parametrize("mistake", MISTAKES.values(), ids=list(MISTAKES))
def test_each_mistake_gives_one_finding(mistake):
    for seed, size in enumerate(mistake.sizes):
        spoilt = mistake.plant(visit("treadmill"), size, np.random.default_rng(seed)).visit
        (finding,) = check_person(spoilt.listed, spoilt.references)
        assert finding.kind == "body_size"
        assert finding.meaningless or finding.in_question


@pytest.mark.parametrize(
    ("height_m", "mass_kg", "cause", "meaningless"),
    [
        (0.68, 70, "the height is in inches.", ["height_m"]),
        (0.70, 172, "each other's place", ["height_m", "mass_kg"]),
        (0.64, 110 * 2.2, "inches and the mass is in pounds", ["height_m", "mass_kg"]),
    ],
)
def test_a_slip_is_named_from_the_row_alone(height_m, mass_kg, cause, meaningless):
    (finding,) = check_person(Participant("P", height_m, mass_kg), [])
    assert cause in finding.message
    assert names(finding.meaningless) == meaningless


@pytest.mark.parametrize("sizes", [(0.8, 10), (1.7, 32), (1.65, 200), (2.2, 70), (None, None)])
def test_rare_builds_are_possible(sizes):
    assert not check_person(Participant("P", *sizes), [])


def test_an_impossible_build_puts_both_sizes_in_question():
    (finding,) = check_person(Participant("P", 1.8, 18), [])
    assert names(finding.in_question) == ["height_m", "mass_kg"]


def test_a_sensor_at_the_chest_is_in_question_and_the_height_is_not():
    (finding,) = check_person(Participant("P", 1.7, 70, 1.4), [])
    assert names(finding.in_question) == ["sensor_height_m"]


@pytest.mark.parametrize("name", REAL)
def test_real_people_fit_their_rows_and_no_others(shared, name):
    references, (height_m, mass_kg) = [real(shared / name)], REAL[name]
    assert not check_person(Participant("P", height_m, mass_kg), references)
    (pounds,) = check_person(Participant("P", height_m, mass_kg * 2.205), references)
    assert names(pounds.meaningless) == ["mass_kg"]
    (other,) = check_person(Participant("P", height_m * 1.18, mass_kg * 1.3), references)
    factors = [suspect.factor for suspect in other.in_question]
    assert factors == pytest.approx([1 / 1.18, 1 / 1.3], rel=0.05)


def test_the_floor_need_not_be_at_zero_nor_the_feet_marked(shared):
    recording, person = real(shared / STAND), Participant("P", *REAL[STAND])
    raised = [
        replace(s, values=s.values + np.array([0, 0, 0.4])) if s.kind in ("marker", "cop") else s
        for s in recording.signals
    ]
    for signals in (raised, [s for s in raised if s.name[1:] not in ("HEE", "TOE")]):
        references = [replace(recording, signals=tuple(signals))]
        assert not check_person(person, references)
        assert check_person(replace(person, height_m=1.8), references)


def test_somebody_who_stays_seated_is_not_taken_for_short():
    simulated = visit("chair")
    (tug,) = [r for r in simulated.references if r.file == file_of(simulated, "tug")]
    assert not check_person(simulated.listed, [tug.between(0, 2.5)])
