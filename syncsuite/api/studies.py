"""Running, simulating and demonstrating a whole study."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from syncsuite.api.files import FilePath, as_names
from syncsuite.model import InputError, Side
from syncsuite.study import Workers, load_study, run_study
from syncsuite.study.output import PDF, REPORT, RESULTS

_log = logging.getLogger("syncsuite")


@dataclass(frozen=True, kw_only=True, eq=False)
class Results:
    """Where a run's outputs are, and its tables as in the CSV files.

    ``problems`` has a message for each visit that was skipped, each file that was left out, and
    each ``[[trials]]`` entry that matches no file. ``warnings`` has what was assumed or looks odd.
    """

    folder: Path
    report: Path
    pdf: Path | None
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    clocks: pd.DataFrame = field(repr=False)
    trials: pd.DataFrame = field(repr=False)
    features: pd.DataFrame = field(repr=False)
    agreement: pd.DataFrame = field(repr=False)
    contacts: pd.DataFrame = field(repr=False)
    strides: pd.DataFrame = field(repr=False)
    turns: pd.DataFrame = field(repr=False)
    strata: pd.DataFrame = field(repr=False)
    reliability: pd.DataFrame = field(repr=False)
    event_scores: pd.DataFrame = field(repr=False)
    checks: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)


def run(
    study: FilePath,
    *,
    out: FilePath | None = None,
    jobs: int = 1,
    pdf: bool = True,
    full_pdf: bool = False,
    figures: bool = False,
    scheduler: str | None = None,
    fresh: bool = False,
) -> Results:
    """Synchronise and analyse every visit of a study file, and write the tables and the report.

    They go into ``out``, by default ``results`` beside the study file. ``jobs`` visits are worked
    on at once, or as many as the Dask cluster of a ``scheduler`` can take. What an earlier run did
    is kept if nothing that it rests on has changed, unless ``fresh``. The report is also written
    as a ``pdf``, which is a paper's supplement of a few pages unless ``full_pdf``, and its
    ``figures`` as SVG and PNG files if asked. Progress goes to the ``syncsuite`` logger.
    """
    if jobs < 1:
        raise InputError("jobs", f"{jobs} is too few.", "Give 1 or more.")
    if full_pdf and not pdf:
        cause = "A full PDF is asked for, and so is none at all."
        raise InputError("--full-pdf and --no-pdf", cause, "Give only one of them.")
    loaded = load_study(Path(study))
    folder = loaded.folder / RESULTS if out is None else Path(out)
    workers = Workers(jobs, scheduler)
    outcome = run_study(
        loaded, folder, workers, pdf=pdf, full_pdf=full_pdf, figures=figures, fresh=fresh
    )
    return Results(
        folder=folder,
        report=folder / REPORT,
        pdf=folder / PDF if pdf else None,
        problems=outcome.problems,
        warnings=outcome.warnings,
        **outcome.tables,
    )


def simulate(
    folder: FilePath,
    *,
    participants: int = 3,
    tests: Sequence[str] | None = None,
    duration_s: float | None = None,
    faults: Sequence[str] = (),
    seed: int = 0,
    protocol: str = "gaitlab",
    limp: float = 0.0,
    weak_side: Side = "left",
    shuffle: float = 0.0,
    freeze_s: float | None = None,
    soft_tissue: bool = True,
) -> Path:
    """Write a simulated study with its truth into a folder, and return the path of its study file.

    Each participant does the ``tests`` of a built-in ``protocol``, by default its whole battery.
    ``duration_s`` cuts those with neither a chair nor a distance. The ``faults`` are dealt out.

    Everybody has the ``limp``, on the ``weak_side``, and the ``shuffle``, each from 0 for none to 1
    for severe. Walks on still ground freeze for about ``freeze_s``. Without ``soft_tissue``, the
    devices are fixed to the bones of an ideal body, and err far less than real ones.
    """
    from syncsuite import simulation  # which a run need not load

    if seed < 0:
        raise InputError("seed", f"{seed} is negative.", "Give 0 or more.")
    manner = simulation.Manner(
        limp=limp,
        weak_side=weak_side,
        shuffle=shuffle,
        freeze_s=freeze_s,
        soft_tissue=soft_tissue,
    )
    plans = simulation.plan_study(
        participants,
        seed=seed,
        tests=as_names(tests or ()) or None,
        duration_s=duration_s,
        faults=as_names(faults),
        protocol=protocol,
        manner=manner,
    )
    return simulation.write_study(folder, plans, seed=seed)


def demo(folder: FilePath = "syncsuite-demo") -> Results:
    """Simulate a small study with a few planted faults and acceptance limits, and run it."""
    from syncsuite import simulation

    plans = simulation.demo_plans()
    _log.info("Simulating %d participants", len(plans))
    jobs = min(os.cpu_count() or 1, 3)
    study = simulation.write_study(
        folder, plans, seed=1, name="syncsuite demo", jobs=jobs, limits=simulation.DEMO_LIMITS
    )
    return run(study, jobs=jobs)
