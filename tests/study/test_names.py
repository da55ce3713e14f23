"""Participants, visits and groups that are spelled in more than one way."""

import pandas as pd
import pytest

import syncsuite
from syncsuite.model import InputError
from syncsuite.study import load_study
from syncsuite.study.algorithms.table import read_rows, visit_of
from syncsuite.study.folders import find_visits
from syncsuite.study.names import name_findings
from syncsuite.study.systems import read_system
from syncsuite.study.visit_settings import participant_of, settings_of

STUDY = """\
{table}
visits = "{visits}"
[reference]
files = "{files}"
[devices.back]
files = "back.csv"
site = "lower_back"
"""
RULING = '[[trials]]\nfile = "a"\nexclude = "Slipped."\nparticipant = "{}"\nvisit = "{}"\n'


@pytest.fixture
def lab(tmp_path):
    def made(*places, rows=None, more="", visits="{participant}/{visit}", files="*.c3d"):
        for place in places:
            (tmp_path / place).mkdir(parents=True)
        table = 'participants = "people.csv"' if rows else ""
        (tmp_path / "people.csv").write_text(f"participant,height_m,group\n{rows}\n", "utf-8")
        text = STUDY.format(table=table, visits=visits, files=files) + more
        (tmp_path / "study.toml").write_text(text, "utf-8")
        study = load_study(tmp_path / "study.toml")
        folders = find_visits(study, tmp_path / "results")
        return study, folders, [(who, f.message) for who, f in name_findings(study, folders)]

    return made


def test_a_tidy_study_has_no_finding(lab):
    rows = "1.1,1.7,A\n1.10,1.8,B"
    assert lab("1.1/V1", "1.1/V10", "1.10/V1", rows=rows, more=RULING.format("1.1", "V1"))[2] == []


def test_folders_and_table_spell_a_person_a_visit_and_a_group_differently(lab):
    rows = "7,1.6,Control\nZo\u00eb,1.8,control"
    study, folders, found = lab("007/V1", "007/V2", "7/V3", "Zoe\u0308/v1", rows=rows)
    assert [f.label for f in folders] == ["007_V1", "007_V2", "007_V3", "Zoe\u0308_V1"]
    people = [participant_of(study, folder) for folder in folders]
    assert [(p.height_m, p.group, notes) for p, notes in people[2:]] == [
        (1.6, "Control", []),
        (1.8, "Control", []),
    ]
    assert [who for who, _ in found] == ["007", "Zoe\u0308", "", ""]
    said = ("leading zeros", "accent", "one visit, 'V1'", "one group, 'Control'")
    assert all(words in message for words, (_, message) in zip(said, found, strict=True))


def test_one_number_in_two_groups_is_two_people(lab):
    _, folders, found = lab("HA/01/a", "HA/1/b", "MS/1/a", visits="{group}/{participant}/{visit}")
    assert [f.label for f in folders] == ["HA-01_a", "HA-01_b", "MS-1_a"]
    assert [who for who, _ in found] == ["HA-01"]


def test_namesakes_of_different_sizes_stay_apart(lab):
    study, folders, found = lab(
        "007/V1", "7/V1", rows="007,1.6,\n7,1.9,", more=RULING.format(7, "V1")
    )
    people = [participant_of(study, folder)[0] for folder in folders]
    assert [(p.name, p.height_m) for p in people] == [("007", 1.6), ("7", 1.9)]
    assert ["trials" in settings_of(study, f)["study"] for f in folders] == [False, True]
    assert [(who, "different people" in said) for who, said in found] == [
        ("007", True),
        ("7", True),
    ]


def test_two_rows_that_agree_are_one_person(lab):
    study, [folder], [(_, said)] = lab("Anna/V1", rows="Anna,1.6,\nanna,,MS")
    person, _ = participant_of(study, folder)
    assert (person.height_m, person.group) == (1.6, "MS")
    assert "one participant" in said


def test_two_folders_of_one_visit_are_both_kept_and_can_be_told_apart(lab):
    _, folders, found = lab("007/V1", "007/V1 (2)", "7/V1")
    assert [f.label for f in folders] == ["007_V1", "007_V1 (2)", "007_V1 (3)"]
    for said, meant in {("007", "V1"): 0, ("7", "V1"): 2, ("007", "V1 (3)"): 2}.items():
        assert [f for f in folders if f.is_of(*said)] == [folders[meant]]
    assert "'007/V1' and '7/V1' are both the visit 'V1'" in found[-1][1]


def test_folders_that_nothing_tells_apart_are_refused(lab):
    with pytest.raises(InputError, match="would both be the visit A_1"):
        lab("x/A", "y/A", visits="*/{participant}")


def test_files_in_a_shared_folder_are_not_taken_twice(lab, tmp_path):
    for name in ("Anna_1.c3d", "anna_2.c3d"):
        (tmp_path / name).touch()
    _, [folder], _ = lab(visits=".", files="{participant}_*.c3d")
    assert (folder.participant, len(folder.files(["{participant}_*.c3d"]))) == ("Anna", 2)


def test_people_without_data_and_data_without_a_person(lab):
    study, folders, found = lab("Ana/V1", "Bert/V1", rows="Anna,1.6,\nBert,1.8,")
    assert [who for who, _ in found] == ["Ana", "Anna"]
    assert "Did you mean 'Anna'?" in found[0][1]
    assert "finds no data" in found[1][1]
    assert "has no participant 'Ana'" in participant_of(study, folders[0])[1][0]


def test_a_study_under_way_has_one_finding_for_all_who_are_to_come(lab):
    [(who, said)] = lab("P1/V1", rows="\n".join(f"P{n},1.7," for n in range(1, 7)))[2]
    assert who == ""
    assert "'P2', 'P3', 'P4', 'P5', 'P6'" in said


def test_a_ruling_holds_in_any_spelling(lab):
    study, folders, found = lab("007/V1", "70/V1", more=RULING.format(7, "v1"))
    assert ["trials" in settings_of(study, f)["study"] for f in folders] == [True, False]
    assert ["study.toml" in said for _, said in found] == [True, True]


def test_typed_rows_in_two_spellings_are_one_trial(lab, tmp_path):
    table = tmp_path / "events.csv"
    rows = ["7,v1,walk,HS,1.0", "007,V1,walk,HS,1.5", "7,v1,walk,HS,2.0", "70,V1,walk,HS,3.0"]
    table.write_text("\n".join(["participant,visit,trial,event,time", *rows, ""]))
    study, folders, _ = lab("007/V1", "70/V1", files="../../events.csv")
    [walk] = read_system(folders[0], study.settings.reference, "", day_first=None).recordings
    assert [event.start_s for event in walk.events] == [1.0, 1.5, 2.0]
    assert "taken as one participant, '007'" in walk.warnings[0]
    parts = read_rows(table, table.name, day_first=None)
    assert [visit_of(part, folders).label for part in parts] == ["007_V1", "007_V1", "70_V1"]


def test_norms_count_a_person_once(tmp_path, caplog):
    people = [f"P{number}" for number in range(10)]
    rows = {"participant": [*people, "p03"], "value": [*range(10), 3], "test": "tug"}
    table = pd.DataFrame(rows).assign(system="back", feature="total_duration_s")
    table.to_csv(tmp_path / "values.csv", index=False)
    lower = [name.lower() for name in people]
    built = syncsuite.norms([tmp_path / "values.csv"], tmp_path / "norms.toml", participants=lower)
    norm = built.profile.tests["tug"].features["total_duration_s"]
    assert (norm.n, norm.mean) == (10, 4.5)
    assert "'P3' and 'p03'" in caplog.text
