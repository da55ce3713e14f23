"""Before any visit is analysed: does each option of the study file act on some file?"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from syncsuite.drivers import ReadOptions, refuse_idle
from syncsuite.drivers.effects import has_dates, idle
from syncsuite.drivers.source import Source
from syncsuite.model import InputError
from syncsuite.study.folders import VisitFolder
from syncsuite.study.studyfile import Files, Study
from syncsuite.study.systems import read_declared


def refuse_idle_options(study: Study, folders: Sequence[VisitFolder]) -> None:
    """Files are read only until each option has had its effect, which is mostly in the first.

    A file that cannot be read may be the one that an option is for, so it ends the search too.
    """
    settings = study.settings
    tables = {"[reference]": settings.reference}
    tables |= {f"[devices.{name}]": device for name, device in settings.devices.items()}  # type: ignore[misc]
    for table, declared in tables.items():
        options = declared.options(settings.day_first)
        if _leave_idle(options, declared, _files(folders, declared.files)):
            refuse_idle(f"{study.path}, {table}", replace(options, day_first=None))
    if settings.day_first is not None:
        patterns = [settings.log] if settings.log else []
        patterns += [p for own in settings.algorithms.values() for p in own.files or ()]
        patterns += [pattern for declared in tables.values() for pattern in declared.files]
        paths = (path for pattern in patterns for path in _files(folders, [pattern]))
        if not any(map(_may_have_dates, paths)):
            refuse_idle(study.path, ReadOptions(day_first=settings.day_first))


def _leave_idle(options: ReadOptions, declared: Files, paths: Iterable[Path]) -> bool:
    """Whether there are files, all were read, and some option had no effect on any."""
    options.heeded.add("day_first")
    was_read = False
    for path in paths if idle(options) else ():
        try:
            read_declared(path, declared, options)
        except InputError:
            return False
        if not idle(options):
            return False
        was_read = True
    return was_read


def _files(folders: Sequence[VisitFolder], patterns: Sequence[str]) -> Iterator[Path]:
    return (path for folder in folders for path in folder.files(patterns))


def _may_have_dates(path: Path) -> bool:
    try:
        return has_dates(Source.load(path))
    except InputError:
        return True
