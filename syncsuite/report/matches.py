"""Strides and turns of a device beside the reference's, one by one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from syncsuite.features import Analysis, Matching, Turn
from syncsuite.model import Stride
from syncsuite.results import REFERENCE, TrialResult

Item = TypeVar("Item", bound=Stride | Turn)

STRIDE_VALUES = ("start_s", "duration_s", "length_m", "speed_mps")
TURN_VALUES = (
    "start_s",
    "duration_s",
    "angle_deg",
    "mean_speed_deg_s",
    "peak_speed_deg_s",
    "step_count",
)
SIDES = ("device", "reference")


def matched_rows(
    found: TrialResult, match: Callable[[Analysis, Analysis], Matching[Item]], names: Sequence[str]
) -> Iterator[Mapping[str, object]]:
    """A row for each that either system saw, in order of time; none where one saw none at all."""
    reference = found.analyses.get(REFERENCE)
    for device, analysis in found.analyses.items():
        if reference is None or device == REFERENCE:
            continue
        matching: Matching[Item] = match(analysis, reference)
        if not (matching.pairs or (matching.missed and matching.extra)):
            continue
        rows: list[tuple[Item, str, Item | None, Item | None]] = [
            *((true, "matched", own, true) for own, true in matching.pairs),
            *((true, "missed", None, true) for true in matching.missed),
            *((own, "extra", own, None) for own in matching.extra),
        ]
        for item, outcome, own, true in sorted(rows, key=lambda row: row[0].start_s):
            yield {"device": device, "side": item.side, "outcome": outcome} | {
                f"{side}_{name}": getattr(each, name, None)
                for side, each in zip(SIDES, (own, true), strict=True)
                for name in names
            }
