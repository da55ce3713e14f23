"""All that a file leaves open, asked at once, with the options that answer it."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from syncsuite.model import InputError


@dataclass(frozen=True)
class Proposal:
    """The options to add to those that were given.

    ``unknown`` names what only the user can supply: "rate_hz", "day_first", "units.gyr" or
    "columns.acc_x". Any value proposed for one of these is a guess. The others are the likeliest
    reading, for the user to confirm.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    rate_hz: float | None = None
    unknown: tuple[str, ...] = ()

    @property
    def command_line(self) -> str:
        """With a word in capitals for each thing that is unknown.

        >>> Proposal(units={"acc": "g"}, unknown=("rate_hz", "units.gyr")).command_line
        '--rate-hz RATE --unit acc=g --unit gyr=UNIT'
        """
        words = [f"--rate-hz {self._rate}"] if self._rate else []
        words += ["--day-first"] * ("day_first" in self.unknown)
        for option, table in self._tables.items():
            words += [f"--{option[:-1]} {_quoted(f'{k}={v}')}" for k, v in table.items()]
        return " ".join(words)

    @property
    def study_lines(self) -> list[str]:
        """The same, as lines of a study file."""
        lines = [f"rate_hz = {self._rate}"] if self._rate else []
        lines += ["day_first = true"] * ("day_first" in self.unknown)
        for option, table in self._tables.items():
            pairs = (
                f"{_toml_key(k)} = {json.dumps(v, ensure_ascii=False)}" for k, v in table.items()
            )
            lines += [f"{option} = {{ {', '.join(pairs)} }}"] if table else []
        return lines

    @property
    def _rate(self) -> str:
        return f"{self.rate_hz:g}" if self.rate_hz else "RATE" * ("rate_hz" in self.unknown)

    @property
    def _tables(self) -> dict[str, dict[str, str]]:
        tables = {"columns": dict(self.columns), "units": dict(self.units)}
        for option, _, name in (each.partition(".") for each in self.unknown):
            if name:
                tables[option].setdefault(name, "UNIT" if option == "units" else "HEADER")
        return tables


class Question(InputError):  # noqa: N818
    """A file that can be read once its ``proposal`` is completed."""

    def __init__(self, source: str, cause: str, proposal: Proposal) -> None:
        remedy = f"Give: {proposal.command_line}\nIn the study file:"
        super().__init__(source, cause, "\n  ".join([remedy, *proposal.study_lines]))
        self.proposal = proposal

    def __reduce__(self) -> tuple[type["Question"], tuple[str, str, Proposal]]:
        return Question, (self.source, self.cause, self.proposal)


def _quoted(word: str) -> str:
    """Double quotes serve in every shell, and that of Windows needs them around a caret."""
    return word if re.fullmatch(r"[\w=/.:+-]+", word) else f'"{word}"'


def _toml_key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else json.dumps(name, ensure_ascii=False)
