"""Limits on the log scale, for errors that grow in proportion to the value."""

import math

import numpy as np

from syncsuite.agreement.estimate import Interval
from syncsuite.agreement.limits import Limits
from syncsuite.agreement.pairs import Rows

#: The largest logarithm whose ratio, in per cent, is safely a finite number.
MAX_LOG = 700.0


def why_no_logarithms(rows: Rows, *, unpaired: bool) -> str | None:
    """Leaving out the values that have no logarithm would hide the worst disagreements."""
    source = rows if unpaired else rows.pairs
    values = np.concatenate(
        [source.device[source.person >= 0], source.reference[source.person >= 0]]
    )
    values = values[np.isfinite(values)]
    if count := int(np.sum(values <= 0)):
        return f"The log scale needs positive values; {count} of {len(values)} are zero or less."
    return None


def logarithms(rows: Rows) -> Rows:
    """Natural ones."""
    device, reference = (np.log(np.where(v > 0, v, np.nan)) for v in (rows.device, rows.reference))
    return Rows(device, reference, rows.person)


def in_per_cent(log: Limits) -> Limits:
    """Limits of log(device / reference) as per cent of the reference: +10 is a ratio of 1.10."""

    def ends(interval: Interval) -> Interval:
        return _per_cent(interval[0]), _per_cent(interval[1])

    return Limits(
        bias=None if log.bias is None else _per_cent(log.bias),
        bias_ci95=log.bias_ci95 and ends(log.bias_ci95),
        loa=log.loa and ends(log.loa),
        loa_ci95=log.loa_ci95 and (ends(log.loa_ci95[0]), ends(log.loa_ci95[1])),
        problem=log.problem,
    )


def _per_cent(log: float) -> float:
    return 100 * math.expm1(min(log, MAX_LOG))
