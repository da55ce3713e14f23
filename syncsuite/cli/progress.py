"""The package's log on standard error: lines, and in a terminal a bar beneath them."""

import logging
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress


class ProgressHandler(logging.Handler):
    """A record with ``progress``, the visits that are done and their total, moves the bar."""

    def __init__(self) -> None:
        super().__init__()
        self._bar: Progress | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.INFO:
            print(self.format(record), file=sys.stderr, flush=True)
        done, total = getattr(record, "progress", (0, 0))
        if total and sys.stderr.isatty():
            self._show(done, total)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _show(self, done: int, total: int) -> None:
        from rich.console import Console
        from rich.progress import (
            BarColumn,
            MofNCompleteColumn,
            Progress,
            TimeElapsedColumn,
            TimeRemainingColumn,
        )

        if self._bar is None:
            times = TimeElapsedColumn(), "so far,", TimeRemainingColumn(), "left"
            self._bar = Progress(
                *("Visits", BarColumn(), MofNCompleteColumn(), *times),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
                speed_estimate_period=float("inf"),  # a visit takes longer than the default's 30 s
            )
            self._bar.start()
            self._bar.add_task("", total=total)
        self._bar.update(self._bar.task_ids[0], completed=done)
        if done == total:
            self.close()
