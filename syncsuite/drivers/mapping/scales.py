"""A channel's unit: the user's, or else the stated one if it can be, or what the values show."""

import numpy as np

from syncsuite.drivers.formats.table import physics
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.question import Proposal, Question
from syncsuite.drivers.sanity import MAX_MEDIAN_TURN_RATE_RAD_S, MAX_TURN_RATE_RAD_S, PLAUSIBLE_G
from syncsuite.drivers.source import Source
from syncsuite.drivers.units import factor, to_si
from syncsuite.model import GRAVITY_MPS2, Array, Kind, Signal

_EVIDENCE = {"acc": "the size of gravity", "gyr": "how it turns", "force": "a body's weight"}


def in_si(
    source: Source, options: ReadOptions, kind: Kind, raw: Signal, acc: Signal | None = None
) -> Array:
    """The values of ``raw`` as a quantity of this kind. Raises `Question` if no unit is sure.

    ``acc`` is the accelerometer that goes with a gyroscope.
    """
    if kind == "mag":
        return raw.values
    if kind in options.units or _can_be(kind, raw):
        return raw.values * to_si(source, options, kind, raw.unit, f"'{raw.name}'")
    guess = _shown(kind, raw, acc)
    stated = f"is in {raw.unit}, with no scale" if raw.unit else "has no unit"
    if factor(kind, raw.unit):
        stated = f"is stated in {raw.unit}, which it cannot be"
    if guess.sure and (size := factor(kind, guess.unit)):
        source.warn(f"'{raw.name}' {stated}. From {_EVIDENCE[kind]}, {guess.unit} was taken.")
        return raw.values * size
    if kind == "acc" and not guess.unit and factor(kind, raw.unit):
        cause = f"'{raw.name}' does not show gravity, in {raw.unit} or in any other unit."
    else:
        cause = f"'{raw.name}' {stated}, and its values do not settle it."
    units: dict[str, str] = {kind: guess.unit} if guess.unit else {}
    raise Question(source.file, cause, Proposal(units=units, unknown=(f"units.{kind}",)))


def _can_be(kind: Kind, raw: Signal) -> bool:
    """Whether the stated unit is one of this kind, and gives values that a body can have."""
    size = factor(kind, raw.unit)
    if size is None or kind not in ("acc", "gyr") or not raw.valid.any():
        return size is not None
    median, peak = size * np.quantile(np.linalg.norm(raw.values[raw.valid], axis=1), [0.5, 0.995])
    if kind == "acc":
        return bool(PLAUSIBLE_G[0] <= median / GRAVITY_MPS2 <= PLAUSIBLE_G[1])
    return bool(peak < MAX_TURN_RATE_RAD_S and median < MAX_MEDIAN_TURN_RATE_RAD_S)


def _shown(kind: Kind, raw: Signal, acc: Signal | None) -> physics.Guess:
    if not np.isfinite(raw.rate_hz):
        return physics.Guess()
    if kind == "acc":
        return physics.acceleration_unit(raw.values[raw.valid], raw.rate_hz)
    if kind == "gyr" and factor(kind, raw.unit) == 1:  # too fast for radians
        return physics.Guess(
            "deg/s", _can_be(kind, Signal("", "analog", raw.time_s, raw.values, "deg/s"))
        )
    if kind == "gyr" and acc is not None:
        along = np.column_stack([np.interp(raw.time_s, acc.time_s, axis) for axis in acc.values.T])
        return physics.turn_rate_unit(along, raw.values, raw.rate_hz)
    if kind == "force" and not raw.unit:
        return physics.force_unit(raw.values[raw.valid])
    return physics.Guess()
