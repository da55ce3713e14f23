"""Recording in the background, for callers that know nothing of event loops."""

import asyncio
import threading
import time
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Self

from syncsuite.lab.recorder import files
from syncsuite.lab.recorder.link import Link
from syncsuite.lab.recorder.track import SensorStatus, Track
from syncsuite.lab.recorder.watch import keep_streaming
from syncsuite.model import InputError, Recording

#: Rows are written this often, and synced as often, so that a crash costs under a second.
WRITE_EVERY_S = 0.25
#: Waits are cut into steps of this, since on Windows Ctrl-C does not end one.
POLL_S = 0.05
#: A link that has not let go of its sensor in this time is cancelled again.
LET_GO_S = 10.0


class Recorder:
    """Streams each link into ``folder`` as NAME.001.csv, or under the next free number.

    Entering returns once every sensor has sent samples. Leaving sets ``session``, the file that
    gathers the whole folder, and its ``warnings``. A lost or silent sensor is connected again for
    as long as it takes. A fault that ends the recording, such as a full disk, is raised as an
    `InputError` by the next call, or on leaving.
    """

    def __init__(self, links: Mapping[str, Link], folder: str | PathLike[str]) -> None:
        files.check_names(links)
        self.folder = Path(folder)
        self.files: dict[str, Path] = {}
        self.session: Path | None = None
        self.warnings: list[str] = []
        self._tracks = {name: Track(name, link) for name, link in links.items()}
        self._streams: list[files.StreamFile] = []
        self._threads: list[threading.Thread] = []
        self._stopping, self._radio_off = threading.Event(), threading.Event()
        self._fault: Exception | None = None

    def __enter__(self) -> Self:
        number = files.prepare(self.folder)
        try:
            self._spawn(self._listen)
            while not all(track.samples for track in self._tracks.values()):
                self.wait(POLL_S)
            for name, track in self._tracks.items():
                self._streams.append(files.StreamFile(self.folder, number, track))
                self.files[name] = self._streams[-1].path
            # A disk can take seconds to sync, and the writing must not wait for that.
            self._spawn(self._write)
            self._spawn(self._sync)
        except BaseException:
            self._stop()
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._stop()
        if self._fault is None:
            self.session, self.warnings = files.gather(self.folder)
        elif error is None:
            raise self._fault

    def wait(self, duration_s: float) -> None:
        """Go on recording for so long."""
        end = time.monotonic() + duration_s
        while (left_s := end - time.monotonic()) > 0 and not self._stopping.is_set():
            time.sleep(min(left_s, POLL_S))
        self._raise_fault()

    def status(self) -> tuple[SensorStatus, ...]:
        """How each sensor is doing."""
        self._raise_fault()
        return tuple(track.status() for track in self._tracks.values())

    def recent(self, name: str, since_unix_s: float) -> Recording:
        """A sensor's samples since then, on the host's clock, at most ten minutes of them.

        It has no signals if none has come.
        """
        self._raise_fault()
        return self._tracks[name].recent(since_unix_s)

    def _raise_fault(self) -> None:
        if self._fault:
            raise self._fault

    def _spawn(self, job: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                job()
            except Exception as error:
                self._fail(error)

        self._threads.append(threading.Thread(target=guarded, daemon=True))
        self._threads[-1].start()

    def _fail(self, error: Exception) -> None:
        self._fault = self._fault or error
        self._stopping.set()

    def _stop(self) -> None:
        self._stopping.set()
        for thread in self._threads:
            thread.join()
        self._each(files.StreamFile.sync)
        for stream in self._streams:
            stream.close()

    def _listen(self) -> None:
        async def until_stopped() -> None:
            tasks = [asyncio.create_task(keep_streaming(t)) for t in self._tracks.values()]
            while not self._stopping.is_set():
                done, _ = await asyncio.wait(tasks, timeout=POLL_S)
                for task in done:
                    task.result()
            while [task for task in tasks if task.cancel()]:
                await asyncio.wait(tasks, timeout=LET_GO_S)

        try:
            asyncio.run(until_stopped())
        finally:
            self._radio_off.set()

    def _write(self) -> None:
        last = False
        while not last:
            last = self._radio_off.wait(WRITE_EVERY_S)
            self._each(files.StreamFile.append)

    def _sync(self) -> None:
        while not self._radio_off.wait(WRITE_EVERY_S):
            self._each(files.StreamFile.sync)

    def _each(self, step: Callable[[files.StreamFile], None]) -> None:
        """One file's failure ends the recording, but the others still get their last rows."""
        for stream in self._streams:
            try:
                step(stream)
            except InputError as error:
                self._fail(error)
