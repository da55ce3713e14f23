"""One recording, as many people would write it: read right or asked about, never misread."""

import random
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from syncsuite.drivers import ReadOptions, read, read_parts, worn_at
from syncsuite.drivers.formats.table.names import parse
from syncsuite.drivers.question import Question
from syncsuite.model import GRAVITY_MPS2 as G
from syncsuite.model import InputError

RATE_HZ, UNIX_S = 50, 1_710_000_000
TIME_S = np.arange(8 * RATE_HZ) / RATE_HZ


def sensed(movement):
    """The acceleration, its part that is gravity, and the turn rate of a sensor on a 0.5 m limb."""
    rng = np.random.default_rng(1)
    angle = {
        "still": 0 * TIME_S,
        "leaning": 0.6 * (1 + np.tanh(3 * (TIME_S - 4))),
        "walking": 0.35 * np.sin(2 * np.pi * 0.9 * TIME_S),
    }[movement]
    attitude = Rotation.from_rotvec(np.outer(angle, [0, 1, 0]))
    own = np.gradient(np.gradient(attitude.apply([0, 0, -0.5]), TIME_S, axis=0), TIME_S, axis=0)
    mounting = Rotation.from_euler("xyz", [20, 35, 50], degrees=True)
    gravity, linear = ((attitude * mounting).inv().apply(v) for v in ([0, 0, G], own))
    gyr = mounting.inv().apply(np.outer(np.gradient(angle, TIME_S), [0, 1, 0]))
    return (
        gravity + linear + rng.normal(0, 0.03, gyr.shape),
        gravity,
        gyr + rng.normal(0, 0.003, gyr.shape),
    )


MOVEMENTS = {movement: sensed(movement) for movement in ("still", "leaning", "walking")}
NAMES = [
    ("a{x}", "g{x}"),
    ("A{x}", "W{x}"),
    ("{x}_acc", "{x}_gyro"),
    ("{x}-accel", "{x}-gyro"),
    ("Acceleration{X}", "AngularVelocity{X}"),
    ("pelvis_ACCEL_{x}", "pelvis_GYRO_{x}"),
    ("acc_{x}", "gyr_{x}"),
    ("IMU1.Accelerometer.{X}", "IMU1.Gyroscope.{X}"),
    ("linear_acceleration.{x}", "angular_velocity.{x}"),
    ("{X}ACC", "{X}GYRO"),
]
#: How many of each unit there are in the SI one. The last ones are counts.
ACC = {"m/s^2": 1, "g": 1 / G, "mg": 1000 / G, "a": 4096 / G, "b": 16384 / G, "c": 256 / G}
GYR = {"rad/s": 1, "deg/s": 57.29578, "a": 57.29578 * 16.384, "b": 57.29578 / 0.035}
DATES = pd.to_datetime(UNIX_S * 1000 + np.rint(TIME_S * 1000), unit="ms")
TIMES = [
    *((name, TIME_S + start_s) for name in ("time", "seconds_elapsed") for start_s in (0, UNIX_S)),
    *(
        (name, np.rint((TIME_S + start_s) * per_s).astype(np.int64))
        for name in ("timestamps", "Time")
        for start_s in (35, UNIX_S)
        for per_s in (1e3, 1e6, 1e9)
    ),
    ("t_ms", TIME_S * 1000),
    ("dateTime", DATES),
    ("", DATES),
    ("Recorded", DATES.strftime("%H:%M:%S.%f")),
    ("timestamp", np.arange(len(TIME_S))),
    ("", 2 * np.arange(len(TIME_S))),
    ("time", np.rint(TIME_S * 32768)),
]


def dialect(rng, acc, gyr):
    name, times = rng.choice(TIMES)
    table, states_units = {name: times}, rng.random() < 0.25
    for pattern, values, units in zip(rng.choice(NAMES), (acc, gyr), (ACC, GYR), strict=True):
        unit = rng.choice([*units, *list(units)[:2] * 3])
        is_count = unit in "abc"
        written = np.round(values * units[unit], 0 if is_count else 5)
        suffix = rng.choice([" ({})", "[{}]", "_{}"]).format(unit) * (states_units and not is_count)
        for x, column in zip("xyz", written.T, strict=True):
            table[pattern.format(x=x, X=x.upper()) + suffix] = column
    return pd.DataFrame(table).to_csv(
        index=False, header=rng.random() > 0.2, sep=rng.choice(",;\t")
    )


@pytest.mark.parametrize(
    ("movement", "least_read"), [("still", 5), ("leaning", 25), ("walking", 20)]
)
def test_each_dialect_is_read_right_or_asked_about(write, movement, least_read):
    (acc, _, gyr), rng, outcomes = MOVEMENTS[movement], random.Random(movement), Counter()
    for _ in range(60):
        text = dialect(rng, acc, gyr)
        try:
            recording = read(write(text))
        except Question:
            outcomes["asked"] += 1
            continue
        outcomes["read"] += 1
        found, turning = recording.first("acc"), recording.first("gyr")
        assert np.allclose(found.time_s - found.time_s[0], TIME_S, atol=1e-4), text[:300]
        assert np.allclose(found.values, acc, atol=0.03), text[:300]
        if turning is None:
            assert any("not read" in warning for warning in recording.warnings)
        else:
            assert np.allclose(turning.values, gyr, atol=0.002), text[:300]
    assert outcomes["read"] >= least_read


