"""A normative profile: what a control group scores, as its user typed or built it."""

import math
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from syncsuite.model import Span
from syncsuite.protocol.settings import SettingError, Settings, load_settings

Grade = Literal["green", "yellow", "red"]


class Norm(Settings):
    """One feature's ``mean`` and ``sd``, or else its ``green`` and ``yellow`` ranges.

    A value beyond the range on the side that is not ``bad`` is green. ``sources`` is the evidence
    that the group's values rested on.
    """

    mean: float | None = None
    sd: PositiveFloat | None = None
    green: tuple[float, ...] | None = None
    yellow: tuple[float, ...] | None = None
    bad: Literal["high", "low", "both"] = "both"
    n: PositiveInt | None = None
    sources: tuple[str, ...] = ()


class NormedTest(Settings):
    """One test's norms, from ``n`` people measured by ``system`` over ``distance_m``."""

    n: PositiveInt | None = None
    system: str = ""
    distance_m: PositiveFloat | None = None
    features: dict[str, Norm] = Field(min_length=1)


@dataclass(frozen=True)
class Bands:
    """The green range and the yellow one around it, ends included. An open end is infinite."""

    green: Span
    yellow: Span

    def grade(self, value: float) -> Grade:
        if self.green[0] <= value <= self.green[1]:
            return "green"
        return "yellow" if self.yellow[0] <= value <= self.yellow[1] else "red"


class Profile(Settings):
    """Norms by test. Green reaches ``green_sd`` from a mean, and yellow ``yellow_sd``."""

    format_version: Literal[1] = 1
    name: str = Field(min_length=1)
    origin: str = Field(min_length=1)
    green_sd: PositiveFloat = 1.0
    yellow_sd: PositiveFloat = 2.0
    tests: dict[str, NormedTest] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.yellow_sd < self.green_sd:
            raise SettingError("'yellow_sd' is less than 'green_sd'.", "Yellow lies around green.")
        for test, norms in self.tests.items():
            for feature, norm in norms.features.items():
                _check(norm, f"'{feature}' in [tests.{test}.features]")
        return self

    def bands(self, norm: Norm) -> Bands:
        """The ranges that a norm stands for."""
        if norm.mean is None or norm.sd is None:
            ranges = [norm.green or (), norm.yellow or ()]
        else:
            reaches = (self.green_sd * norm.sd, self.yellow_sd * norm.sd)
            ranges = [(norm.mean - reach, norm.mean + reach) for reach in reaches]
        green, yellow = (
            (-math.inf if norm.bad == "high" else low, math.inf if norm.bad == "low" else high)
            for low, high in ranges
        )
        return Bands(green=green, yellow=yellow)


def load_profile(path: str | PathLike[str]) -> Profile:
    """Read a profile, or raise `InputError` about its first mistake."""
    return load_settings(Path(path), Profile)


def _check(norm: Norm, where: str) -> None:
    given = [key for key in ("mean", "sd", "green", "yellow") if getattr(norm, key) is not None]
    if given not in (["mean", "sd"], ["green", "yellow"]):
        raise SettingError(
            f"{where} has {', '.join(map(repr, given)) or 'no values'}.",
            "Give either 'mean' and 'sd', or the ranges 'green' and 'yellow'.",
        )
    if norm.green is None or norm.yellow is None:
        return
    if any(len(ends) != 2 or ends[0] >= ends[1] for ends in (norm.green, norm.yellow)):
        raise SettingError(f"A range of {where} is not two rising numbers.", "Write [low, high].")
    if norm.yellow[0] > norm.green[0] or norm.yellow[1] < norm.green[1]:
        raise SettingError(
            f"The yellow range of {where} does not hold the green one.",
            "Give yellow's outer ends, as in green = [8, 10] with yellow = [7, 12].",
        )
