"""Running a study again: after a change, after an interruption, and twice at once."""

import contextlib
import itertools
import os
import pickle
import shutil
import zlib
from pathlib import Path

import pandas as pd
import pytest

import syncsuite
from syncsuite.drivers import exports, watch
from syncsuite.drivers.source import Source
from syncsuite.report.figures.agreement import forest_chart
from syncsuite.study import pipeline
from syncsuite.study.cache import storage, visits
from syncsuite.study.output import Output
from tests.study import stopwatch
from tests.study.stopwatch import outputs


def run(study, **options):
    return syncsuite.run(study, pdf=False, **options)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = stopwatch.write(tmp_path_factory.mktemp("done"), "ABC")
    return run(study)


@pytest.fixture
def study(finished, tmp_path):
    """A copy of the study with its results, so that every file has new times."""
    return shutil.copytree(finished.folder.parent, tmp_path / "lab") / "study.toml"


@pytest.fixture
def analysed(monkeypatch):
    """Who has been analysed since the test began."""
    people, analyse = [], pipeline.analyse_visit

    def counted(study, folder, *rest):
        people.append(folder.participant)
        return analyse(study, folder, *rest)

    monkeypatch.setattr(pipeline, "analyse_visit", counted)
    return people


def edit(path, old, new):
    """Change a file and put its time back, as some programs do."""
    before, text = path.stat(), path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_an_unchanged_run_writes_nothing_and_gives_the_same(finished, study, analysed):
    folder = study.parent / "results"
    times = {path: (folder / path).stat().st_mtime_ns for path in outputs(folder)}
    again = run(study)
    assert analysed == []
    assert times == {path: (folder / path).stat().st_mtime_ns for path in outputs(folder)}
    assert (again.problems, again.warnings) == (finished.problems, finished.warnings)
    for name, table in vars(finished).items():
        if isinstance(table, pd.DataFrame):
            pd.testing.assert_frame_equal(getattr(again, name), table)


RULING = '[[trials]]\nparticipant = "B"\nfile = "*"\nexclude = "It slipped."\n[reference]'
CHANGES = {
    "a value": (lambda lab: edit(lab / "B/watch.csv", "trial1,", "trial1,1"), "B"),
    "a new file": (lambda lab: shutil.copy(lab / "A/trial1.csv", lab / "C/trial2.csv"), "C"),
    "a height": (lambda lab: edit(lab / "people.csv", "A,1.70", "A,1.75"), "A"),
    "a ruling": (lambda lab: edit(lab / "study.toml", "[reference]", RULING), "B"),
    "a site": (lambda lab: edit(lab / "study.toml", "lower_back", "chest"), "ABC"),
    "the title": (lambda lab: edit(lab / "study.toml", "Stands", "Rises"), ""),
    "limits": (
        lambda lab: edit(lab / "study.toml", "[ref", "[acceptance]\ntotal_duration_s = 1\n[ref"),
        "",
    ),
    "a removed visit": (lambda lab: shutil.rmtree(lab / "B"), ""),
    "an unreadable visit": (lambda lab: (lab / "B/trial1.csv").write_text("oops"), "B"),
    "a lost session": (lambda lab: (lab / "results/sessions/A_1.h5").unlink(), "A"),
    "an edited table": (lambda lab: (lab / "results/trials.csv").write_text("oops"), ""),
}


@pytest.mark.parametrize("change", CHANGES)
def test_only_what_a_change_affects_is_redone(study, analysed, tmp_path, change):
    make, affected = CHANGES[change]
    make(study.parent)
    updated = run(study)
    assert analysed == list(affected)
    assert outputs(updated.folder) == outputs(run(study, out=tmp_path / "anew").folder)


def test_a_change_of_the_same_size_and_time_is_noticed(study, analysed):
    run(study)
    edit(study.parent / "A/trial1.csv", "1", "2")
    run(study)
    assert analysed == ["A"]


