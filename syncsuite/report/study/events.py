"""How well each device finds the reference's events."""

from collections.abc import Sequence

from syncsuite.report.document import Block, Cell, Column, Paragraph, Phrase, Row, Section, Table
from syncsuite.report.study.contents import ELSEWHERE, Contents
from syncsuite.report.study.parts import estimate_cell, grouped, notes, numeric
from syncsuite.report.wording import counted
from syncsuite.results import Detection

_READING = (
    "Recall is the share of the reference's events that the device found, precision the share of "
    "the device's that were real, and F1 their harmonic mean. Timing is device minus reference. A "
    "trial that a device did not record, or refused to analyse, is counted apart from the scores. "
    "A sensor on one leg is scored against that leg's contacts."
)
#: The rows for each kind of event in the short PDF.
MAX_BRIEF_SCORES = 8
_TITLES = ("Recall (%)", "Precision (%)", "F1 (%)", "Timing bias (ms)", "MAE (ms)")


def events_section(contents: Contents) -> Section:
    """A table for each kind of event."""
    kinds = grouped(contents.result.detections, lambda detection: detection.kind)
    blocks = [block for kind, own in kinds.items() for block in _scores(contents, kind, own)]
    if contents.brief and any(each.score.problems for each in contents.result.detections):
        blocks.append(Paragraph(f"{ELSEWHERE} say why a score has no interval.", small=True))
    return Section("Events", [Paragraph(_READING), *blocks] if blocks else [], "events")


def _scores(contents: Contents, kind: str, detections: Sequence[Detection]) -> list[Block]:
    rows, worn = [], contents.result.sites
    for test, own in grouped(detections, lambda detection: detection.test).items():
        rows.append(Row([contents.label(test)], "group"))
        rows += map(_row, own)
        scored = {detection.device for detection in own}
        if silent := ", ".join(device for device in worn if device not in scored):
            trials = counted(own[0].trials + own[0].unscored, "trial")
            rows.append(Row([Phrase(f"{silent}: no such events in {trials}.", "small")]))
    columns = [Column("Device"), *numeric("Trials", "Matched", "Missed", "Extra", *_TITLES)]
    noted = () if contents.brief else detections
    remarks = [(f"{contents.label(d.test)}, {d.device}", d.score.problems) for d in noted]
    title = f"{kind.replace('_', ' ').capitalize()}: events found, and their timing errors"
    return [*contents.fitted(Table(columns, rows, title=title), MAX_BRIEF_SCORES), *notes(remarks)]


def _row(detection: Detection) -> Row:
    score, unscored = detection.score, detection.unscored
    return Row(
        [
            detection.device,
            Cell(str(detection.trials), f"{unscored} apart" if unscored else ""),
            *map(str, (score.matched, score.missed, score.extra)),
            *(estimate_cell(share, 1, 100) for share in (score.recall, score.precision, score.f1)),
            estimate_cell(score.bias_s, 1, 1e3, signed=True),
            estimate_cell(score.mae_s, 1, 1e3),
        ]
    )
