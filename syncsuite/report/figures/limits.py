"""Limits of agreement of any scale, as marks on a plot of differences against means."""

from dataclasses import dataclass, replace

import numpy as np

from syncsuite.agreement import Agreement
from syncsuite.agreement.limits import Limits
from syncsuite.model import Acceptance, Array
from syncsuite.report.chart import BLUE, GREY, INK, VERMILION, Band, Line, Mark, Pen

#: With two or three people an interval dwarfs the data. One that is longer than this many times the
#: distance between the limits would flatten the plot, and is left to the table.
MAX_BAND = 2.0
TOO_WIDE = "The intervals are too wide to draw."

BIAS = Pen(BLUE, "bias", width=1.6)
LIMIT = Pen(INK, "95 % limits of agreement", width=1.0, dashed=True)
BAND = Pen(GREY, "95 % interval", opacity=0.2)
CONSTANT = Pen(GREY, "constant limits", width=0.8, dashed=True)
ACCEPTABLE = Pen(VERMILION, "acceptable limits", width=1.8, dotted=True)


@dataclass(frozen=True, eq=False)
class Curves:
    """The ``lines`` of the bias, then of both limits if known, over the means ``x``.

    Each of the ``bands`` is the interval of one line, shape (2, N).
    """

    x: Array
    lines: Array
    bands: Array
    note: str = ""


def limit_marks(agreement: Agreement, across: Array) -> tuple[list[Mark], list[str]]:
    """The limits that are advised, between two means, and what a caption must say of them."""
    if agreement.bias is None:
        return [], []
    curves = _advised(agreement, across)
    notes = [curves.note] if curves.note else []
    marks: list[Mark] = []
    if len(curves.bands) and _longest(curves.bands) > MAX_BAND * np.ptp(curves.lines, axis=0).max():
        notes.append(TOO_WIDE)
    else:
        marks += [Band(curves.x, band, BAND) for band in curves.bands]
    if curves.note:
        marks += [Line(across, np.full(2, limit), CONSTANT) for limit in agreement.loa or ()]
    bias, *limits = curves.lines
    marks += [Line(curves.x, bias, BIAS), *(Line(curves.x, limit, LIMIT) for limit in limits)]
    return marks, notes


def acceptance_marks(acceptance: Acceptance | None, across: Array) -> list[Line]:
    """The acceptable limits of agreement, in the unit and in per cent."""
    if acceptance is None:
        return []
    lines = [Line(across, np.full(2, limit), ACCEPTABLE) for limit in acceptance.loa or ()]
    if across.max() > 0:
        means = np.maximum(across, 0)
        ratios = [1 + limit / 100 for limit in acceptance.loa_pct or () if limit > -100]
        lines += [Line(means, _difference(np.log(ratio), means), ACCEPTABLE) for ratio in ratios]
    return lines


def _advised(agreement: Agreement, across: Array) -> Curves:
    trend = agreement.trend
    if agreement.quote == "regression" and trend and trend.limits:
        curves = _curves(np.array(trend.means), *trend.limits)
        return replace(curves, note="The limits are regression-based.")
    if agreement.quote == "log" and agreement.log:
        logs = _curves(np.maximum(across, 0), agreement.log, agreement.log)
        lines, bands = _difference(logs.lines, logs.x), _difference(logs.bands, logs.x)
        return Curves(logs.x, lines, bands, "The limits are those of the log scale.")
    return _curves(across, agreement, agreement)


def _curves(x: Array, *at_each: Limits | Agreement) -> Curves:
    lines = np.array([[each.bias, *(each.loa or ())] for each in at_each]).T
    bands = [
        [each.bias_ci95, *each.loa_ci95] for each in at_each if each.bias_ci95 and each.loa_ci95
    ]
    known = len(bands) == len(x)
    return Curves(x, lines, np.stack(bands, axis=-1) if known else np.zeros((0, 2, len(x))))


def _difference(log_ratio: Array, mean: Array) -> Array:
    """Of two values with that ratio r and that mean: 2 mean (r - 1) / (r + 1)."""
    return 2 * mean * np.tanh(log_ratio / 2)


def _longest(bands: Array) -> float:
    return float(np.ptp(bands, axis=1).max())
