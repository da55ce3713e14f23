"""The long train, the TTL channel and the self-test."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import syncsuite
from datasets import c3d
from datasets.scorecard.sync.codes import real_motor_playing
from datasets.scorecard.sync.visits import as_visit, outcomes
from syncsuite.api.timing import check_mounting
from syncsuite.model import LogEntry, Recording, Signal
from syncsuite.protocol import Protocol, load_protocol
from syncsuite.protocol.codes import SELF_TEST, contents, encode, problem_of, slots_of
from syncsuite.simulation import VisitPlan, simulate_pulses, simulate_visit
from syncsuite.simulation.files import write_recording
from syncsuite.simulation.motor import ttl_channel
from syncsuite.sync import synchronise, ttl_trains
from tests.sync.visits import without

LONG = encode("0101", 2)
ONSETS_S = 3 + 15.01 * np.arange(16)


def holding(signal):
    return Recording("file", "test", (signal,))


def read(signal):
    return [(train.test, train.trial) for train in syncsuite.decode(holding(signal)) if train.code]


def flipped(slots, places):
    return "".join(str(int(slot) ^ (k in places)) for k, slot in enumerate(slots))


def ttl(slots, onset_s=0.5, duration_s=10.0):
    time_s = np.arange(0, duration_s, 0.001)
    return ttl_channel(time_s, slots, onset_s, np.random.default_rng(0))


def test_long_trains_differ_in_four_slots_or_more():
    sent = [(f"{code:06b}", trial or None) for code in range(64) for trial in range(16)]
    trains = [encode(*each) for each in sent]
    assert [contents(slots) for slots in trains] == sent
    bits = np.array([list(slots) for slots in trains]) == "1"
    assert np.sort((bits[:, None] != bits).sum(axis=2))[:, 1].min() == 4
    assert all(problem_of(flipped(LONG, places)) for places in combinations(range(20), 2))


def test_which_train_a_test_gets():
    tests = {"a": {"activity": "tug", "code": "0101"}, "b": {"activity": "tug", "code": "10101"}}
    protocol = Protocol.model_validate({"name": "own", "tests": tests})
    assert slots_of(protocol, "a") == "11010111"
    assert contents(slots_of(protocol, "b")) == ("010101", None)
    assert (protocol.test_of("010101"), protocol.test_of("000101")) == ("b", "a")
    for test, trial in [("a", 0), ("a", 16), ("tug", None), ("c", None)]:
        with pytest.raises(syncsuite.InputError):
            slots_of(protocol, test, trial=trial)


@pytest.mark.parametrize(("motor_hz", "amplitude_mps2"), [(150, 0.1), (175, 6.0)])
def test_both_kinds_in_one_recording(motor_hz, amplitude_mps2):
    signal = simulate_pulses(
        [LONG, "1011", encode("1011", 15)],
        [2, 14, 27],
        motor_hz=motor_hz,
        amplitude_mps2=amplitude_mps2,
    )
    assert read(signal) == [("utt", 2), ("tug", None), ("tug", 15)]
    onsets_s = [train.onset_s for train in syncsuite.decode(holding(signal))]
    assert onsets_s == pytest.approx([2, 14, 27], abs=0.04)


def test_a_spoilt_long_train_is_one_damaged_train():
    rng = np.random.default_rng(0)
    spoilt = [flipped(LONG, rng.choice(20, 1 + k % 2, replace=False)) for k in range(8)]
    trains = syncsuite.decode(holding(simulate_pulses(spoilt, ONSETS_S[:8])))
    assert [train.code for train in trains] == [None] * 8


def test_no_part_of_a_long_train_is_a_short_one():
    rng = np.random.default_rng(0)
    patterns = ["".join(rng.choice(["0", "1"], 20)) for _ in range(7)] + ["10000" * 4]
    trains = syncsuite.decode(holding(simulate_pulses(patterns, ONSETS_S[:8])))
    assert not [train for train in trains if train.code and len(train.slots) == 8]
    whole = simulate_pulses([LONG], [2.0])
    for cut_s in (2.3, 3.0, 6.0, 9.5):
        assert read(whole.between(0, cut_s)) == read(whole.between(cut_s, 99)) == []


@pytest.mark.parametrize(("slots", "trial"), [("11010111", None), (LONG, 2)])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (-1, 5), (2e-4, -3)])
def test_ttl_at_any_level_with_noise_and_spikes(slots, trial, gain, offset):
    channel = ttl(slots)
    volts = channel.values + np.random.default_rng(1).normal(0, 0.4, channel.values.shape)
    volts[[1000, 4321]] = 40
    [train] = syncsuite.decode(holding(replace(channel, values=gain * volts + offset)))
    assert (train.test, train.trial) == ("utt", trial)
    assert train.onset_s == pytest.approx(0.5, abs=0.002)


@pytest.mark.parametrize("slots", ["11010111", LONG])
@pytest.mark.parametrize(("onset_s", "duration_s"), [(-0.1, 10), (-1.5, 10), (0.1, 6)])
def test_a_train_that_the_capture_holds_part_of(slots, onset_s, duration_s):
    [train] = syncsuite.decode(holding(ttl(slots, onset_s, duration_s)))
    assert train.code is None
    assert "capture" in train.problem


def test_the_end_of_one_wired_train_and_the_start_of_the_next_are_no_third():
    first, second = (ttl("11011011", onset_s, 20) for onset_s in (0.5, 9.5))
    both = replace(first, values=np.maximum(first.values, second.values))
    onsets_s = [train.onset_s for train in syncsuite.decode(holding(both))]
    assert onsets_s == pytest.approx([0.5, 9.5], abs=0.002)


def test_part_of_a_train_in_an_analog_channel_does_not_hide_those_that_were_felt():
    both = Recording("file", "test", (simulate_pulses(["1011"], [2.0]), ttl("11010111", 0.1, 6)))
    assert [train.test for train in syncsuite.decode(both)] == ["tug"]


def test_a_square_wave_is_no_train_but_all_ones_are():
    for period_s, high_s, duration_s in [(1, 0.3, 30), (1, 0.3, 8), (1, 0.5, 9), (0.4, 0.2, 9)]:
        time_s = np.arange(0, duration_s, 0.001)
        square = ((time_s - 0.1) % period_s < high_s)[:, None].astype(float)
        with pytest.raises(syncsuite.InputError, match="no acceleration, and no pulse train"):
            syncsuite.decode(holding(Signal("sync", "analog", time_s, square)))
    assert [train.code for train in syncsuite.decode(holding(ttl("1" * 8)))] == ["1111"]


def test_real_analog_channels_hold_no_train():
    recordings = list(c3d.every_real())
    assert sum(len(recording.all("analog")) for recording in recordings) > 100
    assert [r.name for r in recordings if ttl_trains(r, load_protocol())] == []


@pytest.fixture(scope="module")
def simulated():
    tests = ("sbt_tandem",) * 2
    plan = VisitPlan(tests=tests, duration_s=10, devices=("lower_back",), long_code=True, ttl=True)
    return simulate_visit(plan, seed=1)


def test_decode_reads_a_c3d(simulated, tmp_path, cli):
    true = simulated.trials[1]
    [reference] = (r for r in simulated.references if r.file == true.reference_file)
    write_recording(tmp_path / "a.c3d", reference)
    [train] = cli("decode", tmp_path / "a.c3d", "--json").json["trains"]
    assert (train["test"], train["trial"]) == ("sbt_tandem", 2)
    assert train["onset_s"] == pytest.approx(true.motor_delay_s, abs=0.001)


def test_a_discarded_attempt_is_numbered_and_excluded_unless_the_user_names_its_test(simulated):
    log = tuple(replace(entry, test="Discarded SBT-tandem") for entry in simulated.log)
    visit = as_visit(simulated, log=log)
    repeat = simulated.trials[1].reference_file
    captures = tuple(
        replace(c, ruling=replace(c.ruling, test="sbt_tandem")) if c.recording.file == repeat else c
        for c in visit.captures
    )
    trials = synchronise(replace(visit, captures=captures)).trials
    assert [(t.status, t.decoded_trial, t.flags, t.overruled) for t in trials] == [
        ("excluded", 1, ("The log says that it was discarded.",), False),
        ("ok", 2, (), True),
    ]


def test_trial_numbers_are_held_against_the_log(simulated):
    first, second = simulated.log
    log = (LogEntry("sbt_parallel", first.start_s, first.end_s), second)
    trials = synchronise(as_visit(simulated, log=log)).trials
    assert [t.test for t in trials] == ["sbt_tandem"] * 2
    assert "The log says 'sbt_parallel'" in trials[0].flags[0]
    assert "trial 2 of 'sbt_tandem', but in the log it is number 1" in trials[1].flags[0]


def test_ttl_places_repeats_that_the_signals_cannot(simulated):
    visit = without(as_visit(simulated), "marker", "force", "moment", "cop")
    for outcome in outcomes(simulated, synchronise(visit)):
        assert (outcome.found.method, outcome.found.test) == ("pulse", "sbt_tandem")
        assert abs(outcome.error_s) < 0.03


def test_ttl_names_the_test_and_is_held_against_the_master(simulated):
    visit = as_visit(simulated, log=None)
    capture = visit.captures[0]
    signals = (*capture.recording.signals[:-1], ttl(encode("1000", 1), 0.066))
    other = replace(capture, recording=replace(capture.recording, signals=signals))
    [trial] = (t for t in synchronise(replace(visit, captures=(other,))).trials if t.reference)
    assert (trial.test, trial.status) == ("sbt_parallel", "flagged")
    assert "but the master felt 'sbt_tandem'" in trial.flags[0]


@pytest.mark.parametrize(
    ("amplitude_mps2", "count", "status", "words"),
    [(1.5, 16, 0, "good enough"), (0.055, 16, 3, "too weak"), (1.5, 14, 3, "trains are missing")],
)
def test_the_self_tests_verdict(amplitude_mps2, count, status, words, tmp_path, cli):
    acc = simulate_pulses(SELF_TEST.trains[:count], ONSETS_S[:count], amplitude_mps2=amplitude_mps2)
    gyr = Signal("gyr", "gyr", acc.time_s, 0 * acc.values)
    write_recording(tmp_path / "phone.csv", Recording("", "table", (acc, gyr)))
    outcome = cli("decode", tmp_path / "phone.csv", "--self-test")
    assert outcome.status == status
    assert words in outcome.out


def test_a_real_motor_passes_the_self_test():
    mounting = check_mounting(real_motor_playing(SELF_TEST.trains, ONSETS_S))
    assert (mounting.ok, mounting.codes_right) == (True, 16)
    assert 15 < mounting.margin < 70  # its RMS is about 45 times that of the sensor at rest
