"""Analysing one corrected trial again."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from syncsuite.checks import AlignedTrial
from syncsuite.features import METHODS, Analysis
from syncsuite.features.edits import SAME_INSTANT_S, Edits
from syncsuite.features.signals.spans import inside, merged, overlaps, total_s
from syncsuite.features.walk.gait import CONTACT, FREEZE, FREEZING
from syncsuite.model import ACTIVITIES, REFERENCE, Span
from syncsuite.model.correction import EVENT_ACTIONS, Correction
from syncsuite.model.finding import ALWAYS, PERSON, meaningless, resized
from syncsuite.results import TrialResult, VisitResult
from syncsuite.study.algorithms.scoring import Scorer
from syncsuite.study.cache.visits import VisitCache
from syncsuite.study.checking import MARGIN_S
from syncsuite.study.corrections.samples import kept_part, read_trial
from syncsuite.study.trial import analyse_trial
from syncsuite.study.visit import with_analyses
from syncsuite.study.visit_settings import participant_of

#: What follows the source of a value that rests on corrected events.
CORRECTED = ", corrected"
TIMED_WHOLE = "A span within it was left out, and this test is timed and counted as a whole."
STATED_WHOLE = "The table's value is of the whole trial, a part of which was left out."


@dataclass(frozen=True)
class Redone:
    """The trial's new result, and the ``problems`` that the lab's own algorithms had with it."""

    result: TrialResult
    problems: tuple[str, ...] = ()


def redo(cache: VisitCache, visit: VisitResult, found: TrialResult) -> Redone:
    """``visit`` and ``found`` are as `settled` has left them."""
    study, trial = cache.study, found.trial
    samples = read_trial(study, cache.session, visit, trial)
    activity = study.protocol.test_named(trial.test or "").activity
    whole = AlignedTrial(activity, samples.reference, samples.sensors)
    edits, idle = _edits(found.corrections, whole.reference.span_s)

    person, _ = participant_of(study, cache.folder)
    algorithms = [
        each
        for each in cache.algorithms
        if each.code or study.settings.algorithms[each.name].device in samples.sensors
    ]
    own = Scorer(study, resized(person, meaningless(visit.findings, PERSON)), algorithms)
    own.sort_tables(samples.devices, visit.captures, [t.trial for t in visit.trials], MARGIN_S)
    of_tables = own.problems  # the visit's, and not this trial's
    kept = kept_part(whole, edits)
    analyses = analyse_trial(study, person, visit.devices, visit.findings, trial, kept, own, edits)

    analyses = {name: _with_gaps_heeded(name, a, kept, edits) for name, a in analyses.items()}
    if edits.left_out_s or not inside(whole.reference.span_s, [edits.kept_s]):
        tables = (each.name for each in algorithms if not each.code and each.name in analyses)
        analyses |= {name: _stated_doubted(analyses[name], name) for name in tables}
    analyses[REFERENCE] = _marked(analyses[REFERENCE], edits)
    if before := found.analyses.get(REFERENCE):
        now = analyses[REFERENCE]
        analyses[REFERENCE] = replace(now, notes=(*now.notes, *_stranded(before, now, edits)))
    idle |= dict(_unapplied(edits, analyses[REFERENCE]))
    result = with_analyses(replace(found, idle={**found.idle, **idle}), whole, analyses)
    return Redone(result, tuple(p for p in own.problems if p not in of_tables))


def note_on(found: TrialResult, correction: Correction) -> str:
    """What the reference's notes say came of it."""
    notes = found.analyses[REFERENCE].notes if REFERENCE in found.analyses else ()
    return " ".join(note for note in notes if f" correction {correction.number}," in note)


def _edits(corrections: Sequence[Correction], span_s: Span) -> tuple[Edits, dict[int, str]]:
    """The last trim counts, and every span that is left out. With those that miss the trial."""
    kept_s, left_out_s, idle = ALWAYS, [], {}
    for correction in (c for c in corrections if c.action in ("trim", "leave_out")):
        own_s = correction.start_s or 0.0, correction.end_s or 0.0
        if not overlaps(own_s, [span_s]):
            idle[correction.number] = _outside(span_s)
        elif correction.action == "trim":
            kept_s = own_s
        else:
            left_out_s.append(own_s)
    of_events = tuple(c for c in corrections if c.action in EVENT_ACTIONS)
    return Edits(of_events, kept_s, merged(left_out_s)), idle


def _outside(span_s: Span) -> str:
    return (
        f"It lies outside the trial, which runs from {span_s[0]:.2f} to {span_s[1]:.2f} s on the "
        "reference's clock. Undo it."
    )


