"""The time from the signal to start to the first movement."""

from syncsuite.features.results import UnsupportedError

#: Even a frozen start takes less. An earlier signal belongs to another trial or another clock.
MAX_REACTION_S = 10.0

NO_SIGNAL = "It needs the time of the signal to start."


def reaction_s(go_s: float, moved_s: float) -> float:
    """The wait between the two, if it can be a reaction."""
    waited_s = moved_s - go_s
    if waited_s < 0:
        raise UnsupportedError(
            f"The signal to start is {-waited_s:.2f} s after the first movement. "
            "It was a false start, or the time is wrong."
        )
    if waited_s > MAX_REACTION_S:
        raise UnsupportedError(
            f"The signal to start is {waited_s:.1f} s before the first movement, which is too "
            "long for a reaction. Give its time on the recording's clock."
        )
    return waited_s
