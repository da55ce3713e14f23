"""Doubts and freezes, from a method to everything that a user reads."""

import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pypdfium2
import pytest

import syncsuite
from syncsuite.features import Analysis, Value, most_direct
from syncsuite.features.walk import method
from syncsuite.lab.guide.place import Place
from syncsuite.lab.guide.verdict import judge
from syncsuite.model import Event, Participant
from syncsuite.protocol import load_protocol
from syncsuite.protocol.norms import load_profile
from syncsuite.simulation import simulate_test
from syncsuite.study.algorithms.answer import answer_of
from tests.study.stopwatch import COLUMNS

REASON = '=The strides <b>do not</b> repeat & #text(red)[*differ*], "much".'
DOUBTS = dict.fromkeys(("speed_mps", "stride_length_m"), REASON)
FREEZES = (Event("freeze", 3.0, 4.5), Event("freeze", 6.0, 6.5))
STUDY = """\
visits = "data/{participant}"
participants = "people.csv"
test = "walk"
reference.files = "walkway.csv"
devices.back = { files = "back.csv", site = "lower_back" }
algorithms.ours = { device = "back", function = "ours.py:analyse" }
trials = [{ file = "walkway.csv", start_s = 0.0 }]
"""
#: It doubts the speeds of the two tallest of seven people, which are far off.
OURS = f"""\
def analyse(samples, height_m):
    wrong = height_m > 1.75
    freezes = [{{"kind": "freeze", "start_s": t, "end_s": t + 1}} for t in (3.2, 7.0)]
    return {{
        "speed_mps": height_m - 0.4 + wrong,
        "doubts": {{"speed_mps": {REASON!r} if wrong else None}},
        "events": freezes,
    }}
"""


@pytest.fixture(scope="module")
def walk():
    return simulate_test("walk_10m", rate_hz=50)


@pytest.fixture
def doubting(monkeypatch):
    """Every walk gets the doubts and the freezes, and no others."""
    measure = method.measure_walk

    def measured(*given):
        found = measure(*given)
        features = {n: replace(v, doubt=DOUBTS.get(n, "")) for n, v in found.features.items()}
        return replace(found, features=features).joined(Analysis(True, events=FREEZES))

    monkeypatch.setattr(method, "measure_walk", measured)


def saved(walk, path, dropped=0):
    acc, gyr = map(walk.sensors["lower_back"].first, ("acc", "gyr"))
    samples = pd.DataFrame(np.hstack([acc.values, gyr.values]), acc.time_s, COLUMNS)
    samples[dropped:].to_csv(path, index_label="time [s]", float_format="%.4f")
    return path


def printed(path):
    """Each page's text, without its line breaks."""
    pages = (page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))
    return [" ".join(page.split()) for page in pages]


@pytest.mark.usefixtures("doubting")
def test_analyze_marks_doubted_values_and_gives_the_reason_once(walk, cli, tmp_path):
    command = "analyze", "walk", f"lower_back={saved(walk, tmp_path / 'a.csv')}", "--height-m=1.7"
    assert cli(*command, "--json").json["doubts"] == DOUBTS
    done = cli(*command)
    assert done.status == 0
    marked = [line.split("  ")[0] for line in done.out.splitlines() if " ? " in line]
    assert marked == ["Stride length", "Walking speed"]
    assert done.out.count(REASON) == 1
    assert f"? Doubted: Stride length; Walking speed. {REASON}" in done.out


@pytest.mark.usefixtures("doubting")
def test_the_report_and_the_values_have_doubts_and_freezes(walk, tmp_path):
    norms = tmp_path / "norms.toml"
    norms.write_text('name="a"\norigin="b"\n[tests.walk.features]\nspeed_mps={mean=1.3, sd=0.2}')
    for report, values in (("a.pdf", "a.csv"), ("a.html", "a.json")):
        outputs = {"report": tmp_path / report, "values": tmp_path / values, "norms": norms}
        syncsuite.analyze("walk", walk.sensors, height_m=1.7, **outputs)
    pages, page = printed(tmp_path / "a.pdf"), (tmp_path / "a.html").read_text(encoding="utf-8")
    assert pages[0].index(REASON) < pages[0].index("Parameters")
    assert "<b>do not" not in page
    assert page.count("&lt;b&gt;do not") == 1
    assert "Freezing" in page
    assert "Freezes 0 freezes" in " ".join(pages)
    assert "Freeze Start s End s Duration s" in " ".join(pages)
    document, table = (
        json.loads((tmp_path / "a.json").read_bytes()),
        pd.read_csv(tmp_path / "a.csv"),
    )
    assert (document["format_version"], document["doubts"]) == (1, DOUBTS)
    assert list(document["doubtful_grades"]) == ["speed_mps"]
    assert [freeze["duration_s"] for freeze in document["freezes"]] == [1.5, 0.5]
    assert table.columns[-1] == "doubt"
    assert dict(table.dropna(subset="doubt")[["feature", "doubt"]].to_numpy()) == dict.fromkeys(
        DOUBTS, f"'{REASON}"
    )
    assert table.query("item == 'freeze' and feature == 'start_s'").value.tolist() == [3, 6]


