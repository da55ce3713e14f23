"""The one clock of the sensors' samples and the guide's signals.

It counts with `time.perf_counter`, which is fine and is never set. On Windows the system's time
creeps away from that, and a reaction time taken across the two would creep with it.
"""

import time

#: The system's time has been set, or the computer has slept, if it is this far from ours.
CLOCK_SET_S = 1.0

_epoch_s = 0.0


def epoch_s() -> float:
    """The Unix time of `time.perf_counter`'s zero."""
    global _epoch_s
    if abs((told_s := time.time() - time.perf_counter()) - _epoch_s) > CLOCK_SET_S:
        _epoch_s = told_s
    return _epoch_s
