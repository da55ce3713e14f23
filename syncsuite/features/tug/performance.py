"""What every system's record of a Timed Up and Go is reduced to."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from syncsuite.features.results import Turn
from syncsuite.features.transitions.transition import Transition
from syncsuite.features.tug.body import BodyMotion
from syncsuite.model import Event, Span


@dataclass(frozen=True, eq=False)
class Performance:
    """The phases that one system saw. The last turn may overlap the sitting down.

    ``attempts`` are failed rises before the one that succeeded. ``contacts`` are the initial
    contacts from the rise to the sitting down, and ``body`` is the trunk's motion. Where either is
    missing, ``no_contacts`` or ``no_body`` gives the reason. ``rough_contacts`` says why the
    contacts will do for a count and a mean, and no more. ``reach_m`` is how far the system itself
    puts the mark, which is good only for catching a wrong distance. ``doubts`` says, by a feature's
    name, why its value may be wrong.
    """

    source: str
    rise: Transition
    turn: Turn
    sitting_turn: Turn
    sitting: Transition
    attempts: tuple[Span, ...] = ()
    contacts: tuple[Event, ...] = ()
    no_contacts: str = ""
    body: BodyMotion | None = None
    no_body: str = ""
    rough_contacts: str = ""
    reach_m: float | None = None
    notes: tuple[str, ...] = ()
    doubts: Mapping[str, str] = field(default_factory=dict)

    @property
    def span_s(self) -> Span:
        """From the first movement to seated."""
        return (self.attempts[0][0] if self.attempts else self.rise.start_s), self.sitting.end_s

    @property
    def walks(self) -> tuple[Span, Span]:
        """The way out and the way back."""
        return (self.rise.end_s, self.turn.start_s), (self.turn.end_s, self.sitting_turn.start_s)

    @property
    def turnings(self) -> tuple[Span, Span]:
        """The turn at the mark and the one before sitting."""
        far, near = self.turn, self.sitting_turn
        return (far.start_s, far.end_s), (near.start_s, near.end_s)
