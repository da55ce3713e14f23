"""What a reader may open besides the file or folder that it is given."""

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path

#: Phone apps and Motion-BIDS keep the rest of a recording in such files beside it.
_SIDE_FILES = (".csv", ".tsv", ".json")
_METADATA = "meta"
#: An app's export has its tables in the folder itself, or one level down.
_EXPORT_DEPTH = 2


def with_company(paths: Collection[Path]) -> Iterator[Path]:
    """These, and whatever in them or beside them could be read with them and lie elsewhere."""
    for path in paths:
        yield path
        yield from ways_out(path, _EXPORT_DEPTH)
    for folder in {path.parent for path in paths if not path.is_dir()}:
        yield from (path for path in ways_out(folder, 1) if path.suffix.lower() in _SIDE_FILES)
        yield from (folder / _METADATA).glob("*.csv")


def allow_table(allow: Callable[[Path], object], path: Path) -> None:
    """A folder is read as the one table in it, so ``allow`` must be asked about that too."""
    allow(path)
    for within in ways_out(path, _EXPORT_DEPTH):
        allow(within)


def ways_out(folder: Path, depth: int) -> Iterator[Path]:
    """The links in a folder, and its folders, since Windows does not call a junction a link."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_symlink() or entry.is_dir():
                yield Path(entry)
                if depth > 1:
                    yield from ways_out(Path(entry), depth - 1)
