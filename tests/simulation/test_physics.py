"""Each system's signals against another's, by routes that the simulator does not take."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from syncsuite.dsp.filters import highpass, lowpass
from syncsuite.dsp.resample import interpolate
from syncsuite.model import GRAVITY_MPS2, Participant
from syncsuite.simulation import PHONES, Manner, VisitPlan, simulate_visit

G = np.array([0, 0, GRAVITY_MPS2])
MASS_KG = 81.0
TESTS = ("2mwt_self", "utt", "2mwt_fixed", "sbt_eyes_open", "sbt_tandem", "sbt_single_leg")
PELVIS = ("LASI", "RASI", "LPSI", "RPSI")


@pytest.fixture(scope="module")
def visit():
    person = Participant("P01", height_m=1.8, mass_kg=MASS_KG)
    return simulate_visit(VisitPlan(person, tests=TESTS, duration_s=30, pause_s=3), seed=1)


@pytest.fixture(scope="module", params=["ideal", "limping", "shuffling"])
def anybody(request, visit):
    """Also with soft tissue, for what must hold of every body."""
    if request.param == "ideal":
        return visit
    gait = {"limping": {"limp": 0.8}, "shuffling": {"shuffle": 0.8, "freeze_s": 4}}[request.param]
    plan = replace(visit.plan, pace_mps=0.7, manner=Manner(soft_tissue=True, **gait))
    return simulate_visit(plan, seed=1)


class Seen:
    """One trial, with everything at the cameras' frames."""

    def __init__(self, visit, test):
        self.visit = visit
        self.trial = next(trial for trial in visit.trials if trial.test == test)
        reference = next(r for r in visit.references if r.file == self.trial.reference_file)
        self.raw = {signal.name: signal.values for signal in reference.signals}
        self.time_s = reference.first("marker").time_s

    def device(self, name, kind, late_s=0.0):
        signal = self.visit.devices[name].on(self.visit.clocks[name]).first(kind)
        at_s = self.trial.start_s + self.time_s + late_s
        signal = signal.between(at_s[0] - 1, at_s[-1] + 1)
        return interpolate(signal.time_s, signal.values, at_s, bridge_s=0.2)

    def plates(self, kind):
        return [lowpass(self.raw[f"plate{n}_{kind}"], 1000, 30)[::10] for n in (1, 2)]

    def centroid(self, labels):
        return np.mean([self.raw[label] for label in labels], axis=0)


def smooth(values, corner_hz=5):
    return lowpass(values, 100, corner_hz)


def acceleration(position_m, corner_hz=5):
    return np.gradient(np.gradient(smooth(position_m, corner_hz), axis=0), axis=0) * 1e4


def typical(errors):
    """The size that nine in ten samples stay below, which spares the edges of occlusions."""
    return np.nanquantile(np.linalg.norm(errors, axis=1), 0.9)


def axes_of(first, second, third):
    x, z = second - first, np.cross(second - first, third - first)
    axes = np.stack([x, np.cross(z, x), z], axis=2)
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


@pytest.mark.parametrize("site", PHONES)
@pytest.mark.parametrize("test", ["2mwt_self", "utt"])
def test_one_mounting_explains_a_phones_accelerometer_and_gyroscope(anybody, test, site):
    seen = Seen(anybody, test)
    axes = axes_of(*(seen.raw[label] for label in anybody.markers[site]))
    pushed = acceleration(seen.centroid(anybody.markers[site]), 20) + G
    force = smooth(np.einsum("nji,nj->ni", axes, pushed))
    skew = np.einsum("nji,njk->nik", axes, np.gradient(axes, axis=0) * 100)
    spin = smooth(skew[:, [2, 0, 1], [1, 2, 0]])
    acc, gyr = smooth(seen.device(site, "acc")), smooth(seen.device(site, "gyr"))
    clear = np.isfinite(force).all(axis=1)
    mounting, _ = Rotation.align_vectors(
        np.r_[acc[clear], 10 * gyr[clear]], np.r_[force[clear], 10 * spin[clear]]
    )
    # The sensor is not at the centroid, and feels the turning of its arm as well.
    turning = smooth(np.einsum("nji,njk->nik", axes, acceleration(axes, 20)))[clear]
    rest = (acc @ mounting.as_matrix() - force)[clear]
    arm_m = np.linalg.lstsq(turning.reshape(-1, 3), rest.ravel())[0]
    assert typical(rest - turning @ arm_m) < 0.25
    assert typical(spin @ mounting.as_matrix().T - gyr) < 0.06


