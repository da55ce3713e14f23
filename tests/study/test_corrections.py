"""Corrections through a whole study, whose simulated visit has a known truth."""

import html
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import syncsuite
from syncsuite.model import Trial
from syncsuite.model.correction import Correction
from syncsuite.results import TrialResult
from syncsuite.session import read_outline
from syncsuite.simulation import plan_study, write_study
from syncsuite.study import pipeline
from syncsuite.study.cache.visits import VisitCache
from syncsuite.study.corrections import add_correction, applying, current_visit, refined_start
from syncsuite.study.corrections.current import last_run
from syncsuite.study.corrections.trials import settled
from syncsuite.study.folders import find_visits
from syncsuite.study.output import Output
from syncsuite.study.studyfile import load_study
from syncsuite.study.workers import Workers
from tests.study.stopwatch import outputs

TESTS = ("2mwt_self", "sbt_eyes_open", "sbt_eyes_closed", "tug")
WALK, OPEN, CLOSED, TUG = range(4)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    [plan] = plan_study(1, seed=3, tests=TESTS, duration_s=12)
    plan = replace(plan, devices=("lower_back",), pause_s=3)
    path = write_study(tmp_path_factory.mktemp("lab"), [plan], seed=3)
    syncsuite.run(path, pdf=False)
    return path


class Lab:
    def __init__(self, path):
        self.path, self.out = path, path.parent / "results"
        self.study = load_study(path)
        self.before = self.now().trials

    def now(self):
        return current_visit(self.study, self.out, "P01", "V1")

    def correct(self, row, action, **fields):
        file = self.before[row].trial.reference
        fields = {"participant": "P01", "visit": "V1", "file": file} | fields
        return add_correction(self.study, Correction(action=action, by="Zoë", why="seen", **fields))

    def refined(self, row, start_s, recording=None):
        file = self.before[row].trial.reference
        return refined_start(self.study, self.out, "P01", "V1", file, start_s, recording)


@pytest.fixture
def lab(original, tmp_path):
    return Lab(shutil.copytree(original.parent, tmp_path / "lab") / "study.toml")


def value(found, feature, system="reference"):
    return found.analyses[system].features[feature]


def lag_s(found, device="lower_back"):
    """The device's time at the reference's 0."""
    return found.trial.alignments[device].clock.inverse().apply(0.0)


@pytest.mark.slow
def test_a_run_from_nothing_gives_the_bytes_of_what_was_clicked(lab, tmp_path, monkeypatch):
    published, redone, redo = outputs(lab.out), [], applying.redo
    contact_s = lab.before[WALK].contacts_s("reference")[6]
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "analyse_visit", None)
        patch.setattr(applying, "redo", lambda *a: redone.append(a[2].trial.name) or redo(*a))
        moved = {"name": "initial_contact", "from_s": contact_s, "start_s": contact_s + 0.05}
        lab.correct(WALK, "move_event", **moved)
        assert value(lab.now().trials[WALK], "stride_time_s").source.endswith(", corrected")
        lab.correct(OPEN, "start", start_s=lab.before[OPEN].trial.start_s + 0.1)
        lab.correct(TUG, "exclude")
        lab.correct(CLOSED, "seen")
        lab.correct(WALK, "delete_event", name="turn", from_s=1.0)
        lab.correct(WALK, "undo", undoes=lab.correct(WALK, "exclude").number)
        lab.correct(WALK, "exclude", file="vicon/Trial1.c3d")
        assert outputs(lab.out) == published
        lab.now()
        assert redone == ["01", "01", "02"]
        results = syncsuite.run(lab.path, pdf=False)
        assert len(redone) == 3

    assert outputs(syncsuite.run(lab.path, out=tmp_path / "new", pdf=False).folder) == outputs(
        lab.out
    )
    assert results.trials.overruled.tolist() == [False, True, False, True]
    assert results.trials["flags"][TUG] == "Excluded by Zoë: seen"
    stored = read_outline(lab.out / "sessions/P01_V1.h5").trials
    assert stored == tuple(found.trial for found in lab.now().trials)
    assert [problem.split(". ")[:2] for problem in results.problems] == [
        [
            "corrections.csv: Correction 5 (delete_event) has no effect",
            "The reference has no turn at 1.000 s",
        ],
        [
            "corrections.csv: Correction 8 (exclude) has no effect",
            "'vicon/Trial1.c3d' matches no reference file",
        ],
    ]

    page = html.unescape(results.report.read_text(encoding="utf-8"))
    assert "Moved the initial contact at" in page
    assert page.count(">corrected<") >= 3
    assert "In force: 6. Undone: 1." in page
    assert "1 reviewer corrected 3 of 4 trials: 1 start set, 1 trial excluded, 1 reference" in page

    for number in (1, 2, 3, 4, 5, 8):
        lab.correct(WALK, "undo", undoes=number)
    assert [(t.trial, t.analyses) for t in lab.now().trials] == [
        (t.trial, t.analyses) for t in lab.before
    ]
    cache, _, _ = last_run(lab.study, lab.out, "P01", "V1")
    pipeline.bring_up_to_date([cache], Workers(), fresh=False)
    assert cache.session.read_bytes() == published[Path("sessions/P01_V1.h5")]


