"""The agreement of two columns of any table, by group and over occasions."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from syncsuite import drivers
from syncsuite.agreement.reliability import Reliability, retest
from syncsuite.agreement.summary import Agreement, agree
from syncsuite.model.labels import differing, label_key, merged, spellings

SYSTEMS = ("device", "reference")
#: The role of each column of labels, and what one of its labels names.
LABELS = {"subject": "person", "by": "group", "occasion": "occasion"}
AS_WRITTEN = "_as_written"
#: More labels than this with several spellings in one column are only counted.
MAX_SHOWN_SPELLINGS = 5
#: Headers, without case or punctuation, and cells, such as P01, that usually name a person.
PERSON_HEADER = re.compile(
    r"(subject|subj|sub|participant|person|patient|proband|volunteer|athlete|user|who|name|p?id)"
    r"s?(id|no|nr|num|number|code|name)?"
)
PERSON_CELL = r"(?i)(p|pp|pt|s|sub|subj|subject|participant|id)[-_ ]?\d+"


@dataclass(frozen=True, kw_only=True)
class TableAgreement(Agreement):
    """With the same for each group, and the test-retest of the ``device`` and the ``reference``.

    ``warnings`` has what was assumed or looks odd.
    """

    by_group: Mapping[str, "TableAgreement"] = field(default_factory=dict)
    retests: Mapping[str, Reliability] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def agree_in_table(
    text: pd.DataFrame, rows: pd.DataFrame, options: Mapping[str, Any]
) -> TableAgreement:
    """Of the ``rows`` that were read from the table ``text``. ``options`` are those of `agree`."""
    groups = rows.groupby("by", sort=False) if "by" in rows else ()
    return replace(
        _compare(rows, options),
        by_group={str(name): _compare(own, options) for name, own in groups},
        warnings=tuple(_warnings(text, rows)),
    )


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame as `read_table` would give it."""
    rows = frame.astype(object).where(frame.notna(), "").map(str).rename(columns=str)
    rows = rows.set_axis(range(1, len(rows) + 1))
    rows.attrs = {"file": "The table", "decimal_mark": "."}
    return rows


def rows_of_table(
    text: pd.DataFrame, numbers: Mapping[str, str], labels: Mapping[str, str | None]
) -> pd.DataFrame:
    """The columns that were named, each called after its role.

    A blank label is None, and the others have one spelling each. That of the table is kept in
    a column such as ``subject_as_written``.
    """
    rows = pd.DataFrame({role: drivers.number_column(text, name) for role, name in numbers.items()})
    for role, name in labels.items():
        if name is not None:
            cells = drivers.text_column(text, name).tolist()
            used = {said: label for said, label in merged(cells).items() if label_key(label)}
            rows[role] = pd.Series([used.get(cell) for cell in cells], dtype=object)
            rows[role + AS_WRITTEN] = pd.Series(cells, dtype=object)
    return rows


def _compare(rows: pd.DataFrame, options: Mapping[str, Any]) -> TableAgreement:
    subject = rows.get("subject")
    result = agree(rows["device"], rows["reference"], subject=subject, **options)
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
    for role, what in LABELS.items():
        written = spellings(rows.get(role + AS_WRITTEN, ()))
        if several := [own for used, own in written.items() if own[1:] and label_key(used)]:
            yield _spelling_note(several, what)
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


def _spelling_note(several: Sequence[Sequence[str]], what: str) -> str:
    sentences = [
        f"{differing(alike)}, and were counted as one {what}, '{alike[0]}'."
        for alike in several[:MAX_SHOWN_SPELLINGS]
    ]
    if more := len(several[MAX_SHOWN_SPELLINGS:]):
        sentences.append(f"So were the spellings of {more} more.")
    return f"{' '.join(sentences)} If they are not the same, give them names that differ more."


def _repeated_people(text: pd.DataFrame) -> tuple[str, int] | None:
    """The first column that seems to name people more than once, and how many it names."""
    for header, column in text.items():
        cells = column[column != ""]
        named = PERSON_HEADER.fullmatch(re.sub(r"[\W_]", "", str(header).casefold()))
        if named or cells.drop_duplicates().str.fullmatch(PERSON_CELL).all():
            count = len(spellings(cells))
            if count < len(cells):
                return str(header), count
    return None
