import re
import struct

import ezc3d
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syncsuite.drivers import ReadOptions, read
from syncsuite.drivers.formats.references import c3d
from syncsuite.drivers.formats.references.c3d.contents import load
from syncsuite.drivers.source import Source
from syncsuite.model import Event, InputError


@pytest.fixture
def folder(shared):
    return shared / "formats/c3d"


@pytest.mark.parametrize(
    ("name", "start_s", "first_m", "up_axis"),
    [
        ("dec_int_gait", 0, [2.22947, 0.13736, 1.38249], 2),
        ("nexus_walk_events", 7.24, [0.06504, -1.41292, 0.96053], 2),
        ("qualisys_walk", 3.52, [-0.22012, 0.30642, 0.84634], 2),
        ("type1_metres", 0, [-0.02157, 0.98368, -0.04828], 1),
        ("type4_metres", 0, [0.02606, 1.85219, -0.72683], 1),
        ("units_mete", 0, [0.73045, 0.58707, 0.81072], 2),
    ],
)
def test_markers_are_in_metres_on_the_captures_clock(folder, name, start_s, first_m, up_axis):
    recording = read(folder / f"{name}.c3d")
    marker = recording.first("marker")
    assert marker.values[marker.valid][0] == pytest.approx(first_m, abs=1e-5)
    assert marker.time_s[0] == recording.first("force").time_s[0] == pytest.approx(start_s)
    assert recording.up == tuple(np.eye(3)[up_axis])


# Points, frames, rate, first frame, missing points, analog channels and samples, peak forces.
FILES = {
    "analog_only": (0, 3969, 60, 1, 0, 16, 39690, [819.0, 830.3]),
    "dec_float_angles": (24, 101, 100, 1, 0, 16, 101, []),
    "dec_int_gait": (33, 487, 100, 1, 9682, 28, 4870, [807.2, 866.9]),
    "dec_int_type2": (13, 199, 60, 1, 653, 6, 3980, [407.0]),
    "dec_int_type4": (13, 199, 60, 1, 653, 6, 3980, [400.9]),
    "duplicate_labels": (48, 1050, 100, 1, 37199, 0, 1050, []),
    "intel_float_type3": (24, 512, 200, 1, 85, 16, 1024, [665.8]),
    "intel_int_type3": (24, 512, 200, 1, 85, 16, 1024, [665.8]),
    "many_analogs": (32, 710, 100, 1, 0, 922, 710, []),
    "mips_int": (33, 180, 60, 1, 3565, 16, 3060, []),
    "nexus_gaps": (40, 806, 250, 1, 10455, 12, 6448, [757.6, 943.4]),
    "nexus_model_outputs": (239, 323, 120, 695, 2735, 69, 2907, [1215.8, 1134.5, 1109.6, 1168.1]),
    "nexus_walk_events": (97, 293, 100, 725, 4429, 34, 2930, [799.2, 830.5, 835.3]),
    "no_parameters": (40, 701, 30, 1, 1281, 0, 701, []),
    "plate_channels_missing": (27, 237, 250, 91, 0, 6, 948, None),
    "qualisys_walk": (55, 340, 200, 705, 0, 69, 3400, [823.2, 850.8]),
    "type1_bts": (28, 296, 100, 1, 1796, 6, 296, None),
    "type1_metres": (22, 634, 100, 1, 0, 24, 1268, [7.0, 8.0, 4.1, 9.0]),
    "type3_two_frames": (34, 2, 250, 1166, 0, 16, 8, [886.7, 1.3]),
    "type4_metres": (8, 840, 140, 1, 0, 16, 5880, [1988.6]),
    "units_mete": (8, 480, 60, 1, 0, 12, 4800, [287.4]),
}
BEYOND_EZC3D = ["mips_int", "no_parameters", "type1_bts"]


@pytest.mark.parametrize("name", FILES)
def test_every_file_has_its_published_shape_and_peak_forces(folder, write, name):
    points, frames, rate_hz, first, missing, channels, samples, peaks_n = FILES[name]
    contents = load(Source.load(folder / f"{name}.c3d"), ReadOptions())
    assert contents.points.shape == (points, frames, 3)
    assert contents.analogs.shape == (channels, samples)
    assert np.isnan(contents.points[..., 0]).sum() == missing
    np.testing.assert_allclose(contents.time_s, (first - 1 + np.arange(frames)) / rate_hz)
    forces = read(write(unzeroed(folder / f"{name}.c3d"))).all("force")
    if peaks_n is not None:
        found_n = [np.linalg.norm(force.values, axis=1).max() for force in forces]
        assert found_n == pytest.approx(peaks_n, abs=0.051)


