"""What a person who looked at a trial says about it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, Self, get_args

from syncsuite.model.errors import suggest
from syncsuite.model.finding import FindingKind
from syncsuite.model.recording import Side

Action = Literal[
    "test",
    "start",
    "exclude",
    "trim",
    "leave_out",
    "add_event",
    "move_event",
    "delete_event",
    "accept",
    "seen",
    "undo",
]
#: What each action cannot do without, besides who did it, when and why.
NEEDS: Mapping[Action, tuple[str, ...]] = {
    "test": ("file", "name"),
    "start": ("file", "start_s"),
    "exclude": ("file",),
    "trim": ("file", "start_s", "end_s"),
    "leave_out": ("file", "start_s", "end_s"),
    "add_event": ("file", "name", "start_s"),
    "move_event": ("file", "name", "from_s", "start_s"),
    "delete_event": ("file", "name", "from_s"),
    "accept": ("name",),
    "seen": (),
    "undo": ("undoes",),
}
EVENT_ACTIONS: tuple[Action, ...] = ("add_event", "move_event", "delete_event")
#: The kinds of the reference's events that can be corrected. Only a phase has an end.
INSTANTS = ("initial_contact", "final_contact")
PHASES = ("turn", "sit_to_stand", "stand_to_sit", "freeze")


class MalformedError(Exception):
    """The ``cause`` continues a sentence that begins by naming the correction."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


@dataclass(frozen=True, kw_only=True)
class Correction:
    """One row of a study's table of corrections. ``file`` is the reference's, as in trials.csv.

    ``name`` is the test, the kind of the event or of the accepted finding, or for a ``start`` the
    device's recording whose clock it is on. ``system`` narrows an acceptance. Events and spans
    are on the reference's clock, and ``from_s`` is where the event began before. A ``start_s`` of
    the action "start" is as in trials.csv. "seen" changes nothing: somebody looked and agreed.
    """

    number: int = 0
    participant: str = ""
    visit: str = ""
    file: str = ""
    action: Action
    name: str = ""
    system: str = ""
    side: Side | None = None
    from_s: float | None = None
    start_s: float | None = None
    end_s: float | None = None
    undoes: int | None = None
    by: str
    when: str = ""
    why: str

    def checked(self) -> Self:
        """Itself, if it makes sense whatever the study. Raises `MalformedError` if not."""
        _require_among("action", self.action, NEEDS)
        reasoned = () if self.action in ("seen", "undo") else ("why",)
        for name in (*NEEDS[self.action], "by", *reasoned):
            if getattr(self, name) in (None, ""):
                raise MalformedError(
                    f"has no `{name}`, which '{self.action}' needs.", "Fill it in."
                )
        if self.undoes is not None and self.action != "undo":
            raise MalformedError("has `undoes`, but is no 'undo'.", "Leave it empty.")
        if not all(math.isfinite(t or 0.0) for t in (self.from_s, self.start_s, self.end_s)):
            raise MalformedError("has a time that is no number.", "Give it in seconds.")
        if self.start_s is not None and self.end_s is not None and self.end_s <= self.start_s:
            raise MalformedError("does not end after it starts.", "Correct its times.")
        if self.side is not None:
            _require_among("side", self.side, get_args(Side))
        if self.action == "accept":
            _require_among("finding", self.name, get_args(FindingKind))
        if self.action in EVENT_ACTIONS:
            _require_among("event", self.name, (*INSTANTS, *PHASES))
        if self.action == "add_event" and self.name in PHASES and self.end_s is None:
            raise MalformedError(f"has no `end_s`, which a {self.name} needs.", "Fill it in.")
        return self

    def names(self, reference: str | None) -> bool:
        """Whether ``file`` is this recording of the reference, however Windows spells it."""
        return bool(reference) and same_file(self.file, reference or "")


def same_file(said: str, name: str) -> bool:
    return said.replace("\\", "/").casefold() == name.casefold()


def _require_among(what: str, said: str, known: Iterable[str]) -> None:
    if said not in known:
        raise MalformedError(f"has the unknown {what} '{said[:60]}'.", suggest(said, known))


def in_force(corrections: Iterable[Correction]) -> list[Correction]:
    """Those that have not been undone, in their order. Undoing an undo brings one back."""
    kept: list[Correction] = []
    undone: set[int | None] = set()
    for correction in reversed(list(corrections)):
        if correction.number not in undone:
            undone.add(correction.undoes)
            kept += [correction] * (correction.action != "undo")
    return kept[::-1]
