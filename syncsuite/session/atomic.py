"""Writing a file completely or not at all."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from syncsuite.model import InputError

#: Waits between attempts: on Windows, virus scanners hold a new file open for a moment.
RETRY_WAITS_S = (0.05, 0.15, 0.4)
#: The pattern of the temporary files, which only a killed process leaves behind.
UNFINISHED = "~????????.part*"


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path to write to, which replaces ``path`` if the block ends without an error.

    It has the same folder and suffix as ``path``, and the folder is made if need be. After any
    failure the earlier file is as it was. A failure to write raises `InputError`.
    """
    target = Path(path)
    temporary = target.parent / f"~{secrets.token_hex(4)}.part{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise _unwritable(target, error) from error
    try:
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
        move(temporary, target)
    except OSError as error:
        if error.filename is not None and str(error.filename) != str(temporary):
            raise  # the block failed on some other file
        raise _unwritable(target, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def move(temporary: Path, target: Path) -> None:
    """Give a finished file its name, in one step."""
    target.parent.mkdir(exist_ok=True)
    for wait_s in (0.0, *RETRY_WAITS_S):
        time.sleep(wait_s)
        with suppress(PermissionError):
            temporary.replace(target)
            return
    cause = "It cannot be replaced, because it is open in another program or is read-only."
    raise InputError(target, cause, "It is unchanged. Close it there and run again.")


def _unwritable(target: Path, error: OSError) -> InputError:
    remedy = "Any earlier file is unchanged. Check the path, its permissions and the free space."
    return InputError(target, f"It cannot be written: {error.strerror or error}.", remedy)
