"""What reviewers corrected: who, when, what and why."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from syncsuite.model.correction import EVENT_ACTIONS, Action, Correction, in_force
from syncsuite.protocol import Protocol
from syncsuite.report.attention import Place, trial_anchor
from syncsuite.report.document import Cell, Column, Paragraph, Phrase, Row, Section, Table
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import grouped, links
from syncsuite.report.wording import UNIX_TIMES_S, UNKNOWN, clock_time, counted, number
from syncsuite.results import StudyResult

_COLUMNS = (
    Column("No.", numeric=True),
    Column("Trial", weight=0.6),
    Column("What", weight=1.2),
    Column("Why"),
    Column("Who and when", weight=0.7),
)
#: What each action did, for the methods.
_DONE: dict[Action, tuple[str, str]] = {
    "test": ("test", "named"),
    "start": ("start", "set"),
    "exclude": ("trial", "excluded"),
    "trim": ("trial", "trimmed"),
    "leave_out": ("span", "left out"),
    "add_event": ("reference event", "added"),
    "move_event": ("reference event", "moved"),
    "delete_event": ("reference event", "deleted"),
    "accept": ("finding", "accepted"),
}


def corrections_section(contents: Contents) -> Section:
    """Every correction in force, and a count of those that were undone."""
    result = contents.result
    if not result.corrections:
        return Section("Corrections", [])
    places, idle = _places(result), _idle(result)
    rows = [
        Row(
            [
                str(correction.number),
                links(places.get(correction.number, [])) or _named(correction),
                Cell(
                    in_words(correction, result.protocol),
                    "no effect" if correction.number in idle else "",
                ),
                correction.why or UNKNOWN,
                Cell(correction.by, _when(correction.when)),
            ]
        )
        for correction in in_force(result.corrections)
    ]
    note = (
        f"In force: {len(rows)}. Undone: {_undone(result)}. Events and spans are in seconds on the "
        "reference's clock. Every row, with those undone, is in "
    )
    table = Phrase(str(result.settings.get("corrections", "")), "code")
    listed = Table(_COLUMNS, rows, title="Corrections in force")
    blocks = listed, Paragraph([note, table, "."], small=bool(rows))
    return Section("Corrections", blocks, "corrections")


def corrections_method(result: StudyResult) -> Iterator[str]:
    """For the methods."""
    idle = _idle(result)
    made = [c for c in in_force(result.corrections) if c.action in _DONE and c.number not in idle]
    if not made:
        return
    counts = Counter(correction.action for correction in made)
    done = (f"{counted(counts[a], noun)} {verb}" for a, (noun, verb) in _DONE.items() if counts[a])
    trials = [found for _, found in result.each_trial()]
    yield (
        f"After synchronisation, {counted(len({c.by for c in made}), 'reviewer')} corrected "
        f"{sum(found.corrected for found in trials)} of {counted(len(trials), 'trial')}: "
        f"{', '.join(done)}. Each correction is listed with its reason."
    )
    if any(correction.action in EVENT_ACTIONS for correction in made):
        yield "The devices' events were not corrected."


def _places(result: StudyResult) -> dict[int, list[Place]]:
    pairs = (
        (correction.number, Place(f"{visit.label} / {found.trial.name}", trial_anchor(v, t)))
        for v, visit in enumerate(result.visits, start=1)
        for t, found in enumerate(visit.trials, start=1)
        for correction in found.corrections
    )
    return {n: [place for _, place in own] for n, own in grouped(pairs, lambda p: p[0]).items()}


def _idle(result: StudyResult) -> set[int]:
    """With those that found no trial. An acceptance may be of a whole visit's finding."""
    accepted = {(c.finding.kind, c.finding.accepted) for c in result.checks}
    done = {
        correction.number
        for _, found in result.each_trial()
        for correction in found.corrections
        if correction.number not in found.idle
    }
    return {
        c.number
        for c in result.corrections
        if c.number not in done and c.action != "seen" and (c.name, c.why) not in accepted
    }


def _undone(result: StudyResult) -> int:
    return sum(c.action != "undo" for c in result.corrections) - len(in_force(result.corrections))


def _named(correction: Correction) -> str:
    names = correction.participant, correction.visit, correction.file
    return " / ".join(filter(None, names)) or "All"


def in_words(c: Correction, protocol: Protocol) -> str:
    """What any correction but an undo did."""
    name = " ".join(filter(None, (c.side, c.name.replace("_", " "))))
    span = " to ".join(number(time_s, 3) for time_s in (c.start_s, c.end_s) if time_s is not None)
    test = protocol.tests.get(c.name)
    dated = c.start_s is not None and c.start_s > UNIX_TIMES_S[0]
    start = clock_time(c.start_s) if dated else f"{span} s"
    return {
        "test": f"Named the test {(test and test.label) or c.name}",
        "start": f"Set the start to {start}{f' in {c.name}' if c.name else ''}",
        "exclude": "Excluded it",
        "trim": f"Kept only {span} s",
        "leave_out": f"Left out {span} s",
        "add_event": f"Added the {name} at {span} s",
        "move_event": f"Moved the {name} at {number(c.from_s, 3)} s; it is now at {span} s",
        "delete_event": f"Deleted the {name} at {number(c.from_s, 3)} s",
        "accept": f"Accepted the finding '{name}'{f' of {c.system}' if c.system else ''}",
        "seen": "Looked at it, and changed nothing",
    }[c.action]


def _when(when: str) -> str:
    """By the reviewer's own clock. A time that somebody typed otherwise stands as it is."""
    with suppress(ValueError):
        return f"{datetime.fromisoformat(when):%Y-%m-%d %H:%M}" if "T" in when else when
    return when