@pytest.mark.parametrize(
    "name",
    [
        *(f"formats/c3d/{name}" for name in FILES if name not in BEYOND_EZC3D),
        "example-study/data/P01/V1/vicon/Trial01",
        "recordings/biomechzoo-static-and-walk/HC030A05",
        "recordings/gaitalytics-treadmill/treadmill_events",
        "recordings/kuopio-overground/l_comf_01",
    ],
)
def test_every_value_matches_ezc3d(shared, write, name):
    path = shared / f"{name}.c3d"
    has_plates = "plate_channels_missing" not in name  # there ezc3d's extraction raises
    expected = ezc3d.c3d(str(path), extract_forceplat_data=has_plates)["data"]
    contents, recording = load(Source.load(path), ReadOptions()), read(write(unzeroed(path)))
    np.testing.assert_allclose(contents.points, expected["points"][:3].transpose(1, 2, 0), 1e-6)
    if not has_plates:  # and it takes the unsigned offsets 32784, 32835, 32832 for 32752, ...
        counts = np.array([32, 0, 134, 128, 0, 0]) * contents.parameters.numbers("ANALOG", "SCALE")
        expected["analogs"][0] -= counts[:, None] * contents.parameters.number(
            "ANALOG", "GEN_SCALE"
        )
    np.testing.assert_allclose(contents.analogs.ravel(), expected["analogs"].ravel(), 1e-6, 1e-9)
    signals = {signal.name: signal for signal in recording.signals}
    metre = 1 if "met" in name else 1e-3
    for number, plate in enumerate(expected["platform"] if has_plates else [], 1):
        force, moment, cop = (signals.get(f"plate{number}_{k}") for k in ("force", "moment", "cop"))
        sign = -1 if any(f"Plate {number} reads down" in w for w in recording.warnings) else 1
        np.testing.assert_allclose(force.values, sign * plate["force"].T, atol=1e-6)
        if "units_mete" in name:  # its sensors have no spacing, so ezc3d's moment is made up
            continue
        if "type1" not in name:  # there ezc3d's moment is not that of the force about the centre
            np.testing.assert_allclose(moment.values, sign * metre * plate["moment"].T, atol=1e-6)
        np.testing.assert_array_equal(cop.valid, force.values @ recording.up >= 20)
        expected_m = metre * plate["center_of_pressure"].T
        np.testing.assert_allclose(cop.values[cop.valid], expected_m[cop.valid], atol=1e-6)


def unzeroed(path):
    """The file without its FORCE_PLATFORM:ZERO, which ezc3d does not apply."""
    return re.sub(rb"(?s)([\x04\xfc].)ZERO", rb"\1ZERX", path.read_bytes())


def test_a_type_1_plate_matches_ezc3d_once_it_is_loaded(folder, write):
    data = (folder / "type1_metres.c3d").read_bytes()
    at = data.index(b"GEN_SCALE") + len("GEN_SCALE") + 4
    path = write(data[:at] + struct.pack("<f", 100) + data[at + 4 :])
    expected = ezc3d.c3d(str(path), extract_forceplat_data=True)["data"]["platform"][0]
    recording = read(path)
    force, cop = recording.first("force"), recording.first("cop")
    np.testing.assert_allclose(np.abs(force.values), np.abs(expected["force"].T), atol=1e-6)
    assert cop.valid.any()
    expected_m = expected["center_of_pressure"].T
    np.testing.assert_allclose(cop.values[cop.valid], expected_m[cop.valid], atol=1e-6)


def test_events_have_our_names_and_a_side(folder):
    nexus, qualisys = (read(folder / f"{n}.c3d") for n in ("nexus_walk_events", "qualisys_walk"))
    assert Event("initial_contact", pytest.approx(7.85), side="left") in nexus.events
    assert Event("initial_contact", pytest.approx(3.59), side="left") in qualisys.events
    assert sum(event.kind == "final_contact" for event in qualisys.events) == 3


def test_model_outputs_are_not_markers(folder):
    recording = read(folder / "dec_float_angles.c3d")
    assert not recording.all("marker")
    assert recording.first("model").values[0] == pytest.approx([12.03903, 0.71369, 6.01538], 1e-4)


