"""The agreement of two columns of any table."""

import pandas as pd

from syncsuite import agreement, drivers
from syncsuite.api.files import FilePath


def agree(
    table: FilePath | pd.DataFrame, *, device: str, reference: str, subject: str | None = None
) -> agreement.Agreement:
    """Bland-Altman limits, ICC and concordance of two columns of a table.

    ``subject`` is the column that says whose each row is. Without it, each row is another person.
    """
    rows = _as_text(table) if isinstance(table, pd.DataFrame) else drivers.read_table(table)
    people = (
        None if subject is None else [name or None for name in drivers.text_column(rows, subject)]
    )
    values = (drivers.number_column(rows, column) for column in (device, reference))
    return agreement.agree(next(values), next(values), subject=people)


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame as `read_table` would give it."""
    rows = frame.astype(object).where(frame.notna(), "").map(str).rename(columns=str)
    rows = rows.set_axis(range(1, len(rows) + 1))
    rows.attrs = {"file": "The table", "decimal_mark": "."}
    return rows
