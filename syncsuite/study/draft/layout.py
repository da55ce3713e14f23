"""From the files that were found to visits, and to the files of each system in them."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from syncsuite.features.systems import FEET
from syncsuite.model import InputError
from syncsuite.model.sites import site_named
from syncsuite.results import REFERENCE
from syncsuite.study.draft.names import (
    device_word,
    occasions_in,
    people_in,
    person_in,
    with_placeholders,
    words_in,
)
from syncsuite.study.draft.patterns import common, matches, patterns_for
from syncsuite.study.draft.survey import Found, Kind
from syncsuite.study.draft.visits import Visits, shared_by, shares_folders, visits_in

#: The files that a draft adds to the folder.
_ADDED = ("participants.csv", "study.toml")
_STRAY = "It fits `visits` but has no trial, so `run` reports it. Move it if it is no visit."


@dataclass(frozen=True)
class System:
    """The reference or a device: its ``patterns`` from a visit's folder, and its ``files``.

    The ``kind`` is the first file's. ``part`` or ``sensor`` is its label in a file
    of several sensors.
    """

    name: str
    patterns: tuple[str, ...]
    files: tuple[PurePosixPath, ...]
    kind: Kind
    part: str = ""
    sensor: str = ""


@dataclass(frozen=True)
class Layout:
    """``skipped`` has the reason for each file that is left out."""

    visits: Visits
    reference: System | None
    devices: tuple[System, ...]
    log: str | None
    skipped: Mapping[str, str]


def lay_out(folder: Path, found: Found, listed: Collection[str]) -> Layout:
    """The study as the names of folders and files suggest it. Some people may be ``listed``."""
    found = _without_exports_of_c3d(found)
    references, worn = _with_role(found, "reference", "both"), _with_role(found, "device", "both")
    if not worn:
        raise _nothing_worn(folder, found)
    visits = visits_in(_places(references, worn), folder.resolve().name, listed)
    visits, inside = _inside(visits, found, references, worn, listed)

    def system(name: str, files: Sequence[PurePosixPath]) -> System:
        own = {inside[path] for path in files}
        others = {*inside.values(), *map(PurePosixPath, _ADDED)} - own
        files = sorted(files, key=lambda path: not found[path].problem)
        return System(name, _patterns(own, others, name), tuple(files), found[files[0]])

    captures = [p for p in references or _with_role(found, "values") if p in inside]
    words = {word for path in captures for word in words_in(inside[path])}
    groups = _devices({path: inside[path] for path in worn if path in inside}, found, words)
    logs = [str(inside[path]) for path in _with_role(found, "log") if path in inside]
    skipped = {str(path): found[path].problem for path in _with_role(found, "unknown")}
    skipped |= {
        str(p): "It lies in no visit's folder." for p in references + worn if p not in inside
    }
    skipped = dict.fromkeys(_strays(visits, found), _STRAY) | skipped
    return Layout(
        visits,
        system(REFERENCE, captures) if captures else None,
        tuple(
            replace(system(name, files), part=part, sensor=sensor)
            for (name, part, sensor), files in groups.items()
        ),
        common(logs) if logs else None,
        skipped,
    )


def _with_role(found: Found, *roles: str) -> list[PurePosixPath]:
    return [path for path, kind in found.items() if kind.role in roles]


def _strays(visits: Visits, found: Found) -> list[str]:
    """Folders such as scripts/ beside the participants'."""
    pattern = re.sub(r"\{\w+\}", "*", visits.pattern)
    others = {folder for path in found for folder in path.parents} - set(visits.folders)
    return sorted(f"{f}/" for f in others if f.parts and matches(str(f), pattern))


def _nothing_worn(folder: Path, found: Found) -> InputError:
    cause = "It holds no recording of a phone or an IMU."
    remedy = "Give the folder above the participants'. `syncsuite inspect` explains one file."
    if unread := _with_role(found, "unknown"):
        problem = Counter(found[path].problem for path in unread).most_common(1)[0][0]
        example = next(path for path in unread if found[path].problem == problem)
        remedy += f" Of those that could not be used ({len(unread)}), {example} says: {problem}"
    return InputError(folder, cause, remedy)


