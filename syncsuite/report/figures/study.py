"""Synchronisation over the whole study: residual lags by test, and drift by device."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from syncsuite.report.chart import BLUE, GREY, INK, Axis, Box, Chart, Mark, Pen, dots, segments
from syncsuite.report.comparisons import label_of, tests_of
from syncsuite.report.figures import HALF_PX, NAMES_PX
from syncsuite.report.svg import CHARACTER_PX
from syncsuite.results import StudyResult

#: Quartiles of fewer values than this say nothing that the dots do not.
MIN_FOR_QUARTILES = 4


def residual_charts(result: StudyResult) -> list[Chart]:
    """For each method, how long after the reference's start the pulse train began."""
    lags_ms: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for _, found in result.each_trial():
        for method, residual_s in found.trial.residuals_s.items():
            lags_ms[method][label_of(result, found.trial.test)].append(residual_s * 1e3)
    seen = [test for by_test in lags_ms.values() for test in by_test]
    tests = [
        test
        for test in dict.fromkeys([*(label_of(result, t) for t in tests_of(result)), *seen])
        if test in seen
    ]
    everything = [lags for by_test in lags_ms.values() for lags in by_test.values()]
    x = Axis.around("Pulse onset after the reference's start (ms)", 0.0, *everything)
    return [
        _strips(f"Residual lag, {method} method", x, {t: by_test[t] for t in tests}, "trial")
        for method, by_test in sorted(lags_ms.items())
    ]


def drift_charts(result: StudyResult) -> list[Chart]:
    """Every measured drift against the master; no chart if there is none."""
    drifts_ppm: dict[str, list[float]] = defaultdict(list)
    for visit in result.visits:
        for span in visit.clocks:
            if span.device != visit.master and span.clock and span.clock.drift_ppm is not None:
                drifts_ppm[span.device].append(span.clock.drift_ppm)
    x = Axis.around("Drift against the master (ppm)", 0.0, *drifts_ppm.values())
    return [_strips("Clock drift", x, drifts_ppm, "recording")] if drifts_ppm else []


def _strips(title: str, x: Axis, rows: Mapping[str, Sequence[float]], each: str) -> Chart:
    """A row of dots for each group, over its quartiles and median."""
    y = Axis.lanes(list(rows))
    marks: list[Mark] = [segments(0.0, y.span[0], 0.0, y.span[1], Pen(GREY, width=0.8))]
    for row, values in enumerate(rows.values()):
        spread = np.linspace(-0.25, 0.25, len(values) + 2)[1:-1]
        marks.append(dots(values, row + spread, Pen(BLUE, each, opacity=0.7)))
        if len(values) >= MIN_FOR_QUARTILES:
            low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
            quartiles = Pen(GREY, "quartiles", opacity=0.3)
            marks.insert(0, Box((low, high), (row - 0.36, row + 0.36), quartiles))
            marks.append(segments(median, row - 0.36, median, row + 0.36, Pen(INK, "median", 1.8)))
    left = min(max(NAMES_PX, round(CHARACTER_PX * max(map(len, rows))) + 14), HALF_PX // 2)
    return Chart(title, x, y, marks, (HALF_PX, 50 + 24 * len(rows)), left=left)
