"""All that the guide knows of the world. A device's fault is an `InputError`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from syncsuite.model import Recording, Site

Tone = Literal["count", "go", "stop"]
#: What the people in the room are about to do, if it is not a test.
OPENING, CLOSING = "opening rocking", "closing rocking"


class Timer(Protocol):
    def now_s(self) -> float:
        """Unix time."""

    def sleep(self, seconds: float) -> None: ...


class Terminal(Protocol):
    def say(self, text: str = "") -> None: ...

    def sound(self, tone: Tone) -> None:
        """Returns at once."""

    def prompt(self, text: str) -> None:
        """Ask. What was typed before is no answer."""

    def answer(self) -> str | None:
        """The line that was typed, or None after a moment. Raises `EOFError` if none can come."""

    def pressed(self, *, awaited: bool) -> bool:
        """Whether a test was ended by a key. It is ``awaited`` if nothing else can end the test."""


class Sensors(Protocol):
    @property
    def sites(self) -> tuple[Site, ...]: ...

    def faults(self) -> Mapping[Site, str]:
        """The sensors that send nothing now, each with what is wrong."""

    def recent(self, site: Site, since_s: float) -> Recording:
        """On the timer's clock."""


class Motor(Protocol):
    def play(self, slots: str) -> None:
        """Returns as the train begins."""

    def check(self) -> None:
        """Raises if the board is lost, and returns at once."""

    def reconnect(self) -> None:
        """Look for a board that was lost."""

    def finish(self) -> None:
        """Wait for the end of the train."""


class Cameras(Protocol):
    def start(self, name: str) -> None: ...

    def stop(self, name: str) -> None: ...


@dataclass(frozen=True)
class Equipment:
    """``follow`` hears of each rocking and test as it is called, for a simulated person to do."""

    timer: Timer
    terminal: Terminal
    sensors: Sensors | None = None
    motor: Motor | None = None
    cameras: Cameras | None = None
    follow: Callable[[str], None] = lambda _: None