def test_another_version_or_the_user_redoes_all(study, analysed, monkeypatch):
    run(study, fresh=True)
    monkeypatch.setattr(visits, "software", lambda: "the next release")
    run(study)
    assert analysed == list("ABCABC")


def test_a_damaged_memory_costs_only_time(finished, study, analysed):
    output = Output(study.parent / "results")
    for path in (output.last_run, output.cache / "A_1.result", output.cache / "B_1.origin"):
        path.write_bytes(path.read_bytes()[:-9] + b"damaged!.")
    assert outputs(run(study).folder) == outputs(finished.folder)
    assert sorted(analysed) == ["A", "B"]


def test_a_memory_from_elsewhere_cannot_call_functions(tmp_path):
    class Toucher:
        def __reduce__(self):
            return Path.touch, (tmp_path / "touched",)

    content = pickle.dumps(Toucher())
    (tmp_path / "file").write_bytes(zlib.crc32(content).to_bytes(4) + content)
    assert storage.load(tmp_path / "file") is None
    assert not (tmp_path / "touched").exists()


def test_an_interrupted_run_resumes(finished, study, analysed, monkeypatch):
    def interrupt(study, folder, session, *rest, analyse=pipeline.analyse_visit):
        if folder.participant == "C":
            (session.parent / "~0123abcd.part.h5").write_text("half a session")
            raise KeyboardInterrupt
        return analyse(study, folder, session, *rest)

    shutil.rmtree(study.parent / "results")
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "analyse_visit", interrupt)
        with pytest.raises(KeyboardInterrupt):
            run(study)
    assert outputs(run(study).folder) == outputs(finished.folder)
    assert analysed == list("ABC")


def test_a_second_run_into_the_same_folder_is_refused(finished, study, cli):
    with Output(study.parent / "results").held():
        second = cli("run", study, "--fresh")
    assert second.status == 1
    assert "Another run is writing there" in second.err
    assert outputs(study.parent / "results") == outputs(finished.folder)


def test_the_users_own_files_stay(study):
    own = study.parent / "results/sessions/mine.h5"
    own.write_text("not a session")
    shutil.copy(own.with_name("B_1.h5"), own.with_name("old.h5"))
    shutil.rmtree(study.parent / "B")
    run(study)
    assert sorted(path.stem for path in own.parent.iterdir()) == ["A_1", "C_1", "mine", "old"]


@pytest.mark.parametrize("name", ["trials.csv", "report.pdf"])
def test_a_labs_own_sessions_folder_is_no_leave_to_overwrite(study, name):
    (study.parent / "sessions").mkdir()
    (study.parent / name).write_text("mine")
    with pytest.raises(syncsuite.InputError, match="not written by a run"):
        run(study, out=study.parent)
    assert (study.parent / name).read_text() == "mine"


def test_results_and_exports_among_the_visits_are_not_visits(study, analysed):
    lab = study.parent
    shutil.copytree(lab / "results", lab, dirs_exist_ok=True)
    syncsuite.export(lab, lab / "aligned")
    assert run(study, out=lab).problems == ()
    assert analysed == []


@pytest.mark.parametrize(
    ("visits", "out"), [("{participant}", "A"), ("{group}/{participant}", "X")]
)
def test_results_may_not_hide_a_visit(study, visits, out):
    shutil.copytree(study.parent / "A", study.parent / "X/A")
    edit(study, "{participant}", visits)
    with pytest.raises(syncsuite.InputError, match="holds a visit's recordings"):
        run(study, out=study.parent / out)


def test_a_file_that_was_locked_for_a_moment_is_read_next_time(study, monkeypatch):
    def locked(path, read=Path.read_bytes):
        if path.name == "trial2.csv":
            raise PermissionError(13, "Permission denied")
        return read(path)

    shutil.copy(study.parent / "A/trial1.csv", study.parent / "C/trial2.csv")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", locked)
        assert "could not be opened" in run(study).problems[0]
    assert run(study).problems == ()


