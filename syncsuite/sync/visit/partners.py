"""Which files of two systems on one clock are of the same time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, combinations

import numpy as np

from syncsuite.model import Clock, Mask, Recording, Span
from syncsuite.model.signal import overlap_s

#: Systems that one trigger starts and stops end within a few frames of each other.
SAME_END_S = 0.1
#: Fewer lengths than this can meet by chance, and so do not outweigh the files' names.
SURE_LENGTHS = 3


def partner(
    file: Recording, span_s: Span, own: Sequence[Recording], others: Sequence[Recording]
) -> tuple[Recording, Clock] | None:
    """Which of the ``others`` recorded this span of one of a system's ``own`` files, and its clock.

    Where a clock runs on from file to file, the times tell. Where each trial counts from zero,
    the files' lengths do if one trigger stopped them, and else their names. Files of one length
    whose times do not meet were started together.
    """
    if not others:
        return None
    if _runs_on(own) and _runs_on(others):
        nearest = max(others, key=lambda other: overlap_s(span_s, other.span_s))
        if overlap_s(span_s, nearest.span_s) > 0:
            return nearest, _onto(file, nearest, span_s)
    if (twin := _twins(own, others).get(file)) is None:
        return None
    clock = _onto(file, twin, span_s)
    if overlap_s(span_s, (clock.apply(twin.span_s[0]), clock.apply(twin.span_s[1]))) > 0:
        return twin, clock
    start = Clock.identity(twin.span_s[0])
    triggered = abs(file.duration_s - twin.duration_s) <= SAME_END_S
    return (twin, replace(start, lag_s=file.span_s[0] - twin.span_s[0])) if triggered else None


def _onto(file: Recording, twin: Recording, span_s: Span) -> Clock:
    """The twin's times are the file's, unless the counter of their set says otherwise."""
    lag_s = twin.counter.lag_to(file.counter) if twin.counter and file.counter else 0.0
    return replace(Clock.identity(sum(span_s) / 2 - lag_s), lag_s=lag_s)


def _twins(own: Sequence[Recording], others: Sequence[Recording]) -> dict[Recording, Recording]:
    """The files of each trial, by their lengths and by their names.

    Names must pair all files, since one system may count its trials from 0 and one from 1.
    """
    fewer = min(len(own), len(others))
    words = _telling_words(own), _telling_words(others)
    named = [
        np.array([[bool(a and b and (a <= b or b <= a)) for b in words[1]] for a in words[0]]),
        np.array([[a == b for b in words[1]] for a in words[0]]),
    ]
    if len(by_name := _one_to_one(named)) < fewer:
        named, by_name = [], {}
    alike = _end_together(own, others)
    is_triggered = _is_triggered(own, others, alike)
    by_length = _one_to_one([alike, *named]) if is_triggered else {}
    pairs = by_name or by_length
    if is_triggered and 2 * sum(alike[pair] for pair in by_name.items()) < len(by_name):
        pairs = by_length if len(by_length) == fewer >= SURE_LENGTHS else {}
    return {own[row]: others[column] for row, column in pairs.items()}


def _is_triggered(own: Sequence[Recording], others: Sequence[Recording], alike: Mask) -> bool:
    """Whether the files all end together in their order, or more of them do than by chance.

    Among many short trials some lengths meet anyway, as often as they do when one is shifted.
    """
    fewer = min(alike.shape)
    in_order = any(alike.trace(offset) == fewer for offset in range(-len(own), len(others)))
    by_chance = np.mean([_end_together(own, others, n * SAME_END_S).sum() for n in (-3, 3)])
    return bool(in_order or alike.sum() - by_chance > fewer / 2)


def _end_together(
    own: Sequence[Recording], others: Sequence[Recording], shift_s: float = 0
) -> Mask:
    """For each pair of files, whether they end at one time or last equally long."""
    ours, theirs = ([(f.span_s[1], f.duration_s) for f in files] for files in (own, others))
    apart_s = np.array(ours)[:, None] - np.array(theirs) - shift_s
    together: Mask = np.abs(apart_s).min(axis=2) <= SAME_END_S
    return together


def _one_to_one(tests: Sequence[Mask]) -> dict[int, int]:
    """The rows and columns that fit only each other. Each further test breaks ties."""
    pairs: dict[int, int] = {}
    for fits in accumulate(tests, np.logical_and):
        alone = fits & (fits.sum(axis=0) == 1) & (fits.sum(axis=1, keepdims=True) == 1)
        pairs |= {int(row): int(column) for row, column in np.argwhere(alone)}
    return pairs


def _runs_on(files: Sequence[Recording]) -> bool:
    return not any(
        overlap_s(a.span_s, b.span_s) > min(a.duration_s, b.duration_s) / 2
        for a, b in combinations(files, 2)
    )


def _telling_words(files: Sequence[Recording]) -> list[frozenset[str]]:
    """The words and numbers of each name, without the beginning and the end that all share."""
    names = [_words(re.sub(r"(\.[a-z]\w*)+$", "", f.file.casefold()) + f" {f.part}") for f in files]
    for end in (0, -1) if len(files) > 1 else ():
        while all(names) and len({name[end] for name in names}) == 1:
            for name in names:
                name.pop(end)
    return list(map(frozenset, names))


def _words(name: str) -> list[str]:
    return [word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", name.casefold())]
