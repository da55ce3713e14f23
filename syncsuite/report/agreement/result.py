"""What `agree` found in a table. Its report is made from this alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from syncsuite.agreement import Agreement
from syncsuite.agreement.reliability import Reliability
from syncsuite.model import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class TableResult:
    """``device``, ``reference`` and any labels have one entry a row, with NaN or None for a gap.

    ``name`` is the table's, without its folder, and ``checksum`` the SHA-256 of its file.
    ``settings`` has `agree`'s arguments by name, the columns' names among them. ``retests`` is by
    the name of each system.
    """

    name: str
    device: Array
    reference: Array
    agreement: Agreement
    settings: Mapping[str, object]
    unit: str = ""
    checksum: str | None = None
    subject: Sequence[object] | None = None
    group: Sequence[object] | None = None
    occasion: Sequence[object] | None = None
    by_group: Mapping[str, Agreement] = field(default_factory=dict)
    retests: Mapping[str, Reliability] = field(default_factory=dict)
    warnings: Sequence[str] = ()
