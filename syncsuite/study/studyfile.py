"""The study file: what was recorded, where it lies, and what the user has to add."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from syncsuite.drivers import ReadOptions, read_participants
from syncsuite.drivers.corrections import read_corrections
from syncsuite.features import CATALOGUE, METHODS, Staging
from syncsuite.features.systems import FEET, PAIRS, SwayFrom
from syncsuite.model import SITES, Acceptance, InputError, Landmark, Participant, Site, suggest
from syncsuite.model.correction import Correction
from syncsuite.model.finding import FindingKind
from syncsuite.model.labels import same_label
from syncsuite.protocol import Protocol, SettingError, Settings, load_protocol, load_settings
from syncsuite.protocol.acceptance import Accepting
from syncsuite.protocol.settings import one_of
from syncsuite.results import REFERENCE

PLACEHOLDERS = ("group", "participant", "visit")

Axis = Literal["x", "y", "z", "-x", "-y", "-z"]
#: One pattern or name, or a list of them.
Patterns = Annotated[
    tuple[str, ...],
    BeforeValidator(lambda v: [v] if isinstance(v, str) else v),
    Field(min_length=1),
]
#: A header or a name, which people also write as a bare number.
Text = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) is int else v)]


def _worn(site: object) -> object:
    if site in ("markers", "force_plate"):
        cause = f"In a study, '{site}' is no site: all of the reference's signals are used."
        raise SettingError(cause, "Leave `site` out.")
    return site


class Files(Settings):
    """Where one system's files lie in a visit's folder, and how to read them."""

    files: Patterns
    site: Annotated[Site | None, BeforeValidator(_worn), one_of(SITES)] = None
    rate_hz: PositiveFloat | None = None
    columns: dict[str, Text] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    part: str | None = None
    standard: str | None = None
    platform: Literal["android", "ios"] | None = None
    up_axis: Axis | None = None
    forward_axis: Axis | None = None

    def options(self, day_first: bool | None) -> ReadOptions:
        keys = {"rate_hz", "columns", "units", "part", "standard", "platform", "up_axis"}
        return ReadOptions(**self.model_dump(include=keys), day_first=day_first, shared=True)


class ReferenceFiles(Files):
    site: Annotated[Site | None, BeforeValidator(_worn), one_of([*SITES, *PAIRS.values()])] = None
    landmarks: dict[Landmark, Patterns] = Field(default_factory=dict)
    sway: SwayFrom = "markers"
    cop_lowpass_hz: float = Field(default=Staging.cop_lowpass_hz, ge=0, allow_inf_nan=False)
    zero_plates: bool = False


class DeviceFiles(Files):
    markers: tuple[str, ...] = ()
    clock: Text | None = None


class AlgorithmSource(Settings):
    """A lab's own ``function``, or the ``files`` of its outputs, for one device's recordings."""

    device: Text
    function: str | None = None
    files: Patterns | None = None
    tests: Patterns | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.function is None) == (self.files is None):
            cause = "An algorithm needs either `function` or `files`."
            raise SettingError(cause, "Give each [algorithms.NAME] exactly one of them.")
        if self.function is not None and not re.fullmatch(r".+:\w+", self.function):
            cause = f"function = '{self.function}' does not name a file and a function in it."
            raise SettingError(cause, 'Write it as "my_gait.py:analyse" or "module:analyse".')
        return self


class _Ruling(Settings):
    """The user's word on the reference files that match; a key that is left out matches all."""

    participant: Text | None = None
    visit: Text | None = None
    file: str

    def concerns(self, participant: str, visit: str) -> bool:
        pairs = (self.participant, participant), (self.visit, visit)
        return all(same_label(said, label) for said, label in pairs if said)

    def names(self, reference: str) -> bool:
        """Whether ``file`` is this reference file, or the whole of this part of one."""
        wanted = self.file.replace("\\", "/").replace("[", "[[]").casefold()
        names = (reference, reference.partition("#")[0])
        return any(fnmatchcase(name.casefold(), wanted) for name in names)


