"""Whether the folders, the table of participants and the study file mean the same people."""

from collections.abc import Iterable, Iterator, Sequence

from syncsuite.model import Finding, suggest
from syncsuite.model.labels import differing, label_key, spellings
from syncsuite.study.folders import VisitFolder, by_person
from syncsuite.study.roster import Roster
from syncsuite.study.studyfile import Study

#: More people without data than this are a study under way, and share one finding.
MAX_ABSENT_APART = 3
ONE_OR_TWO = "Spell them alike or, if they are not the same, give them names that differ more."

#: A participant, or nobody in particular, and a message.
Note = tuple[str, str]


def name_findings(study: Study, folders: Sequence[VisitFolder]) -> list[tuple[str, Finding]]:
    """Each with the participant that it is about, or with an empty name."""
    roster = Roster(study.participants)
    notes = [
        *_people(study, roster, folders),
        *_namesakes(study, roster, folders),
        *_visits_and_groups(study, roster, folders),
        *_repeated_visits(study, folders),
        *_unlisted(study, roster, folders),
        *_absent(study, roster, folders),
    ]
    return [(who, Finding("names", "", message)) for who, message in dict.fromkeys(notes)]


def _people(study: Study, roster: Roster, folders: Sequence[VisitFolder]) -> Iterator[Note]:
    for name, own in by_person(folders).items():
        rulings = [r for r in study.settings.trials if any(f.is_of(r.participant) for f in own)]
        places = {
            "the folders": [folder.spelled.participant for folder in own],
            study.settings.participants or "": roster.rows_of(own[0].spelled.participant),
            study.path.name: [ruling.participant for ruling in rulings if ruling.participant],
        }
        if message := _one_label("participant", name, places):
            yield name, message


def _visits_and_groups(
    study: Study, roster: Roster, folders: Sequence[VisitFolder]
) -> Iterator[Note]:
    visits = {
        "the folders": [folder.spelled.visit for folder in folders],
        study.path.name: [ruling.visit for ruling in study.settings.trials if ruling.visit],
    }
    listed = (roster.person(folder.spelled.participant) for folder in folders)
    groups = {
        "the folders": [folder.names["group"] for folder in folders if "group" in folder.names],
        study.settings.participants or "": [p.group for p in listed if p and p.group],
    }
    for what, places, used in (
        ("visit", visits, [folder.visit for folder in folders]),
        ("group", groups, [folder.group for folder in folders if folder.group]),
    ):
        for name in spellings(used):
            key = label_key(name)
            alike = {at: [s for s in said if label_key(s) == key] for at, said in places.items()}
            if message := _one_label(what, name, alike):
                yield "", message


def _one_label(what: str, used: str, places: dict[str, list[str]]) -> str | None:
    """``places`` has the label's spellings in each place."""
    alike = dict.fromkeys([used, *(label for labels in places.values() for label in labels)])
    if len(alike) == 1:
        return None
    where = " and ".join(place for place, labels in places.items() if labels)
    return f"In {where}, {differing(alike)}. They are taken as one {what}, '{used}'. {ONE_OR_TWO}"


def _namesakes(study: Study, roster: Roster, folders: Sequence[VisitFolder]) -> Iterator[Note]:
    for name in by_person(folders):
        if namesakes := roster.namesakes(name):
            yield (
                name,
                f"In {study.settings.participants}, {differing(namesakes)}, but their rows differ. "
                "They are taken as different people. If they are one, keep one row; if not, give "
                "them names that differ more.",
            )


def _repeated_visits(study: Study, folders: Sequence[VisitFolder]) -> Iterator[Note]:
    for name, own in by_person(folders).items():
        first: dict[str, VisitFolder] = {}
        for folder in own:
            if (twin := first.setdefault(label_key(folder.spelled.visit), folder)) is not folder:
                yield (
                    name,
                    f"{_place(study, twin)} and {_place(study, folder)} are both the visit "
                    f"'{twin.visit}' of this person. The second is analysed as a further visit, "
                    f"'{folder.visit}'. Join the two, or rename one.",
                )


def _place(study: Study, folder: VisitFolder) -> str:
    spelled = f"{folder.spelled.participant}/{folder.spelled.visit}"
    inside = folder.path.is_relative_to(study.folder) and folder.path != study.folder
    return f"'{folder.path.relative_to(study.folder).as_posix() if inside else spelled}'"


def _unlisted(study: Study, roster: Roster, folders: Sequence[VisitFolder]) -> Iterator[Note]:
    if not (table := study.settings.participants):
        return
    spare = _without_data(roster, folders)
    for name, own in by_person(folders).items():
        if not roster.person(own[0].spelled.participant):
            hint = f" {suggest(name, spare)}" if spare else ""
            yield (
                name,
                f"There are recordings of '{name}', who is not in {table}, so their height and "
                f"mass are unknown. Add their row, or correct the name.{hint}",
            )


def _absent(study: Study, roster: Roster, folders: Sequence[VisitFolder]) -> Iterator[Note]:
    absent = _without_data(roster, folders)
    for names in [absent] if len(absent) > MAX_ABSENT_APART else [[name] for name in absent]:
        yield (
            names[0] if len(names) == 1 else "",
            f"{study.settings.participants} lists {_quoted(names)}, but visits = "
            f"'{study.settings.visits}' finds no data of theirs, so they are in no result. "
            "Check the folders' names, or remove those who were not recorded.",
        )


def _without_data(roster: Roster, folders: Sequence[VisitFolder]) -> list[str]:
    found = [roster.person(folder.spelled.participant) for folder in folders]
    return [person.name for person in roster.people if person not in found]


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)
