"""How often the 95 % intervals hold the truth, in simulated studies."""

import numpy as np
from numpy.typing import NDArray

from syncsuite.model import Array

#: For each pair, the number of its person.
People = NDArray[np.intp]


def clustered(rng: np.random.Generator, person: People, between: float, within: float) -> Array:
    """Normal values with these SDs between people and within a person."""
    return rng.normal(0, between, person.max() + 1)[person] + rng.normal(0, within, len(person))


def holds(interval: tuple[float, float] | None, truth: float) -> bool:
    """An interval that is absent counts as a miss."""
    return interval is not None and interval[0] <= truth <= interval[1]
