"""The ratios of a visit's stands with the eyes closed and open."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from syncsuite.features import Analysis
from syncsuite.features.sway.ratios import RATIOS, with_ratios
from syncsuite.results import REFERENCE, TrialResult
from syncsuite.study.studyfile import Study


def with_their_ratios(study: Study, trials: Sequence[TrialResult]) -> Iterator[TrialResult]:
    """Each stand with the eyes closed is divided by the nearest of its counterpart."""
    for number, closed in enumerate(trials):
        test = study.protocol.test_named(closed.trial.test or "") if closed.analyses else None
        if not (counterpart := test and test.eyes_open):
            yield closed
            continue
        nearest = sorted(enumerate(trials), key=lambda other: abs(other[0] - number))
        stands = (t.analyses for _, t in nearest if t.trial.test == counterpart and t.analyses)
        opened = next((stand for stand in stands if stand[REFERENCE].valid), {})
        missing = Analysis.invalid(f"The visit has no valid trial of {counterpart}.")
        analyses = {
            name: analysis
            if name in study.settings.algorithms and analysis.features.keys() & RATIOS
            else with_ratios(analysis, opened.get(name, missing))
            for name, analysis in closed.analyses.items()
        }
        yield replace(closed, analyses=analyses)
