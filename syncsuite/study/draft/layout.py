"""From the files that were found to visits, participants and devices."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from syncsuite.model import InputError, Site
from syncsuite.model.sites import site_suggested
from syncsuite.study.draft.names import (
    device_word,
    names_trial,
    people_in,
    with_placeholder,
    words_in,
)
from syncsuite.study.draft.patterns import PERSON, common, patterns_for
from syncsuite.study.draft.survey import Kind, survey

PARTICIPANTS = "participants.csv"


@dataclass(frozen=True)
class DraftDevice:
    """``site`` is None where nothing tells it."""

    name: str
    files: tuple[str, ...]
    kind: Kind
    site: Site | None
    markers: tuple[str, ...] = ()
    part: str = ""


@dataclass(frozen=True)
class Draft:
    """A study as its folder suggests it. ``skipped`` has the reason for each file left out."""

    visits: str
    participants: tuple[str, ...]
    participants_file: str | None
    reference: tuple[str, ...]
    devices: tuple[DraftDevice, ...]
    master: str | None
    log: str | None
    skipped: Mapping[str, str]


def draft_study(folder: Path) -> Draft:
    """A visit is the smallest folder around a reference file that also has a wearable's."""
    found = _without_exports_of_c3d(survey(folder))
    references = [path for path, kind in found.items() if kind.role in ("reference", "both")]
    worn = [path for path, kind in found.items() if kind.role in ("device", "both")]
    if not worn:
        remedy = "Give the folder above the participants'. `syncsuite inspect` explains one file."
        raise InputError(folder, "It holds no recording of a phone or an IMU.", remedy)
    around_worn = {place for path in worn for place in (path, *path.parents)}
    places = {
        next((p for p in path.parents if p in around_worn), path) for path in references or worn
    }
    depth = Counter(len(place.parts) for place in places).most_common(1)[0][0]
    visits = sorted(place for place in places if len(place.parts) == depth)
    pattern, people = _pattern(visits, folder.resolve().name)
    if sharing := people_in(references, worn) if len(visits) == 1 else []:
        pattern, people = str(visits[0]), tuple(sharing)

    def inside(paths: Iterable[PurePosixPath]) -> dict[PurePosixPath, Kind]:
        return {
            with_placeholder(path.relative_to(visit), sharing): found[path]
            for path in paths
            for visit in visits
            if path.is_relative_to(visit)
        }

    captures, everything = inside(references), set(inside(found))
    if visits == [PurePosixPath()]:
        everything |= {PurePosixPath(PARTICIPANTS), PurePosixPath("study.toml")}
    devices = _devices(inside(worn), captures, everything)
    logs = inside(path for path, kind in found.items() if kind.role == "log")
    return Draft(
        visits=pattern,
        participants=people,
        participants_file=next(
            (str(p) for p, k in found.items() if k.role == "participants"), None
        ),
        reference=_reference(set(captures), everything - set(captures)),
        devices=tuple(devices),
        master=next((device.name for device in devices if device.kind.has_trains), None),
        log=common(map(str, logs)) if logs else None,
        skipped={str(path): kind.problem for path, kind in found.items() if kind.role == "unknown"},
    )


def _without_exports_of_c3d(found: dict[PurePosixPath, Kind]) -> dict[PurePosixPath, Kind]:
    """A TRC or CSV that was exported from a C3D would count its trial twice."""
    stems = {path.with_suffix("") for path, kind in found.items() if kind.format == "c3d"}
    return found | {
        path: Kind("unknown", problem="The C3D of the same name is used instead.")
        for path, kind in found.items()
        if kind.role == "reference" and kind.format != "c3d"
        if path.with_name(path.stem.removesuffix("_grf")) in stems
    }


def _pattern(visits: Sequence[PurePosixPath], name: str) -> tuple[str, tuple[str, ...]]:
    """The `visits` pattern and the people in it. The first level that varies is the person's."""
    levels = list(zip(*(visit.parts for visit in visits), strict=True))
    if not levels:
        return ".", (name,)
    varying = [k for k, names in enumerate(levels) if len(set(names)) > 1]
    if not varying or (len(varying) == 1 and _are_visits(levels[varying[0]])):
        last = varying[0] if varying else len(levels) - 1
        varying = [last - 1, last] if last and _are_visits(levels[last]) else [last]
    roles = dict(zip(varying, ("participant", "visit"), strict=False))
    if len(varying) > 2 or (
        len(varying) == 2 and _are_groups(levels[varying[0]], levels[varying[1]])
    ):
        roles = dict(zip(varying, ("group", "participant", "visit"), strict=False))
    elif len(varying) == 1 and (first := varying[0]) + 1 < len(levels):
        is_group = _are_groups(levels[first], levels[first + 1])
        roles = (
            {first: "group", first + 1: "participant"} if is_group else roles | {first + 1: "visit"}
        )
    parts = [
        f"{{{roles[k]}}}" if k in roles else "*" if k in varying else names[0]
        for k, names in enumerate(levels)
    ]
    who = [k for k, role in roles.items() if role != "visit"]
    people = dict.fromkeys("-".join(visit.parts[k] for k in who) for visit in visits)
    return "/".join(parts), tuple(people)


def _are_visits(names: Iterable[str]) -> bool:
    return all(map(names_trial, names))


def _are_groups(outer: Sequence[str], inner: Sequence[str]) -> bool:
    """Cohorts have names, and the people in them numbers."""
    return (
        all(map(str.isalpha, outer))
        and all(re.search(r"\d\d", name) for name in inner)
        and not _are_visits(inner)
    )


def _devices(
    worn: Mapping[PurePosixPath, Kind],
    captures: Mapping[PurePosixPath, Kind],
    everything: set[PurePosixPath],
) -> list[DraftDevice]:
    """Files are one device's if their names agree in all but the trials and the people."""
    labels = next((kind.markers for kind in captures.values() if kind.markers), ())
    reference_words = {word for path in captures for word in words_in(path)}
    groups: dict[str, dict[PurePosixPath, Kind]] = defaultdict(dict)
    parts: dict[str, str] = {}
    for path, kind in worn.items():
        for part in kind.sensors or ("",):
            word = part or device_word(path, reference_words)
            name = re.sub(r"\W+", "_", word).strip("_").casefold() or "imu"
            groups[name][path], parts[name] = kind, part
    devices = []
    for name, files in groups.items():
        kind = max(files.values(), key=lambda kind: kind.has_trains)
        site = "lower_back" if kind.format == "mobilised" else site_suggested(name)
        cluster = [m for m in labels if re.fullmatch(rf"{re.escape(name)}_?\d", m, re.I)]
        patterns = patterns_for(_texts(files), _texts(everything - set(files)))
        devices.append(DraftDevice(name, patterns, kind, site, tuple(cluster), parts[name]))
    return devices


def _reference(captures: set[PurePosixPath], others: set[PurePosixPath]) -> tuple[str, ...]:
    """Patterns for the reference: by extension, unless other files beside them have it too."""
    places = {(path.parent, path.suffix) for path in captures}
    names_person = any(PERSON in path.name for path in captures)
    if not names_person and not places & {(path.parent, path.suffix) for path in others}:
        return tuple(sorted(f"{parent / '*'}{suffix}" for parent, suffix in places))
    return patterns_for(_texts(captures), _texts(others))


def _texts(paths: Iterable[PurePosixPath]) -> list[str]:
    return sorted(map(str, paths))
