"""Workbooks, archives and folders; the checks on the way in; and damaged text."""

import datetime
import errno
import io
import zipfile
from unittest.mock import Mock

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas.errors import ParserError

import syncsuite
from syncsuite.drivers import containers, read, read_log, read_participants, read_parts, read_table
from syncsuite.model import InputError

HEADER = ["time [s]", "acc_x [m/s^2]", "acc_y [m/s^2]", "acc_z [m/s^2]"]
ROWS = [[n / 50, round(np.sin(n), 4), 0.25, 9.8] for n in range(100)]


def text(rows=ROWS):
    return "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *rows])


def workbook(*sheets):
    book, stored = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stored)
    return stored.getvalue()


def archive(members):
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, contents in members.items():
            packed.writestr(name, contents)
    return stored.getvalue()


@pytest.mark.parametrize(
    "contents",
    [
        workbook([["Visit 1"], [], HEADER, *ROWS]),
        archive({"export/phone.csv": text(), "__MACOSX/export/._phone.csv": "junk"}),
    ],
    ids=["workbook", "zip"],
)
def test_a_packed_table_equals_the_plain_one(write, contents):
    acc = read(write(contents)).first("acc")
    assert np.c_[acc.time_s, acc.values].tolist() == ROWS


def test_further_sheets_are_not_passed_over_in_silence(write):
    assert "first sheet" in read(write(workbook([HEADER, *ROWS], [["notes"]]))).warnings[0]


def test_typed_tables_as_workbooks(write):
    start = datetime.datetime(2024, 2, 1, 9, 30, 5)
    [entry] = read_log(write(workbook([["Test", "Start"], ["utt", start]])))
    assert entry.start_s == start.replace(tzinfo=datetime.UTC).timestamp()
    people = read_participants(write(workbook([["participant", "height_m"], [7, 1.7], ["007", 2]])))
    assert {name: person.height_m for name, person in people.items()} == {"7": 1.7, "007": 2.0}
    pairs = write(workbook([["a", "b"], [2, 1], [4, 2], [6.5, 3.5]]))
    assert syncsuite.agree(pairs, device="a", reference="b").bias == 2


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (archive({"a.csv": bytes(10**7)}), "unpacks to far more"),
        (archive({f"{n}.csv": "x" for n in range(1001)}), "over 1000 files"),
        (archive({"a.csv": text(), "b.csv": text()}), "not the export of a known"),
        (archive({}), "empty"),
        (workbook([HEADER, *ROWS])[:2000], "cut off or damaged"),
        (containers.XLS_MAGIC + bytes(600), "not a workbook that can be opened"),
    ],
    ids=range(6),
)
def test_what_cannot_be_unpacked_is_refused(write, contents, cause):
    with pytest.raises(InputError, match=cause):
        read(write(contents))


def test_a_file_beyond_the_limit_is_refused_unread(write, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="larger than"):
        read(write(text()))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda rows: rows, None),
        (lambda rows: rows * [1, 1 / 9.8, 1, 1 / 9.8], "either in g"),
        (lambda rows: rows * [1, 0.1, 0.1, 0], "Gravity seems to be missing"),
        (
            lambda rows: np.c_[rows[:, 0], np.clip(rows[:, 1] * 20, -19.6, 19.6), rows[:, 2:]],
            "clipped at 19.6",
        ),
        (lambda rows: np.repeat(rows, 2, axis=0), "100 of the 200 timestamps"),
        (lambda rows: np.r_[rows, rows], "step backwards (1 times), the furthest by 1.98 s"),
        (lambda rows: rows * [1000, 1, 1, 1], "rate of 0.05 Hz"),
    ],
)
def test_what_looks_wrong_is_said(write, change, said):
    warnings = read(write(text(change(np.array(ROWS)).tolist()))).warnings
    assert [said in warning for warning in warnings] == ([True] if said else [])


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(
        [
            text(ROWS[:8]),
            "trial,event,time,side\na,HS,1.5,L\na,TO,2.1,R\n",
            "file,speed_mps\na,1.2\n",
        ]
    ),
    st.lists(
        st.tuples(st.integers(0, 400), st.sampled_from([*',;"\n\r\t e-.é\0', ""])), max_size=4
    ),
)
def test_damaged_text_is_read_or_refused_in_words(write, whole, damage):
    characters = list(whole)
    for at, character in damage:
        characters[at % len(characters)] = character
    path = write("".join(characters))
    try:
        outcome = [np.isfinite(s.time_s).all() for part in read_parts(path) for s in part.signals]
    except InputError as error:
        outcome = [error.source == str(path), "could not be read as" not in error.cause]
    assert all(outcome)


