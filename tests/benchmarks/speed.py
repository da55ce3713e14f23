"""Speed and memory of whole studies: ``python -m tests.benchmarks.speed [FOLDER]``, on Linux.

It simulates ten full-size visits, which take 6 GB with their results. A FOLDER keeps them for the
next time. Every time is that of a whole command, from starting Python to its end.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

from syncsuite.simulation import plan_study, write_study

VISITS = 10
#: Between the 15 trials, so that each device records for about 90 minutes.
PAUSE_S = 285
MERELY_LOAD = """
import sys, pathlib, ezc3d, pandas
visit = pathlib.Path(sys.argv[1])
for path in visit.glob("*.csv"):
    pandas.read_csv(path, skiprows=6 if "foot" in path.name else 0)  # Physilog's preamble
for path in visit.rglob("*.c3d"):
    ezc3d.c3d(str(path), extract_forceplat_data=True)
"""


@dataclass(frozen=True)
class Cost:
    """``peak_gb`` is that of the largest single process."""

    seconds: float
    peak_gb: float


def cost(*arguments, cores=1):
    chosen = sorted(os.sched_getaffinity(0))[:cores]
    start_s = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, chosen),
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return Cost(time.perf_counter() - start_s, usage.ru_maxrss * 1024 / 1e9)


def run(study, out, jobs=1):
    return cost("-m", "syncsuite", "run", study, "--out", out, "--jobs", jobs, cores=jobs)


def studies(folder):
    """The study of all the visits, and one of the first alone."""
    whole, single = folder / "study" / "study.toml", folder / "study" / "single.toml"
    if not single.exists():
        plans = [replace(plan, pause_s=PAUSE_S) for plan in plan_study(VISITS, seed=1)]
        write_study(whole.parent, plans, seed=1, jobs=2)
        text = whole.read_text(encoding="utf-8").replace("{participant}", "P01")
        single.write_text(text, encoding="utf-8")
    return whole, single


def show(what, measured, against, target):
    print(
        f"{what}: {measured:.2f} / {against:.2f} = {measured / against:.3f} ({target})", flush=True
    )


def same_results(one, other):
    paths = [path.relative_to(one) for path in (*one.glob("[!.]*.*"), *one.glob("sessions/*"))]
    return all((one / path).read_bytes() == (other / path).read_bytes() for path in paths)


def measure(folder):
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    whole, single = studies(folder)
    out = folder / "results"
    shutil.rmtree(out, ignore_errors=True)

    helps_s, imports_s = (
        min(cost(*arguments).seconds for _ in range(7))
        for arguments in (("-m", "syncsuite", "--help"), ("-c", "import numpy"))
    )
    show("--help against importing numpy, s", helps_s, imports_s, "at most 3")

    run(single, out / "warm")  # numba compiles once after installing, and the disk's cache fills
    loading = cost("-c", MERELY_LOAD, whole.parent / "data/P01/V1")
    one = run(single, out / "one")
    show("One visit against merely loading it, s", one.seconds, loading.seconds, "at most 0.667")
    show("Its peak memory, GB", one.peak_gb, 2, "under 1")
    show("It again, unchanged, s", run(single, out / "one").seconds, one.seconds, "under 0.1")

    ten = run(whole, out / "ten")
    show("Ten visits against one, s", ten.seconds, one.seconds, "at most 11")
    show("Their peak memory, GB", ten.peak_gb, one.peak_gb, "about 1")
    show("Them again, unchanged, s", run(whole, out / "ten").seconds, ten.seconds, "under 0.1")

    two = run(whole, out / "two", jobs=2)
    show("One job against two, s", ten.seconds, two.seconds, "at least 1.6")
    print("Equal bytes for one job and two:", same_results(out / "ten", out / "two"))


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            measure(Path(temporary))
