"""Signs that a recording was read in the wrong unit, or is not what it seems."""

from collections.abc import Callable, Iterator

import numpy as np

from syncsuite.drivers.source import Source
from syncsuite.model import GRAVITY_MPS2, Array, Kind, Recording, Signal

#: The median magnitude, in g, of any worn sensor: from 1 at rest to about 2.5 on a running foot.
PLAUSIBLE_G = (0.7, 3.0)
#: Sensors for human movement saturate at 2000 deg/s on each axis, which is 35 rad/s.
MAX_TURN_RATE_RAD_S = 45.0
#: No body segment turns this fast for half of a recording; in deg/s it is slow walking.
MAX_MEDIAN_TURN_RATE_RAD_S = 8.0
#: Over time a plate carries the body's weight at most. This is that of 300 kg.
MAX_MEDIAN_FORCE_N = 3000.0
#: Rates that people are recorded at. A wrong time unit is a factor of 1000 away.
PLAUSIBLE_RATE_HZ = (2.0, 10_000.0)
#: The narrowest ranges that sensors are set to are 2 g and 125 deg/s; these lie just below.
CLIPPING_FLOOR: dict[Kind, float] = {"acc": 1.4 * GRAVITY_MPS2, "gyr": 2.0}
MIN_CLIPPED = 4
#: Nominal rates are up to 2 % off. A larger difference from the times is a mistake.
RATE_TOLERANCE = 0.05
#: Phones stall, and deliver in batches, for up to about 2 s. A gap is long beyond this, and
#: beyond this many of the signal's own steps.
LONG_GAP_S, LONG_GAP_STEPS = 3.0, 10
MAX_NAMED_GAPS = 3
#: Quantiles of this many samples are as good as those of all.
_ENOUGH_SAMPLES = 20_000


def doubts(recording: Recording) -> Iterator[str]:
    """One sentence for each thing that looks wrong."""
    for signal in recording.signals:
        if check := _CHECKS.get(signal.kind):
            magnitudes = _magnitudes(signal)
            if not len(magnitudes):
                yield f"'{signal.name}' has no valid sample."
            elif doubt := check(magnitudes):
                yield f"'{signal.name}' {doubt}"
        if signal.kind in ("acc", "gyr") and (clipped := _clipped(signal)):
            yield f"'{signal.name}' {clipped}"
    moving = next(
        (s for s in recording.signals if s.kind in ("acc", "gyr", "marker", "force")), None
    )
    if moving is not None:
        yield from _timestamps(moving)
    yield from _long_gaps(recording)


def check_rate(source: Source, signal: Signal, stated_hz: float) -> None:
    """Warn if a signal's timestamps are far from the rate that its file states."""
    if abs(signal.rate_hz / stated_hz - 1) > RATE_TOLERANCE:
        source.warn(
            f"'{signal.name}' is stated to run at {stated_hz:.4g} Hz, but its times give "
            f"{signal.rate_hz:.4g} Hz. The times were used."
        )


def _timestamps(signal: Signal) -> Iterator[str]:
    rate_hz = signal.take(slice(_ENOUGH_SAMPLES)).rate_hz
    if rate_hz < PLAUSIBLE_RATE_HZ[0] or rate_hz > PLAUSIBLE_RATE_HZ[1]:
        yield f"The times give a rate of {rate_hz:.3g} Hz. Check their unit (--unit time=...)."
    steps_s = np.diff(signal.time_s)
    if repeated := np.count_nonzero(steps_s == 0):
        yield f"{repeated} of the {len(signal)} timestamps of '{signal.name}' are repeats."
    if backward := np.count_nonzero(steps_s < 0):
        row = int(steps_s.argmin())
        yield (
            f"The timestamps of '{signal.name}' step backwards ({backward} times), the furthest by "
            f"{-steps_s[row]:.3g} s at {signal.time_s[row]:.3f} s. The clock may have been reset."
        )