def test_every_point_has_its_own_name_and_hidden_ones_are_missing(folder, shared):
    markers = read(folder / "duplicate_labels.c3d").all("marker")
    assert len({marker.name for marker in markers}) == 48
    assert sum((~marker.valid).sum() for marker in markers) == 37199
    many = read(shared / "recordings/biomechzoo-static-and-walk/HC030A05.c3d")
    names = [signal.name for signal in many.signals if signal.kind in ("marker", "model")]
    assert len(names) == 291
    assert not any(name.startswith("point") for name in names)


@pytest.mark.parametrize(("name", "rate_hz"), [("analog_only", 600), ("many_analogs", 100)])
def test_the_analog_rate_survives_a_wrong_parameter(folder, name, rate_hz):
    assert read(folder / f"{name}.c3d").signals[-1].rate_hz == pytest.approx(rate_hz)


def test_a_plate_without_channels_is_named_and_left_out(folder):
    recording = read(folder / "plate_channels_missing.c3d")
    assert len(recording.all("force")) == 1
    assert "Plate 2 was left out" in recording.warnings[0]


@pytest.mark.parametrize(
    ("name", "point", "frame", "position_m", "warning"),
    [
        ("type1_bts", 3, 10, [-1.147997, 0.438346, 0.347233], ""),
        ("no_parameters", 0, 0, [0.1605209, -0.1352083, 1.2966802], "no unit of length"),
        ("mips_int", 0, 90, [1.218397, 0.089394, 1.448497], "its header by 0.0551136"),
    ],
)
def test_what_ezc3d_cannot_read(folder, name, point, frame, position_m, warning):
    recording = read(folder / f"{name}.c3d")
    assert recording.all("marker")[point].values[frame] == pytest.approx(position_m, abs=1e-6)
    assert warning in " ".join(recording.warnings)


def test_the_bts_plate_is_loaded_under_the_foot(folder):
    recording = read(folder / "type1_bts.c3d")
    ankle = next(marker for marker in recording.all("marker") if marker.name == "RMALL")
    assert recording.up == (0, 1, 0)
    assert recording.first("force").values[91, 1] == pytest.approx(731, abs=2)
    assert np.linalg.norm(recording.first("cop").values[91] - ankle.values[91]) < 0.1


def test_a_plate_without_scales_is_left_out(folder, write):
    data = (folder / "type3_two_frames.c3d").read_bytes()
    recording = read(write(data.replace(b"\x05\x02SCALE", b"\x05\x02SCALX")))
    assert not recording.all("force")
    assert "because ANALOG:SCALE" in " ".join(recording.warnings)


def test_a_cut_file_keeps_its_complete_frames(folder, write):
    data = (folder / "dec_int_type2.c3d").read_bytes()
    recording = read(write(data[: 8 * 512 + 50 * 344 + 343]))
    assert recording.warnings[0] == "The file is cut off: it holds 50 of its 199 frames."
    assert (len(recording.first("marker")), len(recording.first("force"))) == (50, 1000)


@settings(max_examples=100)
@given(st.lists(st.tuples(st.integers(2, 4400), st.integers(0, 255)), min_size=1, max_size=4))
def test_damage_gives_a_recording_or_a_message(shared, damage):
    data = bytearray((shared / "formats/c3d/dec_int_type4.c3d").read_bytes())
    for at, value in damage:
        data[at if at % 3 else 2 + at % 22] = value  # a third of it in the header's few bytes
    try:
        (recording,) = c3d.read(Source("damaged", bytes(data), b""), ReadOptions())
    except InputError:
        return
    assert all(np.isfinite(signal.time_s).all() for signal in recording.signals)


def test_a_negative_offset_keeps_its_sign(folder, write):
    data = unzeroed(folder / "dec_int_type2.c3d")
    at = data.index(b"OFFSET") + len("OFFSET") + 5
    below, zero, above = (
        read(write(data[:at] + struct.pack("<h", offset) + data[at + 2 :])).first("force").values
        for offset in (-100, 0, 100)
    )
    assert not np.allclose(above, zero)
    np.testing.assert_allclose(zero - below, above - zero, atol=1e-9)


def test_unsigned_integers_keep_their_upper_half(folder, write):
    data = bytearray((folder / "dec_int_gait.c3d").read_bytes())
    # The two more letters take their room from the parameter's description.
    at = data.index(b"SIGNED")
    end = at + len("SIGNED")
    data[at - 1 : end + 3] = b"\x08UNSIGNED" + bytes([data[end] - 2])
    last_channel = 10 * 512 + 2 * (4 * 33 + 27)
    values = []
    for word in (32766, 32767, 32768):
        data[last_channel : last_channel + 2] = struct.pack("<H", word)
        values.append(read(write(bytes(data))).all("analog")[-1].values[0, 0])
    assert values[2] - values[1] == pytest.approx(values[1] - values[0])
    assert values[1] != values[0]


