import numpy as np
import pytest

from syncsuite.drivers import (
    ReadOptions,
    number_column,
    read_log,
    read_participants,
    read_parts,
    read_table,
)
from syncsuite.model import InputError, LogEntry, Participant

MARCH_14_2024_AT_14_03_05 = 1710424985


@pytest.mark.parametrize(
    "start",
    [
        "1710424985",
        "2024-03-14 14:03:05",
        "2024-03-14T15:03:05+01:00",
        "2024-03-14 15:03:05 UTC+01:00",
        "14.03.2024 14:03:05",
        "14/03/24 14:03:05,0",
        "3/14/2024 2:03:05 PM",
        "14 Mar 2024 14:03:05",
    ],
)
def test_log_times_are_unix_seconds(write, start):
    log = read_log(write(f"Visit 1\nTest;Start;End\nutt;{start};\n"))
    assert log == (LogEntry("utt", MARCH_14_2024_AT_14_03_05),)


def test_day_or_month_first_is_asked(write):
    path = write("test,start\nutt,01/02/1970 00:00:00\n")
    with pytest.raises(InputError, match="--day-first"):
        read_log(path)
    assert read_log(path, ReadOptions(day_first=True))[0].start_s == 31 * 86400
    assert read_log(path, ReadOptions(day_first=False))[0].start_s == 86400


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("utt,5,4", "Line 2 ends before"),
        ("utt,1,2\ntug,,", "Line 3 has no start"),
        ("utt,2024-03-14,", "time of day"),
        ("utt,12:30,", "time of day"),
        ("utt,45365.4167,45365.4174", "count of days"),
    ],
)
def test_a_bad_log_is_refused(write, rows, message):
    with pytest.raises(InputError, match=message):
        read_log(write(f"test,start,end\n{rows}\n"))


def test_participants_keep_their_names(write):
    text = "Participant;Mass (kg);height_m;Note\n001;70,5;1,75;x\nNA;;;\nMüller;80;;\n"
    assert read_participants(write(text, "cp1252")) == {
        "001": Participant("001", height_m=1.75, mass_kg=70.5),
        "NA": Participant("NA"),
        "Müller": Participant("Müller", mass_kg=80),
    }


def test_an_age_or_a_sex_that_is_not_plain_stays_unknown(write):
    text = "participant,Age (years),Gender\nA,71.5,F\nB,65+,2\nC,1950,male\n"
    people = read_participants(write(text)).values()
    assert [(p.age_years, p.sex) for p in people] == [
        (71.5, "female"),
        (None, None),
        (None, "male"),
    ]


@pytest.mark.parametrize(
    ("rows", "message"), [("A,175", "'175'.*not plausible"), ("A,1.7\nA,1.8", "second time")]
)
def test_impossible_participants_are_refused(write, rows, message):
    with pytest.raises(InputError, match=message):
        read_participants(write(f"participant,height_m\n{rows}\n"))


@pytest.mark.parametrize(
    "text",
    [
        "id,x\n01,1020\n02,980.5\n03,\n",
        "Speeds, 2024\n\nid,X [mm]\n01,1020\n\n02,980.5\n03,NA\n",
        "id;x\n01;1.020\n02;980,5\n03;\n",
        'id,x\n01,"1,020"\n02,980.5\n03,\n',
        "id\tx\n01\t1 020\n02\t980,5\n03\t\n",
    ],
)
def test_a_table_is_text_until_numbers_are_asked_for(write, text):
    table = read_table(write(text))
    assert table["id"].tolist() == ["01", "02", "03"]
    np.testing.assert_array_equal(number_column(table, "x"), [1020, 980.5, np.nan])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id\tphone\nA\t1,234\nB\t2,345\n", "decimals or thousands"),
        ("id,phone\nA,1\nB,2\nMean,1.5\n", "summary"),
        ("id,phones\nA,1\n", "Did you mean 'phones'"),
        ("id,phone\nA,1\nB,#DIV/0!\n", "line 3"),
    ],
)
def test_doubtful_numbers_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        number_column(read_table(write(text)), "phone")


@pytest.mark.parametrize(
    "table",
    [
        "Participant,Height (cm),Weight (kg)\nA,175,68.04\n",
        "participant,height,mass_lb\nA,1.75,150\n",
        "participant,height_cm,height_m,body mass [kg]\nA,175,1.75,68.04\n",
    ],
)
def test_sizes_under_other_names_and_units(write, table):
    person = read_participants(write(table))["A"]
    assert (person.height_m, person.mass_kg) == pytest.approx((1.75, 68.04), rel=1e-4)


@pytest.mark.parametrize(
    ("column", "cause"),
    [("Height", "not plausible"), ("Weight", "not stated"), ("Height (ft)", "unknown")],
)
def test_a_size_without_a_known_unit_is_not_passed_over(write, column, cause):
    with pytest.raises(InputError, match=cause):
        read_participants(write(f"participant,{column}\nA,175\n"))


def test_times_of_a_twelve_hour_clock(write):
    [entry] = read_log(write("test,start,end\nutt,11:59:30 AM,12:00:30 pm\n"))
    assert (entry.start_s, entry.end_s) == (43_170, 43_230)


@pytest.mark.parametrize(
    ("reader", "header"), [(read_log, "test,start"), (read_parts, "trial,speed_mps")]
)
def test_a_row_of_totals_is_no_trial(write, reader, header):
    with pytest.raises(InputError, match="summary"):
        reader(write(f"{header}\nutt,1.5\ntug,2.5\nMean,2\n"))
