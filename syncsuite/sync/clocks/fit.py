"""From shared events to a device's offset and drift."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from syncsuite.model import MAX_DRIFT_PPM, PPM, Clock, DeviceClock, Recording
from syncsuite.sync.clocks.jumps import RATE_WANDER_PPM, Step, drift_within, step_between
from syncsuite.sync.match.sensed import Sensed
from syncsuite.sync.methods.perturbation import DRIFT_DOUBT, RATE_ERROR_PPM

#: Over a shorter time, a millisecond of bias in one event would pass for tens of ppm.
MIN_BASELINE_S = 60.0
#: Two rockings some minutes apart give the drift more closely than this.
FIRM_PPM = 3.0

#: Events that are further at odds than this are not of the same clocks: one is a look-alike.
MAX_SLIP_S = 0.5

ONE_EVENT = (
    "Only one shared movement was found, so the drift is unknown. Rock the devices at both the "
    "start and the end."
)


def fit_clocks(
    name: str,
    device: Sensed,
    master: Recording,
    events: Sequence[tuple[int, Clock]],
    reason: str,
    *,
    from_one: bool = False,
) -> list[DeviceClock]:
    """A clock for each span of the recording over which its own ran without a jump.

    Each event is the number of a stretch and the clock that it shows, in order of time.
    With ``from_one``, a span with one event takes the rough drift that shows within the events.
    """
    clocks = []
    for number, stretch in enumerate(device.stretches):
        whole = DeviceClock(name, device.recording.name, number, stretch.span_s, None)
        own = [clock for part, clock in events if part == number]
        clocks += _spans(whole, own, stretch, master) if own else [replace(whole, note=reason)]
    if from_one:
        within = drift_within([clock for _, clock in events])
        clocks = [_with_rough_drift(clock, *within) for clock in clocks]
    if len(device.stretches) > 1:
        reset = "Its clock was set back during the recording."
        clocks = [replace(clock, note=f"{reset} {clock.note}".strip()) for clock in clocks]
    return clocks


def is_firm(clock: Clock | None) -> bool:
    """Whether a clock's drift is known well enough for it to hold over a whole visit."""
    return clock is not None and clock.drift_ppm is not None and clock.drift_ci95_ppm < FIRM_PPM


def fit_line(events: Sequence[Clock]) -> Clock:
    """The weighted straight line through the events' lags. Scatter widens its interval."""
    at_s = np.array([event.at_s - events[0].at_s for event in events])
    lag_s = np.array([event.lag_s - events[0].lag_s for event in events])
    weight = 1 / np.array([max(event.ci95_s, 1e-6) for event in events]) ** 2
    centre_s, mean_s = np.average(at_s, weights=weight), np.average(lag_s, weights=weight)
    level = Clock(float(events[0].lag_s + mean_s), float(events[0].at_s + centre_s))
    at_s, lag_s = at_s - centre_s, lag_s - mean_s

    drift_ppm, ci95_ppm = drift_within(events)
    if np.ptp(at_s) > 0:
        drift_ppm = float(weight @ (at_s * lag_s) / (weight @ at_s**2) / PPM)
        ci95_ppm = float((weight @ at_s**2) ** -0.5 / PPM)
    measured = (
        np.ptp(at_s) >= MIN_BASELINE_S or abs(drift_ppm) - DRIFT_DOUBT * ci95_ppm > RATE_ERROR_PPM
    )
    scatter = weight @ (lag_s - measured * drift_ppm * PPM * at_s) ** 2
    spare = len(events) - 1 - measured
    excess = max(1.0, 1.96 * np.sqrt(scatter / spare)) if spare > 0 else 1.0
    level = replace(level, ci95_s=float(excess / np.sqrt(weight.sum())))
    if not measured:
        return level
    return replace(level, drift_ppm=drift_ppm, drift_ci95_ppm=float(excess * ci95_ppm))


def _spans(
    whole: DeviceClock, events: Sequence[Clock], stretch: Recording, master: Recording
) -> list[DeviceClock]:
    """Cut a stretch at each jump between two events that its timestamps can place."""
    steps = cache(lambda before, after: step_between(before, after, stretch, master))
    chain = _longest_chain(events, steps)
    if not chain:
        note = (
            "Its shared movements give different lags: its clock slipped, or they only look alike."
        )
        return [replace(whole, note=note)]
    groups, edges_s, notes = [[chain[0]]], [whole.span_s[0]], []
    slips: list[Step] = []
    for before, after in pairwise(chain):
        step = steps(before, after)
        if step.cut_s:
            notes.append(f"Its clock jumped by {step.jump_s:+.2f} s against the master's.")
            groups.append([])
            edges_s += step.cut_s
        elif step.jump_s:
            notes.append(f"Its clock may have slipped by {step.jump_s:+.2f} s at some time.")
            slips.append(step)
        groups[-1].append(after)
    edges_s.append(whole.span_s[1])
    lost_s = sum(slip.lost_s for slip in slips)
    clocks = []
    for group, span_s in zip(groups, zip(edges_s[::2], edges_s[1::2], strict=True), strict=True):
        clock = fit_line(group)
        if slips:  # and so no longer firm: the trials will be asked
            ci95_ppm = max(clock.drift_ci95_ppm, FIRM_PPM)
            clock = replace(clock, ci95_s=clock.ci95_s + lost_s, drift_ci95_ppm=ci95_ppm)
        note = " ".join([*notes, _drift_note(clock, len(group))]).strip()
        events_s = tuple(event.at_s for event in group)
        clocks.append(replace(whole, span_s=span_s, clock=clock, events_s=events_s, note=note))
    return clocks


def _longest_chain(events: Sequence[Clock], steps: Callable[[Clock, Clock], Step]) -> list[Clock]:
    """The most events that one history of the clock explains; none if no two of several agree."""
    chains: list[list[Clock]] = []
    for event in events:
        before = [c for c in chains if steps(c[-1], event).lost_s <= MAX_SLIP_S]
        chains.append([*max(before, key=len, default=[]), event])
    best = max(chains, key=len)
    return [] if len(best) == 1 < len(events) else best


def _with_rough_drift(span: DeviceClock, drift_ppm: float, ci95_ppm: float) -> DeviceClock:
    ci95_ppm = 1.5 * ci95_ppm + RATE_WANDER_PPM / 2
    if span.clock is None or span.clock.drift_ppm is not None or ci95_ppm > MAX_DRIFT_PPM / 2:
        return span
    clock = replace(span.clock, drift_ppm=drift_ppm, drift_ci95_ppm=ci95_ppm)
    note = span.note.replace("is unknown", f"is known only within {ci95_ppm:.0f} ppm")
    return replace(span, clock=clock, note=note)


def _drift_note(clock: Clock, events: int) -> str:
    if clock.drift_ppm is None:
        close = "The shared movements are too close together to show the drift."
        return ONE_EVENT if events == 1 else close
    if abs(clock.drift_ppm) > RATE_ERROR_PPM:
        return f"Its sampling rate is {abs(clock.drift_ppm) * PPM:.2%} off the master's clock."
    return ""
