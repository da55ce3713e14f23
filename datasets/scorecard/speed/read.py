"""Time and memory to read a clean table."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from datasets.scorecard.figures import UNFITTED, Basis, Figure
from syncsuite.drivers import read
from syncsuite.model import Array

ROWS = 90 * 60 * 50
HEADER = ["time [s]", *(f"acc_{a} [m/s^2]" for a in "xyz"), *(f"gyr_{a} [rad/s]" for a in "xyz")]


def write(path: Path, times: int) -> None:
    rows = np.random.default_rng(0).normal([0, 0, 0, 9.8, 0, 0, 0], size=(ROWS, 7))
    with path.open("w", encoding="utf-8") as file:
        print(",".join(HEADER), file=file)
        for k in range(times):
            rows[:, 0] = 1.7e9 + (k * ROWS + np.arange(ROWS)) / 50
            np.savetxt(file, rows, "%.5f", ",")


def seconds(reader: Callable[[Path], object], path: Path) -> Array:
    """Elapsed, and of all cores."""
    before = np.array([time.perf_counter(), time.process_time()])
    reader(path)
    return np.array([time.perf_counter(), time.process_time()]) - before


def peak_mb(path: Path) -> float:
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def figures() -> Iterator[Figure]:
    basis = Basis("A clean table of seven columns at 50 Hz", "simulated", 0, UNFITTED)
    with tempfile.TemporaryDirectory() as folder:
        path, costs = Path(folder, "phone.csv"), []
        for times, repeats in ((1, 9), (10, 3)):
            write(path, times)
            runs = [(seconds(read, path), seconds(pd.read_csv, path)) for _ in range(repeats)]
            costs.append((np.min(runs, axis=0), peak_mb(path)))
    ((ours_s, theirs_s), short_mb), ((long_s, _), long_mb) = costs
    elapsed, cpu = ours_s / theirs_s
    found = {
        "Time": f"{ours_s[0]:.2f} s",
        "Peak memory": f"{short_mb:.0f} MB",
        "Against `pandas.read_csv`": f"{elapsed:.1f} times the time, {cpu:.1f} times the CPU",
    }
    yield from basis.row("90 minutes", found)
    found = {
        "Time": f"{long_s[0] / ours_s[0]:.0f} times that",
        "Peak memory": f"{long_mb / short_mb:.0f} times that",
    }
    yield from basis.row("Ten times as long", found)
