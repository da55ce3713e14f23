"""A normative profile from the values of a control group."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from syncsuite.api.files import FilePath
from syncsuite.model import InputError
from syncsuite.study.norms import Built, build_profile


def norms(
    tables: FilePath | Sequence[FilePath],
    out: FilePath,
    *,
    system: str | None = None,
    participants: Sequence[str] | None = None,
    name: str | None = None,
    origin: str | None = None,
) -> Built:
    """Write a profile of each feature's mean and SD over the people of a control group.

    ``tables`` are a run's features.csv or the CSV files of `analyze`. A person's trials are
    averaged first. ``system`` is needed if the tables hold several, and ``participants`` chooses
    the group. Doubted values, and what too few people have, are left out and listed in the result.
    """
    paths = [tables] if isinstance(tables, str | PathLike) else list(tables)
    if not paths:
        raise InputError(out, "It needs a table of values.", "Give a run's features.csv.")
    return build_profile(paths, Path(out), system, participants, name, origin)
