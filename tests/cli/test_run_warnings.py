"""What `syncsuite run` prints of many warnings."""

import pandas as pd

from syncsuite.cli.run import folded, verdicts_counted


def test_many_warnings_alike_are_printed_once_and_counted():
    repeats = [f"s{n:02}/1: s{n:02}_acc.csv: {9 * n} timestamps are repeats." for n in range(1, 13)]
    rare = ["s01/1: It clipped for 2 s.", "s02/1: It clipped for 3 s."]
    printed = list(folded([*repeats, *rare]))
    assert printed == [f"{repeats[0]} The report lists 11 more like this.", *rare]


def test_verdicts_are_counted_as_in_the_report():
    judged = pd.DataFrame({"verdict": ["met", "inconclusive", "inconclusive"], "n": [9, 9, 0]})
    assert verdicts_counted(judged) == "1 met, 0 not met, 1 inconclusive; 1 more had no pair"
