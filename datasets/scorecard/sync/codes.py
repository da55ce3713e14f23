"""Pulse codes: at any strength and rate, damaged, on a loose mounting, and where there are none."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

import syncsuite
from datasets import c3d, geotec, kuopio, mobilised, pairs, stella, voisard, xio
from datasets.scorecard.figures import TUNED, Basis, Figure, share
from datasets.signals import imu
from syncsuite.api.timing import check_mounting
from syncsuite.model import Array, Recording
from syncsuite.protocol import load_protocol
from syncsuite.protocol.codes import SELF_TEST, contents, encode, pace_of
from syncsuite.simulation import simulate_pulses
from syncsuite.simulation.motor import pulse_times
from syncsuite.sync import ttl_trains

ONSETS_S = 3.0 + 15.013 * np.arange(16)
AMPLITUDES_MPS2 = (0.1, 0.5, 1.5, 6.0)
#: Several of these alias to near zero at 50 or 100 Hz.
MOTORS_HZ = (100, 149.5, 151, 172, 203, 225, 250)
#: Pulses lost, pulses added, and knocks.
DAMAGE = {
    "One pulse lost": (1, 0, 0),
    "Two lost": (2, 0, 0),
    "One added": (0, 1, 0),
    "Two knocks": (0, 0, 2),
    "One lost, and a knock": (1, 0, 1),
    "Four lost, and two knocks": (4, 0, 2),
}
OUTCOMES = RIGHT, REFUSED, WRONG = "Right", "No code", "Wrong"
#: In the BROAD recording the sensor lies on a table, before the motor starts and as it stops.
REST_S, STOPS_S, RUNS_DOWN_S = (1.0, 36.0), 162.74, 0.4


def clean() -> Iterator[Figure]:
    basis = Basis("Whole trains at 0.1 to 6 m/s^2 and 7 motor speeds", "simulated", 0, TUNED)
    kinds = {
        "All 16 short codes, at 50 to 500 Hz": (False, (50, 100, 500)),
        "Random long codes, at 50 and 100 Hz": (True, (50, 100)),
    }
    for title, (long, rates_hz) in kinds.items():
        rng, tally = np.random.default_rng(0), Counter[str]()
        settings = product((0.1, 0.3, 1.5, 6.0), MOTORS_HZ, rates_hz)
        for seed, (amplitude, motor_hz, rate_hz) in enumerate(settings):
            sent = any_trains(rng, long) if long else [encode(f"{n:04b}") for n in range(16)]
            options = {"amplitude_mps2": amplitude, "motor_hz": motor_hz, "rate_hz": rate_hz}
            tally.update(outcomes(master(sent, seed=seed, **options), sent))
        yield from basis.row(title, {each: f"{tally[each]}" for each in OUTCOMES})


def damaged() -> Iterator[Figure]:
    basis, tally = Basis("Short trains, each damaged once", "simulated", 0, TUNED), damaged_once()
    title = "A knock, a lost framing pulse, or an end cut off"
    yield from basis.row(title, {each: f"{tally[each]}" for each in OUTCOMES})

    basis = Basis("Damaged trains at 50 Hz that are read as another code", "simulated", 0, TUNED)
    for (title, (lost, added, knocks)), long in product(DAMAGE.items(), (False, True)):
        rng, found = np.random.default_rng(0), list[str]()
        for seed in range(8):
            sent = any_trains(rng, long)
            knocked_s = pace_of(sent[0]).slot_s * rng.integers(
                len(sent[0]), size=(knocks, len(sent))
            )
            recording = master(
                [spoilt(train, lost, added, rng) for train in sent],
                amplitude_mps2=rng.choice(AMPLITUDES_MPS2),
                motor_hz=rng.uniform(100, 250),
                knocks_s=(ONSETS_S + knocked_s + rng.uniform(-0.1, 0.3, knocked_s.shape)).ravel(),
                seed=seed,
            )
            found += outcomes(recording, sent)
        yield from basis.row(title, {"Long" if long else "Short": share(o == WRONG for o in found)})


def mounting() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    basis = Basis("A loosely mounted motor, at 50 Hz", "simulated", 0, TUNED)
    for amplitude in (0.03, 0.05, 0.08):
        tries = []
        for seed in range(3):
            options = {"amplitude_mps2": amplitude, "motor_hz": rng.uniform(100, 250), "seed": seed}
            sent = any_trains(rng, long=True)
            tries.append((master(SELF_TEST.trains, **options), master(sent, **options), sent))
        yield from basis.row(f"{amplitude} m/s^2", margin_and_codes(tries))
    sent = any_trains(rng, long=True)
    spliced = real_motor_playing(SELF_TEST.trains), real_motor_playing(sent), sent
    basis = Basis(
        "Trains spliced from a phone motor's vibration, at 50 Hz", "real, altered", 0, TUNED
    )
    yield from basis.row("BROAD", margin_and_codes([spliced]))


def no_code() -> Iterator[Figure]:
    worn, labs = every_accelerometer(), list(c3d.every_real())
    minutes = sum(recording.duration_s for recording in worn) / 60
    channels = sum(len(lab.all("analog")) for lab in labs)
    found = {
        f"{len(worn)} accelerometers, {minutes:.0f} minutes": sum(
            map(len, map(syncsuite.decode, worn))
        ),
        f"{channels} analog channels of {len(labs)} C3D files": sum(
            len(ttl_trains(lab, load_protocol())) for lab in labs
        ),
    }
    people = 5 + 10 + 2 + 12 + 2 + 1  # the pairs, Voisard, Mobilise-D, GeoTec, Stella, x-io
    basis = Basis("Recordings that hold no code", "real", people, TUNED)
    yield from basis.column({title: f"{count}" for title, count in found.items()}, "Trains found")


def master(trains: Sequence[str], onsets_s: Array = ONSETS_S, /, **options: Any) -> Recording:
    return Recording("master", "table", (simulate_pulses(trains, list(onsets_s), **options),))


def any_trains(rng: np.random.Generator, long: bool) -> list[str]:
    if long:
        return [encode(f"{rng.integers(64):06b}", int(rng.integers(1, 16))) for _ in ONSETS_S]
    return [encode(f"{rng.integers(16):04b}") for _ in ONSETS_S]


def outcomes(recording: Recording, sent: Sequence[str], onsets_s: Array = ONSETS_S) -> list[str]:
    """Each train that is read counts for the nearest that was sent."""
    read: list[set[tuple[str, int | None]]] = [set() for _ in sent]
    for train in syncsuite.decode(recording):
        if train.code:
            read[np.abs(onsets_s - train.onset_s).argmin()].add((train.code, train.trial))
    return [
        REFUSED if not found else RIGHT if found == {contents(slots)} else WRONG
        for found, slots in zip(read, sent, strict=True)
    ]


def spoilt(slots: str, lost: int, added: int, rng: np.random.Generator) -> str:
    ones, zeros = ([k for k, slot in enumerate(slots) if slot == bit] for bit in "10")
    flipped = {*rng.permutation(ones)[:lost], *rng.permutation(zeros)[:added]}
    return "".join(str(int(slot) ^ (k in flipped)) for k, slot in enumerate(slots))


def damaged_once() -> Counter[str]:
    rng, tally, onset_s = np.random.default_rng(0), Counter[str](), np.array([5.0])
    for seed in range(900):
        sent, damage = encode(f"{seed % 16:04b}"), ("knock", "framing", "cut")[seed % 3]
        slots = list(sent)
        if damage == "framing":
            slots[rng.choice([0, 1, 6, 7])] = "0"
        recording = master(
            ["".join(slots)],
            onset_s,
            amplitude_mps2=rng.choice(AMPLITUDES_MPS2),
            motor_hz=rng.uniform(100, 250),
            knocks_s=[rng.integers(4, 14) + rng.uniform(-0.1, 0.3)] if damage == "knock" else [],
            seed=seed,
        )
        if damage == "cut":
            cut_s = rng.uniform(5.2, 12.1)
            recording = recording.between(*((0, cut_s) if seed % 2 else (cut_s, 99)))
        tally.update(outcomes(recording, [sent], onset_s))
    return tally


def margin_and_codes(tries: Sequence[tuple[Recording, Recording, list[str]]]) -> dict[str, str]:
    """Each try is a self-test, long trains on the same mounting, and what those held."""
    checks = [check_mounting(self_test) for self_test, _, _ in tries]
    right = sum(check.codes_right for check in checks)
    return {
        "The self-test's margin": f"{np.median([check.margin or 0 for check in checks]):.1f}",
        "Short codes read": f"{right} of {len(tries) * len(SELF_TEST.trains)}",
        "Long codes read": share(
            o == RIGHT for _, long, sent in tries for o in outcomes(long, sent)
        ),
    }


def real_motor_playing(trains: Sequence[str], onsets_s: Array = ONSETS_S) -> Recording:
    """Each pulse is the motor's last moments and its running down, on the same sensor's noise."""
    acc = pairs.broad().device.all("acc")[0]
    after = np.median(acc.between(STOPS_S + 1, STOPS_S + 5).values, axis=0)
    time_s = np.arange(round((onsets_s[-1] + 12) * acc.rate_hz)) / acc.rate_hz
    values = np.resize(acc.between(*REST_S).values, (len(time_s), 3))
    for slots, onset_s in zip(trains, onsets_s, strict=True):
        for pulse_s, length_s in pulse_times(slots, onset_s):
            buzz = acc.between(STOPS_S - length_s, STOPS_S + RUNS_DOWN_S).values - after
            values[np.searchsorted(time_s, pulse_s) :][: len(buzz)] += buzz
    rows = np.arange(0, len(time_s), acc.rate_hz / 50).astype(int)
    return imu(time_s[rows], values[rows], name="master")


def every_accelerometer() -> list[Recording]:
    """Real recordings of many kinds. None holds a pulse code."""
    recordings = [
        *(load().device for load in pairs.PAIRS.values()),
        pairs.jointly().reference,
        *map(kuopio.sensor, ("foot_left", "foot_right")),
        *(syncsuite.read(path) for walk in voisard.walks() for path in walk.files.values()),
        *(trial for trial, _ in mobilised.trials(mobilised.STRAIGHT, mobilised.DAILY)),
        *(test.phone for test in geotec.executions()),
        *map(stella.phone, stella.COUNTS),
        *map(xio.loop, xio.LOOPS),
    ]
    return [recording for recording in recordings if recording.first("acc")]
