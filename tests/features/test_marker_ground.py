"""Strides from foot markers, on floors and belts, for feet that creep, shuffle or are slow."""

from dataclasses import replace

import numpy as np
import pytest

from syncsuite.drivers import read
from syncsuite.features.signals.markers import pelvis_of, with_landmarks
from syncsuite.features.walk.gait import MAX_STEP_S
from syncsuite.features.walk.reference import reference_gait
from syncsuite.model import Event, Participant, Recording, Signal
from tests.features.analyses import analyze_reference

TIME_S = np.arange(0, 30, 0.01)
EVERY = ("LHEE", "RHEE", "LTOE", "RTOE", "SACR")
MARKER_SETS = [EVERY, ("LHEE", "RHEE", "SACR"), ("LHEE", "RHEE"), ("LHEE",)]


def walked(speed_mps=1.0, stride_s=1.1, *, belts=(0.0, 0.0), creep_mps=0.0, swing=0.38, lap_m=None):
    """Markers by name. The left foot lands at whole strides, and the right between them.

    The heel rolls forward and up at ``creep_mps`` in stance. ``lap_m`` bends the way into a ring.
    """

    def travel_m(mps):
        return np.cumsum(np.broadcast_to(mps, TIME_S.shape)) * 0.01

    way_m = travel_m(speed_mps)
    places = {"SACR": (way_m - travel_m(belts[0]), 0.0, 1.0)}
    for side, lag, belt, left_m in zip("LR", (0, 0.5), belts, (0.1, -0.1), strict=True):
        count, phase = np.divmod(TIME_S / stride_s - lag, 1)
        flown = (1 - np.cos(np.pi * np.clip((phase - 1 + swing) / swing, 0, 1))) / 2
        own_m = way_m + travel_m(belt) - travel_m(belts[0])
        middles_s = ((count + n + lag + 0.3) * stride_s for n in (0, 1))
        here_m, next_m = (np.interp(middle_s, TIME_S, own_m) for middle_s in middles_s)
        toe_m = here_m + flown * (next_m - here_m) - travel_m(belt)
        rolled_m = creep_mps * stride_s * (phase - flown)
        places[f"{side}TOE"] = (toe_m + 0.1, left_m, 0.03)
        places[f"{side}HEE"] = (toe_m - 0.1 + rolled_m, left_m, 0.05 + rolled_m)
    rng, markers = np.random.default_rng(1), {}
    for name, (x, y, z) in places.items():
        if lap_m:
            radius_m, angle = lap_m / (2 * np.pi), 2 * np.pi * x / lap_m
            x, y = radius_m * np.sin(angle), y - radius_m * np.cos(angle)
        values = np.column_stack(np.broadcast_arrays(x, y, z))
        markers[name] = values + rng.normal(0, 0.0003, values.shape)
    return markers


def lab(markers, names=EVERY, *, timed_s=None):
    """One foot cannot show a stride by itself, so its file may state contacts ``timed_s`` apart."""
    signals = tuple(Signal(name, "marker", TIME_S, markers[name]) for name in names)
    times_s = np.arange(2, 28 / timed_s) * timed_s if len(names) == 1 else ()
    events = tuple(Event("initial_contact", time_s) for time_s in times_s)
    return Recording("lab.c3d", "c3d", signals, events=events)


def analysed(markers, names=EVERY):
    return analyze_reference("walk", lab(markers, names, timed_s=0.55), Participant())


@pytest.mark.parametrize("names", MARKER_SETS)
@pytest.mark.parametrize("creep_mps", [0.2, 0.45, -0.15])
def test_a_heel_that_creeps_on_a_floor_is_no_belt(names, creep_mps):
    analysis = analysed(walked(creep_mps=creep_mps), names)
    assert analysis.features["stride_length_m"].value == pytest.approx(1.1, rel=0.01)
    assert analysis.features["cadence_spm"].value == pytest.approx(120 / 1.1, rel=0.005)
    assert not analysis.doubts


@pytest.mark.parametrize("names", MARKER_SETS)
def test_nor_is_it_where_the_walk_keeps_turning_back(names):
    analysis = analysed(walked(creep_mps=0.2, lap_m=10.0), names)
    assert analysis.features["stride_length_m"].value == pytest.approx(1.08, rel=0.01)  # the chord


BELTS = {
    "steady": (1.2, 0.0),
    "starts and stops": (np.interp(TIME_S, [3, 7, 22, 26], [0, 1.2, 1.2, 0]), 0.0),
    "changes speed": (np.interp(TIME_S, [10, 11, 20, 22], [0.6, 1.4, 1.4, 0.9]), 0.0),
    "self-paced": (1.1 + 0.25 * np.sin(TIME_S / 2), 0.2 * np.cos(TIME_S / 2)),
}


@pytest.mark.parametrize("names", MARKER_SETS)
@pytest.mark.parametrize("belt", BELTS)
def test_each_stride_on_a_belt_is_as_long_as_on_a_floor(belt, names):
    belt_mps, drift_mps = BELTS[belt]
    on_belt, on_floor = (
        reference_gait(lab(walked(belt_mps + drift_mps, belts=belts), names, timed_s=0.55))
        for belts in ((belt_mps, belt_mps), (0.0, 0.0))
    )
    lengths_m = [
        [s.length_m for s in gait.strides if s.length_m > 0.2] for gait in (on_belt, on_floor)
    ]
    assert len(lengths_m[0]) > 30
    assert lengths_m[0] == pytest.approx(lengths_m[1], abs=0.06)
    assert sum(lengths_m[0]) == pytest.approx(sum(lengths_m[1]), rel=0.01)
    assert not on_belt.doubts


