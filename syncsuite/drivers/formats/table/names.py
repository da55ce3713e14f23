"""What a header says: a quantity, an axis, a sensor and a unit, in any order and spelling."""

import re
from functools import lru_cache
from typing import NamedTuple

from syncsuite.drivers.sensors import GRAVITY, LINEAR
from syncsuite.drivers.text.layout import key, name_and_unit
from syncsuite.drivers.units import factor

AXES = "xyz"
TIME = "time"
#: The quantity of a bare `x`, which only its values or its rows' labels can tell.
UNNAMED = "unnamed"
#: Core Motion's word for the acceleration without gravity.
USER = "user_acc"
PLATE = ("force", "moment", "cop")

_WORDS = {
    "acc": r"acc(?:el(?:erations?|erometer|ero)?|l)?|acel(?:eraci[oó]n|erometro)?|beschleunigung",
    "gyr": r"gyr(?:o(?:scope|meter)?)?|gyros|giro(?:scopio)?|omega|angvel",
    "mag": r"mag(?:n|net(?:o|ometer|ic)?)?",
    GRAVITY: r"grav(?:ity)?",
    "force": r"force|grf",
    "moment": r"moment|torque",
    "cop": r"cop",
}
_ANY_WORD = "|".join(_WORDS.values())
_LETTERS = {"a": "acc", "g": "gyr", "w": "gyr", "f": "force", "m": "moment"}
#: Several words that stand for one, in text with single spaces.
_PHRASES = {
    r"ang(ular)? ?(vel(ocity)?|rate|speed)|rot(ation)? ?rate|rate of turn": "gyr",
    r"\bg ?force|\bg ?sensor|\bg f(?=[xyz]\b)": "acc",
    r"cent(er|re) ?of ?pressure|\bco p\b": "cop",
    r"ground ?reaction ?force": "force",
    r"time stamp": "timestamp",
    r"(?-i:^Ac (?=[XYZ]$))": "acc",  # as in sketches for the MPU-6050
    r"(?-i:^(Gy|As) (?=[XYZ]$))": "gyr",  # and in WitMotion's exports
}
_WITHOUT_GRAVITY = {"user": USER} | dict.fromkeys(("lin", "linear", "free", "dynamic"), LINEAR)
#: Words that tell no sensor from another.
_FILLERS = re.compile(
    r"in|axis|data|values?|raw|cal|calibrated|motion|field|rotation|total|plate|fp"
)
#: Words that make it another quantity.
_DERIVED = re.compile(
    r"ang(le|ular)?|bias|drift|offset|std|sd|var|min|max|rms|jerk|err(or)?|accuracy|range|fft"
    r"|mean|median|peak|cov(ariance)?|vel(ocity)?|pos(ition)?"
)
_TIME_WORD = re.compile(
    r"t|ts|\w*time(stamps?)?|(time)?stamps?|times|date|epoch|unix|utc|elapsed|clock"
    r"|zeit|temps|tiempo|tempo"
)
_TIME_UNITS = {"millis": "ms", "micros": "us", "nanos": "ns"}
#: Words that make a time something other than that of the sample.
_NOT_THE_TIME = {"delta", "diff", "step", "interval", "zone", "offset", "start", "end", "stride"}
#: A unit may end a name without brackets, as these many words at most: m_per_s_2.
_UNIT_WORDS = 4

_OWN = {
    "acc": r"acc(el(eration|erometer)?)?",
    "gyr": r"gyr(o(scope)?)?",
    "mag": r"mag(n|netometer)?",
}
_OWN_PLATE = {"force": "f|force", "moment": "m|moment", "cop": "cop"}


class Name(NamedTuple):
    """``sensor`` is what is left of the header: a sensor's, a plate's or a marker's name.

    A name is ``own`` if it is one of those that the manual gives, which leave no doubt.
    """

    quantity: str
    axis: int = 0
    sensor: str = ""
    unit: str = ""
    own: bool = False


@lru_cache(maxsize=4096)
def parse(cell: str, *, markers: bool = False) -> Name | None:
    """What a header names. With ``markers``, any `NAME_x` without a unit is a marker.

    >>> parse("LeftFoot_GYRO_y_dps")
    Name(quantity='gyr', axis=1, sensor='Left_Foot', unit='dps', own=False)
    >>> [parse(cell)[:2] for cell in ("ax", "z-accel", "userAcceleration.y", "sensor_t_us")]
    [('acc', 0), ('acc', 2), ('user_acc', 1), ('time', 0)]
    """
    name, unit = name_and_unit(cell)
    if unit.casefold() in tuple(AXES):
        name, unit = f"{name} {unit}", ""
    words = words_of(name)
    names_quantity = any(re.fullmatch(_ANY_WORD, word, re.IGNORECASE) for word in words)
    if own := _own(cell, markers and not names_quantity):
        return own
    return _vector(words, unit) or _time(words, unit)


def quantity_in(label: str) -> Name | None:
    """What a row's label names, such as `bmi160_accelerometer` or `TYPE_GYROSCOPE`."""
    name = _vector(["x", *words_of(label)], "")
    return name if name and name.quantity not in (UNNAMED, *PLATE) else None


