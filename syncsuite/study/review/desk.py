"""The visits that a reviewer has open, so that looking closer reads none of them again."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from threading import RLock

from syncsuite.model import InputError
from syncsuite.model.correction import in_force
from syncsuite.results import VisitResult
from syncsuite.study.algorithms.preparation import prepare
from syncsuite.study.cache.outcome import last_gist
from syncsuite.study.cache.visits import VisitCache
from syncsuite.study.copies import counted_once
from syncsuite.study.corrections.current import current_of
from syncsuite.study.folders import VisitFolder, find_visits
from syncsuite.study.names import name_findings
from syncsuite.study.output import Output
from syncsuite.study.review.queue import Concern, Item, finding_items, items_of, with_corrections
from syncsuite.study.review.scene import Scene
from syncsuite.study.rulings import accepted
from syncsuite.study.studyfile import Study

#: The trials whose signals are kept, for going back and forth or for a second window.
OPEN_SCENES = 3

_NOT_RUN = "It has not been run, or its files or settings have changed since. Run the study."

Key = tuple[str, str, str, str]


class Desk:
    """It only remembers: all that it shows is in the study's files and in the results ``out``."""

    def __init__(self, out: Path) -> None:
        self.output = Output(out)
        self._visits: dict[tuple[str, str], VisitResult | None] = {}
        self._bases: dict[tuple[str, str], object] = {}
        self._scenes: dict[Key, Scene] = {}
        self._lock = RLock()

    def items(self, study: Study, only: tuple[str, str] | None = None) -> list[Item]:
        """The queue, the worst first. With ``only`` a participant and a visit, that part of it."""
        folders = find_visits(study, self.output.folder)
        wanted = [f for f in folders if only in (None, (f.participant, f.visit))]
        algorithms = prepare(study, folders).of_visit
        for folder in wanted:
            self._refresh(VisitCache(study, folder, self.output, algorithms[folder.label]))
        known = [self._visits.get((folder.participant, folder.visit)) for folder in folders]
        visits = {(v.participant, v.visit): v for v in counted_once([*filter(None, known)])}
        items = [item for item in _misnamed(study, folders) if only in (None, item.key[:2])]
        for folder in wanted:
            if visit := visits.get(name := (folder.participant, folder.visit)):
                findings = accepted(study, *name, visit.findings, in_force(study.corrections))
                items += items_of(study, replace(visit, findings=tuple(findings)))
            else:
                items.append(self._missing(folder))
        return sorted(with_corrections(items, study.corrections), key=lambda item: item.rank)

    def open(self, study: Study, item: Item) -> Scene | None:
        """The signals of one of the `items`, if it is a trial."""
        with self._lock:
            if item.found is None or (visit := self._visits.get(item.key[:2])) is None:
                return None
            self._scenes.pop(item.key, None)
            scene = Scene(study, self.output, visit, item.found)
            self._scenes = dict([*self._scenes.items(), (item.key, scene)][-OPEN_SCENES:])
            return scene

    def scene(self, key: Key) -> Scene:
        """As it was opened."""
        if (scene := self._scenes.get(key)) is None:
            raise InputError(key[2] or key[3], "It is no longer open.", "Choose it again.")
        return scene

    def report_is_behind(self, study: Study) -> bool:
        """Whether the corrections have changed since the report was written."""
        return study.corrections != last_gist(self.output).corrections

    def _refresh(self, cache: VisitCache) -> None:
        """A result takes long to load, so it is kept while all that it rests on is the same."""
        name = cache.folder.participant, cache.folder.visit
        with self._lock:
            basis = cache.remembered(), cache.study.corrections
            if self._visits.get(name) is None or self._bases[name] != basis:
                self._visits[name], self._bases[name] = current_of(cache), basis

    def _missing(self, folder: VisitFolder) -> Item:
        opening = f"{folder.participant}/{folder.visit} was skipped: "
        problems = (p for p in last_gist(self.output).problems if p.startswith(opening))
        error = next(problems, "").removeprefix(opening)
        concern = Concern("skipped", error) if error else Concern("not run", _NOT_RUN)
        return Item(folder.participant, folder.visit, "", concern.kind, "The visit", (concern,))


def _misnamed(study: Study, folders: list[VisitFolder]) -> Iterator[Item]:
    findings = name_findings(study, folders)
    for person in dict(findings):
        own = [finding for who, finding in findings if who == person]
        own = accepted(study, person, "", own, in_force(study.corrections))
        yield from finding_items(person, "", own)
