"""Files in, model types out: recordings of every known format, and the tables that people type."""

from syncsuite.drivers.effects import refuse_idle
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.reading import only_part, read, read_parts
from syncsuite.drivers.sheets import (
    number_column,
    read_log,
    read_participants,
    read_table,
    text_column,
)
from syncsuite.drivers.worn import worn_at

__all__ = [
    "ReadOptions",
    "number_column",
    "only_part",
    "read",
    "read_log",
    "read_participants",
    "read_parts",
    "read_table",
    "refuse_idle",
    "text_column",
    "worn_at",
]
