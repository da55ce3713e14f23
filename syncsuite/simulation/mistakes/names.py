"""A name that the table of participants spells otherwise than the folders."""

from dataclasses import replace

import numpy as np

from syncsuite.simulation.mistakes.mistake import Mistake, Planted
from syncsuite.simulation.truth import SimulatedVisit


def _respelled(visit: SimulatedVisit, _size: float, rng: np.random.Generator) -> Planted | None:
    name = visit.listed.name
    stem = name.rstrip("0123456789")
    padded = f"{stem}0{name[len(stem) :]}" if stem != name else name
    if not (others := sorted({name.lower(), name.upper(), padded} - {name})):
        return None
    listed = replace(visit.listed, name=others[rng.integers(len(others))])
    return Planted(replace(visit, listed=listed), "")


MISTAKES = {"name_respelled": Mistake("names", "A name spelled in two ways", _respelled)}
