"""Known truth, and what must not change the answer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import syncsuite
from datasets.signals import imu_of_tables
from syncsuite.model import Clock, Signal
from syncsuite.simulation import VisitPlan, simulate_visit
from syncsuite.sync.match.correlation import correlate


@pytest.fixture(scope="module")
def visit():
    tests, devices = ("2mwt_self", "sbt_eyes_open"), ("lower_back", "foot_left")
    return simulate_visit(VisitPlan(tests=tests, duration_s=30, devices=devices), seed=3)


def changed(recording, change, kinds=None):
    signals = (change(s) if kinds is None or s.kind in kinds else s for s in recording.signals)
    return replace(recording, signals=tuple(s for s in signals if s is not None))


def capture(visit, number):
    return next(r for r in visit.references if r.file == visit.trials[number].reference_file)


def trial_lag(visit, number, device=None, reference=None, **options):
    """The lag, and its error at the time that it is given for."""
    lag = syncsuite.lag(
        device or visit.devices["lower_back"],
        reference or capture(visit, number),
        markers=visit.markers["lower_back"],
        **options,
    )
    if lag.status != "ok":
        return lag, None
    true_s = visit.clocks["lower_back"].apply(lag.at_s) - visit.trials[number].start_s
    return lag, lag.to_reference(lag.at_s) - true_s


def clock_error_s(visit, name, lag):
    ends_s = np.array(visit.devices[name].span_s)
    return np.abs(lag.to_reference(ends_s) - visit.clocks[name].apply(ends_s)).max()


def test_pearsons_r_over_each_overlap_equals_numpys():
    rng = np.random.default_rng(0)
    long, short = rng.normal(5, 2, (300, 1)), rng.normal(-1, 1, (40, 1))
    for holes in (1, 30):  # running sums, and convolutions
        long[rng.integers(0, 300, holes)] = short[rng.integers(0, 40, holes // 3)] = np.nan
        r, count = correlate(long, short)
        padded = np.pad(long[:, 0], 39, constant_values=np.nan)
        for k in (15, 39, 150, 320):
            both = np.c_[padded[k : k + 40], short]
            both = both[np.isfinite(both).all(axis=1)]
            assert (r[k, 0], count[k]) == pytest.approx((np.corrcoef(both.T)[0, 1], len(both)))


@pytest.mark.parametrize("name", ["lower_back", "foot_left"])
def test_two_rockings_give_offset_and_drift(visit, name):
    lag = syncsuite.lag(visit.devices[name], visit.devices["master"])
    assert lag.method == "perturbation"
    assert clock_error_s(visit, name, lag) < 0.001


def test_the_accelerometer_serves_where_there_is_no_gyroscope(visit):
    phone = changed(visit.devices["lower_back"], lambda _: None, ["gyr"])
    assert clock_error_s(visit, "lower_back", syncsuite.lag(phone, visit.devices["master"])) < 0.003


def test_a_nominal_rate_two_percent_off_is_measured(visit):
    imu = visit.devices["foot_left"]
    slow = Clock(0.0, 0.0, 20_000.0)
    lag = syncsuite.lag(imu.on(slow), visit.devices["master"])
    ends_s = np.array(imu.span_s)
    true_s = visit.clocks["foot_left"].apply(ends_s)
    assert np.abs(lag.to_reference(slow.apply(ends_s)) - true_s).max() < 0.002
    assert "sampling rate" in lag.notes[0]


def test_handling_that_each_felt_alone_is_not_a_rocking(visit):
    (_, after_s), (before_s, _) = visit.rockings_s
    master = visit.devices["master"].between(after_s + 1, before_s - 1)
    assert syncsuite.lag(visit.devices["lower_back"], master).status == "refused"


def test_two_identical_rockings_are_told_apart_by_their_order(visit):
    start_s, end_s = visit.rockings_s[0]
    once = visit.devices["master"].between(start_s - 3, end_s + 1)
    twice = changed(
        once,
        lambda s: replace(
            s, time_s=np.r_[s.time_s, s.time_s + 200], values=np.tile(s.values, (2, 1))
        ),
    )
    rng = np.random.default_rng(0)
    noisy = changed(twice, lambda s: replace(s, values=rng.normal(s.values, 0.004)))
    assert syncsuite.lag(noisy.on(Clock(-7.0, 0.0)), twice).lag_s == pytest.approx(7, abs=0.001)
    assert syncsuite.lag(noisy, once).status == "refused"


def test_a_rocking_is_not_stretched_onto_one_that_only_looks_like_it():
    def rocked(hz, seed):
        time_s = np.arange(0, 30, 0.02)
        swell = np.sin(np.pi * np.clip((time_s - 10) * hz / 6, 0, 1)) ** 2
        turning = np.outer(swell * np.sin(2 * np.pi * hz * (time_s - 10)), [2.0, 0, 0])
        return imu_of_tables(
            "phone", gyr=np.c_[time_s, np.random.default_rng(seed).normal(turning, 0.003)]
        )

    assert syncsuite.lag(rocked(1.2, 0), rocked(1.2, 1)).status == "ok"
    assert syncsuite.lag(rocked(1.22, 0), rocked(1.2, 1)).status == "refused"


@pytest.mark.parametrize("jump_s", [30.0, -30.0])
def test_no_one_lag_is_given_across_a_reset(visit, jump_s):
    phone = visit.devices["lower_back"]
    middle_s = sum(phone.span_s) / 2
    reset = changed(phone, lambda s: replace(s, time_s=s.time_s + jump_s * (s.time_s > middle_s)))
    assert "No one lag" in syncsuite.lag(reset, visit.devices["master"]).reason


@pytest.mark.parametrize(
    ("number", "method", "chosen", "within_s"),
    [
        (0, None, "acceleration", 0.001),
        (0, "force", "force", 0.006),
        (1, None, "force", 0.006),
        (1, "acceleration", "acceleration", 0.03),
    ],
)
def test_a_trial_is_found_with_no_prior(visit, number, method, chosen, within_s):
    lag, error_s = trial_lag(visit, number, method=method)
    assert lag.method == chosen
    assert abs(error_s) < min(within_s, 2 * lag.ci95_s)


@pytest.mark.parametrize("seed", range(3))
def test_the_mounting_does_not_matter(visit, seed):
    turn = Rotation.random(rng=seed).as_matrix()
    turned = changed(visit.devices["lower_back"], lambda s: replace(s, values=s.values @ turn))
    assert abs(trial_lag(visit, 0, turned)[1]) < 0.001


def test_lost_and_repeated_samples_do_not_matter(visit):
    def spoiled(signal):
        rows = np.sort(np.random.default_rng(0).choice(len(signal), 3 * len(signal)))
        rows = rows[rows % 400 > 25]
        return replace(signal, time_s=signal.time_s[rows], values=signal.values[rows])

    assert abs(trial_lag(visit, 0, changed(visit.devices["lower_back"], spoiled))[1]) < 0.001


def test_a_marker_that_is_hardly_ever_seen_is_dropped(visit):
    def hidden(marker):
        if marker.name != visit.markers["lower_back"][0]:
            return marker
        return replace(marker, values=np.where(marker.time_s[:, None] < 1, marker.values, np.nan))

    lag, error_s = trial_lag(
        visit, 0, reference=changed(capture(visit, 0), hidden), method="acceleration"
    )
    assert lag.overlap_s > 25
    assert abs(error_s) < 0.006


def test_an_interval_with_an_unmeasured_force_can_be_left_out(visit):
    def pushed(plate):
        push_n = 40 * np.sin(9 * plate.time_s) * (np.abs(plate.time_s - 12) < 2)
        return replace(plate, values=plate.values + push_n[:, None])

    reference = changed(capture(visit, 1), pushed, ["force"])
    assert trial_lag(visit, 1, reference=reference, method="force")[0].status == "refused"
    _, error_s = trial_lag(visit, 1, reference=reference, method="force", leave_out_s=[(9.5, 14.5)])
    assert abs(error_s) < 0.006


@pytest.mark.parametrize(("late_s", "status"), [(0.06, "ok"), (2.0, "refused")])
def test_methods_that_disagree_say_so(visit, late_s, status):
    late = changed(capture(visit, 0), lambda s: replace(s, time_s=s.time_s + late_s), ["force"])
    lag, _ = trial_lag(visit, 0, reference=late)
    assert lag.status == status
    assert "disagree" in (lag.reason or lag.notes[0])


def test_a_refused_lag_cannot_be_applied(visit):
    lag, _ = trial_lag(visit, 0, visit.devices["master"])
    with pytest.raises(ValueError, match="refused"):
        lag.to_reference(0.0)


@pytest.mark.parametrize(("contact_s", "flight_s"), [(0.25, 0.11), (0.2, 0.19)])
def test_five_seconds_of_running_are_found_by_force(contact_s, flight_s):
    rng, time_s = np.random.default_rng(0), np.arange(0, 20, 0.005)
    step_s = contact_s + flight_s
    phases = (time_s - np.cumsum(rng.normal(step_s, 0.006, (60, 1)), axis=0)) / contact_s
    pushes = np.sin(np.pi * phases.clip(0, 1)) * rng.normal(1, 0.03, (60, 1))
    weights = np.pi / 2 * step_s / contact_s * pushes.sum(axis=0)
    felt = rng.normal(np.outer(9.81 * (weights + 0.3 * weights**2), [0, 0, 1]), 0.5)
    device = imu_of_tables("waist", np.c_[time_s, felt])
    plate = Signal("plate", "force", time_s + 3, np.outer(700 * weights, [0, 0, 1]))
    lag = syncsuite.lag(device, replace(device, signals=(plate,)).between(10, 15))
    assert lag.lag_s == pytest.approx(3, abs=0.002)
    assert lag.overlap_s > 4
