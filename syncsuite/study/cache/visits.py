"""Each visit's result, with all that it was made from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from syncsuite.drivers.watch import Signature, signature
from syncsuite.results import VisitResult
from syncsuite.session import read_session, write_session
from syncsuite.study.algorithms.preparation import Algorithm
from syncsuite.study.cache import storage
from syncsuite.study.cache.fingerprints import Stamp, digest, software
from syncsuite.study.folders import VisitFolder
from syncsuite.study.output import Output
from syncsuite.study.studyfile import Study
from syncsuite.study.visit_settings import participant_of, settings_of

#: The settings that change how results are summed up or shown, and not the results of a visit.
_SHOWN_STUDY = {"name", "simulated", "corrections"}
_SHOWN_TEST = {"features", "instructions"}


@dataclass(frozen=True)
class Origin:
    """What a visit's result rests on: the ``recipe``, and ``files`` by their path from its folder.

    ``settings`` stands for those that are written in its ``session``.
    """

    recipe: str
    files: Mapping[str, Stamp]
    settings: str
    session: Stamp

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

    def origin(self) -> Origin | None:
        """That of the remembered result, if it still holds. Its session is brought up to date."""
        known = storage.load(self._path("origin"))
        if not isinstance(known, Origin) or known.recipe != self.recipe():
            return None
        stamps = {name: was.renewed(self.folder.path / name) for name, was in known.files.items()}
        files = {name: stamp for name, stamp in stamps.items() if stamp}
        session = known.session.renewed(self._session)
        if session is None or len(files) < len(stamps):
            return None
        settings = settings_of(self.study, self.folder)
        if known.settings != digest(settings):
            renewed = replace(read_session(self._session), settings=settings)
            write_session(renewed, self.output.next_session(self.folder.label))
            session = Stamp.of(self._session)
        if (origin := Origin(known.recipe, files, digest(settings), session)) != known:
            storage.save(self._path("origin"), origin)
        return origin

    def result(self, origin: Origin) -> VisitResult | None:
        key, result = storage.load(self._path("result")) or (None, None)
        return result if key == origin.key else None

    def save(self, result: VisitResult, origin: Origin) -> None:
        storage.save(self._path("result"), (origin.key, result))
        storage.save(self._path("origin"), origin)

    def origin_of(self, recipe: str, read: Mapping[Path, Signature], result: VisitResult) -> Origin:
        """Of a result that was just made. The checksums that it has are not computed again."""
        files = {}
        for path, before in read.items():
            name = self.folder.relative(path)
            known = result.checksums.get(name)
            stamp = Stamp(before, known) if known else Stamp.of(path)
            files[name] = stamp if signature(path) == before else Stamp.unknown()
        settings = digest(settings_of(self.study, self.folder))
        return Origin(recipe, files, settings, Stamp.of(self._session))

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
    def _session(self) -> Path:
        return self.output.session(self.folder.label)

    def _path(self, kind: str) -> Path:
        return self.output.cache / f"{self.folder.label}.{kind}"


def _without(table: Mapping[str, object], keys: set[str]) -> dict[str, object]:
    return {key: value for key, value in table.items() if key not in keys}
