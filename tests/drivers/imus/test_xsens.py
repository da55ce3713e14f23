import numpy as np
import pytest

from syncsuite.drivers import ReadOptions, read
from syncsuite.model import InputError

HEADER = "PacketCounter\tSampleTimeFine\tAcc_X\tAcc_Y\tAcc_Z\n"


def export(counters, ticks=None, comment="// Update Rate: 100.0Hz\n"):
    ticks = ticks or [""] * len(counters)
    rows = (f"{c}\t{t}\t0.0\t0.0\t9.8\n" for c, t in zip(counters, ticks, strict=True))
    return comment + HEADER + "".join(rows)


@pytest.mark.parametrize(
    ("name", "samples", "rate_hz", "first_acc"),
    [
        ("walking_xsens_lowerLeg", 3511, 120, [-9.404340, -1.299929, -1.902026]),
        ("MT_012005D6_009-001_00B421E6", 2432, 100, [0.102257, 4.888482, -8.503300]),
        ("MT_0120039D_007-000_00B47796", 265, 100, [5.890093, 0.337970, 7.672848]),
    ],
)
def test_three_generations_of_export(shared, name, samples, rate_hz, first_acc):
    acc = read(shared / f"formats/xsens_mt_manager/{name}.txt").first("acc")
    np.testing.assert_allclose(acc.time_s, np.arange(samples) / rate_hz)
    assert acc.values[0] == pytest.approx(first_acc)


@pytest.mark.parametrize(
    "name",
    [
        "kuopio-overground/l_comf_01-000_00B42DA3.txt",
        "kuopio-overground/l_comf_01-000_00B42D48.txt",
        "neura-pelvis-vicon/S02-Trial-Walk-1-000_00B40B91.txt",
    ],
)
def test_the_rate_is_derived_from_matrices_or_quaternions(shared, write, name):
    data = (shared / f"recordings/{name}").read_bytes().replace(b"Update Rate", b"")
    recording = read(write(data))
    assert recording.first("gyr").rate_hz == pytest.approx(100)
    assert "orientation against the gyroscope" in recording.warnings[0]


@pytest.mark.parametrize(("true_hz", "is_offered"), [(60, True), (90, False)])
def test_only_an_offered_rate_is_derived(write, true_hz, is_offered):
    header = "// Xsens\nPacketCounter,Acc_X,Acc_Y,Acc_Z,VelInc_X,VelInc_Y,VelInc_Z\n"
    path = write(header + "".join(f"{n},0,0,9.8,0,0,{9.8 / true_hz}\n" for n in range(50)))
    if is_offered:
        assert read(path).first("acc").rate_hz == pytest.approx(true_hz)
    else:
        with pytest.raises(InputError, match="--rate-hz"):
            read(path)
    assert read(path, ReadOptions(rate_hz=90)).first("acc").rate_hz == pytest.approx(90)


def test_a_wrap_is_unwrapped_and_lost_packets_are_a_gap(write):
    recording = read(write(export([65534, 65535, 0, 3])))
    assert recording.first("acc").time_s == pytest.approx([0, 0.01, 0.02, 0.05])
    assert "(2 of 6)" in recording.warnings[0]


def test_the_sensors_own_clock_is_used_where_it_was_exported(write):
    time_s = read(write(export([1, 2], [2**32 - 50, 50], ""))).first("acc").time_s
    assert time_s - 2**32 / 1e4 == pytest.approx([-0.005, 0.005])


def test_a_movella_dot_is_not_taken_for_an_mtw(write):
    assert read(write(export([1, 2, 3], [0, 16667, 33334], ""))).format == "movella_dot"


def test_a_clock_far_from_the_stated_rate_is_a_warning(write):
    assert "times give 50 Hz" in read(write(export([1, 2, 3], [0, 200, 400]))).warnings[0]


@pytest.mark.parametrize("sensor", ["sacrum_back", "left_ankle", "right_ankle"])
def test_the_rate_is_derived_from_euler_angles(shared, sensor):
    gyr = read(shared / f"recordings/lower-back-tug-unlabelled/silesia/001-{sensor}.csv").first(
        "gyr"
    )
    np.testing.assert_allclose(gyr.time_s, np.arange(847) / 100)


def test_sensors_that_lost_different_packets_stay_in_step(shared):
    folder = shared / "recordings/voisard-10m-uturn/packet_loss"
    back, foot = (read(folder / f"4-1_{site}.txt").first("acc") for site in ("lb", "rf"))
    assert (len(back), len(foot)) == (2661, 2877)
    assert back.span_s == pytest.approx(foot.span_s, abs=0.011)


def test_sample_times_that_are_all_zero_give_way_to_the_counter(shared):
    recording = read(shared / "field-cases/variants/xsens_zero_times.txt")
    assert recording.first("acc").time_s == pytest.approx(np.arange(300) / 100)
    assert recording.warnings == ()


@pytest.mark.parametrize(("first", "later"), [(4097, 3), (65530, 3), (65534, 3), (1, -4)])
def test_the_counter_keeps_the_relative_start_of_a_set_across_a_wrap(write, first, later):
    one, other = (read(write(export((n + np.arange(9)) % 2**16))) for n in (first, first + later))
    assert one.span_s[0] == other.span_s[0] == 0
    assert other.counter.lag_to(one.counter) == pytest.approx(later / 100)


@pytest.mark.parametrize(("step", "tick_s"), [(100, 1e-4), (10_000, 1e-6)], ids=["MTi", "DOT"])
@pytest.mark.parametrize("first", [0, -2])
def test_so_does_the_sensors_own_clock(write, step, tick_s, first):
    one, other = (
        read(write(export(range(9), [(start + n) * step % 2**32 for n in range(9)], "")))
        for start in (first, first + 3)
    )
    start_s = other.span_s[0] + other.counter.lag_to(one.counter)
    assert start_s - one.span_s[0] == pytest.approx(3 * step * tick_s)


def test_a_real_set_in_which_one_sensor_lost_the_first_packet(shared):
    folder = shared / "recordings/voisard-10m-uturn/packet_loss"
    back, foot = (read(folder / f"4-1_{site}.txt") for site in ("lb", "lf"))
    assert back.counter.lag_to(foot.counter) == pytest.approx(0.01)
