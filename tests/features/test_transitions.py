from dataclasses import replace

import numpy as np
import pytest

from datasets import unlabelled_tug
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.clipping import clipped
from syncsuite.features.signals.motion import motion_of
from syncsuite.features.transitions.reference import reference_transitions
from syncsuite.features.transitions.transition import ATTEMPT, RISE, SIT
from syncsuite.features.transitions.trunk import trunk_transitions
from syncsuite.model import Event, Recording, Signal
from tests.features.stick_figure import SITES_M, Figure


def assert_as_performed(seen, figure, within_s):
    for kind in (RISE, SIT):
        spans = [t.span_s for t in seen.found if t.kind == kind]
        np.testing.assert_allclose(spans, figure.spans(kind), atol=within_s)


@pytest.mark.parametrize("site", SITES_M)
@pytest.mark.parametrize(
    ("figure", "within_s"),
    [
        (Figure(0.3).wait(2).stands(2, 5, 0.5, 4, 1), 0.2),
        (Figure(0.3).wait(1).stands(3, 3.5, 0, 3.5, 0).wait(1), 0.2),
        (Figure(0.35, 20).wait(0.3).stands(12, 0.6, 0, 0.6, 0).wait(0.3), 0.1),
        (Figure().wait(1).rise().walk().walk(2, 180).walk().sit(2, 120).wait(1), 0.15),
    ],
    ids=["frail", "frail without rests", "fast", "walking and turning"],
)
def test_every_transition_is_timed(figure, within_s, site):
    seen = trunk_transitions(motion_of(figure.worn(site, seed=len(site))))
    assert_as_performed(seen, figure, within_s)
    assert not seen.attempts


@pytest.mark.parametrize("site", [*SITES_M, "markers"])
def test_rocking_and_half_rises_are_attempts(site):
    figure = Figure().wait(2).rock().stands(2).rock(2, 0.2).stands(2).wait(2)
    if site == "markers":
        seen = reference_transitions(figure.markers())
    else:
        seen = trunk_transitions(motion_of(figure.worn(site)))
    assert_as_performed(seen, figure, 0.15)
    np.testing.assert_allclose(seen.attempts, figure.spans(ATTEMPT), atol=0.15)


@pytest.mark.parametrize(
    ("name", "rise_s", "seated_s"), [("kielmat", 3.5, 13.7), ("silesia", 0.35, 8.0)]
)
def test_a_real_tug_has_one_rise_and_one_sitting(name, rise_s, seated_s):
    """The times are model-labelled, from plots of the angular speed."""
    rise, sitting = trunk_transitions(motion_of(unlabelled_tug.TESTS[name]())).found
    assert (rise.kind, sitting.kind) == (RISE, SIT)
    assert (rise.start_s, sitting.end_s) == pytest.approx((rise_s, seated_s), abs=0.2)
    assert 40 < rise.lean.angle_deg < 90


@pytest.mark.parametrize(
    "names", [("LASI", "RASI", "SACR"), ("C7", "STRN", "T10"), ("SACR", "C7")], ids=str
)
def test_markers_show_the_lean(names):
    figure = Figure().wait(1).stands(2).wait(1)
    seen = reference_transitions(figure.markers(names))
    assert_as_performed(seen, figure, 0.05)
    assert seen.found[0].lean.angle_deg == pytest.approx(40, abs=0.5)


@pytest.mark.parametrize("name", ["SACR", "LFHD"])
def test_one_marker_shows_the_rises_and_no_lean(name):
    seen = reference_transitions(Figure().wait(1).stands(2).wait(1).markers([name]))
    assert [(t.kind, t.lean) for t in seen.found] == [(RISE, None), (SIT, None)] * 2


def test_a_table_that_runs_backwards_is_refused():
    with pytest.raises(UnsupportedError, match="ends before it starts"):
        reference_transitions(Recording("video", "table", events=(Event(RISE, 2.0, 1.0),)))


def test_a_treadmill_is_no_seat():
    time_s = np.arange(0, 30, 0.01)
    load_n = 800 * np.clip(np.sin(2 * np.pi * time_s / 1.1) + 0.4, 0, 1)
    belt = Signal("belt", "force", time_s, np.outer(load_n, [0, 0, 1]))
    with pytest.raises(UnsupportedError, match="no rise from a chair"):
        reference_transitions(Recording("walk", "c3d", (belt,)))


@pytest.mark.parametrize("rate_hz", [20, 1000])
@pytest.mark.parametrize(("kind", "size"), [("acc", 39.2), ("gyr", -8.7)])
def test_a_cut_peak_is_clipped_and_a_round_one_is_not(kind, size, rate_hz):
    time_s = np.arange(0, 3, 1 / rate_hz)
    peak = Signal(kind, kind, time_s, np.outer(size * np.sin(np.pi * time_s / 3), [0, 1, 0]))
    cut = replace(peak, values=np.clip(peak.values, -abs(size) / 2, abs(size) / 2))
    assert clipped(Recording("", "", (peak,))) == ()
    np.testing.assert_allclose(clipped(Recording("", "", (cut,))), [(0.5, 2.5)], atol=0.06)


@pytest.mark.parametrize(("step_mps2", "repeats"), [(0.15, 1), (0.001, 10)], ids=["coarse", "held"])
def test_a_round_peak_of_a_poor_sensor_is_not_clipped(step_mps2, repeats):
    time_s = np.arange(0, 3, 0.01)
    sampled_s = time_s[::repeats].repeat(repeats)

    def sensor(limit_mps2):
        peak = np.minimum(9.8 + 9 * np.exp(-(((sampled_s - 1.5) / 0.5) ** 2)), limit_mps2)
        values = np.round(np.c_[peak, np.sin(sampled_s), 0 * peak] / step_mps2) * step_mps2
        return Recording("", "", (Signal("acc", "acc", time_s, values),))

    assert clipped(sensor(np.inf)) == ()
    np.testing.assert_allclose(clipped(sensor(14.7)), [(1.1, 1.9)], atol=0.11)
