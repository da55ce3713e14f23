"""Finding the visits and their files. Letter case is ignored, on every system as on Windows."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from syncsuite.model import InputError
from syncsuite.study.output import holds_results, results_in
from syncsuite.study.studyfile import Study

ONLY_VISIT = "1"


@dataclass(frozen=True)
class VisitFolder:
    """``names`` holds what each placeholder of the pattern stood for."""

    path: Path
    participant: str
    visit: str
    names: Mapping[str, str]

    @property
    def label(self) -> str:
        return f"{self.participant}_{self.visit}"

    def files(self, patterns: Iterable[str]) -> list[Path]:
        """The files that match a pattern, or else its folders, which some apps export."""
        found = {path for pattern in patterns for path, _ in _walk(self.path, pattern, self.names)}
        return sorted([path for path in found if not path.is_dir()] or found)

    def relative(self, path: Path) -> str:
        return (path.relative_to(self.path) if path.is_relative_to(self.path) else path).as_posix()


def find_visits(study: Study, out: Path) -> list[VisitFolder]:
    """The folders that match ``visits``; or, where people share one, each person's files in it."""
    visits: dict[str, VisitFolder] = {}
    for path, names in _places(study, out):
        person = names.get("participant") or _only_participant(study, path, names)
        person = f"{names['group']}-{person}" if "group" in names else person
        visit = VisitFolder(path, person, names.get("visit", ONLY_VISIT), names)
        if twin := visits.get(visit.label.casefold()):
            cause = f"The folders '{twin.path}' and '{path}' would both be the visit {visit.label}."
            remedy = (
                "Tell them apart with {group}, {participant} or {visit} in `visits`, or rename one."
            )
            raise InputError(study.path, cause, remedy)
        visits[visit.label.casefold()] = visit
    if not visits:
        cause = f"No folder matches visits = '{study.settings.visits}'."
        remedy = "Check the pattern; it starts at the study file's folder."
        raise InputError(study.path, cause, remedy)
    return list(visits.values())


def _places(study: Study, out: Path) -> Iterator[tuple[Path, Mapping[str, str]]]:
    for path, names in _walk(study.folder, study.settings.visits, {}):
        if not path.is_dir():
            continue
        patterns = study.settings.reference.files
        found = (more for pattern in patterns for _, more in _walk(path, pattern, names))
        distinct = {tuple(sorted(more.items())): more for more in found}
        if distinct and _would_hide(study, out, path):
            cause = "It holds a visit's recordings, which later runs would take for results."
            raise InputError(out, cause, "Choose another --out.")
        if not path.resolve() == out.resolve() != study.folder.resolve():
            yield from ((path, distinct.get(key, names)) for key in sorted(distinct) or [()])


def _would_hide(study: Study, out: Path, visit: Path) -> bool:
    """A folder of results is passed over, unless `visits` spells out the way to it."""
    spelled = study.folder / re.sub(r"[^/\\]*[*?{].*", "", study.settings.visits)
    out = out.resolve()
    return visit.resolve().is_relative_to(out) and not spelled.resolve().is_relative_to(out)


def _only_participant(study: Study, folder: Path, names: Mapping[str, str]) -> str:
    """The one person of a study that has no {participant}: the table's, or else the folder's."""
    if len(study.participants) == 1:
        return next(iter(study.participants))
    return (study.folder if "visit" in names else folder).resolve().name


def _walk(
    root: Path, pattern: str, names: Mapping[str, str]
) -> Iterator[tuple[Path, Mapping[str, str]]]:
    """Every path that matches ``*``, ``?``, ``**`` and placeholders, with what those stood for."""
    parts = Path(pattern.replace("\\", "/")).parts
    if not parts:
        yield root, names
        return
    part, rest = parts[0], "/".join(parts[1:])
    if not re.search(r"[*?{]", part) and (root / part).exists():
        yield from _walk(root / part, rest, names)
        return
    if part == "**":
        yield from _walk(root, rest, names)
    expression = _expression(part, names)
    for child in _children(root):
        if part == "**":
            if child.is_dir() and not child.is_symlink():
                yield from _walk(child, pattern, names)
        elif match := expression.fullmatch(child.name):
            yield from _walk(child, rest, {**names, **match.groupdict()})


def _children(folder: Path) -> list[Path]:
    """Without the hidden files of macOS, the lock files of Office, and earlier results."""
    try:
        shown = {path for path in folder.iterdir() if not path.name.startswith((".", "~$"))}
        paths = shown - results_in(folder)
        return sorted(path for path in paths if not (path.is_dir() and holds_results(path)))
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        cause = f"The folder cannot be opened: {error.strerror}."
        raise InputError(folder, cause, "Check its permissions.") from None


def _expression(part: str, names: Mapping[str, str]) -> re.Pattern[str]:
    known = {f"{{{name}}}": re.escape(value) for name, value in names.items()} | {
        "*": ".*",
        "?": ".",
    }
    pieces = []
    for token in re.split(r"(\{\w+\}|[*?])", part):
        if token in known:
            pieces.append(known[token])
        elif name := re.fullmatch(r"\{(\w+)\}", token):
            pieces.append(f"(?P<{name[1]}>.+?)")
            known[token] = f"(?P={name[1]})"
        else:
            pieces.append(re.escape(token))
    return re.compile("".join(pieces), re.IGNORECASE)
