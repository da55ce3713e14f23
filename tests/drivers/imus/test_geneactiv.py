import re
from datetime import datetime

import numpy as np
import pytest

from syncsuite.drivers import read
from syncsuite.model import GRAVITY_MPS2, InputError

START_S = datetime.fromisoformat("2019-08-06 10:25:50-04:00").timestamp()


@pytest.fixture
def real(shared):
    return (shared / "field-cases/wearables/geneactiv.csv").read_bytes()


def test_a_real_export_with_zero_bytes_in_its_preamble(real, write):
    recording = read(write(real))
    acc = recording.first("acc")
    assert b"\0" in real
    assert (len(acc), acc.time_s[0], recording.warnings) == (1000, START_S, ())
    assert np.median(np.diff(acc.time_s)) == pytest.approx(0.02, abs=1e-6)
    assert acc.values[0] / GRAVITY_MPS2 == pytest.approx([-0.4264, 0.7279, 0.5089])


@pytest.mark.parametrize(
    "saved",
    [
        lambda data: data.replace(b".", b","),
        lambda data: data.replace(b",", b";").replace(b".", b","),
        lambda data: data.replace(b",", b"\t"),
        lambda data: re.sub(rb"(?m)^([\d-]+ [\d:]{8}):", rb"\1.", data),
        lambda data: re.sub(rb"(\r\n)+", b"\n", data.replace(b"\0", b"")),
        lambda data: data.replace(b"\0", b"").decode().encode("utf-16"),
    ],
    ids=["commas", "semicolons", "tabs", "points", "no empty lines", "utf-16"],
)
def test_other_ways_to_save_it(real, write, saved):
    expected, acc = (read(write(data)).first("acc") for data in (real, saved(real)))
    np.testing.assert_allclose(acc.time_s, expected.time_s, rtol=0, atol=1e-6)
    np.testing.assert_allclose(acc.values, expected.values)


@pytest.mark.parametrize(("zone", "ahead_h"), [(b"GMT +05:30", 5.5), (b"GMT", 0), (b"", 0)])
def test_the_time_zone(real, write, zone, ahead_h):
    recording = read(write(real.replace(b"GMT -04", zone)))
    assert recording.span_s[0] == START_S - (4 + ahead_h) * 3600
    assert bool(recording.warnings) == (not zone)


def test_a_pressed_button_is_kept(real, write):
    pressed = real.replace(b"0.4453,0,0,", b"0.4453,0,1,", 1)
    assert read(write(pressed)).first("analog").values[:3, 0].tolist() == [0, 1, 0]


@pytest.mark.parametrize("summaries", ["", ",4.1,0.01,0.02,0.01,19"])
def test_epochs_are_refused(real, write, summaries):
    rows = (
        f"2019-08-06 10:{n}:00:000,-0.42,0.72,0.50,0,0,31.6{summaries}\n" for n in range(26, 40)
    )
    with pytest.raises(InputError, match="summary of each epoch"):
        read(write(real[: real.index(b"2019-08-06 10:25:50")] + "".join(rows).encode()))


def test_what_else_is_refused(real, write):
    with pytest.raises(InputError, match="zero bytes among its rows"):
        read(write(real.replace(b"0.4453", b"0.4\0\0\0", 1)))
    with pytest.raises(InputError, match=r"\.bin file, which is not read"):
        read(write("Device Identity\nDevice Unique Serial Code:0\nDevice Type:GENEActiv\n"))
