"""The lag between one device's file and one reference's."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from syncsuite.dsp.rigid import virtual_imu
from syncsuite.model import Clock, InputError, Recording, Signal, Span, markers_at, markers_named
from syncsuite.model.clock import Time
from syncsuite.sync.clocks.fit import fit_clocks
from syncsuite.sync.match.evidence import Evidence, Method, evidence_of
from syncsuite.sync.match.judge import Match
from syncsuite.sync.match.sensed import Sensed
from syncsuite.sync.methods.force import force_trace
from syncsuite.sync.methods.perturbation import find_shared_events
from syncsuite.sync.methods.search import (
    OTHER_PEAK_S,
    Search,
    cluster_trace,
    disagreement_s,
    suits_best,
    usable,
    wearable_trace,
)

#: A file with no more markers than this is taken to hold just the device's cluster.
MAX_CLUSTER = 6


@dataclass(frozen=True, kw_only=True)
class Lag:
    """reference time = device time + ``lag_s`` + ``drift_ppm`` x 1e-6 x (device time - ``at_s``).

    A refused lag has a ``reason``, and None for those three. ``drift_ppm`` is also None where the
    data do not show it. ``ci95_s`` is the half-width of the 95 % interval at ``at_s``. The rival
    is the other peak that came closest.
    """

    status: Literal["ok", "refused"]
    reason: str | None = None
    method: Method
    lag_s: float | None = None
    at_s: float | None = None
    drift_ppm: float | None = None
    ci95_s: float | None = None
    correlation: float | None = None
    overlap_s: float | None = None
    rival_lag_s: float | None = None
    rival_correlation: float | None = None
    notes: tuple[str, ...] = ()
    _evidence: Evidence | None = field(default=None, repr=False, compare=False)

    def to_reference(self, time_s: Time) -> Time:
        """A time of the device, or an array of them, on the reference's clock."""
        if self.lag_s is None or self.at_s is None:
            raise ValueError(f"The lag was refused. {self.reason}")
        return Clock(self.lag_s, self.at_s, self.drift_ppm).apply(time_s)


def estimate_lag(
    device: Recording,
    reference: Recording,
    *,
    method: Method | None = None,
    markers: Sequence[str] = (),
    window_s: Span | None = None,
    leave_out_s: Sequence[Span] = (),
) -> Lag:
    """Try the given method, or else every one that the files allow, the best suited first."""
    sensed = Sensed(_as_wearable(device, markers))
    worn_reference = bool(reference.first("acc") or reference.first("gyr"))
    if method == "perturbation" or (method is None and worn_reference):
        if not worn_reference:
            cause = "It has no acceleration or angular velocity to find a rocking in."
            raise InputError(reference.name, cause, "Use the acceleration or the force method.")
        rocked = _by_perturbation(sensed, reference, window_s, leave_out_s)
        if (
            method
            or rocked.status == "ok"
            or not (reference.all("marker") or reference.all("force"))
        ):
            return rocked
    if not sensed.recording.first("acc"):
        raise InputError(device.name, "It has no acceleration.", "Give the accelerometer's file.")

    searches, reasons = _searches(sensed, reference, method, markers, leave_out_s)
    if not searches:
        return Lag(status="refused", method=next(iter(reasons)), reason=" ".join(reasons.values()))
    windows = None if window_s is None else lambda *_: [window_s]
    results = [(search, search.run(windows)) for search in suits_best(searches)]
    results.sort(key=lambda result: result[1].clock is None)
    (search, match), *others = results
    lag = _lag(match, search.method, _if_it_matters(match.clock) if match.clock else None)
    if match.clock and window_s:
        lag = _without_prior(lag, match, searches)
    if lag.status == "ok" and len(sensed.stretches) > 1:
        note = "The device's clock was set back; the lag holds for the part that has the trial."
        lag = replace(lag, notes=(*lag.notes, note))
    for other, second in others if lag.status == "ok" else ():
        lag = _cross_check(lag, match, other.method, second)
    return lag


def _by_perturbation(
    device: Sensed, reference: Recording, window_s: Span | None, leave_out_s: Sequence[Span]
) -> Lag:
    master = Sensed(max(reference.stretches(), key=lambda stretch: stretch.duration_s))
    events, match = find_shared_events(device, master, window_s, leave_out_s)
    if not events:
        return _lag(match, "perturbation", None)
    spans = fit_clocks("", device, master.recording, [(e.stretch, e.clock) for e in events], "")
    if len(spans) > 1 or len(reference.stretches()) > 1:
        note = (
            next((span.note for span in spans if span.clock), spans[0].note)
            if len(spans) > 1
            else ""
        )
        note = note.partition(". ")[0].rstrip(".") or "The reference's clock was set back"
        reason = f"No one lag holds for the whole file. {note}. Cut the file there, or use `run`."
        return _lag(replace(match, reason=reason), "perturbation", None)
    if spans[0].clock is None:
        return _lag(replace(match, reason=spans[0].note), "perturbation", None)
    notes = (spans[0].note,) if spans[0].note else ()
    return replace(_lag(match, "perturbation", spans[0].clock), notes=notes)


