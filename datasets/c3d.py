"""The C3D files of gaitalytics, biomechZoo and the format samples."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.spatial.transform import Rotation

import syncsuite
from datasets.manifest import listed, located
from datasets.signals import imu
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features import Worn
from syncsuite.model import GRAVITY_MPS2, SITES, Recording, Site

#: A sensor lies this far from a bone's axis. Markers are smoothed by this much to differentiate.
SKIN_M, SMOOTHING_S = 0.06, 0.012


def treadmill() -> Recording:
    return syncsuite.read(located("recordings/gaitalytics-treadmill/treadmill_events.c3d"))


def biomechzoo(name: str) -> Recording:
    return syncsuite.read(located(f"recordings/biomechzoo-static-and-walk/{name}.c3d"))


def walks_with_events() -> list[Recording]:
    """Five walks of five people, each with the contacts that its lab stored."""
    samples = (located(f"formats/c3d/{n}.c3d") for n in ("nexus_walk_events", "qualisys_walk"))
    walks = map(biomechzoo, ("HC030A05", "HC032A03"))
    return [treadmill(), *walks, *map(syncsuite.read, samples)]


def every_real() -> Iterator[Recording]:
    for path in (*listed("formats/*.c3d"), *listed("recordings/*.c3d")):
        with suppress(syncsuite.InputError):  # some of the samples are broken on purpose
            yield syncsuite.read(path)


def on_leg(lab: Recording, site: Site, share: float) -> Worn:
    """What a sensor would feel on the front of a modelled thigh or shank, this share of the way up.

    Plug-in Gait gives each bone its lower end (O), a point ahead of that (A), and its top (P).
    """
    at = SITES[site]
    bone = ("L" if at.side == "left" else "R") + ("TI" if at.segment == "shank" else "FE")
    markers = {marker.name.split(":")[-1]: marker for marker in lab.all("marker")}
    seen = np.all([markers[bone + point].valid for point in "OAP"], axis=0)
    low, ahead, top = (markers[bone + point].take(seen) for point in "OAP")
    along = top.values - low.values
    left = unit(np.cross(along, ahead.values - low.values))
    forward = np.cross(left, unit(along))
    pose = Rotation.from_matrix(np.stack([forward, left, unit(along)], axis=2))
    place_m = low.values + share * along + SKIN_M * forward
    acc = smooth(place_m, low.rate_hz, SMOOTHING_S, derivative=2) + GRAVITY_MPS2 * np.array(lab.up)
    gyr = smooth(
        (pose[:-2].inv() * pose[2:]).as_rotvec() * low.rate_hz / 2, low.rate_hz, SMOOTHING_S
    )
    return Worn(imu(low.time_s[1:-1], pose.apply(acc, inverse=True)[1:-1], gyr), site)
