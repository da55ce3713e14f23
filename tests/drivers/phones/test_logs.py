"""The apps that write all their sensors to one file."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from syncsuite.drivers import ReadOptions, read
from syncsuite.drivers.formats.phones import physics_toolbox
from syncsuite.drivers.source import Source
from syncsuite.model import GRAVITY_MPS2, InputError
from tests.drivers.samples.phones import SENSORLOG


def test_physics_toolbox_keeps_each_report_once(shared):
    acc, gyr, linear = read(shared / "formats/physics_toolbox/multi_record.csv").signals
    assert (len(acc), len(gyr), len(linear)) == (1 + 646, 647, 645)
    assert (acc.time_s[0], linear.time_s[-1]) == (0.076920, 44.181582)
    assert acc.rate_hz == pytest.approx(14.6, abs=0.1)
    assert acc.values[0] == pytest.approx([-1.410196, 4.507136, 7.933580], abs=1e-6)
    assert gyr.values[0] == pytest.approx([-0.2360, -0.5552, 0.4505])
    assert linear.kind == "analog"


def test_physics_toolbox_clock_time_runs_on_past_midnight(write):
    row = ";\N{MINUS SIGN}0,6000;0,0000;0,8000;1,000\n"
    acc = read(write(f"time;gFx;gFy;gFz;TgF\n23:59:59:990{row}00:00:00:010{row}")).first("acc")
    assert acc.time_s == pytest.approx([86399.99, 86400.01], abs=1e-6)
    assert acc.values[1] / GRAVITY_MPS2 == pytest.approx([-0.6, 0, 0.8])


def test_sensorlog_has_a_clock_for_each_sensor_and_apples_sign(write):
    acc, gyr = read(write(SENSORLOG)).signals
    assert acc.values[0] / GRAVITY_MPS2 == pytest.approx([-0.01, 0, 1])
    assert gyr.values[0] == pytest.approx([0.1, 0.2, 0.3])
    np.testing.assert_allclose(gyr.time_s, 500.004 + np.arange(100) / 50)


def test_sensorlog_sums_the_motion_columns(write):
    names = [f"motion{part}{axis}(G)" for part in ("UserAcceleration", "Gravity") for axis in "XYZ"]
    text = f"motionTimestamp_sinceReboot(s),{','.join(names)}\n0,0,0,0,0,0,0\n7,0.1,0,0,0,0,-1\n"
    assert read(write(text)).first("acc").values / GRAVITY_MPS2 == pytest.approx(np.c_[-0.1, 0, 1])


@pytest.mark.parametrize(
    ("file", "at", "samples", "span_ms", "first"),
    [
        ("acc_only", 0, 1447, (1754260321, 1754272375), [0.038883, -0.010169, 9.831510]),
        ("acc_gyr", 0, 1988, (1232809915, 1232829786), [0.371113, 2.772570, 9.756670]),
        ("acc_gyr", 1, 1988, (1232809915, 1232829786), [-0.183268, -0.029166, 0.048776]),
        ("acc_gyr", 2, 1916, (1232810625, 1232829776), [-0.030543, -0.029932, 0.000611]),
    ],
)
def test_real_sensor_fusion_logs(shared, file, at, samples, span_ms, first):
    signal = read(shared / f"formats/liu_sensor_fusion/{file}.txt").signals[at]
    assert len(signal) == samples
    assert 1000 * np.array(signal.span_s) == pytest.approx(span_ms, abs=1e-3)
    assert signal.values[0] == pytest.approx(first, abs=1e-6)


@given(
    lines=st.lists(
        st.sampled_from(["ACC\t0\t0\t9.8", "GYR\t1\t2\t3", "PRX\t5", 'RSSWIFI\t"a\t-7'])
    ),
    end=st.sampled_from(["\n", "\r\n"]),
)
def test_sensor_fusion_tags_may_come_in_any_order(tmp_path_factory, lines, end):
    lines = [*lines, "ACC\t0\t0\t9.8"]
    path = tmp_path_factory.mktemp("log") / "log.txt"
    path.write_bytes("".join(f"{10 * n}\t{line}{end}" for n, line in enumerate(lines)).encode())
    expected_s = [n / 100 for n, line in enumerate(lines) if line.startswith("ACC")]
    assert read(path).first("acc").time_s == pytest.approx(expected_s)


def test_a_damaged_sensor_fusion_line_is_named(write):
    with pytest.raises(InputError, match="line 3"):
        read(write("10\tACC\t0\t0\t9.8\n10\tPRX\t5\n2x0\tACC\t0\t0\t9.8\n"))


def test_physics_toolbox_with_linear_acceleration_and_the_gyroscope(shared):
    recording = read(shared / "field-cases/variants/physics_toolbox_linear.csv")
    assert recording.format == "physics_toolbox"
    assert [signal.name for signal in recording.signals] == ["gyr", "linear_acc"]
    assert recording.first("gyr").values[0] == pytest.approx([-0.02, 0.24, -0.01])
    assert recording.duration_s == pytest.approx(14.898, abs=1e-3)
    assert "without a time were left out (1 of 1499)" in recording.warnings[0]
    assert any("gravity removed" in warning for warning in recording.warnings)


@pytest.mark.parametrize(("gravity", "held"), [(9.81, 2), (1.0, 2), (0.0, 1)])
def test_another_table_with_those_names_is_not_taken_for_physics_toolbox(write, gravity, held):
    rows = (f"{n / 100},0,0,{gravity + np.sin(n // held) / 5},{np.cos(n)},0,0\n" for n in range(99))
    source = Source.load(write("time,ax,ay,az,wx,wy,wz\n" + "".join(rows)))
    assert not physics_toolbox.recognises(source, ReadOptions())