def _searches(
    device: Sensed,
    reference: Recording,
    method: Method | None,
    markers: Sequence[str],
    leave_out_s: Sequence[Span],
) -> tuple[list[Search], dict[Method, str]]:
    """The searches that can be made, and why the other methods that were wanted cannot."""
    searches: list[Search] = []
    reasons: dict[Method, str] = {}
    cluster = () if method == "force" else _cluster(reference, markers)
    if cluster or (method == "acceleration" and reference.first("acc")):
        trace = cluster_trace(cluster, reference) if cluster else wearable_trace(reference)
        if trace := usable(trace, leave_out_s):
            searches.append(Search("acceleration", trace, [device]))
        else:
            reasons["acceleration"] = "The markers are seen together too briefly to compare."
    if method != "acceleration" and reference.all("force"):
        if trace := usable(force_trace(reference), leave_out_s):
            searches.append(Search("force", trace, [device]))
        else:
            reasons["force"] = "The plates never carry the whole person for as long as a step."
    if searches or reasons:
        return searches, reasons
    if method != "force" and reference.all("marker"):
        cause = "It has many markers, and none with a usual name of the pelvis."
        raise InputError(reference.name, cause, "Name those on the device with --markers A,B,C.")
    wanted = {"force": "force plates", "acceleration": "markers"}.get(method or "")
    cause = f"It has no {wanted or 'markers, force plates or IMU signals'} to compare with."
    raise InputError(reference.name, cause, "`syncsuite inspect` shows what it holds.")


def _cluster(recording: Recording, names: Sequence[str]) -> tuple[Signal, ...]:
    if names:
        return markers_named(recording, names)
    everything = recording.all("marker")
    return everything if len(everything) <= MAX_CLUSTER else markers_at(recording, "pelvis")


def _as_wearable(device: Recording, names: Sequence[str]) -> Recording:
    """The device itself or, where it is a file of markers, an IMU at those markers."""
    if device.first("acc") or device.first("gyr"):
        return device
    if not (cluster := device.all("marker") and _cluster(device, names)):
        cause = "It has no acceleration, angular velocity or pelvis markers."
        raise InputError(device.name, cause, "Give the wearable's file first, then the reference.")
    return replace(device, signals=tuple(filter(None, virtual_imu(cluster, device.up))))


def _if_it_matters(clock: Clock) -> Clock:
    """Drop a drift that cannot be told from none."""
    shown = clock.drift_ppm is not None and abs(clock.drift_ppm) > 1.5 * clock.drift_ci95_ppm
    return clock if shown else Clock(clock.lag_s, clock.at_s, None, clock.ci95_s)


def _without_prior(lag: Lag, match: Match, searches: Sequence[Search]) -> Lag:
    """Hold a lag from a window against what any method finds with no window."""
    unbounded = [(search.method, m) for search in searches if (m := search.run()).clock]
    for method, other in unbounded:
        if abs(disagreement_s(match, other)) > OTHER_PEAK_S:
            reason = (
                f"The {method} method finds the lag at {other.peak_lag_s:.2f} s, not near there."
            )
            return _lag(replace(match, reason=reason), lag.method, None)
    note = "The signals alone do not single out this peak: it is right only if --near is."
    return lag if unbounded else replace(lag, notes=(note,))


def _cross_check(lag: Lag, first: Match, method: Method, second: Match) -> Lag:
    if second.clock is None:
        return lag
    apart_s = disagreement_s(first, second)
    words = f"The {lag.method} and {method} methods disagree by {abs(apart_s) * 1e3:.0f} ms."
    if abs(apart_s) > OTHER_PEAK_S:
        reason = f"{words} Check that markers and plates were recorded together, or give --method."
        return _lag(replace(first, reason=reason), lag.method, None)
    return replace(lag, notes=(*lag.notes, words if apart_s else f"The {method} method agrees."))


def _lag(match: Match, method: Method, clock: Clock | None) -> Lag:
    evidence = evidence_of(match, method, "device")
    return Lag(
        status="ok" if clock else "refused",
        reason=match.reason,
        method=method,
        lag_s=clock.lag_s if clock else None,
        at_s=clock.at_s if clock else None,
        drift_ppm=clock.drift_ppm if clock else None,
        ci95_s=clock.ci95_s if clock else None,
        correlation=evidence.correlation if evidence else None,
        overlap_s=evidence.overlap_s if evidence else None,
        rival_lag_s=match.rival.lag_s if match.rival else None,
        rival_correlation=match.rival.correlation if match.rival else None,
        _evidence=evidence,
    )
