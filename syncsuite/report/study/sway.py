"""Which pairs of sway values should be equal, and which are only related."""

from itertools import product

from syncsuite.features.sway.relations import relation
from syncsuite.report.document import Block, Cell, Column, Phrase, Row, Table
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import grouped

_KINDS = {
    "same": Phrase("same quantity", tone="good"),
    "related": Phrase("related", tone="doubtful"),
}


def sway_blocks(contents: Contents) -> list[Block]:
    """The primary features of the stands, by the evidence that each side used."""
    cases = [
        (sources, relation(finding.feature.name, *sources), finding)
        for finding in contents.primary
        if contents.activity(finding.comparison.test) == "sway"
        for sources in product(finding.device_sources, finding.reference_sources)
    ]
    rows = []
    for ((device, reference), (kind, why)), own in grouped(cases, lambda case: case[:2]).items():
        devices = dict.fromkeys(finding.comparison.device for *_, finding in own)
        features = dict.fromkeys(finding.feature.label for *_, finding in own)
        worn = Cell(", ".join(devices), device)
        rows.append(Row([worn, reference, ", ".join(features), _KINDS[kind], why]))
    columns = [Column("Device"), Column("Reference", weight=0.7), Column("Features", weight=1.6)]
    columns += [Column("Relation", weight=0), Column("Why", weight=2)]
    return contents.fitted(Table(columns, rows, title="What the sway values compare"))
