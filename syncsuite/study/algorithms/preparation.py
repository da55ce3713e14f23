"""Before any work: load each function, read each table, and give each visit its share."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from syncsuite.model import InputError, Recording
from syncsuite.results import OwnAlgorithm
from syncsuite.study.algorithms.answer import MistakeError
from syncsuite.study.algorithms.function import Code, Function
from syncsuite.study.algorithms.table import read_rows, visit_of
from syncsuite.study.folders import VisitFolder
from syncsuite.study.studyfile import Study
from syncsuite.study.systems import with_spellings_noted


@dataclass(frozen=True)
class Algorithm:
    """All of an algorithm that bears on one visit: its ``code``, or else the visit's ``rows``.

    Its repr is part of the visit's recipe, so a corrected row redoes only the visit that it is of.
    """

    name: str
    code: Code | None = None
    rows: tuple[Recording, ...] = ()


@dataclass
class Prepared:
    """The algorithms ``of_visit``, by its label; as ``shown`` in the report; and any problems."""

    of_visit: dict[str, tuple[Algorithm, ...]]
    shown: dict[str, OwnAlgorithm] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def prepare(study: Study, folders: Sequence[VisitFolder]) -> Prepared:
    """Raises `InputError` for a function that cannot be called, or if no table can be read."""
    prepared = Prepared({folder.label: () for folder in folders})
    for name, declared in study.settings.algorithms.items():
        code: Code | None = None
        rows: dict[str, list[Recording]] = {}
        if declared.function:
            code = Function(declared.function, study.folder).code
            checksums = {code.file: code.sha256}
        else:
            rows, checksums, problems = _read_tables(study, name, folders)
            prepared.problems += [f"Algorithm '{name}': {problem}" for problem in problems]
        for label in prepared.of_visit:
            prepared.of_visit[label] += (Algorithm(name, code, tuple(rows.get(label, ()))),)
        prepared.shown[name] = OwnAlgorithm(
            declared.device, declared.function, declared.tests, checksums
        )
    return prepared


def _read_tables(
    study: Study, name: str, folders: Sequence[VisitFolder]
) -> tuple[dict[str, list[Recording]], dict[str, str], list[str]]:
    """Each visit's rows, each file's checksum, and the problems. A file is read once."""
    rows, checksums, problems, errors = defaultdict(list), {}, [], []
    for path, sharing in _find_tables(study, name, folders).items():
        file = _name_of(path, study.folder, sharing[0])
        try:
            parts = read_rows(path, file, day_first=study.settings.day_first)
        except InputError as error:
            errors.append(error)
            continue
        checksums[file] = parts[0].sha256
        for part in parts:
            try:
                folder = visit_of(part, sharing)
                rows[folder.label].append(replace(with_spellings_noted(part, folder), sha256=""))
            except MistakeError as mistake:
                problems.append(f"{file}: {mistake}")
    if not checksums:
        raise errors[0]
    problems += map(str, errors)
    if lacking := [f"{f.participant}/{f.visit}" for f in folders if f.label not in rows]:
        problems.append(f"It has no rows for {', '.join(lacking)}.")
    return rows, checksums, list(dict.fromkeys(problems))


def _find_tables(
    study: Study, name: str, folders: Sequence[VisitFolder]
) -> dict[Path, list[VisitFolder]]:
    """Each with the visits that find it: in their own folder, or else beside the study file."""
    tables: dict[Path, dict[str, VisitFolder]] = defaultdict(dict)
    for pattern in study.settings.algorithms[name].files or ():
        found = [
            (path.resolve(), folder)
            for folder in folders
            for path in folder.files([pattern])
            or replace(folder, path=study.folder).files([pattern])
        ]
        if not found:
            remedy = (
                "Put it beside the study file or in each visit's folder, or correct `files` in "
                f"[algorithms.{name}]."
            )
            raise InputError(pattern, "There is no such file.", remedy)
        for path, folder in found:
            tables[path][folder.label] = folder
    return {path: list(sharing.values()) for path, sharing in tables.items()}


def _name_of(path: Path, root: Path, folder: VisitFolder) -> str:
    """A name that holds no folder of the machine."""
    if path.is_relative_to(root := root.resolve()):
        return path.relative_to(root).as_posix()
    if path.is_relative_to(own := folder.path.resolve()):
        return f"{folder.label}/{path.relative_to(own).as_posix()}"
    return path.name
