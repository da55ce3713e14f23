"""The lag between two files, and the pulse trains in one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from syncsuite.api.files import FilePath, as_names, as_recording
from syncsuite.model import InputError, Recording, Span, Train, suggest
from syncsuite.protocol import load_protocol
from syncsuite.sync import (
    MIN_PULSE_RATE_HZ,
    Lag,
    Method,
    Mounting,
    decode_trains,
    estimate_lag,
    judge_mounting,
    ttl_trains,
)

#: Gait repeats about every half second, so a prior has to be this close to settle the step.
DEFAULT_WITHIN_S = 0.25


def lag(
    device: FilePath | Recording,
    reference: FilePath | Recording,
    *,
    method: Method | None = None,
    markers: Sequence[str] = (),
    near_s: float | None = None,
    within_s: float | None = None,
    leave_out_s: Sequence[Span] = (),
    plot: FilePath | None = None,
) -> Lag:
    """How a device's clock reads on a reference's, or why the data cannot tell.

    With no ``method``, two wearables are compared by their shared rocking or else their walking.
    Otherwise markers or plates are used, whichever suit the movement. ``markers`` are those on the
    device. All lags are searched, unless ``near_s`` limits that to ``within_s`` around it.
    ``leave_out_s`` are spans of the reference's time to ignore. ``plot`` is a PNG, SVG or PDF file
    for the evidence.
    """
    if method is not None and method not in get_args(Method):
        raise InputError("method", f"'{method}' is unknown.", suggest(method, get_args(Method)))
    if near_s is None and within_s is not None:
        raise InputError("within_s", "It has nothing to be around.", "Give near_s too.")
    within_s = DEFAULT_WITHIN_S if within_s is None else within_s
    if not (within_s > 0 and math.isfinite(near_s or 0.0)):
        raise InputError(
            "near_s, within_s",
            "They leave no lag to search.",
            "Give a finite lag and a positive width.",
        )
    result = estimate_lag(
        as_recording(device),
        as_recording(reference),
        method=method,
        markers=as_names(markers),
        window_s=None if near_s is None else (near_s - within_s, near_s + within_s),
        leave_out_s=leave_out_s,
    )
    if plot is None:
        return result
    if result._evidence is None:
        note = (
            "This method has no plot."
            if result.method == "walking"
            else "There was no peak to plot."
        )
        return replace(result, notes=(*result.notes, note))
    from syncsuite.report import write_lag_plot

    write_lag_plot(result._evidence, plot)
    return result


def decode(file: FilePath | Recording, *, protocol: FilePath = "gaitlab") -> tuple[Train, ...]:
    """The pulse trains in a recording, with the test that each code stands for in the protocol.

    They are read from a reference's TTL channel, or else from a phone's vibration.
    A damaged train is listed too, with its ``problem`` and no ``code``.
    """
    battery, recording = load_protocol(protocol), as_recording(file)
    wired = ttl_trains(recording, battery)
    if any(train.code for train in wired) or (wired and not recording.first("acc")):
        return tuple(wired)
    if recording.first("analog") and not recording.first("acc"):
        cause = "It has no acceleration, and no pulse train in an analog channel."
        raise InputError(recording.name, cause, "Give the master's recording.")
    _check_master(recording)
    return tuple(decode_trains(recording, battery))


def check_mounting(file: FilePath | Recording) -> Mounting:
    """Whether a phone's recording of the motor's self-test shows a good enough mounting."""
    recording = as_recording(file)
    _check_master(recording)
    return judge_mounting(recording, decode_trains(recording, load_protocol()))


def _check_master(recording: Recording) -> None:
    acc = recording.first("acc")
    if acc is None:
        raise InputError(recording.name, "It has no acceleration.", "Give the master's recording.")
    if acc.rate_hz < MIN_PULSE_RATE_HZ:
        cause = f"At {acc.rate_hz:.0f} Hz it has too few samples of each pulse."
        raise InputError(recording.name, cause, "Record the master at 50 Hz or more.")
