"""The agreement of two columns of any table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syncsuite import agreement, drivers
from syncsuite.agreement.limits import TrueValue
from syncsuite.agreement.reliability import Reliability, retest
from syncsuite.agreement.sample_size import planned as sample_size
from syncsuite.api.files import FilePath, refuse_overwriting
from syncsuite.model import Acceptance, InputError, Span
from syncsuite.session.checksums import sha256_of

if TYPE_CHECKING:
    from syncsuite.report.agreement import TableResult

__all__ = ["TableAgreement", "agree", "sample_size"]

SYSTEMS = ("device", "reference")
#: Headers, without case or punctuation, and cells, such as P01, that usually name a person.
PERSON_HEADER = re.compile(
    r"(subject|subj|sub|participant|person|patient|proband|volunteer|athlete|user|who|name|p?id)"
    r"s?(id|no|nr|num|number|code|name)?"
)
PERSON_CELL = r"(?i)(p|pp|pt|s|sub|subj|subject|participant|id)[-_ ]?\d+"


@dataclass(frozen=True, kw_only=True)
class TableAgreement(agreement.Agreement):
    """With the same for each group, and the test-retest of the ``device`` and the ``reference``.

    ``warnings`` has what was assumed or looks odd.
    """

    by_group: Mapping[str, "TableAgreement"] = field(default_factory=dict)
    retests: Mapping[str, Reliability] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def agree(
    table: FilePath | pd.DataFrame,
    *,
    device: str,
    reference: str,
    subject: str | None = None,
    true_value: TrueValue = "varying",
    accept_loa: float | Span | None = None,
    accept_loa_pct: float | Span | None = None,
    accept_bias: float | Span | None = None,
    accept_icc: float | None = None,
    error_ratio: float = 1.0,
    precision: float | None = None,
    by: str | None = None,
    occasion: str | None = None,
    unit: str = "",
    label: str | None = None,
    report: FilePath | None = None,
    figures: FilePath | None = None,
) -> TableAgreement:
    """Limits of agreement, coefficients and a verdict for two columns of a table.

    ``subject`` is the column that says whose each row is. Without it, each row is another person.
    ``true_value`` is "constant" if a person's rows are replicates of something that does not
    change. Each acceptable range is a half-width or (low, high). ``error_ratio`` is the reference's
    error variance over the device's, and ``precision`` the half-width wanted of a limit's interval.
    ``by`` names a column of groups, and ``occasion`` one of visits or trials, for test-retest.
    ``report`` is an HTML or PDF file and ``figures`` a folder; ``label`` and ``unit`` are for them.
    """
    file = None if isinstance(table, pd.DataFrame) else Path(table)
    refuse_overwriting([report, figures], [file] if file else [])
    if subject is None and (occasion is not None or true_value == "constant"):
        what = "A constant true value" if occasion is None else "Test-retest"
        raise InputError("subject", f"{what} needs to know whose each row is.", "Name that column.")
    text = _as_text(table) if isinstance(table, pd.DataFrame) else drivers.read_table(table)
    columns = {"subject": subject, "by": by, "occasion": occasion}
    rows = _read_columns(text, {"device": device, "reference": reference}, columns)

    ranges = map(_as_range, (accept_loa, accept_loa_pct, accept_bias))
    acceptance = Acceptance(next(ranges), next(ranges), next(ranges), accept_icc)
    options: dict[str, Any] = {
        "true_value": true_value,
        "acceptance": None if acceptance == Acceptance() else acceptance,
        "error_ratio": error_ratio,
        "precision": precision,
    }
    groups = rows.groupby("by", sort=False) if by is not None else ()
    result = replace(
        _compare(rows, options),
        by_group={str(name): _compare(own, options) for name, own in groups},
        warnings=tuple(_warnings(text, rows)),
    )
    if report or figures:
        settings = {"device": device, "reference": reference, **columns, **options, "label": label}
        _publish(result, rows, file, settings, unit, report, figures)
    return result


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame as `read_table` would give it."""
    rows = frame.astype(object).where(frame.notna(), "").map(str).rename(columns=str)
    rows = rows.set_axis(range(1, len(rows) + 1))
    rows.attrs = {"file": "The table", "decimal_mark": "."}
    return rows


def _read_columns(
    text: pd.DataFrame, numbers: Mapping[str, str], labels: Mapping[str, str | None]
) -> pd.DataFrame:
    """The columns that were named, each called after its role. A blank label is None."""
    rows = pd.DataFrame({role: drivers.number_column(text, name) for role, name in numbers.items()})
    for role, name in labels.items():
        if name is not None:
            cells = [cell or None for cell in drivers.text_column(text, name)]
            rows[role] = pd.Series(cells, dtype=object)
    return rows


