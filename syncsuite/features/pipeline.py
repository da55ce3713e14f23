"""The one pipeline: reduce a system to a gait, phases or a sway, then measure those."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from syncsuite.features.bank import signal_features
from syncsuite.features.chair import measure_stands
from syncsuite.features.gait import MATCH_S, MAX_STEP_S, Gait, cover_of, inside, merged, overlaps
from syncsuite.features.markers import with_landmarks
from syncsuite.features.measures import TURNS, Walk, measure_sway, measure_turns, measure_walk
from syncsuite.features.measures.tug import measure_tug
from syncsuite.features.names import BANK, NAMES
from syncsuite.features.reference import reference_step
from syncsuite.features.results import Analysis, Turn, UnsupportedError, Value
from syncsuite.features.staging import UNSTAGED, Staging
from syncsuite.features.steady import steady_strides
from syncsuite.features.systems import Feet, Lab, System, worn_at
from syncsuite.model import Activity, Landmark, Participant, Recording, Side, Site, Span

Landmarks = Mapping[Landmark, Sequence[str]]


def analyze_wearable(
    activity: Activity,
    site: Site,
    recording: Recording,
    participant: Participant,
    staging: Staging = UNSTAGED,
) -> Analysis:
    """The features of one test from one worn sensor, in any mounting."""
    return analyze(activity, worn_at(site, recording, participant), participant, staging)


def analyze_feet(
    activity: Activity,
    feet: Mapping[Side, Recording],
    participant: Participant,
    staging: Staging = UNSTAGED,
) -> Analysis:
    """The features of one test from a sensor on one foot or on each, on one clock."""
    return analyze(activity, Feet.of(feet), participant, staging)


def analyze_reference(
    activity: Activity,
    recording: Recording,
    participant: Participant,
    staging: Staging = UNSTAGED,
    *,
    landmarks: Landmarks | None = None,
) -> Analysis:
    """The features of one test from stored events, force plates or markers.

    ``landmarks`` names the markers whose labels are not common ones.
    """
    lab = Lab(with_landmarks(recording, landmarks or {}))
    analysis = analyze(activity, lab, participant, staging)
    if activity == "walk" and not analysis.valid and (step := reference_step(recording)):
        absent = {name: why for name, why in analysis.absent.items() if name not in step.features}
        return replace(step, absent=absent)
    return analysis


def analyze(
    activity: Activity,
    system: System,
    participant: Participant,
    staging: Staging,
    near: Span | None = None,
) -> Analysis:
    """The features of all that a system recorded. Of several TUGs, ``near`` chooses one."""

    def measure() -> Analysis:
        match activity:
            case "sway":
                return measure_sway(system.sway(staging))
            case "tug":
                test = system.tug(staging, near)
                return measure_tug(test, staging, participant).joined(system.head(test.span_s))
            case "chair_stand_30s" | "five_times_sts":
                return measure_stands(activity, system.stands(), staging, participant)
            case "walk" | "utt":
                return walk_of(activity, system, system.gait, distance_m=staging.distance_m)
            case "2mwt":
                walk = walk_of(activity, system, system.gait, distance_m=staging.distance_m)
                return with_signals(walk, system, cover_of(walk.steady))

    return attempt(activity, measure)


def walk_of(
    activity: Activity,
    system: System,
    gait: Gait,
    *,
    steady: Sequence[Span] | None = None,
    span_s: Span | None = None,
    distance_m: float | None = None,
) -> Analysis:
    """The features of a walking test, from the part ``gait`` of the system's gait.

    In a comparison the reference says which spans are ``steady``, and turns count in ``span_s``.
    """
    if not gait.strides:
        raise UnsupportedError("No walking was found.")
    turns, curves = _turns(system, span_s) if activity == "utt" else (Analysis(True), ())
    if steady is None:
        note = ", turns included" if curves is None else ""
        walk = Walk(gait, steady_strides(gait.strides, curves or ()), note)
    else:
        walk = Walk(gait, gait.within(steady, MATCH_S).strides)
    return measure_walk(walk, distance_m).joined(turns)


def with_signals(walk: Analysis, system: System, spans: Sequence[Span]) -> Analysis:
    """A valid walk with the signal features of the trunk over these spans."""
    if not walk.valid:
        return walk
    try:
        recording, source = system.trunk()
    except UnsupportedError as problem:
        return walk.joined(Analysis(True, absent=dict.fromkeys(BANK, str(problem))))
    values, absent = signal_features(recording, spans)
    features = {name: Value(value, source) for name, value in values.items()}
    return walk.joined(Analysis(True, features=features, absent=absent))


def attempt(activity: Activity, analyse: Callable[[], Analysis]) -> Analysis:
    """The analysis, or an invalid one that says why there is none."""
    try:
        return analyse()
    except UnsupportedError as problem:
        return Analysis.invalid(str(problem), NAMES[activity])


def _turns(system: System, span_s: Span | None) -> tuple[Analysis, Sequence[Span] | None]:
    """The turns' part of a U-turn test, and where the walking is not straight, if that is known."""
    try:
        turning = system.turning()
    except UnsupportedError as problem:
        return Analysis(True, absent=dict.fromkeys(TURNS, str(problem))), None
    gait = system.gait
    span_s = span_s or system.span_s
    # A turn may come just before the first stride that was seen, or after the last.
    walked_s = (gait.cover[0][0] - MAX_STEP_S, gait.cover[-1][1] + MAX_STEP_S)
    turns = (t for t in turning.turns if inside((t.start_s, t.end_s), [span_s], MATCH_S))
    blind = (
        gap
        for gap in turning.blind
        if gap[1] - gap[0] > MATCH_S and overlaps(gap, [walked_s]) and overlaps(gap, [span_s])
    )
    turning = replace(turning, turns=tuple(_with_steps(t, gait) for t in turns), blind=tuple(blind))
    if not turning.turns and not turning.blind:
        raise UnsupportedError(
            "No U-turn between straight walks was found. Analyse other walking as the test walk."
        )
    return measure_turns(turning), turning.curves


def _with_steps(turn: Turn, gait: Gait) -> Turn:
    """The turn with its steps, if the contacts of both feet were followed right through it."""
    span_s = (turn.start_s, turn.end_s)
    if gait.no_contacts or not gait.shows_both_feet or overlaps(span_s, gait.blind):
        return turn
    followed = merged(((c.start_s, c.start_s) for c in gait.contacts), MAX_STEP_S)
    if not inside(span_s, followed, MATCH_S):
        return turn
    return replace(turn, step_count=len(gait.within([span_s]).contacts))
