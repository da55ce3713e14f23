"""A lab's own algorithms, as functions or as tables, scored like devices. See docs/algorithms.md.

`prepare` checks them before any work, and gives each visit its share. `Scorer` runs that share.
"""

from syncsuite.study.algorithms.preparation import Algorithm, prepare
from syncsuite.study.algorithms.scoring import Case, Scorer

__all__ = ["Algorithm", "Case", "Scorer", "prepare"]