@pytest.mark.parametrize("test", TESTS)
def test_the_plates_carry_mass_times_acceleration(anybody, test):
    seen = Seen(anybody, test)
    measured = sum(seen.plates("force")) / MASS_KG
    expected = acceleration(seen.centroid(PELVIS), 3) + G
    limit = 0.03 if test.startswith("sbt") else 0.25
    assert typical(smooth(measured, 3) - expected) < limit
    assert measured[:, 2].mean() == pytest.approx(GRAVITY_MPS2, abs=0.02)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("plate", ["plate1", "plate2"])
def test_pressure_lies_under_a_foot(anybody, test, plate):
    seen = Seen(anybody, test)
    loaded = seen.raw[f"{plate}_force"][::10, 2] > 100
    feet_m = [seen.centroid([f"{side}HEE", f"{side}TOE"])[:, :2] for side in "LR"]
    away_m = np.linalg.norm(seen.raw[f"{plate}_cop"][::10, :2] - feet_m, axis=2).min(axis=0)
    if (test, plate) == ("sbt_single_leg", "plate2"):
        assert not loaded.any()
    else:
        assert np.quantile(away_m[loaded], 0.95) < 0.13


@pytest.mark.parametrize("test", ["2mwt_self", "2mwt_fixed"])
def test_contacts_are_where_the_load_begins_and_ends(anybody, test):
    seen = Seen(anybody, test)
    for side, plate in (("left", "plate1"), ("right", "plate2")):
        change = np.diff((seen.raw[f"{plate}_force"][:, 2] > 10).astype(int))
        for kind, sign in (("initial_contact", 1), ("final_contact", -1)):
            true_s = [e.start_s for e in seen.trial.contacts if (e.kind, e.side) == (kind, side)]
            assert np.flatnonzero(change == sign) / 1000 == pytest.approx(true_s, abs=0.008)


def test_feet_ride_the_belt_at_the_protocols_speed(anybody):
    seen = Seen(anybody, "2mwt_fixed")
    stance = seen.plates("force")[1][:, 2] < 20
    velocity = np.gradient(smooth(seen.raw["LTOE"]), axis=0)[stance] * 100
    assert np.median(velocity, axis=0) == pytest.approx([-2 / 3.6, 0, 0], abs=0.005)
    assert seen.trial.features["speed_mps"] == pytest.approx(2 / 3.6, abs=0.01)


@pytest.mark.parametrize("test", ["2mwt_self", "utt"])
def test_integrating_a_foot_imu_gives_the_true_strides(visit, test):
    seen = Seen(visit, test)
    acc, gyr = seen.device("foot_left", "acc"), seen.device("foot_left", "gyr")
    strides = [s for s in seen.trial.strides if s.side == "left" and s.end_s < 29]
    lengths_m = []
    for stride in strides:
        flat = slice(round(100 * stride.start_s) + 27, round(100 * stride.end_s) + 28)
        turned = [Rotation.align_vectors(G, acc[flat][0])[0]]
        for spin in (gyr[flat][1:] + gyr[flat][:-1]) / 2:
            turned.append(turned[-1] * Rotation.from_rotvec(spin / 100))
        free = Rotation.concatenate(turned).apply(acc[flat]) - G
        velocity = cumulative_trapezoid(free, dx=0.01, axis=0, initial=0)
        velocity -= np.linspace(0, velocity[-1], len(velocity))
        lengths_m.append(np.hypot(*velocity.sum(axis=0)[:2]) / 100)
    assert len(strides) > 15
    assert lengths_m == pytest.approx([stride.length_m for stride in strides], abs=0.05)


