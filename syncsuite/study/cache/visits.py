"""Each visit's result, with all that it was made from."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from syncsuite.drivers.watch import Signature, signature
from syncsuite.model import InputError
from syncsuite.results import VisitResult
from syncsuite.session import restate_session
from syncsuite.study.algorithms.preparation import Algorithm
from syncsuite.study.cache import storage
from syncsuite.study.cache.fingerprints import Stamp, digest, software
from syncsuite.study.folders import VisitFolder
from syncsuite.study.output import Output
from syncsuite.study.studyfile import Study
from syncsuite.study.visit_settings import participant_of, settings_of

#: The settings that change how results are summed up or shown, and not the results of a visit.
_SHOWN_STUDY = {"name", "simulated"}
_SHOWN_TEST = {"features", "instructions"}


@dataclass(frozen=True)
class Origin:
    """What a visit's result rests on: the ``recipe``, and ``files`` by their path from its folder.

    ``settings`` stands for those that are written in its ``session``, and ``corrections`` for
    those that the trials there have had. The result itself has had none.
    """

    recipe: str
    files: Mapping[str, Stamp]
    settings: str
    session: Stamp
    corrections: str = ""

    @property
    def key(self) -> str:
        """Equal for equal results, whenever the files were last touched."""
        return digest(self.recipe, {name: stamp.sha256 for name, stamp in self.files.items()})


@dataclass(frozen=True)
class VisitCache:
    """The place of one visit in a folder of results."""

    study: Study
    folder: VisitFolder
    output: Output
    algorithms: tuple[Algorithm, ...] = ()

    def remembered(self) -> Origin | None:
        """The origin of the remembered result, if that still holds. Nothing is written."""
        known = storage.load(self._path("origin"))
        if not isinstance(known, Origin) or known.recipe != self.recipe():
            return None
        stamps = {name: was.renewed(self.folder.path / name) for name, was in known.files.items()}
        files = {name: stamp for name, stamp in stamps.items() if stamp}
        session = known.session.renewed(self.session)
        if session is None or len(files) < len(stamps):
            return None
        return replace(known, files=files, session=session)

    def origin(self) -> Origin | None:
        """The same, with the settings in its session brought up to date."""
        if (origin := self.remembered()) is None:
            return None
        settings = settings_of(self.study, self.folder)
        if origin.settings != digest(settings):
            origin = replace(
                origin, settings=digest(settings), session=self.restate(settings=settings)
            )
        self.save_origin(origin)
        return origin

    def restate(self, **changes: Any) -> Stamp:
        """Write the session again, with other settings or trials."""
        restate_session(self.session, self.output.next_session(self.folder.label), **changes)
        return Stamp.of(self.session)

    def result(self, origin: Origin) -> VisitResult | None:
        key, result = storage.load(self._path("result")) or (None, None)
        return result if key == origin.key else None

    def save(self, result: VisitResult, origin: Origin) -> None:
        storage.save(self._path("result"), (origin.key, result))
        storage.save(self._path("origin"), origin)
        self._path("redone").unlink(missing_ok=True)

    def save_origin(self, origin: Origin) -> None:
        if storage.load(self._path("origin")) != origin:
            storage.save(self._path("origin"), origin)

    def redone(self) -> dict[str, Any]:
        """The corrected trials that were last analysed, each under all that it was made from."""
        return storage.load(self._path("redone")) or {}

    def save_redone(self, trials: Mapping[str, object]) -> None:
        with suppress(InputError):  # it only saves time, and another process may have it open
            storage.save(self._path("redone"), trials)

    def origin_of(self, recipe: str, read: Mapping[Path, Signature], result: VisitResult) -> Origin:
        """Of a result that was just made. The checksums that it has are not computed again."""
        files = {}
        for path, before in read.items():
            name = self.folder.relative(path)
            known = result.checksums.get(name)
            stamp = Stamp(before, known) if known else Stamp.of(path)
            files[name] = stamp if signature(path) == before else Stamp.unknown()
        settings = digest(settings_of(self.study, self.folder))
        return Origin(recipe, files, settings, Stamp.of(self.session))

    def recipe(self) -> str:
        """The software, the settings that bear on this visit, and the names of its files."""
        study, protocol = settings_of(self.study, self.folder).values()
        tests = {name: _without(test, _SHOWN_TEST) for name, test in protocol["tests"].items()}
        return digest(
            software(),
            _without(study, _SHOWN_STUDY),
            protocol | {"tests": tests},
            participant_of(self.study, self.folder),
            self.folder.visit,
            self.algorithms,
            [self.folder.relative(path) for path in self._files()],
        )

    def _files(self) -> Iterator[Path]:
        for pattern in self.study.settings.patterns:
            for path in self.folder.files([pattern]):
                yield from sorted(path.rglob("*")) if path.is_dir() else [path]

    @property
    def session(self) -> Path:
        return self.output.session(self.folder.label)

    def _path(self, kind: str) -> Path:
        return self.output.cache / f"{self.folder.label}.{kind}"


def _without(table: Mapping[str, object], keys: set[str]) -> dict[str, object]:
    return {key: value for key, value in table.items() if key not in keys}
