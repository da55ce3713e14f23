"""All the visits of a study. One that fails does not stop the others."""

import logging
from collections.abc import Callable
from pathlib import Path

from joblib import Parallel, delayed

from syncsuite.model import InputError
from syncsuite.report import StudyResult, VisitResult
from syncsuite.study.folders import VisitFolder, find_visits
from syncsuite.study.output import SESSIONS, check_output
from syncsuite.study.statistics import summarise
from syncsuite.study.studyfile import Study
from syncsuite.study.visit import analyse_visit

#: Called after each visit with its result, how many are done, and how many there are.
Progress = Callable[[VisitResult, int, int], None]


def analyse_study(
    study: Study, out: Path, *, jobs: int = 1, progress: Progress | None = None
) -> StudyResult:
    """Analyse every visit and write its session. Raises `InputError` if not one can be read."""
    folders = find_visits(study, out)
    check_output(out)
    work = (delayed(_attempt)(study, folder, out.absolute() / SESSIONS) for folder in folders)
    visits, errors = [], []
    for visit, error in Parallel(min(jobs, len(folders)), return_as="generator")(work):
        visits.append(visit)
        errors.append(error)
        if progress and len(folders) > 1:
            progress(visit, len(visits), len(folders))
    if all(errors):
        raise errors[0]
    return summarise(study, visits)


def _attempt(
    study: Study, folder: VisitFolder, sessions: Path
) -> tuple[VisitResult, InputError | None]:
    """The visit's result; or a skipped one, and its error with the file's whole path."""
    try:
        return analyse_visit(study, folder, sessions), None
    except InputError as caught:
        error = caught
    except Exception as caught:
        logging.getLogger("syncsuite").debug("%s failed", folder.label, exc_info=True)
        cause = f"syncsuite itself failed on this visit ({type(caught).__name__}: {caught})."
        error = InputError(".", cause, "This is a bug; please report it with this message.")
    stale = (sessions / f"{folder.label}.h5").exists()
    message = f"{error} Its session is from an earlier run." if stale else str(error)
    skipped = VisitResult(folder.participant, folder.visit, error=message)
    return skipped, InputError(folder.path / error.source, error.cause, error.remedy)
