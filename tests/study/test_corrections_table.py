"""The table of corrections, as people and spreadsheets leave it."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from syncsuite.model import InputError
from syncsuite.model.correction import Correction, in_force
from syncsuite.study.corrections import add_correction, corrections_of
from syncsuite.study.draft.survey import survey
from syncsuite.study.folders import find_visits
from syncsuite.study.studyfile import load_study

STUDY = """\
# Our study
reference.files = "{participant}.csv"
devices.back = { files = "*.csv", site = "lower_back" }
"""
START = Correction(file="a.csv", action="start", start_s=1700300063.656616, by="Zoë", why="=1+1")
TRIM = replace(START, action="trim", start_s=-1.25, end_s=12.5, why='Said "stop", twice; late')
HEADER = "number,file,action,name,side,start_s,end_s,undoes,by,why\n"


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY, encoding="utf-8")
    (tmp_path / "a.csv").write_text("time,acc_x\n", encoding="utf-8")
    return load_study(tmp_path / "study.toml")


def table(study):
    return study.folder / "corrections.csv"


def cells(study):
    return list(csv.reader(io.StringIO(table(study).read_text(encoding="utf-8-sig"))))


def test_rows_come_back_as_they_were_given_and_run_no_formula(study):
    added = [add_correction(study, each) for each in (START, TRIM)]
    assert [replace(row, number=0, when="") for row in added] == [START, TRIM]
    assert load_study(study.path).corrections == tuple(added)
    assert [row.number for row in added] == [1, 2]
    assert {"'=1+1", "1700300063.656616 s"} <= set(cells(study)[1])
    assert "# Our study" in study.path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("separator", "encoding"), [(";", "cp1252"), ("\t", "utf-16"), (",", "utf-8")]
)
def test_a_table_that_excel_has_sorted_and_saved_is_read_and_added_to(study, separator, encoding):
    added = [add_correction(study, each) for each in (START, TRIM)]
    header, *rows = cells(study)
    if separator == ";":
        rows = [[c.replace("1.25", "1,25").replace("12.5", "12,5") for c in row] for row in rows]
    text = io.StringIO()
    saved = [["mine", *header[::-1]], *(["x", *row[::-1]] for row in rows[::-1]), [""] * 16]
    csv.writer(text, delimiter=separator).writerows(saved)
    table(study).write_bytes(stored := text.getvalue().rstrip("\r\n").encode(encoding))
    added.append(add_correction(study, TRIM))
    assert corrections_of(study) == added
    assert replace(added[2], number=0, when="") == TRIM
    assert table(study).read_bytes().startswith(stored)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,a,exclud,,,,,,me,x", "Line 2 has the unknown action 'exclud'. Did you mean 'exclude'?"),
        ("1,a,trim,,,2,,,me,x", "Line 2 has no `end_s`"),
        ("1,a,trim,,,2,1,,me,x", "Line 2 does not end after it starts"),
        ("1,a,start,,,1.7E+09,,,me,x", "'1.7E+09' as its `start_s`, which is no time"),
        ("1,a,add_event,step,,1,,,me,x", "unknown event 'step'"),
        ("1,a,exclude,,,,,,me,", "Line 2 has no `why`"),
        (",a,exclude,,,,,,me,x", "Line 2 has no number"),
        ("1,a,seen,,,,,,me,x\n1,a,seen,,,,,,me,x", "Line 3 repeats the number 1"),
        ("1,,undo,,,,,4,me,x", "undoes 4, which is no earlier row"),
        ("1,a,seen,,,,,,me,one, two", "Line 2 has more cells"),
        ('1,a,seen,,,,,,me,"x\n2,a,exclude,,,,,,me,x', "Line 2 has a quotation mark"),
    ],
)
def test_a_bad_row_gets_one_message(study, row, message):
    add_correction(study, START)
    table(study).write_text(f"{HEADER}{row}\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"corrections\.csv") as error:
        load_study(study.path)
    assert message in str(error.value)


@pytest.mark.parametrize(
    "change", [{"action": "test", "name": "tugg"}, {"action": "undo", "undoes": 1}, {"by": " "}]
)
def test_a_refused_correction_leaves_nothing_behind(study, change):
    with pytest.raises(InputError, match="The correction"):
        add_correction(study, replace(START, **change))
    assert (table(study).exists(), study.path.read_text(encoding="utf-8")) == (False, STUDY)


def test_a_lost_table_is_not_taken_for_an_empty_one(study):
    add_correction(study, START)
    table(study).unlink()
    with pytest.raises(InputError, match="Put it back"):
        add_correction(study, START)


def test_a_file_that_the_study_does_not_name_is_left_alone(study):
    table(study).write_text("ours", encoding="utf-8")
    add_correction(study, START)
    assert load_study(study.path).settings.corrections == "corrections-2.csv"
    assert table(study).read_text(encoding="utf-8") == "ours"


def test_rows_added_at_once_each_get_a_number_and_an_undo_can_be_undone(study):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: add_correction(study, START), range(4)))
    for number in (1, 2, 6):
        add_correction(study, Correction(action="undo", undoes=number, by="me", why=""))
    assert [row.number for row in in_force(corrections_of(study))] == [2, 3, 4]


def test_the_table_is_no_recording_and_no_participant(study):
    add_correction(study, replace(START, action="test", name="tug"))
    [visit] = find_visits(load_study(study.path), study.folder / "results")
    assert [path.name for path in visit.files(["*.csv"])] == ["a.csv"]
    assert {p.name: kind.role for p, kind in survey(study.folder).items()}[
        table(study).name
    ] == "aside"
