"""The types of a table's columns, and the cells that an estimate fills."""

from collections.abc import Mapping

from syncsuite.agreement import Interval
from syncsuite.features import CATALOGUE

Row = Mapping[str, object]

TEXT, NUMBER, COUNT, YES_NO = "string", "float64", "Int64", "bool"


def columns(dtype: str, names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), dtype)


def estimate_columns(names: str) -> dict[str, str]:
    return {column: NUMBER for name in names.split() for column in estimate_cells(name)}


def estimate_cells(name: str, value: float | None = None, ci95: Interval | None = None) -> Row:
    low, high = ci95 or (None, None)
    return {name: value, f"{name}_ci95_low": low, f"{name}_ci95_high": high}


def feature_cells(name: str) -> dict[str, object]:
    return {"feature": name, "unit": CATALOGUE[name].unit}
