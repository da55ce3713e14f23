"""Test-retest reliability: how well one system repeats its own values."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from syncsuite.agreement.anova import Anova
from syncsuite.agreement.correlation import MIN_PEOPLE
from syncsuite.agreement.estimate import UPPER, Z95, Estimate
from syncsuite.agreement.icc import MODELS, single_icc
from syncsuite.agreement.limits import Variance
from syncsuite.agreement.pairs import ROUNDING, column_of, varies
from syncsuite.agreement.resampling import around
from syncsuite.model import Array, InputError

#: The difference of two values stays within this many SEM for 95 % of unchanged people.
MDC_SEMS = Z95 * math.sqrt(2)


@dataclass(frozen=True, kw_only=True)
class Reliability:
    """``sem``, ``mdc`` and ``changes`` are in the unit of the values.

    ``n`` values of ``n_subjects`` people were used. Left out were ``n_missing`` incomplete rows and
    ``n_unrepeated`` people with one value. ``changes`` has each of the later ``occasions`` minus
    the first, and ``change_p`` tests whether any differ; SEM, CV and MDC leave that change out.
    """

    n: int
    n_subjects: int
    n_missing: int
    n_unrepeated: int
    occasions: tuple[str, ...]
    icc: Estimate
    sem: Estimate
    cv_percent: Estimate
    mdc: Estimate
    icc_model: str = MODELS["ICC(2,1)"]
    changes: Mapping[str, Estimate] = field(default_factory=dict)
    change_p: float | None = None

    @property
    def n_occasions(self) -> int:
        return len(self.occasions)

    @property
    def problems(self) -> tuple[str, ...]:
        """Why anything is None, each reason once."""
        parts = (self.icc, self.sem, self.cv_percent, self.mdc, *self.changes.values())
        return tuple(dict.fromkeys(part.problem for part in parts if part.problem))


def retest(values: ArrayLike, subject: Iterable[object], occasion: Iterable[object]) -> Reliability:
    """The reliability of one value a person and occasion. Anybody may miss any occasion.

    Each subject must be a different person. Over visits, give each visit's mean; over trials, give
    one visit a person. Occasions that are numbers ascend, and others keep their order.

    >>> result = retest([10, 11, 14, 14, 20, 22], subject="aabbcc", occasion=[1, 2] * 3)
    >>> round(result.icc.value, 2), round(result.sem.value, 2), round(result.changes["2"].value, 2)
    (0.97, 0.71, 1.0)
    """
    table, occasions, n_missing, n_unrepeated = _tabulate(values, subject, occasion)
    used = table[np.isfinite(table)]
    changes: dict[str, Estimate] = {}
    model, change_p = "ICC(2,1)", None
    if problem := _why_not(table):
        icc = sem = cv = Estimate(problem=problem)
    else:
        anova, shifts, shares = _two_way(table) or _one_way(table)
        model = "ICC(2,1)" if anova.raters else "ICC(1,1)"
        icc, sem = single_icc(anova), _sem(anova.error, used)
        cv = _cv(sem, table)
        changes = dict(zip(occasions[1:], _changes(shifts, shares, anova.error, sem), strict=True))
        if anova.raters and sem.ci95:
            f = anova.raters.value / anova.error.value
            change_p = float(special.fdtrc(anova.raters.dof, anova.error.dof, f))
    return Reliability(
        n=len(used),
        n_subjects=len(table),
        n_missing=n_missing,
        n_unrepeated=n_unrepeated,
        occasions=occasions,
        icc=icc,
        sem=sem,
        cv_percent=cv,
        mdc=_scaled(sem, MDC_SEMS),
        icc_model=MODELS[model],
        changes=changes,
        change_p=change_p,
    )


def _why_not(table: Array) -> str | None:
    people = len(table)
    if people < MIN_PEOPLE:
        needs = f"at least {MIN_PEOPLE} participants with two or more occasions, not {people}"
        return f"Reliability needs {needs}."
    shared = [column[np.isfinite(column)] for column in table.T if np.isfinite(column).sum() > 1]
    if not any(map(varies, shared or [table[np.isfinite(table)]])):
        return f"Reliability is undefined: all {people} participants have the same values."
    return None


def _one_way(table: Array) -> tuple[Anova, Array, Array]:
    """People alone, for occasions that too few of them share to be compared."""
    counts, means = np.isfinite(table).sum(axis=1), np.nanmean(table, axis=1)
    total, people = int(counts.sum()), len(table)
    between = float(counts @ (means - np.nanmean(table)) ** 2) / (people - 1)
    within = float(np.nansum((table - means[:, None]) ** 2)) / (total - people)
    k = float(total - counts @ counts / total) / (people - 1)
    anova = Anova(Variance(between, people - 1), None, Variance(within, total - people), people, k)
    unknown = np.full(table.shape[1] - 1, np.nan)
    return anova, unknown, unknown


def _two_way(table: Array) -> tuple[Anova, Array, Array] | None:
    """People and occasions, each adjusted for the other (Henderson's method III).

    Also each later occasion's shift from the first, and its variance as a share of the error's.
    """
    present = np.isfinite(table).astype(np.float64)
    (people, occasions), total = table.shape, int(present.sum())
    dof = total - people - occasions + 1
    if dof < MIN_PEOPLE - 1:
        return None
    share = present / present.sum(axis=1, keepdims=True)
    information = (np.diag(present.sum(axis=0)) - present.T @ share)[1:, 1:]
    if np.linalg.matrix_rank(information) < occasions - 1:
        return None
    covariance = np.linalg.inv(information)
    within = np.nan_to_num(table - np.nanmean(table, axis=1, keepdims=True))
    shifts = np.append(0.0, covariance @ within.sum(axis=0)[1:])
    fitted = present * (shifts - (share @ shifts)[:, None])
    error = float(np.sum((within - fitted) ** 2))
    of_people = float(np.nansum((table - np.nanmean(table, axis=0)) ** 2)) - error
    anova = Anova(
        targets=Variance(max(of_people, 0.0) / (people - 1), people - 1),
        raters=Variance(float(np.sum(fitted**2)) / (occasions - 1), occasions - 1),
        error=Variance(error / dof, dof),
        n=(total - people) / (occasions - 1),
        k=(total - occasions) / (people - 1),
    )
    return anova, shifts[1:], np.diag(covariance)


def _sem(error: Variance, used: Array) -> Estimate:
    sem = math.sqrt(error.value)
    if sem <= ROUNDING * np.abs(used).max():
        cause = f"the {len(used)} values repeat without random error"
        return Estimate(0.0, problem=f"SEM, CV, MDC and change have no interval: {cause}.")
    low, high = sem * np.sqrt(error.dof / special.chdtri(error.dof, [1 - UPPER, UPPER]))
    return Estimate(sem, (float(low), float(high)))


def _cv(sem: Estimate, table: Array) -> Estimate:
    """The SEM over the mean. Its interval joins both of theirs on the log scale (MOVER)."""
    if count := int(np.sum(table <= 0)):
        found = f"{count} of {np.isfinite(table).sum()} are not"
        return Estimate(problem=f"The CV needs positive values, and {found}.")
    mean, people = float(np.nanmean(table)), len(table)
    cv = _scaled(sem, 100 / mean)
    if cv.value is None or cv.ci95 is None:
        return cv
    shares = np.nansum(table - mean, axis=1) / np.nansum(table)
    _, of_mean = around(0.0, math.sqrt(shares @ shares * people / (people - 1)), people - 1)
    down, up = (math.hypot(math.log(end / cv.value), of_mean) for end in cv.ci95)
    return Estimate(cv.value, (cv.value * math.exp(-down), cv.value * math.exp(up)))


def _changes(shifts: Array, shares: Array, error: Variance, sem: Estimate) -> list[Estimate]:
    if np.isnan(shifts).any():
        cause = f"too few participants share the {len(shifts) + 1} occasions"
        return [Estimate(problem=f"The systematic change is unknown: {cause}.")] * len(shifts)
    return [
        Estimate(shift, sem.ci95 and around(shift, se, error.dof), sem.problem)
        for shift, se in zip(shifts.tolist(), np.sqrt(shares * error.value).tolist(), strict=True)
    ]


def _scaled(size: Estimate, factor: float) -> Estimate:
    ci95 = size.ci95 and (factor * size.ci95[0], factor * size.ci95[1])
    return Estimate(size.value and factor * size.value, ci95, size.problem)


def _tabulate(
    values: ArrayLike, subject: Iterable[object], occasion: Iterable[object]
) -> tuple[Array, tuple[str, ...], int, int]:
    """People by occasions with NaN for gaps, the occasions, and the rows and people left out."""
    column, people, labels = column_of("values", values), list(subject), list(occasion)
    for name, count in (("subject", len(people)), ("occasion", len(labels))):
        if count != len(column):
            cause = f"It has {count} labels for {len(column)} values."
            raise InputError(name, cause, "Give one label a value.")
    numbered = all(label is None or isinstance(label, Real) for label in labels)
    person, names = pd.factorize(pd.Series(people, dtype=object))
    when, occasions = pd.factorize(pd.Series(labels, dtype=object), sort=numbered)
    kept = np.isfinite(column) & (person >= 0) & (when >= 0)
    table = np.full((len(names), len(occasions)), np.nan)
    table[person[kept], when[kept]] = column[kept]
    counts = np.isfinite(table).sum(axis=1)
    if surplus := int(kept.sum() - counts.sum()):
        cause = f"{surplus} of {kept.sum()} values have the subject and occasion of another."
        raise InputError("occasion", cause, "Give one value for each, such as the trials' mean.")
    table = table[counts > 1]
    held = np.isfinite(table).any(axis=0)
    named = tuple(str(label) for label in occasions[held])
    return table[:, held], named, int(np.sum(~kept)), int(np.sum(counts == 1))