class CheckRuling(_Ruling):
    """Why the findings that match are no mistake, or do no harm."""

    file: str = "*"
    kind: FindingKind
    system: str | None = None
    accept: str = Field(min_length=1)


class TrialRuling(_Ruling):
    test: str | None = None
    start_s: float | None = None
    recording: str | None = None
    exclude: str | None = Field(default=None, min_length=1)
    leave_out_s: tuple[tuple[float, float], ...] = ()

    @model_validator(mode="after")
    def _spans_run_forwards(self) -> Self:
        if any(end_s <= start_s for start_s, end_s in self.leave_out_s):
            cause = f"A span in `leave_out_s` of '{self.file}' ends before it starts."
            raise SettingError(cause, "Write each as [from, to].")
        if self.recording and self.start_s is None:
            cause = f"The entry for '{self.file}' has a `recording`, and no time on its clock."
            raise SettingError(cause, "Add `start_s`.")
        return self


class StudyFile(Accepting):
    format_version: Literal[1] = 1
    name: str = ""
    simulated: bool = False
    protocol: str = "gaitlab"
    participants: str | None = None
    corrections: str | None = None
    visits: str = "."
    log: str | None = None
    master: str | None = None
    motor: bool | None = None
    test: str | None = None
    day_first: bool | None = None
    reference: ReferenceFiles
    devices: dict[str, DeviceFiles]
    algorithms: dict[str, AlgorithmSource] = Field(default_factory=dict)
    tests: dict[str, Accepting] = Field(default_factory=dict)
    trials: tuple[TrialRuling, ...] = ()
    checks: tuple[CheckRuling, ...] = ()

    @property
    def patterns(self) -> list[str]:
        """Of all the files of a visit."""
        files = [p for system in (self.reference, *self.devices.values()) for p in system.files]
        return [*files, self.log] if self.log else files

    @model_validator(mode="after")
    def _devices_fit(self) -> Self:
        if self.master is not None and self.master not in self.devices:
            cause = f"The master '{self.master}' is not one of the devices."
            raise SettingError(cause, suggest(self.master, self.devices))
        if self.motor and self.master is None:
            raise SettingError("There is a motor but no master.", "Name the device it is on.")
        if reserved := {REFERENCE, FEET, ""} & set(self.devices):
            raise SettingError(f"A device is called '{min(reserved)}'.", "Give it another name.")
        for name, device in self.devices.items():
            if device.site is None and name != self.master:
                remedy = (
                    'Say where it is worn, such as site = "lower_back"; or name it as the `master`.'
                )
                raise SettingError(f"The device '{name}' has no site.", remedy)
        if not any(device.site for device in self.devices.values()):
            raise SettingError("No device is worn.", "Add a [devices.NAME] table with a site.")
        return self

    def clock_of(self, device: str) -> str | None:
        """One name for all the devices on its clock, if it shares one."""
        chain = [device]
        while chain[-1] != REFERENCE and (said := self.devices[chain[-1]].clock):
            if said in chain:
                return min(chain[chain.index(said) :])
            chain.append(said)
        shared = len(chain) > 1 or any(other.clock == device for other in self.devices.values())
        return chain[-1] if shared else None

    @model_validator(mode="after")
    def _clocks_fit(self) -> Self:
        for name, device in self.devices.items():
            others = [REFERENCE, *(other for other in self.devices if other != name)]
            if device.clock not in (None, *others):
                cause = f"The device '{name}' cannot share the clock of '{device.clock}'."
                raise SettingError(cause, suggest(device.clock or "", others))
        return self

    @model_validator(mode="after")
    def _algorithms_fit(self) -> Self:
        worn = [name for name, device in self.devices.items() if device.site]
        for name, algorithm in self.algorithms.items():
            if name in (REFERENCE, FEET, "", *get_args(SwayFrom), *self.devices):
                cause = f"The algorithm '{name}' has the name of another system."
                raise SettingError(cause, "Give it a name of its own.")
            if algorithm.device not in worn:
                cause = (
                    f"The algorithm '{name}' is for '{algorithm.device}', which is no worn device."
                )
                raise SettingError(cause, suggest(algorithm.device, worn))
        return self

    @model_validator(mode="after")
    def _patterns_fit(self) -> Self:
        named = set(re.findall(r"\{(.*?)\}", self.visits + self.reference.files[0]))
        tables = (pattern for each in self.algorithms.values() for pattern in each.files or ())
        for pattern in (self.visits, *self.patterns, *tables):
            for name in re.findall(r"\{(.*?)\}", pattern):
                if name not in PLACEHOLDERS:
                    cause = f"The pattern '{pattern}' has an unknown placeholder {{{name}}}."
                    raise SettingError(cause, suggest(name, PLACEHOLDERS))
                if name not in named:
                    cause = f"Nothing says what {{{name}}} stands for in '{pattern}'."
                    raise SettingError(cause, "Use it in `visits` or in the reference's `files`.")
        if "participant" not in named and re.search("[*?]", self.visits):
            cause = f"visits = '{self.visits}' does not say whose each visit is."
            raise SettingError(cause, "Write {participant} where the folders name the person.")
        return self