def one_marker(path, frames, events=()):
    written = ezc3d.c3d()
    written["parameters"]["POINT"]["RATE"]["value"] = [100]
    written["parameters"]["POINT"]["LABELS"]["value"] = ["LHEE"]
    written["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    written["data"]["points"] = np.ones((4, 1, frames)) + np.arange(frames)
    for time, context, label in events:
        written.add_event(time, context, label)
    written.write(str(path))
    return path


def test_event_times_count_minutes(tmp_path):
    path = one_marker(tmp_path / "a.c3d", 10, [([1, 2.5], "Right", "Foot Off")])
    assert read(path).events == (Event("final_contact", 62.5, side="right"),)


@pytest.mark.parametrize("frames", [65_535, 65_536, 70_001])
def test_a_long_file_as_ezc3d_writes_it_is_read_whole(tmp_path, write, frames):
    path = one_marker(tmp_path / "long.c3d", frames)
    recording = read(path)
    np.testing.assert_allclose(
        recording.first("marker").values[:, 0], np.arange(1, frames + 1) / 1e3
    )
    assert "cut off" not in " ".join(recording.warnings)
    assert "cut off" in read(write(path.read_bytes()[:-600])).warnings[0]


def by_hand(processor, is_float, positions, first=1, last=None, trial=None):
    """A C3D of one point in mm at 100 Hz, laid out from the specification."""
    order = ">" if processor == 86 else "<"

    def floats(values):
        if processor == 85:
            return (4 * np.asarray(values, "<f4")).view("<u2").reshape(-1, 2)[:, ::-1].tobytes()
        return np.asarray(values, f"{order}f4").tobytes()

    def words(*values):
        return (np.ravel(values).astype(int) % 2**16).astype(f"{order}u2").tobytes()

    def entry(group, name, body=b""):
        return struct.pack("bb", len(name), group) + name + words(len(body) + 3) + body + b"\0"

    header = b"\x02P" + words(1, 0, first, last or len(positions), 0)
    header += floats([-1 if is_float else 0.5]) + words(3, 0) + floats([100])
    parameters = bytes([1, 80, 1, processor]) + entry(-1, b"POINT") + entry(-2, b"TRIAL")
    parameters += entry(1, b"UNITS", b"\xff\x01\x02mm")
    for name, frame in zip((b"START", b"END"), trial or (), strict=False):
        parameters += entry(2, b"ACTUAL_%s_FIELD" % name, b"\2\1\2" + words(frame, frame >> 16))
    rows = np.column_stack([positions, np.zeros(len(positions))]).ravel()
    frames = floats(rows) if is_float else words(2 * rows)
    return header.ljust(512, b"\0") + parameters.ljust(512, b"\0") + frames


@given(
    st.sampled_from([84, 85, 86]),
    st.booleans(),
    st.lists(st.tuples(*[st.integers(-16000, 16000).filter(bool)] * 3), min_size=1, max_size=20),
)
def test_all_six_encodings_give_the_same_positions(processor, is_float, positions):
    (recording,) = c3d.read(
        Source("a", by_hand(processor, is_float, positions), b""), ReadOptions()
    )
    np.testing.assert_allclose(recording.first("marker").values, np.divide(positions, 1000))


@pytest.mark.parametrize(
    ("start", "end", "first", "last", "has_trial"),
    [
        (1, 70_000, 1, 65_535, True),
        (1, 70_000, 1, 70_000 - 2**16, True),
        (1, 70_000, 1, 70_000 - 2**16, False),
        (60_001, 66_000, 60_001, 66_000 - 2**16, True),
        (100_001, 100_500, 65_535, 65_535, True),
    ],
)
def test_a_long_capture_as_vicon_writes_it(write, start, end, first, last, has_trial):
    positions = np.arange(start, end + 1)[:, None] * [1, 1, 1]
    data = by_hand(84, True, positions, first, last, (start, end) if has_trial else None)
    marker = read(write(data)).first("marker")
    np.testing.assert_allclose(marker.values, positions / 1000)
    np.testing.assert_allclose(marker.time_s, (positions[:, 0] - 1) / 100)
