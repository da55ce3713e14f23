"""Aligned trials, for other programs and for Python."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from syncsuite.api.files import FilePath, as_names
from syncsuite.exporting.choosing import aligned_trial, outlines_in
from syncsuite.exporting.study import WRITERS, Export, export_sessions
from syncsuite.exporting.tables import data_frame
from syncsuite.model import InputError, suggest

#: No lab records faster, so a higher rate is a slip.
MAX_RATE_HZ = 100_000.0


def export(
    sessions: FilePath | Sequence[FilePath],
    out: FilePath,
    *,
    format: str = "csv",
    rate_hz: float | None = None,
    trials: Sequence[str | int] | int | None = None,
) -> Export:
    """Write every resolved trial on its reference's clock, as ``csv``, ``c3d`` or ``bids``.

    ``sessions`` are folders of results, or session files. ``rate_hz`` is by default the
    reference's. ``trials`` keeps to these numbers or tests. An earlier export in ``out`` is
    replaced, but no other file.
    """
    if format not in WRITERS:
        raise InputError("format", f"There is no format '{format}'.", suggest(format, WRITERS))
    _check_rate(rate_hz)
    visits = outlines_in([sessions] if isinstance(sessions, str | PathLike) else sessions)
    names = None if trials is None else _names(trials)
    return export_sessions(visits, Path(out).resolve(), format, rate_hz, names)


def read_trial(
    session: FilePath, trial: str | int, *, rate_hz: float | None = None
) -> pd.DataFrame:
    """One trial of a session file, by its number or its test, with a column for each axis.

    The index is the reference's time in seconds, at ``rate_hz`` or else at the reference's rate.
    Gaps are NaN. ``attrs`` has the ``units``, the ``events``, and the devices ``left_out``.
    """
    _check_rate(rate_hz)
    return data_frame(aligned_trial(session, str(trial), rate_hz))


def _check_rate(rate_hz: float | None) -> None:
    if rate_hz is not None and not (0 < rate_hz <= MAX_RATE_HZ):
        remedy = f"Give one above 0 and up to {MAX_RATE_HZ:g} Hz."
        raise InputError("rate_hz", f"{rate_hz:g} Hz is no usable rate.", remedy)


def _names(trials: Sequence[str | int] | int) -> list[str]:
    return as_names(str(trials) if isinstance(trials, str | int) else list(map(str, trials)))
