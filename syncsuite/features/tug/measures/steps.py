"""The parameters that follow from the initial contacts."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np

from syncsuite.features.results import UnsupportedError
from syncsuite.features.tug.measures.evidence import Evidence, Measures
from syncsuite.features.tug.measures.formulas import step_phases_deg
from syncsuite.features.walk.gait import OTHER
from syncsuite.features.walk.measures import PERCENT
from syncsuite.features.walk.steady import steady_strides
from syncsuite.model import Array, Event, Span, Stride

#: The standard course often gives only one phase on the way out and one on the way back.
MIN_SPREAD_VALUES = 2


def cadence_spm(test: Evidence) -> float:
    steady = steady_strides([Stride(*span_s) for span_s in test.strides])
    return fmean(2 * 60 / stride.duration_s for stride in steady)


def step_times_s(test: Evidence) -> Array:
    return np.diff(test.steps, axis=1).ravel()


def exact_step_times_s(test: Evidence) -> Array:
    test.require_exact_contacts()
    return step_times_s(test)


def phases_deg(test: Evidence) -> Array:
    """The phase of each step of the foot whose steps are the shorter."""
    test.require_exact_contacts()
    phases = [
        step_phases_deg(_intervals_s(run), _first_short_step(run, test.runs)) for run in test.runs
    ]
    if not sum(map(len, phases)):
        raise UnsupportedError("The walks hold no whole stride that begins with the shorter step.")
    return np.concatenate(phases)


def phase_differences_deg(test: Evidence) -> Array:
    return np.abs(phases_deg(test) - 180)


def phase_coordination_index_pct(test: Evidence) -> float:
    return _cv_pct(phases_deg(test)) + PERCENT * float(phase_differences_deg(test).mean()) / 180


def _first_short_step(run: Sequence[Event], runs: Sequence[Sequence[Event]]) -> int:
    """0 or 1. Where the sides are not all known, each run is judged by itself."""
    steps = [(b.side, b.start_s - a.start_s) for each in runs for a, b in pairwise(each)]
    if {side for side, _ in steps} == set(OTHER):
        short = min(OTHER, key=lambda foot: fmean(s for side, s in steps if side == foot))
        return int(run[1].side != short)
    steps_s = _intervals_s(run)
    return int(len(steps_s) > 1 and steps_s[1::2].mean() < steps_s[0::2].mean())


def _intervals_s(run: Sequence[Event]) -> Array:
    return np.diff([contact.start_s for contact in run])


def _count(test: Evidence, spans: Sequence[Span]) -> int:
    return sum(start_s <= c.start_s < end_s for c in test.contacts for start_s, end_s in spans)


def _sd(values: Array) -> float:
    if len(values) < MIN_SPREAD_VALUES:
        raise UnsupportedError("The walks hold too few steps for a spread. Use a longer course.")
    return float(values.std(ddof=1))


def _cv_pct(values: Array) -> float:
    return PERCENT * _sd(values) / float(values.mean())


MEASURES: Measures = {
    "step_count": lambda test: len(test.contacts),
    "mid_turn_step_count": lambda test: _count(test, test.performance.turnings[:1]),
    "walk_step_count": lambda test: _count(test, test.performance.walks),
    "course_step_length_m": lambda test: test.course_m / len(test.contacts),
    "cadence_spm": cadence_spm,
    "walk_step_time_s": lambda test: step_times_s(test).mean(),
    "walk_step_time_sd_s": lambda test: _sd(exact_step_times_s(test)),
    "walk_step_time_cv_pct": lambda test: _cv_pct(exact_step_times_s(test)),
    "step_phase_mean_deg": lambda test: phases_deg(test).mean(),
    "step_phase_sd_deg": lambda test: _sd(phases_deg(test)),
    "step_phase_cv_pct": lambda test: _cv_pct(phases_deg(test)),
    "step_phase_difference_mean_deg": lambda test: phase_differences_deg(test).mean(),
    "step_phase_difference_sd_deg": lambda test: _sd(phase_differences_deg(test)),
    "phase_coordination_index_pct": phase_coordination_index_pct,
}
