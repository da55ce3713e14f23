"""`analyze` on the tests from a chair and on standing, with the files that it writes."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pypdfium2
import pytest

import syncsuite
from syncsuite.features import Staging
from syncsuite.features.single import analyze_files
from syncsuite.simulation import simulate_test

EPOCH_S = 1_777_800_000.0
UNITS = (("acc", "m/s^2"), ("gyr", "rad/s"))


def saved(test, folder, **more):
    """A simulated lower-back phone's file on a Unix clock, and the truth."""
    simulated = simulate_test(test, around_s=0.0 if "sbt" in test else 3.0, **more)
    acc, gyr = (simulated.sensors["lower_back"].first(kind) for kind in ("acc", "gyr"))
    columns = [f"{name}_{axis} [{unit}]" for name, unit in UNITS for axis in "xyz"]
    table = pd.DataFrame(np.hstack([acc.values, gyr.values]), columns=columns)
    table.insert(0, "time [s]", acc.time_s + EPOCH_S)
    table.to_csv(folder / f"{test}.csv", index=False)
    return folder / f"{test}.csv", simulated.truth


@pytest.fixture(scope="module")
def tug(tmp_path_factory):
    return saved("tug", tmp_path_factory.mktemp("tug"))


def test_a_tug_goes_to_json_a_report_and_values(tug, cli, tmp_path):
    file, truth = tug
    outputs = ("--report", tmp_path / "r.pdf", "--values", tmp_path / "v.json")
    result = cli("analyze", "tug", f"lower_back={file}", "--participant", "Zoë", *outputs, "--json")
    assert (result.status, result.json["valid"]) == (0, True)
    total_s = result.json["features"]["total_duration_s"]
    assert total_s == pytest.approx(truth.features["total_duration_s"], abs=0.15)
    phases = [e["kind"] for e in result.json["events"] if e["end_s"] and e["kind"] != "walk"]
    assert phases == ["sit_to_stand", "turn", "turn", "stand_to_sit"]
    assert "the protocol's 3 m" in result.json["notes"][0]
    assert json.loads((tmp_path / "v.json").read_bytes())["features"] == result.json["features"]
    first_page = pypdfium2.PdfDocument(tmp_path / "r.pdf")[0].get_textpage().get_text_range()
    assert "Zoë" in first_page
    assert "2026-05-03" in first_page


def test_the_time_of_go_gives_the_reaction_time(tug):
    plain = syncsuite.analyze("tug", {"lower_back": tug[0]})
    assert "reaction_time_s" in plain.absent
    timed = syncsuite.analyze("tug", {"lower_back": tug[0]}, go_s=plain.events[0].start_s - 0.4)
    assert timed.features["reaction_time_s"] == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("test", ["chair_stand_30s", "five_times_sts", "sway"])
def test_another_test_is_invalid_and_its_report_says_why(tug, cli, tmp_path, test):
    result = cli("analyze", test, f"lower_back={tug[0]}", "--report", tmp_path / "r.html", "--json")
    assert (result.status, result.json["features"]) == (3, {})
    assert "not valid" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_chair_stand_has_its_cycles_and_its_norm(tmp_path, cli):
    file, truth = saved("chair_stand_30s", tmp_path)
    person = ("--age-years", 72, "--sex", "F", "--go-s", EPOCH_S + truth.all("go")[0].start_s)
    result = cli("analyze", "chair_stand_30s", f"lower_back={file}", *person, "--json").json
    assert result["features"]["stand_count"] == truth.features["stand_count"]
    assert len(result["cycles"]) == truth.features["stand_count"]
    assert result["features"]["stand_count_norm"] == 10


