"""What the motor played and when, as a table that `run` takes for a visit's timer log."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from syncsuite.model import InputError
from syncsuite.model.cells import guarded

COLUMNS = ("test", "start", "sent", "trial", "slots", "capture")


@dataclass(frozen=True)
class Played:
    """One train. It was asked for at ``sent_unix_s`` and had begun by ``start_unix_s``."""

    test: str | None
    trial: int | None
    slots: str
    capture: str | None
    sent_unix_s: float
    start_unix_s: float
    completed: bool = False


class Logbook:
    """A CSV that only grows. Opening it finds out, before any train, whether it can be written."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            text = path.read_text("utf-8-sig", "replace") if path.is_file() else ""
        except OSError as error:
            raise self._unwritable(error) from None
        if text and text.partition("\n")[0] != ",".join(COLUMNS):
            raise InputError(path, "It is not a log that `trigger` wrote.", "Name a new file.")
        if not text:
            self._append(COLUMNS)
        elif not text.endswith("\n"):
            self._append(())  # end the line that an editor left open
        else:
            self._append()

    def add(self, train: Played) -> None:
        times = f"{train.start_unix_s:.3f}", f"{train.sent_unix_s:.3f}"
        capture = guarded(train.capture or "")  # anybody can name a capture
        self._append((train.test, *times, train.trial, train.slots, capture))

    def _append(self, *rows: Sequence[object]) -> None:
        try:
            with self.path.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows)
        except OSError as error:
            raise self._unwritable(error) from None

    def _unwritable(self, error: OSError) -> InputError:
        remedy = "Check that its folder exists, and close it in any spreadsheet."
        return InputError(self.path, f"It cannot be written: {error.strerror}.", remedy)
