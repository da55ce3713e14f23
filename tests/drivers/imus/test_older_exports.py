import numpy as np
import pytest

from syncsuite.drivers import ReadOptions, read, read_parts
from syncsuite.model import InputError


@pytest.fixture
def shimmer(shared):
    return (shared / "field-cases/variants/shimmer_four_rows.csv").read_text("utf-8")


def test_apdm_with_one_row_of_names(shared):
    parts = read_parts(shared / "field-cases/variants/apdm_older.csv")
    assert [part.part for part in parts] == ["Static", "Upper", "Middle", "Lower"]
    for part in parts:
        acc = part.first("acc")
        assert part.warnings == ()
        assert acc.time_s == pytest.approx(0.007457625 + np.arange(200) / 128)
        assert np.median(np.linalg.norm(acc.values, axis=1)) == pytest.approx(9.8, abs=0.1)
    assert parts[1].first("gyr").values[0, :2] == pytest.approx([-0.005340739, 0])


def test_apdm_sensors_with_one_label_stay_apart(shared, write):
    text = (shared / "field-cases/variants/apdm_older.csv").read_text("utf-8")
    parts = read_parts(write(text.replace("Upper/", "Static/")))
    assert [part.part for part in parts] == ["Static 1", "Static 2", "Middle", "Lower"]


@pytest.mark.parametrize(("skipped", "separator"), [(0, ","), (1, "\t")])
def test_shimmer_with_four_or_three_rows_of_header(shimmer, write, skipped, separator):
    recording = read(write(shimmer.split("\n", skipped)[-1].replace(",", separator)))
    acc = recording.first("acc")
    assert recording.warnings == ()
    assert acc.time_s == pytest.approx(15.546875 + np.arange(500) / 51.2)
    assert acc.values[0] == pytest.approx([1.8442673207, 0.4120171674, 9.780502759])
    assert np.degrees(recording.first("gyr").values[0, 0]) == pytest.approx(3.1707317073)


def test_shimmer_with_raw_counts_alone_is_refused(shimmer, write):
    rows = (line.split(",") for line in shimmer.splitlines())
    with pytest.raises(InputError, match="uncalibrated"):
        read(write("".join(",".join(row[1:2] + row[2::2]) + "\n" for row in rows)))


def test_shimmers_own_clock_goes_before_the_computers(shimmer, write):
    first = ["Shimmer", "System Timestamp", "CAL", "mSecs", *["1500000000000"] * 500]
    text = "".join(f"{a},{b}\n" for a, b in zip(first, shimmer.splitlines(), strict=True))
    assert read(write(text)).span_s[0] == 15.546875


def test_shimmer_with_both_accelerometers(shimmer, write):
    rows = (line.split(",") for line in shimmer.splitlines())
    text = "".join(
        ",".join(r + [c.replace("Wide Range", "Low Noise") for c in r[2:8]]) + "\n" for r in rows
    )
    assert "acc_wide_range" in [signal.name for signal in read(write(text)).signals]
    wide = read(write(text), ReadOptions(columns={"acc_x": "Accel_WR_X"}))
    assert "acc_low_noise" in [signal.name for signal in wide.signals]
