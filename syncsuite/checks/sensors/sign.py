"""One piece of evidence that a sensor was not at its site."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Sign:
    """``evidence`` is a clause about the ``device``, and ``other`` the one whose place it had."""

    device: str
    evidence: str
    other: str | None = None
    sure: bool = False


def pooled(values: Iterable[float]) -> float:
    """The median of the trials that could tell; NaN, which passes no limit, if none could."""
    known = [value for value in values if np.isfinite(value)]
    return float(np.median(known)) if known else np.nan