def test_a_report_of_an_interrupted_run_does_not_linger(study, monkeypatch):
    def interrupt(result, folder, **wanted):
        (folder / "report.pdf").write_text("of other settings")
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("syncsuite.study.run._write_reports", interrupt)
        with pytest.raises(KeyboardInterrupt):
            syncsuite.run(study)
    assert not (run(study).folder / "report.pdf").exists()


@pytest.mark.slow
@pytest.mark.parametrize("death", [KeyboardInterrupt, SystemExit])
def test_no_interruption_leaves_old_results_beside_new(finished, study, monkeypatch, death):
    """SystemExit stands for a kill: it strikes at a later renaming or removal each time."""
    old = outputs(finished.folder)
    shutil.rmtree(study.parent / "C")
    edit(study.parent / "A/watch.csv", "1.", "2.")
    new = outputs(run(study, out=study.parent.parent / "whole").folder)
    for nth in itertools.count(step=11 if death is KeyboardInterrupt else 5):
        lab = shutil.copytree(study.parent, study.parent.with_name(f"cut{nth}"))
        steps = itertools.count()

        def dying(act, nth=nth, steps=steps, results=lab / "results"):
            def step(path, *rest, **options):
                public = [p for p in (path, *rest) if ".syncsuite-cache" not in str(p)]
                if public and results in path.parents and next(steps) == nth:
                    raise death
                return act(path, *rest, **options)

            return step

        with monkeypatch.context() as patch, contextlib.suppress(death):
            for name in ("replace", "unlink"):
                patch.setattr(Path, name, dying(getattr(Path, name)))
            run(lab / "study.toml")
            break
        left = outputs(lab / "results")
        assert left.items() <= old.items() or left.items() <= new.items()
        assert death is SystemExit or left == new
        assert outputs(run(lab / "study.toml").folder) == new
    assert nth > 20


def test_a_run_that_fails_late_leaves_the_old_results(finished, study, monkeypatch):
    edit(study.parent / "A/watch.csv", "1.", "2.")
    shutil.rmtree(study.parent / "C")
    monkeypatch.setattr("syncsuite.study.run.write_report", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run(study)
    assert outputs(study.parent / "results") == outputs(finished.folder)


def test_an_earlier_runs_figures_go_but_not_what_the_user_changed_or_added(study, monkeypatch):
    monkeypatch.setattr(
        "syncsuite.report.figure_files", lambda _: {"old": forest_chart({}, title="")}
    )
    folder = run(study, figures=True).folder / "figures"
    (folder / "mine.png").write_bytes((folder / "old.png").read_bytes())
    (folder / "old.svg").write_text("retouched", encoding="utf-8")
    run(study)
    assert sorted(path.name for path in folder.iterdir()) == ["mine.png", "old.svg"]


def test_a_lone_visit_is_announced_only_once_it_can_be_read(study, cli):
    edit(study, "{participant}", "A")
    assert cli("run", study, "--no-pdf").err.startswith("Analysing A/1")
    (study.parent / "A/trial1.csv").write_text("oops")
    assert cli("run", study, "--no-pdf").err.count("\n") == 1


def test_a_run_that_cannot_begin_leaves_nothing(study, tmp_path):
    edit(study, "watch.csv", "clock.csv")
    with pytest.raises(syncsuite.InputError, match=r"clock\.csv"):
        run(study, out=tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_a_file_that_a_driver_looks_for_counts_as_an_input(tmp_path):
    (tmp_path / "Accelerometer.csv").write_text("time,x\n")
    with watch.watching() as read:
        exports.beside(Source.load(tmp_path / "Accelerometer.csv"), "Gravity.csv")
    assert {path.name: bool(seen) for path, seen in read.items()} == {
        "Accelerometer.csv": True,
        "Gravity.csv": False,
    }
