"""The evidence that each trial is what it is said to be, and is aligned."""

import json
from collections.abc import Iterator

from syncsuite.model import DeviceClock
from syncsuite.report.attention import trial_anchor, visit_anchor
from syncsuite.report.comparisons import flags_of
from syncsuite.report.document import (
    Block,
    Column,
    Details,
    Figures,
    Paragraph,
    Phrase,
    Row,
    Section,
    Table,
)
from syncsuite.report.figures.alignment import trial_charts
from syncsuite.report.figures.study import drift_charts, residual_charts
from syncsuite.report.figures.visit import rocking_charts, timeline_chart, train_charts
from syncsuite.report.study.contents import ELSEWHERE, Contents
from syncsuite.report.study.doubts import doubted_table, doubted_words
from syncsuite.report.study.parts import badge, figures, numeric
from syncsuite.report.wording import counted, duration, margin_ms, number, significant
from syncsuite.results import TrialResult, VisitResult
from syncsuite.sync import Evidence

#: Each takes half a page. The full PDF draws the evidence of this many trials, the excluded first.
MAX_PRINTED_EVIDENCE = 12

_RESIDUAL = (
    "The residual lag is the error that would remain if each trial were placed by its pulse train "
    "alone. It is mostly the motor's delay, so it should be alike for all tests and methods."
)
_TRAINS = (
    "How far the master's acceleration is from rest, under the bit that was read in each slot."
)


def sync_section(contents: Contents) -> Section:
    """The whole study's lags and drifts, and then the visits."""
    result = contents.result
    residuals = residual_charts(result)
    blocks: list[Block] = [Paragraph(_RESIDUAL)] if residuals else []
    blocks += [*figures(residuals, shared_legend=True), *figures(drift_charts(result))]
    if not result.visits:
        blocks.append(Paragraph("The study has no visits."))
    elif contents.brief:
        words = f"{ELSEWHERE} list every trial, and draw the signals of those that need attention."
        blocks.append(Paragraph(words, small=True))
    elif contents.paper:
        blocks += _doubtful_trials(contents)
    else:
        blocks += [
            _visit(contents, visit, place) for place, visit in enumerate(result.visits, start=1)
        ]
    return Section("Synchronisation", blocks, "sync")


def _doubtful_trials(contents: Contents) -> Iterator[Block]:
    doubtful = [
        (visit, found, trial_anchor(place, count))
        for status in ("excluded", "flagged")
        for place, visit in enumerate(contents.result.visits, start=1)
        for count, found in enumerate(visit.trials, start=1)
        if found.trial.status == status
    ]
    words = "The HTML report has each visit's timeline and clocks, and every trial's signals."
    if doubtful:
        shown = min(len(doubtful), MAX_PRINTED_EVIDENCE)
        words += f" Of the trials that were excluded or flagged, {shown} of {len(doubtful)} follow."
    yield Paragraph(words)
    for visit, found, anchor in doubtful[:MAX_PRINTED_EVIDENCE]:
        yield _trial(contents, found, visit, f"{visit.label} / {found.trial.name}", anchor)


def _visit(contents: Contents, visit: VisitResult, place: int) -> Section:
    blocks: list[Block] = [Paragraph([badge("skipped"), " ", visit.error])] if visit.error else []
    blocks += [Paragraph([badge("note"), " ", note]) for note in visit.notes]
    if timeline := timeline_chart(visit):
        blocks.append(Figures([timeline]))
    if any(span.device != visit.master for span in visit.clocks):
        clocks = [_clocks(visit), *figures(rocking_charts(visit), shared_legend=True)]
        blocks.append(Details("Device clocks and rockings", clocks, printed=False))
    if visit.vibrations:
        trains = [Paragraph(_TRAINS, small=True), *figures(train_charts(visit, contents.label))]
        blocks.append(Details(counted(len(visit.trains), "pulse train"), trains, printed=False))
    blocks += [
        _trial(contents, found, visit, found.trial.name, trial_anchor(place, count))
        for count, found in enumerate(visit.trials, start=1)
    ]
    return Section(visit.label, blocks or [Paragraph("No trial was found.")], visit_anchor(place))


def _clocks(visit: VisitResult) -> Table:
    rows = []
    for span in visit.clocks:
        rows.append(Row([span.device, span.recording, *_clock_cells(span, visit.master)]))
        if span.note:
            rows.append(Row(["", span.note], "remark"))
    titles = "Shared movements", "Lag", "± (ms)", "Drift (ppm)"
    return Table(
        [Column("Device", weight=0), Column("File"), *numeric(*titles)],
        rows,
        title="Each device's clock against the master's",
    )


def _clock_cells(span: DeviceClock, master: str | None) -> list[str]:
    clock, events = span.clock, str(len(span.events_s))
    if clock is None:
        return [events, *[number(None)] * 3]
    if span.device == master and not clock.lag_s:
        return ["the master's clock"]
    drift = number(clock.drift_ppm, 1, signed=True)
    if clock.drift_ppm is not None:
        drift += f" ± {significant(clock.drift_ci95_ppm, 1)}"
    return [events, duration(clock.lag_s, 3, signed=True), margin_ms(clock.ci95_s), drift]


def _trial(
    contents: Contents, found: TrialResult, visit: VisitResult, name: str, anchor: str
) -> Details:
    trial = found.trial
    summary: list[str | Phrase] = [
        badge(trial.status),
        Phrase(f" {name} ", "strong"),
        f"{contents.label(trial.test)} ",
        Phrase(trial.reference or "no reference file", "small"),
        " ",
        *doubted_words(found),
    ]
    blocks: list[Block] = [Paragraph(flags_of(contents.result, trial))] if trial.flags else []
    blocks += _choices(found, visit)
    blocks.append(doubted_table(found))
    blocks += figures(trial_charts(found)) or [
        Paragraph("There are no aligned signals to show.", small=True)
    ]
    titles = "r", "Overlap (s)", "Rival's r", "Lead (standard errors)"
    columns = [Column("Device"), Column("Method"), *numeric(*titles), Column("Outcome", weight=2)]
    rows = [_match(evidence) for evidence in found.evidence]
    blocks.append(Table(columns, rows, title="Correlation of each device with the reference"))
    return Details(summary, blocks, printed=trial.status != "ok", anchor=anchor)


def _choices(found: TrialResult, visit: VisitResult) -> list[Block]:
    """The candidates of an ambiguous lag, each with the entry of the study file that chooses it."""
    place = {"participant": visit.participant, "visit": visit.visit, "file": found.trial.reference}
    rows = []
    for choice in found.choices:
        keys = place | {"recording": choice.recording, "start_s": round(choice.start_s, 3)}
        lines = [
            f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in keys.items() if v is not None
        ]
        entry = Phrase("\n".join(["[[trials]]", *lines]), "code")
        rows.append(Row([number(choice.correlation, 3), entry]))
    return [
        Table(
            [*numeric("r"), Column("To choose this lag, add to the study file")],
            rows,
            title="Correlation at each lag that is possible",
        )
    ]


def _match(evidence: Evidence) -> Row:
    accepted = "Accepted where other evidence pointed" if evidence.windowed else "Accepted"
    return Row(
        [
            evidence.device,
            evidence.method,
            number(evidence.correlation, 3),
            number(evidence.overlap_s, 1),
            number(evidence.rival_correlation, 3),
            number(evidence.lead, 1),
            f"Refused: {evidence.reason}" if evidence.reason else accepted,
        ]
    )
