"""The part of a study's settings that concerns one visit."""

from dataclasses import replace
from typing import Any

from syncsuite.model import Participant, suggest
from syncsuite.study.folders import VisitFolder
from syncsuite.study.roster import Roster
from syncsuite.study.studyfile import Study


def settings_of(study: Study, folder: VisitFolder) -> dict[str, Any]:
    """The study file and the protocol, without other visits' rulings or any acceptance limits."""
    own = study.settings.model_dump(
        mode="json", exclude_unset=True, exclude={"acceptance", "tests", "corrections"}
    )
    for key in ("trials", "checks"):
        rulings = zip(getattr(study.settings, key), own.pop(key, ()), strict=True)
        if kept := [said for rule, said in rulings if folder.is_of(rule.participant, rule.visit)]:
            own[key] = kept
    limits: Any = {"acceptance": True, "tests": {"__all__": {"acceptance"}}}
    protocol = study.protocol.model_dump(mode="json", exclude_unset=True, exclude=limits)
    return {"study": own, "protocol": protocol}


def participant_of(study: Study, folder: VisitFolder) -> tuple[Participant, list[str]]:
    """Who the visit is of, and a note if the table of participants lacks them."""
    name, notes = folder.participant, []
    person = Roster(study.participants).person(folder.spelled.participant)
    if person is None and (table := study.settings.participants):
        notes.append(f"{table} has no participant '{name}'. {suggest(name, study.participants)}")
    return replace(person or Participant(), name=name, group=folder.group), notes