def test_eyes_closed_is_divided_by_eyes_open(tmp_path):
    closed, opened = (
        {"lower_back": saved(test, tmp_path, duration_s=12)[0]}
        for test in ("sbt_eyes_closed", "sbt_eyes_open")
    )
    both = syncsuite.analyze("sway", closed, eyes_open=opened, height_m=1.7).features
    alone = syncsuite.analyze("sway", opened, height_m=1.7).features
    ratio = both["mean_velocity_mm_s"] / alone["mean_velocity_mm_s"]
    assert both["romberg_velocity_ratio"] == pytest.approx(ratio)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--report", "r.docx"], "r.docx"),
        (["--norms", "n.toml"], "--report"),
        (["--sex", "7"], "female, male"),
        (["--age-years", "1950"], "not plausible"),
        (["--report", "r.html", "--features", "total_duraton_s"], "total_duration_s"),
        (["--features", "total_duraton_s"], "total_duration_s"),
    ],
)
def test_bad_options_get_one_message(tug, cli, options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cli("analyze", "tug", f"lower_back={tug[0]}", *options)
    assert (result.status, list(tmp_path.iterdir())) == (1, [])
    assert message in result.err


def test_the_recording_is_never_overwritten(tug, cli):
    before = tug[0].read_bytes()
    assert cli("analyze", "tug", f"lower_back={tug[0]}", "--values", tug[0]).status == 1
    assert tug[0].read_bytes() == before


@pytest.fixture
def plates(shared):
    """One person's stands with the eyes closed and open."""
    return [shared / f"recordings/bds-balance-cop/BDS0000{number}.txt" for number in (4, 1)]


def test_a_stand_says_what_it_lacks_and_how_it_departs_from_the_protocol(plates, cli):
    stand = ("sway_eyes_closed", f"force_plate={plates[0]}", "--protocol", "mtest3")
    out = cli("analyze", *stand, "--forward-axis", "x", "--features", "sway_acc_ml_f95_hz").out
    assert out.index("95 % power frequency") < out.index("Sway path") < out.index("Sway RMS, AP")
    assert "--eyes-open" in out
    assert "lasts 60 s, and not the protocol's 30 s" in out


def test_the_eyes_open_stand_is_another_file_and_is_named(plates, tmp_path):
    closed, opened = ({"force_plate": file} for file in plates)
    with pytest.raises(syncsuite.InputError, match="both the eyes closed and the eyes open"):
        syncsuite.analyze("sway", closed, eyes_open=closed)
    syncsuite.analyze("sway", closed, eyes_open=opened, values=tmp_path / "new é" / "v.json")
    values = json.loads((tmp_path / "new é" / "v.json").read_bytes())
    assert [file["name"] for file in values["eyes_open_files"]] == [plates[1].name]
    assert {"sway_ap_rms_mm", "romberg_velocity_ratio"} <= set(values["chosen"])


def test_a_profile_is_refused_before_the_analysis(plates, tmp_path, monkeypatch):
    text = 'name = "a"\norigin = "b"\n[tests.walk.features]\nspeed_mps = { mean = 1, sd = 1 }'
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    monkeypatch.delattr("syncsuite.api.analysis.analyze_files")
    outputs = {"norms": tmp_path / "a.toml", "report": tmp_path / "r.html"}
    with pytest.raises(syncsuite.InputError, match="none for the test sway"):
        syncsuite.analyze("sway", {"force_plate": plates[0]}, **outputs)


def test_the_signal_under_a_walks_phases_is_of_the_system_that_found_them():
    walk = simulate_test("walk", duration_s=8)
    phone = walk.sensors["lower_back"]
    later = replace(phone, signals=tuple(replace(s, time_s=s.time_s + 99) for s in phone.signals))
    for files in (
        {"markers": walk.reference, "lower_back": later},
        {"force_plate": walk.reference},
        {"lower_back": later.between(99, 101), "waist_front": phone},
    ):
        account, _ = analyze_files("walk", files, walk.participant, Staging())
        (trace,) = account.traces.values()
        assert trace.time_s[0] <= account.strides[0].start_s < trace.time_s[-1]


def labelled(**recordings):
    """One file that holds several sensors."""
    signals = (
        replace(signal, name=f"{label}_{signal.name}", sensor=label)
        for label, recording in recordings.items()
        for signal in recording.signals
    )
    return replace(next(iter(recordings.values())), signals=tuple(signals))


@pytest.fixture(scope="module")
def stand():
    return simulate_test("sway", ["lower_back", "chest"], duration_s=15)


def test_the_sensor_at_the_site_is_taken_from_a_file_with_several(stand):
    both = labelled(LowerBack=stand.sensors["lower_back"], Sternum=stand.sensors["chest"])
    for site, alone in stand.sensors.items():
        found = syncsuite.analyze("sway", {site: both}, height_m=1.7)
        assert found.features == syncsuite.analyze("sway", {site: alone}, height_m=1.7).features
    with pytest.raises(syncsuite.InputError, match="no sensor at the site head, but: LowerBack"):
        syncsuite.analyze("tug", {"head": both})


def test_a_label_that_only_hints_at_the_site_is_taken_with_a_warning(stand):
    both = labelled(Wrist=stand.sensors["chest"], Pelvis=stand.sensors["lower_back"])
    found = syncsuite.analyze("sway", {"lower_back": both})
    assert (
        found.features
        == syncsuite.analyze("sway", {"lower_back": stand.sensors["lower_back"]}).features
    )
    assert "'Pelvis' was taken" in found.warnings[0]


def test_the_site_chooses_among_the_parts_of_a_file(cli, shared):
    file = shared / "formats/apdm_opal/apdm_sample.h5"
    chosen = cli("analyze", "sway", f"chest={file}", "--part", "Sternum", "--json")
    assert cli("analyze", "sway", f"chest={file}", "--json").json == chosen.json


def test_a_chest_sensors_height_is_its_own(stand):
    def path_mm(sites, **height):
        files = {site: stand.sensors[site] for site in sites}
        return syncsuite.analyze("sway", files, **height).features["sway_path_mm"]

    by_stature = path_mm(["chest"], height_m=1.8)
    assert path_mm(["chest"], sensor_height_m=0.75 * 1.8) == pytest.approx(by_stature)
    at_waist = path_mm(["lower_back"], sensor_height_m=1.0)
    assert path_mm(["chest", "lower_back"], sensor_height_m=1.0) == at_waist
