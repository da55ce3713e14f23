"""Limps, shuffles, freezes and soft tissue, as the plates, markers and sensors show them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import syncsuite
from syncsuite.dsp.filters import highpass
from syncsuite.model import InputError
from syncsuite.simulation import Manner, VisitPlan, simulate_test
from syncsuite.simulation.body import move_body
from syncsuite.simulation.curves import GRID_HZ, Segment
from syncsuite.simulation.schedule import perform
from syncsuite.simulation.script import Script
from syncsuite.simulation.tissue import BELT, POCKET, mounted

SOFT = Manner(soft_tissue=True)


def walk(pace_mps, manner, seed=0, test="2mwt_self"):
    return simulate_test(test, pace_mps=pace_mps, manner=manner, duration_s=20, seed=seed)


def values(made, name):
    return next(signal.values for signal in made.reference.signals if signal.name == name)


def pelvis_m(made):
    return np.mean([values(made, label) for label in ("LASI", "RASI", "LPSI", "RPSI")], axis=0)


def harmonics(made, rows):
    """The amplitudes in the average stride of rows at 100 Hz, by multiple of the stride's rate."""
    left = [stride for stride in made.truth.strides if stride.side == "left"]
    at = [100 * np.linspace(s.start_s, s.end_s, 64, endpoint=False) for s in left]
    return abs(np.fft.rfft(np.interp(at, np.arange(len(rows)), rows).mean(axis=0))) / 32


def loaded(made):
    return np.array([values(made, f"plate{number}_force")[:, 2] > 10 for number in (1, 2)])


@pytest.mark.parametrize(("side", "weak"), [("left", 0), ("right", 1)])
def test_a_limp_spares_the_weak_leg_and_swings_the_trunk_once_a_stride(side, weak):
    even, limping = walk(0.5, SOFT), walk(0.5, replace(SOFT, limp=1.0, weak_side=side))
    down = loaded(limping)
    alone = (down & ~down[::-1]).mean(axis=1)
    assert alone[weak] / alone[1 - weak] == pytest.approx(0.6, abs=0.08)
    assert down.all(axis=0).mean() > loaded(even).all(axis=0).mean() + 0.12
    assert limping.truth.features["speed_mps"] == pytest.approx(0.5, abs=0.03)

    toes_up_m = [(values(limping, f"{s}TOE") - values(limping, f"{s}HEE"))[:, 2] for s in "LR"]
    assert toes_up_m[weak].max() < 0.3 * toes_up_m[1 - weak].max()
    _, sideways, upwards = (
        harmonics(limping, a)[1] / harmonics(even, b)[1]
        for a, b in zip(pelvis_m(limping).T, pelvis_m(even).T, strict=True)
    )
    assert sideways > 1.3
    assert upwards > 3


def test_a_shuffle_has_short_quick_low_steps():
    usual, shuffling = walk(0.5, SOFT), walk(0.5, replace(SOFT, shuffle=1.0))
    for feature, share in (("stride_length_m", 0.5), ("cadence_spm", 2), ("speed_mps", 1)):
        expected = share * usual.truth.features[feature]
        assert shuffling.truth.features[feature] == pytest.approx(expected, rel=0.06)
    assert np.ptp(values(shuffling, "LHEE")[:, 2]) < 0.5 * np.ptp(values(usual, "LHEE")[:, 2])
    vaults_m = [harmonics(made, pelvis_m(made)[:, 2])[2] for made in (usual, shuffling)]
    assert vaults_m[1] < 0.4 * vaults_m[0]
    assert loaded(shuffling).all(axis=0).mean() > 0.42


def test_a_freeze_trembles_on_the_spot_outside_the_strides():
    made = walk(0.7, replace(SOFT, shuffle=0.5, freeze_s=6, distance_m=5), test="walk_10m")
    (freeze,) = made.truth.all("freeze")
    assert all(s.end_s <= freeze.start_s or s.start_s >= freeze.end_s for s in made.truth.strides)
    assert not [e for e in made.truth.contacts if freeze.start_s < e.start_s < freeze.end_s]
    rows = slice(round(100 * freeze.start_s) + 100, round(100 * freeze.end_s) - 100)
    assert np.ptp(pelvis_m(made)[rows], axis=0).max() < 0.05
    assert np.ptp(values(made, "LTOE")[rows], axis=0).max() < 0.01
    felt = np.linalg.norm(made.sensors["lower_back"].first("acc").values[rows], axis=1)
    power = abs(np.fft.rfft(felt - felt.mean()))
    assert 3 < np.fft.rfftfreq(len(felt), 0.01)[power.argmax()] < 8
    assert felt.std() > 0.7


