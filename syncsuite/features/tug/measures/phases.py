"""The parameters that follow from the phases alone."""

from collections.abc import Callable

from syncsuite.features.results import Turn, UnsupportedError
from syncsuite.features.signals.spans import total_s
from syncsuite.features.transitions.reaction import NO_SIGNAL, reaction_s
from syncsuite.features.transitions.transition import Lean, Transition
from syncsuite.features.tug.measures.evidence import MIN_PHASE_S, Evidence, Measures
from syncsuite.features.tug.turns import whole_angle_deg
from syncsuite.model import Span


def reaction_time_s(test: Evidence) -> float:
    if test.staging.go_s is None:
        raise UnsupportedError(NO_SIGNAL)
    return reaction_s(test.staging.go_s, test.performance.span_s[0])


def total_duration_s(test: Evidence) -> float:
    return total_s([test.performance.span_s])


def turn_to_sit(test: Evidence) -> Span:
    return test.performance.sitting_turn.start_s, test.performance.sitting.end_s


def walk_out_s(test: Evidence) -> float:
    return _walked_s(test.performance.walks[0])


def walk_back_s(test: Evidence) -> float:
    return _walked_s(test.performance.walks[1])


def walk_out_and_back_s(test: Evidence) -> float:
    return walk_out_s(test) + walk_back_s(test)


def course_speed_mps(test: Evidence) -> float:
    return test.course_m / walk_out_and_back_s(test)


def _walked_s(walk: Span) -> float:
    if walk[1] - walk[0] < MIN_PHASE_S:
        raise UnsupportedError("A turn leaves no straight walk on the way out or back.")
    return walk[1] - walk[0]


def _lean(transition: Transition) -> Lean:
    if transition.lean is None:
        raise UnsupportedError("It needs the trunk's lean, which this system does not show.")
    return transition.lean


def _bending_s(transition: Transition) -> float:
    return _lean(transition).deepest_s - transition.start_s


def _straightening_s(transition: Transition) -> float:
    return transition.end_s - _lean(transition).deepest_s


def _of_heading(value: float | None) -> float:
    if value is None:
        raise UnsupportedError("It needs the heading throughout the turn.")
    return value


def _turning(name: str, turn: Callable[[Evidence], Turn]) -> Measures:
    return {
        f"{name}_duration_s": lambda test: turn(test).duration_s,
        f"{name}_angle_deg": lambda test: _of_heading(turn(test).angle_deg),
        f"{name}_whole_angle_deg": lambda test: _of_heading(whole_angle_deg(turn(test))),
        f"{name}_speed_deg_s": lambda test: _of_heading(turn(test).mean_speed_deg_s),
        f"{name}_peak_speed_deg_s": lambda test: _of_heading(turn(test).peak_speed_deg_s),
    }


def _turn_over(walked_s: Callable[[Evidence], float]) -> Callable[[Evidence], float]:
    return lambda test: test.performance.turn.duration_s / walked_s(test)


MEASURES: Measures = {
    "total_duration_s": total_duration_s,
    "time_from_go_s": lambda test: reaction_time_s(test) + total_duration_s(test),
    "reaction_time_s": reaction_time_s,
    "failed_rise_count": lambda test: len(test.performance.attempts),
    "sit_to_stand_s": lambda test: test.performance.rise.duration_s,
    "lean_forward_s": lambda test: _bending_s(test.performance.rise),
    "lift_up_s": lambda test: _straightening_s(test.performance.rise),
    "lean_angle_deg": lambda test: _lean(test.performance.rise).angle_deg,
    "lean_forward_speed_deg_s": lambda test: _lean(test.performance.rise).bending_deg_s,
    "lift_up_speed_deg_s": lambda test: _lean(test.performance.rise).straightening_deg_s,
    "stand_to_sit_s": lambda test: test.performance.sitting.duration_s,
    "prepare_to_sit_s": lambda test: _bending_s(test.performance.sitting),
    "sit_down_s": lambda test: _straightening_s(test.performance.sitting),
    **_turning("mid_turn", lambda test: test.performance.turn),
    **_turning("sitting_turn", lambda test: test.performance.sitting_turn),
    "turn_to_sit_s": lambda test: total_s([turn_to_sit(test)]),
    "walk_out_s": walk_out_s,
    "walk_back_s": walk_back_s,
    "walk_out_and_back_s": walk_out_and_back_s,
    "walk_with_turn_s": lambda test: walk_out_and_back_s(test) + test.performance.turn.duration_s,
    "turn_walk_ratio_out": _turn_over(walk_out_s),
    "turn_walk_ratio_back": _turn_over(walk_back_s),
    "turn_walk_ratio_overall": _turn_over(walk_out_and_back_s),
    "course_speed_mps": course_speed_mps,
}
