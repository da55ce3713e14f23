"""What a file holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from syncsuite.model import Event, Recording, Signal


@dataclass(frozen=True, kw_only=True)
class SignalSummary:
    """``first`` is the first valid sample, in ``unit``; ``missing`` counts the invalid ones."""

    name: str
    kind: str
    unit: str
    samples: int
    missing: int
    rate_hz: float | None
    start_s: float | None
    duration_s: float | None
    first: tuple[float, ...] | None


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """In a file of several ``parts``, each signal's name begins with that of its part.

    ``strides`` and ``values`` count those that the file states.
    """

    format: str
    parts: tuple[str, ...]
    signals: tuple[SignalSummary, ...]
    events: tuple[Event, ...]
    strides: int
    values: int
    warnings: tuple[str, ...]


def summarise(parts: Sequence[Recording]) -> Inspection:
    return Inspection(
        format=parts[0].format,
        parts=tuple(part.part for part in parts if part.part),
        signals=tuple(
            _summary(signal, f"{part.part}/" if len(parts) > 1 else "")
            for part in parts
            for signal in part.signals
        ),
        events=tuple(event for part in parts for event in part.events),
        strides=sum(len(part.strides) for part in parts),
        values=sum(len(part.values) for part in parts),
        warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
    )


def _summary(signal: Signal, prefix: str) -> SignalSummary:
    valid, rate_hz = signal.valid, signal.rate_hz
    return SignalSummary(
        name=prefix + signal.name,
        kind=signal.kind,
        unit=signal.unit,
        samples=len(signal),
        missing=int((~valid).sum()),
        rate_hz=None if math.isnan(rate_hz) else rate_hz,
        start_s=float(signal.time_s[0]) if len(signal) else None,
        duration_s=signal.span_s[1] - signal.span_s[0] if len(signal) else None,
        first=tuple(signal.values[valid.argmax()].tolist()) if valid.any() else None,
    )
