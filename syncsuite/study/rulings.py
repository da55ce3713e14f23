"""The findings that the study file or a correction accepts."""

from collections.abc import Iterable
from dataclasses import replace

from syncsuite.model import Finding
from syncsuite.model.correction import Correction
from syncsuite.study.roster import Roster
from syncsuite.study.studyfile import CheckRuling, Study


def accepted(
    study: Study,
    participant: str,
    visit: str,
    findings: Iterable[Finding],
    corrections: Iterable[Correction] = (),
) -> list[Finding]:
    """Each with the reason of the last correction or [[checks]] entry about it, if any is."""
    said = [*study.settings.checks, *(as_ruling(c) for c in corrections if c.action == "accept")]
    namesakes = set(Roster(study.participants).namesakes(participant)) - {participant}
    rulings = [r for r in reversed(said) if r.participant not in namesakes]

    def reason(finding: Finding) -> str:
        return next((r.accept for r in rulings if accepts(r, participant, visit, finding)), "")

    return [replace(finding, accepted=reason(finding)) for finding in findings]


def as_ruling(acceptance: Correction) -> CheckRuling:
    named = {key: getattr(acceptance, key) for key in ("participant", "visit", "file", "system")}
    given = {key: name for key, name in named.items() if name}
    return CheckRuling.model_validate(given | {"kind": acceptance.name, "accept": acceptance.why})


def accepts(ruling: CheckRuling, participant: str, visit: str, finding: Finding) -> bool:
    return (
        ruling.kind == finding.kind
        and ruling.system in (None, finding.system)
        and ruling.concerns(participant, visit)
        and ruling.names(finding.file or "")
    )
