"""Finding the unbroken runs of a signal."""

import math

import numpy as np

from syncsuite.model import Array, Mask


def runs(mask: Mask) -> list[slice]:
    """The stretches in which ``mask`` is true.

    >>> runs(np.array([True, True, False, True]))
    [slice(0, 2, None), slice(3, 4, None)]
    """
    closed = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(closed[1:] != closed[:-1])
    return [slice(int(start), int(stop)) for start, stop in edges.reshape(-1, 2)]


def present(values: Array) -> Mask:
    """Which rows of an (N,) or (N, ...) array hold no NaN."""
    finite = np.isfinite(values).reshape(len(values), math.prod(values.shape[1:]))
    return np.logical_and.reduce(np.ascontiguousarray(finite.T))  # far quicker than all(axis=1)
