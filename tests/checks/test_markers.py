from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import syncsuite
from datasets import c3d, gaitmap, kuopio
from syncsuite.checks import sound
from syncsuite.checks.markers import check_markers
from syncsuite.checks.plates.places import lever_m
from syncsuite.features import Lab
from syncsuite.features.pipeline import analyze
from syncsuite.model import Participant, Recording, Signal
from syncsuite.model.finding import ALWAYS
from syncsuite.simulation.manner import Manner
from syncsuite.simulation.mistakes.markers import MISTAKES, exchanged, scaled
from syncsuite.simulation.plan import VisitPlan
from syncsuite.simulation.single import simulate_test
from syncsuite.simulation.visit import simulate_visit

TESTS = ("utt", "sbt_eyes_open", "sbt_tandem", "sbt_single_leg", "tug")
FEET = [("LHEE", "RHEE"), ("LTOE", "RTOE")]
LEGS = [*FEET, ("LANK", "RANK")]
HIPS = [("LASI", "RASI"), ("LPSI", "RPSI")]
PERSON = Participant("P01", height_m=1.72)


@cache
def visit(height_m=1.72, **manner):
    plan = VisitPlan(
        Participant("P01", height_m=height_m),
        tests=TESTS,
        duration_s=15,
        pause_s=5,
        devices=["lower_back"],
        manner=Manner(soft_tissue=True, **manner),
    )
    made = simulate_visit(plan, seed=3)
    references = (replace(r, signals=r.all("marker")) for r in made.references)
    return replace(made, references=tuple(references))


def trial(test):
    (file,) = (t.reference_file for t in visit().trials if t.test == test)
    return next(r for r in visit().references if r.file == file)


def changed(recording, change, *names):
    """With a function of the (N, 3) path applied to the markers named, or else to all."""
    signals = (
        replace(m, values=change(m.values.copy())) if m.name in names or not names else m
        for m in recording.all("marker")
    )
    return replace(recording, signals=tuple(signals))


def moved(recording, frames, by_m, *names):
    def move(path_m):
        path_m[frames] += by_m
        return path_m

    return changed(recording, move, *names)


def only(recording, *names):
    return replace(recording, signals=tuple(m for m in recording.signals if m.name in names))


def left_out(recording, clusters=None):
    """The one finding's message, and the frames that it takes from each marker."""
    (finding,) = check_markers([recording], clusters or {})
    assert (finding.kind, finding.file) == ("marker_labels", recording.name)
    (kept,) = sound([recording], [finding])
    pairs = zip(recording.all("marker"), kept.all("marker"), strict=True)
    lost = {a.name: np.flatnonzero(a.valid & ~b.valid).tolist() for a, b in pairs}
    return finding.message, {name: frames for name, frames in lost.items() if frames}


@pytest.mark.parametrize(
    "person", [{}, {"height_m": 1.2, "limp": 1.0}, {"height_m": 2.2, "shuffle": 1.0}]
)
def test_a_clean_visit_has_no_finding(person):
    assert check_markers(visit(**person).references, visit(**person).markers) == []


@pytest.mark.parametrize("name", MISTAKES)
def test_each_planted_mistake_gives_one_finding_of_its_kind(name):
    mistake, rng = MISTAKES[name], np.random.default_rng(0)
    for size in 3 * mistake.sizes:
        planted = mistake.plant(visit(), size, rng)
        findings = check_markers(planted.visit.references, visit().markers)
        assert [(f.kind, f.system, f.file) for f in findings] == [
            (mistake.kind, planted.system, planted.file)
        ]


@pytest.mark.parametrize(
    ("factor", "unit"), [(0.001, "m"), (1 / 25.4, "in"), (0.1, "cm"), (10, "mm"), (1000, "mm")]
)
@pytest.mark.parametrize("labelled", [True, False])
def test_a_wrong_scale_names_the_unit(factor, unit, labelled):
    walk = scaled(trial("utt"), factor)
    if not labelled:
        signals = (replace(m, name=f"M{n}") for n, m in enumerate(walk.signals))
        walk = replace(walk, signals=tuple(signals))
    (finding,) = check_markers([walk])
    assert finding.kind == "marker_scale"
    assert f"--unit marker={unit} " in finding.message
    assert [suspect.name for suspect in finding.meaningless] == ["marker"]


def test_the_unit_that_is_named_mends_a_real_file(shared, tmp_path):
    text = (shared / "formats/opensim/subject01_walk1.trc").read_text(encoding="utf-8")
    path = tmp_path / "walk.trc"
    path.write_text(text.replace("\tmm\t", "\tm\t"), encoding="utf-8")
    (finding,) = check_markers([syncsuite.read(path)])
    assert "--unit marker=mm " in finding.message
    assert check_markers([syncsuite.read(path, units={"marker": "mm"})]) == []


