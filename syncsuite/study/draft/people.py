"""The people's sizes, from a table that the lab already has."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from syncsuite.drivers import number_column, read_table
from syncsuite.drivers.sheets import PLAUSIBLE
from syncsuite.model import InputError
from syncsuite.model.labels import label_key

#: A larger file is no list of people or of their trials.
MAX_BYTES = 2_000_000
#: What labs head each column, in lower case and without spaces or punctuation.
_HEADERS = {
    "participant": r"(participant|subject|subj|sub|patient|person|proband)(id|code|n[or]|number)?",
    "height_m": r"(body)?(height|stature)(m|cm|mm|in|inch(es)?)?",
    "sensor_height_m": r"sensorheight(m|cm|mm)?",
    "mass_kg": r"(body)?(mass|weight)(kg|lbs?)?",
    "age": r"age(y|yrs|years)?",
    "sex": r"sex|gender",
    "group": r"group",
}
_OTHER_IDS = r"id|code|name|pid"
COLUMNS = tuple(_HEADERS)
#: A person's height is plausible in only one of these.
_METRES = (1.0, 0.01, 0.001)
_IMPERIAL = {r"t(in|inch|inches)$": 0.0254, r"lbs?$": 0.45359237}

Row = Mapping[str, str]


@dataclass(frozen=True)
class Listing:
    """A table's ``rows`` by person, under our headers. ``notes`` say how sizes were read."""

    file: str
    rows: Mapping[str, Row]
    notes: tuple[str, ...]

    def row_of(self, person: str) -> Row:
        """By the name or, where only one side has a word before the number, by the number."""
        for key in (label_key, _without_title):
            rows = [row for name, row in self.rows.items() if key(name) == key(person)]
            if len(rows) == 1:
                return rows[0]
        return {}


def lists_people(path: Path) -> bool:
    return read_listing(path, path.name) is not None


def read_listing(path: Path, file: str) -> Listing | None:
    """A person may have many rows, one for each trial. What those disagree on stays empty."""
    with suppress(InputError, OSError):
        if path.is_file() and path.stat().st_size < MAX_BYTES:
            return _listing(read_table(path), file)
    return None


def best_listing(listings: Iterable[Listing], people: Sequence[str]) -> Listing | None:
    """The one that gives the most heights, and then the most of anything."""

    def worth(listing: Listing) -> tuple[int, int]:
        rows = [listing.row_of(person) for person in people]
        return sum("height_m" in r or "sensor_height_m" in r for r in rows), sum(map(len, rows))

    return max((each for each in listings if any(worth(each))), key=worth, default=None)


def _listing(table: pd.DataFrame, file: str) -> Listing | None:
    def headed(pattern: str) -> str | None:
        return next((h for h in table.columns if re.fullmatch(pattern, _bare(h))), None)

    table = table.loc[:, ~table.columns.duplicated()]
    headers = {ours: theirs for ours, pattern in _HEADERS.items() if (theirs := headed(pattern))}
    who = headers.pop("participant", None) or headed(_OTHER_IDS)
    if who is None or not headers:
        return None
    cells, notes = {}, []
    for ours, theirs in headers.items():
        cells[ours] = table[theirs].tolist()
        if ours in PLAUSIBLE:
            cells[ours], unit = _sizes(table, theirs, ours)
            notes += [f"'{theirs}' was taken to be in {unit}"] if unit else []
    rows = {}
    for name, own in pd.DataFrame(cells).groupby(table[who].to_numpy(), sort=False):
        said = {column: set(own[column]) - {""} for column in cells}
        rows[str(name)] = {column: min(ones) for column, ones in said.items() if len(ones) == 1}
    return Listing(file, rows, tuple(notes))


def _sizes(table: pd.DataFrame, header: str, size: str) -> tuple[list[str], str]:
    """In our unit and empty where not plausible, and their own unit if that was not stated."""
    try:
        values = number_column(table, header)
    except InputError:  # a word such as "unknown" among the numbers
        values = pd.to_numeric(table[header].str.replace(",", "."), errors="coerce").to_numpy(float)
    low, high = PLAUSIBLE[size]
    stated = [factor for end, factor in _IMPERIAL.items() if re.search(end, _bare(header))]
    factors = stated or (_METRES if size.endswith("_m") else (1.0,))
    factor = max(factors, key=lambda f: int(np.sum((low <= f * values) & (f * values <= high))))
    cells = [f"{value:.4g}" if low <= value <= high else "" for value in factor * values]
    if re.search(r"(mass|height|weight|stature)$", _bare(header)) is None:
        return cells, ""
    return cells, "kg" if size == "mass_kg" else ("m", "cm", "mm")[_METRES.index(factor)]


def _bare(header: str) -> str:
    return re.sub(r"[\W_]", "", header.casefold())


def _without_title(name: str) -> str:
    return label_key(
        re.sub(r"(?i)^((sub\w*?|participant|patient)[-_ ]+|(p+|s|sub\D*)(?=\d))", "", name)
    )
