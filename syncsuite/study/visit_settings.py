"""The part of a study's settings that concerns one visit."""

from dataclasses import replace
from typing import Any

from syncsuite.model import Participant, suggest
from syncsuite.study.folders import VisitFolder
from syncsuite.study.output import folded
from syncsuite.study.studyfile import Study


def settings_of(study: Study, folder: VisitFolder) -> dict[str, Any]:
    """The study file and the protocol, without other visits' rulings or any acceptance limits."""
    own = study.settings.model_dump(
        mode="json", exclude_unset=True, exclude={"acceptance", "tests"}
    )
    rulings = zip(study.settings.trials, own.pop("trials", ()), strict=True)
    if trials := [
        said for rule, said in rulings if rule.concerns(folder.participant, folder.visit)
    ]:
        own["trials"] = trials
    limits: Any = {"acceptance": True, "tests": {"__all__": {"acceptance"}}}
    protocol = study.protocol.model_dump(mode="json", exclude_unset=True, exclude=limits)
    return {"study": own, "protocol": protocol}


def participant_of(study: Study, folder: VisitFolder) -> tuple[Participant, list[str]]:
    """Who the visit is of, and a note if the table of participants lacks them."""
    name, notes = folder.participant, []
    people = {folded(known): person for known, person in study.participants.items()}
    person = study.participants.get(name) or people.get(folded(name))
    if person is None and (table := study.settings.participants):
        notes.append(f"{table} has no participant '{name}'. {suggest(name, study.participants)}")
    person = person or Participant()
    return replace(person, name=name, group=person.group or folder.names.get("group")), notes
