"""ICCs and regression lines against the values that articles and other programs give."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from datasets.agreement_tables import published, regression_case
from syncsuite.agreement.anova import Anova
from syncsuite.agreement.icc import MODELS, of_mean, single_icc
from syncsuite.agreement.pairs import complete_pairs
from syncsuite.agreement.regression import deming, passing_bablok
from syncsuite.agreement.reliability import retest

RELATED = ["AnaIT_TD9", "AnaIT_TD13", "AnaIT_TD15", "AnaIT_TD41", "Intranet_01"]
NOT_POSITIVE = ["AnaIT_TD20", "AnaIT_TD75"]
METHODS = {
    "Deming": deming,
    "PaBa": lambda pairs, _: passing_bablok(pairs),
    "PaBaLarge": lambda pairs, _: passing_bablok(pairs),
}


def numbers(element, name):
    return np.array(element.findtext(f".//{name}").rstrip(",").split(","), dtype=float)


def mcr_case(name):
    case = regression_case(name)
    return case, complete_pairs(numbers(case, "Y"), numbers(case, "X"))


@pytest.mark.parametrize("name", MODELS)
def test_shrout_and_fleiss(name):
    table, expected = published("shrout_fleiss_1979.csv")
    anova = Anova.of(table.drop(columns="target").to_numpy(float))
    singles = [single_icc(case) for case in (anova.one_way(), anova, anova.consistency())]
    icc = dict(zip(MODELS, singles + [of_mean(one, 4) for one in singles], strict=True))[name]
    assert round(icc.value, 2) == expected[name]["article"]
    assert round(icc.value, 7) == expected[name]["value"]
    if name == "ICC(1,1)":  # its interval is published only for the mean of the four judges
        ends = np.array(expected["ICC(1,k)"]["ci95"])
        assert_allclose(icc.ci95, ends / (4 - 3 * ends), atol=1e-7)
    else:
        assert [round(end, 7) for end in icc.ci95] == expected[name]["ci95"]


def test_a_complete_retest_is_shrout_and_fleiss():
    table, expected = published("shrout_fleiss_1979.csv")
    long = table.melt("target")
    icc = retest(long.value, long.target, long.variable).icc
    assert round(icc.value, 7) == expected["ICC(2,1)"]["value"]
    assert_allclose(icc.ci95, expected["ICC(2,1)"]["ci95"], atol=5e-8)


def test_ncss_deming():
    table, expected = published("ncss_deming.csv")
    expected = expected["deming"]
    line = deming(complete_pairs(table.y, table.x), expected["error_variance_ratio_x_over_y"])
    for part, decimals in (("slope", 4), ("intercept", 3)):
        found = getattr(line, part)
        se = np.ptp(found.ci95) / 2 / stats.t.ppf(0.975, len(table) - 2)
        assert round(found.value, 4) == expected[part]
        assert round(se, decimals) == expected[f"jackknife_se_{part}"]


@pytest.mark.parametrize("name", RELATED + NOT_POSITIVE)
def test_mcr_lines_and_their_limits(name):
    case, pairs = mcr_case(name)
    tolerance, checked = numbers(case, "DefaultEquivalencePrecision")[0], 0
    for algorithm in case.iter("Algorithm"):
        method = algorithm.findtext(".//RegMethod")
        if method not in METHODS or (method.startswith("PaBa") and name in NOT_POSITIVE):
            continue
        line = METHODS[method](pairs, float(algorithm.findtext(".//ErrorRatio", "1")))
        for part, found in (("Slope", line.slope), ("Intercept", line.intercept)):
            expected = [numbers(algorithm, part + end)[0] for end in ("", "L", "U")]
            assert_allclose([found.value, *found.ci95], expected, rtol=tolerance, err_msg=method)
        if algorithm.find("Parameter/Bias") is not None:
            bias = line.intercept.value + (line.slope.value - 1) * numbers(algorithm, "Bias")
            assert_allclose(bias, numbers(algorithm, "ReferenceResults/Bias"), rtol=tolerance)
        checked += 1
    assert checked == (4 if name in RELATED and name != "Intranet_01" else 2)


@pytest.mark.parametrize("name", NOT_POSITIVE)
def test_passing_bablok_refuses_what_is_not_positively_related(name):
    line = passing_bablok(mcr_case(name)[1])
    assert line.slope.value is line.intercept.value is None
    assert "positive correlation" in line.slope.problem
