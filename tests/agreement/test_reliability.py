"""Test-retest reliability and event scores."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from syncsuite.agreement import agree
from syncsuite.agreement.anova import Anova
from syncsuite.agreement.events import EventCounts, score_events
from syncsuite.agreement.icc import MODELS, single_icc
from syncsuite.agreement.reliability import retest
from syncsuite.model import InputError


def visits(people=12, occasions=3):
    rng = np.random.default_rng(0)
    table = rng.normal(20, 2, (people, 1)) + rng.normal(
        np.arange(occasions), 0.5, (people, occasions)
    )
    return table, *np.indices(table.shape).reshape(2, -1)


def test_two_occasions_are_a_paired_t_test():
    table, person, occasion = visits(occasions=2)
    result, paired = retest(table.ravel(), person, occasion), stats.ttest_rel(*table.T[::-1])
    sd = np.diff(table).std(ddof=1)
    assert_allclose(result.changes["1"].ci95, paired.confidence_interval())
    assert_allclose(result.change_p, paired.pvalue)
    assert_allclose([result.sem.value, result.mdc.value], [sd / 2**0.5, 1.96 * sd])
    assert_allclose(result.cv_percent.value, 100 * result.sem.value / table.mean())
    assert (result.n, result.n_subjects, result.n_occasions, result.problems) == (24, 12, 2, ())


def test_gaps_give_the_least_squares_fit_and_are_counted():
    table, person, occasion = visits()
    table[0, 1:] = table[1, 0] = table[2, 2] = np.nan
    result = retest(table.ravel(), person, occasion)
    used = np.isfinite(table.ravel()) & (person > 0)
    design = np.column_stack([np.eye(12)[person][:, 1:], np.eye(3)[occasion][:, 1:]])[used]
    fit, squares, *_ = np.linalg.lstsq(design, table.ravel()[used], rcond=None)
    assert_allclose([change.value for change in result.changes.values()], fit[-2:])
    assert_allclose(result.sem.value**2, squares[0] / (31 - 13))
    assert (result.n, result.n_subjects, result.n_missing, result.n_unrepeated) == (31, 11, 4, 1)


def test_occasions_that_nobody_shares_get_the_one_way_model():
    table, person, _ = visits()
    result = retest(table.ravel(), person, range(table.size))
    expected = single_icc(Anova.of(table).one_way())
    assert result.icc_model == MODELS["ICC(1,1)"]
    assert_allclose([result.icc.value, *result.icc.ci95], [expected.value, *expected.ci95])
    assert result.change_p is None
    assert "too few participants share the 36 occasions" in result.problems[0]


def test_numbers_ascend_and_names_keep_their_order():
    values, subject = [1, 2, 4, 6, 8, 8], "aabbcc"
    assert retest(values, subject, [10, 9] * 3).occasions == ("9", "10")
    assert retest(values, subject, ["pre", "post"] * 3).occasions == ("pre", "post")


@pytest.mark.parametrize(
    ("values", "part", "reason"),
    [
        ([1, 2, 3, 5, 6, np.nan], "icc", "two or more occasions, not 2"),
        ([5, 6] * 3, "sem", "all 3 participants have the same values"),
        ([-1, 2, 0, 5, 6, 8], "cv_percent", "2 of 6 are not"),
    ],
)
def test_what_a_retest_cannot_support_has_a_reason(values, part, reason):
    found = getattr(retest(values, "aabbcc", [1, 2] * 3), part)
    assert found.value is None
    assert reason in found.problem


@pytest.mark.parametrize("occasion", [[1, 1, 2], [1, 2]])
def test_each_value_needs_its_own_occasion(occasion):
    with pytest.raises(InputError):
        retest([1, 2, 3], "aaa", occasion)


@given(st.dictionaries(st.tuples(st.integers(0, 3), st.integers(0, 2)), st.integers(0, 2)))
def test_a_small_tied_retest_gives_numbers_or_reasons(cells):
    result = retest(list(cells.values()), [p for p, _ in cells], [o for _, o in cells])
    for found in (result.icc, result.sem, result.cv_percent, result.mdc, *result.changes.values()):
        assert (found.problem is None) == (found.ci95 is not None)
        assert np.isfinite([found.value or 0, *(found.ci95 or ())]).all()


def test_events_are_pooled_and_timed_as_pairs():
    errors_s = np.random.default_rng(0).normal(0.02, 0.01, (10, 8))
    trials = [EventCounts(8, i % 3, i % 2, own) for i, own in enumerate(errors_s)]
    score = score_events(trials, "aabbccddee")
    assert (score.matched, score.missed, score.extra, score.n_subjects) == (80, 9, 5, 5)
    shares = score.recall, score.precision, score.f1
    assert_allclose([share.value for share in shares], [80 / 89, 80 / 85, 160 / 174])
    timing = agree(errors_s.ravel(), np.zeros(80), subject=np.repeat(range(5), 16), thorough=False)
    assert (score.bias_s.ci95, score.loa_s) == (timing.bias_ci95, timing.loa)
    assert (score.mae_s.value, score.problems) == (timing.mae, ())


def test_one_persons_misses_count_as_one_person():
    shared = score_events([EventCounts(90, 10, 0)] * 10, range(10)).recall
    alone = score_events([EventCounts(100, 0, 0)] * 9 + [EventCounts(0, 100, 0)], range(10)).recall
    assert shared.value == alone.value == 0.9
    assert alone.ci95[0] < 0.6 < 0.85 < shared.ci95[0]


def test_events_without_a_failure_or_a_match_have_reasons():
    perfect = score_events([EventCounts(10, 0, 0)] * 4, "abcd")
    assert (perfect.f1.value, perfect.f1.ci95) == (1, None)
    assert "all 40 events of 4 participants" in perfect.f1.problem
    blind = score_events([EventCounts(0, 10, 0)] * 4, "abcd")
    assert (blind.recall.value, blind.precision.value, blind.bias_s.value) == (0, None, None)
    assert score_events([], []).recall.value is None


def test_each_trial_needs_a_subject():
    with pytest.raises(InputError, match="1 labels for 2 trials"):
        score_events([EventCounts(1, 0, 0)] * 2, ["a", None])
