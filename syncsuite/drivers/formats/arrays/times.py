"""When an array's samples were taken: from an array of times near it, or from a rate."""

import re
from collections.abc import Sequence

import numpy as np

from syncsuite.drivers.formats.arrays.stored import Stored
from syncsuite.drivers.formats.table.names import TIME, parse, words_of
from syncsuite.drivers.mapping.channels import alike_at_start
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.question import Proposal, Question
from syncsuite.drivers.source import Source
from syncsuite.drivers.units import factor, to_si
from syncsuite.model import Array

#: Movement is recorded at these rates. They span less than the 1000 between two units of time.
USUAL_RATES_HZ = (8.0, 5000.0)

_RATE = re.compile(r"fs|sr|srate|hz|(sampl(e|ing)|frame)? ?(rate|freq(uency)?)( hz)?|sfreq")


def times_s(source: Source, options: ReadOptions, array: Stored, arrays: Sequence[Stored]) -> Array:
    """The file's times come before the user's rate, and that before a number called a rate."""
    count = len(array.values)
    clocks = [a for a in arrays if a.values.shape == (count, 1) and _is_clock(a)]
    if clock := _nearest(source, array, clocks, Proposal(unknown=("columns.time",))):
        return in_seconds(source, options, clock)
    if options.rate_hz:
        return np.arange(count) / options.rate_hz
    ask = Proposal(unknown=("rate_hz",))
    rates = [a for a in arrays if a.values.size == 1 and a.values > 0 and _is_rate(a, array)]
    if (rate := _nearest(source, array, rates, ask)) is None:
        raise Question(source.file, f"It has no times and no rate for '{array.path}'.", ask)
    source.warn(f"Its rate of {rate.values.item():.6g} Hz was taken from '{rate.path}'.")
    return np.arange(count) / rate.values.item()


def in_seconds(source: Source, options: ReadOptions, clock: Stored) -> Array:
    """In the unit that is given or stated, or else in the only one that makes a usual rate."""
    times, said = clock.values[:, 0], parse(_leaf(clock))
    if not np.isfinite(times).all():
        raise source.error(f"Some of the times in '{clock.path}' are missing.", "Fill them in.")
    unit = clock.unit or (said.unit if said else "")
    if TIME in options.units or factor(TIME, unit):
        return times * to_si(source, options, TIME, unit, f"'{clock.path}'")
    steps = np.diff(times)
    step = np.median(steps[steps > 0]) if (steps > 0).any() else np.inf
    for unit in ("s", "ms", "us", "ns", "days"):
        rate_hz = 1 / (step * (size := factor(TIME, unit) or 1.0))
        if USUAL_RATES_HZ[0] < rate_hz < USUAL_RATES_HZ[1] and not _counts(times):
            source.warn(f"'{clock.path}' has no unit. In {unit}, it gives {rate_hz:.4g} Hz.")
            return times * size
    cause = f"'{clock.path}' has no unit, and its values do not settle it."
    raise Question(source.file, cause, Proposal(unknown=("units.time",)))


def _leaf(array: Stored) -> str:
    return array.path.rpartition(".")[2]


def _is_clock(array: Stored) -> bool:
    said = parse(_leaf(array))
    is_counter = _counts(array.values[:, 0]) and not array.unit
    return bool(said and said.quantity == TIME and (said.unit or not is_counter))


def _counts(times: Array) -> bool:
    return bool((np.diff(times) == 1).all())


def _is_rate(number: Stored, array: Stored) -> bool:
    """Its name may also have a word of the array's, as fs_acc has, but heart_rate is none."""
    own = {"imu", *(word.casefold() for word in words_of(array.path))}
    words = [word.casefold() for word in words_of(_leaf(number)) if not word.isdecimal()]
    return bool(_RATE.fullmatch(" ".join(word for word in words if word not in own)))


def _nearest(
    source: Source, array: Stored, others: Sequence[Stored], ask: Proposal
) -> Stored | None:
    """The one in the closest struct, and of those the one that shares the most words."""

    def closeness(other: Stored) -> tuple[int, int]:
        paths = [each.path.split(".") for each in (array, other)]
        words = [set(words_of(each.path.casefold())) for each in (array, other)]
        return alike_at_start(paths), len(words[0] & words[1])

    best = max(map(closeness, others), default=None)
    closest = [other for other in others if closeness(other) == best]
    if rival := next(
        (o for o in closest if not np.array_equal(o.values, closest[0].values, True)), None
    ):
        cause = f"Either '{closest[0].path}' or '{rival.path}' could time '{array.path}'."
        raise Question(source.file, cause, ask)
    return next(iter(closest), None)
