"""All the signal features of a stretch of walking."""

from collections.abc import Sequence

from syncsuite.features.bank import complexity, periodicity, statistics, wavelets
from syncsuite.features.bank.catalogue import BODY_AXES, FEATURES
from syncsuite.features.bank.findings import Findings
from syncsuite.features.bank.signals import body_axes, magnitude, walking_acceleration
from syncsuite.features.results import UnsupportedError
from syncsuite.model import Array, Recording, Span


def signal_features(
    recording: Recording, spans: Sequence[Span]
) -> tuple[dict[str, float], dict[str, str]]:
    """The values of the signal features over the walking in ``spans``, and why any is absent.

    The recording holds the acceleration of the trunk, with gravity, in any mounting.
    """
    try:
        acc = walking_acceleration(recording, spans)
        found = of_magnitude(magnitude(acc)) | _of_axes(acc)
    except UnsupportedError as problem:
        return {}, {feature.name: str(problem) for feature in FEATURES}
    ordered = {feature.name: found[feature.name] for feature in FEATURES}
    return (
        {name: float(value) for name, value in ordered.items() if not isinstance(value, str)},
        {name: reason for name, reason in ordered.items() if isinstance(reason, str)},
    )


def of_magnitude(norm: Array) -> Findings:
    """Every feature of one unbroken signal at 100 Hz."""
    return (
        statistics.distribution(norm)
        | periodicity.spectrum(norm)
        | periodicity.autocorrelation(norm)
        | wavelets.discrete(norm)
        | wavelets.continuous(norm)
        | complexity.mode_ratios(norm)
        | complexity.predictability(norm)
        | complexity.multiscale(norm)
    )


def _of_axes(acc: Array) -> Findings:
    try:
        return statistics.along_axes(body_axes(acc))
    except UnsupportedError as problem:
        return {feature.name: str(problem) for feature in BODY_AXES}
