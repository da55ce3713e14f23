"""What the cameras and the two plates record of the body."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from syncsuite.dsp.plates import centre_of_pressure, plate_signals
from syncsuite.model import PPM, Array, Recording, Signal, Site
from syncsuite.simulation.body import Body
from syncsuite.simulation.curves import GRAVITY, GRID_HZ, Segment, acceleration, read
from syncsuite.simulation.feet import Foot
from syncsuite.simulation.floor import Floor, floor_for
from syncsuite.simulation.script import LEFTWARD

MARKER_HZ = 100
PLATE_HZ = 1000
MARKER_NOISE_M = 1e-4
FORCE_NOISE_N = 0.5
MOMENT_NOISE_NM = 0.05
#: How often a marker on a phone is hidden, by a hand or a hem, and for how long.
OCCLUSIONS_PER_S = 0.02
OCCLUSION_S = (0.03, 0.25)

#: The markers of the left side, by segment: forward, to the left and up, in metres.
_LEFT_MARKERS = {
    "pelvis": {"ASI": (0.10, 0.12, 0.0), "PSI": (-0.10, 0.05, 0.03)},
    "thigh_{side}": {"THI": (0.0, 0.09, -0.22), "KNE": (0.0, 0.06, -0.40)},
    "foot_{side}": {
        "ANK": (-0.06, 0.04, 0.07),
        "HEE": (-0.12, 0.0, 0.04),
        "TOE": (0.09, 0.0, 0.04),
    },
}
#: The markers above the waist, from the trunk's origin at the waist and from the top of the head.
_UPPER_MARKERS = {
    "trunk": {
        "C7": (-0.07, 0.0, 0.5),
        "CLAV": (0.06, 0.0, 0.44),
        "STRN": (0.11, 0.0, 0.26),
        "T10": (-0.12, 0.0, 0.25),
    },
    "head": {
        "LFHD": (0.08, 0.06, -0.06),
        "RFHD": (0.08, -0.06, -0.06),
        "LBHD": (-0.08, 0.06, -0.06),
        "RBHD": (-0.08, -0.06, -0.06),
    },
}
#: A scalene triangle around the phone's sensor.
_CLUSTER_M = ((0.01, 0.035, 0.06), (0.01, -0.035, 0.05), (0.01, 0.01, -0.07))
#: The clusters whose labels are shorter than their site's name.
_CLUSTER_NAMES: dict[Site, str] = {
    "lower_back": "BACK",
    "waist_front": "WAIST",
    "front_pocket_left": "LFPOCKET",
    "front_pocket_right": "RFPOCKET",
    "back_pocket_left": "LBPOCKET",
    "back_pocket_right": "RBPOCKET",
    "chest": "CPHONE",
    "head": "HPHONE",
}


def cluster_labels(site: Site) -> tuple[str, ...]:
    """The three markers on the phone at this site."""
    return tuple(f"{_CLUSTER_NAMES.get(site, site.upper())}{number}" for number in (1, 2, 3))


@dataclass(frozen=True, eq=False)
class Lab:
    """A body that wears phones, in view of the cameras and on the plates."""

    body: Body
    phones: Mapping[Site, Segment]

    def capture(
        self, test: str, start_s: float, duration_s: float, rng: np.random.Generator
    ) -> Recording:
        """One C3D's signals, with time 0 at the grid's ``start_s``. It has no file name yet."""
        frames = round(duration_s * MARKER_HZ)
        plan = self.body.script.plan
        pace = 1 + plan.reference_drift_ppm * PPM
        frame_s = np.arange(frames) / MARKER_HZ
        sample_s = np.arange(frames * PLATE_HZ // MARKER_HZ) / PLATE_HZ
        plates = _plates(self.body, floor_for(plan, test), start_s + pace * sample_s, sample_s, rng)
        markers = [
            Signal(label, "marker", frame_s, position_m)
            for label, position_m in self._markers(test, start_s + pace * frame_s, rng).items()
        ]
        return Recording("", "c3d", (*markers, *plates))

    def _markers(self, test: str, time_s: Array, rng: np.random.Generator) -> dict[str, Array]:
        markers: dict[str, Array] = {}
        for segment, offsets_m in _LEFT_MARKERS.items():
            for side, leftward in LEFTWARD.items():
                mirrored_m = np.array(list(offsets_m.values())) * (1, leftward, 1)
                points_m = self.body.segment(segment.format(side=side)).points(mirrored_m, time_s)
                labels = (side[0].upper() + name for name in offsets_m)
                markers.update(zip(labels, points_m, strict=True))
        for site, phone in self.phones.items():
            hidden_m = (_occlude(point_m, rng) for point_m in phone.points(_CLUSTER_M, time_s))
            markers.update(zip(cluster_labels(site), hidden_m, strict=True))
        if self.body.script.plan.shows_upper_body(test):
            for segment, offsets_m in _UPPER_MARKERS.items():
                points_m = self.body.segment(segment).points(list(offsets_m.values()), time_s)
                markers.update(zip(offsets_m, points_m, strict=True))
        return {k: m + rng.normal(0, MARKER_NOISE_M, m.shape) for k, m in markers.items()}


def _occlude(position_m: Array, rng: np.random.Generator) -> Array:
    count = rng.poisson(OCCLUSIONS_PER_S * len(position_m) / MARKER_HZ)
    for first in rng.integers(len(position_m), size=count):
        position_m[first : first + round(rng.uniform(*OCCLUSION_S) * MARKER_HZ)] = np.nan
    return position_m


def _plates(
    body: Body, floor: Floor, time_s: Array, stamps_s: Array, rng: np.random.Generator
) -> list[Signal]:
    rows = slice(int(time_s[0] * GRID_HZ) - 10, int(time_s[-1] * GRID_HZ) + 10)
    # A quintic spline's second derivative is the cubic spline of its second differences.
    loads = read(_loads(body, floor, rows), time_s - rows.start / GRID_HZ, degree=3)
    loads += rng.standard_normal(loads.shape) * np.repeat([FORCE_NOISE_N, MOMENT_NOISE_NM], 3)
    signals = []
    for index, centre_m in enumerate(floor.centres_m):
        force_n, moment_nm = loads[:, index, :3], loads[:, index, 3:]
        cop_m = centre_of_pressure(force_n, moment_nm) + centre_m
        signals += plate_signals(index + 1, stamps_s, force_n, moment_nm, cop_m)
    return signals


def _loads(body: Body, floor: Floor, rows: slice) -> Array:
    """Each plate's force, and its moment about its centre, on the grid: shape (N, 2, 6).

    Each foot, and the seat, pushes from its centre of pressure towards the centre of mass. The
    pendulum's balance makes the pushes add up to mass x (acceleration + g).
    """
    centre_m = body.centre_m[rows]
    upward_n = body.script.plan.mass_kg * (acceleration(centre_m) + GRAVITY)[:, 2]
    loads = np.zeros((len(centre_m), 2, 6))
    seated = body.seat_load[rows]
    first = np.zeros(len(seated), dtype=np.intp)
    supports = [(body.seat_m[rows], seated, first + 1)] if floor.chair else []
    for foot in body.feet.values():
        plate = first if floor.chair else _plate_under(foot, body.time_s[rows])
        supports.append(
            (foot.pressure_m[rows] + body.sway_m[rows], (1 - seated) * foot.load[rows], plate)
        )
    for place_m, share, plate in supports:
        pressure_m = np.c_[place_m, np.zeros(len(centre_m))]
        force_n = (centre_m - pressure_m) * (share * upward_n / centre_m[:, 2])[:, None]
        moment_nm = np.cross(pressure_m - floor.centres_m[plate], force_n)
        loads[np.arange(len(plate)), plate] += np.c_[force_n, moment_nm]
    return loads


def _plate_under(foot: Foot, time_s: Array) -> NDArray[np.intp]:
    """The index of the plate that the middle of the foot last landed on."""
    sideways_m = np.r_[LEFTWARD[foot.steps[0].side], foot.ground_m[:, 1]]
    landings = np.searchsorted([step.land_s for step in foot.steps], time_s)
    return (sideways_m[landings] < 0).astype(np.intp)
