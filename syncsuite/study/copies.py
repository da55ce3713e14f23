"""Recordings that two visits both hold. A trial that both have found counts once."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from syncsuite.model import REFERENCE, Finding, Span
from syncsuite.model.finding import PERSON
from syncsuite.results import Held, TrialResult, VisitResult

Twins = list[tuple[Held, Held]]


def counted_once(visits: Sequence[VisitResult]) -> list[VisitResult]:
    """The visits, with a finding on each copy, and its trials excluded."""
    results = list(visits)
    ranked = sorted(range(len(visits)), key=lambda k: _likely_copy(visits[k]))
    copies: set[Held] = set()  # so that a third is told of the original alone
    for first, later in combinations(ranked, 2):
        if twins := [t for t in _twins(visits[first], visits[later]) if t[1] not in copies]:
            copies |= {copy for original, copy in twins if any(_uses(results[first], original))}
            results[first], results[later] = _settled(results[first], results[later], twins)
    return results


def _likely_copy(visit: VisitResult) -> tuple[bool, int]:
    """The recordings contradict the person whose they are not, and copying lengthens a name."""
    return any(finding.kind == "body_size" for finding in visit.findings), len(visit.label)


def _twins(one: VisitResult, other: VisitResult) -> Twins:
    by_length: dict[int, list[Held]] = {}
    for held in one.held:
        by_length.setdefault(held.sketch.samples, []).append(held)
    return [
        (original, copy)
        for copy in other.held
        for original in by_length.get(copy.sketch.samples, ())
        if original.sketch.matches(copy.sketch)
    ]


def _settled(
    first: VisitResult, later: VisitResult, twins: Twins
) -> tuple[VisitResult, VisitResult]:
    """A recording is that visit's which finds its trials in it; if both do, the first's.

    One long recording may rightly hold two visits, and one file may lie where both look.
    """
    repeated: set[str] = set()
    of_first: Twins = []
    of_later: Twins = []
    for original, copy in twins:
        theirs, own = dict(_uses(first, original)), dict(_uses(later, copy))
        again = {
            trial
            for trial, (start_s, end_s) in own.items()
            if any(a_s < (start_s + end_s) / 2 < b_s for a_s, b_s in theirs.values())
        }
        repeated |= again
        if again or (not own and original.path != copy.path):
            of_later.append((original, copy))
        elif not theirs and original.path != copy.path:
            of_first.append((copy, original))
    return _marked(first, later, of_first, ()), _marked(later, first, of_later, repeated)


def _uses(visit: VisitResult, held: Held) -> Iterator[tuple[str, Span]]:
    """Each trial that is counted and lies in this recording, in seconds from its first sample."""
    for found in visit.trials:
        trial, span_s = found.trial, found.span_s
        if trial.status == "excluded" or span_s is None:
            continue
        alignment = trial.alignments.get(held.system)
        if held.system == REFERENCE and trial.reference == held.name:
            start_s, end_s = span_s
        elif alignment and alignment.recording == held.name:
            start_s, end_s = map(alignment.clock.inverse().apply, span_s)
        elif not alignment and held.system == visit.master and trial.start_s is not None:
            start_s, end_s = (trial.start_s + time_s for time_s in span_s)
        else:
            continue
        yield trial.name, (start_s - held.start_s, end_s - held.start_s)


def _marked(
    visit: VisitResult, owner: VisitResult, twins: Twins, repeated: Collection[str]
) -> VisitResult:
    """A capture that belongs elsewhere may contradict this person, which then needs no word."""
    foreign = {copy.name for _, copy in twins if copy.system == REFERENCE}
    own = (f for f in visit.findings if f.file not in foreign or f.kind == "duplicate")
    findings = (*own, *(_of_file(owner, *twin) for twin in twins))
    if twins and {copy for _, copy in twins} == set(visit.held):
        message = (
            f"All of its recordings have the same samples as those of {owner.label}, and are "
            "counted only there. Remove the copy, or put this visit's own files in its folder."
        )
        findings = (Finding("duplicate", PERSON, message),)
    flag = f"It is a copy of a trial of {owner.label}, and is counted there."
    trials = (_excluded(t, flag) if t.trial.name in repeated else t for t in visit.trials)
    return replace(visit, trials=tuple(trials), findings=findings)


def _of_file(owner: VisitResult, original: Held, copy: Held) -> Finding:
    return Finding(
        "duplicate",
        copy.system,
        f"{copy.name} has the same samples as {original.name} of {owner.label}, and is not "
        "counted here. Remove it, or replace it with this visit's own recording.",
        copy.name if copy.system == REFERENCE else None,
    )


def _excluded(found: TrialResult, flag: str) -> TrialResult:
    trial = replace(found.trial, status="excluded", flags=(flag, *found.trial.flags))
    return replace(found, trial=trial, analyses={}, signals={})
