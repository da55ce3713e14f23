"""Where each device is: rocked in the half-tube, carried by hand, worn, and back again."""

from dataclasses import dataclass

import numpy as np

from syncsuite.model import SITES, Array, Site, Span, segment_of
from syncsuite.simulation.body import SENSOR_ABOVE_CENTRE_M, Body
from syncsuite.simulation.curves import GRID_HZ, Segment, blur, glide, wander
from syncsuite.simulation.tissue import BELT, POCKET, SHOE, STRAP, mounted

#: Seconds from the start of the visit: every device is recording, the tube is rocked, and the
#: devices are put on one by one. The end of the visit has the same in reverse.
RECORDING_S = 4.0
ROCKING_FROM_S = 7.0
ROCKING_S = 10.0
HANDLING_FROM_S = 19.0
WORN_FROM_S = 31.0

#: The devices lie this far below the axis of the tube, which stands on a table.
TUBE_RADIUS_M = 0.05
TABLE_M = np.array([0.3, 0.9, 0.8])


#: For each segment, and for a site that lies elsewhere on its own: the part of the simulated body,
#: the place on it, in metres forward, outward and up, and what holds the device there.
_SEATS = {
    "waist": ("pelvis", (-0.11, 0.0, SENSOR_ABOVE_CENTRE_M), BELT),
    "waist_front": ("pelvis", (0.13, 0.0, SENSOR_ABOVE_CENTRE_M), BELT),
    "buttock": ("pelvis", (-0.13, 0.09, -0.12), POCKET),
    "thigh": ("thigh_{side}", (0.08, 0.03, -0.12), POCKET),
    "thigh_left": ("thigh_left", (0.0, 0.08, -0.25), STRAP),
    "thigh_right": ("thigh_right", (0.0, 0.08, -0.25), STRAP),
    "shank": ("shank_{side}", (0.0, 0.04, 0.1), STRAP),
    "chest": ("trunk", (0.11, 0.0, 0.3), BELT),
    "head": ("head", (0.0, 0.0, 0.0), STRAP),
    "foot": ("foot_{side}", (0.02, 0.0, 0.07), SHOE),
}
_PLACES = {site: _SEATS.get(site, _SEATS[at.segment]) for site, at in SITES.items()}
#: On the trunk a belt holds a phone with its screen outwards, so this axis of it points forward.
FORWARD_AXES = {
    site: "z" if forward_m > 0 else "-z"
    for site, (_, (forward_m, _, _), _) in _PLACES.items()
    if segment_of(site) in ("waist", "chest")
}


@dataclass(frozen=True, eq=False)
class Tube:
    """The half-tube's roll on the grid, and the spans in which it is rocked."""

    roll_rad: Array
    rockings_s: tuple[Span, Span]


def rock_tube(time_s: Array, rng: np.random.Generator) -> Tube:
    """A hand rocks the tube unevenly near the start and near the end, and lets it settle."""
    closing_s = float(time_s[-1]) - ROCKING_FROM_S - ROCKING_S
    roll_rad = np.zeros_like(time_s)
    since_s = np.arange(round(ROCKING_S * GRID_HZ)) / GRID_HZ
    for start_s in (ROCKING_FROM_S, closing_s):
        rate_hz = rng.uniform(0.7, 1.1) * np.exp(0.12 * wander(rng, len(since_s), 0.5))
        size_rad = rng.uniform(0.2, 0.3) * np.exp(0.25 * wander(rng, len(since_s), 0.5))
        size_rad *= glide(since_s, [(0, 0), (0.7, 1), (rng.uniform(5, 7), 1), (ROCKING_S, 0)])
        first = round(start_s * GRID_HZ)
        rocked_rad = size_rad * np.sin(2 * np.pi * np.cumsum(rate_hz) / GRID_HZ)
        roll_rad[first : first + len(since_s)] = rocked_rad
    spans_s = (ROCKING_FROM_S, ROCKING_FROM_S + ROCKING_S), (closing_s, closing_s + ROCKING_S)
    return Tube(roll_rad, spans_s)


def seat(body: Body, site: Site, rng: np.random.Generator) -> Segment:
    """The motion of a device at this site, within a centimetre or so. Its markers share it."""
    (part, place_m, mount), side = _PLACES[site], SITES[site].side
    offset_m = np.multiply(place_m, (1, -1 if side == "right" else 1, 1))
    offset_m += rng.normal(0, (0.005, 0.01, 0.003))
    fixed = body.segment(part.format(side=side)).moved(offset_m)
    return mounted(fixed, mount, rng) if body.script.plan.manner.soft_tissue else fixed


def on_table(body: Body) -> Segment:
    """Where the master lies during the trials."""
    still = np.zeros_like(body.centre_m)
    return Segment(still + TABLE_M + (0.4, 0.0, 0.0), still)


def carry(worn: Segment, tube: Tube, rng: np.random.Generator) -> Segment:
    """A device's whole visit: in the tube, then in a hand, then ``worn``, and the same back."""
    position_m, angles_rad = worn.position_m.copy(), worn.angles_rad.copy()
    since_s = np.arange(round(WORN_FROM_S * GRID_HZ)) / GRID_HZ
    lying_m = (rng.uniform(-0.4, 0.4), 0.0, -TUBE_RADIUS_M)
    for rows in (slice(len(since_s)), slice(None, -len(since_s) - 1, -1)):
        roll_rad, zero = tube.roll_rad[rows], np.zeros_like(since_s)
        whole_turns_rad = 2 * np.pi * round(angles_rad[rows][0, 0] / (2 * np.pi))
        axis_m = TABLE_M + np.c_[zero, -TUBE_RADIUS_M * roll_rad, zero]  # it rolls, not slides
        lying = Segment(axis_m, np.c_[zero + whole_turns_rad, zero, roll_rad]).moved(lying_m)

        taken_s = rng.uniform(HANDLING_FROM_S, WORN_FROM_S - 6)
        placed_s = taken_s + rng.uniform(3, 5)
        left_to_go = blur(glide(since_s, [(taken_s, 1), (placed_s, 0)]), 0.1)[:, None]
        fumble = 4 * left_to_go * (1 - left_to_go) * wander(rng, (len(since_s), 6), 1.0)
        position_m[rows] += left_to_go * (lying.position_m - position_m[rows])
        position_m[rows] += 0.03 * fumble[:, :3]
        angles_rad[rows] += left_to_go * (lying.angles_rad - angles_rad[rows])
        angles_rad[rows] += 0.3 * fumble[:, 3:]
    return Segment(position_m, angles_rad)
