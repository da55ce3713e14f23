"""Users' names, made fit for a file, a column or a label, and kept apart."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

#: Keeps a path of several names within the 260 characters of Windows.
MAX_CHARACTERS = 32


def plain(name: str, joiner: str = "_", length: int = MAX_CHARACTERS) -> str:
    """ASCII letters and digits, which no file system and no C3D reader stumbles over.

    >>> plain("../Zoë 2"), plain("HA-001", "")
    ('Zoe_2', 'HA001')
    """
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return joiner.join(re.findall("[A-Za-z0-9]+", unaccented))[:length] or "x"


def distinct(names: Sequence[str], fit: Callable[[str], str], mark: str = "_") -> list[str]:
    """Each name made to ``fit``, and numbered if it would be another's in any letter case.

    A name that fits already has the first claim.

    >>> distinct(["P 1", "P_1", "p_1"], plain)
    ['P_1_3', 'P_1', 'p_1_2']
    """
    fitted = list(map(fit, names))
    wanted, given = {name.casefold() for name in fitted}, set[str]()
    for index in sorted(range(len(names)), key=lambda index: fitted[index] != names[index]):
        stem, copy = fitted[index], 1
        while fitted[index].casefold() in (given if copy == 1 else given | wanted):
            copy += 1
            fitted[index] = f"{stem}{mark}{copy}"
        given.add(fitted[index].casefold())
    return fitted


def bids_labels(names: Iterable[str]) -> dict[str, str]:
    """A label for each name, in which BIDS allows only letters and digits."""
    once = list(dict.fromkeys(names))
    return dict(zip(once, distinct(once, lambda name: plain(name, ""), "x"), strict=True))


def column(name: str) -> str:
    """A name that no spreadsheet takes for a formula."""
    return "_".join(re.findall(r"\w+", name)) or "x"
