"""What comes just before and just after a test, and what only resembles one."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from datasets import geotec, motionsense
from datasets.signals import held, imu
from syncsuite.features import Worn, analyze
from syncsuite.features.signals.motion import RATE_HZ, motion_of
from syncsuite.model import Participant
from tests.features.stick_figure import Figure, ease


def analysed(activity, recording, site="chest"):
    return analyze(activity, Worn(recording, site), Participant())


def test_a_second_on_the_seat_parts_a_tug_from_the_walks_around_it():
    figure = Figure().wait(1).walk(5).sit().wait(1)
    figure.rise().walk(3).walk(2, 180).walk(3).walk(1.6, 180).sit().wait(1).rise().walk(5)
    found = analysed("tug", figure.worn("chest")).features
    assert found["total_duration_s"].value == pytest.approx(12.2, abs=0.2)


def test_stairs_with_a_halt_between_two_flights_are_no_tug():
    stairs = motionsense.phone("Upstairs", 5)
    halted = held(stairs, stairs.span_s[0] + 12, 3, go_on=True)
    assert not analysed("tug", halted, geotec.SITE).valid


@pytest.mark.parametrize("sense", [1, -1])
def test_taking_a_phone_from_a_table_is_no_part_of_the_first_lean(sense):
    test = motion_of(Figure(lean_deg=25).wait(0.8).stands(5).wait(6).worn("chest"))
    axis = sense * np.linalg.eigh(test.gyr.T @ test.gyr).eigenvectors[:, -1]
    time_s = np.arange(0, 7.5, 1 / RATE_HZ)
    left = np.outer(np.pi / 2 * (1 - ease(np.clip((time_s - 6) / 1.5, 0, 1))), axis)
    acc = np.r_[Rotation.from_rotvec(left).apply(test.acc[:20].mean(axis=0)), test.acc]
    gyr = np.r_[-np.gradient(left, time_s, axis=0), test.gyr]
    found = analysed("five_times_sts", imu(np.arange(len(acc)) / RATE_HZ, acc, gyr)).features
    assert found["total_duration_s"].value == pytest.approx(15.2, abs=0.2)
