"""How many participants the limits of agreement need.

Each count is the one at which the expected interval is narrow enough. A real study's SD will
differ by chance, so about half of such studies come out a little wider.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from syncsuite.agreement.correlation import MIN_PEOPLE
from syncsuite.agreement.estimate import Interval, in_words
from syncsuite.agreement.limits import Spread, Variance, limits_from
from syncsuite.model import InputError

#: No laboratory measures more people than this, so the search ends here.
MAX_PEOPLE = 100_000


@dataclass(frozen=True)
class SampleSize:
    """The participants, in all, for a limit's 95 % interval of half-width ``precision``.

    ``to_accept`` is the count at which limits like these would meet the acceptable ones. A count
    is None if it was not asked for or cannot be reached, and ``sentence`` says so.
    """

    precision: float | None
    participants: int | None
    sentence: str
    to_accept: int | None = None


def planned(
    *, sd: float, precision: float, repeats: int = 1, within_sd: float | None = None
) -> SampleSize:
    """Before any data exist. ``sd`` is that of single differences, and includes ``within_sd``.

    Without ``within_sd``, a person's repeats are taken to be copies, which add nothing.

    >>> planned(sd=1.0, precision=0.5).participants
    49
    """
    for name, value in (("sd", sd), ("precision", precision), ("repeats", repeats)):
        check_positive(name, value)
    if within_sd is not None and not 0 <= within_sd <= sd:
        cause = f"{within_sd:g} is not between 0 and the whole SD, {sd:g}."
        raise InputError("within_sd", cause, "Give the SD of one person's differences.")
    people, averaged_out = MIN_PEOPLE, (1 - 1 / repeats) * (within_sd or 0.0) ** 2
    parts = [Variance(sd**2 - averaged_out, people - 1)]
    if averaged_out:
        parts.append(Variance(averaged_out, people * (repeats - 1)))
    spread = Spread(0.0, Variance(parts[0].value / people, people - 1), tuple(parts))
    needed = _fewest(spread, people, lambda low, high: _half_width(high) <= precision)
    each = "1 pair" if repeats == 1 else f"{repeats} pairs"
    sentence = f"Knowing each limit to +-{precision:g} takes {_count(needed)}, with {each} each."
    if repeats > 1 and within_sd is None:
        sentence += " The repeats were not counted, since the SD within a person is not given."
    return SampleSize(precision, needed, sentence)


def from_data(
    spread: Spread | None, people: int, precision: float | None, allowed: Interval | None
) -> SampleSize:
    """For more people like these, with as many pairs each. By default, to halve the interval."""
    if people < MIN_PEOPLE:
        reason = f"A sample size needs at least {MIN_PEOPLE} participants, not {people}."
        return SampleSize(precision, None, reason)
    if spread is None:
        reason = (
            f"A sample size needs differences that vary; those of all {people} people are equal."
        )
        return SampleSize(precision, None, reason)
    now = _half_width(_intervals(spread, people, people)[1])
    wanted = now / 2 if precision is None else precision
    needed = _fewest(spread, people, lambda low, high: _half_width(high) <= wanted)
    goal = "Halving that" if precision is None else f"+-{precision:g}"
    sentence = (
        f"With {people} participants, each limit is known to +-{in_words(now)}. "
        f"{goal} takes {_count(needed)} in all, with as many pairs each."
    )
    if allowed is None:
        return SampleSize(wanted, needed, sentence)
    to_accept = _fewest(
        spread, people, lambda low, high: allowed[0] <= low[0] and high[1] <= allowed[1]
    )
    if to_accept is None:
        sentence += " If the limits stay as they are, no study will show them to be acceptable."
    elif to_accept > people:
        sentence += (
            f" If the limits stay as they are, {to_accept} would show them to be acceptable."
        )
    return SampleSize(wanted, needed, sentence, to_accept)


def check_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(name, f"{value:g} is not a positive number.", "Give one above zero.")


def _fewest(
    spread: Spread, people: int, enough: Callable[[Interval, Interval], bool]
) -> int | None:
    counts = range(MIN_PEOPLE, MAX_PEOPLE + 1)
    first = bisect_left(counts, True, key=lambda n: enough(*_intervals(spread, people, n)))
    return counts[first] if first < len(counts) else None


def _intervals(spread: Spread, people: int, instead: int) -> tuple[Interval, Interval]:
    """The limits' intervals if the same variances had come from another number of people."""
    more, more_between = instead / people, (instead - 1) / (people - 1)
    between, *within = spread.parts
    parts = (
        Variance(between.value, max(between.dof * more_between, 1.0)),
        *(Variance(part.value, max(part.dof * more, 1.0)) for part in within),
    )
    of_bias = Variance(spread.of_bias.value / more, spread.of_bias.dof * more_between)
    intervals = limits_from(Spread(spread.bias, of_bias, parts)).loa_ci95
    assert intervals is not None
    return intervals


def _half_width(interval: Interval) -> float:
    return (interval[1] - interval[0]) / 2


def _count(people: int | None) -> str:
    return f"more than {MAX_PEOPLE:,} participants" if people is None else f"{people} participants"
