"""Against the values that articles and other programs give for the same tables."""

import numpy as np
from numpy.testing import assert_allclose

from datasets.agreement_tables import published
from syncsuite.agreement import agree
from syncsuite.agreement.correlation import ICC


def wide(table):
    keys = [key for key in ("item", "repl") if key in table]
    return table.pivot(index=keys, columns="meth", values="y").reset_index()


def intervals(expected, suffix=""):
    return [expected[f"{side}_limit_ci95{suffix}"] for side in ("lower", "upper")]


def test_peak_flow():
    table, expected = published("ba1986.csv")
    result = agree(table.wright1, table.mini1)
    assert round(result.bias, 1) == expected["wright1_minus_mini1"]["bias"]
    assert round(np.ptp(result.loa) / 3.92, 1) == expected["wright1_minus_mini1"]["sd"]
    lin = expected["lin_ccc_wright1_mini1"]
    assert_allclose(result.ccc, lin["ccc"], atol=1e-10)
    assert_allclose(result.ccc_ci95, lin["ci95_z_transform"], atol=1e-5)
    outer = agree(table.mini1, table.wright1).loa_ci95[1][1]
    assert round(outer) == expected["upper_limit_outer_ci95"]["mini1_minus_wright1_mover"]
    outer = result.loa_ci95_symmetric[1][1]
    assert round(outer) == expected["upper_limit_outer_ci95"]["wright1_minus_mini1_bland_altman"]


def test_blood_pressure():
    table, expected = published("ba1999_sbp.csv")
    first, expected = wide(table).query("repl == 1"), expected["J_minus_S_first_replicate"]
    result = agree(first.J, first.S)
    assert_allclose(result.bias, expected["bias"], atol=0.005)
    assert_allclose(result.bias_ci95, expected["bias_ci95"], atol=0.05)
    assert_allclose(result.sd, expected["sd"], atol=0.005)
    assert_allclose(result.loa, expected["limits"], atol=0.05)
    # The published ends are the rounded limits -+ a rounded 7.2, which is t x 1.71 SD / root n:
    # two roundings of 0.05, and 0.025 for the factor 1.71.
    assert_allclose(result.loa_ci95_symmetric, intervals(expected), atol=0.125)


def test_blood_pressure_with_a_constant_true_value():
    table, expected = published("ba1999_sbp.csv")
    table, expected = wide(table), expected["J_minus_S_all_replicates_constant_true_value"]
    result = agree(table.J, table.S, subject=table["item"], true_value="constant", thorough=False)
    variances = expected["within_var_J"], expected["within_var_S"]
    assert_allclose(np.square(result.within_sd), variances, atol=5e-4)
    assert_allclose([result.bias, result.sd], [expected["bias"], expected["sd"]], atol=0.005)
    assert_allclose(result.loa, expected["limits"], atol=0.005)
    assert_allclose(result.loa_ci95_symmetric, intervals(expected), atol=0.05)


def test_unpaired_replicates():
    table, expected = published("reps.csv")
    expected = expected["x_minus_y_constant_true_value"]
    result = agree(table.x, table.y, subject=table.id, true_value="constant")
    assert_allclose([result.bias, *result.loa], [expected["bias"], *expected["limits"]], rtol=0.01)
    assert_allclose(result.loa_ci95, intervals(expected, "_mover"), rtol=0.01)


def test_milk_fat_regressed_on_the_mean():
    table, expected = published("ba1999_milk.csv")
    table, expected = wide(table), expected["Trig_minus_Gerber_regressed_on_mean"]
    result = agree(table.Trig, table.Gerber)
    assert round(result.trend.bias_intercept.value, 3) == expected["intercept"]
    assert round(result.trend.bias_slope.value, 4) == expected["slope"]
    assert round(result.trend.residual_sd, 5) == expected["residual_sd"]
    assert (result.quote, result.trend.uneven_spread.found) == ("regression", False)


def test_cardiac_output_with_a_constant_true_value():
    table, expected = published("ba1999_cardiac.csv")
    table, expected = wide(table), expected["RV_minus_IC_constant_true_value_1999"]
    result = agree(table.RV, table.IC, subject=table["item"], true_value="constant")
    variances = expected["within_var_RV"], expected["within_var_IC"]
    assert_allclose(np.square(result.within_sd), variances, atol=5e-5)
    assert_allclose(result.bias, expected["bias_mean_of_subject_means"], atol=5e-5)
    assert_allclose([result.sd, *result.loa], [expected["sd"], *expected["limits"]], atol=5e-4)


def test_plasma_volume_in_logarithms():
    table, expected = published("ba1999_plvol.csv")
    table, expected = wide(table), expected["log_Nadler_minus_log_Hurley"]
    result = agree(table.Nadler, table.Hurley).log
    assert_allclose([result.bias, *result.loa], [expected["bias"], *expected["limits"]], atol=5e-4)


def test_cardiac_output_with_a_varying_true_value():
    table, expected = published("ba1999_cardiac.csv")
    table, expected = wide(table), expected["RV_minus_IC_varying_true_value_2007"]
    result = agree(table.RV, table.IC, subject=table["item"])
    assert (result.n, result.n_subjects) == (60, 12)
    assert_allclose(result.bias, expected["bias_mean_of_all_pairs"], atol=1e-7)
    assert_allclose([result.sd, *result.loa], [expected["sd"], *expected["limits"]], atol=1e-6)


def test_shrout_and_fleiss():
    table, expected = published("shrout_fleiss_1979.csv")
    ratings = table.drop(columns="target").to_numpy(float)
    assert_allclose(ICC.value(ratings), expected["ICC(2,1)"]["value"], atol=1e-7)
    assert_allclose(ICC.ci95(ratings), expected["ICC(2,1)"]["ci95"], atol=1e-7)
