"""Paired measurements, and whose they are."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from syncsuite.model import Array, InputError

#: A spread below this share of the values' size is floating-point rounding, not variation.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Pairs:
    """Complete pairs, each of shape (N,). ``person`` numbers the people from 0 without a gap."""

    device: Array
    reference: Array
    person: NDArray[np.intp]
    n_missing: int = 0

    def __len__(self) -> int:
        return len(self.person)

    @cached_property
    def differences(self) -> Array:
        return self.device - self.reference

    @cached_property
    def means(self) -> Array:
        return (self.device + self.reference) / 2

    @cached_property
    def table(self) -> Array:
        """One row a pair and one column a system, shape (N, 2)."""
        return np.column_stack([self.device, self.reference])

    @cached_property
    def n_people(self) -> int:
        return int(self.person.max(initial=-1)) + 1

    @cached_property
    def repeated(self) -> bool:
        """Whether anybody has more than one pair."""
        return len(self) > self.n_people

    @cached_property
    def size(self) -> float:
        """That of the largest value, which sets the rounding."""
        return float(np.abs(self.table).max())

    @cached_property
    def differences_vary(self) -> bool:
        return varies(self.differences, size=self.size)


@dataclass(frozen=True, eq=False)
class Rows:
    """A table as it came: a value may be NaN, and ``person`` is -1 where nobody is named."""

    device: Array
    reference: Array
    person: NDArray[np.intp]

    @cached_property
    def pairs(self) -> Pairs:
        kept = np.isfinite(self.device) & np.isfinite(self.reference) & (self.person >= 0)
        person = renumbered(self.person[kept])
        return Pairs(self.device[kept], self.reference[kept], person, len(kept) - len(person))


def rows_of(device: ArrayLike, reference: ArrayLike, subject: Iterable[object] | None) -> Rows:
    """Checked columns. Without subjects, each row is another person's."""
    device, reference = column_of("device", device), column_of("reference", reference)
    person = np.arange(len(device)) if subject is None else _numbered(list(subject))
    for name, count in (("reference", len(reference)), ("subject", len(person))):
        if count != len(device):
            cause = f"It has {count} values, but the device has {len(device)}."
            raise InputError(name, cause, "Give one value a pair, with NaN for a missing one.")
    return Rows(device, reference, person)


def complete_pairs(
    device: ArrayLike, reference: ArrayLike, subject: Iterable[object] | None = None
) -> Pairs:
    """The pairs that have two finite values and, if subjects are given, a subject."""
    return rows_of(device, reference, subject).pairs


def renumbered(person: NDArray[np.intp]) -> NDArray[np.intp]:
    """The same people in the same order, numbered from 0 without a gap."""
    return np.asarray((np.bincount(person) > 0).cumsum() - 1)[person]


def varies(values: Array, *, size: float | None = None) -> bool:
    """Whether values differ by more than the rounding of numbers of their, or the given, size."""
    low, high = float(values.min()), float(values.max())
    return bool(high - low > ROUNDING * (max(-low, high) if size is None else size))


def _numbered(subjects: list[object]) -> NDArray[np.intp]:
    """From 0 in the order of first appearance, and -1 where nobody is named."""
    named = (each for each in dict.fromkeys(subjects) if not pd.isna(each))
    numbers = {each: number for number, each in enumerate(named)}
    return np.array([numbers.get(each, -1) for each in subjects], dtype=np.intp)


def column_of(name: str, values: ArrayLike) -> Array:
    remedy = "Give one number a pair, with NaN for a missing one."
    try:
        column = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(name, f"It is not a column of numbers: {error}.", remedy) from None
    if column.ndim != 1:
        raise InputError(name, f"It is not one column: its shape is {column.shape}.", remedy)
    return column
