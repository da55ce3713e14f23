"""Each device against the reference, test by test and feature by feature."""

from collections import defaultdict
from collections.abc import Sequence
from math import isnan, nan

from syncsuite.agreement import agree
from syncsuite.features import CATALOGUE, Analysis
from syncsuite.protocol import Protocol
from syncsuite.report import REFERENCE, Comparison, Pair, VisitResult


def compare_systems(
    visits: Sequence[VisitResult], worn_devices: Sequence[str], protocol: Protocol
) -> tuple[Comparison, ...]:
    """In the order of the protocol, the study file and the catalogue."""
    # A system that is no device, such as the feet, is compared only in the tests that have it.
    derived = dict.fromkeys(
        (result.trial.test, name)
        for visit in visits
        for result in visit.trials
        for name in result.analyses
        if name != REFERENCE
    )
    devices = list(dict.fromkeys([*worn_devices, *(name for _, name in derived)]))
    values: dict[tuple[str, str, str], list[Pair]] = defaultdict(list)
    for visit in visits:
        for result in visit.trials:
            trial, reference = result.trial, result.analyses.get(REFERENCE)
            if reference is None or trial.test is None:
                continue
            for device in devices:
                worn = result.analyses.get(device)
                if device not in worn_devices and (trial.test, device) not in derived:
                    continue
                for feature in (*reference.features, *reference.absent):
                    both = _value(worn, feature), _value(reference, feature)
                    pair = Pair(visit.participant, visit.visit, trial.name, *both)
                    values[trial.test, device, feature].append(pair)
    return tuple(
        _comparison(test, device, feature, values[test, device, feature])
        for test in protocol.names
        for device in devices
        for feature in CATALOGUE
        if (test, device, feature) in values
    )


def _value(analysis: Analysis | None, feature: str) -> float:
    return analysis.features[feature].value if analysis and feature in analysis.features else nan


def _comparison(test: str, device: str, feature: str, trials: Sequence[Pair]) -> Comparison:
    agreement = agree(
        [pair.device for pair in trials],
        [pair.reference for pair in trials],
        subject=[pair.participant for pair in trials],
    )
    pairs = tuple(pair for pair in trials if not isnan(pair.device + pair.reference))
    return Comparison(test, device, feature, pairs, len(trials) - len(pairs), agreement)
