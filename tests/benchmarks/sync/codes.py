"""The long code against the short one, the self-test's margin, and TTL in real channels."""

import time
from collections import Counter
from itertools import product

import numpy as np

from syncsuite.api.timing import check_mounting
from syncsuite.model import Recording
from syncsuite.protocol import load_protocol
from syncsuite.protocol.codes import SELF_TEST, contents, encode, pace_of
from syncsuite.simulation import simulate_pulses
from syncsuite.sync import decode_trains, ttl_trains
from tests.sync.motors import every_c3d, real_motor_playing

PROTOCOL = load_protocol()
ONSETS_S = 3.0 + 15.013 * np.arange(16)
#: Pulses lost, pulses added, and knocks.
FAULTS = [(1, 0, 0), (2, 0, 0), (0, 1, 0), (0, 0, 2), (1, 0, 1), (4, 0, 2)]


def master(signal):
    return Recording("master", "test", (signal,))


def any_train(rng, long):
    if long:
        return encode(f"{rng.integers(64):06b}", int(rng.integers(1, 16)))
    return encode(f"{rng.integers(16):04b}")


def outcomes(recording, sent):
    trains = decode_trains(recording, PROTOCOL)
    for slots, onset_s in zip(sent, ONSETS_S, strict=True):
        read = {(t.code, t.trial) for t in trains if t.code and abs(t.onset_s - onset_s) < 7.5}
        yield "refused" if not read else "right" if read == {contents(slots)} else "WRONG"


def clean():
    rng, tally = np.random.default_rng(0), Counter()
    settings = product((0.1, 0.3, 1.5, 6.0), (100, 149.5, 151, 172, 203, 225, 250), (50, 100))
    for seed, (amplitude, motor_hz, rate_hz) in enumerate(settings):
        sent = [any_train(rng, long=True) for _ in ONSETS_S]
        options = {"amplitude_mps2": amplitude, "motor_hz": motor_hz, "rate_hz": rate_hz}
        tally.update(outcomes(master(simulate_pulses(sent, ONSETS_S, seed=seed, **options)), sent))
    print(f"Long trains, 0.1 to 6 m/s^2, 50 and 100 Hz: {dict(tally)}")


def faults():
    for (lost, added, knocks), long in product(FAULTS, (False, True)):
        rng, tally = np.random.default_rng(0), Counter()
        for seed in range(8):
            sent = [any_train(rng, long) for _ in ONSETS_S]
            slot_s = pace_of(sent[0]).slot_s
            slots = rng.integers(len(sent[0]), size=(knocks, len(sent)))
            signal = simulate_pulses(
                [_spoilt(train, lost, added, rng) for train in sent],
                ONSETS_S,
                amplitude_mps2=rng.choice([0.1, 0.5, 1.5, 6.0]),
                motor_hz=rng.uniform(100, 250),
                knocks_s=(ONSETS_S + slots * slot_s + rng.uniform(-0.1, 0.3, slots.shape)).ravel(),
                seed=seed,
            )
            tally.update(outcomes(master(signal), sent))
        kind = "long" if long else "short"
        print(f"{lost} lost, {added} added, {knocks} knocks, {kind}: {dict(sorted(tally.items()))}")


def _spoilt(slots, lost, added, rng):
    ones, zeros = ([k for k, slot in enumerate(slots) if slot == bit] for bit in "10")
    flipped = {*rng.permutation(ones)[:lost], *rng.permutation(zeros)[:added]}
    return "".join(str(int(slot) ^ (k in flipped)) for k, slot in enumerate(slots))


def real_motor(shared):
    rng = np.random.default_rng(0)
    for rate_hz, gain in product((50, 100), (1.0, 0.1, 0.05)):
        found = check_mounting(
            real_motor_playing(shared, SELF_TEST.trains, ONSETS_S, rate_hz, gain)
        )
        sent = [any_train(rng, long=True) for _ in ONSETS_S]
        long = Counter(outcomes(real_motor_playing(shared, sent, ONSETS_S, rate_hz, gain), sent))
        print(
            f"A real motor x {gain}, spliced, at {rate_hz} Hz: margin {found.margin or 0:.1f}, "
            f"{found.codes_right} of 16 short codes; long {dict(long)}"
        )


def margins():
    rng = np.random.default_rng(0)
    for amplitude in (0.03, 0.05, 0.08):
        found, long = [], Counter()
        for seed in range(3):
            options = {"amplitude_mps2": amplitude, "motor_hz": rng.uniform(100, 250), "seed": seed}
            found += [
                check_mounting(master(simulate_pulses(SELF_TEST.trains, ONSETS_S, **options)))
            ]
            sent = [any_train(rng, long=True) for _ in ONSETS_S]
            long.update(outcomes(master(simulate_pulses(sent, ONSETS_S, **options)), sent))
        print(
            f"{amplitude} m/s^2: margin {np.median([m.margin or 0 for m in found]):.1f}, "
            f"{sum(m.codes_right for m in found)} of 48 short codes; long {dict(long)}"
        )


def real_channels(shared):
    recordings = list(every_c3d(shared))
    began_s = time.process_time()
    found = [(r.name, train) for r in recordings for train in ttl_trains(r, PROTOCOL)]
    each_ms = 1e3 * (time.process_time() - began_s) / len(recordings)
    channels = sum(len(recording.all("analog")) for recording in recordings)
    print(f"{len(recordings)} C3D files, {channels} channels, {each_ms:.1f} ms a file: {found}")
