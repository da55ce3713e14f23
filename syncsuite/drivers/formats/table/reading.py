"""One table's reading so far: what was worked out, and what must be asked."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from syncsuite.drivers.formats.table.columns import Group
from syncsuite.drivers.formats.table.names import AXES
from syncsuite.drivers.formats.table.physics import Guess
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.question import Proposal, Question
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.grid import Grid
from syncsuite.drivers.units import UNITS, factor, to_si
from syncsuite.model import Array

#: What messages call each quantity, and what shows its unit.
_WORDS = {
    "time": ("time", "the rate"),
    "acc": ("acceleration", "gravity"),
    "gyr": ("gyroscope", "how the sensor turns"),
    "force": ("force", "a body's weight"),
    "moment": ("moment", "its lever"),
    "cop": ("centre of pressure", "its range"),
    "marker": ("markers' position", "a body's size"),
}


class Block(NamedTuple):
    """A group's rows as they were written, shape (N, 3), and their times if those are known."""

    group: Group
    values: Array
    time_s: Array | None


@dataclass
class Reading:
    """``columns`` and ``units`` hold what the table did not state, sure or not."""

    source: Source
    options: ReadOptions
    grid: Grid
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    sure_units: dict[str, str] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)
    quantities: set[str] = field(default_factory=set)
    _inferred: list[str] = field(default_factory=list)
    _asked: dict[str, str] = field(default_factory=dict)
    _sizes: dict[str, set[float]] = field(default_factory=dict)
    _is_held_up: bool = False

    def infer(self, clause: str) -> None:
        if clause not in self._inferred:
            self._inferred.append(clause)

    def ask(self, what: str, sentence: str, *, optional: bool = False) -> None:
        """Note an open question. ``what`` is as in `Proposal.unknown`."""
        self._asked.setdefault(what, sentence)
        self._is_held_up |= not optional

    def unit_for(
        self,
        quantity: str,
        stated: str,
        guess: Callable[[], Guess],
        *,
        optional: bool = False,
        why: str = "",
    ) -> str:
        """The user's unit, or the stated one, or a sure guess. Otherwise "", and it is asked."""
        if quantity in self.options.units or factor(quantity, stated):
            return self.options.units.get(quantity, stated)
        found, (noun, reason) = guess(), _WORDS[quantity]
        if found.unit:
            self.units.setdefault(quantity, found.unit)
        if found.sure and not stated:
            self.infer(f"the {noun} is in {found.unit} (by {why or reason})")
            self.sure_units[quantity] = found.unit
            return found.unit
        cause = f"is '{stated}', which is unknown" if stated else "is not stated"
        choices = ", ".join(UNITS[quantity])
        if quantity in ("acc", "gyr"):
            choices += f", or counts as in {'g/4096' if quantity == 'acc' else 'deg/s/16.4'}"
        sentence = f"The unit of the {noun} {cause} ({choices})."
        if found.unit:
            sentence += f" It may be {found.unit}."
        elif quantity == "acc":
            sentence += " It shows gravity in none of them."
        self.ask(f"units.{quantity}", sentence, optional=optional)
        return ""

    def in_si(self, block: Block, quantity: str, guess: Callable[[], Guess]) -> Array | None:
        """A block's values, scaled in place; None if their unit is an open question."""
        group, sizes = block.group, np.ones(len(AXES))
        # A unit that is written once holds for all three axes.
        stated = {a: unit or max(group.units.values()) for a, unit in group.units.items()}
        for written in dict.fromkeys(stated.values()):
            if not (unit := self.unit_for(quantity, written, guess, optional=group.optional)):
                return None
            sizes[[axis for axis in stated if stated[axis] == written]] = self.size(
                quantity, written or unit
            )
        self.used.update(group.columns.values())
        np.multiply(block.values, sizes, out=block.values)
        return block.values

    def size(self, quantity: str, unit: str) -> float:
        """The factor to SI units. The user's unit outranks this one."""
        size = to_si(self.source, self.options, quantity, unit, f"the {_WORDS[quantity][0]}")
        self._sizes.setdefault(quantity, set()).add(size)
        return size

    def conclude(self) -> None:
        """Raise the one question, or else say what was worked out."""
        for quantity, sizes in self._sizes.items():
            if len(sizes) > 1:  # an option would give all its columns one unit
                self.units.pop(quantity, None)
                self.sure_units.pop(quantity, None)
        inferred = f"Worked out from its values: {'; '.join(self._inferred)}."
        if self._is_held_up:
            sentences = [*dict.fromkeys(self._asked.values()), *[inferred] * bool(self._inferred)]
            proposal = Proposal(self.columns, self.units, unknown=tuple(self._asked))
            raise Question(self.source.file, " ".join(sentences), proposal)
        if self._inferred:
            self.source.warn(inferred)
        for what, sentence in self._asked.items():
            self.source.warn(f"{sentence} To read it, give --unit {what.partition('.')[2]}=UNIT.")