@pytest.mark.parametrize("manner", [Manner(limp=1), Manner(shuffle=1), Manner(limp=1, shuffle=1)])
@pytest.mark.parametrize("pace_mps", [0.25, 1.7])
def test_nobody_leaves_the_ground(manner, pace_mps):
    made = walk(pace_mps, replace(manner, soft_tissue=True), test="2mwt_fast")
    assert sum(values(made, f"plate{number}_force")[:, 2] for number in (1, 2)).min() > 0


def test_soft_tissue_adds_high_harmonics_and_sets_people_apart():
    def spreads(manner):
        people = [walk(1.2, manner, seed) for seed in range(8)]
        falls = [
            harmonics(made, pelvis_m(made)[:, 2])[2] / made.truth.features["stride_length_m"] ** 2
            for made in people
        ]
        felt = (made.sensors["lower_back"].first("acc").values for made in people)
        return np.std(np.log(falls)), np.mean([highpass(acc, 100, 5).std() for acc in felt])

    assert (np.divide(spreads(SOFT), spreads(Manner())) > 2).all()


def shaken_at(rate_hz, mount):
    """The device's response to its seat's shaking, as a complex gain."""
    phase = 2 * np.pi * rate_hz * np.arange(2000) / GRID_HZ
    seat_m = np.outer(np.sin(phase), (0, 0, 3 / (2 * np.pi * rate_hz) ** 2))
    device = mounted(Segment(seat_m, 0 * seat_m), mount, np.random.default_rng(0))
    wave = np.exp(-1j * phase[1000:])
    return (device.position_m[1000:, 2] @ wave) / (seat_m[1000:, 2] @ wave)


def test_a_spring_passes_steps_on_time_and_a_pocket_is_looser_than_a_belt():
    assert abs(np.angle(shaken_at(2, BELT))) / (2 * np.pi * 2) < 0.0005
    assert abs(shaken_at(5, POCKET)) > abs(shaken_at(5, BELT)) > 1.1
    assert abs(shaken_at(12, POCKET)) < 1 < abs(shaken_at(12, BELT))


def test_the_knee_bends_in_swing_and_joins_the_thigh_to_the_shank():
    script = Script(VisitPlan(), np.random.default_rng(0), now_s=2.0)
    start_s, _ = perform(script, "2mwt_self", given_up_s=10)
    body = move_body(script, script.now_s + 2)
    rows = slice(round(GRID_HZ * start_s), round(GRID_HZ * (start_s + 10)))
    thigh, shank = body.segment("thigh_left"), body.segment("shank_left")
    knee_deg = np.degrees(shank.angles_rad - thigh.angles_rad)[rows, 1]
    assert -3 < knee_deg.min() < 10
    assert 45 < knee_deg.max() < 70
    assert body.feet["left"].raised[rows][knee_deg.argmax()] > 0.3
    apart_m = thigh.moved((0, 0, -0.405)).position_m - shank.moved((0, 0, 0.405)).position_m
    assert np.median(np.linalg.norm(apart_m[rows], axis=1)) < 0.02


def test_simulate_writes_the_freezes(tmp_path):
    options = {"participants": 1, "protocol": "mtest3", "tests": "tug"}
    syncsuite.simulate(tmp_path, **options, limp=0.5, weak_side="right", freeze_s=4)
    events = pd.read_csv(tmp_path / "truth/events.csv").query("kind == 'freeze'")
    assert (events.end_s - events.start_s).tolist()[0] == pytest.approx(4, rel=0.3)
    for wrong in ({"limp": 2}, {"shuffle": -1}, {"weak_side": "both"}, {"freeze_s": 1}):
        with pytest.raises(InputError):
            syncsuite.simulate(tmp_path, **options, **wrong)