def test_inspect_draws_the_file(write, tmp_path):
    syncsuite.inspect(write(text()), plot=tmp_path / "a.svg")
    assert "m/s^2" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_a_stray_cell_far_from_the_table_is_refused_unloaded(write):
    book, stored = openpyxl.load_workbook(io.BytesIO(workbook([HEADER, *ROWS]))), io.BytesIO()
    book.worksheets[1]["XFD1048576"].number_format = "0.00"
    book.save(stored)
    assert len(read(write(stored.getvalue())).first("acc")) == len(ROWS)
    book.worksheets[1]["ZZ50000"] = "x"
    book.save(stored := io.BytesIO())
    with pytest.raises(InputError, match="column ZZ and row 50000"):
        read(write(stored.getvalue()))


def test_a_log_is_sought_among_the_sheets_but_never_chosen_by_chance(write):
    log = [["test", "start"], ["utt", 3]]
    assert read_log(write(workbook([["Notes"]], log)))[0].start_s == 3
    with pytest.raises(InputError, match="2 of its sheets"):
        read_log(write(workbook(log, log)))


@pytest.mark.parametrize("samples", [1, 20_000])
def test_json_is_not_taken_for_a_table(write, samples):
    with pytest.raises(InputError, match="not in a format"):
        read(write("[" + ",".join(['{"x":1,"y":2}'] * samples) + "]"))


def test_timestamps_that_a_spreadsheet_rounded_are_refused(write):
    with pytest.raises(InputError, match="rounded"):
        read(write(text([["1.70030E+09", *row[1:]] for row in ROWS])))


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_damaged_member_is_refused_however_it_was_packed(write, method):
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w", method) as packed:
        packed.writestr("a.csv", text())
    with pytest.raises(InputError, match="damaged"):
        read(write(stored.getvalue()[:100] + bytes(20) + stored.getvalue()[120:]))


def test_a_table_of_bare_numbers_is_said_to_have_no_header(write):
    with pytest.raises(InputError, match="no header"):
        read(write(text().partition("\n")[2]))


def test_a_large_file_that_pandas_reads_by_its_path_gives_the_same(write):
    rows = [[n / 50, n % 7 / 8, 0.25, 9.8] for n in range(300_000)]
    plain = "A title\n\n" + text(rows).replace("\n5000.0,", "\n 5000.0 , ")
    quick, careful = (read(write(t, name="a.zip")).first("acc") for t in (plain, "\ufeff" + plain))
    assert len(plain) > 5 * 2**20
    assert np.c_[quick.time_s, quick.values].tolist() == rows
    assert np.array_equal(careful.values, quick.values)


@pytest.mark.parametrize("reader", [read, read_table])
@pytest.mark.parametrize(
    ("step", "error"),
    [
        ("pathlib.Path.read_bytes", MemoryError()),
        ("syncsuite.drivers.source.to_utf8", MemoryError()),
        ("pandas.read_csv", OSError(errno.ENOMEM, "Cannot allocate memory")),
        ("pandas.read_csv", ParserError("Error tokenizing data. C error: out of memory")),
    ],
)
def test_a_file_too_large_for_memory_is_not_called_damaged(write, monkeypatch, reader, step, error):
    path = write("time [s],Fz [N]\n0,700\n0.01,700\n")
    monkeypatch.setattr(step, Mock(side_effect=error))
    with pytest.raises(InputError, match="too large for this computer's free memory"):
        reader(path)
