"""The acceptance limits that a study has, and the features that could have some."""

from dataclasses import dataclass
from typing import Any

from syncsuite.features import CATALOGUE, METHODS
from syncsuite.model import ACTIVITIES
from syncsuite.protocol import Protocol
from syncsuite.study.preparing.outline import Outline


@dataclass(frozen=True)
class Limit:
    """``written`` is the study file's value, if it has one. With no ``test`` it holds in all."""

    feature: str
    test: str = ""
    written: Any = None


def limits_of(outline: Outline) -> list[Limit]:
    """Those that are set, and then the protocol's primary features that have none."""
    tables = {"": outline.table(("acceptance",))}
    tables |= {
        test: outline.table(("tests", test, "acceptance")) for test in outline.table(("tests",))
    }
    written = [Limit(name, test, value) for test in tables for name, value in tables[test].items()]
    tests = outline.study.protocol.tests.values()
    primary = (name for test in tests for name in test.features or METHODS[test.activity].primary)
    return [*written, *(Limit(name) for name in dict.fromkeys(primary) if name not in tables[""])]


def features_by_activity() -> dict[str, list[str]]:
    """Under the title of the first activity that has each."""
    titles = {name: ACTIVITIES[a].title for a in reversed([*METHODS]) for name in METHODS[a].names}
    groups = {
        record.title: [n for n in CATALOGUE if titles.get(n) == record.title]
        for record in ACTIVITIES.values()
    }
    return {title: names for title, names in groups.items() if names}


def labels_of_tests(protocol: Protocol) -> dict[str, str]:
    """The protocol's own tests, and then the bare activities."""
    own = {name: test.label or name for name, test in protocol.tests.items()}
    return own | {
        name: f"{record.title} (any)" for name, record in ACTIVITIES.items() if name not in own
    }
