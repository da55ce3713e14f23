"""How often the 95 % intervals of `agree` hold the truth, in simulated studies.

python -m tests.benchmarks.agreement_coverage [STUDIES [MODEL ...]]
"""

import sys

import numpy as np

from syncsuite.agreement import agree
from syncsuite.agreement.limits import bland_altman
from syncsuite.agreement.logarithms import in_per_cent, logarithms
from syncsuite.agreement.pairs import Rows
from syncsuite.agreement.trend import trend_of

STUDIES = 2000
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


def holds(interval, truth):
    return interval[0] <= truth <= interval[1]


def limits_hold(limits, bias, sd, scale=float):
    return {
        "bias": holds(limits.bias_ci95, scale(bias)),
        "lower": holds(limits.loa_ci95[0], scale(bias - 1.96 * sd)),
        "upper": holds(limits.loa_ci95[1], scale(bias + 1.96 * sd)),
    }


def varying(person, draw):
    reference = draw(*TRUE_SD)
    result = agree(reference + BIAS + draw(*ERROR_SD), reference, subject=person, thorough=False)
    true_variance = np.hypot(*TRUE_SD) ** 2
    concordance = 2 * true_variance / (2 * true_variance + SD**2 + BIAS**2)
    return limits_hold(result, BIAS, SD) | {
        "icc": holds(result.icc_ci95, concordance),
        "ccc": holds(result.ccc_ci95, concordance),
    }


def strides(person, draw):
    """As with single strides, most of the error lies within a person."""
    between, within = 0.1, 0.3
    fit = bland_altman(Rows(BIAS + draw(between, within), np.zeros(len(person)), person))
    return limits_hold(fit.limits, BIAS, np.hypot(between, within))


def constant(person, draw):
    """Both systems err, and the reference lacks every fourth of a person's later replicates."""
    true, reference_sd = draw(TRUE_SD[0], 0), 0.1
    reference = true + draw(0, reference_sd)
    reference[(np.diff(person, prepend=-1) == 0) & (np.arange(len(person)) % 4 == 3)] = np.nan
    fit = bland_altman(Rows(true + BIAS + draw(*ERROR_SD), reference, person), "constant")
    return limits_hold(fit.limits, BIAS, np.hypot(SD, reference_sd))


def log(person, draw):
    reference = np.exp(draw(*TRUE_SD))
    rows = Rows(reference * np.exp(BIAS + draw(*ERROR_SD)), reference, person)
    limits = in_per_cent(bland_altman(logarithms(rows)).limits)
    return limits_hold(limits, BIAS, SD, lambda value: 100 * np.expm1(value))


def regression(person, draw, widening=0.0):
    """The limits are judged a fifth, a half and four fifths of the way along the means."""
    means, slope = draw(*TRUE_SD), 0.3
    differences = BIAS + slope * means + (1 + widening * means) * draw(*ERROR_SD)
    trend = trend_of(Rows(means + differences / 2, means - differences / 2, person).pairs)
    along = [
        limits_hold(limits, BIAS + slope * mean, SD * abs(1 + widening * mean))
        for mean, limits in zip(trend.means[2::3], trend.limits[2::3], strict=True)
    ]
    return {name: np.mean([point[name] for point in along]) for name in along[0]} | {
        "intercept": holds(trend.bias_intercept.ci95, BIAS),
        "slope": holds(trend.bias_slope.ci95, slope),
        "sd_intercept": holds(trend.sd_intercept.ci95, SD),
        "sd_slope": holds(trend.sd_slope.ci95, SD * widening),
    }


def fan(person, draw):
    """The SD trebles from 2 SD below the mean value to 2 SD above it."""
    return regression(person, draw, widening=0.25)


MODELS = {model.__name__: model for model in (varying, strides, constant, log, regression, fan)}


def coverage(counts, studies, model=varying, seed=0):
    """The share of studies in which each interval holds its true value."""
    rng = np.random.default_rng(seed)
    person = np.repeat(np.arange(len(counts)), counts)

    def draw(between, within):
        return rng.normal(0, between, len(counts))[person] + rng.normal(0, within, len(person))

    hits = [model(person, draw) for _ in range(studies)]
    return {name: np.mean([hit[name] for hit in hits]) for name in hits[0]}


if __name__ == "__main__":
    studies = int(sys.argv[1]) if sys.argv[1:] else STUDIES
    for model in sys.argv[2:] or MODELS:
        for design, counts in DESIGNS.items():
            shares = coverage(counts, studies, MODELS[model]).items()
            print(
                f"{model:10} {design:44}", *(f"{name} {100 * share:.1f}" for name, share in shares)
            )
