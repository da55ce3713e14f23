"""A trial at the start that a reviewer gave it. Only clocks are needed for that, and no samples."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from syncsuite.model import Alignment, Clock, Device, Recording, Span, Trial, suggest
from syncsuite.model.correction import same_file
from syncsuite.model.recording import follow_each_other
from syncsuite.model.signal import overlap_s
from syncsuite.results import VisitResult
from syncsuite.sync import Capture, Visit, partner
from syncsuite.sync.methods.search import METHODS_DIFFER_S
from syncsuite.sync.visit.alignment import HOLE_S, LOOSE_S
from syncsuite.sync.visit.cues import Cue, entry_at, train_at
from syncsuite.sync.visit.identity import identify
from syncsuite.sync.visit.trials import WAS_DISCARDED

#: The `method` of such a trial, and the `test_source` of one that a reviewer named.
CORRECTION = "correction"


class IdleError(Exception):
    """Says in sentences why a correction can do nothing, and what to do."""


@dataclass(frozen=True)
class Placer:
    """For one ``capture`` of a ``visit``, which was synchronised as ``setup`` says."""

    visit: VisitResult
    setup: Visit
    capture: Capture

    def started(self, trial: Trial, start_s: float, recording: str = "") -> Trial:
        """``start_s`` is as in trials.csv, or else on the clock of a device's ``recording``.

        A move by less than the trial's length keeps what the signals showed of each device. A
        longer one, like a first placing, rests on the visit's clocks alone.
        """
        device, file = self._file_named(recording) if recording else (None, None)
        now_s = self._start_s(trial, device, file)
        has_clocks = device.name in self._linked if device else bool(self.visit.master)
        if now_s is None or (has_clocks and abs(start_s - now_s) > self._reference.duration_s):
            trial = self._placed(trial, Clock(start_s, 0.0, 0.0, 0.0, 0.0), device, file)
        else:
            trial = self._moved(trial, start_s - now_s)
        return replace(trial, method=CORRECTION, ci95_s=None)

    def flags(self, trial: Trial, before: Trial) -> Iterator[str]:
        """On each device that the correction has given its place, and on how far it moved them."""
        new = [d.name for d in self.visit.devices if d.site and d.name not in before.alignments]
        for name in new if not before.alignments else ():
            if name not in trial.alignments:
                yield f"The device '{name}' has no file on a clock that the corrected start gives."
        for name in (name for name in new if name in trial.alignments):
            alignment = trial.alignments[name]
            if self._recorded_s(name, alignment) < self._reference.duration_s - HOLE_S:
                yield f"The device '{name}' recorded only part of it."
            if alignment.clock.ci95_s > LOOSE_S:
                yield f"The device '{name}' is placed only within {alignment.clock.ci95_s:.2f} s."
        if before.ci95_s is not None and before.start_s is not None and trial.start_s is not None:
            off_s = trial.start_s - before.start_s
            if abs(off_s) > METHODS_DIFFER_S + before.ci95_s:
                yield f"Its corrected start is {off_s:+.3f} s from where the signals put it."

    @property
    def _reference(self) -> Recording:
        return self.capture.recording

    @property
    def _linked(self) -> set[str]:
        return {link.device for link in self.visit.clocks if link.clock}

    def _file_named(self, name: str) -> tuple[Device, Recording]:
        files = [(device, file) for device in self.visit.devices for file in device.recordings]
        if named := [(device, file) for device, file in files if same_file(name, file.name)]:
            return named[0]
        remedy = suggest(name, (file.name for _, file in files))
        raise IdleError(f"No device has the recording '{name}'. {remedy}")

    def _start_s(self, trial: Trial, device: Device | None, file: Recording | None) -> float | None:
        """Where it starts now, if it is on that clock."""
        if device is None or file is None:
            return trial.start_s if trial.alignments else None
        alignment = trial.alignments.get(device.name)
        if alignment is None or alignment.recording != file.name:
            return None
        first_s = self._reference.span_s[0]
        return alignment.clock.inverse().apply(first_s) - first_s

    def _moved(self, trial: Trial, by_s: float) -> Trial:
        moved = {
            name: replace(was, clock=replace(was.clock, lag_s=was.clock.lag_s - by_s))
            for name, was in trial.alignments.items()
        }
        self._require_recorded(moved)
        start_s = None if trial.start_s is None else trial.start_s + by_s
        return replace(trial, alignments=moved, start_s=start_s)

    def _placed(
        self, trial: Trial, clock: Clock, device: Device | None, file: Recording | None
    ) -> Trial:
        """``clock`` reads the reference on the file, or else on the master."""
        placed: dict[str, Alignment] = {}
        onto_master: Clock | None = clock
        if device and file:
            placed, onto_master = dict(self._beside(file, clock)), self._onto_master(file, clock)
        elif not self.visit.master:
            raise IdleError(
                "The devices' files share no clock for the start to be on. Give the file whose "
                "clock it is on as its `name`."
            )
        placed = (dict(self._by_master(onto_master)) if onto_master else {}) | placed
        self._require_recorded(placed)
        if trial.alignments and onto_master is None:
            return replace(trial, alignments={**trial.alignments, **placed})
        own = {name: was for name, was in trial.alignments.items() if name not in self._linked}
        first_s = self._reference.span_s[0]
        start = onto_master or (None if self.visit.master else clock)
        return replace(
            self._identified(onto_master),
            name=trial.name,
            alignments=own | placed,
            start_s=start.apply(first_s) - first_s if start else None,
        )

    def _beside(self, file: Recording, clock: Clock) -> Iterator[tuple[str, Alignment]]:
        """Each worn device that has this file, or shares the clock of one that has."""
        owner = self._file_named(file.name)[0]
        for device in (device for device in self.visit.devices if device.site):
            if any(own.name == file.name for own in device.recordings):
                yield device.name, Alignment(file.name, 0, clock.inverse())
            elif device.clock and device.clock == owner.clock:
                pair = partner(file, self._span_on(clock), owner.recordings, device.recordings)
                if pair:
                    yield device.name, Alignment(pair[0].name, 0, pair[1].then(clock.inverse()))

    def _onto_master(self, file: Recording, clock: Clock) -> Clock | None:
        middle_s = sum(self._span_on(clock)) / 2
        for link in self.visit.clocks:
            holds = link.span_s[0] <= middle_s <= link.span_s[1]
            if link.clock and holds and (link.recording, link.stretch) == (file.name, 0):
                return clock.then(link.clock)
        return None

    def _by_master(self, onto_master: Clock) -> Iterator[tuple[str, Alignment]]:
        """Each worn device, in the span of its files that holds most of the trial."""
        for device in (device for device in self.visit.devices if device.site):
            options = [
                (overlap_s(self._span_on(clock), link.span_s), link, clock)
                for link in self.visit.clocks
                if link.device == device.name and link.clock
                for clock in [onto_master.then(link.clock.inverse())]
            ]
            if options:
                shared_s, link, clock = max(options, key=lambda option: option[0])
                if shared_s > 0:
                    yield device.name, Alignment(link.recording, link.stretch, clock.inverse())

    def _identified(self, onto_master: Clock | None) -> Trial:
        """By the pulse train and the log's entry at its new place."""
        cue = Cue()
        if onto_master:
            began_s = onto_master.apply(self.capture.origin_s) + self.capture.fired_s
            entry = entry_at(self.visit.log, began_s, [began_s])
            cue = Cue(train_at(self.visit.trains, began_s, 0.0), entry)
        trial = identify(self.setup, cue, self.capture, on_master=onto_master is not None)
        discarded = cue.discarded and not self.capture.ruling.test
        return replace(trial, flags=(WAS_DISCARDED, *trial.flags)) if discarded else trial

    def _require_recorded(self, alignments: Mapping[str, Alignment]) -> None:
        if not any(self._recorded_s(*each) > 0 for each in alignments.items()):
            raise IdleError(
                "No worn device was recording at that start. Undo it, and give another."
            )

    def _recorded_s(self, name: str, alignment: Alignment) -> float:
        device = next(device for device in self.visit.devices if device.name == name)
        span_s, files = self._span_on(alignment.clock.inverse()), device.recordings
        if not follow_each_other(files):
            files = tuple(file for file in files if file.name == alignment.recording)
        return sum(max(overlap_s(span_s, file.span_s), 0.0) for file in files)

    def _span_on(self, clock: Clock) -> Span:
        first_s, last_s = self._reference.span_s
        return clock.apply(first_s), clock.apply(last_s)
