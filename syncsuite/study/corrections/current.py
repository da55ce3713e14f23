"""A visit as a reviewer sees it between two runs."""

from dataclasses import dataclass
from pathlib import Path

from syncsuite.results import VisitResult
from syncsuite.study.algorithms.preparation import prepare
from syncsuite.study.cache.visits import VisitCache
from syncsuite.study.folders import find_visits
from syncsuite.study.output import Output
from syncsuite.study.studyfile import Study


@dataclass(frozen=True)
class Refined:
    """The ``start_s`` of a correlation peak in ``device``; or None, with the ``reason``."""

    start_s: float | None = None
    correlation: float | None = None
    device: str = ""
    reason: str = ""


def current_visit(study: Study, out: Path, participant: str, visit: str) -> VisitResult | None:
    """The last run's result of a visit. None if it was not run, or has changed since."""
    folders = find_visits(study, out)
    folder = next((f for f in folders if (f.participant, f.visit) == (participant, visit)), None)
    if folder is None:
        return None
    cache = VisitCache(study, folder, Output(out), prepare(study, folders).of_visit[folder.label])
    return cache.result(origin) if (origin := cache.origin()) else None


def refined_start(
    study: Study,
    out: Path,
    participant: str,
    visit: str,
    file: str,
    start_s: float,
    recording: str | None = None,
) -> Refined:
    """The nearest correlation peak to a dragged start, in the same terms."""
    return Refined(reason="Starts cannot be refined yet.")
