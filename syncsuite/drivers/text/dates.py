"""Cells that hold dates or times of day, as seconds."""

import re
import warnings

import numpy as np
import pandas as pd

from syncsuite.drivers.text.numbers import MISSING, describe
from syncsuite.model import Array, InputError

_EPOCH = pd.Timestamp(0, tz="UTC")
_TIME_OF_DAY = r"\d{1,2}:\d\d:\d\d(?:\.\d+)?"
#: A comma before the fraction of a second, or a third colon before the milliseconds.
_BEFORE_FRACTION = r"(:\d\d)(?:,(?=\d)|(?<=\d:\d\d:\d\d):(?=\d{3}$))"
_YEAR_LAST = r"^(\d{1,2})([./-])(\d{1,2})[./-]\d{2,4}\b"
_WHOLE_DATE = r"\d{4}|\d+[./-]\w+[./-]\d+"
_WRITE_ISO = "Write it as seconds, or as in 2024-03-01 14:30:05."


class DayOrMonthError(InputError):
    """Dates that can be read in two ways."""


def holds_dates(cells: "pd.Series[str]") -> bool:
    """Whether a column begins with a date or a time of day, not with a number."""
    first = next((c for c in cells if isinstance(c, str) and c.casefold() not in MISSING), "")
    return re.search(r"\d:\d|\dT\d|^\d+[./-]\w+[./-]\d+$", first) is not None


def to_seconds(cells: "pd.Series[str]", file: str, day_first: bool | None) -> Array:
    """Dates as Unix seconds, in UTC unless they name a zone; bare times as seconds of the day."""
    cells = cells.fillna("").astype(str).str.strip()
    present = ~cells.str.casefold().isin(MISSING)
    filled = cells[present].str.replace(_BEFORE_FRACTION, r"\1.", regex=True)
    if filled.str.fullmatch(_TIME_OF_DAY).all():
        elapsed = pd.to_timedelta(filled, errors="coerce")
    elif filled.str.fullmatch(rf"{_TIME_OF_DAY} ?[AP]M", case=False).all():
        elapsed = _dates("1970-01-01 " + filled, file, day_first) - _EPOCH
    else:
        elapsed = _dates(filled, file, day_first) - _EPOCH
    if (wrong := elapsed.isna()).any():
        cause = f"{describe(filled[wrong])}, which is not a date with a time of day."
        raise InputError(file, cause, _WRITE_ISO)
    seconds = np.full(len(cells), np.nan)
    seconds[present.to_numpy()] = elapsed.dt.total_seconds()
    return seconds


def _dates(cells: "pd.Series[str]", file: str, day_first: bool | None) -> "pd.Series[pd.Timestamp]":
    # The parser would fill in today for a missing date, and midnight for a missing time.
    complete = cells.str.contains(_WHOLE_DATE) & cells.str.contains(r"\d:\d\d|T\d{6}")
    cells = _year_first(cells, file, day_first).where(complete)
    # The parser follows POSIX, where UTC+1 lies west of Greenwich. People mean east.
    cells = cells.str.replace(r"(?:UTC|GMT)(?=[-+]\d)", "", regex=True)
    dates = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")
    if dates.notna().all():
        return dates
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # older pandas only warns as it drops an unknown zone
        try:
            return pd.to_datetime(cells, format="mixed", utc=True, errors="coerce")
        except Warning:
            return dates


def _year_first(cells: "pd.Series[str]", file: str, day_first: bool | None) -> "pd.Series[str]":
    """Dates such as 13/02/2024 in the order year, month, day. One order holds for all cells."""
    fields = cells.str.extract(_YEAR_LAST).dropna()
    if fields.empty:
        return cells
    first, second = fields[0].astype(int), fields[2].astype(int)
    if day_first is None:
        if (first > 12).any() or (second > 12).any():
            day_first = bool((first > 12).any())
        elif (fields[1] == ".").all() or (first == second).all():
            day_first = True  # nobody who writes dates with points puts the month first
        else:
            raise DayOrMonthError(
                file,
                f"{describe(cells.loc[fields.index])}, where either day or month may come first.",
                "Say which with --day-first or --month-first (day_first in the study file).",
            )
    if (wrong := (second if day_first else first) > 12).any():
        raise InputError(
            file,
            f"{describe(cells.loc[fields.index[wrong]])}, which cannot be a date with the "
            f"{'day' if day_first else 'month'} first.",
            "Correct it, or check --day-first and --month-first (day_first in the study file).",
        )

    def reorder(date: re.Match[str]) -> str:
        one, other, year = re.split("[./-]", date[0])
        day, month = (one, other) if day_first else (other, one)
        return f"{year if len(year) > 2 else '20' + year}-{month:0>2}-{day:0>2}"

    return cells.str.replace(_YEAR_LAST, reorder, regex=True)