def test_a_toe_walker_on_a_belt_is_measured_by_the_toes_or_doubted():
    markers = walked(belts=(1.0, 1.0), creep_mps=0.2)
    whole, heels = analysed(markers), analysed(markers, ("LHEE", "RHEE", "SACR"))
    assert whole.features["speed_mps"].value == pytest.approx(1.0, abs=0.01)
    assert not whole.doubts
    assert "toe marker" in heels.doubts["speed_mps"]


def test_a_split_belt_gives_each_foot_its_own_speed_with_a_doubt():
    analysis = analysed(walked(0.6, belts=(0.6, 1.2)))
    for side, belt_mps in (("left", 0.6), ("right", 1.2)):
        speeds_mps = [stride.speed_mps for stride in analysis.strides if stride.side == side]
        assert np.median(speeds_mps) == pytest.approx(belt_mps, abs=0.01)
    assert "split belt" in analysis.doubts["stride_length_m"]
    assert "cadence_spm" not in analysis.doubts


@pytest.mark.parametrize("on_belt", [False, True])
@pytest.mark.parametrize(
    ("speed_mps", "stride_s", "swing", "creep_mps"),
    [
        pytest.param(0.8, 1.0, 0.4, 0.4, id="toe walking"),
        pytest.param(0.07, 1.2, 0.35, 0.0, id="shuffling at 0.3 m/s in the swing"),
        pytest.param(0.1, 0.7, 0.4, 0.0, id="quick shuffling"),
        pytest.param(0.12, min(4.0, 1.9 * MAX_STEP_S), 0.3, 0.0, id="the slowest steps"),
    ],
)
def test_every_contact_of_an_impaired_walk_is_found(speed_mps, stride_s, swing, creep_mps, on_belt):
    belts = (speed_mps * on_belt,) * 2
    markers = walked(speed_mps, stride_s, belts=belts, creep_mps=creep_mps, swing=swing)
    gait = reference_gait(lab(markers)).within([(2.1 * stride_s, 6.1 * stride_s)])
    true_s = np.arange(2.5, 6.1, 0.5) * stride_s
    slack_s = 0.07 * swing * stride_s + 0.005
    assert [contact.start_s for contact in gait.contacts] == pytest.approx(true_s, abs=slack_s)
    lifts_s = true_s - swing * stride_s
    assert [lift.start_s for lift in gait.lifts] == pytest.approx(lifts_s, abs=2 * slack_s)
    assert [s.speed_mps for s in gait.strides] == pytest.approx([speed_mps] * 6, rel=0.04)


def test_a_foot_that_is_shifted_once_while_standing_makes_no_step():
    markers = walked(np.interp(TIME_S, [12, 13], [0, 1.0]))
    markers["LHEE"][:, 1] += np.interp(TIME_S, [3, 3.3], [0, 0.06])
    assert reference_gait(lab(markers)).contacts[0].start_s > 11


@pytest.mark.parametrize(("name", "shank"), [("nexus_walk_events", "TIB"), ("nexus_gaps", "TB3")])
def test_real_markers_that_creep_go_as_far_as_the_pelvis(shared, name, shank):
    """A marker on the shank rolls over the planted foot, as a toe walker's heel does."""
    recording = read(shared / f"formats/c3d/{name}.c3d")
    shanks = {"heel_left": [f"L{shank}"], "heel_right": [f"R{shank}"]}
    seen = tuple(s for s in recording.all("marker") if "TOE" not in s.name)
    gait = reference_gait(with_landmarks(replace(recording, signals=seen, events=()), shanks))
    pelvis = pelvis_of(recording)
    travel_m = [pelvis.distance_m(stride.start_s, stride.end_s) for stride in gait.strides]
    assert len(travel_m) >= 2
    assert [stride.length_m for stride in gait.strides] == pytest.approx(travel_m, rel=0.04)


def test_feet_that_settle_after_a_real_jump_are_not_shuffling(shared):
    recording = read(shared / "formats/c3d/many_analogs.c3d")
    assert not analyze_reference("walk", recording, Participant()).valid


@pytest.mark.parametrize(("size", "slower"), [(0.07, 1.0), (0.25, 2.5)])
def test_a_real_treadmill_walk_that_is_shrunk_and_slowed_keeps_its_strides(shared, size, slower):
    """The belt then runs at about 0.1 m/s, and the cameras' noise stays as large."""
    recording = read(shared / "recordings/gaitalytics-treadmill/treadmill_events.c3d")
    real, rng = (
        replace(recording, signals=recording.all("marker"), events=()),
        np.random.default_rng(0),
    )
    signals = tuple(
        replace(s, time_s=slower * s.time_s, values=rng.normal(size * s.values, 0.0002))
        for s in real.signals
    )
    whole, small = map(reference_gait, (real, replace(real, signals=signals)))
    lengths_m = [size * stride.length_m for stride in whole.strides]
    assert [stride.length_m for stride in small.strides] == pytest.approx(lengths_m, rel=0.05)
