import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from syncsuite.drivers import ReadOptions, read, read_log, read_participants, read_table
from syncsuite.model import InputError

HEADER = "time [s],acc_x [m/s^2],acc_y [m/s^2],acc_z [m/s^2]\n"
ROWS = "0.00,0.10,-0.20,9.80\n0.01,0.30,-0.40,9.70\n0.02,0.50,-0.60,9.90\n"
CLEAN = HEADER + ROWS
ACC = np.array([[0.1, -0.2, 9.8], [0.3, -0.4, 9.7], [0.5, -0.6, 9.9]])
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SPELLINGS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("^2", "²").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "spaces": CLEAN.replace(",", "   "),
    "upper case": CLEAN.upper(),
    "round brackets": CLEAN.replace("[", "(").replace("]", ")"),
    "title": "Walk 3, left; good\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "trailing separator": HEADER + ROWS.replace("\n", ",\n"),
    "no last line end": CLEAN[:-1],
    "units row": "time,acc_x,acc_y,acc_z\ns,m/s^2,m/s^2,m/s^2\n" + ROWS,
    "padding of a logger": CLEAN + "\0" * 64,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_samples(write, spelling):
    recording = read(write(SPELLINGS[spelling]))
    assert recording.warnings == ()
    np.testing.assert_allclose(recording.first("acc").values, ACC)
    np.testing.assert_allclose(recording.first("acc").time_s, [0, 0.01, 0.02])


def test_options_map_headers_and_give_units(write):
    options = ReadOptions(
        columns={"time": "Clock", "acc_x": "ax", "acc_y": "ay", "acc_z": "az"},
        units={"time": "ms", "acc": "g"},
    )
    acc = read(write("clock,az,ay,ax\n10,1,0,0\n30,1,0,0.5\n"), options).first("acc")
    assert acc.time_s == pytest.approx([0.01, 0.03])
    assert acc.values[1] == pytest.approx([4.903325, 0, 9.80665])


def test_a_headerless_table_keeps_its_first_row_and_counts_blank_rows(write):
    options = ReadOptions(
        columns={"acc_x": "2", "acc_y": "3", "acc_z": "4"}, units={"acc": "m/s2"}, rate_hz=50
    )
    acc = read(write(ROWS.replace("\n", "\n\n,,,\n", 1)), options).first("acc")
    np.testing.assert_allclose(acc.values, ACC)
    assert acc.time_s == pytest.approx([0, 0.04, 0.06])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HEADER.replace(" [s]", "") + "0,0,0,9.8\n100,0,0,9.8\n", {}, "--unit time="),
        (CLEAN.replace("m/s^2", "counts"), {}, "'counts'.*--unit .acc="),
        (CLEAN.replace("time [s]", "row"), {}, "--rate-hz"),
        (CLEAN.replace("acc_y", "other"), {}, "no y axis"),
        (CLEAN.replace("acc_y", "ACC_X"), {}, "same thing"),
        (CLEAN.replace("-0.40", "oops"), {}, "line 3.*'oops'"),
        (CLEAN.replace("-0.40", "-0,40"), {}, "Line 3 has more cells"),
        (HEADER + ROWS * 100 + "1,2,3,4,5\n", {}, "Line 302 has more cells"),
        (CLEAN.replace("-0.40,", "").replace(",", " "), {}, "Line 3 has fewer cells"),
        (HEADER, {}, "no rows"),
        (CLEAN, {"columns": {"acc_x": "accel"}}, "no column 'accel'"),
        (CLEAN, {"columns": {"tiem": "time"}}, "Did you mean 'time'"),
        (CLEAN, {"units": {"accel": "g"}}, "Did you mean 'acc'"),
        (CLEAN, {"rate_hz": 0}, "impossible"),
    ],
    ids=range(14),
)
def test_what_the_numbers_do_not_settle_is_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read(write(text), ReadOptions(**options))


@pytest.mark.parametrize("lost", range(2, 21))
def test_a_row_cut_anywhere_is_left_out(write, lost):
    recording = read(write(CLEAN[:-lost]))
    np.testing.assert_allclose(recording.first("acc").values, ACC[:2])
    assert "cut off" in recording.warnings[0]


def test_a_blank_cell_is_a_missing_sample(write):
    assert read(write(CLEAN.replace("-0.40", ""))).first("acc").valid.tolist() == [1, 0, 1]


def test_times_may_be_dates(write):
    text = "time" + HEADER[8:] + ROWS.replace("0.0", "1970-01-02T00:00:00.0")
    assert read(write(text)).first("acc").time_s - 86400 == pytest.approx([0, 0.01, 0.02])


@pytest.mark.parametrize(
    ("row", "doubt"),
    [("0,0,1,0,0,0", "acc=g"), ("0,0,0.1,0,0,0", "Gravity"), ("0,0,9.8,0,90,0", "gyr=deg/s")],
)
def test_a_wrong_unit_is_pointed_out(write, row, doubt):
    header = HEADER[:-1] + ",gyr_x [rad/s],gyr_y [rad/s],gyr_z [rad/s]\n"
    (warning,) = read(write(f"{header}0,{row}\n0.01,{row}\n")).warnings
    assert doubt in warning


def test_numbered_plates_and_markers(write):
    header = "Time (s),Fz1 (N),Fz2[kN],LHEE_x [mm],LHEE_y [mm],LHEE_z [mm]\n"
    recording = read(write(header + "0,300,-0.4,1,2,3\n0.01,300,-0.4,,,\n"))
    assert [(s.sensor, *s.values[0]) for s in recording.all("force")] == [
        ("plate1", 0, 0, 300),
        ("plate2", 0, 0, 400),
    ]
    heel = recording.first("marker")
    assert (heel.name, heel.valid.tolist()) == ("LHEE", [True, False])
    assert heel.values[0] == pytest.approx([0.001, 0.002, 0.003])
    assert ["zero" in w for w in recording.warnings] == [True, True, False]


def test_the_centre_of_pressure_from_moments_is_the_authors(shared, write):
    path = shared / "recordings/bds-balance-cop/BDS00016.txt"
    stated = read(path)
    computed = read(write(path.read_bytes().replace(b"COP", b"other")))
    assert stated.warnings == ()
    assert stated.first("cop").values[0] == pytest.approx([-0.07553658, 0.00754263, 0])
    np.testing.assert_allclose(computed.first("cop").values, stated.first("cop").values, atol=1e-7)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    start=st.sampled_from(["", HEADER, CLEAN, "test,start,end\n", "participant;mass_kg\n"]),
    rest=st.text('01.,;:/ \t\r\n"e-[]é', max_size=60),
)
def test_scrambled_text_raises_nothing_but_input_errors(write, start, rest):
    for reader in (read, read_log, read_participants, read_table):
        with contextlib.suppress(InputError):
            assert len(getattr(result := reader(write(start + rest)), "signals", result)) > 0
