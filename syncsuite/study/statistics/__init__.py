"""From the visits' results to the study's: agreement, reliability and event scores."""

from collections.abc import Sequence

from syncsuite.results import StudyResult, VisitResult
from syncsuite.study.statistics.comparisons import compare_systems
from syncsuite.study.statistics.detections import detections_of
from syncsuite.study.statistics.doubts import with_doubts
from syncsuite.study.statistics.idle import idle_settings
from syncsuite.study.statistics.retests import retests_of
from syncsuite.study.statistics.strata import strata_of
from syncsuite.study.studyfile import Study


def summarise(study: Study, visits: Sequence[VisitResult]) -> StudyResult:
    """Everything that the tables and the report are made from."""
    comparisons = compare_systems(study, visits)
    return StudyResult(
        name=study.title,
        simulated=study.settings.simulated,
        protocol=study.protocol,
        sites=study.scored_sites,
        settings=study.settings.model_dump(mode="json", exclude_unset=True),
        visits=tuple(visits),
        comparisons=tuple(with_doubts(comparisons, visits)),
        notes=tuple(idle_settings(study, visits, comparisons)),
        strata=tuple(with_doubts(strata_of(study, visits, comparisons), visits)),
        retests=tuple(retests_of(study, visits)),
        detections=tuple(detections_of(study, visits)),
    )
