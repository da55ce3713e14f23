"""A rehearsed visit with a repeat, an interruption and a skip, from first prompt to report."""

import math
from unittest.mock import Mock

import pytest

from syncsuite.api.studies import run
from syncsuite.model import InputError


@pytest.fixture(scope="module")
def rehearsed(tmp_path_factory, scripted, protocol, visit_at):
    folder = tmp_path_factory.mktemp("rehearsal")
    options = {"protocol": protocol, "rehearse": True, "speed": math.inf, "long_code": True}
    first = scripted("", "", "", "r", "q", during={2: True})
    paused = visit_at(first, folder, "P01", **options)
    assert (paused.complete, paused.remaining) == (False, ("stand", "walk"))
    done = visit_at(scripted("y", "", "", "s"), folder, "P01", **options)
    return first, done


def test_a_rehearsed_visit_goes_through_run_to_a_report(rehearsed):
    _, done = rehearsed
    assert done.complete
    assert done.skipped == ("walk",)
    results = run(done.study, pdf=False, jobs=1)
    trials = results.trials.fillna({"reference_file": ""}).set_index("reference_file")
    used = trials[trials["status"] != "excluded"]
    assert used[["status", "test", "decoded_test", "decoded_trial"]].T.to_dict("list") == {
        "vicon/T01_tug.c3d": ["ok", "tug", "tug", 1],
        "vicon/T03_stand.c3d": ["ok", "stand", "stand", 2],
    }
    discarded = trials[trials["logged_test"] == "discarded stand"]
    assert discarded[["flags", "decoded_trial"]].to_numpy().tolist() == [
        ["The log says that it was discarded.", 1]
    ]
    assert not results.problems
    assert "imulated" in results.report.read_text(encoding="utf-8")


def test_the_tug_ends_by_itself_and_shows_its_values(rehearsed):
    terminal, _ = rehearsed
    assert "ended by 3 s of sitting lower_back: valid Total duration" in terminal.text
    (reaction,) = (line for line in terminal.lines if "Reaction time" in line)
    assert 0.2 < float(reaction.split()[-2]) < 0.8  # the simulated person's is 0.4 s
    assert "It was cut short." in terminal.text


def test_real_and_simulated_visits_do_not_mix(rehearsed, scripted, tmp_path, visit_at):
    with pytest.raises(InputError, match="is a simulated study"):
        visit_at(scripted(), rehearsed[1].study, "P02")
    quitting = scripted()
    quitting.answer = Mock(side_effect=EOFError)
    visit_at(quitting, tmp_path, "P01", phones=["chest"])
    with pytest.raises(InputError, match="not a simulated study"):
        visit_at(scripted(), tmp_path, "P02", rehearse=True)
