"""Long work, in a process of its own, so that the pages stay usable and it can be cancelled."""

import logging
import multiprocessing
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from threading import Lock, Thread
from typing import Any, Literal

from syncsuite.model import InputError
from syncsuite.model.errors import as_bug
from syncsuite.web.workbench.wording import for_a_page

State = Literal["waiting", "running", "done", "failed", "cancelled"]


@dataclass(eq=False)
class Job:
    """``work`` can be pickled, as can its ``result``. Afterwards the page goes on to ``then``."""

    title: str
    work: Callable[[], Any]
    then: str = ""
    state: State = "waiting"
    done: int = 0
    total: int = 0
    lines: list[str] = field(default_factory=list)
    error: str = ""
    result: Any = None

    @property
    def busy(self) -> bool:
        return self.state in ("waiting", "running")


class Worker:
    """Does one job at a time. Its process is kept between them, since importing takes seconds."""

    def __init__(self) -> None:
        self.jobs: list[Job] = []
        self._lock = Lock()
        self._child: tuple[BaseProcess, Connection] | None = None
        self._working = False

    @property
    def current(self) -> Job | None:
        """The one that is under way, or else the last."""
        return next((job for job in self.jobs if job.busy), self.jobs[-1] if self.jobs else None)

    def start(self, job: Job) -> Job:
        """A job that still waits under the same title will do this one's work, and is returned."""
        with self._lock:
            if twin := next(
                (j for j in self.jobs if (j.state, j.title) == ("waiting", job.title)), None
            ):
                twin.work, twin.then = job.work, job.then
                return twin
            self.jobs = [*(other for other in self.jobs if other.busy), job]
            if not self._working:
                self._working = True
                Thread(target=self._work, daemon=True).start()
        return job

    def cancel(self) -> None:
        """Every file is written whole or not at all, so the process can simply be ended."""
        with self._lock:
            if any(job.state == "running" for job in self.jobs):
                self._end_child()
            for job in (job for job in self.jobs if job.busy):
                job.state = "cancelled"

    def close(self) -> None:
        self.cancel()
        with self._lock:
            self._end_child()

    def _work(self) -> None:
        while True:
            with self._lock:
                job = next((job for job in self.jobs if job.state == "waiting"), None)
                if job is None:
                    self._working = False
                    return
                job.state = "running"
            try:
                with self._lock:
                    self._child = child = self._child or _spawned()
                _follow(job, child[1])
            except (EOFError, OSError):
                with self._lock:
                    if job.busy:
                        self._end_child()
                        job.error = "The work could not go on, perhaps for want of memory."
                        job.state = "failed"

    def _end_child(self) -> None:
        if self._child:
            self._child[0].kill()
            self._child[0].join()
            self._child = None


def _spawned() -> tuple[BaseProcess, Connection]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    process.start()
    theirs.close()
    return process, ours


def _follow(job: Job, pipe: Connection) -> None:
    if job.busy:  # it may have been cancelled while the process started
        pipe.send(job.work)
    while job.busy:
        match pipe.recv():
            case "line", line:
                job.lines.append(line)
            case "progress", (done, total):
                job.done, job.total = done, total
            case "done", result:
                job.result, job.state = result, "done"
            case "failed", message:
                job.error, job.state = message, "failed"


class _Relay(logging.Handler):
    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.INFO:
            self._pipe.send(("line", record.getMessage()))
        if progress := getattr(record, "progress", None):
            self._pipe.send(("progress", progress))


def _serve(pipe: Connection) -> None:
    """The child's life. Ctrl-C is for its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # As a daemon it starts no children, which would outlive a cancellation. joblib says so.
    warnings.filterwarnings("ignore", "Loky-backed parallel loops")
    log = logging.getLogger("syncsuite")
    log.setLevel(logging.DEBUG)
    log.addHandler(_Relay(pipe))
    with suppress(EOFError, BrokenPipeError):
        while True:
            work = pipe.recv()
            try:
                pipe.send(("done", work()))
            except InputError as error:
                pipe.send(("failed", for_a_page(str(error))))
            except Exception as error:
                pipe.send(("failed", as_bug(error)))
