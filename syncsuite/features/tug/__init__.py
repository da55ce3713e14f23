"""The Timed Up and Go."""

from syncsuite.features.tug.performance import Performance
from syncsuite.features.tug.worn import worn_tug

__all__ = ["Performance", "worn_tug"]
