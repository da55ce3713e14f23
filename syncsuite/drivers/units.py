"""The units that files are written in, and their size in SI units."""

import math
import re
import unicodedata

from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.model import GRAVITY_MPS2

DEGREE_RAD = math.pi / 180

_LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}

#: For each quantity, the SI value of one of each unit.
UNITS: dict[str, dict[str, float]] = {
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86_400.0},
    "acc": {"m/s^2": 1.0, "g": GRAVITY_MPS2, "mg": GRAVITY_MPS2 / 1000, "mm/s^2": 1e-3},
    "gyr": {"rad/s": 1.0, "deg/s": DEGREE_RAD, "mdeg/s": DEGREE_RAD / 1000},
    "marker": _LENGTH,
    "length": _LENGTH,
    "force": {"N": 1.0, "kN": 1000.0, "lbf": 4.4482216152605},
    "moment": {"N m": 1.0, "N cm": 0.01, "N mm": 0.001, "lbf in": 4.4482216152605 * 0.0254},
    "cop": _LENGTH,
}

_COUNT = re.compile(r"(.+)/\s*(\d+\.?\d*(?:[eE][-+]?\d+)?)\s*")

# Applied in order, to lower case without spaces and punctuation.
_SPELLINGS = {
    r"\N{GREEK SMALL LETTER MU}|micro": "u",
    r"milli": "m",
    r"centi": "c",
    r"nano": "n",
    r"sec(ond)?s?": "s",
    r"met(ers?|res?|e)": "m",  # some C3D writers keep only four letters
    r"newtons?": "n",
    r"inch(es)?": "in",
    r"degrees?|\N{DEGREE SIGN}": "deg",
    r"radians?": "rad",
    r"^(m?)dps$": r"\1deg/s",
    r"/s/s|s-2": "/s2",
    r"s-1": "/s",
}


def factor(quantity: str, unit: str) -> float | None:
    """The SI value of one ``unit``, however it is spelled; None if it is not of this quantity.

    A converter's count is a unit over the number of counts in it.

    >>> factor("moment", "N.mm"), factor("acc", "m/s²"), factor("acc", "N"), factor("force", "N/8")
    (0.001, 1.0, None, 0.125)
    """
    if count := _COUNT.fullmatch(unit):
        size, counts = factor(quantity, count[1]), float(count[2])
        return size / counts if size and 0 < counts < math.inf else None
    spelled = _respell(unit)
    return next((size for name, size in UNITS[quantity].items() if _respell(name) == spelled), None)


def to_si(source: Source, options: ReadOptions, quantity: str, stated: str, what: str) -> float:
    """The factor to SI units for ``what``. The user's unit outranks the one ``stated``."""
    given = options.units.get(quantity)
    options.heeded.add(f"units.{quantity}")
    size = factor(quantity, given or stated)
    if size is None:
        raise source.error(
            f"The unit of {what} "
            + (f"is '{stated}', which is unknown." if stated else "is not stated."),
            f"Give it with --unit {quantity}=UNIT (units in the study file), "
            f"as one of: {', '.join(UNITS[quantity])}.",
        )
    if given and factor(quantity, stated) not in (None, size):
        source.warn(f"The file gives {quantity} in {stated}; it was read in {given}, as you asked.")
    return size


def _respell(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit).casefold().replace("\N{MINUS SIGN}", "-")
    unit = re.sub(r"[\s.*^_·⋅]|-(?!\d)", "", unit)
    for pattern, replacement in _SPELLINGS.items():
        unit = re.sub(pattern, replacement, unit)
    return unit
