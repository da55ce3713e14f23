"""What a person who looked at a trial says about it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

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


def in_force(corrections: Iterable[Correction]) -> list[Correction]:
    """Those that have not been undone, in their order. Undoing an undo brings one back."""
    kept: list[Correction] = []
    undone: set[int | None] = set()
    for correction in reversed(list(corrections)):
        if correction.number not in undone:
            undone.add(correction.undoes)
            kept += [correction] * (correction.action != "undo")
    return kept[::-1]
