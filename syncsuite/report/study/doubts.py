"""The values that may be wrong: how many there are, where, and why."""

import re
from collections.abc import Sequence

from syncsuite.features import CATALOGUE
from syncsuite.features.results import by_reason
from syncsuite.report.attention import Place, trial_anchor
from syncsuite.report.document import (
    Cell,
    Column,
    Paragraph,
    Phrase,
    Row,
    Section,
    Table,
    Words,
)
from syncsuite.report.doubts import labels_of
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import MAX_NAMED, badge, grouped, links
from syncsuite.report.wording import counted, significant, unit
from syncsuite.results import TrialResult

#: The short PDF has the commonest reasons, in half a page.
MAX_BRIEF_REASONS = 6

_READING = (
    "A value is doubted where its recording contradicts something that its method assumes. It "
    "stays in every statistic and verdict, since leaving it out would flatter the device. A pair "
    "is doubted if either side is. Of reasons that differ only in their numbers, the first is "
    "quoted; features.csv has each."
)


def doubts_counted(contents: Contents) -> Words:
    """For the first screen, if anything is doubted."""
    counts = [
        sum(len(analysis.doubts) for analysis in found.analyses.values())
        for _, found in contents.result.each_trial()
    ]
    if not any(counts):
        return []
    pairs = [pair for finding in contents.primary for pair in finding.comparison.pairs]
    trials = counted(sum(map(bool, counts)), "trial")
    return [
        Phrase(f"Doubted: {counted(sum(counts), 'value')} in {trials}.", "strong"),
        f" They stay in the statistics, in {sum(pair.doubted for pair in pairs)} of "
        f"{len(pairs)} primary pairs. See ",
        Phrase("why", link="doubts"),
        ", and the ",
        Phrase("agreement", link="agreement"),
        " without them.",
    ]


def doubts_section(contents: Contents) -> Section:
    """Each system's reasons, with the features and the trials that they hold for."""
    doubts = [
        (
            system,
            reason,
            names,
            Place(f"{visit.label} / {found.trial.name}", trial_anchor(place, count)),
        )
        for place, visit in enumerate(contents.result.visits, start=1)
        for count, found in enumerate(visit.trials, start=1)
        for system, analysis in found.analyses.items()
        for reason, names in by_reason(analysis.doubts).items()
    ]
    rows = []
    alike = grouped(doubts, lambda d: (d[0], re.sub(r"\d+(\.\d+)?", "", d[1]))).values()
    for own in sorted(alike, key=len, reverse=True):
        system, reason, *_ = own[0]
        places = list(dict.fromkeys(place for *_, place in own))
        more = f" and {len(places) - MAX_NAMED} more" if len(places) > MAX_NAMED else ""
        labels = labels_of(name for _, _, names, _ in own for name in names)
        where: Words = [f"{reason} In ", *links(places[:MAX_NAMED]), f"{more}."]
        rows.append(Row([system, labels, Cell(str(len(places))), where]))
    columns = [Column("System", weight=0.7), Column("Features"), Column("Trials", numeric=True)]
    title = "Number of trials with doubted values, by system and reason"
    table = contents.fitted(
        Table([*columns, Column("Reason", weight=2.2)], rows, title=title), MAX_BRIEF_REASONS
    )
    return Section("Doubts", [Paragraph(_READING), *table] if rows else [], "doubts")


def doubted_words(found: TrialResult) -> Sequence[str | Phrase]:
    """A badge and each system's count, if the trial has doubted values."""
    counts = [
        f"{system}: {counted(len(doubts), 'value')}"
        for system, analysis in found.analyses.items()
        if (doubts := analysis.doubts)
    ]
    return [badge("doubted"), f" {'; '.join(counts)}"] if counts else []


def doubted_table(found: TrialResult) -> Table:
    """A trial's doubted values, by system and reason."""
    rows = []
    for system, analysis in found.analyses.items():
        for reason, names in by_reason(analysis.doubts).items():
            values = {name: _shown(name, analysis.features[name].value) for name in names}
            rows.append(Row([system, labels_of(names, values), reason]))
    return Table(
        [Column("System", weight=0), Column("Doubted values"), Column("Reason")],
        rows,
        title="Doubted values, as measured",
    )


def _shown(name: str, value: float) -> str:
    return f"{significant(value, 3)} {unit(CATALOGUE[name].unit)}"
