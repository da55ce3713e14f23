"""The agreement of two columns of any table."""

from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from syncsuite import drivers
from syncsuite.agreement.limits import TrueValue
from syncsuite.agreement.table import TableAgreement, agree_in_table, as_text, rows_of_table
from syncsuite.api.files import FilePath, refuse_overwriting
from syncsuite.model import Acceptance, InputError, Span


def agree(
    table: FilePath | pd.DataFrame,
    *,
    device: str,
    reference: str,
    subject: str | None = None,
    true_value: TrueValue = "varying",
    accept_loa: float | Span | None = None,
    accept_loa_pct: float | Span | None = None,
    accept_bias: float | Span | None = None,
    accept_icc: float | None = None,
    error_ratio: float = 1.0,
    precision: float | None = None,
    by: str | None = None,
    occasion: str | None = None,
    unit: str = "",
    label: str | None = None,
    report: FilePath | None = None,
    figures: FilePath | None = None,
) -> TableAgreement:
    """Limits of agreement, coefficients and a verdict for two columns of a table.

    ``subject`` is the column that says whose each row is. Without it, each row is another person.
    ``true_value`` is "constant" if a person's rows are replicates of something that does not
    change. Each acceptable range is a half-width or (low, high). ``error_ratio`` is the reference's
    error variance over the device's, and ``precision`` the half-width wanted of a limit's interval.
    ``by`` names a column of groups, and ``occasion`` one of visits or trials, for test-retest.
    ``report`` is an HTML or PDF file and ``figures`` a folder; ``label`` and ``unit`` are for them.
    """
    file = None if isinstance(table, pd.DataFrame) else Path(table)
    refuse_overwriting([report, figures], [file] if file else [])
    if subject is None and (occasion is not None or true_value == "constant"):
        what = "A constant true value" if occasion is None else "Test-retest"
        raise InputError("subject", f"{what} needs to know whose each row is.", "Name that column.")
    text = as_text(table) if isinstance(table, pd.DataFrame) else drivers.read_table(table)
    columns = {"subject": subject, "by": by, "occasion": occasion}
    rows = rows_of_table(text, {"device": device, "reference": reference}, columns)

    ranges = map(_as_range, (accept_loa, accept_loa_pct, accept_bias))
    acceptance = Acceptance(next(ranges), next(ranges), next(ranges), accept_icc)
    options: dict[str, Any] = {
        "true_value": true_value,
        "acceptance": None if acceptance == Acceptance() else acceptance,
        "error_ratio": error_ratio,
        "precision": precision,
    }
    result = agree_in_table(text, rows, options)
    if report or figures:
        # Drawing is slow to import, and most calls need none.
        from syncsuite.report.agreement.page import figure_files, write_agreement_report
        from syncsuite.report.agreement.result import TableResult
        from syncsuite.report.image import write_figures

        settings = {"device": device, "reference": reference, **columns, **options, "label": label}
        shown = TableResult(rows, result, settings, unit, file)
        if report:
            write_agreement_report(shown, report)
        if figures:
            charts = figure_files(shown)
            paths = [Path(figures, name + end) for name in charts for end in (".png", ".svg")]
            refuse_overwriting(paths, [file] if file else [])
            write_figures(charts, figures)
    return result


def _as_range(value: float | Sequence[float] | None) -> Span | None:
    if value is None:
        return None
    ends = np.array([-value, value] if isinstance(value, Real) else value, dtype=object)
    if ends.shape != (2,) or not all(isinstance(end, Real) for end in ends):
        remedy = "Give a half-width, or (low, high)."
        raise InputError("An acceptable range", f"{value!r} is not one.", remedy)
    return float(ends[0]), float(ends[1])
