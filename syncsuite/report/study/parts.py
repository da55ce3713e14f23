"""The cells and blocks that several sections use."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from syncsuite.agreement import Agreement, Interval
from syncsuite.agreement.estimate import Estimate
from syncsuite.features import Feature
from syncsuite.report.agreement.statistics import VERDICT_TONES
from syncsuite.report.attention import Place
from syncsuite.report.chart import Chart
from syncsuite.report.document import Block, Cell, Column, Figures, Paragraph, Phrase, Row, Tone
from syncsuite.report.wording import decimals_for, interval, number, unit
from syncsuite.results import Comparison, Stratum

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

DAGGER = "\N{DAGGER}"
#: The title of a table of `agreement_rows`.
ERRORS = "Errors (device minus reference), and the ICC"
TONES: dict[str, Tone] = {
    "ok": "good",
    "flagged": "doubtful",
    "doubted": "doubtful",
    "excluded": "void",
    "skipped": "void",
    **VERDICT_TONES,
}
#: A note names up to this many of the rows that it holds for, and counts more.
MAX_NAMED = 6


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    """The items under their keys, both in the order given."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def badge(kind: str) -> Phrase:
    """A status, a verdict or a kind of concern."""
    return Phrase(kind, tone=TONES.get(kind, "neutral"))


def links(places: Sequence[Place]) -> list[str | Phrase]:
    """The places with commas between them."""
    words: list[str | Phrase] = []
    for place in places:
        words += [", ", Phrase(place.label, link=place.anchor)]
    return words[1:]


def numeric(*titles: str) -> list[Column]:
    """Columns of numbers."""
    return [Column(title, numeric=True) for title in titles]


def figures(charts: Sequence[Chart], shared_legend: bool = False) -> list[Block]:
    """The charts as a block, if there are any."""
    return [Figures(charts, shared_legend)] if charts else []


def feature_cell(feature: Feature, caveat: bool = False) -> Cell:
    """A feature over its unit."""
    return Cell(f"{feature.label} {DAGGER}" if caveat else feature.label, unit(feature.unit))


def with_unit(feature: Feature) -> str:
    """A feature with its unit, if it has one, in brackets."""
    return f"{feature.label} ({unit(feature.unit)})" if feature.unit else feature.label


def value_cell(
    value: float | None, ci95: Interval | None, decimals: int, signed: bool = False
) -> Cell:
    """A value over its interval."""
    return Cell(number(value, decimals, signed), interval(ci95, decimals))


def estimate_cell(
    estimate: Estimate, decimals: int, scale: float = 1, signed: bool = False
) -> Cell:
    """An estimate over its interval, both multiplied by ``scale``."""
    value = None if estimate.value is None else estimate.value * scale
    ci95 = estimate.ci95 and (estimate.ci95[0] * scale, estimate.ci95[1] * scale)
    return value_cell(value, ci95, decimals, signed)


def agreement_columns(name: str) -> list[Column]:
    """The columns of `agreement_rows`, the first of them under this ``name``."""
    return [
        Column(name),
        *numeric("n / people", "Bias", "Lower limit", "Upper limit", "MAE", "ICC"),
    ]


def agreement_rows(name: Cell, compared: Comparison | Stratum) -> list[Row]:
    """The row of all pairs and, if any is doubted, that of the others."""
    rows = [_agreement_row(name, compared.agreement, compared.missing)]
    if compared.undoubted:
        count = sum(pair.doubted for pair in compared.pairs)
        without = Cell(Phrase(f"\N{EM SPACE}without the {count} doubted", "emphasis"))
        rows.append(_agreement_row(without, compared.undoubted, 0))
    return rows


def _agreement_row(name: Cell, agreement: Agreement, missing: int) -> Row:
    """The name with any verdict, the counts, and the main statistics over their intervals."""
    if agreement.verdict:
        name = Cell([f"{name.words} ", badge(agreement.verdict)], name.note)
    decimals = decimals_for(agreement.rmse)
    limits = zip(agreement.loa or (None, None), agreement.loa_ci95 or (None, None), strict=True)
    return Row(
        [
            name,
            Cell(
                f"{agreement.n} / {agreement.n_subjects}", f"{missing} missing" if missing else ""
            ),
            value_cell(agreement.bias, agreement.bias_ci95, decimals, signed=True),
            *(value_cell(limit, ci95, decimals, signed=True) for limit, ci95 in limits),
            number(agreement.mae, decimals),
            value_cell(agreement.icc, agreement.icc_ci95, 3),
        ]
    )


def notes(rows: Sequence[tuple[str, Iterable[str | None]]]) -> list[Block]:
    """Each remark on a table's named rows once, with the rows that it holds for."""
    names: dict[str, list[str]] = defaultdict(list)
    for name, remarks in rows:
        for remark in dict.fromkeys(filter(None, remarks)):
            names[remark].append(name)

    paragraphs: list[Block] = []
    for own, alike in grouped(names, lambda remark: tuple(names[remark])).items():
        lead = "; ".join(own) if len(own) <= MAX_NAMED else f"In {len(own)} rows"
        words = " ".join(alike)
        paragraphs.append(Paragraph(words if len(own) == len(rows) else f"{lead}: {words}", True))
    return paragraphs
