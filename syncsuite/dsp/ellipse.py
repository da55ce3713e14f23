"""The ellipse in which a further point of a scatter is expected to lie."""

import numpy as np
from scipy.special import fdtri

from syncsuite.model import Array

PROBABILITY = 0.95


def prediction_axes(points: Array) -> tuple[Array, Array]:
    """For (N, 2) points: the minor and major semi-axes, and their directions as columns."""
    n = len(points)
    scale = fdtri(2, n - 2, PROBABILITY) * 2 * (n - 1) * (n + 1) / (n * (n - 2))
    variances, directions = np.linalg.eigh(np.cov(points.T))
    return np.sqrt(scale * variances.clip(0)), directions
