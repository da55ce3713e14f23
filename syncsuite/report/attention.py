"""What the reader should look into, the gravest first."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from syncsuite.report.comparisons import flags_of
from syncsuite.results import REFERENCE, StudyResult, TrialResult, VisitResult

Kind = Literal[
    "study",
    "skipped",
    "file",
    "excluded",
    "flagged",
    "overruled",
    "corrected",
    "unanalysed",
    "clock",
    "note",
]


@dataclass(frozen=True)
class Place:
    """Where a concern arose, and the ``anchor`` of its evidence in the report."""

    label: str
    anchor: str


@dataclass(frozen=True)
class Concern:
    """One message, with every place that it holds for."""

    kind: Kind
    text: str
    places: tuple[Place, ...]


def concerns_of(result: StudyResult) -> list[Concern]:
    """A message that recurs is given once, so that it cannot bury the others."""
    places: dict[tuple[Kind, str], list[Place]] = defaultdict(list)
    analysed = {(c.test, c.device) for c in result.comparisons if c.pairs}
    for number, visit in enumerate(result.visits, start=1):
        for kind, text in dict.fromkeys(_of_visit(visit)):
            places[kind, text].append(Place(visit.label, visit_anchor(number)))
        for count, found in enumerate(visit.trials, start=1):
            place = Place(f"{visit.label} / {found.trial.name}", trial_anchor(number, count))
            for kind, text in _of_trial(result, found, analysed):
                places[kind, text].append(place)
    concerns = [Concern("study", note, ()) for note in result.notes]
    concerns += [Concern(kind, text, tuple(where)) for (kind, text), where in places.items()]
    return sorted(concerns, key=lambda concern: get_args(Kind).index(concern.kind))


def visit_anchor(number: int) -> str:
    """The anchor of a visit's evidence. Visits are counted from 1."""
    return f"visit-{number}"


def trial_anchor(number: int, count: int) -> str:
    """The anchor of a trial's evidence, by its visit's number and its own within that."""
    return f"trial-{number}-{count}"


def _of_visit(visit: VisitResult) -> Iterator[tuple[Kind, str]]:
    if visit.error:
        yield "skipped", visit.error
    for span in visit.clocks:
        if span.note:
            yield "clock", f"{span.device}: {span.note}"
    for note in visit.notes:
        yield "file" if note in visit.bad_files else "note", note


def _of_trial(
    result: StudyResult, found: TrialResult, analysed: Container[object]
) -> Iterator[tuple[Kind, str]]:
    trial = found.trial
    if trial.status != "ok":
        yield trial.status, flags_of(result, trial)
    if found.corrected:
        yield "corrected", "A reviewer corrected it. The section Corrections says how and why."
    elif trial.overruled:
        yield "overruled", "The study file overrules what the recordings show."
    for system, analysis in found.analyses.items():
        # A site that never suits a test is no news; the agreement section says why it is absent.
        if not analysis.valid and (system == REFERENCE or (trial.test, system) in analysed):
            yield "unanalysed", f"{system}: {' '.join(analysis.problems)}"