@pytest.mark.parametrize("test", ["2mwt_self", "2mwt_fixed"])
def test_the_pelvis_vaults_like_a_pendulum(visit, test):
    seen = Seen(visit, test)
    height_m = seen.centroid(PELVIS)[:, 2]
    rows = [round(100 * e.start_s) for e in seen.trial.contacts if e.kind == "initial_contact"]
    rise_m = np.mean([np.ptp(step) for step in np.split(height_m, rows)[1:-1]])
    chord_m = 2 * np.sqrt(2 * visit.plan.sensor_height_m * rise_m - rise_m**2)
    assert 1.17 < seen.trial.features["stride_length_m"] / 2 / chord_m < 1.37


def test_strides_vary_as_peoples_do(visit):
    times_s = [stride.duration_s for stride in visit.trials[0].strides]
    assert 0.008 < np.std(times_s) / np.mean(times_s) < 0.04


def test_the_gyroscope_adds_up_to_half_a_turn_a_lane(visit):
    seen = Seen(visit, "utt")
    up = seen.device("lower_back", "acc").mean(axis=0)
    yaw_rad = np.cumsum(seen.device("lower_back", "gyr") @ up / np.linalg.norm(up)) / 100
    turns = [turn for turn in seen.trial.turns if turn.end_s < 29]
    assert len(turns) >= 4
    assert seen.trial.features["speed_mps"] > 1.2 * np.mean(
        [s.speed_mps for s in seen.trial.strides]
    )
    for turn in turns:
        before, after = np.interp([turn.start_s - 0.5, turn.end_s + 1], seen.time_s, yaw_rad)
        assert abs(after - before) == pytest.approx(np.pi, abs=0.25)


def test_heartbeats_time_a_standing_trial(anybody):
    seen = Seen(anybody, "sbt_eyes_open")
    force_n = highpass(smooth(np.linalg.norm(sum(seen.plates("force")), axis=1), 10), 100, 1)
    assert 0.35 < force_n.std() < 0.8
    lags_s = np.arange(-300, 301, 3) / 1000
    felt = (np.linalg.norm(seen.device("lower_back", "acc", lag_s), axis=1) for lag_s in lags_s)
    fits = [np.corrcoef(force_n, magnitude)[0, 1] for magnitude in felt]
    assert abs(lags_s[np.argmax(fits)]) <= 0.0031


def test_true_sway_is_what_plates_and_markers_show(visit):
    velocities = []
    for test in TESTS[3:]:
        seen = Seen(visit, test)
        loads = [force[:, 2:] for force in seen.plates("force")]
        places = [np.nan_to_num(seen.raw[f"plate{n}_cop"][::10]) for n in (1, 2)]
        cop_m = (loads[0] * places[0] + loads[1] * places[1]) / sum(loads)
        for name, path_m in (("cop_sway_rms_mm", cop_m), ("sway_rms_mm", seen.centroid(PELVIS))):
            measured_mm = 1000 * np.sqrt(path_m[:, :2].var(axis=0).sum())
            assert measured_mm == pytest.approx(seen.trial.features[name], rel=0.03)
        velocities.append(seen.trial.features["cop_mean_velocity_mm_s"])
    assert velocities == sorted(velocities)


def test_motion_never_jumps(anybody):
    for name, recording in anybody.devices.items():
        limit = 70 if name.startswith("foot") else 25
        assert np.linalg.norm(recording.first("acc").values, axis=1).max() < limit
        assert np.linalg.norm(recording.first("gyr").values, axis=1).max() < 12


def test_true_clocks_line_up_the_rocking_but_not_the_handling(visit):
    def spin(name, at_s):
        gyr = visit.devices[name].on(visit.clocks[name]).first("gyr")
        gyr = gyr.between(at_s[0] - 1, at_s[-1] + 1)
        return np.linalg.norm(interpolate(gyr.time_s, gyr.values, at_s, bridge_s=0.2), axis=1)

    handling_s = visit.rockings_s[0][1] + np.arange(0, 13, 0.02)
    for name in visit.sites:
        for start_s, end_s in visit.rockings_s:
            at_s = np.arange(start_s, end_s, 0.02)
            errors = [
                np.std(spin(name, at_s + d) - spin("master", at_s)) for d in (-0.003, 0, 0.003)
            ]
            assert np.argmin(errors) == 1
        assert spin(name, handling_s).max() > 0.5
        assert np.corrcoef(spin(name, handling_s), spin("master", handling_s))[0, 1] < 0.9
