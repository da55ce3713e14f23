"""The charts that are worth publishing, each under a name for its file."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from syncsuite.features import CATALOGUE
from syncsuite.model import ACTIVITIES
from syncsuite.report.chart import Chart
from syncsuite.report.figures.study import drift_charts, residual_charts
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import grouped
from syncsuite.report.study.plots import LARGE, is_whole, pair_charts, site_charts
from syncsuite.report.study.reliability import course_charts
from syncsuite.results import Comparison, Stratum, StudyResult

#: Leaves room for the folders within the 260 characters of a Windows path.
MAX_NAME = 90

Named = Iterator[tuple[str, Chart]]


def figure_files(result: StudyResult) -> dict[str, Chart]:
    """By file name without a suffix. The names are safe and distinct on any file system."""
    contents = Contents(result)
    files: dict[str, Chart] = {}
    for words, chart in (*_by_test(contents), *_by_activity(contents), *_sync(result)):
        name = stem = _safe(words)
        count = 1
        while name in files:
            count += 1
            name = f"{stem}-{count}"
        caption = f"Simulated data. {chart.caption}".strip() if result.simulated else chart.caption
        files[name] = replace(chart, caption=caption)
    return files


def _by_test(contents: Contents) -> Named:
    """Every primary comparison of a small study, and those with limits of a large one."""
    for finding in contents.primary:
        comparison = finding.comparison
        if not (contents.small or comparison.acceptance):
            continue
        test = comparison.test
        yield from _pair(contents, comparison, test, contents.label(test), finding.caveat)
        if len({(p.participant, p.visit) for p in comparison.pairs}) > len(
            {pair.participant for pair in comparison.pairs}
        ):
            name = f"visits-{test}-{comparison.device}-{comparison.feature}"
            yield from ((name, chart) for chart in course_charts(finding, contents.label(test)))


def _by_activity(contents: Contents) -> Named:
    topics = grouped(contents.result.strata, lambda stratum: (stratum.activity, stratum.feature))
    for (activity, feature), strata in topics.items():
        if (activity, feature) not in contents.featured:
            continue
        yield from ((f"sites-{activity}-{feature}", chart) for chart in site_charts(strata))
        tests = {finding.comparison.test for finding in contents.topics[activity, feature]}
        drawn = len(tests) == 1 and (contents.small or (activity, feature) in contents.judged)
        for stratum in strata:
            if stratum.group or (is_whole(stratum) and drawn):
                continue
            part = f"all {stratum.level}s"
            caveat = " ".join(contents.caveats(stratum))
            label = f"{ACTIVITIES[activity].title}, {part}"
            yield from _pair(contents, stratum, f"{activity} {part}", label, caveat)


def _pair(
    contents: Contents, compared: Comparison | Stratum, scope: str, label: str, caveat: str | None
) -> Named:
    title = f"{CATALOGUE[compared.feature].label}: {compared.device}, {label}"
    charts = pair_charts(contents.result, compared, title, LARGE)
    for kind, chart in zip(("bland-altman", "identity"), charts, strict=False):
        caption = f"{chart.caption} {caveat or ''}".strip()
        yield (
            f"{kind}-{scope}-{compared.device}-{compared.feature}",
            replace(chart, caption=caption),
        )


def _sync(result: StudyResult) -> Named:
    for chart in (*residual_charts(result), *drift_charts(result)):
        yield f"sync-{chart.title}", chart


def _safe(words: str) -> str:
    """Lower-case ASCII letters, digits, hyphens and underscores.

    >>> _safe("identity-../Rücken: <1>")
    'identity-rucken-1'
    """
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode("ascii")
    return re.sub(r"[^a-z0-9_]+", "-", plain.lower())[:MAX_NAME].strip("-")
