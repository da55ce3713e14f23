"""As much of a study as its file gives, though that may be unfinished or mistyped."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from syncsuite.drivers import read_participants
from syncsuite.model import REFERENCE, InputError
from syncsuite.protocol import load_protocol
from syncsuite.protocol.settings import first_mistake
from syncsuite.study.editing import Allow, keys_of, problem_of, text_of, value_at
from syncsuite.study.folders import VisitFolder, find_visits
from syncsuite.study.output import RESULTS
from syncsuite.study.preparing.company import allow_table, with_company
from syncsuite.study.statements import Key, Mark, Statement, marks_in, statements_in
from syncsuite.study.studyfile import DeviceFiles, Files, ReferenceFiles, Study, StudyFile

F = TypeVar("F", bound=Files)
_TEXTS = ("protocol", "participants", "corrections", "visits", "log", "master")


@dataclass(frozen=True)
class Outline:
    """``keys`` are as written. The ``problem`` is the first that `run` would stop at."""

    path: Path
    keys: dict[str, Any]
    statements: list[Statement]
    problem: InputError | None
    allow: Allow

    @classmethod
    def of(cls, path: Path, allow: Allow = Path) -> "Outline":
        """Raises `InputError` only if the file is no TOML."""
        keys = keys_of(path)
        return cls(path, keys, statements_in(text_of(path)), problem_of(path, allow), allow)

    @cached_property
    def marks(self) -> dict[Key, Mark]:
        return marks_in(self.statements)

    @cached_property
    def wrong_line(self) -> tuple[int, str] | None:
        """The number and the text of the line that has the problem, if any one has."""
        try:
            StudyFile.model_validate(self.keys)
        except ValidationError as errors:
            place, number = first_mistake(errors)["loc"], 1
            for statement in self.statements:
                is_value = (
                    statement.kind == "value" and place[: len(statement.key)] == statement.key
                )
                if is_value or (statement.kind == "header" and statement.key == place):
                    return number, statement.text.partition("\n")[0]
                number += statement.text.count("\n")
        return None

    @cached_property
    def study(self) -> Study:
        """Without whatever is wrong in it. It serves to find and read files, and not to be run."""
        said = {key: self.keys[key] for key in _TEXTS if isinstance(self.keys.get(key), str)}
        settings = StudyFile.model_construct(
            reference=usable(ReferenceFiles, self.table((REFERENCE,))),
            devices={
                name: usable(DeviceFiles, self.table(("devices", name)))
                for name in self.table(("devices",))
            },
            day_first=self.keys.get("day_first"),
            **said,
        )
        protocol, people = load_protocol(), {}
        with suppress(InputError):
            self.allow(self.path.parent / settings.protocol)
            protocol = load_protocol(settings.protocol, self.path.parent)
        with suppress(InputError):
            if settings.participants:
                allow_table(self.allow, self.path.parent / settings.participants)
                people = read_participants(self.path.parent / settings.participants)
        return Study(self.path, settings, protocol, people)

    @property
    def systems(self) -> dict[str, Files]:
        return {REFERENCE: self.study.settings.reference, **self.study.settings.devices}

    @cached_property
    def visits(self) -> list[VisitFolder]:
        """Raises `InputError` if there are none."""
        settings = self.study.settings
        with self._searching(self.path.parent, [settings.visits]):
            visits = find_visits(self.study, self.path.parent / RESULTS)
        for visit in visits:
            self.allow(visit.path)
        return visits

    def files(self, visit: VisitFolder, patterns: Iterable[str]) -> list[Path]:
        with self._searching(visit.path, patterns := list(patterns)):
            paths = visit.files(patterns)
        for path in with_company(paths):
            self.allow(path)
        return paths

    def table(self, key: Key) -> dict[str, Any]:
        return table if isinstance(table := value_at(self.keys, key), dict) else {}

    def without_device(self, name: str) -> dict[Key, object]:
        """The changes that remove it, and what refers to it."""
        clocks = [("devices", other, "clock") for other in self.table(("devices",))]
        naming = [key for key in (*clocks, ("master",)) if value_at(self.keys, key) == name]
        motor = [("motor",)] if ("master",) in naming else []
        return dict.fromkeys([*naming, *motor, ("devices", name)])

    @contextmanager
    def _searching(self, start: Path, patterns: Iterable[str]) -> Iterator[None]:
        for pattern in patterns:
            self.allow(start / pattern.replace("\\", "/"))
        try:
            yield
        except (re.error, OSError):
            remedy = "Use * for any text, and {participant} or {visit} for their names."
            raise InputError(", ".join(patterns), "It is no pattern of files.", remedy) from None


def table_of(system: str) -> Key:
    return (REFERENCE,) if system == REFERENCE else ("devices", system)


def usable(schema: type[F], table: dict[str, Any]) -> F:
    """A system's table without its wrong keys. It may then have no files."""
    try:
        return schema.model_validate(table)
    except ValidationError as errors:
        wrong = {error["loc"][0] for error in errors.errors()}
    kept = {key: value for key, value in table.items() if key not in wrong}
    whole = schema.model_validate({"files": "*"} | kept)
    return whole if "files" in kept else whole.model_copy(update={"files": ()})


def lines_around(path: Path, error: InputError, reach: int = 3) -> list[tuple[int, str, bool]]:
    """The number and text of the lines near a mistake of syntax, and whether each has it."""
    if not (place := re.search(r"\(at (?:line (\d+)|end of document)", error.cause)):
        return []
    lines = text_of(path).rstrip("\n").split("\n")
    wrong = int(place[1] or len(lines))
    return [(n, line, n == wrong) for n, line in enumerate(lines, 1) if abs(n - wrong) <= reach]
