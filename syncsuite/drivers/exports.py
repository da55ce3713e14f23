"""Exports with one table for each sensor: a folder, a zip or a workbook, or one file out of it."""

from collections.abc import Callable
from pathlib import Path, PurePosixPath

from syncsuite.drivers import watch
from syncsuite.drivers.source import Source


def is_lone(source: Source) -> bool:
    """Whether this is one table, even if it is zipped or the only sheet of a workbook."""
    return len(source.members) <= 1


def lone_name(source: Source) -> str:
    """The file name of a lone table."""
    return next((name for name in source.members if is_csv(name)), Path(source.file).name)


def is_csv(name: str) -> bool:
    return name.casefold().endswith(".csv")


def stem(name: str) -> str:
    """A member's name in lower case, without its folder and without .csv."""
    return PurePosixPath(name).name.casefold().removesuffix(".csv")


def is_beside(source: Source, name: str) -> bool:
    """Whether the folder of a lone file has a file of this name."""
    path = Path(source.file).parent / name
    watch.note(path)
    return not _is_wrapped(source) and path.is_file() and path.stat().st_size > 0


def beside(source: Source, name: str) -> Source | None:
    """The file of this name in the folder of a lone file. Its warnings count as that file's."""
    if not is_beside(source, name):
        return None
    neighbour = Source.load(Path(source.file).parent / name)
    neighbour.warnings = source.warnings
    return neighbour


def mention_neighbours(source: Source, belongs: Callable[[str], bool]) -> None:
    """Tell who names one file of an export which other sensors lie beside it."""
    path = Path(source.file)
    names = sorted(
        other.name
        for other in path.parent.glob("*")
        if other.name != path.name and is_csv(other.name) and belongs(other.name)
    )
    if names and not _is_wrapped(source):
        source.warn(f"Name the folder, not this file, to read these as well: {', '.join(names)}.")


def _is_wrapped(source: Source) -> bool:
    """A table that is alone in its folder or archive has no neighbours."""
    return lone_name(source) != Path(source.file).name
