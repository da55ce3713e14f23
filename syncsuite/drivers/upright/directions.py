"""The six directions of a lab's axes, by the names that users give them."""

from syncsuite.model import Array

#: The commonest ways up come first.
DIRECTIONS = {
    "z": (0.0, 0.0, 1.0),
    "y": (0.0, 1.0, 0.0),
    "x": (1.0, 0.0, 0.0),
    "-z": (0.0, 0.0, -1.0),
    "-y": (0.0, -1.0, 0.0),
    "-x": (-1.0, 0.0, 0.0),
}


def nearest(vector: Array) -> str:
    """
    >>> import numpy as np
    >>> nearest(np.array([0.1, -0.9, 0.2]))
    '-y'
    """
    return max(DIRECTIONS, key=lambda name: float(vector @ DIRECTIONS[name]))


def along(axis: str) -> list[str]:
    """Both directions of the axis "x", "y" or "z"."""
    return [axis, f"-{axis}"]
