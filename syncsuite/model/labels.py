"""The names of participants, visits and groups, which people spell in more than one way."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

#: Zeros before a number, which a spreadsheet drops. Those after a decimal mark count.
_PADDING = re.compile(r"(?<!\d)(?<!\d[.,])(?<!^[.,])0+(?=\d)")


def label_key(label: str) -> str:
    """What all spellings of one label share.

    They may differ in letter case, in zeros before a number, in stray spaces and invisible
    characters, and in whether an accent is apart from its letter, as macOS writes it.

    >>> [label_key(label) for label in ("Anna ", "007", "P01", "1.01", "1.10")]
    ['anna', '7', 'p1', '1.01', '1.10']
    """
    return _PADDING.sub("", _tidy(label).casefold())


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
        alike.sort(key=lambda label: (label != _tidy(label), -counts[label]))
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
    stages = {
        "as written": alike,
        "how an accent is encoded": [unicodedata.normalize("NFC", label) for label in alike],
        "spaces or invisible characters": [_tidy(label) for label in alike],
        "letter case": [_tidy(label).casefold() for label in alike],
        "leading zeros": [label_key(label) for label in alike],
    }
    left = [len(set(labels)) for labels in stages.values()]
    ways = [way for n, way in enumerate(stages) if n and left[n] < left[n - 1]]
    quoted = ", ".join(f"'{label}'" for label in first)
    return f"{quoted} and '{last}' differ only in {' and '.join(ways)}"


def _tidy(label: str) -> str:
    visible = "".join(letter for letter in label if unicodedata.category(letter) != "Cf")
    return " ".join(unicodedata.normalize("NFC", visible).split())
