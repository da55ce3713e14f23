"""Every feature's name, unit, label, definition and citation. Tables and docs are made from it."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from syncsuite.features.catalogue import bank, chair, feet, gait, head, sway, tug
from syncsuite.features.catalogue.feature import Feature

__all__ = ["CATALOGUE", "Feature", "markdown_table"]

_FEATURES = [f for part in (gait, feet, tug, head, chair, sway, bank) for f in part.FEATURES]

CATALOGUE: Mapping[str, Feature] = MappingProxyType({f.name: f for f in _FEATURES})


def markdown_table(features: Iterable[Feature]) -> str:
    """Some of the catalogue as a table of the manual."""
    rows = [("Name", "Unit", "Label", "Definition", "Citation"), ("---",) * 5]
    rows += [(f"`{f.name}`", f.unit, f.label, f.definition, f.citation) for f in features]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
