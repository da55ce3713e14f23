"""What the checks' findings do to a trial's values.

No table says which feature rests on what. The trial is analysed with and without each suspect,
and the difference shows it.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from syncsuite.features.pipeline import REFERENCE_SITES
from syncsuite.features.results import Analysis
from syncsuite.model import REFERENCE, Finding, Participant, Recording, Suspect
from syncsuite.model.finding import PERSON, mended, resized
from syncsuite.model.signal import overlap_s

#: A value that mending would change by less than this share is not doubted.
UNCHANGED = 0.01

FROM_THE_REST = "It rests on what is left of the reference."

_OF_THE_LAB = {REFERENCE, *REFERENCE_SITES}

Analyse = Callable[[Mapping[str, Recording], Participant], dict[str, Analysis]]


def heeding(
    findings: Iterable[Finding],
    recordings: Mapping[str, Recording],
    person: Participant,
    analyse: Analyse,
) -> dict[str, Analysis]:
    """Each system's analysis without what is meaningless, and with doubts on what is in question.

    The ``recordings`` are keyed as the findings name their systems.
    """

    def without(suspects: Sequence[tuple[str, Suspect]]) -> dict[str, Analysis]:
        def of(system: str) -> list[Suspect]:
            return [suspect for owner, suspect in suspects if owner == system]

        kept = {system: mended(recording, of(system)) for system, recording in recordings.items()}
        return analyse(kept, resized(person, of(PERSON)))

    heeded = [f for f in findings if f.heeded and f.system in (PERSON, *recordings)]
    void = [(finding.system, suspect) for finding in heeded for suspect in finding.meaningless]
    analyses = without(void)
    if voiding := [finding for finding in heeded if finding.meaningless]:
        as_recorded = without([])
        lasting = [
            f for f in voiding if f.system in _OF_THE_LAB and _lasts(f, recordings[f.system])
        ]
        for system, analysis in analyses.items():
            before = as_recorded.get(system, analysis)
            if lasting:
                analysis = _doubted(analysis, before, f"{FROM_THE_REST} {lasting[0].message}")
            analyses[system] = _explained(analysis, before, system, voiding)
    for finding in (finding for finding in heeded if finding.in_question):
        asked = [(finding.system, suspect) for suspect in finding.in_question]
        # What is left out and yet has a mending shows whether its stand-in gives the same values.
        back = {(system, suspect.name) for system, suspect in asked if suspect.factor > 0}
        other = without([*((s, v) for s, v in void if (s, v.name) not in back), *asked])
        for system, analysis in analyses.items():
            # The devices are measured over the reference's stretch, but are not at fault.
            if finding.system != REFERENCE or system in _OF_THE_LAB:
                if_mended = other.get(system, Analysis(False))
                doubted = _doubted(analysis, if_mended, finding.message)
                analyses[system] = _blamed(doubted, if_mended, finding.message)
    return analyses


def _lasts(finding: Finding, recording: Recording) -> bool:
    """Whether it takes a signal away for most of the trial, so that poorer ones must serve."""
    spans_s = (suspect.span_s for suspect in finding.meaningless)
    return any(overlap_s(span_s, recording.span_s) > recording.duration_s / 2 for span_s in spans_s)


def _explained(
    analysis: Analysis, as_recorded: Analysis, system: str, voiding: Sequence[Finding]
) -> Analysis:
    """With the findings as the reason for what their evidence would have given."""
    own = [f for f in voiding if f.system == system or {f.system, system} <= _OF_THE_LAB]
    causes = own + [finding for finding in voiding if finding.system == PERSON] or voiding
    reason = " ".join(dict.fromkeys(finding.message for finding in causes))
    if not analysis.valid and (own or as_recorded.valid):
        return Analysis.invalid(reason, analysis.absent)
    lost = dict.fromkeys(as_recorded.features.keys() - analysis.features.keys(), reason)
    return replace(analysis, absent={**analysis.absent, **dict(sorted(lost.items()))})


def _doubted(analysis: Analysis, other: Analysis, reason: str) -> Analysis:
    """With a doubt on each value that the other analysis does not bear out."""
    changed = (
        name
        for name, own in analysis.features.items()
        if name not in other.features
        or not math.isclose(own.value, other.features[name].value, rel_tol=UNCHANGED)
    )
    return analysis.doubting(dict.fromkeys(changed, reason))


def _blamed(analysis: Analysis, if_mended: Analysis, cause: str) -> Analysis:
    """With the cause before the reason for each absent value that mending would give."""

    def with_cause(reason: str) -> str:
        return reason if cause in reason else f"{cause} {reason}"

    absent = {
        name: with_cause(reason) if name in if_mended.features else reason
        for name, reason in analysis.absent.items()
    }
    problems = tuple(map(with_cause, analysis.problems)) if if_mended.valid else analysis.problems
    return replace(analysis, absent=absent, problems=problems)
