"""The names of participants, visits and groups, which people spell in more than one way."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial

#: Zeros before a number, which a spreadsheet drops. Those after a decimal mark count.
_PADDING = re.compile(r"(?<!\d)(?<!\d[.,])(?<!^[.,])0+(?=\d)")

#: The ways in which two spellings differ, and what undoes each.
_WAYS: dict[str, Callable[[str], str]] = {
    "spaces or invisible characters": lambda label: " ".join(_visible(label).split()),
    "letter case": str.casefold,
    "how an accent is encoded": partial(unicodedata.normalize, "NFC"),
    "leading zeros": partial(_PADDING.sub, ""),
}


def label_key(label: str) -> str:
    """What all spellings of one label share.

    They may differ in letter case, in zeros before a number, in stray spaces and invisible
    characters, and in whether an accent is apart from its letter, as macOS writes it.

    >>> [label_key(label) for label in ("Anna ", "007", "P01", "1.01", "1.10")]
    ['anna', '7', 'p1', '1.01', '1.10']
    """
    return _undone(label)


def same_label(one: str, other: str) -> bool:
    return label_key(one) == label_key(other)


def closest(said: str, known: Iterable[str]) -> list[str]:
    """The known labels that it can mean. Where two are spelled alike, the more exact is meant.

    >>> closest("p01", ["P1", "P01", "P10"]), closest("P001", ["P1", "P01", "P10"])
    (['P01'], ['P1', 'P01'])
    """
    alike = [label for label in dict.fromkeys(known) if same_label(label, said)]
    but_for_case = [label for label in alike if label.casefold() == said.casefold()]
    return [said] if said in alike else but_for_case or alike


def spellings(labels: Iterable[str]) -> dict[str, list[str]]:
    """Each label's spellings, under the commonest of them, which also comes first.

    >>> spellings(["anna", "Bert", "Anna", "Anna"])
    {'Anna': ['Anna', 'anna'], 'Bert': ['Bert']}
    """
    counts = Counter(labels)
    by_key: dict[str, list[str]] = {}
    for label in counts:
        by_key.setdefault(label_key(label), []).append(label)
    for alike in by_key.values():
        alike.sort(
            key=lambda label: (
                label != _undone(label, "letter case", "leading zeros"),
                -counts[label],
            )
        )
    return {alike[0]: alike for alike in by_key.values()}


def merged(labels: Iterable[str]) -> dict[str, str]:
    """For each spelling, the one that is used."""
    return {label: used for used, alike in spellings(labels).items() for label in alike}


def differing(alike: Iterable[str]) -> str:
    """A clause on the spellings of one label, which says how they differ: it may not show.

    >>> differing(["007", "7"])
    "'007' and '7' differ only in leading zeros"
    """
    *first, last = alike = list(dict.fromkeys(alike))
    ways = [way for way in _WAYS if len({_undone(label, way) for label in alike}) > 1]
    quoted = ", ".join(f"'{label}'" for label in first)
    return f"{quoted} and '{last}' differ only in {' and '.join(ways)}"


def _undone(label: str, *but: str) -> str:
    for way, undo in _WAYS.items():
        label = label if way in but else undo(label)
    return label


def _visible(label: str) -> str:
    return "".join(letter for letter in label if unicodedata.category(letter) != "Cf")
