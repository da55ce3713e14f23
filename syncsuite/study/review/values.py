"""Each system's main values in one trial, beside the reference's."""

from dataclasses import dataclass
from statistics import fmean

from syncsuite.features import CATALOGUE, Analysis, ContactScore
from syncsuite.model import REFERENCE
from syncsuite.report.wording import UNKNOWN, decimals_for, number, unit
from syncsuite.results import TrialResult
from syncsuite.study.studyfile import Study

#: Significant digits of a value.
DIGITS = 3


@dataclass(frozen=True)
class Cell:
    """``error`` is the difference from the reference. ``absent`` says why there is no value."""

    value: str
    error: str = ""
    doubt: str = ""
    absent: str = ""


@dataclass(frozen=True)
class Row:
    """``contacts`` tells how its initial contacts compare with the reference's."""

    system: str
    cells: list[Cell]
    problem: str
    contacts: str


@dataclass(frozen=True)
class Values:
    """Each column has a label and a unit."""

    columns: list[tuple[str, str]]
    rows: list[Row]


def values_of(study: Study, found: TrialResult) -> Values:
    names = study.primary(found.trial.test or "") if found.analyses else ()
    scores = found.contact_scores()
    rows = [
        Row(
            system,
            [_cell(name, analysis, found.analyses[REFERENCE]) for name in names],
            "" if analysis.valid else " ".join(analysis.problems),
            _contacts(scores.get(system)),
        )
        for system, analysis in found.analyses.items()
    ]
    return Values([(CATALOGUE[name].label, unit(CATALOGUE[name].unit)) for name in names], rows)


def _cell(name: str, own: Analysis, reference: Analysis) -> Cell:
    if (value := own.features.get(name)) is None:
        return Cell(UNKNOWN, absent=own.absent.get(name, ""))
    true = reference.features.get(name)
    counted = name.endswith("_count")
    decimals = 0 if counted else max(decimals_for((true or value).value, DIGITS), 1)
    error = ""
    if true and own is not reference:
        error = number(value.value - true.value, decimals, signed=True)
    return Cell(number(value.value, decimals), error, value.doubt)


def _contacts(score: ContactScore | None) -> str:
    if score is None:
        return ""
    timing = f", {number(1000 * fmean(score.errors_s), 0, True)} ms" if score.errors_s else ""
    return f"{score.matched} contacts matched{timing}; {score.missed} missed, {score.extra} extra"