def test_a_trial_read_from_the_session_is_analysed_as_it_was_from_the_files(lab):
    for row in range(len(TESTS)):
        lab.correct(row, "trim", start_s=-100, end_s=100)
    for was, now in zip(lab.before, lab.now().trials, strict=True):
        assert now.corrected
        for system, analysis in was.analyses.items():
            values = {name: each.value for name, each in now.analyses[system].features.items()}
            assert values == pytest.approx({n: v.value for n, v in analysis.features.items()})


def test_no_system_counts_what_is_trimmed_off_or_left_out_of_a_walk(lab):
    lab.correct(WALK, "trim", start_s=1.5, end_s=12)
    lab.correct(WALK, "leave_out", start_s=6, end_s=6.2)
    for analysis in lab.now().trials[WALK].analyses.values():
        assert len(analysis.strides) >= 8
        assert all(s.start_s > 1.25 and not s.start_s < 6.1 < s.end_s for s in analysis.strides)


def test_the_ratio_follows_a_corrected_stand(lab):
    ratio = next(
        name for name in lab.before[CLOSED].analyses["reference"].features if "ratio" in name
    )
    lab.correct(OPEN, "leave_out", start_s=5, end_s=5.8)
    for system in ("reference", "lower_back"):
        assert value(lab.now().trials[CLOSED], ratio, system) != value(
            lab.before[CLOSED], ratio, system
        )
    lab.correct(OPEN, "leave_out", start_s=5, end_s=8)
    [problem] = lab.now().trials[OPEN].analyses["reference"].problems
    assert problem.startswith("A correction leaves out 3.0 s.")
    lab.correct(OPEN, "exclude")
    assert (
        "no valid trial of sbt_eyes_open"
        in lab.now().trials[CLOSED].analyses["reference"].absent[ratio]
    )


def test_a_tug_with_a_span_left_out_has_no_time(lab):
    lab.correct(TUG, "leave_out", start_s=4, end_s=4.05)
    assert not any(analysis.valid for analysis in lab.now().trials[TUG].analyses.values())


def test_a_dragged_start_is_refined_to_where_the_signals_put_it(lab):
    walk = lab.before[WALK]
    refined = lab.refined(WALK, walk.trial.start_s + 0.15)
    assert refined.start_s == pytest.approx(walk.trial.start_s, abs=0.003)
    assert (refined.device, refined.correlation > 0.9) == ("lower_back", True)
    on_file = lab.refined(WALK, lag_s(walk) - 0.1, "lower_back.csv")
    assert on_file.start_s == pytest.approx(lag_s(walk), abs=0.003)
    assert "No worn device was recording" in lab.refined(WALK, 5.0).reason


def test_a_trial_that_is_put_where_another_is_counts_once(lab):
    lab.correct(CLOSED, "start", start_s=lab.before[OPEN].trial.start_s)
    opened, closed = lab.now().trials[OPEN : CLOSED + 1]
    assert (opened.trial.status, closed.trial.status) == ("ok", "excluded")
    assert closed.trial.flags[0] == f"It is a duplicate of {opened.trial.reference}."


