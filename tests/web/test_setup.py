"""Setting a study up and reporting on one test, in the browser and by what it sends."""

import json
import shutil
import tomllib

import pytest

from syncsuite.drivers import read_participants
from syncsuite.study import load_study
from syncsuite.study.draft.survey import survey
from syncsuite.study.preparing.outline import Outline
from tests.web.client import serving

HOSTILE = "<img src=x onerror=document.title=1>&amp;"
STUDY = f"""\
# The lab's own words.
participants = "people.csv"
# CHECK: by the names {HOSTILE}.
visits = "{{participant}}"

[reference]
files = "*.txt"

[devices."{HOSTILE}"]
files = "imu.csv"
# CHECK: It has no time column. Complete the next line, and remove its #.
# rate_hz = 100
# CHECK: nothing tells. Complete the next line, and remove its #.
# site = "lower_back"
"""
IDLE = 'document.readyState == "complete" && !document.querySelector("[aria-busy=true]")'


@pytest.fixture
def lab(bench, shared):
    """A draft that is no study yet, of two people. One has no device's file."""
    tables = shared / "field-cases/tables"
    for person in ("P1", "P2 & 'b'"):
        (bench.folder / person).mkdir()
        shutil.copyfile(tables / "two_plates_y_up.txt", bench.folder / person / "plates.txt")
    shutil.copyfile(tables / "index_no_units.csv", bench.folder / "P1/imu.csv")
    (bench.folder / "P1/spare.csv").write_text(f"a,{HOSTILE}\n1,2\n")
    (bench.folder / "people.csv").write_bytes(b"participant;Height (cm);shoe\r\nP1;;42\r\n")
    (bench.folder / "study.toml").write_text(STUDY)
    return bench


def visit(tab, bench, path):
    tab.open(f"{bench.origin}{path}{'&' if '?' in path else '?'}token={bench.bench.token}")
    tab.until(IDLE)


def choose(tab, selector, value):
    tab.on(selector, f"value = {json.dumps(value)}")
    tab.on(selector, "dispatchEvent(new Event('change', {bubbles: true}))")
    tab.until(IDLE)


def click(tab, selector="#save"):
    """The path of the page that follows, or else the complaint."""
    tab.evaluate("window.old = true")
    tab.on(selector, "click()")
    tab.until(f"{IDLE} && !(window.old && document.getElementById('error').hidden)")
    return tab.texts("#error")[0] or tab.evaluate("location.pathname")


def keys(bench):
    return tomllib.loads((bench.folder / "study.toml").read_text())


def test_an_unfinished_draft_is_completed_beside_its_signals(lab, tab):
    visit(tab, lab, "/setup")
    assert tab.texts("#left") == ["3 left to settle"]
    assert tab.texts("#visits .bad") == ["no imu.csv"]
    assert tab.texts("#left-out td:first-child") == ["P1/spare.csv"]
    assert (click(tab), tab.texts("#left")) == ("/setup/system", ["2 left to settle"])

    assert HOSTILE in tab.texts("h1")[0]
    assert "its rate in Hz is needed" in tab.texts("[data-part=question]")[0]
    assert tab.on("pre", "innerText").startswith("Index,acc_x")
    choose(tab, "[data-option=rate_hz]", "50")
    choose(tab, "[data-option='units.gyr']", "deg/s")
    choose(tab, "[name=site]", "chest")
    assert tab.on("[data-part=plots]", "data.map(curve => curve.x.at(-1))") == [599 / 50] * 6
    assert not tab.texts("img")
    assert click(tab) == "/setup/people"

    choose(tab, "[data-participant=P1] [data-field=height_m]", "171.5")
    choose(tab, "tr:last-child [data-field=mass_kg]", "60")
    assert click(tab) == "/setup/limits"
    choose(tab, "[data-feature=speed_mps] [data-criterion=loa]", "0,1")
    choose(tab, "#feature", "cadence_spm")
    choose(tab, "#test", "utt")
    tab.on("#add-limit", "click()")
    choose(tab, "[data-test=utt] [data-criterion=bias]", "-1 to 2")
    assert click(tab) == "/run"

    study = load_study(lab.folder / "study.toml")
    device, limits = study.settings.devices[HOSTILE], study.acceptance("utt")
    assert (device.site, device.rate_hz, device.units["gyr"]) == ("chest", 50, "deg/s")
    assert [(p.height_m, p.mass_kg) for p in study.participants.values()] == [
        (1.715, None),
        (None, 60),
    ]
    assert (limits["speed_mps"].loa, limits["cadence_spm"].bias) == ((-0.1, 0.1), (-1, 2))
    assert study.path.read_text().startswith("# The lab's own words.\n")
    assert "CHECK" not in study.path.read_text()


