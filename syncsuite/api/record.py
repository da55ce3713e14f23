"""Recording BLE sensors."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from syncsuite.api.files import FilePath
from syncsuite.lab.recorder.bluetooth import Found, find_links, scan
from syncsuite.lab.recorder.recorder import Recorder
from syncsuite.lab.recorder.track import SensorStatus
from syncsuite.model import InputError

STATUS_EVERY_S = 1.0


@dataclass(frozen=True)
class Recorded:
    """``complete`` is false if a sample is known to be lost, or a sensor was away for a time."""

    folder: Path
    session: Path | None
    files: Mapping[str, Path]
    sensors: tuple[SensorStatus, ...]
    complete: bool
    warnings: tuple[str, ...]


def scan_sensors() -> tuple[Found, ...]:
    """The BLE sensors in reach that `record` knows, the nearest first."""
    return scan()


def record(
    sensors: Mapping[str, str],
    out: FilePath,
    *,
    duration_s: float | None = None,
    rate_hz: float | None = None,
    on_status: Callable[[tuple[SensorStatus, ...]], None] | None = None,
) -> Recorded:
    """Stream sensors, given as {name: address}, into the folder ``out``, adding to what is there.

    It ends ``duration_s`` after all have begun, or at Ctrl-C. By default each runs at its rate
    nearest to 100 Hz. ``on_status`` is called every second with the result's ``sensors`` so far.
    """
    if not sensors:
        raise InputError(out, "No sensor is named.", "Give at least one, with its address.")
    if duration_s is not None and not duration_s > 0:
        raise InputError(out, f"A duration of {duration_s} s is impossible.", "Correct it.")
    with Recorder(find_links(sensors, rate_hz), out) as recorder, suppress(KeyboardInterrupt):
        end = time.monotonic() + (duration_s or math.inf)
        while (left_s := end - time.monotonic()) > 0:
            recorder.wait(min(left_s, STATUS_EVERY_S))
            if on_status:
                on_status(recorder.status())
    final = recorder.status()
    absent = [f"{s.name} was not streaming at the end. {s.problem}" for s in final if s.problem]
    complete = not absent and not any(s.lost or s.reconnections for s in final)
    warnings = (*recorder.warnings, *absent)
    return Recorded(recorder.folder, recorder.session, recorder.files, final, complete, warnings)
