"""How every report speaks of values that may be wrong."""

from collections.abc import Iterable, Mapping

from syncsuite.features import ADVANCED, CATALOGUE
from syncsuite.report.wording import counted


def labels_of(names: Iterable[str], values: Mapping[str, str] | None = None) -> str:
    """The features, with their ``values`` if given. Beside others, the advanced are counted."""
    names = list(dict.fromkeys(names))
    named = [name for name in names if name not in ADVANCED] or names[:1]
    labels = [f"{CATALOGUE[name].label} {(values or {}).get(name, '')}".strip() for name in named]
    if more := len(names) - len(named):
        labels.append(counted(more, "advanced feature"))
    return "; ".join(labels)
