"""A least-squares line whose errors allow for repeated people and for an uneven spread.

The variance is the bias-reduced sandwich of Bell & McCaffrey (CR2). Its degrees of freedom,
and what bias it has left, are those under a random effect for each person.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from syncsuite.agreement.estimate import UPPER
from syncsuite.agreement.limits import Variance
from syncsuite.model import Array

#: A person whose leverage is within this of 1 fixes the line alone, so its error is unknown.
ALONE = 1e-9
#: Some variance is always left within people, so that exact copies of a pair stay computable.
MOST_BETWEEN = 0.99
#: Below this, Satterthwaite's degrees of freedom give intervals that are much too wide.
FEW_DOF = 6.0
#: The exact ones take time with the cube of the people.
MAX_EXACT_PEOPLE = 60

_DOFS = np.geomspace(1, MAX_EXACT_PEOPLE, 24)
_QUANTILES = special.stdtrit(_DOFS, UPPER)
_SINES = np.sin((np.arange(12) + 0.5) * np.pi / 24)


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

    def value_at(self, x: float) -> float:
        return float(self._row(x) @ self._coefficients)

    def at(self, xs: Iterable[float]) -> list[tuple[float, Variance]]:
        return self._combinations(np.array([self._row(x) for x in xs]))

    @cached_property
    def slope(self) -> tuple[float, Variance]:
        return self._combinations(np.array([[0.0, 1 / self.scale]]))[0]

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

    @cached_property
    def _totals(self) -> Array:
        return _sums(self.person, self.basis)

    @cached_property
    def _between(self) -> float:
        """The share of the residuals' variance that lies between people."""
        counts = np.bincount(self.person)
        means = np.bincount(self.person, self.residuals) / counts
        repeats = len(self.person) - len(counts)
        within = np.sum((self.residuals - means[self.person]) ** 2) / max(repeats, 1)
        between = means.var(ddof=1) - within * np.mean(1 / counts)
        return min(float(between / (between + within)), MOST_BETWEEN) if between > 0 else 0.0

    def _row(self, x: float) -> Array:
        return np.array([self.basis[0, 0], (x - self.centre) / self.scale])

    def _combinations(self, weights: Array) -> list[tuple[float, Variance]]:
        """Of the two coefficients, one for each row of weights."""
        corrected = np.moveaxis(self.correction @ weights.T, 2, 0)  # (rows, people, 2)
        sandwich = (_dot(corrected, self._scores) ** 2).sum(axis=1)
        expected, dofs = self._behaviour(corrected)
        of_people, between = weights @ self._totals.T, self._between
        true = (1 - between) * _dot(weights, weights) + between * _dot(of_people, of_people)
        variances = map(Variance, (sandwich * true / expected).tolist(), dofs.tolist())
        return list(zip((weights @ self._coefficients).tolist(), variances, strict=True))

    def _behaviour(self, corrected: Array) -> tuple[Array, Array]:
        """Each sandwich's mean and degrees of freedom, for errors of variance 1.

        It sums one square for each person. Their roots' covariance is diag(own) + left right'.
        """
        between, within, totals = self._between, 1 - self._between, self._totals
        fitted = _dot(self.leverage, corrected[:, :, None])
        summed = _dot(totals, corrected)
        own = within * _dot(corrected, fitted) + between * summed**2
        shifted = summed[..., None] * totals
        through_fit = between * (fitted @ (totals.T @ totals) - shifted) - within * fitted
        left = np.concatenate([fitted, shifted], axis=2)
        right = np.concatenate([through_fit, -between * fitted], axis=2)
        diagonal, cross = _dot(left, right), right.swapaxes(1, 2) @ left
        mean = (own + diagonal).sum(axis=1)
        half_variance = _dot(own, own + 2 * diagonal) + np.einsum("kij,kji->k", cross, cross)
        dofs = mean**2 / half_variance  # Satterthwaite's
        for k in np.flatnonzero((dofs < FEW_DOF) & (len(totals) <= MAX_EXACT_PEOPLE)):
            covariance = np.diag(own[k]) + left[k] @ right[k].T
            dofs[k] = _exact_dof(np.linalg.eigvalsh(covariance) / mean[k])
        return mean, np.maximum(dofs, 1.0)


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


def _exact_dof(shares: Array) -> float:
    """Those of the t with the same 95 % point as a normal over the root of a sum of squares.

    The squares have these expected shares. Craig's form of the normal tail makes the chance of
    exceeding each quantile one short integral.
    """
    terms = np.multiply.outer(np.outer(_QUANTILES, 1 / _SINES) ** 2, np.maximum(shares, 0.0))
    tails = np.exp(-np.log1p(terms).sum(axis=2) / 2).mean(axis=1)
    return float(np.interp(2 * (1 - UPPER), tails, _DOFS))


def _dot(a: Array, b: Array) -> Array:
    """Along the last axis."""
    return np.asarray(np.einsum("...i,...i->...", a, b))


def _sums(person: NDArray[np.intp], columns: Array) -> Array:
    return np.column_stack([np.bincount(person, column) for column in columns.T])
