"""The primary features over all conditions of a test, in each group, and stride by stride."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from syncsuite.features import Analysis, Matching, match_strides, match_turns
from syncsuite.model import Activity
from syncsuite.results import REFERENCE, Comparison, Pair, Stratum, VisitResult
from syncsuite.study.statistics.comparisons import Trials, agreement_of, analysed_trials
from syncsuite.study.studyfile import Study

Level = Literal["stride", "turn"]

_MATCH: Mapping[Level, Callable[[Analysis, Analysis], Matching[Any]]] = {
    "stride": match_strides,
    "turn": match_turns,
}
#: The features that are means over strides or turns, and the attribute that each is the mean of.
_SINGLES: Mapping[str, tuple[Level, str]] = {
    "stride_time_s": ("stride", "duration_s"),
    "stride_length_m": ("stride", "length_m"),
    "speed_mps": ("stride", "speed_mps"),
    "turn_duration_s": ("turn", "duration_s"),
    "turn_angle_deg": ("turn", "angle_deg"),
    "turn_speed_deg_s": ("turn", "mean_speed_deg_s"),
    "turn_peak_speed_deg_s": ("turn", "peak_speed_deg_s"),
}


def strata_of(
    study: Study, visits: Sequence[VisitResult], comparisons: Sequence[Comparison]
) -> Iterator[Stratum]:
    """A feature that is primary in one condition of an activity is pooled over all of them."""
    alike: dict[tuple[Activity, str, str], list[Comparison]] = defaultdict(list)
    for c in comparisons:
        alike[study.protocol.test_named(c.test).activity, c.device, c.feature].append(c)
    by_test, singles = analysed_trials(study, visits), _Singles()
    for (activity, device, feature), conditions in alike.items():
        if not any(condition.primary for condition in conditions):
            continue
        trials = [trial for condition in conditions for trial in by_test[condition.test]]
        stratum = partial(Stratum, activity=activity, device=device, feature=feature)
        limits = {condition.acceptance for condition in conditions}
        acceptance = limits.pop() if len(limits) == 1 else None
        pairs = tuple(pair for condition in conditions for pair in condition.pairs)
        for group, own, missing in _by_group(pairs, trials):
            agreement = conditions[0].agreement
            if group is not None or len(conditions) > 1:
                agreement = agreement_of(own, missing, acceptance)
            yield stratum(
                group=group,
                level="trial",
                pairs=own,
                missing=missing,
                agreement=agreement,
                acceptance=acceptance,
            )
        if feature in _SINGLES and pairs:
            level, attribute = _SINGLES[feature]
            own, missing = singles.pairs(trials, device, level, attribute)
            if own:
                agreement = agreement_of(own, missing, None)
                yield stratum(
                    group=None, level=level, pairs=own, missing=missing, agreement=agreement
                )


def _by_group(
    pairs: tuple[Pair, ...], trials: Trials
) -> Iterator[tuple[str | None, tuple[Pair, ...], int]]:
    """Everybody's pairs and then, if there are several groups, each one's; and how many lack."""
    yield None, pairs, len(trials) - len(pairs)
    group_of = {visit.participant: visit.group for visit, _ in trials}
    if pairs and len(set(group_of.values())) > 1:
        for group in sorted(filter(None, set(group_of.values()))):
            own = tuple(pair for pair in pairs if group_of[pair.participant] == group)
            yield group, own, sum(visit.group == group for visit, _ in trials) - len(own)


class _Singles:
    """Matched strides and turns. Each trial is matched once, for all of its features."""

    def __init__(self) -> None:
        self._matched: dict[tuple[int, str, Level], Matching[Any]] = {}

    def pairs(
        self, trials: Trials, device: str, level: Level, attribute: str
    ) -> tuple[tuple[Pair, ...], int]:
        """The values that both systems have, and how many more the reference has."""
        pairs, seen = [], 0
        # A trial that a device on one leg refused has cost it only that leg's strides.
        legs = (found.analyses[device].leg for _, found in trials if device in found.analyses)
        leg = next(filter(None, legs), None)
        for visit, found in trials:
            reference, worn = found.analyses[REFERENCE], found.analyses.get(device, Analysis(False))
            if (key := (id(found), device, level)) not in self._matched:
                self._matched[key] = _MATCH[level](replace(worn, leg=leg), reference)
            matching = self._matched[key]
            seen += sum(getattr(true, attribute) is not None for true in matching.missed)
            for own, true in matching.pairs:
                both = getattr(own, attribute), getattr(true, attribute)
                seen += both[1] is not None
                if None not in both:
                    pairs.append(Pair(visit.participant, visit.visit, found.trial.name, *both))
        return tuple(pairs), seen - len(pairs)
