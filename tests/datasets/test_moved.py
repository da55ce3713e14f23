"""A moved constant reaches everything that uses it, in a package whose answers are known."""

import sys

import pytest

from datasets import moved
from datasets.__main__ import main

RULES = """
PERCENT, NAME, ORIGIN_M = 100.0, "toy", 0.0
REACH_M, ROUNDS = 2 * 5.0, 2
TWICE_M = REACH_M + REACH_M
BAND_HZ: tuple[float, float] = (-0.5, 3.0)
MAX_S = 50.0
SPARE_S = 1.0

def reach_m(by_default=REACH_M):
    return by_default

def limited_s(time_s):
    if time_s > MAX_S:
        return SPARE_S
    return time_s
"""
PART = """
from datasets.scorecard.figures import Basis
from toy.rules import REACH_M, ROUNDS, SPARE_S, TWICE_M, limited_s, reach_m

def figures():
    values = {"imported": REACH_M, "derived": TWICE_M, "default": reach_m()}
    values |= {"limited": limited_s(3), "round": list(range(100, 100 + ROUNDS))[-2]}
    return Basis(f"Toy, {REACH_M:g} m", "simulated", 0, "nothing fitted").column(
        {row: f"{value:g}" for row, value in values.items()}, "value"
    )
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "toy").mkdir()
    for name, text in {"__init__": "", "rules": RULES, "part": PART}.items():
        (tmp_path / "toy" / f"{name}.py").write_text(text, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for module in ("toy", "toy.rules"):
        sys.modules.pop(module, None)


def test_each_chosen_number_moves_by_a_fifth_and_a_count_by_at_least_one(toy):
    assert {each.label: each.moved() for each in moved.constants("rules", "toy")} == {
        "rules.REACH_M": (8, 12),
        "rules.ROUNDS": (1, 3),
        "rules.BAND_HZ[0]": (-0.6, -0.4),
        "rules.BAND_HZ[1]": (2.4, 3.6),
        "rules.MAX_S": (40, 60),
        "rules.SPARE_S": (0.8, 1.2),
    }
    assert [each.label for each in moved.constants("rules.MAX_S", "toy")] == ["rules.MAX_S"]
    assert not moved.constants("rules.MAX", "toy")


def test_the_report_has_what_changed_crashed_did_nothing_and_was_never_read(toy):
    lines = moved.report(moved.constants("rules", "toy"), {"toy": "toy.part:figures"})
    assert [line.strip() for line in lines] == [
        "rules.REACH_M 10 -> 8: 4 of 6 figures changed",
        "toy | 1. Toy: Toy, 10 m -> Toy, 8 m",
        "toy | 1. Toy | imported | value: 10 -> 8",
        "toy | 1. Toy | derived | value: 20 -> 16",
        "toy | 1. Toy | default | value: 10 -> 8",
        "rules.REACH_M 10 -> 12: 4 of 6 figures changed",
        "toy | 1. Toy: Toy, 10 m -> Toy, 12 m",
        "toy | 1. Toy | imported | value: 10 -> 12",
        "toy | 1. Toy | derived | value: 20 -> 24",
        "toy | 1. Toy | default | value: 10 -> 12",
        "rules.ROUNDS 2 -> 1: crashed with IndexError('list index out of range')",
        "rules.ROUNDS 2 -> 3: 1 of 6 figures changed",
        "toy | 1. Toy | round | value: 100 -> 101",
        "rules.MAX_S 50 -> 40: 0 of 6 figures changed",
        "rules.MAX_S 50 -> 60: 0 of 6 figures changed",
        "Changed nothing: rules.MAX_S",
        "Never read: rules.BAND_HZ[0], rules.BAND_HZ[1], rules.SPARE_S",
        "Crashed: rules.ROUNDS",
        "Changed most: rules.REACH_M (0.50), rules.ROUNDS (0.01)",
    ]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("walking --move signals.motion.RATE_HZ", "no constant to move"),
        ("--move turns", "Name the parts"),
        ("walking --move turns --write", "not allowed with"),
    ],
)
def test_a_move_that_can_show_nothing_or_would_reach_the_manual_is_refused(
    words, complaint, capsys
):
    with pytest.raises(SystemExit):
        main(words.split())
    assert complaint in capsys.readouterr().err
