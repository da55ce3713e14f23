"""The way up, from the body and the plates."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from syncsuite.drivers import ReadOptions, read
from syncsuite.drivers.source import Source
from syncsuite.drivers.upright import DIRECTIONS, upright
from syncsuite.model import InputError, Recording, Signal

TREADMILL = "recordings/gaitalytics-treadmill/treadmill_events.c3d"
FEET = ("LHEE", "RHEE", "LTOE", "RTOE", "LANK", "RANK")
TIME_S = np.arange(2000) / 100


def found(recording, stated=None, **options):
    return upright(Source("lab", b"", b""), ReadOptions(**options), recording, stated)


def turned(recording, up, *, names=None, offset_m=0.0):
    """The markers alone, without their labels, in a lab that has ``up``."""
    turn = Rotation.align_vectors([DIRECTIONS[up]], [recording.up])[0].as_matrix().round()
    markers = [m for m in recording.all("marker") if names is None or m.name in names]
    signals = (
        replace(m, name=f"m{n}", values=m.values @ turn.T + offset_m) for n, m in enumerate(markers)
    )
    return Recording("lab", "test", tuple(signals))


def still(**places_m):
    signals = (Signal(n, "marker", TIME_S, np.tile(p, (2000, 1))) for n, p in places_m.items())
    return Recording("lab", "test", tuple(signals))


def plate(number, force_n, rows=slice(None)):
    values = np.zeros((len(TIME_S), 3))
    values[rows] = force_n
    return tuple(
        Signal(f"plate{number}_{kind}", kind, TIME_S, values, sensor=f"plate{number}")
        for kind in ("force", "moment", "cop")
    )


@pytest.mark.parametrize(
    ("file", "names", "offset_m"),
    [
        (TREADMILL, FEET, 5.0),
        ("formats/c3d/qualisys_walk.c3d", None, -5.0),
        ("formats/c3d/type1_bts.c3d", None, 5.0),
        ("formats/c3d/type1_metres.c3d", None, 0.0),
    ],
    ids=["feet on a treadmill", "a walk", "legs", "standing"],
)
def test_an_unlabelled_body_shows_each_of_the_six_ways_up(shared, file, names, offset_m):
    recording = read(shared / file)
    for up, vector in DIRECTIONS.items():
        result = found(turned(recording, up, names=names, offset_m=offset_m), "z")
        assert result.up == vector
        assert [f"{up.upper()} was taken, because" in w for w in result.warnings] == (
            [] if up == "z" else [True]
        )


@pytest.mark.parametrize("file", ["vicon_csv/trajectories_box.csv", "c3d/units_mete.c3d"])
def test_what_swings_without_stepping_overrules_nothing(shared, file):
    result = found(turned(read(shared / f"formats/{file}"), "z"), "z")
    assert (result.up, result.warnings) == ((0, 0, 1), ())


def test_labels_show_it_wherever_the_origin_is():
    body = still(SACR=[-3.0, 4.0, 1.0], LHEE=[-2.0, 4.1, 1.0], RHEE=[-2.0, 3.9, 1.0])
    assert found(body, "z").up == (-1, 0, 0)


def test_a_lone_cluster_is_placed_by_the_origin_and_a_guess_is_called_one():
    assert found(still(a=[0.1, 1.0, 0.0])).up == (0, 1, 0)
    assert found(still(SACR=[0.1, 1.0, 0.0]), "z").up == (0, 1, 0)
    assert found(still(a=[0.1, 1.0, 0.0]), "z").up == (0, 0, 1)
    assert "Z was assumed" in found(still(a=[0.1, 1.0, 1.0])).warnings[0]


def test_one_brief_footfall_shows_the_axis_and_the_sign_of_its_plate():
    result = found(Recording("lab", "test", plate(1, [50, -700, 9], slice(15))), "z")
    assert result.up == (0, 1, 0)
    assert [s.values[0, 1] for s in result.signals] == [700, 700, -700]
    assert result.first("cop").valid.sum() == 15


def test_an_empty_plates_offset_is_not_reversed_into_a_load():
    result = found(Recording("lab", "test", plate(1, [0, 0, 700]) + plate(2, [0, 0, -40])), "z")
    assert (result.all("force")[1].values[0, 2], result.warnings) == (-40, ())


def test_markers_and_plates_in_different_axes_are_reported():
    body = still(SACR=[0.0, 1.0, 0.0], LHEE=[0.0, 0.05, 0.1])
    both = replace(body, signals=body.signals + plate(1, [0, 0, 700]))
    assert "results from the markers are wrong" in found(both, "z").warnings[0]
    assert "results from the plates are wrong" in found(both, "z", up_axis="y").warnings[0]


def test_the_user_overrules_the_body_and_is_told_of_it(shared):
    path = shared / "formats/opensim/subject01_walk1.trc"
    assert read(path, ReadOptions(up_axis="+Y")).warnings == ()
    overruled = read(path, ReadOptions(up_axis="-z"))
    assert overruled.up == (0, 0, -1)
    assert "but Y seems to be" in overruled.warnings[0]
    with pytest.raises(InputError, match="Choose from"):
        read(path, ReadOptions(up_axis="up"))
