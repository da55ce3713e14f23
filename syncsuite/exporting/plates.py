"""Where a force plate lay, from what it measured. A session does not keep its corners."""

from dataclasses import dataclass

import numpy as np

from syncsuite.model import Array, Recording, Signal

KINDS = {"force", "moment", "cop"}
#: A plate is declared only if a reader will then find the session's centre of pressure this well.
TOLERANCE_M = 1e-4
#: Under this share of its greatest load, a plate's centre of pressure may stray beyond its edges.
FIRM_SHARE = 0.25
#: Corners closer to the centre would give the axes poorly in single precision.
MIN_REACH_M = 0.05


@dataclass(frozen=True)
class Plate:
    """``axes`` has the plate's x, y and z as columns; z points down, as is usual in a C3D.

    The ``centre_m`` is the true one. The corners only enclose where the plate was stood on.
    """

    force: Signal
    moment: Signal
    axes: Array
    centre_m: Array
    reach_m: Array

    @property
    def corners_m(self) -> Array:
        signs = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
        return self.centre_m + (signs * self.reach_m) @ self.axes[:, :2].T


def locate_plate(reference: Recording, sensor: str) -> Plate | None:
    """The level plate whose force and moment give its centre of pressure, if there is one."""
    signals = {signal.kind: signal for signal in reference.signals if signal.sensor == sensor}
    if not signals.keys() >= KINDS:
        return None
    force, moment, cop = signals["force"], signals["moment"], signals["cop"]
    if not len(force) == len(moment) == len(cop):
        return None
    up = np.array(reference.up)
    loaded = force.valid & moment.valid & cop.valid & (force.values @ up > 0)
    if not loaded.any():
        return None
    load_n = force.values[loaded] @ up
    levers_m = np.cross(up, moment.values[loaded]) / load_n[:, None]
    centres_m = cop.values[loaded] - levers_m
    centre_m = np.median(centres_m, axis=0)
    if np.abs(centres_m - centre_m).max() > TOLERANCE_M:
        return None
    x = np.eye(3)[np.abs(up).argmin()]
    axes = np.column_stack([x, np.cross(-up, x), -up])
    firm_m = levers_m[load_n >= FIRM_SHARE * load_n.max()] @ axes[:, :2]
    return Plate(force, moment, axes, centre_m, np.maximum(np.abs(firm_m).max(axis=0), MIN_REACH_M))
