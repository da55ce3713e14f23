"""Settings that had no effect, which the user would otherwise believe to have had one."""

from collections.abc import Iterator, Sequence

from syncsuite.model import suggest
from syncsuite.results import StudyResult, VisitResult
from syncsuite.study.captures import applies
from syncsuite.study.rulings import accepts
from syncsuite.study.studyfile import Study


def idle_settings(study: Study, result: StudyResult) -> Iterator[str]:
    """A message for each."""
    yield from _idle_rulings(study, result.visits)
    yield from _idle_acceptances(study, result)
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
