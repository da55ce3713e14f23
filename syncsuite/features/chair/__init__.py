"""The 30-second chair stand and the five-times sit-to-stand."""

from syncsuite.features.chair.measures import NAMES, measure_stands
from syncsuite.features.chair.stands import Stands, reference_stands, worn_stands

__all__ = ["NAMES", "Stands", "measure_stands", "reference_stands", "worn_stands"]
