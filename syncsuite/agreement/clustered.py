"""Generalised confidence intervals for the ICCs and the CCC where people repeat.

For two given systems each coefficient is (S - D - a bias^2) / (S + D + b bias^2), where S and D are
the variances of a pair's sum and difference. Each term is drawn from the values that its estimate
allows, between and within people, and the interval is the middle 95 % of the results.
"""

from functools import lru_cache

import numpy as np

from syncsuite.agreement.estimate import UPPER, Interval
from syncsuite.agreement.limits import varying_true_value
from syncsuite.agreement.pairs import Pairs, varies
from syncsuite.model import Array

#: Enough draws to place an interval's ends within a few per cent of its width.
DRAWS = 4000
#: Fixed, so that the same table always gives the same interval.
SEED = 0
#: Degrees of freedom that agree to this many decimals share their draws.
DOF_DECIMALS = 10
#: NumPy changes its sampler at 2 degrees of freedom, so there even a rounding changes every draw.
MIN_ROUNDED_DOF = 2.5

#: The weights a and b of the squared bias, in each form of the coefficient.
Form = tuple[int, int]
ONE_WAY, ABSOLUTE, CONSISTENCY = (1, 1), (0, 2), (0, 0)

_RANKS = np.arange(DRAWS, dtype=float)
_ENDS = (DRAWS - 1) * np.array([1 - UPPER, UPPER])


def clustered_ci95(pairs: Pairs, value: float, form: Form = ABSOLUTE) -> Interval | None:
    """The interval around a coefficient's value. None if all pairs have the same sum."""
    ends = _middle(pairs, form)
    return ends and (min(ends[0], value), max(ends[1], value))


@lru_cache(maxsize=3)  # ICC(2,1) and the CCC of one table have the same draws
def _middle(pairs: Pairs, form: Form) -> Interval | None:
    totals = pairs.device + pairs.reference
    if not varies(totals):
        return None
    sums = varying_true_value(totals, pairs.person)
    differences = varying_true_value(pairs.differences, pairs.person)
    parts = (*sums.parts, *differences.parts, differences.of_bias)
    dofs = (round(p.dof, DOF_DECIMALS) if p.dof > MIN_ROUNDED_DOF else p.dof for p in parts)
    factors, t = _draws(*dofs)

    variances = np.array([part.value for part in parts])
    of_sum, of_difference = variances[:2] @ factors[:2], variances[2:4] @ factors[2:]
    squared = (abs(differences.bias) + t * np.sqrt(variances[4])) ** 2
    above, below = form
    drawn = (of_sum - of_difference - above * squared) / (of_sum + of_difference + below * squared)
    low, high = np.interp(_ENDS, _RANKS, np.sort(drawn)).tolist()
    return low, high


@lru_cache(maxsize=64)  # a study has thousands of features, but few designs
def _draws(*dofs: float) -> tuple[Array, Array]:
    """A true variance over its estimate for each dof but the last, and Student's t for that."""
    rng = np.random.default_rng(SEED)
    factors = np.array([dof / rng.chisquare(dof, DRAWS) for dof in dofs[:-1]])
    return factors, rng.standard_normal(DRAWS) * np.sqrt(dofs[-1] / rng.chisquare(dofs[-1], DRAWS))
