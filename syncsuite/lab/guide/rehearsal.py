"""A simulated lab: a person who does what the prompts say, and the devices that record them.

The person's whole motion follows from the journal, so a rehearsal resumes as a visit does.
"""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from syncsuite.lab.guide import trial
from syncsuite.lab.guide.journal import Attempt, Journal
from syncsuite.lab.guide.place import MASTER, Place
from syncsuite.lab.guide.seams import CLOSING, OPENING, Equipment, Terminal, Tone
from syncsuite.model import ACTIVITIES, Array, Clock, InputError, Recording, Site
from syncsuite.protocol import Protocol, ProtocolTest, load_protocol
from syncsuite.protocol.codes import pace_of
from syncsuite.simulation import VisitPlan, carrying, motor
from syncsuite.simulation.body import move_body
from syncsuite.simulation.capture import cluster_labels
from syncsuite.simulation.devices import Recorder
from syncsuite.simulation.files import write_recording
from syncsuite.simulation.floor import floor_for
from syncsuite.simulation.plan import IMUS
from syncsuite.simulation.schedule import perform
from syncsuite.simulation.script import Script
from syncsuite.simulation.sensors import PHONE, sample
from syncsuite.simulation.visit import dress

SEED = 0
HEIGHT_M = VisitPlan().height_m
#: The person rests for this long before getting ready, and the motion has this margin at its ends.
PAUSE_S = 4.0
#: The rehearsal presses the key this long after a test's usual end, if nothing has ended it.
PATIENCE_S = 1.5
#: The simulated person keeps up a timed test for no less and no more than this.
KEPT_UP_S = (3.0, 600.0)


@dataclass(frozen=True)
class _Plan(VisitPlan):
    """A plan whose tests are those of any protocol."""

    battery: Protocol = field(default_factory=load_protocol)

    def described(self, test: str) -> ProtocolTest:
        described = self.battery.test_named(test)
        return described.model_copy(update={"duration_s": trial.duration_s(described)})


def device_table(name: str) -> dict[str, object]:
    """A simulated device, as the study file describes it."""
    return {
        "files": f"{name}.csv",
        "site": None if name == MASTER else name,
        "markers": () if name in (MASTER, *IMUS) else cluster_labels(name),
        "forward_axis": carrying.FORWARD_AXES.get(name),
    }


