"""How a person walks, and goes about the tests that have a chair or a distance."""

from dataclasses import dataclass

from syncsuite.model import Side


@dataclass(frozen=True, kw_only=True)
class Manner:
    """What is None follows from the protocol, from the person's pace, or from chance.

    ``limp`` and ``shuffle`` go from 0 for none to 1 for severe, and the limp spares the leg that is
    not on the ``weak_side``. A walk on still ground freezes now and then for about ``freeze_s``.
    With ``soft_tissue`` the devices wobble, and the waveform differs between people and between
    steps as real ones do. Without, the body is an ideal one and the devices are fixed to its bones.

    ``still_s`` is the rest before the signal to go, and after the test. ``rise_s`` is how long the
    first rise takes. ``failed_rises`` leave the seat and fall back, before the first true rise.

    In a Timed Up and Go, ``turns`` are the directions at the mark and at the chair, and the person
    halts for about ``hesitation_s`` after rising and before each turn.

    In chair stands, the last cycle is longer than the first by the share ``fatigue``. ``rockings``
    lean forwards without leaving the seat. With ``last_rise``, the 30 s end when the body is that
    share of the way up, and it sinks back; without, a rise that is under way is finished.
    """

    limp: float = 0.0
    weak_side: Side = "left"
    shuffle: float = 0.0
    freeze_s: float | None = None
    soft_tissue: bool = False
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

    @property
    def impairment(self) -> float:
        """The worse of the limp and the shuffle."""
        return max(self.limp, self.shuffle)

    def weakness(self, side: Side) -> float:
        """The limp, if it is this leg's."""
        return self.limp if side == self.weak_side else 0.0

    def step_share(self, side: Side) -> float:
        """The time and the length of a step onto this foot, as a share of the mean step's."""
        return 1 + LIMP_UNEVEN * (2 * self.weakness(side) - self.limp)


#: In a severe limp, the step onto the weak leg is this much longer than the mean, and the step off
#: it as much shorter.
LIMP_UNEVEN = 0.25
#: Any quicker, and the feet would all but leave the ground at the top.
QUICKEST_RISE_S = 0.85
#: Outside these, the performance would no longer be a plausible one.
MANNER_RANGES = {
    "limp": (0.0, 1.0),
    "shuffle": (0.0, 1.0),
    "freeze_s": (3.0, 30.0),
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
