"""The folder of an export, which replaces an earlier export's files and nobody else's."""

import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from syncsuite.model import InputError
from syncsuite.session.checksums import Manifest, sha256_of

#: The format of the export that a folder holds, and the checksums of its files.
MANIFEST = ".syncsuite-export"


def holds_only_an_export(folder: Path) -> bool:
    """Whether an export wrote all that is to be seen in this folder."""
    names = Manifest.read(folder, folder / MANIFEST).checksums
    written = {name.partition("/")[0] for name in names}
    return bool(written) and all(path.name in written for path in folder.glob("[!.~]*"))


class Folder:
    """Files wait in a hidden folder until all are made, so that a failure changes nothing."""

    def __init__(self, path: Path, form: str) -> None:
        self.path, self._form = path, form
        self.written: dict[str, str] = {}
        self.removed: list[str] = []
        self.stale: list[str] = []
        self._waiting = path / f".unfinished-{secrets.token_hex(4)}"
        self._earlier = Manifest.read(path, path / MANIFEST)
        if (kind := self._earlier.kind) not in ("", form):
            raise InputError(path, f"It holds an export as {kind}.", "Choose another --out.")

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
        target, checksum = self.path / name, sha256_of(waiting) or ""
        is_free = not target.exists() or self._earlier.vouches_for(name)
        if target.is_symlink() or not (is_free or sha256_of(target) == checksum):
            cause = "It would be overwritten, and no export wrote it as it now is."
            raise InputError(target, cause, "Move it, or choose another --out.")
        self.written[name] = checksum

    def _publish(self) -> None:
        earlier = self._earlier.checksums
        both = [*((name, old) for name in earlier for old in earlier[name]), *self.written.items()]
        self._earlier.write(both, self._form)  # so that an interruption leaves every file known
        for name in sorted(earlier.keys() - self.written.keys()):
            self._remove(name)
        for number, name in enumerate(self.written):
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self._waiting / str(number)).replace(self.path / name)
        self._earlier.write(self.written.items(), self._form)

    def _remove(self, name: str) -> None:
        if self._earlier.remove(name):
            self.removed.append(name)
            with suppress(OSError):
                for parent in Path(name).parents[:-1]:
                    (self.path / parent).rmdir()
        elif (self.path / name).is_file():
            self.stale.append(name)
