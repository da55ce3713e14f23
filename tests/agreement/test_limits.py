"""The choice of limits, the verdict and the sample size, against known truth."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from datasets.scorecard.coverage.limits import constant, coverage, strides
from syncsuite.agreement import agree
from syncsuite.agreement.clustered_line import fit_line
from syncsuite.agreement.sample_size import planned
from syncsuite.model import Acceptance, InputError

rng = np.random.default_rng(1)
TRUE = np.linspace(1, 10, 120)
NOISE = rng.standard_normal(120)
NOISE = (NOISE - NOISE.mean()) / NOISE.std(ddof=1)


def judged(device, reference=TRUE, subject=None, **wanted):
    return agree(
        device, reference, subject=subject, acceptance=Acceptance(**wanted), thorough=False
    )


def test_replicates_intervals_cover_the_truth_when_a_few_people_have_most():
    # 400 studies measure a share of 95 % to within 3.3 points, at 3 SD.
    for name, share in coverage([40] * 2 + [3] * 10, 400, constant).items():
        assert 0.917 <= share <= 0.983, name


def test_the_bias_is_covered_when_one_person_has_most_of_the_strides():
    assert 0.917 <= coverage([200] + [5] * 9, 400, strides)["bias"] <= 0.983


def test_a_verdicts_numbers_never_round_onto_the_limit_or_into_exponents():
    reach = judged(TRUE + NOISE, loa=(-9, 9)).loa_ci95[1][1]
    limit = np.floor(reach * 1e4) / 1e4
    result = judged(1e3 * (TRUE + NOISE), 1e3 * TRUE, loa=(-9000, 1e3 * limit))
    assert result.verdict == "inconclusive"
    words = result.reasons[0]
    assert "-1960 to 1960" in words
    assert f"-9000 to {1e3 * limit:g}:" in words
    assert float(words.split()[-1].rstrip(".")) > 1e3 * limit


def test_replicates_need_no_pairing():
    person, device = np.arange(120) % 30, TRUE + 0.1 * NOISE
    gap = np.full(120, np.nan)
    paired = agree(device, TRUE, subject=person, true_value="constant", thorough=False)
    apart = agree([*device, *gap], [*gap, *TRUE], subject=[*person] * 2, true_value="constant")
    assert (apart.n, apart.n_subjects, apart.icc) == (0, 30, None)
    assert_allclose(apart.loa_ci95, paired.loa_ci95)


@pytest.mark.parametrize(
    ("device", "quote"),
    [
        (TRUE + 0.1 * NOISE, "constant"),
        (TRUE * 1.1 * np.exp(0.03 * NOISE), "log"),
        (1.2 * TRUE - 0.6 + 0.1 * NOISE, "regression"),
    ],
)
def test_the_advice_follows_the_kind_of_error(device, quote):
    assert agree(device, TRUE).quote == quote


def test_per_cent_is_of_the_reference_and_needs_positive_values():
    assert agree(TRUE * 1.1 * np.exp(0.03 * NOISE), TRUE).percent.bias == pytest.approx(10)
    result = judged(TRUE + 0.01 * NOISE, [0, *TRUE[1:]], loa_pct=(-50, 50))
    assert (result.percent.loa, result.verdict) == (None, "inconclusive")
    assert "1 of 240 are zero or less" in result.reasons[0]


def test_copies_of_a_pair_do_not_make_a_trend():
    x, y = TRUE[::10], NOISE[::10]
    once = fit_line(x, y, np.arange(12))
    often = fit_line(np.repeat(x, 50), np.repeat(y, 50), np.repeat(np.arange(12), 50))
    assert often.p_of_slope == pytest.approx(once.p_of_slope)
    # With one pair each it is the HC2 sandwich.
    fit, centred = stats.linregress(x, y), x - x.mean()
    weights = centred / (centred @ centred)
    squares = (y - fit.intercept - fit.slope * x) ** 2 / (1 - 1 / 12 - weights * centred)
    assert_allclose([once.slope[0], once.slope[1].value], [fit.slope, weights**2 @ squares])


@pytest.mark.parametrize(
    ("wanted", "verdict"),
    [
        ({"loa": (-0.3, 0.3)}, "met"),
        ({"loa": (-0.2, 0.2)}, "inconclusive"),
        ({"loa": (-0.3, 0.1)}, "not met"),
        ({"loa": (-0.3, 0.3), "bias": (0.0, 0.1)}, "inconclusive"),
        ({"loa": (-0.2, 0.2), "bias": (0.05, 0.1)}, "not met"),
        ({"icc": 0.99}, "met"),
        ({"icc": 0.9999}, "not met"),
        ({}, None),
    ],
)
def test_the_verdict_is_the_worst_outcome(wanted, verdict):
    result = judged(TRUE + 0.1 * NOISE, **wanted)
    assert (result.verdict, [each.name for each in result.criteria]) == (verdict, list(wanted))


def test_the_bias_has_two_one_sided_tests():
    (criterion,) = judged(TRUE + 0.1 * NOISE, bias=(-0.05, 0.02)).criteria
    expected = stats.ttest_1samp(0.1 * NOISE, 0.02, alternative="less").pvalue
    assert criterion.p == pytest.approx(expected)


def test_limits_that_hold_only_on_average_are_not_met():
    device = TRUE * np.exp(0.03 * NOISE)
    (lowest, _), (_, highest) = agree(device, TRUE, thorough=False).loa_ci95
    barely = judged(device, loa=(1.01 * lowest, 1.01 * highest))
    assert barely.verdict == "inconclusive"
    assert "the spread changes" in barely.reasons[0]
    amply = judged(device, loa=(-5, 5))
    assert amply.verdict == "met"
    assert "the spread changes" in amply.reasons[0]


def test_a_fixed_reference_such_as_a_taped_distance_has_no_trend():
    result = judged(10 + 0.1 * NOISE, np.full(120, 10.0), loa=(-0.3, 0.3))
    assert (result.quote, result.verdict) == ("constant", "met")


def test_many_trials_of_two_people_give_no_verdict():
    result = judged(TRUE + 0.1 * NOISE, subject=[0, 1] * 60, loa=(-99, 99), bias=(-99, 99))
    assert result.verdict == "inconclusive"
    assert all("at least 3 participants, not 2" in reason for reason in result.reasons)


def test_a_planned_study_has_the_precision_and_one_person_fewer_does_not():
    def half_width(people):
        differences = NOISE[:people] / NOISE[:people].std(ddof=1)
        return np.ptp(agree(differences, np.zeros(people), thorough=False).loa_ci95[1]) / 2

    people = planned(sd=1, precision=0.4).participants
    assert half_width(people) <= 0.4 < half_width(people - 1)
    assert agree(TRUE + NOISE, TRUE, precision=0.4).sample_size.participants == people
    assert planned(sd=1, precision=0.4, repeats=5).participants == people
    assert planned(sd=1, precision=0.4, repeats=5, within_sd=0.8).participants < people / 2


def test_more_people_can_only_show_limits_that_are_acceptable():
    near, beyond = (
        agree(TRUE + NOISE, TRUE, acceptance=Acceptance(loa=(-most, most))).sample_size
        for most in (2.1, 1.9)
    )
    assert near.to_accept > 120
    assert beyond.to_accept is None


@pytest.mark.parametrize(
    "bad",
    [
        {"true_value": "fixed"},
        {"precision": 0},
        {"error_ratio": np.nan},
        {"acceptance": Acceptance(loa=(1, -1))},
        {"acceptance": Acceptance(icc=75)},
    ],
)
def test_bad_options_are_refused(bad):
    with pytest.raises(InputError):
        agree([1, 2], [1, 2], **bad)
