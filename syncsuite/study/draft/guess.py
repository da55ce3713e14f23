"""What a draft says without being sure of it."""

from collections.abc import Mapping
from dataclasses import dataclass

Value = str | float | tuple[str, ...] | Mapping[str, str]


@dataclass(frozen=True)
class Guess:
    """One key of the study file, with a clause on why and the ``file`` in which to see that.

    ``table`` is a device's name, "reference", or empty for the study's own keys. A guess that
    ``is_open`` is only an example of what the user has to supply.
    """

    table: str
    key: str
    value: Value
    evidence: str
    file: str = ""
    is_open: bool = False
