"""The protocol file."""

from os import PathLike
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from syncsuite.model import ACTIVITIES, Activity, InputError, suggest
from syncsuite.protocol.acceptance import Accepting
from syncsuite.protocol.settings import SettingError, load_settings, one_of

# The wheel carries the repository's protocols/ beside this module; a checkout has them on top.
_PACKAGED = Path(__file__).parent / "builtin"
_BUILTIN = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "protocols"


class ProtocolTest(Accepting):
    """One test. ``features`` are the ones that the report shows first.

    ``distance_m`` is a walk's length, or the way to a TUG's mark. A stand with the eyes closed
    names the test of its ``eyes_open`` counterpart, for the ratios of the two.
    """

    activity: Annotated[Activity, one_of(ACTIVITIES)]
    label: str = ""
    code: str | None = Field(default=None, pattern="^[01]{4,6}$")
    duration_s: PositiveFloat | None = None
    distance_m: PositiveFloat | None = None
    eyes_open: str | None = None
    instructions: str = ""
    features: tuple[str, ...] = ()

    @property
    def full_duration_s(self) -> float | None:
        """The stated duration, or else the usual one of a timed activity."""
        return self.duration_s or ACTIVITIES[self.activity].duration_s


class Protocol(Accepting):
    """A battery of tests, by name."""

    format_version: Literal[1] = 1
    name: str
    tests: dict[str, ProtocolTest]

    @model_validator(mode="after")
    def _codes_differ(self) -> Self:
        for name, test in self.tests.items():
            if test.code and (first := self.test_of(test.code)) != name:
                cause = f"The tests '{first}' and '{name}' share the code {test.code}."
                raise SettingError(cause, "Give each test its own code.")
        return self

    @model_validator(mode="after")
    def _stands_pair_up(self) -> Self:
        stands = [name for name, test in self.tests.items() if test.activity == "sway"]
        for name, test in self.tests.items():
            others = [stand for stand in stands if stand != name]
            if test.eyes_open is not None and (name not in stands or test.eyes_open not in others):
                cause = f"`eyes_open` of the test '{name}' does not pair two stands."
                raise SettingError(cause, suggest(test.eyes_open, others))
        return self

    @property
    def names(self) -> list[str]:
        """Every name that stands for a test: the protocol's own, then the bare activities."""
        return list(dict.fromkeys([*self.tests, *ACTIVITIES]))

    def test_of(self, code: str) -> str | None:
        """The test that a pulse code stands for. Leading zeros make no difference."""
        coded = ((name, test.code) for name, test in self.tests.items() if test.code)
        return next((name for name, own in coded if own.lstrip("0") == code.lstrip("0")), None)

    def test_named(self, name: str) -> ProtocolTest:
        """One of `names`. A bare activity is a test with nothing said about it."""
        return self.tests.get(name) or ProtocolTest.model_validate({"activity": name})

    def activity_of(self, name: str) -> Activity | None:
        """The activity of a test, or of an activity's own name."""
        if name in self.tests:
            return self.tests[name].activity
        return name if name in ACTIVITIES else None


def builtin_protocols() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_BUILTIN.glob("*.toml"))}


def load_protocol(protocol: str | PathLike[str] = "gaitlab", folder: Path = Path()) -> Protocol:
    """A built-in protocol by name, or a lab's own by its path from ``folder``."""
    builtin = builtin_protocols()
    name = str(protocol)
    if name in builtin:
        return load_settings(builtin[name], Protocol)
    if not Path(name).suffix and not (folder / name).exists():
        remedy = f"{suggest(name, builtin)} A lab's own protocol is given as a .toml file."
        raise InputError(name, "There is no built-in protocol of that name.", remedy)
    return load_settings(folder / name, Protocol)