def _long_gaps(recording: Recording) -> Iterator[str]:
    """Those of the signal that lacks most. A hidden marker is no gap, but missing frames are."""
    sampled = [s for s in recording.signals if s.kind in ("acc", "gyr", "force")]
    times_s = {s.name: s.time_s if s.valid.all() else s.time_s[s.valid] for s in sampled}
    if markers := recording.all("marker"):
        times_s["markers"] = max(markers, key=len).time_s
    found = {name: _gaps(time_s) for name, time_s in times_s.items()}
    name = max(found, key=lambda name: round(sum(length for length, _ in found[name])), default="")
    if not (gaps := found.get(name)):
        return
    start_s = recording.span_s[0]
    named = sorted(sorted(gaps, reverse=True)[:MAX_NAMED_GAPS], key=lambda gap: gap[1])
    places = ", ".join(f"{length_s:.1f} s at {at_s - start_s:.1f} s" for length_s, at_s in named)
    count = "a gap of" if len(gaps) == 1 else f"{len(gaps)} gaps, the longest"
    yield f"'{name}' has {count} {places} into the recording. Nothing is measured in a gap."


def _gaps(time_s: Array) -> list[tuple[float, float]]:
    """The length and the start of each. A stray timestamp, which steps there and back, is none."""
    steps_s = np.diff(time_s)
    if not len(rows := np.flatnonzero(steps_s > LONG_GAP_S)):
        return []
    least_s = max(LONG_GAP_S, LONG_GAP_STEPS * float(np.median(steps_s)))
    return [
        (float(steps_s[row]), float(time_s[row]))
        for row in rows[steps_s[rows] > least_s]
        if steps_s[max(row - 1, 0) : row + 2].sum() > steps_s[row] / 2
    ]


def _clipped(signal: Signal) -> str | None:
    """A sensor at the end of its range repeats that one value, which movement never does."""
    floor, count, level = CLIPPING_FLOOR[signal.kind], 0, 0.0
    for axis in signal.values.T if len(signal) else ():
        for extreme in (np.fmin.reduce(axis), np.fmax.reduce(axis)):
            hits = np.count_nonzero(axis == extreme) if abs(extreme) > floor else 0
            if MIN_CLIPPED <= hits < len(axis) / 2:
                count, level = count + int(hits), max(level, abs(float(extreme)))
    if not count:
        return None
    return f"is clipped at {level:.3g} {signal.unit} in {count} samples. Record with a wider range."


def _magnitudes(signal: Signal) -> Array:
    values = signal.values[:: 1 + len(signal) // _ENOUGH_SAMPLES]
    with np.errstate(over="ignore"):  # a damaged file's numbers can be of any size
        magnitudes = np.sqrt(np.einsum("ni,ni->n", values, values))
    return magnitudes[np.isfinite(magnitudes)]


def _acceleration(magnitudes_mps2: Array) -> str | None:
    median_mps2 = float(np.median(magnitudes_mps2))
    low, high = PLAUSIBLE_G
    if low <= median_mps2 / GRAVITY_MPS2 <= high:
        return None
    found = f"has a median magnitude of {median_mps2:.3g} m/s^2, where gravity alone gives 9.81."
    if median_mps2 > GRAVITY_MPS2:
        return f"{found} Its unit is probably smaller than stated: give it with --unit acc=..."
    if low <= median_mps2 <= high:
        return f"{found} It is either in g (give --unit acc=g) or has had gravity removed."
    return f"{found} Gravity seems to be missing: export the acceleration that includes it."


def _turn_rate(magnitudes_rad_s: Array) -> str | None:
    median, peak = np.quantile(magnitudes_rad_s, [0.5, 0.995])
    if peak > MAX_TURN_RATE_RAD_S or median > MAX_MEDIAN_TURN_RATE_RAD_S:
        return f"reaches {peak:.3g} rad/s, which looks like degrees. If so, give --unit gyr=deg/s."
    return None


def _force(magnitudes_n: Array) -> str | None:
    median_n = float(np.median(magnitudes_n))
    if median_n > MAX_MEDIAN_FORCE_N:
        return f"has a median of {median_n:.0f} N, more than a person weighs. Check its scale."
    return None


_CHECKS: dict[Kind, Callable[[Array], str | None]] = {
    "acc": _acceleration,
    "gyr": _turn_rate,
    "force": _force,
}
