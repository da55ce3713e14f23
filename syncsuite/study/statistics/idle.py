"""Settings that had no effect, which the user would otherwise believe to have had one."""

from collections.abc import Iterator, Sequence

from syncsuite.model import suggest
from syncsuite.model.correction import Correction, in_force
from syncsuite.model.labels import same_label
from syncsuite.results import StudyResult, VisitResult
from syncsuite.study.captures import applies
from syncsuite.study.rulings import accepts, as_ruling
from syncsuite.study.studyfile import Study


def idle_settings(study: Study, result: StudyResult) -> Iterator[str]:
    """A message for each."""
    yield from _idle_rulings(study, result.visits)
    yield from _idle_acceptances(study, result)
    yield from _idle_corrections(study, result)
    judged = {comparison.feature for comparison in result.comparisons if comparison.acceptance}
    tables = (study.settings, *study.settings.tests.values())
    for feature in dict.fromkeys(name for table in tables for name in table.acceptance):
        if feature not in judged:
            yield (
                f"{study.path.name}: The acceptance limits for '{feature}' judge nothing, since no "
                "trial's reference has that feature. Check the name and the test."
            )


def _idle_rulings(study: Study, visits: Sequence[VisitResult]) -> Iterator[str]:
    """An entry that matches nothing may be a typo, which leaves in a trial meant to be out."""
    references = [
        (visit.participant, visit.visit, result.trial.reference)
        for visit in visits
        for result in visit.trials
        if result.trial.reference
    ]
    for ruling in study.settings.trials:
        unseen = any(v.error and ruling.concerns(v.participant, v.visit) for v in visits)
        if not unseen and not any(applies(ruling, *reference) for reference in references):
            files = [file for *visit, file in references if ruling.concerns(*visit)]
            remedy = suggest(ruling.file, files) if files else "Check its participant and visit."
            cause = f"The [[trials]] entry for '{ruling.file}' matches no reference file."
            yield f"{study.path.name}: {cause} {remedy}"


def _idle_acceptances(study: Study, result: StudyResult) -> Iterator[str]:
    checks = result.checks
    for ruling in study.settings.checks:
        if not any(accepts(ruling, c.participant, c.visit, c.finding) for c in checks):
            yield (
                f"{study.path.name}: The [[checks]] entry for {ruling.kind} ('{ruling.accept}') "
                "matches no finding. Correct it by checks.csv, or remove it."
            )


def _idle_corrections(study: Study, result: StudyResult) -> Iterator[str]:
    placed = {c.number for _, found in result.each_trial() for c in found.corrections}
    reasons = {n: why for _, found in result.each_trial() for n, why in found.idle.items()}
    for correction in in_force(study.corrections):
        reason = reasons.get(correction.number)
        if correction.number not in placed:
            reason = _why_unplaced(correction, result)
        if reason:
            yield (
                f"{study.settings.corrections}: Correction {correction.number} "
                f"({correction.action}) has no effect. {reason}"
            )


def _why_unplaced(correction: Correction, result: StudyResult) -> str | None:
    """Of a correction that no trial has. That of a skipped visit may yet be right."""
    visits = [
        visit
        for visit in result.visits
        if same_label(correction.participant or visit.participant, visit.participant)
        and same_label(correction.visit or visit.visit, visit.visit)
    ]
    if correction.action == "seen" or any(visit.error for visit in visits):
        return None
    if correction.action == "accept":
        ruling = as_ruling(correction)
        found = any(accepts(ruling, c.participant, c.visit, c.finding) for c in result.checks)
        return None if found else "It matches no finding. Correct it by checks.csv, or undo it."
    files = [t.trial.reference for visit in visits for t in visit.trials if t.trial.reference]
    remedy = suggest(correction.file, files) if files else "Check its participant and visit."
    return f"'{correction.file}' matches no reference file. {remedy}"
