"""Which files of two systems on one clock are of the same time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

from syncsuite.model import Clock, Recording, Span

#: Systems that one trigger starts and stops end within a few frames of each other.
SAME_END_S = 0.1

Fits = Callable[[Recording, Recording], bool]


def partner(
    file: Recording, span_s: Span, own: Sequence[Recording], others: Sequence[Recording]
) -> tuple[Recording, Clock] | None:
    """Which of the ``others`` recorded this span of one of a system's ``own`` files, and its clock.

    Where a clock runs on from file to file, the times tell. Where each trial counts from zero,
    the files' lengths do if one trigger stopped them, and else their names. Files of one length
    whose times do not meet were started together.
    """
    if others and _runs_on(own) and _runs_on(others):
        nearest = max(others, key=lambda other: _shared_s(span_s, other.span_s))
        if _shared_s(span_s, nearest.span_s) > 0:
            return nearest, _onto(file, nearest, span_s)
    if (twin := _of_same_trial(file, own, others)) is None:
        return None
    clock = _onto(file, twin, span_s)
    if _shared_s(span_s, (clock.apply(twin.span_s[0]), clock.apply(twin.span_s[1]))) > 0:
        return twin, clock
    start = Clock.identity(twin.span_s[0])
    triggered = abs(file.duration_s - twin.duration_s) <= SAME_END_S
    return (twin, replace(start, lag_s=file.span_s[0] - twin.span_s[0])) if triggered else None


def _onto(file: Recording, twin: Recording, span_s: Span) -> Clock:
    """The twin's times are the file's, unless the counter of their set says otherwise."""
    lag_s = twin.counter.lag_to(file.counter) if twin.counter and file.counter else 0.0
    return replace(Clock.identity(sum(span_s) / 2 - lag_s), lag_s=lag_s)


def _of_same_trial(
    file: Recording, own: Sequence[Recording], others: Sequence[Recording]
) -> Recording | None:
    words = _telling_words(own) | _telling_words(others)

    def ends_with(a: Recording, b: Recording) -> bool:
        return min(abs(a.span_s[1] - b.span_s[1]), abs(a.duration_s - b.duration_s)) <= SAME_END_S

    def named_as(a: Recording, b: Recording) -> bool:
        return bool(words[a] and words[b]) and (words[a] <= words[b] or words[b] <= words[a])

    def named_exactly(a: Recording, b: Recording) -> bool:
        return words[a] == words[b]

    # Names alone must pair them all, since one system may count its trials from 0 and one from 1.
    tests = [ends_with] if _paired(own, others, ends_with) > 0.5 else []
    tests += [named_as, named_exactly] if _paired(own, others, named_as) == 1 else []
    for count in range(1, len(tests) + 1):
        fitting = [other for other in others if all(fits(file, other) for fits in tests[:count])]
        if len(fitting) == 1 and sum(all(f(o, *fitting) for f in tests[:count]) for o in own) == 1:
            return fitting[0]
    return None


def _runs_on(files: Sequence[Recording]) -> bool:
    return not any(
        _shared_s(a.span_s, b.span_s) > min(a.duration_s, b.duration_s) / 2
        for a, b in combinations(files, 2)
    )


def _shared_s(a: Span, b: Span) -> float:
    return min(a[1], b[1]) - max(a[0], b[0])


def _paired(own: Sequence[Recording], others: Sequence[Recording], fits: Fits) -> float:
    """The share of the system with fewer files that has a fit in the other."""
    few, many = sorted((own, others), key=len)
    return sum(any(fits(a, b) for b in many) for a in few) / max(len(few), 1)


def _telling_words(files: Sequence[Recording]) -> dict[Recording, frozenset[str]]:
    """The words and numbers of each name, without the beginning and the end that all share."""
    names = [_words(re.sub(r"(\.[a-z]\w*)+$", "", f.file.casefold()) + f" {f.part}") for f in files]
    for end in (0, -1) if len(files) > 1 else ():
        while all(names) and len({name[end] for name in names}) == 1:
            for name in names:
                name.pop(end)
    return dict(zip(files, map(frozenset, names), strict=True))


def _words(name: str) -> list[str]:
    return [word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", name.casefold())]