def test_an_unplaced_trial_is_placed_by_the_clocks_and_named_by_the_train_there(lab):
    cache, _, visit = last_run(lab.study, lab.out, "P01", "V1")
    stand = visit.trials[CLOSED]
    lost = Trial("05", stand.trial.reference, "excluded", ("It was not found.",))
    spare = replace(stand.trial, reference=None, status="excluded", start_s=None, alignments={})
    trials = [*visit.trials, replace(stand, trial=lost)]
    trials[CLOSED] = TrialResult(spare)
    lab.correct(CLOSED, "start", start_s=stand.trial.start_s)
    *others, placed = settled(
        load_study(lab.path), cache.folder, replace(visit, trials=trials)
    ).trials
    assert [found.trial.name for found in others] == ["01", "02", "04"]
    assert (placed.trial.status, placed.trial.test, placed.trial.flags) == ("ok", TESTS[CLOSED], ())
    assert lag_s(placed) == pytest.approx(lag_s(stand), abs=0.005)


def test_a_start_settles_an_ambiguous_lag_and_a_test_names_the_trial(lab, tmp_path):
    """Two sensors on one clock recorded the same walk twice, in files that count from zero."""
    (folder := tmp_path / "twice").mkdir()
    visit = lab.path.parent / "data/P01/V1"
    shutil.copy(visit / lab.before[WALK].trial.reference, folder / "walk.c3d")
    samples = pd.read_csv(visit / "lower_back.csv")
    samples.iloc[:, 0] -= lag_s(lab.before[WALK])
    for name, lead_s in (("a", 2), ("b", 3)):
        part = samples[samples.iloc[:, 0].between(-lead_s, 14)].copy()
        part.iloc[:, 0] += lead_s
        part.to_csv(folder / f"back_{name}.csv", index=False)
        part.iloc[::2].to_csv(folder / f"head_{name}.csv", index=False)
    (folder / "study.toml").write_text(
        'reference.files = "*.c3d"\ndevices.back = { files = "back*", site = "lower_back" }\n'
        'devices.head = { files = "head*", site = "head", clock = "back" }\n'
    )
    assert syncsuite.run(folder / "study.toml", pdf=False).trials.status.tolist() == ["excluded"]
    study = load_study(folder / "study.toml")

    def corrected(**fields):
        add_correction(study, Correction(file="walk.c3d", by="me", why="my notes", **fields))
        return current_visit(study, folder / "results", "twice", "1").trials[0]

    found = corrected(action="start", start_s=3.0)
    assert "share no clock" in found.idle[1]
    [choice] = [choice for choice in found.choices if choice.recording == "back_b.csv"][:1]
    found = corrected(action="start", start_s=choice.start_s, name=choice.recording)
    assert (found.trial.status, found.trial.flags, found.trial.test) == ("ok", (), "walk")
    assert {a.recording for a in found.trial.alignments.values()} == {"back_b.csv", "head_b.csv"}
    assert (lag_s(found, "back"), lag_s(found, "head")) == pytest.approx((3, 3), abs=0.03)
    found = corrected(action="test", name="2mwt_self")
    assert (found.trial.test, found.trial.test_source) == ("2mwt_self", "correction")
    assert value(found, "cadence_spm").value == value(lab.before[WALK], "cadence_spm").value


def test_an_accepted_finding_does_what_it_does_in_the_study_file(tmp_path):
    [plan] = plan_study(1, seed=3, tests=("2mwt_self",), duration_s=8)
    plan = replace(plan, devices=("lower_back",), pause_s=3, mistakes=("markers_too_large",))
    path = write_study(tmp_path, [plan], seed=3)

    def analysed(out):
        study = load_study(path)
        cache = VisitCache(study, find_visits(study, out)[0], Output(out))
        return pipeline.results_of(
            [cache], pipeline.bring_up_to_date([cache], Workers(), fresh=False), Workers()
        )[0]

    before, text = analysed(tmp_path / "a"), path.read_text(encoding="utf-8")
    accepted = Correction(action="accept", name="marker_scale", by="me", why="A tall man.")
    add_correction(load_study(path), accepted)
    clicked = analysed(tmp_path / "a")
    path.write_text(
        f'{text}[[checks]]\nkind = "marker_scale"\naccept = "A tall man."\n', encoding="utf-8"
    )
    typed = analysed(tmp_path / "b")
    assert [finding.accepted for finding in clicked.findings] == ["A tall man."]
    was, now, wanted = (v.trials[0].analyses["reference"] for v in (before, clicked, typed))
    assert now == wanted != was
