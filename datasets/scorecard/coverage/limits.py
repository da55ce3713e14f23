"""How often the 95 % intervals of the limits of agreement hold the truth."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from datasets.scorecard.coverage import People, clustered, holds
from datasets.scorecard.figures import UNFITTED, Basis, Figure, spread
from syncsuite.agreement import Agreement, agree
from syncsuite.agreement.limits import Limits, bland_altman
from syncsuite.agreement.logarithms import in_per_cent, logarithms
from syncsuite.agreement.pairs import Rows
from syncsuite.agreement.trend import trend_of
from syncsuite.model import Array

STUDIES = 1000
# SD between people and between one person's trials: of the true value, and of the device's error.
TRUE_SD, ERROR_SD = (1.0, 0.4), (0.3, 0.2)
BIAS, SD = 0.2, np.hypot(*ERROR_SD)
DESIGNS = {
    "20 people, 1 pair each": [1] * 20,
    "5 people, 6 pairs each": [6] * 5,
    "20 people, 6 pairs each": [6] * 20,
    "20 people, 1 to 20 pairs": list(range(1, 21)),
    "12 people, two with 40 pairs and ten with 3": [40] * 2 + [3] * 10,
    "41 people, 3 pairs each": [3] * 41,
}
LIMITS = ("bias", "lower", "upper")

#: Normal values for every pair, given their SD between people and within a person.
Draw = Callable[[float, float], Array]
#: One study: for each interval, whether it held the truth.
Model = Callable[[People, Draw], dict[str, float]]


def figures() -> Iterator[Figure]:
    basis = Basis(f"{STUDIES} studies a cell, and twice that for Varying", "simulated", 0, UNFITTED)
    for design, counts in DESIGNS.items():
        lines = [coverage(counts, STUDIES, model) for model in (regression, fan)]
        cells = {
            "Varying": ([coverage(counts, 2 * STUDIES)], LIMITS),
            "Constant": ([coverage(counts, STUDIES, constant)], LIMITS),
            "Log": ([coverage(counts, STUDIES, log)], LIMITS),
            "Regression-based": (lines, LIMITS),
            "Bias's line": (lines, ("intercept", "slope")),
            "SD's line": (lines, ("sd_intercept", "sd_slope")),
        }
        yield from basis.row(design, {title: ranged(*cell) for title, cell in cells.items()})
    data = f"With 90 % of the error's variance within people, {STUDIES} studies a design"
    basis = Basis(data, "simulated", 0, UNFITTED)
    for title, few in (("5 people", True), ("The other designs", False)):
        shares = [coverage(c, STUDIES, strides) for c in DESIGNS.values() if (len(c) == 5) == few]
        yield from basis.row(title, {"Varying": ranged(shares, LIMITS)})


def ranged(shares: Sequence[dict[str, float]], names: Sequence[str]) -> str:
    return spread([100 * each[name] for each in shares for name in names], ".1f", "%")


def limits_hold(
    limits: Limits | Agreement, bias: float, sd: float, scale: Callable[[float], float] = float
) -> dict[str, float]:
    lower, upper = limits.loa_ci95 or (None, None)
    return {
        "bias": holds(limits.bias_ci95, scale(bias)),
        "lower": holds(lower, scale(bias - 1.96 * sd)),
        "upper": holds(upper, scale(bias + 1.96 * sd)),
    }


def varying(person: People, draw: Draw) -> dict[str, float]:
    reference = draw(*TRUE_SD)
    result = agree(reference + BIAS + draw(*ERROR_SD), reference, subject=person, thorough=False)
    true_variance = np.hypot(*TRUE_SD) ** 2
    concordance = 2 * true_variance / (2 * true_variance + SD**2 + BIAS**2)
    return limits_hold(result, BIAS, SD) | {
        "icc": holds(result.icc_ci95, concordance),
        "ccc": holds(result.ccc_ci95, concordance),
    }


def strides(person: People, draw: Draw) -> dict[str, float]:
    """As with single strides, most of the error lies within a person."""
    between, within = 0.1, 0.3
    fit = bland_altman(Rows(BIAS + draw(between, within), np.zeros(len(person)), person))
    return limits_hold(fit.limits, BIAS, np.hypot(between, within))


def constant(person: People, draw: Draw) -> dict[str, float]:
    """Both systems err, and the reference lacks every fourth of a person's later replicates."""
    true, reference_sd = draw(TRUE_SD[0], 0), 0.1
    reference = true + draw(0, reference_sd)
    reference[(np.diff(person, prepend=-1) == 0) & (np.arange(len(person)) % 4 == 3)] = np.nan
    fit = bland_altman(Rows(true + BIAS + draw(*ERROR_SD), reference, person), "constant")
    return limits_hold(fit.limits, BIAS, np.hypot(SD, reference_sd))


def log(person: People, draw: Draw) -> dict[str, float]:
    reference = np.exp(draw(*TRUE_SD))
    rows = Rows(reference * np.exp(BIAS + draw(*ERROR_SD)), reference, person)
    limits = in_per_cent(bland_altman(logarithms(rows)).limits)
    return limits_hold(limits, BIAS, SD, lambda value: 100 * np.expm1(value))


def regression(person: People, draw: Draw, widening: float = 0.0) -> dict[str, float]:
    """The limits are judged a fifth, a half and four fifths of the way along the means."""
    means, slope = draw(*TRUE_SD), 0.3
    differences = BIAS + slope * means + (1 + widening * means) * draw(*ERROR_SD)
    trend = trend_of(Rows(means + differences / 2, means - differences / 2, person).pairs)
    along = [
        limits_hold(limits, BIAS + slope * mean, SD * abs(1 + widening * mean))
        for mean, limits in zip(trend.means[2::3], trend.limits[2::3], strict=True)
    ]
    return {name: float(np.mean([point[name] for point in along])) for name in along[0]} | {
        "intercept": holds(trend.bias_intercept.ci95, BIAS),
        "slope": holds(trend.bias_slope.ci95, slope),
        "sd_intercept": holds(trend.sd_intercept.ci95, SD),
        "sd_slope": holds(trend.sd_slope.ci95, SD * widening),
    }


def fan(person: People, draw: Draw) -> dict[str, float]:
    """The SD trebles from 2 SD below the mean value to 2 SD above it."""
    return regression(person, draw, widening=0.25)


def coverage(counts: Sequence[int], studies: int, model: Model = varying) -> dict[str, float]:
    """The share of studies in which each interval holds its true value."""
    rng, person = np.random.default_rng(0), np.repeat(np.arange(len(counts)), counts)
    hits = [model(person, partial(clustered, rng, person)) for _ in range(studies)]
    return {name: float(np.mean([hit[name] for hit in hits])) for name in hits[0]}