class Rehearsal:
    """The timer, the sensors, the motor and the cameras in one.

    The person wears a device at each of ``worn``, and those at ``sites`` are heard live. Time
    runs ``speed`` times as fast as real time, and leaps over the pauses.
    """

    def __init__(
        self,
        place: Place,
        journal: Journal,
        worn: Sequence[Site],
        sites: Sequence[Site],
        speed: float,
    ) -> None:
        self.place, self.journal, self.sites, self.speed = place, journal, tuple(sites), speed
        person = replace(place.person, name="P01")
        self._plan = _Plan(person, tests=("tug",), devices=worn, battery=place.protocol)
        opened_s = journal.rockings_s[0] if journal.rockings_s else float(round(time.time()))
        self._epoch_s = opened_s - carrying.ROCKING_FROM_S
        ends_s = (attempt.end_s or attempt.start_s for attempt in journal.attempts)
        self._now_s = max([self._epoch_s, *journal.rockings_s, *ends_s])
        self._heard: dict[Site, Recording] = {}
        self.key_s, self._train_ends_s = math.inf, 0.0

    def equipment(self, terminal: Terminal) -> Equipment:
        sensors = self if self.sites else None
        return Equipment(self, _Assisted(terminal, self), sensors, self, self, self.follow)

    def follow(self, step: str) -> None:
        """Leap to when the person is ready for a step, and simulate what the sensors will feel."""
        self.key_s = math.inf
        if step == OPENING:
            self._now_s = max(self._now_s, self._epoch_s + carrying.ROCKING_FROM_S)
            return
        free_s = max(self._epoch_s + self._script().now_s, self._now_s) + PAUSE_S
        if step == CLOSING:
            self._now_s = (
                free_s + carrying.WORN_FROM_S - carrying.ROCKING_FROM_S - carrying.ROCKING_S
            )
            return
        alone, start_s, length_s = self._alone(len(self.journal.attempts) + 1, step)
        test = self.place.protocol.test_named(step)
        counted_s = 0 if trial.captured_from_rest(test) else trial.COUNTDOWN_S
        self._now_s = free_s + start_s - counted_s
        if trial.duration_s(test) is None:
            waits = self.sites and ACTIVITIES[test.activity].ends_seated
            self.key_s = free_s + start_s + length_s + (PATIENCE_S if waits else 0.0)
        if self.sites:
            self._heard = self._felt(alone, free_s)

    def write(self) -> None:
        """Write what each device and the reference recorded of the finished visit."""
        plan, attempts, epoch_s = self._plan, self.journal.attempts, self._epoch_s
        closed_s = self.journal.rockings_s[-1] - epoch_s
        body = move_body(self._script(), closed_s + carrying.ROCKING_S + carrying.ROCKING_FROM_S)
        lab, seats = dress(body, SEED)
        rng = plan.chance(SEED, "experimenter")
        recorder = Recorder(plan, SEED, epoch_s, carrying.rock_tube(body.time_s, rng), ())
        onsets_s = [a.start_s - epoch_s + rng.normal(*motor.DELAY_S) for a in attempts]
        pulses_s = [
            pulse
            for attempt, onset_s in zip(attempts, onsets_s, strict=True)
            for pulse in motor.pulse_times(attempt.slots or "", onset_s)
        ]

        def shake(time_s: Array) -> Array:
            motor_hz = float(np.mean(motor.MOTOR_HZ))
            return motor.vibration(time_s, pulses_s, plan.pulse_amplitude_mps2, motor_hz, rng)

        folder = self.place.folder
        try:
            master = recorder.record(MASTER, carrying.on_table(body), shake)
            for device in (master, *(recorder.record(*seated) for seated in seats.items())):
                write_recording(folder / device.recording.file, device.recording)
            for a in attempts:
                length_s = max((a.end_s or 0.0) - a.start_s, KEPT_UP_S[0])
                capture = lab.capture(a.test, a.start_s - epoch_s, length_s, rng)
                write_recording(folder / f"vicon/{a.capture}.c3d", capture, floor_for(plan, a.test))
        except OSError as error:
            cause = f"The recordings cannot be written there: {error.strerror or error}."
            raise InputError(folder, cause, "Make room, and give the same command.") from None

    def now_s(self) -> float:
        return self._now_s

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds / self.speed)
        self._now_s += seconds

    def faults(self) -> Mapping[Site, str]:
        return {}

    def recent(self, site: Site, since_s: float) -> Recording:
        return self._heard[site].between(since_s, self._now_s)

    def play(self, slots: str) -> None:
        """The journal has each train, and `write` lets the master feel it."""
        self._train_ends_s = self._now_s + len(slots) * pace_of(slots).slot_s

    def check(self) -> None:
        """The simulated board is never lost."""

    def reconnect(self) -> None:
        """Nor need it be found."""

    def finish(self) -> None:
        self.sleep(max(self._train_ends_s - self._now_s, 0.0))

    def start(self, name: str) -> None:
        """The journal has each capture's span, and `write` records it."""

    def stop(self, name: str) -> None:
        self.key_s = math.inf

    def _alone(self, number: int, test: str) -> tuple[Script, float, float]:
        """An attempt by itself, with its capture's start and length."""
        script = Script(self._plan, self._chance(number), now_s=PAUSE_S)
        return script, *perform(script, test)

    def _felt(self, alone: Script, from_s: float) -> dict[Site, Recording]:
        body = move_body(alone, alone.now_s + PAUSE_S)
        span_s, clock = (PAUSE_S / 2, alone.now_s), Clock(-from_s, from_s)
        seats, rng, axes = dress(body, SEED)[1], alone.rng, carrying.FORWARD_AXES
        return {
            site: sample(site, PHONE, seats[site], span_s, clock, rng, None, axes.get(site))
            for site in self.sites
        }

    def _script(self) -> Script:
        """All that the person has done so far, each attempt at the time that the journal gives."""
        script = Script(self._plan, self._chance(0), now_s=carrying.WORN_FROM_S)
        script.place_feet()
        for attempt in self.journal.attempts:
            ready_s = self._alone(attempt.number, attempt.test)[1] - PAUSE_S
            script.now_s = attempt.start_s - self._epoch_s - ready_s
            script.plan, script.rng = self._until_stopped(attempt), self._chance(attempt.number)
            perform(script, attempt.test)
        script.plan = self._plan
        return script

    def _until_stopped(self, attempt: Attempt) -> _Plan:
        lasted_s = (attempt.end_s or attempt.start_s) - attempt.start_s
        return replace(self._plan, duration_s=float(np.clip(lasted_s, *KEPT_UP_S)))

    def _chance(self, number: int) -> np.random.Generator:
        return self._plan.chance(SEED, f"{self.place.person.name}/{self.place.visit}/{number}")


@dataclass(frozen=True)
class _Assisted:
    """The operator cannot see the simulated person finish, so the key is pressed for them."""

    terminal: Terminal
    rehearsal: Rehearsal

    def say(self, text: str = "") -> None:
        self.terminal.say(text)

    def sound(self, tone: Tone) -> None:
        self.terminal.sound(tone)

    def prompt(self, text: str) -> None:
        self.terminal.prompt(text)

    def answer(self) -> str | None:
        return self.terminal.answer()

    def pressed(self, *, awaited: bool) -> bool:
        if self.rehearsal.now_s() < self.rehearsal.key_s:
            return self.terminal.pressed(awaited=False)
        self.say("  (The simulated person has finished, and Enter is pressed for you.)")
        return True
