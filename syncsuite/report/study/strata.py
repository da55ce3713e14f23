"""Each activity over all its conditions: by wear site, by group, and by stride or turn."""

from collections.abc import Iterator, Sequence

from syncsuite.features import CATALOGUE
from syncsuite.model import ACTIVITIES
from syncsuite.report.document import Block, Cell, Details, Paragraph, Row, Section, Table
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import (
    DAGGER,
    ERRORS,
    agreement_columns,
    agreement_rows,
    figures,
    grouped,
    notes,
    with_unit,
)
from syncsuite.report.study.plots import is_whole, pair_charts, site_charts
from syncsuite.results import Stratum

#: The rows of the short PDF, which fill a third of a page.
MAX_BRIEF_STRATA = 8

_READING = (
    "Here the conditions of an activity are taken together, and then split by group. Limits of "
    "single strides or turns hold for one stride or turn, and not for a trial's "
    "mean. Every interval treats the people as the sample."
)


def strata_section(contents: Contents) -> Section:
    """Whatever adds to the results by test."""
    strata = [stratum for stratum in contents.result.strata if stratum.pairs]
    if contents.brief:
        return Section("Groups and strides", _briefly(contents, strata), "strata")
    sections = [
        Section(ACTIVITIES[activity].title, blocks)
        for activity, own in grouped(strata, lambda stratum: stratum.activity).items()
        if (blocks := list(_activity(contents, own)))
    ]
    blocks = [Paragraph(_READING), *contents.omissions, *sections] if sections else []
    return Section("Sites and groups", blocks, "strata")


def _briefly(contents: Contents, strata: Sequence[Stratum]) -> list[Block]:
    """One table, with the groups before the single strides and turns."""
    parts = [s for s in strata if not is_whole(s) and contents.shows((s.activity, s.feature))]
    parts.sort(key=lambda stratum: stratum.level != "trial")
    return [Paragraph(_READING), *contents.omissions, *_table(contents, parts)] if parts else []


def _activity(contents: Contents, strata: Sequence[Stratum]) -> Iterator[Block]:
    activity = strata[0].activity
    tests = [test for test in contents.tests if contents.activity(test) == activity]
    by_feature = grouped(strata, lambda stratum: stratum.feature)
    names = [name for own, name in contents.topics if own == activity and name in by_feature]
    topics = {name: by_feature[name] for name in names if contents.shows((activity, name))}
    # The whole of an activity with one test has been shown as that test.
    repeated = len(tests) == 1
    replot = not repeated or (contents.paper and not contents.small)
    rows = [s for own in topics.values() for s in own if not (repeated and is_whole(s))]
    if rows:
        yield Paragraph(f"Tests: {'; '.join(map(contents.label, tests))}.", small=True)
        yield from _table(contents, rows)
    yield from figures([c for own in topics.values() for c in site_charts(own)], True)
    for name, own in topics.items():
        charts = [
            chart
            for stratum in sorted(own, key=lambda stratum: not is_whole(stratum))
            if (is_whole(stratum) and replot) or (stratum.level != "trial" and not stratum.group)
            for chart in pair_charts(
                contents.result,
                stratum,
                f"{_device(contents, stratum)}, {_part(stratum)}",
                identity=is_whole(stratum),
            )
        ]
        if charts:
            featured = (activity, name) in contents.featured
            yield Details(f"{CATALOGUE[name].label}: plots", figures(charts, True), featured)


def _table(contents: Contents, strata: Sequence[Stratum]) -> list[Block]:
    rows, remarks = [], []
    for (activity, name), own in grouped(strata, lambda s: (s.activity, s.feature)).items():
        feature = CATALOGUE[name]
        rows.append(Row([f"{ACTIVITIES[activity].title}: {with_unit(feature)}"], "group"))
        for stratum in sorted(own, key=lambda s: contents.devices.index(s.device)):
            first = Cell(_device(contents, stratum), _part(stratum))
            rows += agreement_rows(first, stratum)
            label = f"{feature.label}, {stratum.device}, {_part(stratum)}"
            caveats = [f"{DAGGER} {caveat}" for caveat in contents.caveats(stratum)]
            remarks.append((label, [*caveats, *stratum.agreement.problems]))
    return [
        *contents.fitted(Table(agreement_columns("Device"), rows, title=ERRORS), MAX_BRIEF_STRATA),
        *notes(remarks),
    ]


def _device(contents: Contents, stratum: Stratum) -> str:
    return f"{stratum.device} {DAGGER}" if contents.caveats(stratum) else stratum.device


def _part(stratum: Stratum) -> str:
    group = stratum.group and f"group {stratum.group}"
    singles = None if stratum.level == "trial" else f"single {stratum.level}s"
    return ", ".join(filter(None, (group, singles))) or "all trials"
