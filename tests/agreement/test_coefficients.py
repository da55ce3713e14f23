"""ICCs, correlations, errors and lines of pairs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from datasets.scorecard.coverage.coefficients import coefficients, coverage, simulate_pairs
from syncsuite.agreement import agree, slopes
from syncsuite.agreement.anova import Anova
from syncsuite.agreement.correlation import ICC_MODEL, pearson, spearman
from syncsuite.agreement.errors import errors_of
from syncsuite.agreement.icc import MODELS, of_mean, single_icc, six_iccs
from syncsuite.agreement.pairs import complete_pairs
from syncsuite.agreement.regression import deming, passing_bablok
from syncsuite.model import InputError


def simulated(counts, seed=0):
    return simulate_pairs(np.random.default_rng(seed), np.repeat(np.arange(len(counts)), counts))


def flat(estimates):
    return [(e.value, *e.ci95) for e in estimates.values()]


def test_intervals_cover_on_clustered_data():
    shares = coverage([4] * 12, studies=120)
    assert min(shares.values()) > 0.87  # four standard errors below 95 %
    assert 0.93 < np.mean(list(shares.values())) < 0.97


@pytest.mark.parametrize("counts", [[1] * 12, [4] * 12, range(1, 9)])
def test_icc21_is_the_headline_icc(counts):
    pairs = simulated(counts)
    icc = six_iccs(pairs)["ICC(2,1)"]
    headline = agree(pairs.device, pairs.reference, subject=pairs.person, thorough=False)
    assert (icc.value, icc.ci95) == (headline.icc, headline.icc_ci95)
    assert MODELS["ICC(2,1)"] == ICC_MODEL


def test_independent_pairs_are_a_table_of_two_raters():
    pairs = simulated([1] * 15)
    anova = Anova.of(pairs.table)
    singles = [single_icc(case) for case in (anova.one_way(), anova, anova.consistency())]
    assert list(six_iccs(pairs).values()) == singles + [of_mean(one, 2) for one in singles]


def test_correlations_are_scipys_with_ties():
    x, y = simulated([1] * 30).table.round().T
    expected = stats.pearsonr(x, y)
    found = pearson(complete_pairs(x, y))
    assert_allclose([found.value, *found.ci95], [expected[0], *expected.confidence_interval()])
    assert_allclose(spearman(complete_pairs(x, y)).value, stats.spearmanr(x, y)[0])


def test_spearman_ranks_afresh_without_each_person():
    pairs = simulated([3] * 8)
    x, y = pairs.table.round(1).T
    z = np.arctanh(
        [stats.spearmanr(x[pairs.person != p], y[pairs.person != p])[0] for p in range(8)]
    )
    ends = np.arctanh(spearman(complete_pairs(x, y, pairs.person)).ci95)
    assert_allclose(np.ptp(ends) / 2, stats.t.ppf(0.975, 7) * np.sqrt(7 * z.var()))


def test_errors_by_hand():
    errors = errors_of(complete_pairs([11, 18, 43], [10, 20, 40]))
    critchley = 196 * np.std([1, -2, 3], ddof=1) / (142 / 6)
    assert_allclose(
        [e.value for e in vars(errors).values()], [2, (14 / 3) ** 0.5, 27.5 / 3, critchley]
    )
    assert "at least 5 participants, not 3" in errors.mae.problem


def test_percentages_need_values_on_one_side_of_zero():
    errors = errors_of(complete_pairs([-2, 0, 3, 4], [-1, 0, 2, 5]))
    for percent in (errors.mape_percent, errors.critchley_percent):
        assert percent.value is None
        assert "2 are above zero, 1 below and 1 at zero" in percent.problem


def test_copies_of_a_persons_pairs_do_not_narrow_an_interval():
    pairs = simulated([2] * 15)
    copied = complete_pairs(*np.tile(pairs.table.T, 10), np.tile(pairs.person, 10))
    before, after = coefficients(pairs), coefficients(copied)
    for name in before:
        assert np.ptp(after[name].ci95) > 0.85 * np.ptp(before[name].ci95), name


def test_the_order_of_rows_does_not_matter():
    pairs = simulated(range(1, 11))
    order = np.random.default_rng(0).permutation(len(pairs))
    shuffled = complete_pairs(*pairs.table[order].T, pairs.person[order])
    assert_allclose(flat(coefficients(shuffled)), flat(coefficients(pairs)), rtol=1e-6)


def test_passing_bablok_ignores_an_outlier():
    pairs = simulated([1] * 40)
    device = pairs.device + 50 * (pairs.reference == pairs.reference.max())
    spoilt = complete_pairs(device, pairs.reference)
    assert passing_bablok(spoilt).slope.value == pytest.approx(1, abs=0.2)
    assert deming(spoilt).slope.value > 2


def test_passing_bablok_bounds_the_intercept_of_values_around_zero():
    pairs = simulated([1] * 100)
    centred = complete_pairs(*(pairs.table - np.median(pairs.reference)).T)
    width = np.ptp(passing_bablok(centred).intercept.ci95)
    assert 0.8 < width / np.ptp(deming(centred).intercept.ci95) < 2


@pytest.mark.parametrize("counts", [[1] * 600, [20] * 30])
def test_a_sample_of_the_slopes_gives_nearly_the_same_line(counts, monkeypatch):
    pairs = simulated(counts)
    exact = passing_bablok(pairs).slope
    monkeypatch.setattr(slopes, "MAX_SLOPES", 60_000)
    sampled = passing_bablok(pairs).slope
    assert sampled != exact
    assert_allclose(flat({"": sampled}), flat({"": exact}), atol=0.15 * np.ptp(exact.ci95))


def test_very_many_people_are_resampled_in_groups():
    pairs = simulated([1] * 3000)
    expected = 2 * 1.96 * stats.sem(np.abs(pairs.differences))
    assert np.ptp(errors_of(pairs).mae.ci95) == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("ratio", [0, -1, np.nan, np.inf])
def test_the_error_ratio_must_be_positive(ratio):
    with pytest.raises(InputError, match="not a positive number"):
        agree(*simulated([1] * 5).table.T, error_ratio=ratio)


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(0, 6)), max_size=12))
def test_a_small_tied_table_gives_numbers_or_reasons(rows):
    pairs = complete_pairs(*np.reshape(rows, (-1, 3)).T)
    for found in coefficients(pairs).values():
        assert (found.problem is None) == (found.ci95 is not None)
        assert np.isfinite([found.value or 0, *(found.ci95 or ())]).all()
