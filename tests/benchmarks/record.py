"""Eight sensors at about 100 Hz through bleak and a fake BlueZ: the loss, memory and CPU time.

python -m tests.benchmarks.record [SECONDS]  # Linux, with dbus-daemon
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import syncsuite
from tests.lab.record.bluez import BlueZ, private_bus
from tests.lab.record.fakes import Dot, Movesense, Polar, WitMotion, skipped

#: Memory is judged from when everything has been loaded.
SETTLED_S = 5.0
FLAT_MB = 2.0


def usage(pid):
    """A process's resident megabytes and CPU seconds."""
    fields = Path(f"/proc/{pid}/stat").read_text(encoding="utf-8").rpartition(")")[2].split()
    cpu_s = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6, cpu_s


def main(duration_s=600.0):
    # A real DOT streams at 60 Hz at most, so it is a ninth. Its clock and one other wrap halfway.
    sensors = [kind() for kind in (Movesense, WitMotion, Polar) * 2]
    sensors += [Polar(), Movesense(2**32 / 1e3 - duration_s / 2), Dot(2**32 / 1e6 - duration_s / 2)]
    named = {f"{type(sensor).__name__}{k}": sensor for k, sensor in enumerate(sensors)}
    with private_bus() as bus, BlueZ(bus, sensors), tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "syncsuite", "record", "--json", "--out", out]
        command += [f"--duration-s={duration_s}", *(f"{n}={s.address}" for n, s in named.items())]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as recorder:
            while not any(Path(out).glob("*.csv")):
                assert recorder.poll() is None
                time.sleep(0.1)
            start, trace = time.monotonic(), []
            while (now_s := time.monotonic() - start) < duration_s - 2:
                trace.append((now_s, *usage(recorder.pid)))
                time.sleep(1)
            result = json.loads(recorder.communicate()[0])
        lost = 0
        print("sensor       sent  in file  skipped  rate (Hz)  95 % of times within (ms)")
        for name, sensor in named.items():
            recording = syncsuite.read(result["files"][name])
            acc, gaps = recording.first("acc"), int(skipped(recording).sum())
            numbers = np.arange(len(acc)) + round(acc.values[0, 0] / 9.80665 * 1000)
            true_s = sensor.born + (numbers + 1) / next(
                s["rate_hz"] for s in result["sensors"] if s["name"] == name
            )
            off_ms = 1e3 * np.quantile(
                abs(acc.time_s - true_s - time.time() + time.monotonic()), 0.95
            )
            print(f"{name:11}{sensor.sent:6}{len(acc):9}{gaps:9}{acc.rate_hz:11.3f}{off_ms:8.1f}")
            lost += gaps
        size_mb = sum(path.stat().st_size for path in Path(out).glob("*.csv")) / 1e6
    time_s, memory_mb, cpu_s = np.array([row for row in trace if row[0] > SETTLED_S]).T
    print(f"{sum(s['samples'] for s in result['sensors'])} samples, {lost} lost, {size_mb:.0f} MB")
    print(f"memory {memory_mb[0]:.1f} to {memory_mb[-1]:.1f} MB, at most {memory_mb.max():.1f} MB")
    print(f"CPU {np.ptp(cpu_s) / np.ptp(time_s):.0%} of one core")
    return lost == 0 and result["complete"] and np.ptp(memory_mb) < FLAT_MB


if __name__ == "__main__":
    sys.exit(0 if main(*map(float, sys.argv[1:])) else 1)
