"""A visit as a reviewer sees it between two runs. Nothing here touches the published results."""

from pathlib import Path

from syncsuite.results import VisitResult
from syncsuite.study.algorithms.preparation import prepare
from syncsuite.study.cache.visits import Origin, VisitCache
from syncsuite.study.corrections.applying import corrected
from syncsuite.study.corrections.table import up_to_date
from syncsuite.study.folders import find_visits
from syncsuite.study.output import Output
from syncsuite.study.studyfile import Study


def current_visit(study: Study, out: Path, participant: str, visit: str) -> VisitResult | None:
    """The last run's result of a visit, with the corrections that are in force now.

    None if it was not run, or its files or other settings have changed since. What takes all the
    visits to tell, such as that one is a copy of another, is not in it.
    """
    last = last_run(study, out, participant, visit)
    return corrected(*last) if last else None


def last_run(
    study: Study, out: Path, participant: str, visit: str
) -> tuple[VisitCache, Origin, VisitResult] | None:
    """The visit as it is remembered, without corrections, if that still holds."""
    study = up_to_date(study)
    folders = find_visits(study, out)
    folder = next((f for f in folders if (f.participant, f.visit) == (participant, visit)), None)
    if folder is None:
        return None
    algorithms = prepare(study, folders).of_visit[folder.label]
    return _remembered(VisitCache(study, folder, Output(out), algorithms))


def current_of(cache: VisitCache) -> VisitResult | None:
    """As `current_visit`, for whoever has found the visits already."""
    last = _remembered(cache)
    return corrected(*last) if last else None


def _remembered(cache: VisitCache) -> tuple[VisitCache, Origin, VisitResult] | None:
    origin = cache.remembered()
    result = origin and cache.result(origin)
    return (cache, origin, result) if origin and result else None