def test_a_wrong_scale_puts_the_places_of_plates_in_question():
    walk = c3d.biomechzoo("HC030A05")
    (finding,) = check_markers([scaled(walk, 0.001)])
    assert [suspect.name for suspect in finding.in_question] == ["marker", "cop"]
    assert finding.in_question[0].factor == pytest.approx(1000)


def test_plates_whose_places_have_the_wrong_unit_too_lose_their_centres_of_pressure():
    walk = c3d.biomechzoo("HC030A05")
    plates = zip(walk.all("force"), walk.all("moment"), walk.all("cop"), strict=True)
    at_origin = {cop: replace(cop, values=lever_m(f, m, walk)) for f, m, cop in plates}
    walk = replace(walk, signals=tuple(at_origin.get(s, s) for s in walk.signals))
    (finding,) = check_markers([scaled(walk, 0.001)])
    assert [suspect.name for suspect in finding.meaningless] == ["marker", "cop"]


def test_a_toddler_and_a_lone_cluster_are_possible_but_not_a_scaled_cluster():
    cluster = only(trial("sbt_eyes_open"), "BACK1", "BACK2", "BACK3")
    assert check_markers([scaled(trial("tug"), 0.45)]) == check_markers([cluster]) == []
    for factor in (0.001, 10):
        assert [f.kind for f in check_markers([scaled(cluster, factor)])] == ["marker_scale"]


@pytest.mark.parametrize(
    ("pairs", "words", "names"),
    [
        ([("LHEE", "LTOE")], "Heel and toe", "LHEE LTOE"),
        ([("LTOE", "RTOE")], "Left and right", "LTOE RTOE"),
        ([("LHEE", "RHEE")], "Left and right", "LHEE RHEE LTOE RTOE"),
        (LEGS, "Left and right", "LHEE RHEE LTOE RTOE"),
        (HIPS[:1], "Left and right", "LASI RASI"),
        (LEGS + HIPS, "Left and right", "LHEE RHEE LTOE RTOE LASI RASI LPSI RPSI"),
        ([("LASI", "RPSI"), ("RASI", "LPSI")], "Front and back", "LASI RASI LPSI RPSI"),
    ],
)
@pytest.mark.parametrize("frames", [range(400, 500), range(1500), range(300, 1500)])
def test_only_the_exchanged_frames_are_left_out(pairs, words, names, frames):
    spoilt = exchanged(trial("sbt_eyes_open"), pairs, slice(frames.start, frames.stop))
    message, lost = left_out(spoilt)
    assert message.startswith(f"{words} are exchanged")
    assert lost == {name: list(frames) for name in names.split()}


def test_two_markers_that_remain_of_a_pelvis_are_in_question():
    (finding,) = check_markers([exchanged(trial("utt"), HIPS[:1])])
    assert [suspect.name for suspect in finding.in_question] == ["LPSI", "RPSI"]


def test_an_exchange_in_every_trial_holds_for_the_tandem_stand_too():
    (finding,) = check_markers([exchanged(r, LEGS) for r in visit().references])
    assert finding.file is None
    assert {(s.name, s.span_s) for s in finding.meaningless} >= {("LHEE", ALWAYS)}


def test_the_other_trials_show_a_marker_that_has_anothers_label_throughout():
    stand = exchanged(trial("sbt_eyes_open"), [("BACK1", "LTHI")])
    others = [r for r in visit().references if r.file != stand.file]
    assert check_markers([stand], visit().markers) == []
    (finding,) = check_markers([stand, *others], visit().markers)
    assert finding.file == stand.file
    assert {suspect.name for suspect in finding.meaningless} == {"BACK1"}


def test_a_jump_takes_one_frame_of_one_marker():
    message, lost = left_out(moved(trial("utt"), 700, [0, 0.03, 0.02], "RPSI"))
    assert message.startswith("RPSI jumps at 7.00 s")
    assert lost == {"RPSI": [700]}


def test_markers_of_a_cluster_that_change_places_are_found_by_their_jumps():
    spoilt = exchanged(trial("utt"), [("BACK1", "BACK2")], slice(200, 600))
    message, lost = left_out(spoilt, visit().markers)
    assert message.startswith("BACK1 and BACK2 are exchanged from 2.0 to 6.0 s")
    assert set(lost) == {"BACK1", "BACK2"}
    assert 350 < len(lost["BACK1"]) <= 400


def test_a_marker_that_lies_on_the_floor_is_blamed_alone():
    message, lost = left_out(changed(trial("utt"), lambda path_m: 0 * path_m, "LPSI"))
    assert message.startswith("LPSI does not stay on the pelvis")
    assert list(lost) == ["LPSI"]


