"""From a start that was dragged into place by eye to the correlation's peak."""

from dataclasses import dataclass, replace
from pathlib import Path

from syncsuite.checks import sound
from syncsuite.model.correction import same_file
from syncsuite.study.corrections.current import last_run
from syncsuite.study.corrections.placing import IdleError
from syncsuite.study.corrections.samples import read_trial
from syncsuite.study.corrections.trials import placer_of, settled
from syncsuite.study.studyfile import Study
from syncsuite.sync.match.sensed import Sensed
from syncsuite.sync.visit.locate import Placement, searches_in
from syncsuite.sync.visit.timeline import Unit

#: Half of an ordinary step: any further, and the peak is that of the next one.
REACH_S = 0.25


@dataclass(frozen=True)
class Refined:
    """The ``start_s`` of a correlation peak in ``device``; or None, with the ``reason``."""

    start_s: float | None = None
    correlation: float | None = None
    device: str = ""
    reason: str = ""


def refined_start(
    study: Study,
    out: Path,
    participant: str,
    visit: str,
    file: str,
    start_s: float,
    recording: str | None = None,
) -> Refined:
    """The best peak within `REACH_S` of a start, in the terms of a correction's `start`.

    Whether that is the right step is for the reviewer to say, so no rival can refuse it.
    """
    if (last := last_run(study, out, participant, visit)) is None:
        return Refined(reason="The visit has changed since it was last run. Run the study first.")
    cache, _, uncorrected = last
    result = settled(cache.study, cache.folder, uncorrected)
    trials = (found.trial for found in result.trials)
    if (trial := next((t for t in trials if same_file(file, t.reference or "")), None)) is None:
        return Refined(reason=f"The visit has no reference file '{file}'.")
    try:
        placer = placer_of(study, result, trial.reference)
        dragged = placer.started(trial, start_s, recording or "")
    except IdleError as reason:
        return Refined(reason=str(reason))
    samples = read_trial(study, cache.session, result, dragged)
    [reference] = sound([samples.reference], result.findings)
    placement = Placement(replace(placer.capture, recording=reference))

    reasons = []
    for device in samples.devices:  # those that best find a trial come first
        if dragged.alignments[device.name] is trial.alignments.get(device.name):
            continue  # its own signals placed it, and this start does not move it
        for search in searches_in(placement, Unit(device, [Sensed(samples.sensors[device.name])])):
            match = search.run(lambda *_: [(-REACH_S, REACH_S)])
            if match.overlay and match.peak_lag_s is not None and not match.unrelated:
                lag_s = match.clock.lag_s if match.clock else match.peak_lag_s
                return Refined(start_s - lag_s, float(match.overlay.correlations[0]), device.name)
            reasons.append(match.reason or "")
    nothing = "The reference has no markers, plates or sensor that a device can be matched with."
    return Refined(reason=next(iter(reasons), nothing))
