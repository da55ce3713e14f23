"""What every driver must do. A new format needs one entry in SAMPLES."""

import gzip
import hashlib
import io
import zipfile

import numpy as np
import pytest

from syncsuite.drivers import ReadOptions, read, read_parts
from syncsuite.drivers.formats import DRIVERS
from syncsuite.drivers.source import Source
from syncsuite.model import InputError
from tests.drivers.samples import channels, imus, phones, references
from tests.drivers.samples.imus import PHYSILOG

#: For each format, a file among the shared ones, or the contents of one.
SAMPLES = imus.SAMPLES | phones.SAMPLES | references.SAMPLES
SAMPLES["events_or_values"] = b"event,time,side\n" + b"".join(
    b"HS,%.2f,L\n" % (n / 2) for n in range(99)
)
SAMPLES["arrays"] = channels.ARRAYS
SAMPLES["table"] = "recordings/bds-balance-cop/BDS00016.txt"


def zipped(folder):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder))
    return packed.getvalue()


@pytest.fixture(params=DRIVERS, ids=lambda driver: driver.FORMAT)
def driver(request):
    return request.param


@pytest.fixture
def data(driver, shared):
    sample = SAMPLES[driver.FORMAT]
    if isinstance(sample, bytes):
        return sample
    return zipped(shared / sample) if (shared / sample).is_dir() else (shared / sample).read_bytes()


def test_gives_well_formed_recordings_whatever_the_file_is_called(driver, data, write):
    path = write(data, name="Gång 歩行.bin")
    parts = read_parts(path, checksum=True)
    assert len({part.part for part in parts}) == len(parts)
    for part in parts:
        assert (part.format, part.file) == (driver.FORMAT, str(path))
        assert part.sha256 == hashlib.sha256(data).hexdigest()
        assert len({signal.name for signal in part.signals}) == len(part.signals)
        assert part.signals or part.events or part.strides
        assert all(warning.endswith(".") for warning in part.warnings)
        for signal in part.signals:
            assert signal.time_s.dtype == signal.values.dtype == np.float64
            assert np.isfinite(signal.time_s).all()
            assert 10 < signal.rate_hz < 5000
        for acc in part.all("acc"):
            assert np.nanmedian(np.linalg.norm(acc.values, axis=1)) == pytest.approx(9.81, abs=0.5)


def test_only_the_plain_table_also_claims_the_file(driver, data, write):
    source = Source.load(write(data))
    claims = {other.FORMAT for other in DRIVERS if other.recognises(source, ReadOptions())}
    assert claims | {"table"} == {driver.FORMAT, "table"}


def test_gzip_changes_nothing(data, write):
    plain = read_parts(write(data))[0]
    packed = read_parts(write(gzip.compress(data, 1), name="packed"))[0]
    for one, other in zip(plain.signals, packed.signals, strict=True):
        np.testing.assert_array_equal(one.values, other.values)


def test_a_cut_file_is_refused_or_keeps_only_true_samples_and_warns(data, write):
    whole = read_parts(write(data))[0]
    cuts = [1, 40, 600, *np.random.default_rng(0).integers(1, 0.98 * len(data), 12)]
    for cut in cuts:
        try:
            part = read_parts(write(data[:cut]))[0]
        except InputError:
            continue
        if b"\n" not in data[cut - 1 : cut + 2]:  # a cut at the end of a row cannot be seen
            assert set(part.warnings) - set(whole.warnings)
        for short, full in zip(part.signals, whole.signals, strict=True):
            np.testing.assert_array_equal(short.values, full.values[: len(short)])


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not in a format"),
        (b"Dear colleague\n", "known signal"),
        (gzip.compress(b"time,acc_x\n" * 50)[:-9], "cut off"),
        (gzip.compress(bytes(10**7)), "unpacks to far more"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "cut off or damaged"),
        (b"MATLAB 7.3 MAT-file" + bytes(200) + b"TimeMeasure1", "-v7"),
    ],
    ids=range(8),
)
def test_what_is_no_recording_is_refused(write, contents, cause):
    with pytest.raises(InputError, match=cause):
        read(write(contents))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


def test_physilog_has_the_gyroscope_first_in_degrees(write):
    recording = read(write(PHYSILOG))
    assert recording.warnings == ()
    assert recording.first("acc").time_s[0] == 0.00781
    assert recording.first("acc").values[0] == pytest.approx([0, 9.80665, 0])
    assert recording.first("gyr").values[0] == pytest.approx([np.pi, 0, -np.pi / 2])
    shorter = read(write(PHYSILOG.replace("256", "300", 1)))
    assert shorter.warnings == ("It announces 300 rows but holds 256.",)
