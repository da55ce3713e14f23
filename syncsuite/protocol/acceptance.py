"""Acceptance limits as a protocol or a study file states them."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from syncsuite.model import Acceptance
from syncsuite.protocol.settings import HERE, SettingError, Settings


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def _refuse_text(value: object) -> None:
    if isinstance(value, str | bool):
        written = f'"{value[:40]}"' if isinstance(value, str) else str(value).lower()
        raise SettingError(
            f"In {HERE}, {written} is not a number.",
            "Write it without quotes or a unit, as in speed_mps = 0.1 or speed_mps = [-0.1, 0.2].",
        )


def _both_ends(value: object) -> object:
    _refuse_text(value)
    return (-value, value) if isinstance(value, int | float) and _is_number(value) else value


#: A half-width, or [low, high].
Range = Annotated[tuple[float, float], BeforeValidator(_both_ends)]


class Criteria(Settings):
    """One feature's criteria. A bare number or range stands for ``loa``."""

    loa: Range | None = None
    loa_pct: Range | None = None
    bias: Range | None = None
    icc: float | None = Field(default=None, gt=0, lt=1)

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: object) -> object:
        _refuse_text(value)
        return {"loa": value} if _is_number(value) or isinstance(value, list) else value

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if not self.model_fields_set:
            raise SettingError("An acceptance limit is empty.", "Give loa, loa_pct, bias or icc.")
        for low, high in filter(None, (self.loa, self.loa_pct, self.bias)):
            if low >= high:
                cause = f"The acceptance limits {low:g} to {high:g} hold no difference."
                raise SettingError(cause, "Give a positive half-width, or [low, high].")
        if self.loa_pct and self.loa_pct[0] <= -100:
            raise SettingError("`loa_pct` reaches -100 %.", "Give it as [low, high], above -100.")
        return self

    @property
    def acceptance(self) -> Acceptance:
        return Acceptance(self.loa, self.loa_pct, self.bias, self.icc)


class Accepting(Settings):
    """A table that may have ``acceptance`` limits, by feature."""

    acceptance: dict[str, Criteria] = Field(default_factory=dict)
