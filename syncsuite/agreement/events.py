"""How well a device finds the reference's events, and how well it times them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from syncsuite.agreement.correlation import MIN_PEOPLE
from syncsuite.agreement.errors import mae
from syncsuite.agreement.estimate import UPPER, Estimate, Interval
from syncsuite.agreement.limits import bland_altman
from syncsuite.agreement.pairs import Rows
from syncsuite.agreement.resampling import jackknife_se, sums_by, with_each_left_out
from syncsuite.model import Array, InputError


@dataclass(frozen=True)
class EventCounts:
    """One trial's events. ``errors_s`` is device minus reference, for the matched ones."""

    matched: int
    missed: int
    extra: int
    errors_s: Sequence[float] = ()


@dataclass(frozen=True, kw_only=True)
class EventScore:
    """The events of all trials together. Recall, precision and F1 are shares, from 0 to 1.

    Where ``loa_s`` or ``loa_ci95_s`` is None, ``bias_s.problem`` says why.
    """

    n_subjects: int
    matched: int
    missed: int
    extra: int
    recall: Estimate
    precision: Estimate
    f1: Estimate
    bias_s: Estimate
    mae_s: Estimate
    loa_s: Interval | None
    loa_ci95_s: tuple[Interval, Interval] | None

    @property
    def problems(self) -> tuple[str, ...]:
        """Why anything is None, each reason once."""
        parts = (self.recall, self.precision, self.f1, self.bias_s, self.mae_s)
        return tuple(dict.fromkeys(part.problem for part in parts if part.problem))


def score_events(trials: Sequence[EventCounts], subject: Iterable[object]) -> EventScore:
    """Pool the trials' events. ``subject`` says whose each trial is, and people are the sample."""
    person, names = pd.factorize(pd.Series(list(subject), dtype=object))
    if len(person) != len(trials) or np.any(person < 0):
        cause = f"It has {np.sum(person >= 0)} labels for {len(trials)} trials."
        raise InputError("subject", cause, "Say whose each trial is.")
    counts = np.array([(t.matched, t.missed, t.extra) for t in trials], dtype=float).reshape(-1, 3)
    if not np.all(counts >= 0):
        raise InputError("trials", "A count is negative or missing.", "Give counts of 0 or more.")
    _, matched, missed, extra = sums_by(person, *counts.T).T

    errors_s = [error_s for trial in trials for error_s in trial.errors_s]
    whose = person.repeat(np.array([len(trial.errors_s) for trial in trials], dtype=np.intp))
    timing = Rows(np.array(errors_s, dtype=np.float64), np.zeros(len(errors_s)), whose)
    untimed = Estimate(problem="The timing error needs a matched event with a time; there is none.")
    limits, timed = bland_altman(timing).limits, len(timing.pairs)
    return EventScore(
        n_subjects=len(names),
        matched=int(matched.sum()),
        missed=int(missed.sum()),
        extra=int(extra.sum()),
        recall=_share("recall", matched, missed),
        precision=_share("precision", matched, extra),
        f1=_f1(_share("F1 score", matched, missed + extra)),
        bias_s=Estimate(limits.bias, limits.bias_ci95, limits.problem) if timed else untimed,
        mae_s=mae(timing.pairs) if timed else untimed,
        loa_s=limits.loa,
        loa_ci95_s=limits.loa_ci95,
    )


def _share(name: str, hits: Array, failures: Array) -> Estimate:
    """Each person's hits over their events, pooled, with a jackknife on the logit scale."""
    sums = np.column_stack([hits, failures])[hits + failures > 0]
    people, total = len(sums), int(sums.sum())
    if not total:
        return Estimate(problem=f"The {name} is undefined: there are 0 events to count.")
    value = float(hits.sum() / total)
    if people < MIN_PEOPLE:
        needs = f"at least {MIN_PEOPLE} participants with events, not {people}"
        return Estimate(value, problem=f"The {name}'s interval needs {needs}.")
    if value in (0, 1):
        found = f"{'all' if value else 'none of the'} {total} events of {people} participants"
        return Estimate(value, problem=f"The {name} has no interval: {found} were matched.")
    found_by, failed = with_each_left_out(sums)
    spread = value * (1 - value)
    se = max(jackknife_se(found_by / (found_by + failed)), math.sqrt(spread / total))
    margin = float(special.stdtrit(people - 1, UPPER)) * se / spread
    low, high = special.expit(special.logit(value) + np.array([-margin, margin])).tolist()
    return Estimate(value, (low, high))


def _f1(matched: Estimate) -> Estimate:
    """From the matched share of all events, whoever saw them, which rises and falls with it."""

    def f1(share: float) -> float:
        return 2 * share / (1 + share)

    ci95 = matched.ci95 and (f1(matched.ci95[0]), f1(matched.ci95[1]))
    return Estimate(matched.value and f1(matched.value), ci95, matched.problem)
