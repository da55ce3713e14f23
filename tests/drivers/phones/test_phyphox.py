import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from syncsuite.drivers import read
from syncsuite.model import InputError

ACC, GYR = [1.534683, 0.003591, 9.448717], [-0.003482, 0.000330, 0.002028]
LINEAR = [0.185611, -0.110690, 0.165686]
IOS_HEADER = '"Time (s)","X (m/s^2)","Y (m/s^2)","Z (m/s^2)"\n'


@pytest.fixture
def exports(shared):
    return shared / "formats/phyphox"


@pytest.mark.parametrize(
    ("path", "name", "samples", "span_s", "first"),
    [
        ("android_comma_paused", "acc", 15984, (0.021779937, 160.8647779 + 43.2935242), ACC),
        ("android_comma_paused", "gyr", 16019, (0.074622437, 160.8765965 + 43.2935242), GYR),
        ("ios_semicolon", "linear_acc", 312, (0.007314667, 3.092834375), LINEAR),
        (
            "ios_semicolon",
            "gyr",
            312,
            (0.007314667, 3.092834375),
            [-0.028717, -0.007556, -0.008267],
        ),
        ("tab_with_g.csv", "acc", 2000, (0, 4.000490434), [0.040703, -0.119714, 9.854836]),
        ("pendulum.xls", "gyr", 484, (0.044677716, 10.020003966), [0.107818, 0.021838, 0.000916]),
    ],
)
def test_real_exports(exports, path, name, samples, span_s, first):
    signal = next(signal for signal in read(exports / path).signals if signal.name == name)
    assert len(signal) == samples
    assert signal.span_s == pytest.approx(span_s, abs=1e-6)
    assert signal.values[0] == pytest.approx(first, abs=1e-6)


@pytest.mark.parametrize(
    ("separator", "mark"), [(",", "."), ("\t", "."), (";", "."), ("\t", ","), (";", ",")]
)
def test_every_dialect_of_the_zip_has_its_pause_put_back(exports, tmp_path, separator, mark):
    (tmp_path / "export/meta").mkdir(parents=True)
    for name in ("Accelerometer.csv", "meta/time.csv"):
        text = (exports / "android_comma_paused" / name).read_text("utf-8")
        text = text.replace(",", separator).replace(".", mark)
        (tmp_path / "export" / name).write_text(text, "utf-8")
    acc = read(shutil.make_archive(tmp_path / "a", "zip", tmp_path / "export")).first("acc")
    assert acc.values[0] == pytest.approx(ACC, abs=1e-6)
    assert np.diff(acc.time_s)[15257] == pytest.approx(43.294 + 0.0266, abs=1e-3)


def test_one_file_of_a_folder_has_the_pause_and_names_the_gyroscope(exports):
    recording = read(exports / "android_comma_paused/Accelerometer.csv")
    assert np.diff(recording.first("acc").time_s).max() > 43
    assert "Gyroscope.csv" in recording.warnings[0]


def test_a_lone_file_says_that_pauses_cannot_be_seen(exports):
    assert "no pause can be seen" in read(exports / "tab_with_g.csv").warnings[0]


def test_the_events_of_another_recording_are_not_applied(exports, tmp_path):
    shutil.copytree(exports / "ios_semicolon/meta", tmp_path / "meta")
    with pytest.raises(InputError, match=r"go on after 3\.1 s"):
        read(shutil.copy(exports / "android_comma_paused/Accelerometer.csv", tmp_path))


def test_linear_acceleration_is_never_acc_whatever_it_is_called(exports, write):
    data = (exports / "ios_semicolon/Linear Accelerometer.csv").read_bytes()
    for path in (exports / "ios_semicolon", write(data, name="acc of walk 3.csv")):
        assert read(path).first("acc") is None
        assert any("gravity removed" in warning for warning in read(path).warnings)


def test_an_unnamed_ios_table_is_told_by_its_values(write):
    def tilting(lengths):
        rows = (f"{n / 50},{g * np.sin(n)},0,{g * np.cos(n)}\n" for n, g in enumerate(lengths))
        return read(write(IOS_HEADER + "".join(rows))).signals[0].name

    assert tilting([9.81] * 9) == "gravity"
    assert tilting([9.5, 9.8, 10.3] * 3) == "acc"


@given(pauses_s=st.lists(st.floats(0.5, 900), max_size=5))
def test_any_pauses_give_the_time_on_the_wall(tmp_path_factory, pauses_s):
    folder = tmp_path_factory.mktemp("export")
    (folder / "meta").mkdir()
    starts_s = np.cumsum([0, *(1 + pause for pause in pauses_s)])
    events = (
        f"START,{n},{1.7e9 + at_s}\nPAUSE,{n + 1},{1.7e9 + at_s + 1}\n"
        for n, at_s in enumerate(starts_s)
    )
    header = "event,experiment time,system time\n"
    (folder / "meta/time.csv").write_text(header + "".join(events), "utf-8")
    rows = (f"{n / 4},0,0,9.8\n" for n in range(4 * len(starts_s)))
    (folder / "Accelerometer.csv").write_text(IOS_HEADER + "".join(rows), "utf-8")
    expected_s = (starts_s[:, None] + np.arange(4) / 4).ravel()
    np.testing.assert_allclose(read(folder).first("acc").time_s, expected_s, atol=1e-5)


def test_a_file_with_a_column_added_keeps_the_pause_of_its_export(exports, tmp_path, write):
    shutil.copytree(exports / "android_comma_paused/meta", tmp_path / "meta")
    text = (exports / "android_comma_paused/Accelerometer.csv").read_text("utf-8")
    acc = read(write(text.replace("\n", ",note\n"))).first("acc")
    assert np.diff(acc.time_s).max() > 43


def test_an_ios_file_without_a_last_line_end_needs_no_warning(shared):
    recording = read(shared / "field-cases/variants/phyphox_ios/Accelerometer.csv")
    assert (len(recording.first("acc")), recording.warnings) == (299, ())


@pytest.mark.parametrize("cut", [1, 3, 6, 15])
def test_an_ios_file_that_is_cut_in_its_last_row_still_gets_one(shared, write, cut):
    data = (shared / "field-cases/variants/phyphox_ios/Accelerometer.csv").read_bytes()
    assert "cut" in read(write(data[:-cut], name="Accelerometer.csv")).warnings[0]


def test_one_step_out_of_beat_may_be_a_pause(shared, write):
    lines = (
        (shared / "field-cases/variants/phyphox_ios/Accelerometer.csv").read_bytes().split(b"\n")
    )
    path = write(b"\n".join(lines[:99] + lines[100:]), name="Accelerometer.csv")
    assert "paused" in read(path).warnings[0]
