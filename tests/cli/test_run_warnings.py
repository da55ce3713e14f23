"""What `syncsuite run` prints of many warnings."""

from syncsuite.cli.run import folded


def test_many_warnings_alike_are_printed_once_and_counted():
    repeats = [f"s{n:02}/1: s{n:02}_acc.csv: {9 * n} timestamps are repeats." for n in range(1, 13)]
    rare = ["s01/1: It clipped for 2 s.", "s02/1: It clipped for 3 s."]
    printed = list(folded([*repeats, *rare]))
    assert printed == [f"{repeats[0]} The report lists 11 more like this.", *rare]
