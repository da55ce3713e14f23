"""The Timed Up and Go."""

from syncsuite.features.tug.performance import Performance
from syncsuite.features.tug.reference import reference_tug
from syncsuite.features.tug.worn import worn_tug

__all__ = ["Performance", "reference_tug", "worn_tug"]
