"""The real devices behind the guide's seams."""

import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from syncsuite.lab.guide.console import WallTimer
from syncsuite.lab.guide.seams import Equipment, Terminal
from syncsuite.lab.motor.board import Board
from syncsuite.lab.motor.captures import Sender
from syncsuite.lab.recorder.bluetooth import find_links
from syncsuite.lab.recorder.recorder import Recorder
from syncsuite.model import InputError, Recording, Site

#: The board is asked this often whether it is still there.
CHECK_EVERY_S = 1.0


def files(site: str) -> str:
    """The pattern of a sensor's files. Each sitting of a visit adds one."""
    return f"{site}.*.csv"


@contextmanager
def connected(
    terminal: Terminal,
    folder: Path,
    addresses: Mapping[Site, str],
    port: str | None,
    udp: str | None,
) -> Iterator[Equipment]:
    """Every device that was asked for, with the sensors recording into the folder."""
    with ExitStack() as stack:
        cameras = stack.enter_context(Sender(udp)) if udp else None
        motor = stack.enter_context(closing(PluggedBoard(port))) if port else None
        sensors = None
        if addresses:
            terminal.say("Connecting the sensors.")
            links = find_links({str(site): address for site, address in addresses.items()})
            sensors = Streams(stack.enter_context(Recorder(links, folder)), tuple(addresses))
        yield Equipment(WallTimer(), terminal, sensors, motor, cameras)


@dataclass(frozen=True)
class Streams:
    """A recorder whose sensors are named after their sites. If it fails, they are all lost."""

    recorder: Recorder
    sites: tuple[Site, ...]

    def faults(self) -> Mapping[Site, str]:
        try:
            statuses = {status.name: status for status in self.recorder.status()}
        except InputError as error:
            return dict.fromkeys(self.sites, str(error))
        return {
            site: f"{statuses[site].problem or ''} It is being connected again.".strip()
            for site in self.sites
            if statuses[site].state != "streaming"
        }

    def recent(self, site: Site, since_s: float) -> Recording:
        try:
            return self.recorder.recent(site, since_s)
        except InputError:
            return Recording(site, "none", ())


class PluggedBoard:
    """A board that may be unplugged, and plugged in again."""

    def __init__(self, port: str) -> None:
        self._board = Board.open(port)
        self._checked_s = time.monotonic()

    def play(self, slots: str) -> None:
        self._board.play(slots)

    def check(self) -> None:
        if time.monotonic() - self._checked_s >= CHECK_EVERY_S:
            self._checked_s = time.monotonic()
            self._board.check()

    def reconnect(self) -> None:
        self._board.close()
        self._board = Board.open(self._board.port)

    def finish(self) -> None:
        self._board.wait()

    def close(self) -> None:
        self._board.close()