@dataclass(frozen=True)
class Study:
    """A study file with the protocol, the participants and the corrections that it names."""

    path: Path
    settings: StudyFile
    protocol: Protocol
    participants: dict[str, Participant]
    corrections: tuple[Correction, ...] = ()

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def title(self) -> str:
        return self.settings.name or self.path.resolve().parent.name

    @property
    def sites(self) -> dict[str, Site]:
        """The worn devices."""
        return {name: each.site for name, each in self.settings.devices.items() if each.site}

    @property
    def scored_sites(self) -> dict[str, Site]:
        """The worn devices, and each algorithm with the site of its device."""
        sites = self.sites
        return sites | {name: sites[own.device] for name, own in self.settings.algorithms.items()}

    def acceptance(self, test: str) -> dict[str, Acceptance]:
        """By feature. The study file outranks the protocol, and in each a test outranks all."""
        own = self.settings.tests.get(test, Accepting())
        tables = (self.protocol, self.protocol.test_named(test), self.settings, own)
        return {name: c.acceptance for table in tables for name, c in table.acceptance.items()}

    def primary(self, test: str) -> tuple[str, ...]:
        """The features that the protocol puts first, and those that have acceptance limits."""
        listed = self.protocol.test_named(test)
        named = listed.features or METHODS[listed.activity].primary
        return tuple(dict.fromkeys([*named, *self.acceptance(test)]))


def load_study(path: Path, allow: Callable[[Path], object] = Path) -> Study:
    """Read and check everything that concerns the whole study, before any work is done.

    ``allow`` may refuse each file that the study names, before it is opened.
    """
    settings = load_settings(path, StudyFile)
    for name in filter(None, (settings.protocol, settings.participants, settings.corrections)):
        allow(path.parent / name)
    protocol = load_protocol(settings.protocol, path.parent)
    named = [ruling.test for ruling in settings.trials]
    named += [test for algorithm in settings.algorithms.values() for test in algorithm.tests or ()]
    for test in (settings.test, *settings.tests, *named):
        if test is not None and test not in protocol.names:
            cause = f"The test '{test}' is not in the protocol '{protocol.name}'."
            raise InputError(path, cause, suggest(test, protocol.names))
    for name, listed in protocol.tests.items():
        if unknown := [feature for feature in listed.features if feature not in CATALOGUE]:
            cause = f"The test '{name}' lists the unknown feature '{unknown[0]}'."
            raise InputError(settings.protocol, cause, suggest(unknown[0], CATALOGUE))
    _check_acceptance(path, [settings, *settings.tests.values()])
    _check_acceptance(settings.protocol, [protocol, *protocol.tests.values()])
    people = read_participants(path.parent / settings.participants) if settings.participants else {}
    rows = read_corrections(path.parent / settings.corrections) if settings.corrections else []
    return Study(path, settings, protocol, people, tuple(rows))


def _check_acceptance(file: str | Path, tables: list[Accepting]) -> None:
    for name in (name for table in tables for name in table.acceptance):
        if name not in CATALOGUE:
            cause = f"It has acceptance limits for the unknown feature '{name}'."
            raise InputError(file, cause, suggest(name, CATALOGUE))
