from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import syncsuite
from datasets.scorecard.sync.codes import every_accelerometer
from syncsuite.model import Recording
from syncsuite.simulation import simulate_pulses

CODES = [f"{number:04b}" for number in range(16)]
codes = st.sampled_from(CODES)
motors = st.fixed_dictionaries(
    {
        "amplitude_mps2": st.floats(0.1, 6),
        "motor_hz": st.floats(100, 250),
        "seed": st.integers(0, 999),
    }
)


def decode(signal):
    return syncsuite.decode(Recording("master.csv", "table", (signal,)))


@pytest.mark.parametrize("amplitude_mps2", [0.1, 6.0])
@pytest.mark.parametrize(("motor_hz", "rate_hz"), [(150, 50), (151, 50), (175, 50), (212, 500)])
def test_all_codes_at_any_strength_and_alias(amplitude_mps2, motor_hz, rate_hz):
    onsets_s = 3 + 12.31 * np.arange(16)
    trains = decode(
        simulate_pulses(
            CODES, onsets_s, amplitude_mps2=amplitude_mps2, motor_hz=motor_hz, rate_hz=rate_hz
        )
    )
    assert [train.code for train in trains] == CODES
    assert [train.onset_s for train in trains] == pytest.approx(onsets_s, abs=0.04)
    assert (trains[5].test, trains[15].test) == ("utt", None)


@given(codes, motors, st.integers(4, 13), st.floats(-0.1, 0.3))
def test_a_knock_makes_no_other_code(code, motor, slot, offset_s):
    trains = decode(simulate_pulses([code], [5.0], knocks_s=[slot + offset_s], **motor))
    assert [train.code for train in trains] in ([code], [None])


@given(codes, motors, st.sampled_from([0, 1, 6, 7]))
def test_a_lost_framing_pulse_is_reported_as_damage(code, motor, lost):
    slots = "".join("0" if k == lost else bit for k, bit in enumerate(f"11{code}11"))
    [train] = decode(simulate_pulses([slots], [5.0], **motor))
    assert train.code is None
    assert train.problem


@given(codes, motors, st.floats(5.3, 12.0), st.booleans())
def test_a_cut_off_train_has_no_code(code, motor, cut_s, at_end):
    signal = simulate_pulses([code], [5.0], **motor).between(
        *((0, cut_s) if at_end else (cut_s, 99))
    )
    assert not any(train.code for train in decode(signal))


def test_a_pulse_that_fell_into_a_gap_is_not_read_as_zero():
    signal = simulate_pulses(["0101"], [5.0])
    [train] = decode(signal.take(np.abs(signal.time_s - 8.15) > 0.25))
    assert (train.slots, train.code) == ("110?0111", None)


def test_a_master_that_is_held_in_the_hand():
    signal = simulate_pulses(["0110"], [5.0], motor_hz=170)
    sway = np.sin(np.outer(signal.time_s, [3.0, 4.1, 5.3]))
    assert [t.code for t in decode(replace(signal, values=signal.values + 2 * sway))] == ["0110"]


def test_a_rate_too_low_for_the_pulses_is_said_to_be():
    with pytest.raises(syncsuite.InputError, match="10 Hz"):
        decode(simulate_pulses(["0101"], [5.0], rate_hz=10))


def test_real_recordings_hold_no_train():
    recordings = every_accelerometer()
    assert len(recordings) > 100
    assert [(r.name, train) for r in recordings for train in syncsuite.decode(r)] == []


def test_a_pulse_that_a_stalled_logger_covered_is_not_read_as_zero():
    signal = simulate_pulses(["0101"], [5.0])
    values = signal.values.copy()
    values[395:425] = values[394]
    assert [t.code for t in decode(replace(signal, values=values))] == [None]


def test_a_knock_that_rings_for_as_long_as_a_pulse_is_not_one():
    signal = simulate_pulses(["0101"], [5.0], motor_hz=163)
    after_s = np.maximum(signal.time_s - 7.0, 0)
    ringing = 3 * np.exp(-after_s / 0.2) * np.sin(2 * np.pi * 17 * after_s)
    assert [t.code for t in decode(replace(signal, values=signal.values + ringing[:, None]))] == [
        None
    ]


def test_batched_timestamps_and_a_motor_that_runs_slow():
    signal = simulate_pulses(["1001"], [5.0], motor_hz=163)
    batched = replace(signal, time_s=np.ceil(signal.time_s * 10 + 1e-6) / 10)
    slow = replace(signal, time_s=signal.time_s * 1.02)
    assert [[t.code for t in decode(each)] for each in (batched, slow)] == [["1001"], ["1001"]]


def test_a_train_that_closely_follows_another():
    trains = decode(simulate_pulses(["0111", "1110"], [5.0, 13.5]))
    assert [train.code for train in trains] == ["0111", "1110"]
