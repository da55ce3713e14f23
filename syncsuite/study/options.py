"""Before any visit is analysed: does each option of the study file act on some file?"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from syncsuite.drivers import ReadOptions, refuse_idle
from syncsuite.drivers.effects import idle
from syncsuite.model import InputError
from syncsuite.study.folders import VisitFolder
from syncsuite.study.studyfile import Files, Study
from syncsuite.study.systems import read_declared


def idle_options(study: Study, folders: Sequence[VisitFolder]) -> Iterator[str]:
    """An error for each table that has one. The run goes on, as stored studies must.

    Files are read only until each option has had its effect, which is mostly in the first. One
    that cannot be read may be the one that an option is for, so it ends the search too.
    """
    settings = study.settings
    tables: dict[str, Files] = {"[reference]": settings.reference}
    tables |= {f"[devices.{name}]": device for name, device in settings.devices.items()}
    for table, declared in tables.items():
        options = declared.options(settings.day_first)
        # It states how the lab writes dates, which holds whether or not these files have any.
        options.heeded.add("day_first")
        paths = (path for folder in folders for path in folder.files(declared.files))
        if _leave_idle(options, declared, paths):
            try:
                refuse_idle(f"{study.path.name}, {table}", options)
            except InputError as error:
                yield str(error)


def _leave_idle(options: ReadOptions, declared: Files, paths: Iterable[Path]) -> bool:
    """Whether there are files, all were read, and some option had no effect on any."""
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
