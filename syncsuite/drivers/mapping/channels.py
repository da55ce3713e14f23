"""The axes of a recording's signals, found by the names that a user gives them."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from syncsuite.drivers.source import Source
from syncsuite.model import Array, Recording, Signal

AXES = "xyz"
_BRACKETED = re.compile(r"\s*[\[(](?![\d\s:,]+[\])])[^\[\]()]*[\])]")


class Channel(NamedTuple):
    """One column of a signal."""

    signal: Signal
    column: int = 0

    @property
    def values(self) -> Array:
        return self.signal.values[:, self.column]


def channels_called(source: Source, part: Recording, wanted: str) -> list[Channel]:
    """A whole signal, or one column of it, as in ``LHEE_z`` or ``data[2]``. None if there is none.

    The exact name comes first, then one in another case or punctuation, then the end of a name.
    """
    known = list(_names(part))
    words, bare = _words(wanted), _words(_BRACKETED.sub("", wanted))
    likenesses = (
        lambda name: name == wanted,
        lambda name: "".join(_words(name)) == "".join(words),
        lambda name: "".join(_words(_BRACKETED.sub("", name))) == "".join(bare),
        lambda name: not wanted.isdecimal() and _words(name)[-len(words) :] == words,
    )
    for is_like in likenesses if words else ():
        found = {tuple(channels): name for name, channels in known[::-1] if is_like(name)}
        if len(found) > 1:
            raise source.error(
                f"'{wanted}' could be any of: {listed([*found.values()][::-1])}.",
                "Give the whole name.",
            )
        if found:
            return list(next(iter(found)))
    return []


def side_by_side(source: Source, channels: Sequence[Channel]) -> Array:
    """The channels' values, shape (N, channels). They must have been sampled together."""
    first = channels[0].signal
    for other, _ in channels[1:]:
        if not np.array_equal(first.time_s, other.time_s):
            raise source.error(
                f"'{first.name}' and '{other.name}' are not sampled at the same times.",
                "Map the axes of one sensor.",
            )
    return np.column_stack([channel.values for channel in channels])


def alike_at_start(names: Sequence[Sequence[str]]) -> int:
    """How many words all these names begin with."""
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False))))


def listed(names: Sequence[str], most: int = 20) -> str:
    return ", ".join(f"'{name}'" for name in names[:most]) + (", ..." * (len(names) > most))


def _names(part: Recording) -> Iterator[tuple[str, list[Channel]]]:
    for signal in part.signals:
        channels = [Channel(signal, column) for column in range(signal.values.shape[1])]
        for name in (signal.name, f"{part.part}: {signal.name}")[: 1 + bool(part.part)]:
            yield name, channels
            if len(channels) == len(AXES):
                yield from ((f"{name}_{a}", [c]) for a, c in zip(AXES, channels, strict=True))
            if len(channels) > 1:
                yield from ((f"{name}[{c.column + 1}]", [c]) for c in channels)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", name.casefold())
