"""Who is who in the table of participants, however a name is spelled."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from syncsuite.model import Participant
from syncsuite.model.labels import closest, label_key


class Roster:
    """Rows whose names differ only in spelling are one person, unless they contradict each other.

    Then they are namesakes, and only the more exact spelling tells who is meant.
    """

    def __init__(self, rows: Mapping[str, Participant]) -> None:
        self._alike: dict[str, list[str]] = {}
        for name in rows:
            self._alike.setdefault(label_key(name), []).append(name)
        self._people = dict(rows)
        for names in self._alike.values():
            if person := _joined([rows[name] for name in names]):
                self._people |= dict.fromkeys(names, person)

    @property
    def people(self) -> list[Participant]:
        return list(dict.fromkeys(self._people.values()))

    def person(self, name: str) -> Participant | None:
        """The one person who can be meant."""
        meant = {self._people[row] for row in closest(name, self._alike.get(label_key(name), ()))}
        return meant.pop() if len(meant) == 1 else None

    def rows_of(self, name: str) -> list[str]:
        """How the table spells that person."""
        person = self.person(name)
        return [row for row in self._alike.get(label_key(name), ()) if self._people[row] == person]

    def namesakes(self, name: str) -> list[str]:
        """The different people whose names are all spellings of this one, if there are several."""
        rows = self._alike.get(label_key(name), [])
        return rows if len({self._people[row] for row in rows}) > 1 else []


def _joined(rows: Sequence[Participant]) -> Participant | None:
    """All that the rows say, under the first one's name; None if they disagree."""
    known: dict[str, Any] = {}
    for row in rows:
        for field, value in asdict(row).items():
            if value is not None and _plain(known.setdefault(field, value)) != _plain(value):
                return None
    return Participant(**known)


def _plain(value: object) -> object:
    return label_key(value) if isinstance(value, str) else value
