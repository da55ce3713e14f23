"""x-io's two walks with a sensor on one foot, which ends where it started."""

import syncsuite
from datasets.manifest import located
from syncsuite.model import Recording

LOOPS = ("short", "long")


def loop(name: str) -> Recording:
    return syncsuite.read(located(f"recordings/xio-foot-loops/{name}_walk.csv"))
