"""A visit's remembered result with its corrections.

The result is remembered as the recordings gave it, and a corrected trial is always analysed from
the session. So a first run and a later one take the same steps, and give the same bytes.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace

from syncsuite.features import METHODS, Analysis
from syncsuite.model import REFERENCE, InputError
from syncsuite.results import TrialResult, VisitResult
from syncsuite.study.cache.fingerprints import digest
from syncsuite.study.cache.visits import Origin, VisitCache
from syncsuite.study.corrections.placing import CORRECTION
from syncsuite.study.corrections.redoing import Redone, redo
from syncsuite.study.corrections.trials import OVERRULING, corrections_in, settled
from syncsuite.study.ratios import with_their_ratios
from syncsuite.study.studyfile import Study
from syncsuite.study.workers import computing_alone

_log = logging.getLogger("syncsuite")


def corrected(cache: VisitCache, origin: Origin, uncorrected: VisitResult) -> VisitResult:
    """Only the trials whose corrections have changed are analysed again."""
    visit = settled(cache.study, cache.folder, uncorrected)
    due = {_key(cache, origin, visit, found): found for found in visit.trials if _is_due(found)}
    known = cache.redone() if due else {}
    redone = {key: known.get(key) or _attempt(cache, visit, due[key]) for key in due}
    if redone.keys() - known.keys():
        cache.save_redone({key: each for key, each in redone.items() if not each.problems})

    by_name = {each.result.trial.name: each.result for each in redone.values()}
    trials = [
        replace(found, analyses={}, signals={})
        if found.trial.status == "excluded"
        else replace(by_name.get(found.trial.name, found), corrections=found.corrections)
        for found in visit.trials
    ]
    problems = (problem for each in redone.values() for problem in each.problems)
    new = tuple(problem for problem in problems if problem not in visit.bad_files)
    return replace(
        visit,
        trials=_with_ratios(cache.study, visit, trials),
        notes=(*new, *visit.notes),
        bad_files=(*visit.bad_files, *new),
    )


def with_session_corrected(
    cache: VisitCache, origin: Origin, uncorrected: VisitResult | None = None
) -> Origin | None:
    """Make the session's trials those of the tables. None if the result that it takes is lost."""
    corrections = corrections_in(cache.study, cache.folder)
    bearing = [c for c in corrections if c.action in (*OVERRULING, "accept")]
    if (mark := digest(bearing) if bearing else "") == origin.corrections:
        return origin
    if (uncorrected := uncorrected or cache.result(origin)) is None:
        return None
    trials = (found.trial for found in settled(cache.study, cache.folder, uncorrected).trials)
    return replace(origin, corrections=mark, session=cache.restate(trials=tuple(trials)))


def _with_ratios(
    study: Study, visit: VisitResult, trials: Sequence[TrialResult]
) -> tuple[TrialResult, ...]:
    """A trial keeps its number wherever it is put, but its nearest stand is that in time."""
    if visit.master and any(found.trial.method == CORRECTION for found in trials):
        in_time = sorted(trials, key=lambda t: (t.trial.start_s is None, t.trial.start_s or 0.0))
        by_name = {found.trial.name: found for found in with_their_ratios(study, in_time)}
        return tuple(by_name[found.trial.name] for found in trials)
    return tuple(with_their_ratios(study, trials))


def _is_due(found: TrialResult) -> bool:
    return found.corrected and found.trial.status != "excluded"


def _key(cache: VisitCache, origin: Origin, visit: VisitResult, found: TrialResult) -> str:
    """An algorithm's table is shared out among all the trials, so their places count too."""
    others = [each.trial for each in visit.trials if any(own.rows for own in cache.algorithms)]
    changes = [correction for correction in found.corrections if correction.action != "seen"]
    return digest(origin.key, found.trial, changes, others)


def _attempt(cache: VisitCache, visit: VisitResult, found: TrialResult) -> Redone:
    """A trial that fails has no values, least of all those from before it was corrected."""
    try:
        with computing_alone():
            return redo(cache, visit, found)
    except InputError as error:
        problem = str(error)
    except Exception as error:
        _log.debug("%s failed", found.trial.reference, exc_info=True)
        problem = (
            f"syncsuite itself failed on its corrections ({type(error).__name__}: {error}). "
            "This is a bug; please report it with this message."
        )
    names = METHODS[cache.study.protocol.test_named(found.trial.test or "").activity].names
    result = replace(found, analyses={REFERENCE: Analysis.invalid(problem, names)}, signals={})
    return Redone(result, (f"{found.trial.reference}: {problem}",))