def test_markers_that_nothing_uses_are_not_judged():
    assert check_markers([moved(trial("utt"), 700, 0.5, "LKNE")]) == []


def test_no_way_of_moving_is_taken_for_an_exchange():
    walk, stand = trial("utt"), trial("sbt_eyes_open")
    paths_m = {m.name: m.values for m in stand.signals}
    across_m = (paths_m["LHEE"] - paths_m["RHEE"]).mean(axis=0)
    crossed = moved(stand, slice(None), -1.5 * across_m, "LHEE", "LTOE", "LANK")
    sideways = changed(stand, lambda p: p + np.outer(stand.signals[0].time_s, 3 * across_m))
    centre_m = next(m.values for m in walk.signals if m.name == "LPSI") * [1, 1, 0]
    on_the_spot = changed(walk, lambda path_m: path_m - centre_m)
    backwards = changed(walk, lambda path_m: path_m[::-1])
    for recording in (crossed, sideways, on_the_spot, backwards):
        assert check_markers([recording]) == []


def test_any_axis_may_be_up_and_a_wrong_one_blames_no_label():
    turn = Rotation.from_euler("x", -90, degrees=True)
    walk = changed(trial("utt"), turn.apply)
    assert check_markers([walk]) == check_markers([replace(walk, up=(0, 1, 0))]) == []
    assert "Left and right" in left_out(replace(exchanged(walk, LEGS), up=(0, 1, 0)))[0]


@pytest.mark.parametrize("frames", [slice(0), slice(1), slice(2), slice(3), slice(0, None, 4)])
def test_odd_files_have_no_finding(frames):
    walk = trial("utt")
    few = replace(walk, signals=tuple(m.take(frames) for m in walk.signals))
    hidden = changed(few, lambda path_m: path_m * np.nan, "LHEE", "RASI", "BACK1")
    stuck = replace(few, signals=tuple(replace(m, time_s=0 * m.time_s) for m in few.signals[:4]))
    lone = Signal("LPSI", "marker", np.zeros(1), np.ones((1, 3)))
    mixed = replace(few, signals=(*only(few, "LASI", "RASI").signals, replace(lone, name="wand")))
    for recording in (few, hidden, stuck, mixed, Recording("empty", "c3d")):
        assert check_markers([recording], {"phone": ["BACK1", "BACK2", "missing"]}) == []


def test_a_tug_has_no_step_count_if_its_first_steps_were_left_out():
    tug = trial("tug")
    first_s = next(t for t in visit().trials if t.test == "tug").all("initial_contact")[0].start_s
    spoilt = exchanged(tug, LEGS, slice(round(100 * first_s) - 50, round(100 * first_s) + 50))
    (kept,) = sound([spoilt], check_markers([spoilt]))
    whole, part = (analyze("tug", Lab(r), PERSON).features for r in (tug, kept))
    assert "step_count" in whole
    assert "step_count" not in part
    assert part["total_duration_s"].value == pytest.approx(whole["total_duration_s"].value)


def test_a_turn_has_no_step_count_if_one_foots_markers_were_left_out():
    walk = simulate_test("utt", duration_s=15).reference
    spoilt = exchanged(walk, [("LHEE", "LTOE")])
    (kept,) = sound([spoilt], check_markers([spoilt]))
    whole, part = (analyze("utt", Lab(r), PERSON).features for r in (walk, kept))
    assert "turn_step_count" in whole.keys() - part.keys()
    assert part["turn_count"].value == whole["turn_count"].value


def test_real_files_have_only_their_true_findings():
    found = {
        recording.file.replace("\\", "/").rpartition("/")[2]
        for recording in (*c3d.every_real(), gaitmap.cameras())
        if check_markers([recording])
    }
    assert found == {"type1_bts.c3d", "l_comf_01.c3d"}
    assert max(map(len, left_out(kuopio.lab())[1].values())) <= 2


@pytest.mark.parametrize("pairs", [[("LHEE", "LTOE")], FEET[:1], HIPS[:1], LEGS + HIPS])
@pytest.mark.parametrize("frames", [slice(None), slice(500, 600)])
def test_exchanges_on_a_real_treadmill_leave_no_wrong_frame(pairs, frames):
    walk = c3d.treadmill()
    _, lost = left_out(exchanged(walk, pairs, frames))
    wrong = list(range(len(walk.all("marker")[0]))[frames])
    assert all(lost[name] == wrong for pair in pairs for name in pair if "ANK" not in name)


def test_real_feet_alone_show_a_heel_and_toe_exchanged():
    walk = gaitmap.cameras()
    assert set(left_out(exchanged(walk, [("R_FCC", "R_TOE")]))[1]) == {"R_FCC", "R_TOE"}
