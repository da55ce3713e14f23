"""A small visit in which every signal is a known function of the reference's time."""

import numpy as np

from syncsuite.dsp.plates import plate_signals
from syncsuite.model import Alignment, Clock, Event, Participant, Recording, Signal, Stride, Trial
from syncsuite.session import Session, write_session

CLOCK = Clock(lag_s=-1.7e9 - 3.21, at_s=1.7e9, drift_ppm=200.0, ci95_s=0.001, drift_ci95_ppm=1.0)
CENTRE_M = np.array([0.4, 0.7, 0.0])
GAP_S = (2.0, 2.5)


def wave(time_s, hz=1.5):
    return np.sin(2 * np.pi * hz * time_s[:, None] + np.arange(3))


def pressure_m(time_s):
    return CENTRE_M + 0.1 * wave(time_s) * [1, 1, 0]


def capture():
    """From 1 to 3 s: a marker that is hidden for one frame, an angle and two plates, one idle."""
    frames_s, time_s = np.arange(100, 300) / 100, np.arange(500, 1500) / 500
    marker = 1 + 0.1 * wave(frames_s)
    marker[50] = np.nan
    force = 50 * wave(time_s) + [0, 0, 700]
    moment = np.cross(pressure_m(time_s) - CENTRE_M, force) + np.array([0, 0, 2])
    signals = (
        Signal("=Zoë:LHEE", "marker", frames_s, marker),
        Signal("LKneeAngles", "model", frames_s, 30 * wave(frames_s), "deg"),
        *plate_signals(1, time_s, force, moment, pressure_m(time_s)),
        *plate_signals(2, time_s, 0 * force, 0 * moment, np.nan * force),
        Signal("EMG.1", "analog", time_s, wave(time_s, 90)[:, :1], "V"),
    )
    events = (Event("initial_contact", 1.5, side="left"), Event("=turn", 2.0, 2.75))
    return Recording("a.c3d", "c3d", signals, events, (Stride(1.5, 2.5, "left", 1.3),))


def phone(rate_hz=50.0, hum_hz=0.0):
    """With jitter and a gap. A hum, if any, is on the gyroscope."""
    time_s = np.arange(-2, 8, 1 / rate_hz)
    time_s += np.random.default_rng(0).uniform(-0.05, 0.05, len(time_s)) / rate_hz
    time_s = time_s[(time_s < GAP_S[0]) | (time_s > GAP_S[1])]
    own_s = CLOCK.inverse().apply(time_s)
    acc, gyr = wave(time_s), wave(time_s, hum_hz)
    signals = (Signal("acc", "acc", own_s, acc), Signal("gyr", "gyr", own_s, gyr))
    return Recording("back.csv", "table", signals)


def write(folder, name="P01", reference=None, worn=None):
    """Two walks, an excluded walk, a TUG and an excluded stand. The pocket is never aligned."""
    reference = reference or capture()
    back = {"back": Alignment("back.csv", 0, CLOCK)}
    trials = (
        Trial("01", reference.name, "ok", test="walk", start_s=1.7e9, alignments=back),
        Trial(
            "02",
            reference.name,
            "flagged",
            ("=Not logged.",),
            "walk",
            start_s=1.7e9 + 90.25,
            alignments=back,
        ),
        Trial("03", None, "excluded", ("It has no capture.",), "tug"),
        Trial("04", reference.name, "ok", test="tug", alignments=back),
        Trial("05", reference.name, "excluded", ("The code disagrees.",), "sway"),
    )
    session = Session(
        Participant(name, height_m=1.7, age_years=93.0, sex="female", group="@risk\tfall"),
        "V 1",
        devices={"back": (worn or phone(),), "pocket": (), "master": ()},
        sites={"back": "lower_back", "pocket": "front_pocket_left", "master": None},
        references=(reference,),
        trials=trials,
    )
    path = folder / "sessions" / f"{len(list(folder.glob('sessions/*')))}.h5"
    write_session(session, path)
    return path
