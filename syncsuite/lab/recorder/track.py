"""One sensor's samples as rows: its clock unwrapped, its losses counted, the latest kept."""

import threading
import time
from collections import deque
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from syncsuite.drivers.formats.imus import stream
from syncsuite.lab.recorder.link import Link
from syncsuite.lab.sensors import Samples
from syncsuite.model import MAX_DRIFT_PPM, PPM, Array, Recording

State = Literal["connecting", "streaming", "reconnecting", "stopped"]

#: What stays in memory: longer than any one test.
KEPT_S = 600.0
#: So much of what came before the samples that are asked for helps to place their clock.
LEAD_IN_S = 60.0
#: The live rate is the mean over this long, which holds several of the slowest packets.
RATE_WINDOW_S = 5.0
#: After a pause, a clock that is further than this from where it should be has not run on.
JUMP_S = 1.0


@dataclass(frozen=True)
class SensorStatus:
    """``rate_hz`` is the rate that was set, and ``live_rate_hz`` that of the last few seconds.

    ``lost`` is None for a sensor without a clock. ``problem`` says why it is not streaming.
    """

    name: str
    kind: str
    address: str
    state: State
    rate_hz: float
    live_rate_hz: float
    samples: int
    lost: int | None
    reconnections: int
    clock_restarts: int
    problem: str | None


class Track:
    """The event loop adds to it, while other threads take from it."""

    def __init__(self, name: str, link: Link) -> None:
        self.name, self.link = name, link
        self.state: State = "connecting"
        self.problem: str | None = None
        self.samples = 0
        self._lock = threading.Lock()
        self._clock = _Clock()
        self._connection = 0
        self._lost: int | None = None
        self._kept = np.empty((0, 0))
        self._unwritten: list[Array] = []
        self._arrivals: deque[tuple[float, int]] = deque()

    def add(self, samples: Samples, host_s: float) -> None:
        count, anew = len(samples.acc), self.state != "streaming"
        rows = np.empty((count, stream.ACC.stop if samples.gyr is None else stream.GYR.stop))
        with self._lock:
            self._connection += anew
            rows[:, stream.DEVICE] = np.nan
            if samples.device_s is not None:
                device_s, steps_s = self._clock.read(samples.device_s, samples.wrap_s, host_s, anew)
                rows[:, stream.DEVICE] = device_s
                self._lost = (self._lost or 0) + stream.lost_in(steps_s, self.link.rate_hz)
            rows[:, : stream.DEVICE] = self._connection, self._clock.number, host_s
            rows[:, stream.ACC] = samples.acc
            if samples.gyr is not None:
                rows[:, stream.GYR] = samples.gyr
            self._keep(rows)
            self.state, self.problem = "streaming", None

    def unwritten(self) -> list[Array]:
        """The rows added since the last call."""
        with self._lock:
            rows, self._unwritten = self._unwritten, []
        return rows

    def recent(self, since_s: float) -> Recording:
        with self._lock:
            size = len(self._kept)
            places = np.arange(max(self.samples - size, 0), self.samples) % size
            rows = self._kept[places[self._kept[places, stream.HOST] >= since_s - LEAD_IN_S]]
        whole = stream.as_recording(self.name, rows, self.link.rate_hz)
        return replace(whole.between(since_s, np.inf), warnings=())  # those are of the lead-in too

    def status(self) -> SensorStatus:
        with self._lock:
            return SensorStatus(
                self.name,
                self.link.kind,
                self.link.address,
                self.state,
                self.link.rate_hz,
                self._live_rate_hz(),
                self.samples,
                self._lost,
                max(self._connection - 1, 0),
                self._clock.number - 1,
                self.problem,
            )

    def _keep(self, rows: Array) -> None:
        if not self.samples:
            self._kept = np.full((round(KEPT_S * self.link.rate_hz), rows.shape[1]), np.nan)
        self._kept[np.arange(self.samples, self.samples + len(rows)) % len(self._kept)] = rows
        self._unwritten.append(rows)
        self.samples += len(rows)
        now = time.monotonic()
        self._arrivals.append((now, self.samples))
        while self._arrivals[0][0] < now - RATE_WINDOW_S:
            self._arrivals.popleft()

    def _live_rate_hz(self) -> float:
        if self.state != "streaming":
            return 0.0
        (first_at, first), (last_at, last) = self._arrivals[0], self._arrivals[-1]
        # Counting the wait for the next packet would make a healthy rate flicker.
        span_s = max(last_at, time.monotonic() - JUMP_S) - first_at
        return (last - first) / span_s if span_s > 0 else 0.0


class _Clock:
    """A sensor's clock. The host's tells a wrap from a restart, also across a lost link."""

    def __init__(self) -> None:
        self.number = 1
        self._last_s: float | None = None
        #: Host time minus device time, as the least delayed packets show it.
        self._lag_s = 0.0

    def read(
        self, device_s: Array, wrap_s: float | None, host_s: float, anew: bool
    ) -> tuple[Array, Array]:
        """The times unwrapped, and the step that led to each."""
        if self._last_s is None:
            self._last_s, self._lag_s = float(device_s[0]), host_s - device_s[-1]
        wraps_s = wrap_s * round((host_s - self._lag_s - device_s[-1]) / wrap_s) if wrap_s else 0
        step_s = device_s[0] + wraps_s - self._last_s
        off_s = abs(host_s - self._lag_s - device_s[-1] - wraps_s)
        drift_s = MAX_DRIFT_PPM * PPM * abs(step_s + device_s[-1] - device_s[0])
        # While the link holds and the times follow on, being late is only the host's doing.
        if (anew or abs(step_s) > JUMP_S) and (off_s > JUMP_S + drift_s or step_s < 0):
            self.number += 1
            before_s = self._last_s + self._lag_s
            self._lag_s = host_s - device_s[-1]
            self._last_s = before_s - self._lag_s
        else:
            device_s = device_s + wraps_s
            self._lag_s = min(self._lag_s + drift_s, host_s - device_s[-1])
        steps_s = device_s - np.concatenate(([self._last_s], device_s[:-1]))
        self._last_s = float(device_s[-1])
        return device_s, steps_s