def table(**triples):
    columns = {"time [s]": TIME_S}
    for name, values in triples.items():
        columns |= {f"{name}{x}": column for x, column in zip("xyz", values.T, strict=True)}
    return pd.DataFrame(columns)


@pytest.mark.parametrize("movement", MOVEMENTS)
@pytest.mark.parametrize("size", [1, 1 / G, 1000 / G])
def test_acceleration_without_gravity_has_no_unit_to_find(write, movement, size):
    acc, gravity, _ = MOVEMENTS[movement]
    with pytest.raises(Question) as asked:
        read(write(table(a=(acc - gravity) * size).to_csv(index=False)))
    assert asked.value.proposal.unknown == ("units.acc",)


@pytest.mark.parametrize(("zero", "per_g"), [(2048, 819), (512, 102), (0, 1024), (0, 3000)])
def test_counts_of_an_unknown_scale_are_asked_about(write, zero, per_g):
    counts = np.rint(zero + MOVEMENTS["leaning"][0] / G * per_g)
    with pytest.raises(Question, match="unit of the acceleration"):
        read(write(table(a=counts).to_csv(index=False)))


@pytest.mark.parametrize(
    ("linear", "pull", "size", "options"),
    [
        ("userAcceleration.", "gravity.", -1 / G, {}),
        ("linear_acc_", "gravity_", 1, {}),
        ("a", "g", 1, {}),
        ("acceleration_", "gravity_", -1, {"platform": "ios"}),
    ],
)
def test_gravity_is_added_to_the_rest(write, linear, pull, size, options):
    acc, gravity, _ = MOVEMENTS["walking"]
    text = table(**{linear: (acc - gravity) * size, pull: gravity * size}).to_csv(index=False)
    (signal,) = read(write(text), ReadOptions(**options)).signals
    np.testing.assert_allclose(signal.values, acc, atol=1e-9)


def test_a_marker_a_metre_from_the_origin_is_no_accelerometer(write):
    path = table(**{"": MOVEMENTS["leaning"][1] / G * 0.1 + [0.1, 0.2, 0.95]})
    for header in (True, False):
        with pytest.raises(Question):
            read(write(path.to_csv(index=False, header=header)))


def two_sensors(shape):
    (back, _, back_gyr), (shank, _, shank_gyr) = MOVEMENTS["still"], MOVEMENTS["leaning"]
    if shape == "wide":
        return table(Lumbar_a=back, Lumbar_g=back_gyr, LeftShank_a=shank, LeftShank_g=shank_gyr)
    if shape == "two rows of names":
        sensors = {"Lumbar": table(a=back, g=back_gyr), "Left_Shank": table(a=shank, g=shank_gyr)}
        return pd.concat(sensors, axis=1).drop(columns=[("Left_Shank", "time [s]")])
    if shape == "a row for each sensor":
        rows = [
            table(a=back, g=back_gyr).assign(sensor="Lumbar"),
            table(a=shank, g=shank_gyr).assign(sensor="Left_Shank"),
        ]
    else:
        signals = {"Lumbar acc": back, "Lumbar gyro": back_gyr}
        signals |= {"LeftShank acc": shank, "LeftShank gyro": shank_gyr}
        rows = [table(**{"": values}).assign(what=label) for label, values in signals.items()]
    return pd.concat(rows).sort_values("time [s]", kind="stable")


@pytest.mark.parametrize(
    "shape", ["wide", "two rows of names", "a row for each sensor", "a row for each signal"]
)
def test_one_of_several_sensors_is_chosen_by_its_site_or_its_name(write, shape):
    path = write(two_sensors(shape).to_csv(index=False))
    (back,) = worn_at("lower_back", read_parts(path))
    shank = read(path, ReadOptions(part="left*"))
    for recording, movement in ((back, "still"), (shank, "leaning")):
        acc, gyr = recording.signals
        np.testing.assert_allclose(acc.time_s, TIME_S)
        np.testing.assert_allclose([acc.values, gyr.values], MOVEMENTS[movement][::2], atol=1e-9)
    with pytest.raises(InputError, match="no sensor at the site"):
        worn_at("head", read_parts(path))


def test_other_columns_never_hold_up_those_with_our_own_names(write):
    acc, _, gyr = MOVEMENTS["still"]
    recording = read(write(table(acc_=acc, g=gyr, thigh_acc_=acc).to_csv(index=False)))
    assert [signal.name for signal in recording.signals] == ["acc"]
    assert any("--unit gyr=" in warning for warning in recording.warnings)


