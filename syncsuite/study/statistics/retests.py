"""Each system's repeats of a test: within a visit, and from visit to visit."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import isnan
from statistics import fmean
from typing import Literal

from syncsuite.agreement.reliability import retest
from syncsuite.results import REFERENCE, Retest, VisitResult
from syncsuite.study.statistics.comparisons import Trials, analysed_trials, devices_in, value_of
from syncsuite.study.studyfile import Study

#: By participant and visit, the values of its trials in order; NaN where a trial has none.
Repeats = dict[str, dict[str, list[float]]]
#: A value, whose it is, and its occasion.
Row = tuple[float, str, str]


def retests_of(study: Study, visits: Sequence[VisitResult]) -> Iterator[Retest]:
    """For the primary features of the tests that anybody repeated."""
    for test, trials in analysed_trials(study, visits).items():
        for system in (REFERENCE, *devices_in(study, trials)):
            for feature in study.primary(test):
                repeats = _repeats(trials, system, feature)
                designs: dict[Literal["trials", "visits"], list[Row]] = {
                    "trials": list(_over_trials(repeats)),
                    "visits": sorted(_over_visits(repeats), key=lambda row: _natural(row[2])),
                }
                for over, rows in designs.items():
                    people = [person for value, person, _ in rows if not isnan(value)]
                    if len(people) > len(set(people)):
                        values, subject, occasion = zip(*rows, strict=True)
                        yield Retest(test, system, feature, over, retest(values, subject, occasion))


def _repeats(trials: Trials, system: str, feature: str) -> Repeats:
    repeats: Repeats = defaultdict(lambda: defaultdict(list))
    for visit, found in trials:
        value = value_of(found.analyses.get(system), feature)
        repeats[visit.participant][visit.visit].append(value)
    return repeats


def _over_trials(repeats: Repeats) -> Iterator[Row]:
    """One visit a person, so that people stay independent: the first with the most values."""
    for person, visits in repeats.items():
        values = max(visits.values(), key=lambda own: len(_known(own)))
        yield from ((value, person, str(number)) for number, value in enumerate(values, 1))


def _over_visits(repeats: Repeats) -> Iterator[Row]:
    """Each visit's mean."""
    for person, visits in repeats.items():
        yield from ((fmean(_known(own)), person, v) for v, own in visits.items() if _known(own))


def _known(values: Sequence[float]) -> list[float]:
    return [value for value in values if not isnan(value)]


def _natural(name: str) -> list[str | int]:
    """So that V2 comes before V10."""
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"([0-9]+)", name))]
