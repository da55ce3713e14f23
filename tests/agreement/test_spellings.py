"""A label that is spelled in two ways counts once."""

import numpy as np
import pandas as pd
import pytest

import syncsuite

COLUMNS = {"device": "phone", "reference": "vicon", "subject": "subject", "by": "group"}


@pytest.mark.parametrize(
    ("file", "how"),
    [("subject_case", "letter case"), ("subject_zero", "zeros"), ("group_nfd_once", "accent")],
)
def test_typed_tables(shared, cli, tmp_path, file, how):
    options = [word for option, column in COLUMNS.items() for word in (f"--{option}", column)]
    table, report = shared / f"field-cases/typed/agree_{file}.csv", tmp_path / "report.html"
    said = cli("agree", table, *options, "--json", "--report", report)
    assert said.json["n_subjects"] == 6
    assert [group["n_subjects"] for group in said.json["by_group"].values()] == [3, 3]
    [warning] = said.json["warnings"]
    assert how in warning
    assert warning in said.err


@pytest.fixture
def table():
    values = np.random.default_rng(0).normal(size=(2, 16))
    labels = {"subject": np.repeat(np.arange(1, 9), 2), "group": "Control", "day": ["V1", "V2"] * 8}
    return pd.DataFrame({"phone": values[0], "vicon": values[1], **labels}).astype(
        {"subject": object}
    )


def test_the_result_is_that_of_the_tidy_table(table):
    tidy = syncsuite.agree(table, **COLUMNS, occasion="day")
    table.loc[3, ["subject", "group", "day"]] = "002", "control\u00a0", "v2"
    result = syncsuite.agree(table, **COLUMNS, occasion="day")
    assert (result.loa_ci95, result.retests) == (tidy.loa_ci95, tidy.retests)
    assert (list(result.by_group), tidy.warnings) == (["Control"], ())
    counted = ("one person, '2'", "one group, 'Control'", "one occasion, 'V2'")
    assert all(what in note for what, note in zip(counted, result.warnings, strict=True))


def test_people_who_repeat_in_another_spelling_are_noticed(table):
    table["subject"] = [f"{letter}{number}" for number in range(8) for letter in "Pp"]
    [warning] = syncsuite.agree(table, device="phone", reference="vicon").warnings
    assert "8 people in 16 rows" in warning
