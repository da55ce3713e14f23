"""The steps of setting up, what is left to settle in each, and which comes next."""

from dataclasses import dataclass
from urllib.parse import urlencode

from syncsuite.model import REFERENCE
from syncsuite.study.preparing.outline import Outline, table_of
from syncsuite.study.statements import Key

FILES, TESTS, PEOPLE, LIMITS = "/setup", "/setup/tests", "/setup/people", "/setup/limits"
RUN = "/run"
READING_KEYS = ("rate_hz", "columns", "units", "part")
#: The keys that a system's page has a control for.
SYSTEM_KEYS = ("files", "site", "markers", "clock", *READING_KEYS, "up_axis", "forward_axis")
STUDY_KEYS = {
    FILES: ("name", "visits", "corrections"),
    TESTS: ("protocol", "test", "master", "log", "day_first"),
    PEOPLE: ("participants",),
}


@dataclass(frozen=True)
class Step:
    """``left`` counts its guesses, which have ``marks``, and what the study cannot do without."""

    address: str
    title: str
    table: Key
    marks: tuple[Key, ...]
    left: int


def steps_of(outline: Outline) -> list[Step]:
    def step(address: str, title: str, table: Key = (), lacking: tuple[str, ...] = ()) -> Step:
        names = SYSTEM_KEYS if table else STUDY_KEYS.get(address, ())
        marks = tuple(key for name in names if (key := (*table, name)) in outline.marks)
        return Step(address, title, table, marks, len({*lacking, *(key[-1] for key in marks)}))

    systems = []
    for name, system in outline.systems.items():
        needs_site = name not in (REFERENCE, outline.study.settings.master)
        lacking = ("files",) * (not system.files) + ("site",) * (needs_site and not system.site)
        title = "Reference" if name == REFERENCE else name
        systems.append(step(address_of(name), title, table_of(name), lacking))
    return [
        step(FILES, "People and files"),
        step(TESTS, "Tests and timing"),
        *systems,
        step(PEOPLE, "Heights and sizes"),
        step(LIMITS, "Acceptance limits"),
    ]


def address_of(system: str) -> str:
    return f"/setup/system?{urlencode({'name': system})}"


def after(outline: Outline, address: str) -> str:
    """The next step that has something to settle, or that only the user can fill in."""
    steps = steps_of(outline)
    addresses = [step.address for step in steps]
    at = addresses.index(address) + 1 if address in addresses else 0
    ahead = [s.address for s in steps[at:] if s.left or s.address in (PEOPLE, LIMITS)]
    if not outline.study.settings.devices and PEOPLE in ahead[:1]:
        return address_of("")
    return next(iter([*ahead, *(step.address for step in steps if step.left)]), RUN)
