"""Other labs' files, each with the result that the index of field cases gives for it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from syncsuite import analyze
from syncsuite.drivers import ReadOptions, read
from syncsuite.model import InputError
from tests.drivers.samples.references import table

TAKE = "Format Version,1.25,Export Frame Rate,100,Length Units,Centimeters\n\n"


@pytest.fixture
def cases(shared):
    return replace(shared, within="field-cases/")


def named(recording):
    return {signal.name: signal for signal in recording.signals}


def take(*things, timecode=False):
    """Two frames. Each thing is a type, a name, a quantity and its values by axis."""
    columns = [("", "Type", "", "Frame"), ("",) * 3 + ("Time (Seconds)",)]
    cells = []
    if timecode:
        columns, cells = [*columns, ("", "", "", "TimeCode")], ["15:26:46:12.02"]
    for kind, name, quantity, values in things:
        columns += [(kind, name, quantity, axis) for axis in values]
        cells += [f"{value:.6f}" for value in values.values()]
    kinds, names, quantities, axes = (",".join(row) for row in zip(*columns, strict=True))
    header = "\n".join([kinds, names, names, quantities, axes])
    return f"{TAKE}{header}\n7,0.07,{','.join(cells)}\n8,0.08{',' * len(cells)}\n"


def xyz(*values):
    return dict(zip("XYZW", values, strict=False))


def test_anc_holds_counts_and_says_how_to_get_forces(cases):
    recording = read(cases / "cortex/plates.anc")
    assert {(s.kind, s.unit, len(s)) for s in recording.signals} == {("analog", "counts", 1000)}
    assert [signal.values[0, 0] for signal in recording.signals[:3]] == [30, 8, 0]
    assert recording.signals[0].rate_hz == pytest.approx(1000)
    assert "as C3D or as a .forces file" in recording.warnings[0]
    with pytest.raises(InputError, match="counts, not newtons"):
        read(cases / "cortex/plates.anc", ReadOptions(columns={"Fz": "f1z"}, units={"force": "N"}))


def test_forces_has_y_up_and_its_centre_of_pressure_in_millimetres(cases):
    path = cases / "cortex/plates.forces"
    recording, written = read(path), np.loadtxt(path, skiprows=5)
    assert recording.up == (0, 1, 0)
    forces_n = np.column_stack([force.values for force in recording.all("force")])
    np.testing.assert_array_equal(
        forces_n, written[:, 1:].reshape(900, 7, 7)[..., :3].reshape(900, 21)
    )
    cop = named(recording)["plate4_cop"]
    np.testing.assert_allclose(cop.time_s, np.arange(900) / 300)
    np.testing.assert_allclose(cop.values[300], written[300, 25:28] / 1000)
    assert cop.valid.tolist() == (written[:, 23] >= 20).tolist()


def test_forces_from_a_script_in_metres_is_asked_about(write):
    head = "[Force Data]\nSampleRate=  100.00\n#Sample   FX1  FY1  FZ1  X1  Y1  Z1  MZ1\n"
    path = write(head + table(None, [[n, 5, 6, 700, 0.3, 0.2, 0, 2] for n in (1, 2)]))
    with pytest.raises(InputError, match="cop=m"):
        read(path)
    recording = read(path, ReadOptions(units={"cop": "m", "moment": "N m"}))
    assert [s.values[0].tolist() for s in recording.signals] == [[5, 6, 700], [0.3, 0.2, 0], [2]]
    assert recording.up == (0, 0, 1)


def test_motives_rigid_bodies_give_their_markers(cases):
    recording = read(cases / "optitrack/markers.csv")
    marker = named(recording)["casco:Marker1"]
    assert (len(recording.all("marker")), recording.up) == (8, (0, 1, 0))
    np.testing.assert_allclose(marker.time_s, np.arange(1321) / 100)
    assert marker.valid[:4].tolist() == [False, True, True, False]
    assert marker.values[1] == pytest.approx([1.799573242, 0.632621826, 0.453778473])


def test_motive_prefers_the_measured_marker_and_leaves_out_strays(write):
    text = take(
        ("Bone", "S:Hip", "Position", xyz(0, 9, 0)),
        ("Bone Marker", "S:Top", "Position", xyz(1, 170, 3)),
        ("Bone Marker", "S:Top", "Marker Quality", {"": 1}),
        ("Marker", "S:Top", "Position", {"Z": 30, "X": 10, "Y": 171}),
        ("Marker", "Unlabeled 1189", "Position", xyz(5, 5, 5)),
        timecode=True,
    )
    recording = read(write(text))
    assert [(s.name, s.kind) for s in recording.signals] == [
        ("S:Top", "marker"),
        ("S:Hip_position", "model"),
    ]
    assert recording.signals[0].values[0] == pytest.approx([0.1, 1.71, 0.3])
    assert recording.signals[0].time_s.tolist() == [0.07, 0.08]


def test_a_rigid_body_without_markers_gets_points_that_turn_with_it(write):
    turn, place = Rotation.from_rotvec([0.3, -1.0, 0.5]), xyz(10, 100, 20)
    body = [("Rigid Body", "Back", "Position", place)]
    pivot, *points = read(
        write(take(("Rigid Body", "Back", "Rotation", xyz(*turn.as_quat())), *body))
    ).all("marker")
    axes = np.column_stack([(point.values[0] - pivot.values[0]) / 0.05 for point in points])
    np.testing.assert_allclose(axes, turn.as_matrix(), atol=1e-5)
    euler = read(write(take(("Rigid Body", "Back", "Rotation", xyz(10, 20, 30)), *body)))
    assert len(euler.all("marker")) == 1
    assert "as a quaternion" in euler.warnings[0]


def test_motives_plate_has_lost_samples_where_it_wrote_zeros(cases):
    recording = read(cases / "optitrack/plate.csv")
    force, cop = recording.first("force"), recording.first("cop")
    np.testing.assert_allclose(force.time_s, np.arange(1000) / 100)
    assert np.nanmedian(force.values @ recording.up) == pytest.approx(582, abs=3)
    assert cop.values[0].tolist() == [0.020956, -0.064344, 0]
    assert np.flatnonzero(~force.valid).tolist() == [1, 2]


@pytest.mark.parametrize("own_times", [True, False])
def test_a_motive_plate_may_be_faster_than_the_cameras(write, own_times):
    head = "Format Version,1.0,\nCoordinate Space,World,\nMocap Rate,100,\nMocap Rate Multiple,4,\n"
    values = [
        [n // 4, n / 400 if own_times else n // 4 / 100, n, 9, 600 * (n > 7), 0] for n in range(12)
    ]
    names = ["MocapFrame", "MocapTime", "DeviceFrame", "Fx", "Fy", "Fz"]
    recording = read(write(head + table(names, values, ",")))
    np.testing.assert_allclose(recording.first("force").time_s, np.arange(12) / 400)
    assert (recording.up, recording.warnings) == ((0, 1, 0), ())


def test_a_centre_of_pressure_alone_is_fit_for_sway(cases):
    path = cases / "plates/kistler_cop_only.txt"
    (cop,) = read(path).signals
    assert (len(cop), cop.rate_hz) == pytest.approx((500, 50))
    assert 1000 * cop.values.std(axis=0) == pytest.approx([17.4, 14.8, 0], abs=0.05)
    sway = analyze("sway", {"force_plate": path})
    assert sway.features["sway_rms_mm"] == pytest.approx(np.hypot(17.4, 14.8), abs=0.1)


@pytest.mark.parametrize(
    ("name", "markers", "rows", "rate_hz", "start_s", "first_m", "up"),
    [
        ("opencap.trc", 63, 50, 60, 0, -4.12985, (0, 1, 0)),
        ("blank_last_cells.trc", 40, 20, 250, 1.776, 1.653719, (0, 0, 1)),
        ("first_frame_zero.c3d.gz", 26, 135, 120, 0, -3.525, (0, 0, 1)),
    ],
)
def test_variants_of_marker_files(cases, name, markers, rows, rate_hz, start_s, first_m, up):
    recording = read(cases / f"variants/{name}")
    first = recording.first("marker")
    assert (len(recording.all("marker")), recording.up) == (markers, up)
    np.testing.assert_allclose(first.time_s, start_s + np.arange(rows) / rate_hz)
    assert first.values[first.valid][0, 0] == pytest.approx(first_m, abs=5e-4)


def test_a_last_cell_that_is_cut_short_below_blank_ones_is_still_left_out(cases, write):
    cut = read(write((cases / "variants/blank_last_cells.trc").read_bytes()[:-7]))
    assert len(cut.first("marker")) == 19


def test_a_c3d_of_rotations_says_so(cases):
    with pytest.raises(InputError, match="only segment rotations"):
        read(cases / "variants/rotations_only.c3d.gz")


def test_bids_markers_with_a_residual_walk_along_x_with_z_up(cases):
    path = cases / "variants/bids/sub-01_task-walk_tracksys-omc_motion.tsv"
    recording = read(path)
    assert (len(recording.all("marker")), recording.up) == (51, (0, 0, 1))
    assert recording.first("marker").rate_hz == pytest.approx(200)
    assert analyze("walk", {"markers": path}).features["pitch_contact_deg"] == pytest.approx(
        24, abs=1
    )
