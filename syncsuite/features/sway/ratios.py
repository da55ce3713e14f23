"""How much more a person sways with the eyes closed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from syncsuite.features.results import Analysis, UnsupportedError, Value
from syncsuite.features.sway.catalogue import RATIO_OF
from syncsuite.model import InputError, Recording

RATIOS = tuple(RATIO_OF)
NO_EYES_OPEN = "It needs the stand with the eyes open. Give its files with --eyes-open."


def require_two_stands(closed: Mapping[str, Recording], opened: Mapping[str, Recording]) -> None:
    """A stand that is divided by itself gives ratios of 1, which look like a result."""
    for site in closed.keys() & opened.keys():
        pairs = zip(closed[site].signals, opened[site].signals, strict=False)
        same = [np.array_equal(a.values, b.values, equal_nan=True) for a, b in pairs]
        if same and all(same):
            cause = "It is given for both the eyes closed and the eyes open."
            raise InputError(opened[site].name, cause, "Give each stand its own recording.")


def with_ratios(closed: Analysis, opened: Analysis) -> Analysis:
    """One system's stand with the eyes closed, with its ratios to one with the eyes open."""
    features = {name: value for name, value in closed.features.items() if name not in RATIO_OF}
    absent = {name: reason for name, reason in closed.absent.items() if name not in RATIO_OF}
    for ratio, name in RATIO_OF.items():
        try:
            features[ratio] = _ratio(_value(closed, name, "closed"), _value(opened, name, "open"))
        except UnsupportedError as reason:
            absent[ratio] = str(reason)
    return replace(closed, features=features, absent=absent)


def _value(stand: Analysis, name: str, eyes: str) -> Value:
    if name not in stand.features:
        reason = stand.absent.get(name) or " ".join(stand.problems)
        raise UnsupportedError(f"The stand with the eyes {eyes} gives no {name}. {reason}".strip())
    return stand.features[name]


def _ratio(closed: Value, opened: Value) -> Value:
    if closed.source != opened.source:
        raise UnsupportedError(
            f"The two stands were not measured alike: {closed.source}; and {opened.source}."
        )
    if not opened.value > 0:
        raise UnsupportedError("The stand with the eyes open shows no such sway.")
    doubt = closed.doubt or (opened.doubt and f"With the eyes open: {opened.doubt}")
    return Value(closed.value / opened.value, closed.source, doubt)
