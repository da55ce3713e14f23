"""Reading a file, and the forms in which arguments come."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from syncsuite import drivers
from syncsuite.drivers.effects import has_dates
from syncsuite.drivers.options import NO_OPTIONS
from syncsuite.drivers.source import FilePath as FilePath
from syncsuite.drivers.source import Source
from syncsuite.model import SITES, InputError, Recording


def read(
    path: FilePath,
    *,
    rate_hz: float | None = None,
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
    part: str | None = None,
    standard: str | None = None,
    day_first: bool | None = None,
    up_axis: str | None = None,
    platform: str | None = None,
) -> Recording:
    """The signals and events of a file of any known format, in SI units, on its own clock.

    ``rate_hz`` is for a file with no times. ``columns`` maps names such as ``acc_x`` to the file's
    headers or column numbers, and ``units`` maps quantities such as ``acc`` to units. ``part``
    chooses one trial of a file that has several, and ``standard`` the reference system of a
    Mobilise-D file. ``day_first`` settles dates such as 01/02/2024. ``up_axis`` is the vertical of
    markers or plates, such as "y", and ``platform`` is "android" or "ios", for a phone's export.
    """
    options = _options(
        columns,
        units,
        rate_hz=rate_hz,
        part=part,
        standard=standard,
        day_first=day_first,
        up_axis=up_axis,
        platform=platform,
    )
    return drivers.read(path, options)


def read_at(
    site: str, file: FilePath | Recording, options: drivers.ReadOptions = NO_OPTIONS
) -> Recording:
    """As `read`. Of a file with several sensors, only the one worn at the site."""
    is_worn = site in SITES
    parts = (
        [file]
        if isinstance(file, Recording)
        else drivers.read_parts(file, options, as_lab=not is_worn)
    )
    return drivers.only_part(drivers.worn_at(site, parts) if is_worn else parts)


def read_sites(*groups: Mapping[str, FilePath], **keywords: Any) -> list[dict[str, Recording]]:
    """Each site's file of each group, with the keywords of `read`, which need suit only one."""
    files = [str(file) for group in groups for file in group.values()]
    options = _options(**keywords, shared=len(files) > 1)
    read = [{site: read_at(site, file, options) for site, file in g.items()} for g in groups]
    if options.shared:
        drivers.refuse_idle(", ".join(files), options)
    return read


def dated_only(file: FilePath, other: FilePath, keywords: Mapping[str, Any]) -> Mapping[str, Any]:
    """The keywords of `read` without a ``day_first`` that is meant for the other of two files."""
    if keywords["day_first"] is None or has_dates(Source.load(file)):
        return keywords
    return {**keywords, "day_first": None} if has_dates(Source.load(other)) else keywords


def _options(
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
    **others: Any,
) -> drivers.ReadOptions:
    headers = {name: str(column) for name, column in (columns or {}).items()}
    return drivers.ReadOptions(columns=headers, units=units or {}, **others)


def as_recording(file: FilePath | Recording) -> Recording:
    return file if isinstance(file, Recording) else read(file)


def refuse_overwriting(outputs: Iterable[FilePath | None], inputs: Iterable[FilePath]) -> None:
    """A slip in a name must not cost the user a recording."""
    read_from = [Path(file) for file in inputs if Path(file).exists()]
    for output in filter(None, outputs):
        if Path(output).exists() and any(map(Path(output).samefile, read_from)):
            raise InputError(output, "It is an input, and would be lost.", "Give another name.")


def as_names(names: Sequence[str]) -> list[str]:
    """A list of names, which people also give as one text with commas."""
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)
