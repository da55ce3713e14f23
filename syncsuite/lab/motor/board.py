"""The host's side of the line protocol of `hardware/motor/motor.ino`."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Self

import serial

from syncsuite.lab.motor.ports import find_port, open_port
from syncsuite.model import InputError
from syncsuite.protocol.codes import pace_of

log = logging.getLogger(__name__)

PONG = "PONG 1"
#: Opening the port resets the board, which is then deaf for up to 3 s.
BOOT_S = 5.0
PING_EVERY_S = 0.25
#: An answer takes milliseconds, but START waits while the motor rests, for up to a second.
ANSWER_S = 3.0
#: No line of the firmware is this long. Other firmware may never end one.
MAX_LINE_BYTES = 80

_FLASH = "Check the port, and flash hardware/motor/motor.ino onto the board."
_POWER = "Check its cable, and that the motor does not draw more than the USB port gives."


@dataclass(frozen=True)
class Sent:
    """A train that has begun. ``start_unix_s`` is when the host heard START."""

    slots: str
    sent_unix_s: float
    start_unix_s: float


class Board:
    """The motor's board. Leaving its ``with`` block stops a train that is still playing."""

    def __init__(self, port: str, link: serial.Serial) -> None:
        self.port = port
        self._link = link
        self._unread = b""
        self._due_s: float | None = None  # when the train that is playing should end

    @classmethod
    def open(cls, port: str | None = None) -> Self:
        """Connect, by default to `find_port`, and return once the firmware has answered."""
        port = port or find_port()
        board = cls(port, open_port(port))
        try:
            board._greet()
        except BaseException:
            board.close()
            raise
        return board

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        try:
            if self._due_s is not None:
                with suppress(InputError):  # out of reach, the board ends the train by itself
                    self.stop()
        finally:
            self._link.close()

    def play(self, slots: str) -> Sent:
        """Start a train such as ``"11010111"``, after any other, and return as it begins."""
        self.wait()
        self.check()
        slot_ms, pulse_ms = pace_of(slots)
        train_s = len(slots) * slot_ms / 1000
        self._due_s = time.monotonic() + train_s
        sent_unix_s = time.time()
        self._send(f"PLAY {slots} {slot_ms} {pulse_ms}")
        self._expect("START", ANSWER_S, "The board did not start the train.")
        self._due_s = time.monotonic() + train_s
        return Sent(slots, sent_unix_s, time.time())

    def wait(self) -> None:
        """Return once the train has ended."""
        if self._due_s is not None:
            left_s = max(self._due_s - time.monotonic(), 0.0)
            self._expect("DONE", left_s + ANSWER_S, "The board did not finish the train.")

    def stop(self) -> None:
        """Switch the motor off now."""
        self._send("STOP")
        self._due_s = None
        self._expect("OK", ANSWER_S, "The board did not confirm that it stopped.")

    def check(self) -> None:
        """Make sure that the board is still there, and forget whatever it has said so far."""
        self._send("PING")
        if PONG not in self._lines(ANSWER_S):
            raise InputError(self.port, "The board no longer answers.", _POWER)

    def wait_for_button(self) -> None:
        """Return at the next press. Earlier ones do not count."""
        self.check()
        log.info("Press the board's button.")
        while "BUTTON" not in self._lines(ANSWER_S):
            pass

    def _greet(self) -> None:
        """Ping until the board is out of its bootloader."""
        heard = ""
        deadline_s = time.monotonic() + BOOT_S
        while time.monotonic() < deadline_s:
            self._send("PING")
            for heard in self._lines(PING_EVERY_S):
                if heard == PONG:
                    return
        if heard := heard or self._unread.decode("latin-1"):
            cause = f"The device has other firmware: it answers {heard[:40]!a}, not '{PONG}'."
            raise InputError(self.port, cause, _FLASH)
        cause = f"Nothing answered within {BOOT_S:g} s: it is another device, or other firmware."
        raise InputError(self.port, cause, _FLASH)

    def _expect(self, answer: str, within_s: float, otherwise: str) -> None:
        for line in self._lines(within_s):
            if line == answer:
                return
            if line == "ERR busy":
                self._due_s = None  # the train is an earlier program's, and not ours to stop
                raise InputError(self.port, "The board is still playing.", "Let the train end.")
            if line.startswith("ERR"):
                raise InputError(self.port, f"The board refused, with {line!a}.", _FLASH)
        raise InputError(self.port, otherwise, _POWER)

    def _send(self, line: str) -> None:
        with self._plugged_in():
            self._link.write(f"{line}\n".encode())

    def _lines(self, within_s: float) -> Iterator[str]:
        """The board's lines as they arrive, until the time is up."""
        deadline_s = time.monotonic() + within_s
        while time.monotonic() < deadline_s:
            with self._plugged_in():
                self._unread += self._link.read(1)
            if self._unread.endswith(b"\n") or len(self._unread) > MAX_LINE_BYTES:
                line, self._unread = self._unread.decode("latin-1").strip(), b""
                if line == "DONE":
                    self._due_s = None
                yield line

    @contextmanager
    def _plugged_in(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            remedy = "Plug it in again, and repeat the trial if its code was playing."
            raise InputError(self.port, "The board was unplugged or lost power.", remedy) from None
