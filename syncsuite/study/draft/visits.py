"""Which folders are people, and which are their visits, conditions or trials."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from syncsuite.study.draft.names import names_person, names_trial
from syncsuite.study.draft.patterns import PERSON, VISIT

GROUP = "{group}"
#: As in P01_pre: the person, what parts them, and the rest.
_PERSON_AND_VISIT = re.compile(r"((?:sub[a-z]*[-_ ])?[^\W_]+)([-_ ])(.+)", re.IGNORECASE)
_VISIT_AND_PERSON = re.compile(r"(.+)([-_ ])([^\W\d_][^\W_]*)")

Level = Sequence[str]


@dataclass(frozen=True)
class Visits:
    """The ``pattern`` for the ``folders``, the ``people`` in them and the names of their visits."""

    pattern: str
    folders: tuple[PurePosixPath, ...]
    people: tuple[str, ...]
    occasions: tuple[str, ...] = ()


def visits_in(places: Sequence[PurePosixPath], root: str, listed: Collection[str]) -> Visits:
    """Give each level of the places its role. Those below a person's visit are left to `files`."""
    levels = list(zip(*(place.parts for place in places), strict=True))
    if not levels:
        return Visits(".", (PurePosixPath(),), (root,))
    roles = _roles(levels, root, listed)
    depth = max(roles, default=len(levels) - 1) + 1
    folders = tuple(dict.fromkeys(PurePosixPath(*place.parts[:depth]) for place in places))
    parts = [roles.get(k, "*" if _varies(level) else level[0]) for k, level in enumerate(levels)]
    pattern = "/".join(parts[:depth])
    expression = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>[^/]+?)", re.escape(pattern))
    matches = (re.fullmatch(expression.replace(r"\*", "[^/]*"), str(f)) for f in folders)
    names = [match.groupdict() for match in matches if match]
    people = ("-".join(n[key] for key in ("group", "participant") if key in n) for n in names)
    return Visits(
        pattern,
        folders,
        tuple(dict.fromkeys(person or root for person in people)),
        tuple(dict.fromkeys(n["visit"] for n in names if "visit" in n)),
    )


def shares_folders(visits: Visits, members: Mapping[PurePosixPath, set[str]]) -> bool:
    """Whether the names in the files are people, rather than those of the folders around them."""
    if all(len(names) < 2 for names in members.values()):
        return False
    in_files = set().union(*members.values())
    by_folders = any(names_person(part) for folder in visits.folders for part in folder.parts)
    return len(members) == 1 or (not by_folders and all(map(names_person, in_files)))


def shared_by(members: Mapping[PurePosixPath, set[str]]) -> Visits:
    """Folders that each hold several people: visits if those come again, and else groups."""
    people = sorted(set().union(*members.values()))
    levels = list(zip(*(folder.parts for folder in members), strict=True))
    varying = [k for k, level in enumerate(levels) if _varies(level)]
    again = len(people) < sum(map(len, members.values()))
    roles = dict(zip(varying[::-1], (VISIT, GROUP) if again else (GROUP, VISIT), strict=False))
    parts = [roles.get(k, "*" if k in varying else level[0]) for k, level in enumerate(levels)]
    if GROUP in parts:
        at = parts.index(GROUP)
        people = sorted({f"{f.parts[at]}-{name}" for f, names in members.items() for name in names})
    occasions = dict.fromkeys(levels[parts.index(VISIT)] if VISIT in parts else ())
    return Visits("/".join(parts) or ".", tuple(members), tuple(people), tuple(occasions))


def _roles(levels: Sequence[Level], root: str, listed: Collection[str]) -> dict[int, str]:
    """The placeholders, by level."""
    for k, level in enumerate(levels):
        if both := _person_and_visit(level) or _date_and_person(level):
            return {k: both}
    person = _person_level(levels, root, listed)
    roles = {} if person is None else {person: PERSON}
    others = [k for k, level in enumerate(levels) if k != person and _varies(level)]
    if person is not None and (above := [k for k in others if k < person]):
        if not _are_conditions(outer := levels[above[-1]]):
            roles[above[-1]] = GROUP
        elif len(set(zip(outer, levels[person], strict=True))) > len(set(levels[person])):
            roles[above[-1]] = VISIT
    below = range(0 if person is None else person + 1, len(levels))
    inner = [k for k in below if k in others] or [k for k in below if _are_conditions(levels[k])]
    if inner and VISIT not in roles.values():
        roles[inner[0]] = VISIT
    return roles


def _person_level(levels: Sequence[Level], root: str, listed: Collection[str]) -> int | None:
    """None if all is one person's, and the lab's folder itself has their name."""
    for k, level in enumerate(levels):
        if _mostly([names_person(name) or name in listed for name in dict.fromkeys(level)]):
            return k
    unknown = [k for k, level in enumerate(levels) if not _are_conditions(level)]
    varying = [k for k in unknown if _varies(levels[k])]
    if not unknown or names_person(root) or root in listed:
        return None
    if not varying:
        return unknown[-1]
    first = varying[0]
    is_group = first + 1 in unknown and _are_groups(levels[first], levels[first + 1])
    return first + 1 if is_group else first


def _person_and_visit(level: Level) -> str:
    """The pattern for folders such as P01_pre and P01_post; empty for any others."""
    split = [_PERSON_AND_VISIT.fullmatch(name) for name in dict.fromkeys(level)]
    named = [s for s in split if s and names_trial(s[3]) and not names_trial(s[1])]
    if len(named) < len(split) or len({s[2] for s in named}) > 1 or len({s[3] for s in named}) < 2:
        return ""
    titles = {re.sub(r"[^\W_]+$", "", s[1]) for s in named}
    return f"{min(titles)}{PERSON}{named[0][2]}{VISIT}" if len(titles) == 1 else ""


def _date_and_person(level: Level) -> str:
    """The pattern for folders such as 2024-03-01_P01; empty for any others."""
    split = [_VISIT_AND_PERSON.fullmatch(name) for name in dict.fromkeys(level)]
    named = [s for s in split if s and names_trial(s[1]) and not names_trial(s[3])]
    if len(named) < len(split) or len({s[2] for s in named}) > 1:
        return ""
    if len({s[3] for s in named}) == len(named):
        return f"*{named[0][2]}{PERSON}"
    # A placeholder ends at the first separator, so it cannot hold a date that has the same one.
    within = named[0][1].count(named[0][2])
    return f"{VISIT}{named[0][2]}{PERSON}" if not within else ""


def _are_conditions(level: Level) -> bool:
    return _mostly([names_trial(name) for name in dict.fromkeys(level)])


def _are_groups(outer: Level, inner: Level) -> bool:
    """Cohorts have names, and the people in them numbers."""
    return all(map(str.isalpha, outer)) and all(re.search(r"\d\d", name) for name in inner)


def _mostly(answers: Sequence[bool]) -> bool:
    return 2 * sum(answers) > len(answers)


def _varies(level: Level) -> bool:
    return len(set(level)) > 1
