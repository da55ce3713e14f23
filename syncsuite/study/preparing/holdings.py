"""Which files each visit has for each system, and which files of the folder nothing takes."""

import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from syncsuite.model import REFERENCE
from syncsuite.session.atomic import UNFINISHED
from syncsuite.study.folders import VisitFolder
from syncsuite.study.output import holds_results, results_in
from syncsuite.study.preparing.outline import Outline


@dataclass(frozen=True)
class Held:
    """The ``files`` of one system in one visit, and the patterns that match none."""

    files: list[str]
    missing: list[str]


@dataclass(frozen=True)
class Holdings:
    """Each visit has an entry for each of the ``columns``. ``left_out`` has any known reasons."""

    columns: list[str]
    visits: list[tuple[VisitFolder, list[Held]]]
    left_out: dict[str, str]

    @property
    def people(self) -> int:
        return len({visit.participant for visit, _ in self.visits})

    @property
    def incomplete(self) -> int:
        return sum(any(held.missing or not held.files for held in row) for _, row in self.visits)


def holdings_of(outline: Outline) -> Holdings:
    """No file is opened."""
    settings, folder = outline.study.settings, outline.path.parent
    columns = [
        ("Reference" if name == REFERENCE else name, system.files)
        for name, system in outline.systems.items()
    ]
    columns += [("Timer log", (settings.log,))] if settings.log else []
    tables = (settings.participants, settings.corrections, settings.protocol, outline.path.name)
    taken = {folder / name for name in tables if name}

    def held(visit: VisitFolder, patterns: Collection[str]) -> Held:
        found = {pattern: outline.files(visit, [pattern]) for pattern in patterns}
        paths = sorted({path for own in found.values() for path in own})
        taken.update(Path(os.path.normpath(path)) for path in paths)
        return Held([*map(visit.relative, paths)], [p for p in found if not found[p]])

    visits = [(visit, [held(visit, own) for _, own in columns]) for visit in outline.visits]
    notes = (s.words[2:].partition(": ") for s in outline.statements if s.text.startswith("# - "))
    reasons = {file: why.partition(". ")[0].rstrip(".") for file, _, why in notes}
    others = (path.relative_to(folder).as_posix() for path in files_under(folder, taken))
    return Holdings([name for name, _ in columns], visits, {f: reasons.get(f, "") for f in others})


def files_under(folder: Path, but: Collection[Path] = ()) -> Iterator[Path]:
    """Those that a pattern could take. A link is given, and not followed."""
    try:
        paths = sorted(set(folder.iterdir()) - results_in(folder))
    except OSError:
        return
    for path in paths:
        if path in but or path.name.startswith((".", "~$")) or path.match(UNFINISHED):
            continue
        if not path.is_dir() or path.resolve() != folder.resolve() / path.name:
            yield path
        elif not holds_results(path):
            yield from files_under(path, but)
