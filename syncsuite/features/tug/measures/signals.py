"""The parameters of the trunk's signals: each formula, in each phase, along each axis."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product
from statistics import fmean

import numpy as np

from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.motion import BODY_AXES, RATE_HZ
from syncsuite.features.tug.measures import formulas
from syncsuite.features.tug.measures.evidence import Evidence, Measures
from syncsuite.features.tug.measures.phases import course_speed_mps, turn_to_sit
from syncsuite.features.tug.measures.steps import step_times_s
from syncsuite.features.walk.measures import PERCENT
from syncsuite.model import Array, Span

#: The autocorrelation's peak is sought within this share of a step from where the contacts put it.
LAG_REACH = 0.25
#: Strides that repeat less than this are unrelated, and a ratio over it would be noise.
MIN_REGULARITY_PCT = 10.0

#: The spans that make up each phase.
_PHASES: Mapping[str, Callable[[Evidence], Sequence[Span]]] = {
    "rise": lambda test: [test.performance.rise.span_s],
    "turn_to_sit": lambda test: [turn_to_sit(test)],
    "walk": lambda test: test.performance.walks,
    "steps": lambda test: test.steps,
    "mid_turn": lambda test: test.performance.turnings[:1],
    "sitting_turn": lambda test: test.performance.turnings[1:],
}
_UNITS = {"acc": "mps2", "gyr": "deg_s"}
_STATISTICS = {"range": formulas.value_range, "rms": formulas.rms}


def intensity(
    formula: Callable[[Array], float], phase: str, quantity: str, axis: str, test: Evidence
) -> float:
    """A statistic of all the samples of a phase."""
    return formula(np.concatenate([test.series(quantity, axis, s) for s in _PHASES[phase](test)]))


def smoothness(
    score: Callable[[Array, float], float], phase: str, quantity: str, axis: str, test: Evidence
) -> float:
    """The mean of a jerk score over the movements of a phase."""
    return fmean(score(test.series(quantity, axis, s), s[1] - s[0]) for s in _PHASES[phase](test))


def walk_acc_ap_speed_jerk_score(test: Evidence) -> float:
    score = partial(formulas.speed_jerk_score, speed_mps=course_speed_mps(test))
    return smoothness(score, "steps", "acc", "ap", test)


def rise_power_w(test: Evidence) -> float:
    vertical = test.series("acc", "v", test.performance.rise.span_s)
    if test.participant.mass_kg is None:
        raise UnsupportedError("It needs the participant's mass.")
    return formulas.peak_power_w(vertical, test.participant.mass_kg)


def harmonic_ratio(axis: str, test: Evidence) -> float:
    """It is taken before the filter, which would leave only six of the twenty harmonics."""
    acc = test.body.acc
    strides = (test.cut(acc, axis, span_s) for span_s in test.strides)
    return fmean(formulas.harmonic_ratio(stride, sideways=axis == "ml") for stride in strides)


def regularity_pct(steps: int, axis: str, test: Evidence) -> float:
    """How well the acceleration repeats after one step or after two."""
    runs = [test.series("acc", axis, (run[0].start_s, run[-1].start_s)) for run in test.runs]
    if max(map(len, test.runs)) < steps + 2:
        raise UnsupportedError(f"It needs {steps + 1} steps in a row on the way out or back.")
    step = step_times_s(test).mean() * RATE_HZ
    last = min(round((steps + LAG_REACH) * step), max(map(len, runs)) - 1)
    lags = range(min(round((steps - LAG_REACH) * step), last), last + 1)
    near = formulas.autocorrelation(runs, lags)
    return PERCENT * float(abs(near.min()) if (axis, steps) == ("ml", 1) else near.max())


def gait_symmetry(axis: str, test: Evidence) -> float:
    if (stride_pct := regularity_pct(2, axis, test)) < MIN_REGULARITY_PCT:
        raise UnsupportedError("The strides do not repeat along this axis.")
    return regularity_pct(1, axis, test) / stride_pct


_linear = partial(smoothness, formulas.jerk_score_m)
_angular = partial(smoothness, formulas.angular_jerk_score)

#: Each of these has one feature for each axis.
_FAMILIES: Mapping[str, Callable[[str, Evidence], float]] = {
    **{
        f"{phase}_{quantity}_{{}}_{statistic}_{unit}": partial(intensity, formula, phase, quantity)
        for phase, (quantity, unit), (statistic, formula) in product(
            ("rise", "turn_to_sit", "walk"), _UNITS.items(), _STATISTICS.items()
        )
    },
    "rise_acc_{}_jerk_score_m": partial(_linear, "rise", "acc"),
    "rise_gyr_{}_jerk_score": partial(_angular, "rise", "gyr"),
    "turn_to_sit_acc_{}_jerk_score_m": partial(_linear, "turn_to_sit", "acc"),
    "turn_to_sit_gyr_{}_jerk_score": partial(_angular, "turn_to_sit", "gyr"),
    "walk_acc_{}_jerk_score_m": partial(_linear, "steps", "acc"),
    "harmonic_ratio_{}": harmonic_ratio,
    "step_regularity_{}_pct": partial(regularity_pct, 1),
    "stride_regularity_{}_pct": partial(regularity_pct, 2),
    "gait_symmetry_{}": gait_symmetry,
}

MEASURES: Measures = {
    **{name.format(axis): partial(f, axis) for name, f in _FAMILIES.items() for axis in BODY_AXES},
    "mid_turn_jerk_score": partial(_angular, "mid_turn", "gyr", "v"),
    "sitting_turn_jerk_score": partial(_angular, "sitting_turn", "gyr", "v"),
    "walk_acc_ap_speed_jerk_score": walk_acc_ap_speed_jerk_score,
    "rise_power_w": rise_power_w,
}
