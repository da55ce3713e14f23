"""How often the intervals of the coefficients, reliability and event scores hold the truth."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from datasets.scorecard.coverage import People, clustered, holds
from datasets.scorecard.figures import UNFITTED, Basis, Figure
from syncsuite.agreement.correlation import pearson, spearman
from syncsuite.agreement.errors import errors_of
from syncsuite.agreement.estimate import Estimate
from syncsuite.agreement.events import EventCounts, score_events
from syncsuite.agreement.icc import six_iccs
from syncsuite.agreement.pairs import Pairs
from syncsuite.agreement.regression import deming, passing_bablok
from syncsuite.agreement.reliability import retest

STUDIES = 1000
DESIGNS = {
    "10 x 6": [6] * 10,
    "20 x 6": [6] * 20,
    "40 x 3": [3] * 40,
    "20 x 1 to 10": [*range(1, 11)] * 2,
}
MEAN, BIAS = 10.0, 0.2
# SD between people and between one person's trials: of the true value, and of each system's error.
TRUE_SD, ERROR_SD = (1.0, 0.4), (0.21, 0.14)
# Of a retest: the SD between people, between occasions and of the error.
RETEST_SD = (1.0, 0.1, 0.4)
# Of events: a trial's number, a person's chances to miss and to add one (beta), the timing's SDs.
EVENTS, MISSES, EXTRAS, TIMING_SD_S, LATE_S = 20, (2, 18), (2, 38), (0.01, 0.02), 0.01
COEFFICIENTS = (
    *(f"ICC({case},1)" for case in (1, 2, 3)),
    *("Pearson", "Spearman", "mae", "rmse", "mape_percent", "critchley_percent"),
    *(f"{line} {part}" for line in ("Deming", "Passing-Bablok") for part in ("slope", "intercept")),
)
RELIABILITY = (
    *(f"retest {name}" for name in ("ICC", "SEM", "CV", "change")),
    *("recall", "precision", "F1", "timing bias", "timing MAE"),
)

#: Each estimate by name, with its truth.
Judged = dict[str, tuple[Estimate, float]]


def of_coefficients() -> Iterator[Figure]:
    return table(COEFFICIENTS, "pairs")


def of_reliability() -> Iterator[Figure]:
    return table(RELIABILITY, "trials")


def table(names: Sequence[str], each: str) -> Iterator[Figure]:
    basis = Basis(f"{STUDIES} studies a column, of people x {each}", "simulated", 0, UNFITTED)
    for design, shares in every_design().items():
        yield from basis.column({name: f"{100 * shares[name]:.1f} %" for name in names}, design)


@cache
def every_design() -> dict[str, dict[str, float]]:
    return {design: coverage(counts, STUDIES) for design, counts in DESIGNS.items()}


def coefficients(pairs: Pairs) -> dict[str, Estimate]:
    lines = {"Deming": deming(pairs), "Passing-Bablok": passing_bablok(pairs)}
    return {
        **six_iccs(pairs),
        "Pearson": pearson(pairs),
        "Spearman": spearman(pairs),
        **vars(errors_of(pairs)),
        **{f"{name} {part}": e for name, line in lines.items() for part, e in vars(line).items()},
    }


def simulate_pairs(rng: np.random.Generator, person: People) -> Pairs:
    true = MEAN + clustered(rng, person, *TRUE_SD)
    device, reference = (true + clustered(rng, person, *ERROR_SD) for _ in range(2))
    return Pairs(device + BIAS, reference, person)


def mean_size(mean: float, sd: float) -> float:
    return sd * math.sqrt(2 / math.pi) * math.exp(-((mean / sd) ** 2) / 2) + mean * math.erf(
        mean / sd / math.sqrt(2)
    )


def true_coefficients() -> dict[str, float]:
    true, error = np.hypot(*TRUE_SD) ** 2, np.hypot(*ERROR_SD) ** 2
    r, sd = true / (true + error), math.sqrt(2 * error)
    singles = (
        (true - BIAS**2 / 4) / (true + error + BIAS**2 / 4),
        true / (true + error + BIAS**2 / 2),
        r,
    )
    many = simulate_pairs(np.random.default_rng(1), np.arange(300_000))
    return {
        **{f"ICC({case},1)": icc for case, icc in enumerate(singles, 1)},
        **{f"ICC({case},k)": 2 * icc / (1 + icc) for case, icc in enumerate(singles, 1)},
        "Pearson": r,
        "Spearman": 6 / math.pi * math.asin(r / 2),
        "mae": mean_size(BIAS, sd),
        "rmse": math.hypot(BIAS, sd),
        "mape_percent": 100 * np.mean(np.abs(many.differences / many.reference)),
        "critchley_percent": 196 * sd / (MEAN + BIAS / 2),
        **dict.fromkeys(("Deming slope", "Passing-Bablok slope"), 1.0),
        **dict.fromkeys(("Deming intercept", "Passing-Bablok intercept"), BIAS),
    }


def reliability(rng: np.random.Generator, person: People) -> Judged:
    """People miss occasions at random."""
    people, occasions, error = RETEST_SD
    counts = np.bincount(person)
    occasion = np.concatenate([rng.permutation(counts.max())[:count] for count in counts])
    shifts = rng.normal(0, occasions, counts.max())
    result = retest(
        MEAN + clustered(rng, person, people, error) + shifts[occasion], person, occasion
    )
    first, second = map(int, result.occasions[:2])
    return {
        "retest ICC": (result.icc, people**2 / np.sum(np.square(RETEST_SD))),
        "retest SEM": (result.sem, error),
        "retest CV": (result.cv_percent, 100 * error / MEAN),
        "retest change": (result.changes[str(second)], shifts[second] - shifts[first]),
    }


def events(rng: np.random.Generator, person: People) -> Judged:
    """People differ in how many events are missed and added."""
    people = person.max() + 1
    missed, extra = (rng.binomial(EVENTS, rng.beta(*p, people)[person]) for p in (MISSES, EXTRAS))
    late_s = rng.normal(LATE_S, TIMING_SD_S[0], people)[person]
    trials = [
        EventCounts(EVENTS - m, m, e, rng.normal(late, TIMING_SD_S[1], EVENTS - m))
        for m, e, late in zip(missed, extra, late_s, strict=True)
    ]
    score = score_events(trials, person)
    found, added = 1 - MISSES[0] / sum(MISSES), EXTRAS[0] / sum(EXTRAS)
    return {
        "recall": (score.recall, found),
        "precision": (score.precision, found / (found + added)),
        "F1": (score.f1, 2 * found / (1 + found + added)),
        "timing bias": (score.bias_s, LATE_S),
        "timing MAE": (score.mae_s, mean_size(LATE_S, math.hypot(*TIMING_SD_S))),
    }


def coverage(counts: Sequence[int], studies: int) -> dict[str, float]:
    """The share of studies in which each interval holds its true value."""
    rng, truth = np.random.default_rng(0), true_coefficients()
    person = np.repeat(np.arange(len(counts)), counts)
    hits = defaultdict(list)
    for _ in range(studies):
        found = {k: (e, truth[k]) for k, e in coefficients(simulate_pairs(rng, person)).items()}
        for name, (estimate, true) in (
            found | reliability(rng, person) | events(rng, person)
        ).items():
            hits[name].append(holds(estimate.ci95, true))
    return {name: float(np.mean(own)) for name, own in hits.items()}
