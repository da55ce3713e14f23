"""The real firmware on a simulated Uno, whose serial port is a pty. See uno.c."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

from syncsuite.protocol.codes import pace_of

SKETCH = Path(__file__).parents[3] / "hardware" / "motor" / "motor.ino"
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
#: The part of Arduino's core that the sketch links to.
CORE = (
    *("main.cpp", "HardwareSerial.cpp", "HardwareSerial0.cpp", "Print.cpp", "abi.cpp"),
    *("wiring.c", "hooks.c"),
)


def has_tools():
    headers = ARDUINO.is_dir() and Path("/usr/include/simavr").is_dir()
    return headers and shutil.which("avr-gcc") and shutil.which("cc")


def build(folder):
    """Compile the sketch as the Arduino IDE does, and the simulator."""
    core = ARDUINO / "cores" / "arduino"
    avr = ["avr-gcc", "-mmcu=atmega328p", "-DF_CPU=16000000L", "-Os", "-flto", "-fno-exceptions"]
    avr += ["-ffunction-sections", "-fdata-sections", "-I", core]
    avr += ["-I", ARDUINO / "variants" / "standard"]
    cpp = [*avr, "-std=gnu++11", "-fno-threadsafe-statics", "-c"]
    for command in (
        [*cpp, "-Wall", "-Wextra", "-Werror", "-includeArduino.h", "-xc++", SKETCH],
        [*cpp, *(core / name for name in CORE if name.endswith(".cpp"))],
        [*avr, "-c", *(core / name for name in CORE if name.endswith(".c"))],
        [*avr, "-Wl,--gc-sections", "-omotor.elf", *(f"{Path(n).stem}.o" for n in (SKETCH, *CORE))],
        ["cc", "-O1", "-ouno", Path(__file__).with_suffix(".c"), "-lsimavr", "-lelf"],
    ):
        subprocess.run(command, cwd=folder, check=True)
    return folder


def until(condition):
    deadline_s = time.monotonic() + 30
    while not (found := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.005)
    return found


def plan_ms(slots, slot_ms=None, pulse_ms=None):
    """Each edge's time from the train's start."""
    slot_ms, pulse_ms = (slot_ms, pulse_ms) if slot_ms else pace_of(slots)
    starts_ms = [n * slot_ms for n, bit in enumerate(slots) if bit == "1"]
    return np.add.outer(starts_ms, [0, pulse_ms]).ravel()


class Uno:
    def __init__(self, built, folder):
        import tty

        board_end, self._host_end = os.openpty()
        tty.setraw(self._host_end)
        self.port = os.ttyname(self._host_end)
        self._trace = folder / "trace.txt"
        self._process = subprocess.Popen(
            [built / "uno", built / "motor.elf", str(board_end), self._trace],
            pass_fds=[board_end],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        os.close(board_end)
        self.ask("run", 0)

    def ask(self, request, number):
        print(request, number, file=self._process.stdin, flush=True)
        return float(self._process.stdout.readline())

    def send(self, text):
        """Write to the board, and return the lines that it says in the next moments."""
        before, lines = len(self.said), len(self.heard) + text.count("\n")
        with open(self._host_end, "wb", closefd=False) as line:
            line.write(text.encode("latin-1"))
        until(lambda: len(self.heard) == lines)
        self.ask("run", 0)
        return self.said[before:]

    def press(self):
        for down in (1, 0):
            self.ask("button", down)
            self.ask("run", 100)

    def events(self, kind):
        lines = self._trace.read_text(encoding="ascii").split("\n")[:-1]
        rows = (line.split(" ", 2) for line in lines)
        return [(float(ms), what) for ms, theirs, what in rows if theirs == kind]

    @property
    def said(self):
        return [line for _, line in self.events("said")]

    @property
    def heard(self):
        return [line for _, line in self.events("heard")]

    def edges_ms(self, pin="motor"):
        """Rising and falling in turn: the pin is low now if their number is even."""
        return np.array([ms for ms, _ in self.events(pin)])

    def unplug(self):
        if self._process.returncode is None:
            self._process.kill()
            self._process.communicate()
            os.close(self._host_end)
