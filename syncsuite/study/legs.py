"""A sensor on each foot, or on each shank, as the reference."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from syncsuite.features.systems import PAIRS
from syncsuite.model import SITES, InputError, Recording, Side, Site
from syncsuite.model.sites import site_suggested
from syncsuite.study.folders import VisitFolder
from syncsuite.study.studyfile import Files
from syncsuite.study.systems import System, keep_wearables, read_system
from syncsuite.sync import partner

_REMEDY = "Give `files` in [reference] as two patterns, the left leg's and the right's."


def read_legs(
    folder: VisitFolder, declared: Files, table: str, *, day_first: bool | None
) -> System:
    """One recording for each trial, named as the left leg's file, with the sites as sensors."""
    segment = next(segment for segment, pair in PAIRS.items() if pair == declared.site)
    sites = [f"{segment}_{side}" for side in get_args(Side)]
    legs = []
    for site in sites:
        own = declared.model_copy(update={"site": site, "files": _files_of(site, folder, declared)})
        legs.append(read_system(folder, own, table, day_first=day_first))
        keep_wearables(legs[-1], table)
    left, right = legs
    both = System([], left.errors + right.errors, left.unreadable + right.unreadable)
    unpaired = dict.fromkeys(left.recordings + right.recordings)
    for file in left.recordings:
        if pair := partner(file, file.span_s, left.recordings, right.recordings):
            both.recordings.append(_together(file, pair[0].on(pair[1]), sites))
            unpaired = {other: None for other in unpaired if other not in (file, pair[0])}
    for file in unpaired:
        cause = "The other leg has no file of the same time, length or name."
        both.unreadable.append(InputError(file.name, cause, _REMEDY))
        both.errors.append(both.unreadable[-1])
    return both


def _files_of(site: Site, folder: VisitFolder, declared: Files) -> Sequence[str]:
    """Those whose names say its side; else its pattern of two; else all, which hold both."""
    names = [folder.relative(path) for path in folder.files(declared.files)]
    sides = [SITES[named].side if (named := site_suggested(name)) else None for name in names]
    if set(sides) == set(get_args(Side)):
        return [name for name, side in zip(names, sides, strict=True) if side == SITES[site].side]
    if len(declared.files) == len(get_args(Side)):
        return [declared.files[get_args(Side).index(SITES[site].side)]]
    return declared.files


def _together(left: Recording, right: Recording, sites: Sequence[Site]) -> Recording:
    if left.name == right.name and left.all("acc")[0].sensor == right.all("acc")[0].sensor:
        raise InputError(left.name, "It would be both legs, and holds one sensor.", _REMEDY)
    signals = tuple(
        replace(signal, name=f"{site}_{signal.kind}", sensor=site)
        for site, leg in zip(sites, (left, right), strict=True)
        for kind in ("acc", "gyr")
        if (signal := leg.first(kind))
    )
    theirs = (
        f"{right.file}: {warning}" for warning in right.warnings if warning not in left.warnings
    )
    return replace(
        left,
        signals=signals,
        events=(),
        strides=(),
        warnings=(*left.warnings, *theirs),
        companions={**left.companions, right.file: right.sha256, **right.companions},
    )
