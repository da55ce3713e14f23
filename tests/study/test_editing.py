"""Changing a study file and the participants' table, with all else in them kept."""

import tomllib

import pytest

from syncsuite.drivers import read_participants
from syncsuite.model import InputError
from syncsuite.study.editing import keys_of, set_keys
from syncsuite.study.preparing.outline import Outline
from syncsuite.study.preparing.sizes import set_sizes, sizes_in

DRAFT = """\
# Grüße from the lab
# test = "walk"

[reference]
files = [
  "a.c3d",  # CHECK: no mark, but a remark
]

# Next come the phones.
[devices.back]
files = "back.csv"  # the blue one
# CHECK: guessed from its name, at some
#   length.
site = "lower_back"
# CHECK: likewise.
clock = "reference"

# About the leg.
[devices."l.eg"]
files = "leg.csv"
# CHECK: no walk tells. Complete the next line, and remove its #.
# site = "lower_back"

# Files that were left out (1):
"""
BACK, LEG = ("devices", "back"), ("devices", "l.eg")


@pytest.fixture
def study(tmp_path):
    (file := tmp_path / "study.toml").write_text(DRAFT, encoding="utf-8")
    return file


def test_a_draft_has_its_marks_though_it_is_no_study_yet(study):
    outline = Outline.of(study)
    assert "has no site" in outline.problem.cause
    assert {key: (mark.evidence, mark.is_open) for key, mark in outline.marks.items()} == {
        (*BACK, "site"): ("guessed from its name, at some length.", False),
        (*BACK, "clock"): ("guessed from its name, at some length.", False),
        (*LEG, "site"): ("no walk tells.", True),
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_settling_removes_the_mark_and_keeps_all_else(study, encoding, ending):
    study.write_text(DRAFT, encoding=encoding, newline=ending)
    set_keys(study, {(*BACK, "clock"): "reference", (*BACK, "units"): {"acc": "g"}})
    set_keys(study, {(*LEG, "site"): "shank_left", ("test",): "tug", (*BACK, "files"): "b.csv"})
    wanted = DRAFT
    for old, new in {
        '# CHECK: likewise.\nclock = "reference"': 'clock = "reference"\nunits = { acc = "g" }',
        "# CHECK: no walk tells. Complete the next line, and remove its #.\n": "",
        '# site = "lower_back"': 'site = "shank_left"',
        '# test = "walk"': '# test = "walk"\ntest = "tug"',
        "back.csv": "b.csv",
    }.items():
        wanted = wanted.replace(old, new)
    assert study.read_bytes() == wanted.replace("\n", ending).encode(encoding)


def test_a_device_goes_with_its_marks_and_what_names_it_but_not_the_comments(study):
    set_keys(study, {(*BACK, "clock"): "l.eg", ("master",): "l.eg"})
    set_keys(study, Outline.of(study).without_device("l.eg"))
    outline = Outline.of(study)
    assert outline.keys["devices"] == {"back": {"files": "back.csv", "site": "lower_back"}}
    assert (outline.problem, [*outline.marks]) == (None, [(*BACK, "site")])
    assert study.read_text(encoding="utf-8").endswith("# Files that were left out (1):\n")


@pytest.mark.parametrize(
    "devices",
    [
        'devices.back = { files = "b", site = "head" }',
        'devices = { back = { files = "b", site = "head" } }',
        'devices.back.files = "b"\ndevices.back.site = "head"',
        '[devices]\nback = { files = "b", site = "head" }',
        '[devices.back]\nfiles = "b"\nsite = "head"\n[devices.back.units]\nacc = "mg"',
        '[devices.back]\nfiles = "b"\nsite = "head"\n[[trials]]\nfile = "a"',
    ],
)
def test_every_spelling_of_a_table_can_be_changed(study, devices):
    study.write_text(f'reference.files = "a"\n{devices}')
    name = 'x"]\n[y'
    set_keys(study, {("devices", name, "files"): "c", ("devices", name, "site"): "chest"})
    set_keys(
        study, {(*BACK, "units"): {"acc": "g"}, ("acceptance", "speed_mps"): {"bias": [-1, 2]}}
    )
    set_keys(study, {("tests", "tug", "acceptance", "step_count"): 2, ("name",): "N"})
    keys = tomllib.loads(study.read_text())
    assert keys["devices"]["back"] == {"files": "b", "site": "head", "units": {"acc": "g"}}
    assert (keys["acceptance"], keys["name"]) == ({"speed_mps": {"bias": [-1, 2]}}, "N")
    set_keys(study, {BACK: None})
    assert keys_of(study)["devices"] == {name: {"files": "c", "site": "chest"}}


def test_what_is_stale_or_wrong_changes_nothing(study):
    def refused(why, *arguments):
        before = study.read_bytes()
        with pytest.raises(InputError, match=why):
            set_keys(study, *arguments)
        assert ([*study.parent.iterdir()], study.read_bytes()) == ([study], before)

    refused("changed meanwhile", {(*BACK, "site"): "head"}, {(*BACK, "site"): "chest"})
    refused("cannot be 'elbow'", {(*BACK, "site"): "elbow"})
    set_keys(study, {(*LEG, "site"): "head"})
    refused("has no site", {(*LEG, "site"): None})
    study.write_text('name = "a"\nlog = timer\n')
    refused("line 2", {("name",): "b"})


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_table_of_people_keeps_its_units_marks_and_other_columns(tmp_path, encoding):
    rows = ["Participant;Height (cm);Notes", 'Jörg;180,5;"a;\r\nb"', '"P2";;"fine"', "P3;;x"]
    (table := tmp_path / "people.csv").write_bytes("\r\n".join(rows).encode(encoding))
    sizes = sizes_in(table, ["p02", "Åsa"])
    assert (sizes.headers["height_m"], [*sizes.rows]) == (
        "Height (cm)",
        ["Jörg", "P2", "P3", "Åsa"],
    )
    set_sizes(table, {("P3", "height_m"): "170.5", ("Åsa", "height_m"): "160"}, {})
    rows[3:] = ["P3;170,5;x", "Åsa;160;", ""]
    assert table.read_bytes() == "\r\n".join(rows).encode(encoding)
    set_sizes(table, {("Jörg", "mass_kg"): "80.5"}, {("Jörg", "mass_kg"): ""})
    person = read_participants(table)["Jörg"]
    assert (person.height_m, person.mass_kg) == pytest.approx((1.805, 80.5))


def test_a_size_that_is_stale_or_implausible_changes_nothing(tmp_path):
    table, cell = tmp_path / "people.csv", ("P1", "height_m")
    set_sizes(table, {cell: "1,8"}, {cell: ""})
    for text, seen, why in (("1.7", "", "changed meanwhile"), ("175", "1.8", "not plausible")):
        with pytest.raises(InputError, match=why):
            set_sizes(table, {cell: text}, {cell: seen})
    assert table.read_text() == "participant,height_m\nP1,1.8\n"
