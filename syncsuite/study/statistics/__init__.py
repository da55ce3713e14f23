"""From the visits' results to the study's: agreement, reliability and event scores."""

from collections.abc import Sequence
from dataclasses import replace

from syncsuite.model import Finding
from syncsuite.model.correction import in_force
from syncsuite.results import StudyResult, VisitResult
from syncsuite.study.copies import counted_once
from syncsuite.study.rulings import accepted
from syncsuite.study.statistics.comparisons import compare_systems
from syncsuite.study.statistics.detections import detections_of
from syncsuite.study.statistics.doubts import with_doubts
from syncsuite.study.statistics.idle import idle_settings
from syncsuite.study.statistics.retests import retests_of
from syncsuite.study.statistics.strata import strata_of
from syncsuite.study.studyfile import Study


def summarise(
    study: Study, visits: Sequence[VisitResult], misnamed: Sequence[tuple[str, Finding]] = ()
) -> StudyResult:
    """Everything that the tables and the report are made from."""
    said = in_force(study.corrections)
    visits = [
        replace(v, findings=tuple(accepted(study, v.participant, v.visit, v.findings, said)))
        for v in counted_once(visits)
    ]
    comparisons = compare_systems(study, visits)
    result = StudyResult(
        name=study.title,
        simulated=study.settings.simulated,
        protocol=study.protocol,
        sites=study.scored_sites,
        settings=study.settings.model_dump(mode="json", exclude_unset=True),
        visits=tuple(visits),
        comparisons=tuple(with_doubts(comparisons, visits)),
        strata=tuple(with_doubts(strata_of(study, visits, comparisons), visits)),
        retests=tuple(retests_of(study, visits)),
        detections=tuple(detections_of(study, visits)),
        misnamed=tuple((who, accepted(study, who, "", [f], said)[0]) for who, f in misnamed),
        corrections=study.corrections,
    )
    return replace(result, notes=tuple(idle_settings(study, result)))
