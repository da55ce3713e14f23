"""The folder of an export, which replaces an earlier export's files and nobody else's."""

import hashlib
import json
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from syncsuite.model import InputError
from syncsuite.session import atomic_path

#: The format of the export that a folder holds, and the checksums of its files.
RECORD = ".syncsuite-export"

#: The checksums that each file may have, by its path within the folder.
Checksums = dict[str, list[str]]


def holds_only_an_export(folder: Path) -> bool:
    """Whether an export wrote all that is to be seen in this folder."""
    if not (record := _read_record(folder)):
        return False
    written = {name.partition("/")[0] for name in record[1]}
    return all(path.name in written for path in folder.glob("[!.~]*"))


class Folder:
    """Files wait in a hidden folder until all are made, so that a failure changes nothing."""

    def __init__(self, path: Path, form: str) -> None:
        self.path, self._form = path, form
        self.written: Checksums = {}
        self.removed: list[str] = []
        self.stale: list[str] = []
        self._waiting = path / f".unfinished-{secrets.token_hex(4)}"
        self._earlier = self._recorded()

    @contextmanager
    def opened(self) -> Iterator[None]:
        is_new = not self.path.exists()
        try:
            self._waiting.mkdir(parents=True)
            yield
            self._publish()
        except OSError as error:
            cause = f"The export cannot be written there: {error.strerror}."
            remedy = "Check the path, its permissions and the free space, and close its files."
            raise InputError(self.path, cause, remedy) from None
        finally:
            shutil.rmtree(self._waiting, ignore_errors=True)
            if is_new:
                with suppress(OSError):
                    self.path.rmdir()

    def write(self, name: str, content: bytes | Iterable[bytes]) -> None:
        if name in self.written:
            cause = "Two trials would be written under this name."
            raise InputError(self.path / name, cause, "Export their visits into different folders.")
        waiting = self._waiting / str(len(self.written))
        with waiting.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
        target, checksum = self.path / name, _checksum(waiting)
        ours = (checksum, *self._earlier.get(name, ()))
        if target.is_symlink() or (target.exists() and _checksum(target) not in ours):
            cause = "It would be overwritten, and no export wrote it as it now is."
            raise InputError(target, cause, "Move it, or choose another --out.")
        self.written[name] = [checksum]

    def _publish(self) -> None:
        both = {name: self._earlier.get(name, []) + new for name, new in self.written.items()}
        self._record(self._earlier | both)  # so that an interruption leaves every file known
        for name in sorted(self._earlier.keys() - self.written.keys()):
            self._remove(name)
        for number, name in enumerate(self.written):
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self._waiting / str(number)).replace(self.path / name)
        self._record(self.written)

    def _remove(self, name: str) -> None:
        path = self.path / name
        if not path.is_file() or not path.resolve().is_relative_to(self.path.resolve()):
            return
        if _checksum(path) not in self._earlier[name]:
            self.stale.append(name)
            return
        path.unlink()
        self.removed.append(name)
        with suppress(OSError):
            for parent in Path(name).parents[:-1]:
                (self.path / parent).rmdir()

    def _record(self, files: Checksums) -> None:
        with atomic_path(self.path / RECORD) as temporary:
            temporary.write_bytes(json.dumps({"format": self._form, "files": files}).encode())

    def _recorded(self) -> Checksums:
        # Without a record, every file there is the user's.
        form, files = _read_record(self.path) or (self._form, {})
        if form != self._form:
            raise InputError(self.path, f"It holds an export as {form}.", "Choose another --out.")
        return files


def _read_record(folder: Path) -> tuple[str, Checksums] | None:
    try:
        record = json.loads((folder / RECORD).read_bytes())
        return record["format"], {name: list(sums) for name, sums in record["files"].items()}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def _checksum(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
