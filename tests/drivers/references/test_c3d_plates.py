import ezc3d
import numpy as np
import pytest

from syncsuite.drivers import read

TIME_S = np.arange(3000) / 1000
CORNERS_MM = np.array([[250, 400, 0], [250, -400, 0], [-250, -400, 0], [-250, 400, 0]], float)
#: Where the load acts, in the plate's axes.
PLACE_MM = np.array([50.0, -30.0, 0.0])


def footfall(start_s, peak_n=750.0):
    return peak_n * np.sin(np.pi * np.clip((TIME_S - start_s) / 0.7, 0, 1))


def shift(before_n, after_n):
    return np.interp(TIME_S, [1.0, 1.3], [before_n, after_n])


@pytest.fixture
def plate(tmp_path):
    """Reads one plate that bears a load, with an offset on the vertical force and on a moment."""

    def written(load_n, offset_n=0.0, zero=(1, 10), origin=(0, 0, 0), stored=1, matrix=None):
        force_n = np.outer(load_n, (0, 0, -1))
        channels = np.c_[force_n, np.cross(PLACE_MM + origin, force_n)]
        channels += np.array([0, 0, -1, 100, 0, 0]) * offset_n
        file = ezc3d.c3d()
        parameters = file["parameters"]
        parameters["POINT"]["RATE"]["value"], parameters["ANALOG"]["RATE"]["value"] = [100], [1000]
        parameters["POINT"]["LABELS"]["value"], parameters["POINT"]["UNITS"]["value"] = (
            ["A"],
            ["mm"],
        )
        parameters["ANALOG"]["LABELS"]["value"] = list("abcdef")
        file["data"]["points"] = np.full((4, 1, 300), 900.0)
        file["data"]["analogs"] = channels.T[None]
        given = {
            "USED": [1],
            "TYPE": [2 if matrix is None else 4],
            "ZERO": list(zero),
            "CHANNEL": np.arange(1.0, 7)[:, None],
            "CORNERS": CORNERS_MM.T[..., None],
            "ORIGIN": stored * np.array(origin, float)[:, None],
        }
        for name, value in (given if matrix is None else given | {"CAL_MATRIX": matrix}).items():
            file.add_parameter("FORCE_PLATFORM", name, value)
        file.write(str(tmp_path / "plate.c3d"))
        return read(tmp_path / "plate.c3d")

    return written


def load_of(recording):
    return recording.first("force").values[:, 2]


@pytest.mark.parametrize("offset_n", [-200, -40, 4, 40, 200])
@pytest.mark.parametrize("zero", [(1, 10), (0, 10), (250, 280)])
def test_the_baseline_is_taken_off_every_channel(plate, offset_n, zero):
    sound, recording = plate(footfall(1)), plate(footfall(1), offset_n, zero)
    for kind in ("force", "moment", "cop"):
        np.testing.assert_allclose(
            recording.first(kind).values, sound.first(kind).values, atol=1e-3
        )
    assert any("ZERO" in warning for warning in recording.warnings) == (abs(offset_n) > 10)


@pytest.mark.parametrize("zero", [(0, 0), (1, 0), (400, 410)])
def test_a_range_without_frames_leaves_the_offset(plate, zero):
    np.testing.assert_allclose(load_of(plate(footfall(1), 40, zero)), footfall(1) + 40, atol=1e-3)


@pytest.mark.parametrize(
    "load_n",
    [
        shift(700, 700),
        shift(700, 0),
        shift(350, 700),
        shift(130, 700),
        350 + footfall(1, 350),
        footfall(-0.3) + footfall(1),
        footfall(0.02),
    ],
    ids=["stands", "steps off", "lifts a foot", "rises", "shifts", "mid-stance", "lands"],
)
def test_a_person_is_never_taken_for_the_baseline(plate, load_n):
    recording = plate(load_n)
    np.testing.assert_allclose(load_of(recording), load_n, atol=1e-3)
    assert not any("ZERO" in warning for warning in recording.warnings)


def test_a_real_baseline_is_applied(shared):
    recording = read(shared / "formats/c3d/dec_int_gait.c3d")  # plate 2 is stored 16 N low
    assert abs(recording.all("force")[1].values[-500:] @ recording.up).mean() < 3


@pytest.mark.parametrize("stored", [1, -1])
def test_an_origin_without_depth_is_read_either_way_round(plate, stored):
    cop = plate(footfall(1), origin=(236, 813, 0), stored=stored).first("cop")
    np.testing.assert_allclose(cop.values, plate(footfall(1)).first("cop").values, atol=1e-5)
    assert cop.valid.any()


def test_a_calibration_matrix_may_be_stored_larger(plate):
    matrix = 2 * np.eye(8)
    matrix[0, 2], matrix[6:], matrix[:, 6:] = 0.1, 9, 9
    recording = plate(footfall(1), matrix=matrix[..., None])
    shear_n = np.linalg.norm(recording.first("force").values[:, :2], axis=1)
    np.testing.assert_allclose(shear_n, 0.1 * footfall(1), atol=1e-3)
    np.testing.assert_allclose(load_of(recording), 2 * footfall(1), atol=1e-3)


def test_sensors_without_a_spacing_give_force_alone(shared):
    recording = read(shared / "formats/c3d/units_mete.c3d")
    assert (len(recording.all("force")), recording.all("cop")) == (1, ())
    assert "spacing of its sensors" in " ".join(recording.warnings)