def test_the_order_of_a_date_is_asked_with_the_rest(write):
    acc, _, gyr = MOVEMENTS["still"]
    frame = table(a=acc, g=gyr).assign(**{"time [s]": DATES.strftime("%m/%d/%Y %H:%M:%S.%f")})
    with pytest.raises(Question) as asked:
        read(write(frame.to_csv(index=False)))
    assert asked.value.proposal.unknown == ("day_first", "units.gyr")


def test_unknown_headers_get_a_proposal_that_reads_them(write):
    acc = MOVEMENTS["walking"][0]
    path = write(table(a=acc).to_csv(index=False, header=["czas", "przód", "bok", "góra"]))
    with pytest.raises(Question) as asked:
        read(path)
    options = ReadOptions(columns=asked.value.proposal.columns)
    np.testing.assert_allclose(read(path, options).first("acc").values, acc)


@pytest.mark.parametrize(
    "header", ["max", "accuracy_x", "angular_acceleration_x", "gyro_bias_x", "qx", "time_step"]
)
def test_a_like_name_is_no_signal(header):
    assert parse(header) is None


@pytest.mark.parametrize("name", ["time", "{}_timestamp"])
def test_tables_side_by_side_keep_their_own_times(write, name):
    acc, _, gyr = MOVEMENTS["leaning"]
    left, right = table(a=acc), table(g=gyr)[1::2].reset_index(drop=True)
    header = [name.format("acc"), *left.columns[1:], name.format("gyro"), *right.columns[1:]]
    text = pd.concat([left, right], axis=1).to_csv(index=False, header=header)
    found, turning = read(write(text)).signals
    np.testing.assert_allclose(found.time_s, TIME_S)
    np.testing.assert_allclose(turning.time_s, TIME_S[1::2])
    np.testing.assert_allclose(turning.values, gyr[1::2])


def test_the_blank_cells_of_sensors_that_take_turns_hide_no_unit(write):
    acc, _, gyr = (values.copy() for values in MOVEMENTS["leaning"])
    acc[::2] = gyr[1::2] = np.nan
    found, turning = read(write(table(a=acc / G, g=np.degrees(gyr)).to_csv(index=False))).signals
    np.testing.assert_allclose([found.values, turning.values], [acc, gyr])


MILLIS = np.rint(TIME_S * 1000).astype(int)


@pytest.mark.parametrize(
    "clock",
    [
        {"secs": 1_600_000_000 + MILLIS // 1000, "nsecs": MILLIS % 1000 * 10**6},
        {"time": 45_000 + TIME_S / 86_400},
        {"time": [f"2024-03-01 14:30:{ms // 1000:02}:{ms % 1000:03}" for ms in MILLIS]},
    ],
)
def test_other_ways_to_write_the_time(write, clock):
    frame = table(a=MOVEMENTS["walking"][0]).drop(columns="time [s]").assign(**clock)
    time_s = read(write(frame.to_csv(index=False))).first("acc").time_s
    assert np.allclose(time_s - time_s[0], TIME_S, atol=1e-4)


@pytest.mark.parametrize(
    ("acc", "gyr", "size"),
    [
        ("a_RS_S_{} [m s^-2]", "w_RS_S_{} [rad s^-1]", 1),
        ("Ac{}", "Gy{} [mdps]", 180_000 / np.pi),
    ],
)
def test_other_names_are_of_one_sensor(write, acc, gyr, size):
    values, _, turning = MOVEMENTS["walking"]
    frame = table(a=values, g=turning * size)
    frame.columns = ["time [s]", *(name.format(x) for name in (acc, gyr) for x in "XYZ")]
    recording = read(write(frame.to_csv(index=False)))
    assert [signal.name for signal in recording.signals] == ["acc", "gyr"]
    assert np.allclose(recording.first("gyr").values, turning)


@pytest.mark.parametrize("per_m", [1, 1000])
def test_markers_show_their_unit_and_none_passes_for_a_sensor(write, per_m):
    sacrum = [0, 0, 1.0] + 0.03 * np.sin(TIME_S[:, None] * [3, 6, 12])
    points = {"SACC_": sacrum, "RASI_": sacrum + 0.1, "RHEE_": sacrum * [8, 1, 0.05]}
    text = table(**{name: per_m * point for name, point in points.items()}).to_csv(index=False)
    recording = read(write(text))
    assert [signal.kind for signal in recording.signals] == ["marker"] * 3
    assert np.allclose(recording.signals[0].values, sacrum)


def test_joint_angles_do_not_pass_for_markers_in_metres(write):
    angles = {
        f"{name}_": np.sin(TIME_S[:, None] * [6, 5, 4] + n) * 0.6
        for n, name in enumerate(("Hip", "Knee", "Ankle"))
    }
    with pytest.raises(Question, match="marker=UNIT"):
        read(write(table(**angles).to_csv(index=False)))


def test_a_filters_gravity_with_no_name_is_asked_about(write):
    gravity = G * np.column_stack([np.sin(TIME_S), 0 * TIME_S, np.cos(TIME_S)])
    with pytest.raises(Question, match="what x, y and z are"):
        read(write(table(**{"": gravity}).to_csv(index=False)))
