"""Every device's recording of a visit, each on a clock of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from syncsuite.model import Array, Clock, Recording
from syncsuite.simulation.carrying import FORWARD_AXES, RECORDING_S, Tube, carry
from syncsuite.simulation.curves import GRID_HZ, Segment
from syncsuite.simulation.plan import IMUS, MASTER, VisitPlan
from syncsuite.simulation.schedule import Attempt
from syncsuite.simulation.sensors import PHONE, PHYSILOG, sample, set_clock

#: Phones that nobody has set are up to this far from the master.
MAX_OFFSET_S = 60.0
#: A reset moves a clock by this much, forwards or back.
JUMP_S = (5.0, 120.0)


@dataclass(frozen=True, eq=False)
class Device:
    """A recording with its true clock onto the master, and the one after any ``reset``."""

    recording: Recording
    clock: Clock
    reset: Clock | None
    stopped_s: float


@dataclass(frozen=True, eq=False)
class Recorder:
    """What the devices of one visit share. ``epoch_s`` is the master's clock at the grid's 0."""

    plan: VisitPlan
    seed: int
    epoch_s: float
    tube: Tube
    attempts: Sequence[Attempt]

    def record(
        self, name: str, worn: Segment, shake: Callable[[Array], Array] | None = None
    ) -> Device:
        """Switch a device on, carry it through the visit, and switch it off."""
        rng = self.plan.chance(self.seed, name)
        faults = {fault.kind: fault for fault in self.plan.planted if fault.device == name}
        on_s = rng.uniform(0.5, RECORDING_S)
        off_s = len(self.tube.roll_rad) / GRID_HZ - rng.uniform(0.5, RECORDING_S)
        if stop := faults.get("phone_stopped"):
            off_s = self._pause_before(stop.trial)

        own_s = 0.0 if name in IMUS else self.epoch_s + rng.uniform(-MAX_OFFSET_S, MAX_OFFSET_S)
        drift_ppm = self.plan.max_drift_ppm * rng.uniform(-1, 1)
        clock = _exact(own_s, self.epoch_s + on_s, drift_ppm)
        if name == MASTER:
            clock = Clock.identity(self.epoch_s)
        onto_grid = _exact(clock.at_s, clock.apply(clock.at_s) - self.epoch_s, clock.drift_ppm)
        hardware = PHYSILOG if name in IMUS else PHONE
        motion = carry(worn, self.tube, rng)
        span_s, forward_axis = (on_s, off_s), FORWARD_AXES.get(name)
        recording = sample(name, hardware, motion, span_s, onto_grid, rng, shake, forward_axis)

        later = None
        if reset := faults.get("clock_reset"):
            jump_s = reset.jump_s or float(rng.choice([-1, 1]) * rng.uniform(*JUMP_S))
            reset_s = self.epoch_s + self._pause_before(reset.trial)
            own_s = clock.inverse().apply(reset_s)
            recording = set_clock(recording, own_s, jump_s)
            later = _exact(own_s + jump_s, reset_s, drift_ppm)
        return Device(recording, clock, later, off_s)

    def _pause_before(self, trial: int) -> float:
        return next(attempt.pause_s for attempt in self.attempts if attempt.trial == trial)


def _exact(own_s: float, other_s: float, drift_ppm: float | None) -> Clock:
    """The clock that reads ``own_s`` when the other reads ``other_s``."""
    return Clock(other_s - own_s, own_s, drift_ppm, drift_ci95_ppm=0.0)
