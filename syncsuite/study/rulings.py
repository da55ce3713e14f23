"""The findings that the study file accepts."""

from collections.abc import Iterable
from dataclasses import replace

from syncsuite.model import Finding
from syncsuite.study.roster import Roster
from syncsuite.study.studyfile import CheckRuling, Study


def accepted(
    study: Study, participant: str, visit: str, findings: Iterable[Finding]
) -> list[Finding]:
    """Each with the reason of the last [[checks]] entry that is about it, if any is."""

    namesakes = set(Roster(study.participants).namesakes(participant)) - {participant}
    rulings = [r for r in reversed(study.settings.checks) if r.participant not in namesakes]

    def reason(finding: Finding) -> str:
        return next((r.accept for r in rulings if accepts(r, participant, visit, finding)), "")

    return [replace(finding, accepted=reason(finding)) for finding in findings]


def accepts(ruling: CheckRuling, participant: str, visit: str, finding: Finding) -> bool:
    return (
        ruling.kind == finding.kind
        and ruling.system in (None, finding.system)
        and ruling.concerns(participant, visit)
        and ruling.names(finding.file or "")
    )
