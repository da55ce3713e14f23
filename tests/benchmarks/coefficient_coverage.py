"""How often the intervals of the coefficients, reliability and event scores hold the truth."""

import math
import sys
import time
from collections import defaultdict

import numpy as np

from syncsuite.agreement.correlation import pearson, spearman
from syncsuite.agreement.errors import errors_of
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


def coefficients(pairs):
    lines = {"Deming": deming(pairs), "Passing-Bablok": passing_bablok(pairs)}
    return {
        **six_iccs(pairs),
        "Pearson": pearson(pairs),
        "Spearman": spearman(pairs),
        **vars(errors_of(pairs)),
        **{f"{name} {part}": e for name, line in lines.items() for part, e in vars(line).items()},
    }


def clustered(rng, person, between, within):
    return rng.normal(0, between, person.max() + 1)[person] + rng.normal(0, within, len(person))


def simulate_pairs(rng, person):
    true = MEAN + clustered(rng, person, *TRUE_SD)
    device, reference = (true + clustered(rng, person, *ERROR_SD) for _ in range(2))
    return Pairs(device + BIAS, reference, person)


def mean_size(mean, sd):
    return sd * math.sqrt(2 / math.pi) * math.exp(-((mean / sd) ** 2) / 2) + mean * math.erf(
        mean / sd / math.sqrt(2)
    )


def true_coefficients():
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


def reliability(rng, person):
    """Each estimate with its truth. People miss occasions at random."""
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


def events(rng, person):
    """Each estimate with its truth. People differ in how many events are missed and added."""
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


def coverage(counts, studies, seed=0):
    """The share of studies in which each interval holds its true value. None counts as a miss."""
    rng, truth = np.random.default_rng(seed), true_coefficients()
    person = np.repeat(np.arange(len(counts)), counts)
    hits = defaultdict(list)
    for _ in range(studies):
        found = {k: (e, truth[k]) for k, e in coefficients(simulate_pairs(rng, person)).items()}
        for name, (estimate, true) in (
            found | reliability(rng, person) | events(rng, person)
        ).items():
            hits[name].append(bool(estimate.ci95) and estimate.ci95[0] <= true <= estimate.ci95[1])
    return {name: np.mean(own) for name, own in hits.items()}


def cpu_ms(people, each, runs):
    rng, person = np.random.default_rng(0), np.repeat(np.arange(people), each)
    start = time.process_time()
    for _ in range(runs):
        coefficients(simulate_pairs(rng, person))
    return 1000 * (time.process_time() - start) / runs


if __name__ == "__main__":
    studies = int(sys.argv[1]) if sys.argv[1:] else STUDIES
    shares = [coverage(counts, studies) for counts in DESIGNS.values()]
    print("People x trials", *DESIGNS, sep=" | ")
    for name in shares[0]:
        print(f"{name:26}", *(f"{100 * own[name]:.1f}" for own in shares), sep=" | ")
    for people, each, runs in (
        (41, 1, 50),
        (40, 3, 50),
        (120, 1, 50),
        (40, 500, 1),
        (20_000, 1, 1),
    ):
        print(f"All coefficients of {people} x {each} pairs: {cpu_ms(people, each, runs):.1f} ms")
