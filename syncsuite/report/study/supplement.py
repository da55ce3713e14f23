"""The short PDF's agreement: one table and a few plots, however large the study."""

from collections.abc import Sequence

from syncsuite.agreement import Agreement
from syncsuite.report.chart import Chart
from syncsuite.report.document import Block, Cell, Paragraph, Row, Table
from syncsuite.report.study.contents import ELSEWHERE, Contents
from syncsuite.report.study.errors import Errors, as_many_as, errors_of
from syncsuite.report.study.parts import (
    DAGGER,
    ERRORS,
    agreement_columns,
    agreement_rows,
    figures,
    grouped,
    notes,
)
from syncsuite.report.study.plots import pair_charts
from syncsuite.report.wording import counted, unit

#: Two pages of rows, and half a page of plots, so many side by side.
MAX_ROWS, MAX_PLOTS, ABREAST = 52, 12, 4
#: Fewer trials than this show no pattern in a Bland-Altman plot.
MIN_PLOTTED = 5


def supplement_blocks(contents: Contents) -> list[Block]:
    """The errors as the first figure groups them, those with acceptance limits before any other."""
    paired = [e for e in errors_of(contents) if any(c.pairs for c in e.compared.values())]
    shown = as_many_as(lambda some: len(_rows(contents, some)) <= MAX_ROWS, contents, paired)
    plotted = as_many_as(lambda some: _plot_count(some) <= MAX_PLOTS, contents, shown)
    blocks: list[Block] = [
        Table(agreement_columns("Feature and device"), _rows(contents, shown), title=ERRORS),
        *notes([remark for errors in shown for remark in _remarks(contents, errors)]),
    ]
    if any(each.pooled and each.panel.acceptance for each in shown):
        blocks.append(Paragraph("Pooled tests have the worst of their verdicts.", small=True))
    left_out = ["each test's own statistics and plots", "the reason for each refused value"]
    if more := len(paired) - len(shown):
        left_out.insert(0, counted(more, "more primary feature"))
    words = f"{ELSEWHERE} have {', '.join(left_out[:-1])}, and {left_out[-1]}."
    blocks.append(Paragraph(words, small=True))
    charts = [chart for each in plotted for chart in _plots(contents, each)]
    for first in range(0, len(charts), ABREAST):  # a row at a time, to fill the pages
        blocks += figures(charts[first : first + ABREAST], shared_legend=True)
    return blocks


def _rows(contents: Contents, errors: Sequence[Errors]) -> list[Row]:
    rows = []
    for scope, own in grouped(errors, lambda each: each.panel.scope).items():
        rows.append(Row([scope], "group"))
        for each in own:
            feature = each.panel.feature
            for device, compared in each.compared.items():
                worn = contents.worn(device)
                label = f"{feature.label} {DAGGER * each.panel.lanes[worn].caveat}".strip()
                name = Cell(label, ", ".join(filter(None, (worn, unit(feature.unit)))))
                rows += agreement_rows(name, compared)
    return rows


def _remarks(contents: Contents, errors: Errors) -> list[tuple[str, list[str]]]:
    remarks = []
    for device, compared in errors.compared.items():
        own = (f for f in contents.topics[errors.topic] if f.comparison.device == device)
        caveats = [f"{DAGGER} {finding.caveat}" for finding in own if finding.caveat]
        name = f"{errors.panel.feature.label} ({contents.worn(device)}; {errors.panel.scope})"
        remarks.append((name, [*caveats, *compared.agreement.problems]))
    return remarks


def _worth_a_plot(agreement: Agreement) -> bool:
    """Of a few trials, or of errors that are all equal, the first figure has shown all."""
    return agreement.n >= MIN_PLOTTED and bool(agreement.sd or agreement.loa is None)


def _plot_count(errors: Sequence[Errors]) -> int:
    return sum(_worth_a_plot(own.agreement) for each in errors for own in each.compared.values())


def _plots(contents: Contents, errors: Errors) -> list[Chart]:
    panel = errors.panel
    return [
        chart
        for device, compared in errors.compared.items()
        if _worth_a_plot(compared.agreement)
        for chart in pair_charts(
            contents.result,
            compared,
            f"{panel.feature.label}, {contents.worn(device)}\n{panel.scope}",
            identity=False,
        )
    ]