def _as_range(value: float | Sequence[float] | None) -> Span | None:
    if value is None:
        return None
    ends = np.array([-value, value] if isinstance(value, Real) else value, dtype=object)
    if ends.shape != (2,) or not all(isinstance(end, Real) for end in ends):
        remedy = "Give a half-width, or (low, high)."
        raise InputError("An acceptable range", f"{value!r} is not one.", remedy)
    return float(ends[0]), float(ends[1])


def _compare(rows: pd.DataFrame, options: Mapping[str, Any]) -> TableAgreement:
    subject = rows.get("subject")
    result = agreement.agree(rows["device"], rows["reference"], subject=subject, **options)
    return TableAgreement(**vars(result), retests=_retests(rows) if "occasion" in rows else {})


def _retests(rows: pd.DataFrame) -> dict[str, Reliability]:
    """Of each person's mean on each occasion. Occasions that are all numbers ascend."""
    keys = ["subject", "occasion"]
    values = rows[[*keys, *SYSTEMS]].replace([np.inf, -np.inf], np.nan)
    means = values.groupby(keys, sort=False, dropna=False, as_index=False).mean()
    numbers = pd.to_numeric(means["occasion"], errors="coerce")
    if numbers.count() == means["occasion"].count():
        means = means.iloc[np.argsort(numbers.to_numpy(float), kind="stable")]
    return {name: retest(means[name], means["subject"], means["occasion"]) for name in SYSTEMS}


def _warnings(text: pd.DataFrame, rows: pd.DataFrame) -> Iterator[str]:
    if "subject" not in rows and (people := _repeated_people(text)):
        yield (
            f"The column '{people[0]}' looks like {people[1]} people in {len(rows)} rows, but each "
            "row was counted as another person. If people repeat, the intervals are too narrow: "
            "give that column as the subject."
        )
    if "by" in rows and (blank := int(rows["by"].isna().sum())):
        yield f"{blank} of {len(rows)} rows have no group. They count only in the overall result."
    if "occasion" in rows and rows[["subject", "occasion"]].dropna().duplicated().any():
        yield (
            "Some people have several rows on one occasion. The test-retest is that of their "
            "means, which are more reliable than single rows."
        )


def _repeated_people(text: pd.DataFrame) -> tuple[str, int] | None:
    """The first column that seems to name people more than once, and how many it names."""
    for header, column in text.items():
        cells = column[column != ""]
        if cells.is_unique:
            continue
        named = PERSON_HEADER.fullmatch(re.sub(r"[\W_]", "", str(header).casefold()))
        if named or cells.drop_duplicates().str.fullmatch(PERSON_CELL).all():
            return str(header), cells.nunique()
    return None


def _publish(
    result: TableAgreement,
    rows: pd.DataFrame,
    file: Path | None,
    settings: Mapping[str, object],
    unit: str,
    report: FilePath | None,
    figures: FilePath | None,
) -> None:
    # Drawing is slow to import, and most calls need none.
    from syncsuite.report.agreement import TableResult, write_agreement_report

    subject, group, occasion = (
        rows[role].tolist() if role in rows else None for role in ("subject", "by", "occasion")
    )
    table = TableResult(
        name=file.name if file else "a DataFrame",
        checksum=sha256_of(file) if file else None,
        device=rows["device"].to_numpy(),
        reference=rows["reference"].to_numpy(),
        agreement=result,
        settings=settings,
        unit=unit,
        subject=subject,
        group=group,
        occasion=occasion,
        by_group=result.by_group,
        retests=result.retests,
        warnings=result.warnings,
    )
    if report:
        write_agreement_report(table, report)
    if figures and result.n:
        _write_figures(table, figures, file)


def _write_figures(table: "TableResult", folder: FilePath, file: Path | None) -> None:
    from syncsuite.report.figures.agreement import difference_chart, forest_chart, identity_chart
    from syncsuite.report.image import write_figures

    label = table.settings["label"] or "{device} against {reference}".format_map(table.settings)
    data, title, unit = (table.device, table.reference, table.agreement), str(label), table.unit
    charts = {
        "bland_altman": difference_chart(
            *data, title=title, unit=unit, groups=table.group, point="pair"
        ),
        "identity": identity_chart(
            *data, subject=table.subject, title=title, unit=unit, groups=table.group, point="pair"
        ),
    }
    if table.by_group:
        charts["groups"] = forest_chart(table.by_group, title=title, unit=unit)
    paths = [Path(folder, name + suffix) for name in charts for suffix in (".png", ".svg")]
    refuse_overwriting(paths, [file] if file else [])
    write_figures(charts, folder)
