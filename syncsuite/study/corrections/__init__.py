"""What a reviewer corrects, applied after synchronisation and to one trial at a time."""

from syncsuite.study.corrections.current import current_visit
from syncsuite.study.corrections.refining import Refined, refined_start
from syncsuite.study.corrections.table import add_correction, corrections_of

__all__ = ["Refined", "add_correction", "corrections_of", "current_visit", "refined_start"]
