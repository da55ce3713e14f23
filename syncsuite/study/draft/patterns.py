"""Patterns that catch one system's files and no others."""

import re
from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase
from itertools import takewhile

PERSON, VISIT = "{participant}", "{visit}"

#: Numbers beside a * are parts of a date or a count, which the next file will not share.
_NUMBERS_AT_STAR = re.compile(r"(?<![^\W_])(\d+[-_ .])*\d*\*([-_ ]\d+(?![^\W_]))*")


def patterns_for(own: Collection[str], others: Collection[str]) -> tuple[str, ...]:
    """The widest patterns that catch none of the others; at worst, the names themselves."""
    shared = {common(names) for names in _by_shape(own)}
    for patterns in (
        {_NUMBERS_AT_STAR.sub("*", pattern) for pattern in shared},
        shared,
        {re.sub(r"\d+", "*", name) for name in own},
        {re.sub(r"\d", "?", name) for name in own},
    ):
        if not any(matches(name, pattern) for name in others for pattern in patterns):
            return tuple(sorted(patterns))
    return tuple(sorted(own))


def common(names: Iterable[str]) -> str:
    """What paths have in common: for each folder, and on either side of a placeholder.

    >>> common(["imu/walk1_back.csv", "imu/stand_back.csv"])
    'imu/*_back.csv'
    >>> common(["a/walk_{participant}_1.csv", "b/stand_{participant}_2.csv"])
    '*/*_{participant}_*.csv'
    """
    alike = max(_by_shape(names), key=len)
    return "".join(map(_around_star, zip(*map(_pieces, alike), strict=True)))


def _pieces(name: str) -> list[str]:
    return re.split(rf"(/|{re.escape(PERSON)}[A-Za-z]?|{re.escape(VISIT)})", name)


def _by_shape(names: Iterable[str]) -> list[list[str]]:
    shapes: dict[tuple[str, ...], list[str]] = {}
    for name in names:
        shapes.setdefault(tuple(_pieces(name)[1::2]), []).append(name)
    return list(shapes.values())


def _around_star(names: Iterable[str]) -> str:
    """The names' shared beginning and end around a *, in whole words."""
    split = [re.split(r"([\W_])", name) for name in dict.fromkeys(names)]
    if len(split) == 1:
        return "".join(split[0])
    start = len(_shared(split))
    end = _shared([words[start:][::-1] for words in split])[::-1]
    return f"{''.join(split[0][:start])}*{''.join(end)}"


def _shared(lists: Sequence[Sequence[str]]) -> list[str]:
    return [words[0] for words in takewhile(lambda w: len(set(w)) == 1, zip(*lists, strict=False))]


def matches(name: str, pattern: str) -> bool:
    """As in a study file: any letter case, and a * stays within its folder."""
    pattern = pattern.casefold().replace("[", "[[]")
    return name.count("/") == pattern.count("/") and fnmatchcase(name.casefold(), pattern)