def _with_gaps_heeded(name: str, analysis: Analysis, kept: AlignedTrial, edits: Edits) -> Analysis:
    """A detector may bridge a gap, but what was left out must not count even so."""
    gaps_s = [gap_s for gap_s in edits.left_out_s if overlaps(gap_s, [edits.kept_s])]
    if not gaps_s:
        return analysis
    if name == REFERENCE and kept.reference.values:
        return analysis.doubting(dict.fromkeys(analysis.features, STATED_WHOLE))
    if not analysis.valid:
        why = f"A correction leaves out {total_s(gaps_s):.1f} s. {' '.join(analysis.problems)}"
        return replace(analysis, problems=(why,), absent=dict.fromkeys(analysis.absent, why))
    times_s = [t for e in analysis.events for t in (e.start_s, e.end_s) if t is not None]
    on_chair = ACTIVITIES[kept.activity].on_chair
    if on_chair and times_s and overlaps((min(times_s), max(times_s)), gaps_s):
        return Analysis.invalid(TIMED_WHOLE, METHODS[kept.activity].names)
    return analysis


def _stated_doubted(analysis: Analysis, algorithm: str) -> Analysis:
    """An algorithm's table follows a correction with its events, but not with its own values."""
    stated = (
        n for n, value in analysis.features.items() if value.source == f"values of {algorithm}"
    )
    return analysis.doubting(dict.fromkeys(stated, STATED_WHOLE))


def _marked(reference: Analysis, edits: Edits) -> Analysis:
    """With its sources called corrected, and a note on each marked event that no value uses."""
    if not edits.applied:
        return reference
    kinds = {c.name for c in edits.corrections if c.number in edits.applied}
    features = {
        name: replace(value, source=value.source + CORRECTED)
        if kinds != {FREEZE} or name in FREEZING
        else value
        for name, value in reference.features.items()
    }
    notes = (
        f"The {c.name} at {c.start_s:.2f} s, of correction {c.number}, is part of no stride or "
        "phase that counts."
        for c in edits.corrections
        if c.number in edits.applied and c.start_s is not None and c.action != "delete_event"
        if not (_has(reference, c.name, c.start_s) or _changed_again(c, edits.corrections))
    )
    return replace(reference, features=features, notes=(*reference.notes, *notes))


def _stranded(before: Analysis, now: Analysis, edits: Edits) -> Iterator[str]:
    """A stride takes three contacts in a row, so the two on either side may go with one."""
    taken = [c for c in edits.corrections if c.number in edits.applied and c.name == CONTACT]
    taken_s = {c.number: c.from_s for c in taken if c.from_s is not None}
    contacts_s = sorted(event.start_s for event in before.events if event.kind == CONTACT)
    lost_s = {
        time_s
        for time_s in contacts_s
        if edits.count(time_s) and not _has(now, CONTACT, time_s)
        if all(abs(time_s - from_s) > SAME_INSTANT_S for from_s in taken_s.values())
    }
    for number, from_s in reversed(taken_s.items()):
        at = bisect(contacts_s, from_s - SAME_INSTANT_S)
        for time_s in sorted(lost_s.intersection(contacts_s[max(at - 2, 0) : at + 3])):
            lost_s.remove(time_s)
            yield (
                f"After correction {number}, the contact at {time_s:.2f} s is part of no stride. "
                "It no longer counts, until the one that it needs is added."
            )


def _has(analysis: Analysis, kind: str, time_s: float) -> bool:
    return any(
        e.kind == kind and abs(e.start_s - time_s) <= SAME_INSTANT_S for e in analysis.events
    )


def _changed_again(correction: Correction, others: Sequence[Correction]) -> bool:
    later = (c for c in others if c.number > correction.number and c.name == correction.name)
    times_s = (c.from_s for c in later if c.from_s is not None)
    return any(abs(t - (correction.start_s or 0.0)) <= SAME_INSTANT_S for t in times_s)


def _unapplied(edits: Edits, reference: Analysis) -> Iterator[tuple[int, str]]:
    """One about a part that no longer counts is no mistake."""
    for c in (c for c in edits.corrections if c.number not in edits.applied):
        time_s = (c.start_s if c.action == "add_event" else c.from_s) or 0.0
        if not edits.count(time_s):
            continue
        if c.action != "add_event":
            yield c.number, f"The reference has no {c.name} at {time_s:.3f} s. Undo it."
        elif _has(reference, c.name, time_s):
            yield c.number, f"The reference already has a {c.name} at {time_s:.3f} s. Undo it."
        else:
            yield c.number, f"This reference can take no {c.name} there, in this test. Undo it."
