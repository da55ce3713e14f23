"""A least-squares line whose errors allow for repeated people and for an uneven spread.

The variance is the bias-reduced sandwich of Bell & McCaffrey (CR2), with their degrees of freedom.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from syncsuite.agreement.limits import Variance
from syncsuite.model import Array

#: A person whose leverage is within this of 1 fixes the line alone, so its error is unknown.
ALONE = 1e-9


@dataclass(frozen=True, eq=False)
class ClusteredLine:
    """``basis`` (N, 2) is orthonormal: a constant, and (x - centre) / scale.

    ``leverage`` and ``correction`` hold one 2 x 2 matrix for each person.
    """

    y: Array
    person: NDArray[np.intp]
    centre: float
    scale: float
    basis: Array
    leverage: Array
    correction: Array

    def refit(self, y: Array) -> "ClusteredLine":
        """The line of other values at the same x."""
        return replace(self, y=y)

    def at(self, x: float) -> tuple[float, Variance]:
        return self._combination(np.array([self.basis[0, 0], (x - self.centre) / self.scale]))

    @cached_property
    def slope(self) -> tuple[float, Variance]:
        return self._combination(np.array([0.0, 1 / self.scale]))

    @property
    def p_of_slope(self) -> float:
        """Two-sided, against a slope of zero."""
        slope, variance = self.slope
        if not variance.value:
            return 0.0 if slope else 1.0
        return 2 * float(special.stdtr(variance.dof, -abs(slope) / math.sqrt(variance.value)))

    @cached_property
    def residuals(self) -> Array:
        return self.y - self.basis @ self._coefficients

    @cached_property
    def _coefficients(self) -> Array:
        return self.y @ self.basis

    @cached_property
    def _scores(self) -> Array:
        return _sums(self.person, self.basis * self.residuals[:, None])

    def _combination(self, weights: Array) -> tuple[float, Variance]:
        corrected = self.correction @ weights
        variance = np.sum(np.sum(corrected * self._scores, axis=1) ** 2)
        # The people's terms have the covariance diag(own) - shared shared'.
        shared = np.einsum("pij,pj->pi", self.leverage, corrected)
        own, overlap = np.sum(corrected * shared, axis=1), np.sum(shared**2, axis=1)
        square = own @ own - 2 * own @ overlap + np.sum((shared.T @ shared) ** 2)
        dof = max(float(np.sum(own - overlap) ** 2 / square), 1.0)
        return float(weights @ self._coefficients), Variance(float(variance), dof)


def fit_line(x: Array, y: Array, person: NDArray[np.intp]) -> ClusteredLine | None:
    """For x that varies. None if one person alone decides the slope."""
    centre = float(x.mean())
    scale = float(np.linalg.norm(x - centre))
    basis = np.column_stack([np.full(len(x), len(x) ** -0.5), (x - centre) / scale])
    products = (basis[:, :, None] * basis[:, None, :]).reshape(-1, 4)
    leverage = _sums(person, products).reshape(-1, 2, 2)
    rest = np.eye(2) - leverage
    determinant = rest[:, 0, 0] * rest[:, 1, 1] - rest[:, 0, 1] ** 2
    if determinant.min() < ALONE:
        return None
    # The inverse square root of each 2 x 2 matrix, in closed form.
    root, trace = np.sqrt(determinant)[:, None, None], (rest[:, :1, :1] + rest[:, 1:, 1:])
    correction = ((trace + root) * np.eye(2) - rest) / (root * np.sqrt(trace + 2 * root))
    return ClusteredLine(y, person, centre, scale, basis, leverage, correction)


def _sums(person: NDArray[np.intp], columns: Array) -> Array:
    return np.column_stack([np.bincount(person, column) for column in columns.T])
