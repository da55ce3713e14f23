"""The six intraclass correlations of Shrout & Fleiss (1979)."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from syncsuite.agreement.anova import Anova
from syncsuite.agreement.clustered import ABSOLUTE, CONSISTENCY, ONE_WAY, Form
from syncsuite.agreement.correlation import MIN_PEOPLE, Coefficient, estimate
from syncsuite.agreement.estimate import Estimate
from syncsuite.agreement.pairs import ROUNDING, Pairs, varies
from syncsuite.model import Array, InputError

#: Each coefficient's name in full, with its model.
MODELS: Mapping[str, str] = {
    f"ICC({case},{size})": f"ICC({case},{size}): {model}, {unit}"
    for size, unit in (("1", "single measurement"), ("k", "mean of k measurements"))
    for case, model in (
        (1, "one-way random effects, absolute agreement"),
        (2, "two-way random effects, absolute agreement"),
        (3, "two-way mixed effects, consistency"),
    )
}

#: How each case reads the two-way ANOVA, and its form where people repeat.
_CASES: tuple[tuple[Callable[[Array], Anova], Form], ...] = (
    (lambda table: Anova.of(table).one_way(), ONE_WAY),
    (Anova.of, ABSOLUTE),
    (lambda table: Anova.of(table).consistency(), CONSISTENCY),
)


def six_iccs(pairs: Pairs) -> Mapping[str, Estimate]:
    """The ICCs of device and reference (k = 2), by the keys of `MODELS`. People are the sample."""
    return _six([estimate(_coefficient(*case), pairs) for case in _CASES], k=2)


def six_iccs_of_table(table: ArrayLike) -> Mapping[str, Estimate]:
    """The ICCs of a complete table with one row an independent target and one column a rater."""
    values = _complete(table)
    n, k = values.shape
    if n < MIN_PEOPLE or k < 2:
        problem = f"The ICC needs at least {MIN_PEOPLE} targets and 2 raters, not {n} and {k}."
    elif not any(varies(column) for column in values.T):
        problem = f"The ICC is undefined: each rater gives all {n} targets the same value."
    else:
        return _six([single_icc(anova(values)) for anova, _ in _CASES], k)
    return dict.fromkeys(MODELS, Estimate(problem=problem))


def single_icc(anova: Anova) -> Estimate:
    """The ICC of one measurement with its F interval, for targets whose values vary."""
    if ci95 := anova.icc_ci95():
        return Estimate(anova.icc(), ci95)
    cause = "the repeated values are the same, or all their means are"
    return Estimate(anova.icc(), problem=f"The ICC has no interval: {cause}.")


def _coefficient(anova: Callable[[Array], Anova], form: Form) -> Coefficient:
    return Coefficient("ICC", lambda t: anova(t).icc(), lambda t: anova(t).icc_ci95(), form)


def _six(singles: list[Estimate], k: int) -> dict[str, Estimate]:
    return dict(zip(MODELS, singles + [_of_mean(single, k) for single in singles], strict=True))


def _of_mean(single: Estimate, k: int) -> Estimate:
    """The ICC of a mean of k values (Spearman-Brown), which has a pole at -1 / (k - 1)."""

    def stepped_up(icc: float) -> float:
        return k * icc / (1 + (k - 1) * icc)

    pole = -1 / (k - 1) + ROUNDING
    if single.value is None:
        return single
    if single.value <= pole:
        cause = f"that of a single one is {single.value:.2f}"
        return Estimate(problem=f"The ICC of a mean of {k} measurements is undefined: {cause}.")
    value = stepped_up(single.value)
    if single.ci95 is None:
        return Estimate(value, problem=single.problem)
    low, high = single.ci95
    if low <= pole:
        cause = f"that of a single one reaches down to {low:.2f}"
        return Estimate(value, problem=f"The ICC of a mean of {k} has no interval: {cause}.")
    return Estimate(value, (stepped_up(low), stepped_up(high)))


def _complete(table: ArrayLike) -> Array:
    remedy = "Give a number for each target (row) and rater (column); `retest` allows gaps."
    try:
        values = np.asarray(table, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("table", f"It is not a table of numbers: {error}.", remedy) from None
    if values.ndim != 2:
        raise InputError("table", f"It is not a table: its shape is {values.shape}.", remedy)
    if gaps := int(np.sum(~np.isfinite(values))):
        raise InputError("table", f"It lacks {gaps} of its {values.size} values.", remedy)
    return values
