"""Playing tests' codes on the vibration motor: at once, at a button, or with a capture."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from syncsuite.drivers.source import FilePath
from syncsuite.lab.motor.board import Board
from syncsuite.lab.motor.captures import Listener, Sender, Start, named_in
from syncsuite.lab.motor.logbook import Logbook, Played
from syncsuite.model import InputError
from syncsuite.protocol import Protocol, load_protocol
from syncsuite.protocol.codes import SELF_TEST, SHORT_PACE, slots_of

_log = logging.getLogger(__name__)

#: No system says when its capture has begun. This much is allowed before the first pulse.
CAPTURE_LEAD_S = 0.5
#: While it waits for a capture, the board is checked this often.
CHECK_EVERY_S = 0.5


@dataclass
class Triggered:
    """The trains that began, and a sentence for everything that was left undone."""

    port: str
    trains: list[Played] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def play_test(
    slots: str,
    test: str,
    trial: int | None,
    *,
    port: str | None,
    button: bool,
    log: FilePath | None,
    send: str | None,
    name: str | None,
    duration_s: float | None,
) -> Triggered:
    """Play a test's ``slots``, within a capture if there is an address to ``send`` to."""
    with ExitStack() as stack:
        sender = None if send is None else stack.enter_context(Sender(send))
        player = stack.enter_context(_player(port, log))
        if button:
            player.board.wait_for_button()
        if sender is None:
            player.play(slots, test, trial)
        else:
            name = name or f"{test}_{time.strftime('%Y%m%d_%H%M%S')}"
            with _capturing(sender, name):
                player.play(slots, test, trial, name)
                _await_end(player.board, duration_s, button=button)
    return player.result(expected=1)


def follow_captures(
    listen: str,
    *,
    port: str | None = None,
    protocol: FilePath = "gaitlab",
    count: int | None = None,
    log: FilePath | None = None,
) -> Triggered:
    """Play the test named in each capture that begins, until Ctrl-C or ``count`` captures."""
    battery = load_protocol(protocol)
    with Listener(listen) as listener, _player(port, log) as player:
        heard = 0
        while heard != count:
            for missed in listener.backlog():
                player.warn(f"'{missed.name}' got no code: it began while the motor was busy.")
            _log.info("Waiting for a capture on %s. Ctrl-C ends.", listener.address)
            while (start := listener.receive(CHECK_EVERY_S)) is None:
                player.board.check()
            _answer(player, battery, start)
            heard += 1
    return player.result(expected=0)


def play_self_test(*, port: str | None = None, button: bool = False) -> Triggered:
    """Play all 16 codes, for `decode` to judge the motor's mounting from a recording of them."""
    pause = "0" * math.ceil(SELF_TEST.pause_s / SHORT_PACE.slot_s)
    with _player(port, None) as player:
        if button:
            player.board.wait_for_button()
        for number, slots in enumerate(SELF_TEST.trains):
            if number:
                player.board.play(pause)
            player.play(slots)
    return player.result(expected=len(SELF_TEST.trains))


class _Player:
    """A board, and the account of what it played."""

    def __init__(self, board: Board, logbook: Logbook | None) -> None:
        self.board = board
        self._logbook = logbook
        self._account = Triggered(board.port)

    def play(
        self,
        slots: str,
        test: str | None = None,
        trial: int | None = None,
        capture: str | None = None,
    ) -> None:
        sent = self.board.play(slots)
        train = Played(test, trial, slots, capture, sent.sent_unix_s, sent.start_unix_s)
        self._account.trains.append(train)
        try:
            if self._logbook:
                self._logbook.add(train)  # now, since the board plays on if this program dies
        except InputError as error:  # no reason to spoil the trial
            self.warn(f"The train at {train.start_unix_s:.3f} was not logged. {error}")
        _log.info("Playing %s%s.", slots, f" for {test}" if test else "")
        self.board.wait()
        self._account.trains[-1] = replace(train, completed=True)

    def warn(self, problem: str) -> None:
        _log.warning("Warning: %s", problem)
        self._account.problems.append(problem)

    def result(self, expected: int) -> Triggered:
        trains = self._account.trains
        if trains and not trains[-1].completed:
            self.warn("Ctrl-C stopped the motor before the code was complete.")
        elif len(trains) < expected:
            self.warn(f"Ctrl-C came after {len(trains)} of {expected} codes.")
        return self._account


@contextmanager
def _player(port: str | None, log: FilePath | None) -> Iterator[_Player]:
    """Ctrl-C ends the block and stops the motor, but keeps the account."""
    logbook = None if log is None else Logbook(Path(log))
    with Board.open(port) as board, suppress(KeyboardInterrupt):
        yield _Player(board, logbook)


@contextmanager
def _capturing(sender: Sender, name: str) -> Iterator[None]:
    """A capture that is stopped whatever happens."""
    sender.start(name)
    ok = False
    try:
        _log.info("Asked %s to start the capture '%s'.", sender.address, name)
        time.sleep(CAPTURE_LEAD_S)
        yield
        ok = True
    finally:
        sender.stop(name, ok=ok)
        _log.info("Asked %s to stop it.", sender.address)


def _await_end(board: Board, duration_s: float | None, *, button: bool) -> None:
    with suppress(KeyboardInterrupt):
        end_s = time.monotonic() + (math.inf if duration_s is None else duration_s)
        _log.info("Ctrl-C stops the capture.")
        if button and duration_s is None:
            board.wait_for_button()
            return
        while (left_s := end_s - time.monotonic()) > 0:
            time.sleep(min(left_s, 1.0))


def _answer(player: _Player, battery: Protocol, start: Start) -> None:
    """Play the code of the one test that a capture names, as the capture begins."""
    tests = named_in(start.name, battery.tests)
    if len(tests) > 1:
        player.warn(f"'{start.name}' got no code: it names {' and '.join(tests)}.")
    elif not tests:
        known = ", ".join(battery.tests)
        player.warn(f"'{start.name}' got no code: it names none of {known}.")
    elif battery.tests[tests[0]].code is None:
        player.warn(f"'{start.name}' got no code: the protocol gives {tests[0]} none.")
    else:
        time.sleep(start.delay_s + CAPTURE_LEAD_S)
        player.play(slots_of(battery, tests[0]), tests[0], capture=start.name)
