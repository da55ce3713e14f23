"""The families of tests. Each test of a protocol belongs to one, which decides its features."""

from collections.abc import Mapping
from dataclasses import dataclass

#: A key of `ACTIVITIES`.
Activity = str

WALKING, STANDING = "walking", "quiet standing"
UP_AND_GO, CHAIR_STANDS = "a Timed Up and Go", "chair stands"


@dataclass(frozen=True)
class ActivityRecord:
    """``method`` names the class in `syncsuite.features` that measures it and lists its features.

    ``movement`` is what a reference shows of it, in words. It ``passes_for`` other movements where
    a reference sees only a part. ``duration_s`` is how long it lasts unless the protocol says, and
    None if until the person has finished.
    """

    title: str
    method: str
    movement: str
    passes_for: tuple[str, ...] = ()
    duration_s: float | None = None
    on_chair: bool = False

    @property
    def ends_seated(self) -> bool:
        """Whether sitting down for good ends it, and not the clock."""
        return self.on_chair and self.duration_s is None

    def could_show(self, movement: str) -> bool:
        return movement in (self.movement, *self.passes_for)


# A lab that sees only the feet takes a TUG for a walk, and chair stands for standing.
ACTIVITIES: Mapping[Activity, ActivityRecord] = {
    "walk": ActivityRecord("Walk", "walk.method:PlainWalk", WALKING, (UP_AND_GO,)),
    "2mwt": ActivityRecord(
        "Two-minute walk", "bank.method:TwoMinuteWalk", WALKING, (UP_AND_GO,), duration_s=120.0
    ),
    "utt": ActivityRecord(
        "U-turn test", "walk.uturn:UTurnTest", WALKING, (UP_AND_GO,), duration_s=60.0
    ),
    "tug": ActivityRecord(
        "Timed Up and Go", "tug.method:TimedUpAndGo", UP_AND_GO, (WALKING,), on_chair=True
    ),
    "chair_stand_30s": ActivityRecord(
        "30-second chair stand",
        "chair.method:ThirtySeconds",
        CHAIR_STANDS,
        (STANDING,),
        duration_s=30.0,
        on_chair=True,
    ),
    "five_times_sts": ActivityRecord(
        "Five-times sit-to-stand",
        "chair.method:FiveTimes",
        CHAIR_STANDS,
        (STANDING,),
        on_chair=True,
    ),
    "sway": ActivityRecord("Postural sway", "sway.method:QuietStanding", STANDING, duration_s=30.0),
}
