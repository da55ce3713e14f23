"""Each trial's corrections, and what they make of its test, its place and its status."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from syncsuite.model import Finding, Span, Status, Trial, suggest
from syncsuite.model.correction import Action, Correction, in_force
from syncsuite.results import TrialResult, VisitResult
from syncsuite.study.checking import flagged, visit_of
from syncsuite.study.corrections.placing import CORRECTION, IdleError, Placer
from syncsuite.study.folders import VisitFolder
from syncsuite.study.rulings import accepted, accepts, as_ruling
from syncsuite.study.studyfile import Study
from syncsuite.sync.visit.trials import DUPLICATE, WAS_DISCARDED

#: These overrule what synchronisation found.
OVERRULING: tuple[Action, ...] = ("test", "start", "exclude")
#: What a flag says that asks for the test's name.
_UNNAMED = "`test` in the study file"


def corrections_in(study: Study, folder: VisitFolder) -> list[Correction]:
    """Those in force on a visit."""
    return [c for c in in_force(study.corrections) if folder.is_of(c.participant, c.visit)]


def settled(study: Study, folder: VisitFolder, visit: VisitResult) -> VisitResult:
    """With its trials and findings as corrected. The analyses are still those of before."""
    if not (corrections := corrections_in(study, folder)):
        return visit
    findings = accepted(study, visit.participant, visit.visit, visit.findings, corrections)
    trials = [
        _corrected(study, visit, replace(found, corrections=own), findings)
        if (own := tuple(c for c in corrections if _concerns(c, visit, found.trial.reference)))
        else found
        for found in visit.trials
    ]
    trials = _without_claimed_cues(_each_moment_once(trials), visit.trials)
    return replace(visit, trials=tuple(trials), findings=tuple(findings))


def placer_of(study: Study, visit: VisitResult, reference: str | None) -> Placer:
    capture = next((c for c in visit.captures if c.recording.name == reference), None)
    if capture is None:
        raise IdleError("The reference's file cannot be read. Put a sound copy in its place.")
    log = None if study.settings.log is None else visit.log
    return Placer(visit, visit_of(study, visit.devices, visit.captures, log), capture)


def _concerns(correction: Correction, visit: VisitResult, reference: str | None) -> bool:
    if correction.action != "accept" or reference is None:
        return correction.names(reference)
    ruling, findings = as_ruling(correction), (f for f in visit.findings if f.concerns(reference))
    return any(accepts(ruling, visit.participant, visit.visit, f) for f in findings)


def _corrected(
    study: Study, visit: VisitResult, found: TrialResult, findings: Sequence[Finding]
) -> TrialResult:
    """Its place comes first, since the code and the log there may name it."""
    of_checks = flagged(replace(found.trial, flags=()), visit.findings).flags
    trial = before = _without(found.trial, lambda flag: flag in of_checks)
    done: list[Correction] = []
    idle: dict[int, str] = {}
    for correction in _of(found, "start") + _of(found, "test"):
        try:
            placer = placer_of(study, visit, trial.reference)
            if correction.action == "start":
                trial = placer.started(trial, correction.start_s or 0.0, correction.name)
            else:
                trial = _named(study, trial, correction.name)
            done.append(correction)
        except IdleError as reason:
            idle[correction.number] = str(reason)
    if done:
        trial = _reopened(placer, trial, before)
    if trial.status != "excluded":
        trial = replace(trial, status="flagged" if trial.flags else "ok")
    for correction in _of(found, "exclude")[-1:]:
        flags = (f"Excluded by {correction.by}: {correction.why}", *trial.flags)
        trial = replace(trial, status="excluded", flags=flags, overruled=True)
    return replace(found, trial=flagged(trial, findings), idle=idle)


def _of(found: TrialResult, action: Action) -> list[Correction]:
    return [correction for correction in found.corrections if correction.action == action]


def _without(trial: Trial, answered: Callable[[str], bool]) -> Trial:
    return replace(trial, flags=tuple(flag for flag in trial.flags if not answered(flag)))


def _named(study: Study, trial: Trial, test: str) -> Trial:
    if test not in study.protocol.names:
        remedy = suggest(test, study.protocol.names)
        raise IdleError(f"The test '{test}' is not in the protocol. {remedy}")
    trial = _without(trial, lambda flag: _UNNAMED in flag or flag == WAS_DISCARDED)
    return replace(trial, test=test, test_source=CORRECTION)


def _reopened(placer: Placer, trial: Trial, before: Trial) -> Trial:
    """Whether it counts is decided anew, now that it has another name or place."""
    placed = [f"The device '{name}'" for name in trial.alignments if name not in before.alignments]
    flags = [flag for flag in trial.flags if not flag.startswith((DUPLICATE, *placed))]
    if trial.method == CORRECTION:
        flags += placer.flags(trial, before)
    if trial.alignments and not trial.test and not any(_UNNAMED in flag for flag in flags):
        flags.append("Nothing says which test it is. Name it.")
    if reason := placer.capture.ruling.exclude:
        flags.insert(0, f"Excluded in the study file: {reason}")
    counts = trial.alignments and trial.test and not reason and WAS_DISCARDED not in flags
    status: Status = "ok" if counts else "excluded"
    return replace(trial, status=status, flags=tuple(dict.fromkeys(flags)), overruled=True)


def _each_moment_once(trials: Sequence[TrialResult]) -> list[TrialResult]:
    """A trial that was named or put where another one counts already is its duplicate."""
    results = list(trials)
    for row, found in reversed(list(enumerate(trials))):
        trial = found.trial
        if trial.status != "excluded" and CORRECTION in (trial.method, trial.test_source):
            others = (t for t in results if t is not found and t.trial.status != "excluded")
            if twin := next((other for other in others if _coincide(found, other)), None):
                flags = (f"{DUPLICATE} {twin.trial.reference}.", *trial.flags)
                results[row] = replace(found, trial=replace(trial, status="excluded", flags=flags))
    return results


def _coincide(one: TrialResult, other: TrialResult) -> bool:
    """Whether over half of the shorter is the other's too, in some device."""
    own, theirs = dict(_places(one)), dict(_places(other))
    for place in own.keys() & theirs.keys():
        (a_s, b_s), (c_s, d_s) = own[place], theirs[place]
        if min(b_s, d_s) - max(a_s, c_s) > min(b_s - a_s, d_s - c_s) / 2:
            return True
    return False


def _places(found: TrialResult) -> Iterator[tuple[tuple[str, str, int], Span]]:
    for device, alignment in found.trial.alignments.items():
        start_s, end_s = map(alignment.clock.inverse().apply, found.span_s or (0.0, 0.0))
        yield (device, alignment.recording, alignment.stretch), (start_s, end_s)


def _without_claimed_cues(
    trials: Sequence[TrialResult], before: Iterable[TrialResult]
) -> list[TrialResult]:
    """A pulse train or log entry that now has its reference is no trial of its own any more."""

    def cues(trial: Trial) -> tuple[str | None, str | None, int | None]:
        return trial.logged_test, trial.decoded_test, trial.decoded_trial

    kept = list(trials)
    for now, was in zip(trials, before, strict=True):
        if now.trial.status != "excluded" and cues(now.trial) != cues(was.trial):
            spare = (t for t in kept if not t.trial.reference and cues(t.trial) == cues(now.trial))
            if claimed := next(spare, None):
                kept = [found for found in kept if found is not claimed]
    return kept