def test_edits_made_meanwhile_are_kept(lab, tab):
    study, people = lab.folder / "study.toml", lab.folder / "people.csv"
    visit(tab, lab, "/setup")
    study.write_text(f'name = "From Notepad"\n{STUDY}')
    choose(tab, "[name=name]", "From the page")
    assert "changed meanwhile" in click(tab)
    choose(tab, "[name=name]", "")
    assert (click(tab), keys(lab)["name"]) == ("/setup/system", "From Notepad")

    visit(tab, lab, "/setup/people")
    people.write_text("participant;Height (cm);shoe\nP1;180;43\n")
    choose(tab, "[data-field=height_m]", "170")
    assert "changed meanwhile" in click(tab)
    choose(tab, "[data-field=height_m]", "")
    choose(tab, "[data-field=age]", "30")
    assert click(tab) == "/setup/limits"
    assert people.read_text() == "participant;Height (cm);shoe;age\nP1;180;43;30\n"


def test_a_device_is_added_and_one_removed(lab):
    added = [
        {"key": ["devices", "b", k], "value": v} for k, v in (("files", "*.csv"), ("site", "head"))
    ]
    assert lab.ask("/setup/keys", {"address": "", "changes": added}).status == 200
    assert lab.ask("/setup/remove", {"name": HOSTILE, "seen": {"files": "old.csv"}}).status == 400
    lab.ask("/setup/remove", {"name": HOSTILE, "seen": {"files": "imu.csv"}})
    assert load_study(lab.folder / "study.toml").sites == {"b": "head"}


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("files = imu.csv", "at line 10"),
        ('fils = "imu.csv"', "Line 10 of"),
        ("files = 3", "Line 10 of"),
    ],
)
def test_a_slip_in_notepad_is_shown_with_its_line(lab, line, shown):
    (lab.folder / "study.toml").write_text(STUDY.replace('files = "imu.csv"', line))
    for step in ("", "/tests", "/system?name=reference", "/people", "/limits"):
        page = lab.get(f"/setup{step}")
        assert (page.status, shown in page.text, "<img" in page.text) == (200, True, False)


def test_nothing_outside_the_folder_is_shown_or_written(lab):
    (secret := lab.folder.parent / "secret.csv").write_text("participant,note\nconfidential,1\n")
    for pattern in ("../../secret.csv", str(secret), "../../*"):
        for path, body in (("look", {"values": {"files": pattern}}), ("log", {"file": pattern})):
            answer = lab.ask(f"/setup/{path}", body).text
            assert ("lies outside" in answer, "confidential" in answer) == (True, False)
    (lab.folder / "study.toml").write_text(STUDY.replace("people.csv", "../secret.csv"))
    assert "confidential" not in lab.get("/setup/people").text
    cell = {"participant": "P1", "field": "age", "value": "30", "seen": ""}
    assert lab.ask("/setup/sizes", {"changes": [cell]}).status == 400
    assert [*read_participants(secret)] == ["confidential"]
    function = {"key": ["algorithms", "a", "function"], "value": "a.py:f"}
    assert lab.ask("/setup/keys", {"address": "", "changes": [function]}).status == 400


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    """A workbench whose one process serves all of the jobs below."""
    with serving(tmp_path_factory.mktemp("walk")) as client:
        yield client


