"""Walking from foot sensors. Errors are mean absolute ones, of the sensor less the reference."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from datasets import gaitmap, kuopio, voisard, xio
from datasets.scorecard.figures import TUNED, UNFITTED, Basis, Figure, mae
from datasets.signals import remounted
from syncsuite.features import Worn
from syncsuite.features.walk.feet.marker_pitch import marker_details
from syncsuite.features.walk.feet.strides import feet_gait
from syncsuite.features.walk.feet.trajectory import trajectory_of
from syncsuite.features.walk.gait import LIFT, MATCH_S, Gait
from syncsuite.model import Array, Event, Side, Stride

#: A foot is on a plate while that bears more than this.
LOADED_N = 20
#: A foot lies flat this long after its heel strike.
FLAT_S = 0.25


def figures() -> Iterator[Figure]:
    yield from against_markers()
    yield from loops()
    yield from against_labels()
    contacts_s, lifts_s, lengths_m = kuopio_errors()
    yield from Basis("Kuopio, 1 walk, against plates and markers", "real", 1, UNFITTED).column(
        {
            f"Contact time, {len(contacts_s)} steps": f"{1000 * mae(contacts_s):.0f} ms",
            f"Final contact time, {len(lifts_s)} steps": f"{1000 * mae(lifts_s):.0f} ms",
            f"Stride length, {len(lengths_m)} strides": f"{100 * mae(lengths_m):.1f} cm",
        }
    )


def against_markers() -> Iterator[Figure]:
    basis = Basis("gaitmap's example, turned at random, against markers", "real", 1, TUNED)
    for rate_hz in (None, 50.0):
        errors = gaitmap_errors(1, rate_hz)
        found = {
            "Strides found": f"{errors.length_m.count()} of {len(errors)}",
            "Stride length": f"{100 * mae(errors.length_m):.1f} cm",
            "Contact time": f"{1000 * mae(errors.contact_s):.1f} ms",
            "Final contact time": f"{1000 * mae(errors.lift_s):.1f} ms",
            "Pitch at contact": f"{mae(errors.pitch_contact_deg):.1f} deg",
            "Pitch at toe-off": f"{mae(errors.pitch_toe_off_deg):.1f} deg",
        }
        yield from basis.column(found, f"{rate_hz or gaitmap.SENSOR_HZ:g} Hz")
    peer = {
        "Strides found": "52 of 57",
        "Stride length": "3.8 cm",
        "Contact time": "27 ms",
        "Final contact time": "4.5 ms",
    }
    yield from basis.column(peer, "gaitmap 2.6, quoted")


def loops() -> Iterator[Figure]:
    basis = Basis("x-io's closed loops: how far from its start the foot ends", "real", 1, TUNED)
    for name, peer in zip(xio.LOOPS, ("82 mm", "421 mm"), strict=True):
        end_m, path_m = loop_m(name)
        found = {
            "On the floor": f"{1000 * np.hypot(*end_m[:2]):.0f} mm",
            "With height": f"{1000 * np.linalg.norm(end_m):.0f} mm",
            "x-io's own method, with height, quoted": peer,
        }
        yield from basis.row(f"{path_m:.0f} m", found)


def against_labels() -> Iterator[Figure]:
    data = "Voisard, 1 walk each, turned at random, against labels from the same sensors"
    basis = Basis(data, "real", len(voisard.walks_with_feet()), TUNED)
    for rate_hz in (None, 50.0):
        contacts_s, lifts_s, count = voisard_errors(rate_hz)
        matched = np.isfinite(contacts_s).sum()
        found = {
            "Contacts found": f"{matched} of {len(contacts_s)}",
            "Contacts added": f"{count - matched}",
            "Contact time": f"{1000 * mae(contacts_s):.0f} ms",
            "Contact time, bias": f"{1000 * np.nanmean(contacts_s):+.0f} ms",
            "Final contact time": f"{1000 * mae(lifts_s):.0f} ms",
        }
        yield from basis.column(found, f"{rate_hz or voisard.RATE_HZ:g} Hz")


def gait_of(feet: Sequence[Worn], seed: int, rate_hz: float | None) -> Gait:
    return feet_gait([Worn(remounted(foot.recording, seed, rate_hz), foot.site) for foot in feet])


def late_s(events: Sequence[Event], side: Side, true_s: float) -> float:
    """How late the nearest event of that foot is; NaN if none is near."""
    nearest_s = min((event.start_s - true_s for event in events if event.side == side), key=abs)
    return nearest_s if abs(nearest_s) <= MATCH_S else np.nan


def gaitmap_errors(seed: int, rate_hz: float | None) -> pd.DataFrame:
    """A row for each of the reference's strides; NaN where it was not found.

    A stride is found if one of ours ends at its heel strike, and starts at the one before.
    """
    gait, cameras = gait_of(gaitmap.feet(), seed, rate_hz), gaitmap.cameras()
    paths_m = {marker.name: marker.values[:, :2] for marker in cameras.signals}
    rows = []
    for _, true in gaitmap.strides().iterrows():
        stride = Stride(true.pre_ic, true.ic, true.foot)
        frames = [round(time_s * gaitmap.CAMERA_HZ) for time_s in (true.start, true.end)]
        length_m = np.linalg.norm(np.diff(paths_m[f"{true.foot[0].upper()}_FCC"][frames], axis=0))
        lift = Event(LIFT, true.tc, side=true.foot)
        pitches = marker_details(cameras, Gait("", (), (stride,), lifts=(lift,)))
        row = {}
        for ours in gait.strides:
            apart_s = max(abs(ours.start_s - stride.start_s), abs(ours.end_s - stride.end_s))
            if ours.side == true.foot and apart_s <= MATCH_S and ours.length_m is not None:
                row = {
                    "length_m": ours.length_m - float(length_m),
                    "contact_s": ours.end_s - stride.end_s,
                    "lift_s": late_s(gait.lifts, true.foot, true.tc),
                } | {
                    n: gait.details[n][ours.start_s] - v[stride.start_s] for n, v in pitches.items()
                }
        rows.append(row)
    return pd.DataFrame(rows)


def loop_m(name: str) -> tuple[Array, float]:
    """How far from its start the foot ends, as (x, y, z), and the length of its path."""
    moves = trajectory_of(xio.loop(name)).moves
    return np.sum([m.position_m[-1] for m in moves], axis=0), sum(m.length_m for m in moves)


def voisard_errors(rate_hz: float | None = None) -> tuple[Array, Array, int]:
    """The error at each labelled contact and final contact, and how many contacts we found."""
    contacts_s, lifts_s, count = [], [], 0
    for walk in voisard.walks_with_feet():
        gait = gait_of(walk.feet(), 1, rate_hz)
        for side, swings_s in walk.swings_s.items():
            lifts_s += [late_s(gait.lifts, side, lift_s) for lift_s, _ in swings_s]
            contacts_s += [late_s(gait.contacts, side, contact_s) for _, contact_s in swings_s]
        count += len(gait.within([walk.span_s], MATCH_S).contacts)
    return np.array(contacts_s), np.array(lifts_s), count


def kuopio_errors() -> tuple[Array, Array, Array]:
    """Of the contacts and final contacts against the plates, and of lengths against markers."""
    feet = [Worn(kuopio.sensor(site), site) for site in ("foot_left", "foot_right")]
    gait, lab, origin_s = feet_gait(feet), kuopio.lab(), feet[0].span_s[0]
    contacts_s, lifts_s, lengths_m = [], [], []
    for plate in lab.all("force")[:3]:  # the others are not stepped on
        loaded_s = plate.time_s[plate.values[:, 2] > LOADED_N] + origin_s
        contacts_s.append(min((e.start_s - loaded_s[0] for e in gait.contacts), key=abs))
        lifts_s.append(min((e.start_s - loaded_s[-1] for e in gait.lifts), key=abs))
    markers = {marker.name: marker for marker in lab.all("marker")}
    for stride in gait.strides:
        marker = markers["LFoot1" if stride.side == "left" else "RFoot1"]
        flat_s = np.array([stride.start_s, stride.end_s]) + FLAT_S - origin_s
        moved_m = [np.diff(np.interp(flat_s, marker.time_s, x)) for x in marker.values.T[:2]]
        if stride.length_m is not None and np.isfinite(moved_m).all():
            lengths_m.append(stride.length_m - np.linalg.norm(moved_m))
    return np.array(contacts_s), np.array(lifts_s), np.array(lengths_m)
