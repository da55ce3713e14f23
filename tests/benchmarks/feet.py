"""Foot sensors on real recordings, beside the peers: python -m tests.benchmarks.feet"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

import syncsuite
from syncsuite.dsp.resample import grid, resample
from syncsuite.features.feet import marker_details
from syncsuite.features.feet.trajectory import trajectory_of
from syncsuite.features.gait import MATCH_S, Gait
from syncsuite.features.systems import Feet
from syncsuite.model import Event, Recording, Signal, Stride

RECORDINGS = Path(__file__).resolve().parents[3] / "shared" / "recordings"
SIDES = ("left", "right")
GAITMAP_HZ = 204.8


def remounted(recording, seed, rate_hz=None):
    """The same movement from a sensor that is turned at random, and perhaps slower."""
    turn = Rotation.random(rng=np.random.default_rng(seed))
    signals = []
    for signal in (recording.first("acc"), recording.first("gyr")):
        if rate_hz:
            time_s = grid(signal.span_s, rate_hz)
            signal = replace(signal, time_s=time_s, values=resample(signal, time_s))
        signals.append(replace(signal, values=signal.values @ turn.as_matrix()))
    return replace(recording, signals=tuple(signals))


def errors_s(events, side, true_s):
    """For each true time, how late the nearest event of that foot is; NaN if none is near."""
    found_s = np.array([event.start_s for event in events if event.side == side])
    late_s = np.array([found_s[np.argmin(abs(found_s - time_s))] - time_s for time_s in true_s])
    return np.where(abs(late_s) <= MATCH_S, late_s, np.nan)


def gaitmap_feet(recordings):
    path = recordings / "gaitmap-foot-mocap/imu_sample_not_rotated.csv"
    table = pd.read_csv(path, header=[0, 1], index_col=0)
    time_s = np.arange(len(table)) / GAITMAP_HZ
    feet = {}
    for side in SIDES:
        acc, gyr = (table[f"{side}_sensor"].filter(like=k).to_numpy() for k in ("acc", "gyr"))
        signals = (Signal("acc", "acc", time_s, acc), Signal("gyr", "gyr", time_s, np.radians(gyr)))
        feet[side] = Recording(side, "table", signals)
    return feet


def gaitmap_errors(recordings, gait):
    """A row for each of the reference's strides, of sensor minus markers; NaN where not found.

    A stride is found if one of ours ends at its heel strike, and starts at the one before.
    """
    folder = recordings / "gaitmap-foot-mocap"
    mocap = pd.read_csv(folder / "mocap_sample.csv", header=[0, 1], index_col=0) / 1000
    time_s = np.arange(len(mocap)) / 100
    names = mocap.columns.unique(0)
    markers = Recording(
        "mocap", "table", tuple(Signal(n, "marker", time_s, mocap[n].to_numpy()) for n in names)
    )
    rows = []
    for true in pd.read_csv(folder / "stride_events_sample.csv").itertuples():
        stride = Stride(true.pre_ic / GAITMAP_HZ, true.ic / GAITMAP_HZ, true.foot)
        lift = Event("final_contact", true.tc / GAITMAP_HZ, side=true.foot)
        heel_m = mocap[f"{true.foot[0].upper()}_FCC"].to_numpy()[:, :2]
        first, last = (round(sample * 100 / GAITMAP_HZ) for sample in (true.start, true.end))
        pitches = marker_details(markers, Gait("", (), (stride,), lifts=(lift,)))
        row = {}
        for ours in gait.strides:
            apart_s = max(abs(ours.start_s - stride.start_s), abs(ours.end_s - stride.end_s))
            if ours.side == true.foot and apart_s <= MATCH_S and ours.length_m is not None:
                row = {
                    "length_m": ours.length_m - np.linalg.norm(heel_m[last] - heel_m[first]),
                    "contact_s": ours.end_s - stride.end_s,
                    "lift_s": errors_s(gait.lifts, true.foot, [lift.start_s])[0],
                } | {
                    n: gait.details[n][ours.start_s] - v[stride.start_s] for n, v in pitches.items()
                }
        rows.append(row)
    return pd.DataFrame(rows)


def loop_m(recordings, name):
    """How far from its start the foot ends, as (x, y, z), and the length of its path."""
    moves = trajectory_of(syncsuite.read(recordings / f"xio-foot-loops/{name}_walk.csv")).moves
    return sum(move.position_m[-1] for move in moves), sum(move.length_m for move in moves)


def voisard_walks(recordings, rate_hz=None):
    """For each walk with foot sensors: errors of contacts and lifts, extra contacts, distance."""
    for path in sorted((recordings / "voisard-10m-uturn/clean").glob("*_lf.txt")):
        trial = path.name.removesuffix("_lf.txt")
        labels = json.loads(path.with_name(f"{trial}.json").read_text(encoding="utf-8"))
        start_s, end_s = np.array(labels["TrialBoundaries"]) / 100
        files = {side: path.with_name(f"{trial}_{side[0]}f.txt") for side in SIDES}
        gait = Feet.of({s: remounted(syncsuite.read(f), 1, rate_hz) for s, f in files.items()}).gait
        lifts_s, contacts_s = [], []
        for side in SIDES:
            swings_s = np.array(labels[f"{side.capitalize()}FootEvents"]) / 100
            swings_s = swings_s[(swings_s[:, 0] >= start_s) & (swings_s[:, 1] <= end_s)]
            lifts_s += list(errors_s(gait.lifts, side, swings_s[:, 0]))
            contacts_s += list(errors_s(gait.contacts, side, swings_s[:, 1]))
        walk = gait.within([(start_s, end_s)], MATCH_S)
        yield {
            "contacts_s": contacts_s,
            "lifts_s": lifts_s,
            "found": len(walk.contacts),
            "strides": len(walk.strides),
            "measured": sum(stride.length_m is not None for stride in walk.strides),
        }


def kuopio_errors(recordings):
    """Sensor minus reference: contacts and lifts against the plates, lengths against markers."""
    folder = recordings / "kuopio-overground"
    files = {"left": "l_comf_01-000_00B42D4E.txt", "right": "l_comf_01-000_00B42D48.txt"}
    feet = {side: syncsuite.read(folder / name) for side, name in files.items()}
    gait, lab = Feet.of(feet).gait, syncsuite.read(folder / "l_comf_01.c3d")
    origin_s = feet["left"].span_s[0]  # a cable started both systems
    contacts_s, lifts_s, lengths_m = [], [], []
    for plate in lab.all("force")[:3]:
        loaded_s = plate.time_s[plate.values[:, 2] > 20] + origin_s
        for errors, events, true_s in (
            (contacts_s, gait.contacts, loaded_s[0]),
            (lifts_s, gait.lifts, loaded_s[-1]),
        ):
            errors.append(min((event.start_s - true_s for event in events), key=abs))
    for stride in gait.strides:
        marker = next(m for m in lab.signals if m.name == f"{stride.side[0].upper()}Foot1")
        flat_s = np.array([stride.start_s, stride.end_s]) + 0.25 - origin_s
        moved_m = [np.diff(np.interp(flat_s, marker.time_s, x)) for x in marker.values.T[:2]]
        if np.isfinite(moved_m).all():
            lengths_m.append(stride.length_m - np.linalg.norm(moved_m))
    return np.array(contacts_s), np.array(lifts_s), np.array(lengths_m)


def _figure(errors, scale, unit):
    return (
        f"{scale * np.nanmean(np.abs(errors)):.1f} {unit} (bias {scale * np.nanmean(errors):+.1f})"
    )


def main():
    print("Mean absolute errors, sensor minus reference. Every sensor is turned at random.")
    print("\ngaitmap-foot-mocap, one person, against markers (seen while the method was designed)")
    print("  gaitmap 2.6: 52 of 57 strides, length 3.8 cm, contact 27 ms, toe-off 4.5 ms")
    for rate_hz in (None, 100.0, 50.0):
        feet = {s: remounted(r, 1, rate_hz) for s, r in gaitmap_feet(RECORDINGS).items()}
        errors = gaitmap_errors(RECORDINGS, Feet.of(feet).gait)
        print(
            f"  {rate_hz or GAITMAP_HZ:g} Hz: {errors.length_m.count()} of {len(errors)} strides, "
            f"length {_figure(errors.length_m, 100, 'cm')}, "
            f"contact {_figure(errors.contact_s, 1000, 'ms')}, "
            f"toe-off {_figure(errors.lift_s, 1000, 'ms')},\n      "
            f"pitch at contact {_figure(errors.pitch_contact_deg, 1, 'deg')}, "
            f"at toe-off {_figure(errors.pitch_toe_off_deg, 1, 'deg')}"
        )
    print("\nxio-foot-loops, distance from start to end (seen while the method was designed)")
    for name, peer_mm in (("short", 82), ("long", 421)):
        end_m, path_m = loop_m(RECORDINGS, name)
        print(
            f"  {name}, {path_m:.1f} m: {1000 * np.hypot(*end_m[:2]):.0f} mm on the floor, "
            f"{1000 * np.linalg.norm(end_m):.0f} mm with height; x-io's own method {peer_mm} mm"
        )
    print("\nvoisard-10m-uturn, ten people, against the authors' events from the same sensors")
    for rate_hz in (None, 50.0):
        walks = pd.DataFrame(voisard_walks(RECORDINGS, rate_hz)).sum()
        matched = np.isfinite(walks.contacts_s).sum()
        print(
            f"  {rate_hz or 100:g} Hz: {matched} of {len(walks.contacts_s)} contacts and "
            f"{walks.found - matched} more, contact {_figure(walks.contacts_s, 1000, 'ms')}, "
            f"toe-off {_figure(walks.lifts_s, 1000, 'ms')}, "
            f"{walks.measured} of {walks.strides} strides with a length"
        )
    contacts_s, lifts_s, lengths_m = kuopio_errors(RECORDINGS)
    print(
        f"\nkuopio-overground, one person: {len(contacts_s)} steps on plates, "
        f"contact {_figure(contacts_s, 1000, 'ms')}, toe-off {_figure(lifts_s, 1000, 'ms')};\n"
        f"  {len(lengths_m)} strides with markers, length {_figure(lengths_m, 100, 'cm')}"
    )


if __name__ == "__main__":
    main()