def test_a_folder_is_drafted_or_gets_a_way_on(walk, tab, shared):
    visit(tab, walk, "/setup")
    assert "no recording" in tab.until("document.getElementById('undrafted')?.innerText")
    for file in (shared / "recordings/kuopio-overground").glob("l_comf*"):
        shutil.copyfile(file, walk.folder / file.name)
    tab.on("#again", "click()")
    assert tab.until("document.getElementById('left')?.innerText") == "10 left to settle"

    def beside(markers):
        question = {"name": "imu_00b42d48", "values": {"markers": markers}}
        return walk.ask("/setup/look", question).json["beside"]

    own, others = (beside([f"{side}Foot{n}" for n in "123"])["markers"] for side in "RL")
    assert (own["doubtful"], others["doubtful"]) == (False, True)
    assert [curve["name"] for curve in own["plots"][0]["curves"]] == ["device", "markers"]


def test_two_feet_that_are_dropped_in_get_their_report(walk, tab, shared, tmp_path):
    sources = shared / "recordings/kuopio-overground"
    files = [tmp_path / "<b>right foot.txt", tmp_path / "left foot.txt"]
    for file, serial in zip(files, ("48", "4E"), strict=True):
        shutil.copyfile(sources / f"l_comf_01-000_00B42D{serial}.txt", file)
    visit(tab, walk, "/single")
    field = tab.call("Runtime.evaluate", expression="document.getElementById('files')")["result"]
    tab.call("DOM.setFileInputFiles", files=[*map(str, files)], objectId=field["objectId"])
    tab.until(f"document.querySelectorAll('.recording').length == 2 && {IDLE}")
    assert tab.texts("[data-part=name]") == [file.name for file in files]
    choose(tab, "#test", "walk")
    tab.on("#analyse", "click()")
    report = tab.until("document.getElementById('report').getAttribute('src')")
    html, pdf, values = (
        walk.get(report.replace("report.html", name))
        for name in ("report.html", "report.pdf", "values.csv")
    )
    assert "The test is valid" in html.text
    assert html.headers["Content-Security-Policy"].startswith("sandbox")
    assert (pdf.content[:4], "cadence_spm" in values.text) == (b"%PDF", True)


def test_uploads_overwrite_nothing_and_are_no_part_of_a_study(lab):
    def upload(name, text):
        part = f'--B\r\nContent-Disposition: form-data; name="file"; filename="{name}"'
        headers = {"Origin": lab.origin, "Content-Type": "multipart/form-data; boundary=B"}
        body = f"{part}\r\n\r\n{text}\r\n--B--\r\n"
        return lab.send("POST", "/single/upload", body, headers).json["file"]

    study = lab.folder / "study.toml"
    study.write_text('reference.files = "**/*.csv"')

    def taken():
        outline = Outline.of(study)
        return outline.files(outline.visits[0], ["**/*"]), survey(lab.folder).keys()

    before = taken()
    kept = [upload("../../P1/imu.csv", text) for text in "ab"]
    assert [lab.ask("/single/look", {"file": file}).json["rows"] for file in kept] == [["a"], ["b"]]
    assert taken() == before
    assert lab.ask("/single/look", {"file": "../../people.csv"}).status == 404


def test_a_new_draft_asks_about_the_corrections_of_an_earlier_one(bench, shared):
    from syncsuite import init

    tables = shared / "field-cases/tables"
    shutil.copyfile(tables / "index_no_units.csv", bench.folder / "imu.csv")
    (bench.folder / "corrections.csv").write_text("number,file,action,by,why\n1,a.c3d,seen,Ann,\n")
    init(bench.folder)
    assert Outline.of(bench.bench.study_file).keys["corrections"] == "corrections.csv"
    assert "the corrections of an earlier review" in bench.get("/setup").text
