"""What `agree` found in a table, for its report."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from syncsuite.agreement.table import TableAgreement
from syncsuite.model import Array


@dataclass(frozen=True, eq=False)
class TableResult:
    """``rows`` has the columns that were used, each called after its role; see `rows_of_table`.

    ``settings`` has `agree`'s arguments by name, the columns' names among them.
    """

    rows: pd.DataFrame
    agreement: TableAgreement
    settings: Mapping[str, object]
    unit: str = ""
    file: Path | None = None

    @property
    def name(self) -> str:
        return self.file.name if self.file else "a DataFrame"

    @property
    def pairs(self) -> tuple[Array, Array]:
        """The device's values and the reference's, with NaN for a gap."""
        return self.rows["device"].to_numpy(), self.rows["reference"].to_numpy()

    def labels(self, role: str) -> list[object] | None:
        """Each row's ``subject``, ``by`` or ``occasion``, if a column gives it."""
        return self.rows[role].tolist() if role in self.rows else None
