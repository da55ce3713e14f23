"""How long the report takes and how large it is: ``python -m tests.benchmarks.report``."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pypdfium2

from syncsuite.report import write_report
from syncsuite.simulation import plan_study, write_study
from syncsuite.study import load_study
from syncsuite.study.folders import find_visits
from syncsuite.study.statistics import summarise
from syncsuite.study.visit import analyse_visit

PEOPLE = 41
#: How much people differ, and how much a system errs, as shares of each value.
BETWEEN, ERROR = 0.1, 0.02


def copies(visit):
    """Each copy has its own size and its own errors, so that every plot has its limits."""
    random = np.random.default_rng(1)

    def varied(found, size):
        def scaled(analysis):
            factors = size * random.normal(1, ERROR, len(analysis.features))
            pairs = zip(analysis.features.items(), factors.tolist(), strict=True)
            values = {name: replace(v, value=v.value * factor) for (name, v), factor in pairs}
            return replace(analysis, features=values)

        return replace(found, analyses={name: scaled(a) for name, a in found.analyses.items()})

    return [
        replace(visit, participant=f"P{n:02}", trials=tuple(varied(t, size) for t in visit.trials))
        for n, size in enumerate(random.normal(1, BETWEEN, PEOPLE), start=1)
    ]


def measure(result, folder):
    trials = len(list(result.each_trial()))
    print(f"{len(result.visits)} visits, {trials} trials, {len(result.sites)} worn devices")
    for path in (folder / "report.html", folder / "report.pdf"):
        start_s = time.process_time()
        write_report(result, path)
        took_s = time.process_time() - start_s
        pages = (
            f", {len(pypdfium2.PdfDocument(path.read_bytes()))} pages"
            if path.suffix == ".pdf"
            else ""
        )
        print(f"  {path.name}: {took_s:.1f} s of CPU, {path.stat().st_size / 1e6:.1f} MB{pages}")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study = load_study(write_study(folder / "study", plan_study(1, seed=1), seed=1))
        (place,) = find_visits(study, folder / "results")
        visit = analyse_visit(study, place, folder / "session.h5")
        for visits in ([visit], copies(visit)):
            measure(summarise(study, visits), folder)


if __name__ == "__main__":
    main()
