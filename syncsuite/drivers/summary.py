"""What a file holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from syncsuite.model import Event, Finding, Recording, Signal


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
class Check:
    """A mistake that was found, of one of the kinds of checks.csv."""

    kind: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """In a file of several ``parts``, each signal's name begins with that of its part.

    ``strides`` and ``values`` count those that the file states. The messages of the ``checks`` are
    among the ``warnings`` too.
    """

    format: str
    parts: tuple[str, ...]
    signals: tuple[SignalSummary, ...]
    events: tuple[Event, ...]
    strides: int
    values: int
    warnings: tuple[str, ...]
    checks: tuple[Check, ...] = ()


def summarise(parts: Sequence[Recording], findings: Sequence[Finding] = ()) -> Inspection:
    checks = tuple(
        Check(kind=f.kind, message=f"{f.file}: {f.message}" if f.file and parts[1:] else f.message)
        for f in findings
    )
    assumed = (warning for part in parts for warning in part.warnings)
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
        warnings=tuple(dict.fromkeys([*assumed, *(check.message for check in checks)])),
        checks=checks,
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
