"""Which systems share a clock: those whose files were started and stopped as one."""

from collections.abc import Iterator, Mapping, Sequence

from syncsuite.model import Recording
from syncsuite.results import REFERENCE
from syncsuite.study.draft.following import Following
from syncsuite.study.draft.guess import Guess
from syncsuite.study.draft.samples import Sample
from syncsuite.sync.methods.walking import shared_walking

#: Files of one set, or of one trigger, begin and end within this many of the slower's samples.
WITHIN_SAMPLES = 2.5
#: The rates of one set's files differ by less than this share, even where packets were lost.
SAME_RATE = 0.002
#: A sensor that follows markers, or another sensor, at a longer lag is not on their clock.
MAX_LAG_S = 0.06


def shared_clocks(
    samples: Sequence[Sample], followed: Sequence[Mapping[str, Following]]
) -> Iterator[Guess]:
    """A `clock` for each device that shares the reference's, or that of a device before it."""
    leaders: list[str] = []
    for name in dict.fromkeys(name for sample in samples for name in sample.devices):
        file = next(sample.devices[name].file for sample in samples if name in sample.devices)
        lags_s = [each[name].lag_s for each in followed if name in each]
        pairs = [
            (s.devices[name], s.reference) for s in samples if name in s.devices and s.reference
        ]
        reasons = {REFERENCE: _one_trigger(pairs, lags_s)}
        for other in leaders:
            both = (s.devices for s in samples if {name, other} <= s.devices.keys())
            reasons[other] = _one_set([(own[name], own[other]) for own in both], other)
        if shared := next((other for other, reason in reasons.items() if reason), None):
            yield Guess(name, "clock", shared, reasons[shared], file)
        else:
            leaders.append(name)


def _one_trigger(pairs: Sequence[tuple[Recording, Recording]], lags_s: Sequence[float]) -> str:
    """Why the device is on the reference's clock; empty if it is not plainly so."""
    if pairs and all(own.file == reference.file for own, reference in pairs):
        return "it is in the reference's own file"
    if not pairs or not all(_coincide(*pair) for pair in pairs):
        return ""
    alike = f"it starts and ends with the reference ({_lengths(pairs)}), as after a trigger"
    if lags_s:
        is_prompt = min(map(abs, lags_s)) < MAX_LAG_S
        return f"{alike}, and follows its markers with no lag" if is_prompt else ""
    # Two systems that are each set to record for 30 s agree in length too.
    is_preset = all(abs(own.duration_s - round(own.duration_s)) < _slack_s(own) for own, _ in pairs)
    return "" if is_preset else alike


def _one_set(pairs: Sequence[tuple[Recording, Recording]], other: str) -> str:
    """Why two devices are of one set; empty if they are not plainly so."""
    if not pairs or not all(_same_rate(*pair) for pair in pairs):
        return ""
    if all(one.file == two.file for one, two in pairs):
        return f"it is in one file with '{other}'"
    if all(_count_alike(*pair) for pair in pairs):
        return f"its packet counter starts with that of '{other}'"
    if any(abs(one.span_s[0] - two.span_s[0]) > _slack_s(one) for one, two in pairs):
        return ""
    alike = [pair for pair in pairs if _coincide(*pair)]  # the others may have lost their ends
    if 2 * len(alike) > len(pairs):
        return f"it has the start, the rate and the length of '{other}' ({_lengths(alike)})"
    clock = next(filter(None, (shared_walking(*pair).clock for pair in pairs)), None)
    if clock and abs(clock.lag_s) < MAX_LAG_S:
        return f"it has the start and the rate of '{other}', and feels the same steps with no lag"
    return ""


def _count_alike(one: Recording, other: Recording) -> bool:
    """A counter that starts at zero was set back for the file, and so proves nothing."""
    if not (one.counter and other.counter and one.counter.read_s > _slack_s(one)):
        return False
    return abs(one.counter.read_s - other.counter.read_s) < _slack_s(one)


def _coincide(one: Recording, other: Recording) -> bool:
    slack_s = max(_slack_s(one), _slack_s(other))
    return all(abs(a - b) <= slack_s for a, b in zip(one.span_s, other.span_s, strict=True))


def _slack_s(recording: Recording) -> float:
    timed = recording.first("acc") or recording.first("marker")
    return WITHIN_SAMPLES / timed.rate_hz if timed else 0.0


def _same_rate(one: Recording, other: Recording) -> bool:
    return one.format == other.format and abs(_slack_s(one) / _slack_s(other) - 1) < SAME_RATE


def _lengths(pairs: Sequence[tuple[Recording, Recording]]) -> str:
    return ", ".join(dict.fromkeys(f"{own.duration_s:.2f} s" for own, _ in pairs))