def _without_exports_of_c3d(found: Found) -> Found:
    """A TRC or CSV that was exported from a C3D would count its trial twice."""
    stems = {path.with_suffix("") for path, kind in found.items() if kind.format == "c3d"}
    return found | {
        path: Kind("unknown", problem="The C3D of the same name is used instead.")
        for path, kind in found.items()
        if kind.role == "reference" and kind.format != "c3d"
        if path.with_name(path.stem.removesuffix("_grf")) in stems
    }


def _places(
    references: Sequence[PurePosixPath], worn: Sequence[PurePosixPath]
) -> list[PurePosixPath]:
    """The smallest folder around each reference that also has a wearable's file.

    With no reference, it is the smallest around a wearable's file that has another device's.
    """
    devices = defaultdict(set)
    for path in worn:
        word = "" if references else device_word(path, ())
        for place in (path, *path.parents):
            devices[place].add(word)
    least = 1 if references else min(2, len(devices[PurePosixPath()]))
    places = {
        next(p for p in path.parents if len(devices[p]) >= least) for path in references or worn
    }
    depths = Counter(len(place.parts) for place in places)
    depth = max(depths, key=lambda depth: (depths[depth], depth))
    return sorted(place for place in places if len(place.parts) == depth)


def _inside(
    visits: Visits,
    found: Found,
    references: Sequence[PurePosixPath],
    worn: Sequence[PurePosixPath],
    listed: Collection[str],
) -> tuple[Visits, dict[PurePosixPath, PurePosixPath]]:
    """Each file's path from its visit's folder, with placeholders for all who share that."""
    folders = set(visits.folders)
    inside = {
        path: path.relative_to(folder)
        for path in found
        for folder in (path, *path.parents)
        if folder in folders
    }
    devices = [inside[path] for path in worn if path in inside]
    captures = {path: inside[path] for path in references or worn if path in inside}
    people = people_in(list(captures.values()), devices, listed)
    members = defaultdict(set)
    for path, own in captures.items():
        members[path.parents[len(own.parts) - 1] if own.parts else path].add(person_in(own, people))
    sharing = people if shares_folders(visits, members) else []
    if sharing:
        visits = shared_by(members)
    elif people and visits.pattern == ".":
        visits = replace(visits, people=tuple(people))
    occasions = [] if visits.occasions else occasions_in(list(captures.values()), devices)
    inside = {path: with_placeholders(own, sharing, occasions) for path, own in inside.items()}
    if not references:  # one table may hold the values of the whole study
        up = PurePosixPath(*[".."] * len(visits.folders[0].parts))
        inside = {path: up / path for path in _with_role(found, "values")} | inside
    return replace(visits, occasions=visits.occasions or tuple(occasions)), inside


def _devices(
    worn: Mapping[PurePosixPath, PurePosixPath], found: Found, reference_words: Collection[str]
) -> dict[tuple[str, str, str], list[PurePosixPath]]:
    """Files are one device's if their names agree in all but the trials and the people."""
    groups = defaultdict(list)
    for path, inside in worn.items():
        kind = found[path]
        labels = [(part, "") for part in kind.parts] or [
            ("" if site_named(sensor) else sensor, sensor) for sensor in kind.sensors
        ]
        for part, sensor in labels or [("", "")]:
            word = part or sensor or device_word(inside, reference_words)
            name = re.sub(r"\W+", "_", word).strip("_").casefold() or "imu"
            name = f"imu_{name}" if name in (REFERENCE, FEET) or name.isdigit() else name
            groups[name, part, sensor].append(path)
    return groups


def _patterns(own: set[PurePosixPath], others: set[PurePosixPath], name: str) -> tuple[str, ...]:
    """The reference goes by its extension, unless other files beside it have that too."""
    places = {(path.parent, path.suffix) for path in own}
    is_plain = name == REFERENCE and not any("{" in p.name or ".." in p.parts for p in own)
    if is_plain and not places & {(path.parent, path.suffix) for path in others}:
        own = {parent / f"*{suffix}" for parent, suffix in places}
    return patterns_for(_texts(own), _texts(others))


def _texts(paths: Iterable[PurePosixPath]) -> list[str]:
    return sorted(map(str, paths))