@pytest.mark.usefixtures("doubting")
def test_the_guides_verdict_has_them(walk, tmp_path):
    protocol = load_protocol()
    place = Place(tmp_path, tmp_path, None, protocol, Participant(height_m=1.7), "V1")
    test = protocol.test_named("walk").model_copy(update={"features": ("cadence_spm", "speed_mps")})
    verdict = judge(test, {"lower_back": walk.sensors["lower_back"]}, 0.0, place)
    assert [line.endswith("?") for line in verdict.lines[1:3]] == [False, True]
    assert f"? Doubted: Walking speed, 1 of the values not shown. {REASON}" in verdict.lines


def test_a_doubt_goes_with_the_value_that_is_taken():
    feet = Analysis(True, features={"cadence_spm": Value(100, "feet")})
    values = {name: Value(1, "trunk", REASON) for name in ("cadence_spm", "speed_mps")}
    assert most_direct([feet, Analysis(True, features=values)]).doubts == {"speed_mps": REASON}


def test_a_norm_is_made_without_doubted_values(cli, tmp_path):
    rows = [f"P{n},walk,back,speed_mps,{1 + n / 10}," for n in range(11)]
    rows += [f"P{n},walk,back,cadence_spm,{100 + n},{'why' * (n < 2)}" for n in range(11)]
    rows += ["P0,walk,back,speed_mps,9,why"]
    header = "participant,test,system,feature,value,doubt"
    (tmp_path / "a.csv").write_text("\n".join([header, *rows]))
    done = cli("norms", tmp_path / "a.csv", "--out", tmp_path / "a.toml", "--json")
    assert done.json["doubted"] == {"walk.cadence_spm": 2, "walk.speed_mps": 1}
    assert "without a doubt" in done.json["left_out"]["walk.cadence_spm"]
    assert "Doubted values are left out: 3" in done.err
    assert load_profile(tmp_path / "a.toml").tests["walk"].features["speed_mps"].mean == 1.5


@pytest.mark.parametrize("doubts", ["all", {"speed": "why"}, {"speed_mps": True}])
def test_an_algorithms_mistaken_doubts_are_reported(doubts):
    answer = answer_of({"speed_mps": 1.0, "doubts": doubts}, "ours.py")
    assert (len(answer.problems), answer.values, answer.doubts) == (1, {"speed_mps": 1.0}, {})


@pytest.fixture(scope="module")
def study(walk, tmp_path_factory):
    """Seven people. The first two freeze, and of the second the table has nothing but that."""
    folder = tmp_path_factory.mktemp("study")
    strides = pd.DataFrame(map(asdict, walk.truth.strides))
    freezes = pd.DataFrame({"event": "freeze", "start_s": [3.0, 8.5], "end_s": [4.5, 9.0]})
    contacts = strides[["start_s", "side"]].assign(event="initial_contact")
    walks = (strides.assign(length_m=strides.length_m * (1 + n / 50)) for n in range(5))
    for n, table in enumerate([pd.concat([contacts, freezes]), freezes, *walks]):
        (visit := folder / "data" / f"P{n}").mkdir(parents=True)
        saved(walk, visit / "back.csv", dropped=n)  # or each would be a copy
        table.to_csv(visit / "walkway.csv", index=False)
    people = (f"P{n},{1.56 + 0.04 * n:.2f}" for n in range(7))
    (folder / "people.csv").write_text("\n".join(["participant,height_m", *people]))
    (folder / "ours.py").write_text(OURS)
    (folder / "study.toml").write_text(STUDY)
    return syncsuite.run(folder / "study.toml")


def test_doubted_values_stay_in_the_statistics_and_are_left_out_beside_them(study):
    speeds = study.features.query("feature == 'speed_mps'")
    assert speeds.query("system == 'ours'").doubt.notna().tolist() == [False] * 5 + [True] * 2
    values = speeds.pivot_table("value", "participant", "system")
    errors = (values.ours - values.reference).dropna()
    for table in (study.agreement, study.strata.query("level == 'trial'")):
        row = table.query("device == 'ours' and feature == 'speed_mps'").iloc[0]
        assert (row.n, row.doubted, row.undoubted_n) == (5, 2, 3)
        assert (row.bias, row.undoubted_bias) == pytest.approx((errors.mean(), errors[:3].mean()))
    assert pd.read_csv(study.folder / "features.csv").columns[-2:].tolist() == ["reason", "doubt"]


def test_the_studys_report_counts_marks_and_explains_them(study):
    pages, count = printed(study.pdf), study.features.doubt.count()
    assert f"Doubted: {count} values" in pages[0]
    assert "without the 2 doubted" in " ".join(pages)
    assert REASON in " ".join(pages)
    page = study.report.read_text(encoding="utf-8")
    assert "<b>do not" not in page
    assert "Freezes, over the whole trial" in page


def test_freezes_are_scored_with_the_false_alarms_of_walks_that_have_none(study):
    score = study.event_scores.query("device == 'ours' and kind == 'freeze'").iloc[0]
    assert (score.trials, score.matched, score.missed, score.extra) == (7, 2, 2, 12)


def test_doubts_come_back_from_the_cache(study, cli):
    """Once with the whole run remembered, and once with only its visits."""
    for options in ((), ("--no-pdf",)):
        done = cli("run", study.folder.parent / "study.toml", *options)
        assert f"Doubted values: {study.features.doubt.count()} (" in done.out
        assert "ours 2" in done.out
