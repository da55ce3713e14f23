"""Where the plates lie, going by their moments and their centres of pressure."""

from itertools import combinations

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.plates import LOADED_N, vertical_n
from syncsuite.model import Array, Recording, Signal

#: The centres of two plates are between these distances: side by side, and across a hall.
APART_M = (0.15, 30.0)


def misplaced(recording: Recording) -> bool:
    """Whether two plates lie on top of each other or impossibly far apart."""
    centres_m = []
    for force in recording.all("force"):
        own = {s.kind: s for s in recording.signals if s.sensor == force.sensor}
        if all(kind in own and len(own[kind]) == len(force) for kind in ("moment", "cop")):
            origins_m = own["cop"].values - lever_m(force, own["moment"], recording)
            if (known := present(origins_m)).any():
                centres_m.append(np.median(origins_m[known], axis=0))
    apart_m = (np.linalg.norm(a - b) for a, b in combinations(centres_m, 2))
    return any(not APART_M[0] < distance_m < APART_M[1] for distance_m in apart_m)


def lever_m(force: Signal, moment: Signal, recording: Recording) -> Array:
    """The centre of pressure, from the point that the moment is about."""
    load_n = vertical_n(force, recording)
    load_n = np.where(load_n >= LOADED_N, load_n, np.nan)
    return np.asarray(np.cross(recording.up, moment.values) / load_n[:, None])
