"""The loss, memory and CPU time of recording, through bleak and a fake BlueZ. Linux only."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import syncsuite
from datasets.fake_ble.bluez import BlueZ, private_bus
from datasets.fake_ble.sensors import Dot, Fake, G, Movesense, Polar, WitMotion, skipped
from datasets.scorecard.figures import UNFITTED, Basis, Figure, spread
from syncsuite.model import Array, Signal

#: Memory is judged from when everything has been loaded.
SETTLED_S = 5.0


def figures(duration_s: float = 600.0) -> Iterator[Figure]:
    # A real DOT streams at 60 Hz at most, so it is a ninth. Its clock and one other wrap halfway.
    sensors: list[Fake] = [kind() for kind in (Movesense, WitMotion, Polar) * 2]
    sensors += [Polar(), Movesense(2**32 / 1e3 - duration_s / 2), Dot(2**32 / 1e6 - duration_s / 2)]
    named = {f"{type(sensor).__name__}{k}": sensor for k, sensor in enumerate(sensors)}
    with private_bus() as bus, BlueZ(bus, sensors), tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "syncsuite", "record", "--json", "--out", out]
        command += [f"--duration-s={duration_s}", *(f"{n}={s.address}" for n, s in named.items())]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as recorder:
            time_s, memory_mb, cpu_s = watched(recorder, Path(out), duration_s).T
            result = json.loads(recorder.communicate()[0])
        recordings = {name: syncsuite.read(result["files"][name]) for name in named}
        size_mb = sum(path.stat().st_size for path in Path(out).glob("*.csv")) / 1e6
    rates_hz = {sensor["name"]: sensor["rate_hz"] for sensor in result["sensors"]}
    accs = {name: recording.all("acc")[0] for name, recording in recordings.items()}
    off_ms = max(1000 * usual_error_s(named[name], accs[name], rates_hz[name]) for name in named)
    data = f"Eight sensors at 100 or 104 Hz and one at 60 Hz, for {duration_s / 60:.3g} minutes"
    yield from Basis(data, "simulated", 0, UNFITTED).column(
        {
            "Samples in the files": f"{sum(map(len, accs.values())):,} ({size_mb:.0f} MB)",
            "Samples lost": f"{sum(skipped(each).sum() for each in recordings.values()):.0f}",
            "Memory while recording": spread(memory_mb, ".0f", "MB"),
            "CPU": f"{100 * np.ptp(cpu_s) / np.ptp(time_s):.0f} % of one core",
            "95 % of every sensor's times are within": f"{off_ms:.1f} ms",
        }
    )


def watched(recorder: subprocess.Popen[bytes], out: Path, duration_s: float) -> Array:
    """Each second while it records: the time, its resident megabytes and its CPU seconds."""
    while not any(out.glob("*.csv")):
        assert recorder.poll() is None
        time.sleep(0.1)
    start_s, rows = time.monotonic(), []
    time.sleep(SETTLED_S)
    while (now_s := time.monotonic() - start_s) < duration_s - 2:
        stat = Path(f"/proc/{recorder.pid}/stat").read_text(encoding="utf-8")
        fields = stat.rpartition(")")[2].split()
        cpu_s = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        rows.append((now_s, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6, cpu_s))
        time.sleep(1)
    return np.array(rows)


def usual_error_s(sensor: Fake, acc: Signal, rate_hz: float) -> float:
    """The 95th percentile of the samples' distance from their true Unix times."""
    numbers = np.arange(len(acc)) + round(acc.values[0, 0] / G * 1000)
    true_s = sensor.born + (numbers + 1) / rate_hz + time.time() - time.monotonic()
    return float(np.quantile(np.abs(acc.time_s - true_s), 0.95))
