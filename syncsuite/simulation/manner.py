"""How a person goes about the tests that have a chair or a distance."""

from dataclasses import dataclass

from syncsuite.model import Side


@dataclass(frozen=True, kw_only=True)
class Manner:
    """What is None follows from the protocol, from the person's pace, or from chance.

    ``still_s`` is the rest before the signal to go, and after the test. ``rise_s`` is how long the
    first rise takes. ``failed_rises`` leave the seat and fall back, before the first true rise.

    In a Timed Up and Go, ``turns`` are the directions at the mark and at the chair, and the person
    halts for about ``hesitation_s`` after rising and before each turn.

    In chair stands, the last cycle is longer than the first by the share ``fatigue``. ``rockings``
    lean forwards without leaving the seat. With ``last_rise``, the 30 s end when the body is that
    share of the way up, and it sinks back; without, a rise that is under way is finished.
    """

    distance_m: float | None = None
    still_s: float = 3.0
    reaction_s: float | None = None
    rise_s: float | None = None
    failed_rises: int = 0
    turns: tuple[Side, Side] | None = None
    hesitation_s: float = 0.0
    fatigue: float = 0.15
    rockings: int = 0
    last_rise: float | None = None


#: Any quicker, and the feet would all but leave the ground at the top.
QUICKEST_RISE_S = 0.85
#: Outside these, the performance would no longer be a plausible one.
MANNER_RANGES = {
    "distance_m": (2.0, 50.0),
    "still_s": (0.5, 60.0),
    "reaction_s": (0.0, 5.0),
    "rise_s": (QUICKEST_RISE_S, 6.0),
    "failed_rises": (0, 3),
    "hesitation_s": (0.0, 20.0),
    "fatigue": (0.0, 2.0),
    "rockings": (0, 4),
    "last_rise": (0.1, 0.9),
}