def words_of(name: str) -> list[str]:
    """Cut at punctuation, at digits and where the case changes."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", name))
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, f" {word} ", text, flags=re.IGNORECASE)
    return text.split()


def _own(cell: str, markers: bool) -> Name | None:
    (name, unit), compact = name_and_unit(cell), key(cell)
    if compact in ("t", "time", "timestamp"):
        return Name(TIME, unit=unit, own=True)
    for quantity, pattern in _OWN.items():
        if re.fullmatch(f"({pattern})[xyz]", compact):
            return Name(quantity, AXES.index(compact[-1]), "", unit, own=True)
    is_length = factor("marker", unit) is not None if unit else False
    for quantity, pattern in _OWN_PLATE.items():
        match = re.fullmatch(rf"(?:{pattern})(\d*)([xyz])(\d*)", compact)
        if match and (quantity == "cop" or not is_length):
            number = str(int(match[1] + match[3] or 1))
            return Name(quantity, AXES.index(match[2]), number, unit, own=True)
    marker = re.fullmatch(r"(.+)[_ .:-]([xyz])", name, re.IGNORECASE)
    if marker and (is_length or (markers and not unit)) and not re.search("cop[xyz]$", compact):
        return Name("marker", AXES.index(marker[2].lower()), marker[1], unit, own=True)
    return None


def _vector(words: list[str], unit: str) -> Name | None:
    words = [part for word in words for part in _unglued(word)]
    lower = [word.casefold() for word in words]
    axes = [word for word in lower if word in tuple(AXES)]
    if len(axes) != 1 or any(map(_DERIVED.fullmatch, lower)):
        return None
    found = {w: q for w in lower for q, pattern in _WORDS.items() if re.fullmatch(pattern, w)}
    # A letter names it just before the axis, or with a unit at the start: w_RS_S_x [rad/s].
    letters = [*lower[: lower.index(axes[0])][-1:], *lower[: bool(unit)]]
    if not found and (letter := next(filter(_LETTERS.__contains__, letters), None)):
        is_borne_out = letter == letters[0] or factor(_LETTERS[letter], unit)
        found = {letter: _LETTERS[letter]} if is_borne_out else {}
    quantities = set(found.values())
    if GRAVITY in quantities:  # as in tGravityAcc
        quantities.discard("acc")
    if len(quantities) > 1:
        return None
    quantity = quantities.pop() if quantities else UNNAMED
    for word in (axes[0], *found):
        del words[lower.index(word)], lower[lower.index(word)]
    words, unit = (words, unit) if unit else _less_unit(words, quantity)
    if quantity == "acc":
        quantity = next((_WITHOUT_GRAVITY[w] for w in lower if w in _WITHOUT_GRAVITY), "acc")
        words = [word for word in words if word.casefold() not in _WITHOUT_GRAVITY]
    if unit and (told := next((q for q in ("acc", "gyr") if factor(q, unit)), None)):
        # The unit knows better than a letter: `x (g)`, `gx (m/s^2)`.
        quantity = told if all(len(word) == 1 for word in found) else quantity
    sensor = "_".join(word for word in words if not _FILLERS.fullmatch(word.casefold()))
    if quantity == UNNAMED and (sensor or "rotation" in lower or factor("marker", unit)):
        return None
    return Name(quantity, AXES.index(axes[0]), re.sub(r"_(?=\d)", "", sensor), unit)


def _unglued(word: str) -> list[str]:
    """Words that were written as one: `ax`, `xacc`, `RGRF`, `pelvisgyroz`."""
    if re.fullmatch(f"[{''.join(_LETTERS)}][xyz]", word, re.IGNORECASE):
        return list(word)
    glued = re.fullmatch(f"(.*?)({_ANY_WORD})([xyz]?)", word, re.IGNORECASE)
    return [part for part in glued.groups() if part] if glued else [word]


def _less_unit(words: list[str], quantity: str) -> tuple[list[str], str]:
    """The words without a unit at their end, and that unit."""
    measured = {GRAVITY: "acc", UNNAMED: "acc"}.get(quantity, quantity)
    for count in range(min(len(words), _UNIT_WORDS), 0, -1):
        text = " ".join(words[-count:])
        # No name has a slash, so m/s^2 is written m_s2, ms2 or mps2.
        spelled = re.sub(r"(?i)^(m|mm|deg|rad) ?(?:per|p)? ?(s|sec)\b", r"\1/\2", text)
        if measured == "mag":
            if re.fullmatch(r"(?i)[uµμ] ?t|gauss", text):
                return words[:-count], text.replace(" ", "")
        elif unit := next((each for each in (text, spelled) if factor(measured, each)), None):
            return words[:-count], unit.replace(" ", "")
    return words, ""


def _time(words: list[str], unit: str) -> Name | None:
    lower = [word.casefold() for word in words]
    units = [_TIME_UNITS.get(word, word) for word in lower]
    units = [word for word in units if factor(TIME, word)]
    is_time = any(map(_TIME_WORD.fullmatch, lower)) or (units and len(lower) == 1)
    if not is_time or _NOT_THE_TIME.intersection(lower):
        return None
    hint = quantity_in(" ".join(words))  # as in Acceleration_Timestamp
    return Name(TIME, 0, hint.quantity if hint else "", unit or "".join(units[-1:]))
