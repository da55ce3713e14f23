"""The figure that leads the report, read back from its marks."""

from dataclasses import replace

import numpy as np
import pytest

from syncsuite.features import CATALOGUE
from syncsuite.model import Acceptance
from syncsuite.report.chart import Text
from syncsuite.report.figures.errors import Lane, Panel, errors_chart
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.errors import errors_of
from syncsuite.results import Pair, Stratum
from tests.report.made_up import agreement_of, four_people


def lane(errors, acceptance=None, doubted=()):
    pairs = [
        Pair(f"P{n}", "V1", "T1", 100 + n + error, 100 + n, n in doubted)
        for n, error in enumerate(errors)
    ]
    return Lane(pairs, agreement_of(pairs, acceptance))


def drawn(lanes, acceptance=None, names=None):
    """The figure's words, and where its marks lie by the axis's own numbers."""
    panel = Panel("Walk", CATALOGUE["cadence_spm"], acceptance, lanes)
    marks = errors_chart([panel], names or list(lanes), "Errors").marks
    words = {
        mark.text.replace("\N{MINUS SIGN}", "-"): mark.x for mark in marks if isinstance(mark, Text)
    }
    low, high = (next(text for text in words if text[0] == sign) for sign in "-+")
    axis = np.polyfit([words[low], words[high]], [float(low), float(high)], 1)
    places = {}
    for mark in marks:
        if mark.pen.label:
            values = np.polyval(axis, np.asarray(mark.x))
            places.setdefault(mark.pen.label, []).extend(values[np.isfinite(values)])
    return words, places


def test_the_marks_stand_at_the_statistics():
    wanted = Acceptance(loa=(-8, 6), bias=(-2, 2))
    back = lane([-1, 0, 2, 3, 1, 1], wanted, doubted=[3])
    words, places = drawn({"back": back}, wanted)
    (lowest, _), (_, highest) = back.agreement.loa_ci95
    assert places == {
        "acceptance limits": pytest.approx([-8, 6]),
        "acceptable bias": pytest.approx([-2, -2, 2, 2]),
        "95 % limits of agreement": pytest.approx([1 - 1.96 * 2**0.5, 1 + 1.96 * 2**0.5], abs=0.01),
        "95 % intervals of the limits": pytest.approx([lowest, highest]),
        "trial": pytest.approx([-1, 0, 1, 2, 3], abs=0.1),
        "doubted": pytest.approx([3], abs=0.1),
        "bias": pytest.approx([1], abs=0.1),
    }
    assert {"Cadence (steps/min)", "back", "-8", "+6", "▲"} <= set(words)


def test_limits_in_per_cent_are_drawn_in_per_cent():
    wanted = Acceptance(loa_pct=(-30, 30))
    words, places = drawn({"back": lane([10, 10.1, 20.4], wanted)}, wanted)
    assert "Cadence (%)" in words
    assert places["trial"] == pytest.approx([10, 20], abs=0.5)


@pytest.mark.parametrize("errors", [[4], [2, 6]])
def test_one_or_two_people_have_their_trials_and_no_limits(errors):
    words, places = drawn({"back": lane(errors)})
    assert "off by +4.0" in words
    assert places == {"trial": pytest.approx(errors, abs=0.1), "bias": pytest.approx([4], abs=0.1)}


def test_a_trial_far_beyond_the_limits_is_marked_at_the_edge():
    _, places = drawn({"back": lane([0.1, -0.1] * 30 + [50])})
    assert "trial" not in places  # the many within the limits would hide them
    assert max(places["95 % limits of agreement"]) < places["beyond the axis"][0] < 50


def test_a_device_that_is_not_drawn_does_not_set_the_scale():
    back = {"back": lane([-1, 0, 2])}
    assert drawn(back | {"plate": lane([90, 50, 70])}, names=["back"]) == drawn(back)


@pytest.mark.parametrize(
    ("span", "panels"),
    [
        ((-5, 5), {"Two-minute walk, 2 tests": "not met"}),
        ((-6, 6), {"Two-minute walk, own pace": "met", "Two-minute walk, fast": "not met"}),
    ],
)
def test_tests_are_pooled_under_their_worst_verdict_unless_their_limits_differ(span, panels):
    wanted = Acceptance(bias=(-5, 5))
    result = four_people(cadence_spm=wanted)
    own = result.comparisons[1]
    failed = replace(own.agreement, verdict="not met")
    fast = replace(own, test="2mwt_fast", agreement=failed, acceptance=Acceptance(bias=span))
    shared = wanted if fast.acceptance == wanted else None
    whole = Stratum(
        "2mwt", None, "trial", "back", own.feature, own.pairs * 2, 0, own.agreement, shared
    )
    errors = errors_of(Contents(replace(result, comparisons=(own, fast), strata=(whole,))))
    assert {e.panel.scope: e.compared["back"].agreement.verdict for e in errors} == panels
