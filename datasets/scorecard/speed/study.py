"""Speed and memory of whole studies, on Linux.

It simulates ten full-size visits, which take 6 GB with their results. Every time is that of a whole
command, from starting Python to its end.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from datasets.scorecard.figures import UNFITTED, Basis, Figure
from syncsuite.model.correction import Correction
from syncsuite.simulation import plan_study, write_study
from syncsuite.study.corrections import add_correction, current_visit
from syncsuite.study.studyfile import load_study

VISITS = 10
#: Between the 15 trials, so that each device records for about 90 minutes.
PAUSE_S = 285
BASIS = Basis("Full-size visits", "simulated", VISITS, UNFITTED)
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
    cpu_s: float


def cost(*arguments: object, cores: int = 1) -> Cost:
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
    cpu_s = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start_s, usage.ru_maxrss * 1024 / 1e9, cpu_s)


def run(study: Path, out: Path, jobs: int = 1) -> Cost:
    return cost("-m", "syncsuite", "run", study, "--out", out, "--jobs", jobs, cores=jobs)


def studies(folder: Path) -> tuple[Path, Path]:
    """The study of all the visits, and one of the first alone."""
    plans = [replace(plan, pause_s=PAUSE_S) for plan in plan_study(VISITS, seed=1)]
    whole, single = write_study(folder, plans, seed=1, jobs=2), folder / "single.toml"
    text = whole.read_text(encoding="utf-8").replace("{participant}", "P01")
    single.write_text(text, encoding="utf-8")
    return whole, single


def row(title: str, measured: str, against: str, ratio: float, aim: float) -> Iterator[Figure]:
    verdict = f"at most {aim:g}" + ("; **not met**" if ratio > aim else "")
    cells = {"Measured": measured, "Against": against, "Ratio": f"{ratio:.2f}", "Aim": verdict}
    return BASIS.row(title, cells)


def timed(title: str, own: Cost, against: str, other: Cost, aim: float) -> Iterator[Figure]:
    measured, against = f"{own.seconds:.3g} s", f"{other.seconds:.3g} s {against}"
    return row(title, measured, against, own.seconds / other.seconds, aim)


def corrections(single: Path, out: Path, first: Cost) -> Iterator[Figure]:
    """CPU time, for the slowest trial there is: a two-minute walk, with all its devices."""
    study = load_study(single)
    visit = current_visit(study, out, "P01", "V1")
    assert visit is not None
    walk = next(found for found in visit.trials if found.trial.test == "2mwt_self")
    contact_s, start_s = walk.contacts_s("reference")[20], walk.trial.start_s or 0.0
    seen = Correction(file=walk.trial.reference or "", action="seen", by="benchmark", why="timing")
    moved = replace(seen, action="move_event", name="initial_contact", from_s=contact_s)

    def against_first(title: str, cpu_s: float) -> Iterator[Figure]:
        against = f"{first.cpu_s:.3g} s of CPU at first"
        return row(title, f"{cpu_s:.2g} s of CPU", against, cpu_s / first.cpu_s, 0.2)

    before_s = time.process_time()
    add_correction(study, replace(moved, start_s=contact_s + 0.03))
    current_visit(study, out, "P01", "V1")
    yield from against_first("A moved event, in the workbench", time.process_time() - before_s)
    yield from against_first("The run after that", run(single, out).cpu_s)
    add_correction(study, replace(seen, action="start", start_s=start_s + 0.01))
    yield from against_first("A run with a corrected start", run(single, out).cpu_s)


def same_results(one: Path, other: Path) -> bool:
    paths = [path.relative_to(one) for path in (*one.glob("[!.]*.*"), *one.glob("sessions/*"))]
    return all((one / path).read_bytes() == (other / path).read_bytes() for path in paths)


def measure(whole: Path, single: Path, out: Path) -> Iterator[Figure]:
    run(single, out / "warm")  # numba compiles once after installing, and the disk's cache fills
    loading = cost("-c", MERELY_LOAD, whole.parent / "data/P01/V1")
    one = run(single, out / "one")
    yield from timed("One visit on one core", one, "for pandas and ezc3d to load it", loading, 0.67)
    yield from row("Its peak memory", f"{one.peak_gb:.1f} GB", "2 GB", one.peak_gb / 2, 1)
    session_mb = sum(path.stat().st_size for path in out.glob("one/sessions/*.h5")) / 1e6
    yield from BASIS.row("Its session", {"Measured": f"{session_mb:.0f} MB"})
    yield from timed("It again, unchanged", run(single, out / "one"), "at first", one, 0.1)
    yield from corrections(single, out / "one", one)

    ten = run(whole, out / "ten")
    yield from timed("Ten visits on one core", ten, "for one", one, 11)
    peaks = f"{ten.peak_gb:.1f} GB", f"{one.peak_gb:.1f} GB for one"
    yield from row("Their peak memory", *peaks, ten.peak_gb / one.peak_gb, 1)
    yield from timed("Them again, unchanged", run(whole, out / "ten"), "at first", ten, 0.1)
    two = run(whole, out / "two", jobs=2)
    yield from timed("Ten visits with two jobs", two, "with one", ten, 0.625)
    same = "the same" if same_results(out / "ten", out / "two") else "**different**"
    yield from BASIS.row("Their bytes", {"Measured": same, "Against": "those of one job"})

    helping, importing = (
        min((cost(*arguments) for _ in range(7)), key=lambda each: each.seconds)
        for arguments in (("-m", "syncsuite", "--help"), ("-c", "import numpy"))
    )
    yield from timed("`--help`", helping, "to import numpy", importing, 3)


def figures() -> Iterator[Figure]:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as folder:
        yield from measure(*studies(Path(folder, "study")), Path(folder, "results"))
