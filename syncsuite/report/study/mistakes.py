"""What the checks found in the lab's own data. All of it stands on the first screen."""

import re
from collections.abc import Iterator, Sequence

from syncsuite.model import Finding
from syncsuite.report.attention import Place, trial_anchor, visit_anchor
from syncsuite.report.document import (
    Block,
    Cell,
    Column,
    Details,
    Paragraph,
    Phrase,
    Row,
    Section,
    Table,
)
from syncsuite.report.study.parts import grouped, links
from syncsuite.report.wording import counted
from syncsuite.results import Check, StudyResult

_READING = "Nothing was repaired: the values that these touch are absent or doubted. "
_COLUMNS = (Column(weight=0), Column())


def mistakes_blocks(result: StudyResult) -> Iterator[Block]:
    """Of findings that differ only in their numbers the first is quoted, with every place."""
    if not (checks := result.checks):
        return
    places = _places(result)
    groups = grouped(sorted(checks, key=lambda check: bool(check.finding.accepted)), _likeness)
    rows = [_row(own[0].finding, [places[_key(c)] for c in own]) for own in groups.values()]
    others = [
        _row(check.finding, [places[_key(check)]])
        for first, *rest in groups.values()
        for check in rest
        if check.finding.message != first.finding.message
    ]
    how = "The study file can accept a finding under "
    yield Section(
        f"Mistakes in the lab's data: {counted(len(checks), 'finding')}",
        [
            Table(_COLUMNS, rows),
            Details(
                f"The evidence at {len(others)} more of these places", [Table(_COLUMNS, others)]
            ),
            Paragraph([_READING, how, Phrase("[[checks]]", "code"), "."], small=True),
        ],
    )


def mistakes_method(result: StudyResult) -> Iterator[str]:
    """For the methods."""
    findings = [check.finding for check in result.checks]
    accepted = sum(bool(finding.accepted) for finding in findings)
    yield (
        "Markers, plates, body sizes and sensors were checked against each other where the "
        "recordings allowed, and the files for copies and the labels for spelling. "
        f"This gave {counted(len(findings), 'finding') if findings else 'no finding'}"
        f"{f', {accepted} of them accepted with a reason' if accepted else ''}."
    )


def _likeness(check: Check) -> tuple[str, ...]:
    """Names are quoted one by one, since their digits are what is wrong."""
    finding = check.finding
    numbers = "" if finding.kind in ("names", "duplicate") else r"[-+]?\b\d+(\.\d+)?\b"
    return finding.kind, finding.system, finding.accepted, re.sub(numbers, "", finding.message)


def _key(check: Check) -> tuple[str, str, str]:
    return check.participant, check.visit, check.trial


def _places(result: StudyResult) -> dict[tuple[str, str, str], Place]:
    places = {(who, "", ""): Place(who, "") for who, _ in result.misnamed}
    for number, visit in enumerate(result.visits, start=1):
        places[visit.participant, visit.visit, ""] = Place(visit.label, visit_anchor(number))
        for count, found in enumerate(visit.trials, start=1):
            place = Place(f"{visit.label} / {found.trial.name}", trial_anchor(number, count))
            places[visit.participant, visit.visit, found.trial.name] = place
    return places


def _row(finding: Finding, places: Sequence[Place]) -> Row:
    kind = Phrase(
        finding.kind.replace("_", " "), tone="neutral" if finding.accepted else "doubtful"
    )
    words = links([place for place in dict.fromkeys(places) if place.label])
    words += [": " if words else "", finding.message]
    if finding.accepted:
        words += [" ", Phrase("Accepted: ", "strong"), finding.accepted]
    return Row([Cell(kind, finding.system), words])
