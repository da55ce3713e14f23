"""The accelerometers, gyroscopes and magnetometers of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from syncsuite.drivers.formats.table.columns import is_unnamed
from syncsuite.drivers.formats.table.names import USER
from syncsuite.drivers.formats.table.physics import Guess, acceleration_unit, turn_rate_unit
from syncsuite.drivers.formats.table.reading import Block, Reading
from syncsuite.drivers.formats.table.times import rate_of
from syncsuite.drivers.formats.table.unnamed import ask_for
from syncsuite.drivers.sensors import GRAVITY, LINEAR, with_gravity
from syncsuite.model import Array, Kind, Signal

#: A filter's estimate of gravity keeps its length to within this share.
GRAVITY_SPREAD = 0.005
#: A longer step between rows is a gap, across which no turn can be followed.
MAX_STEP_S = 0.25
_ENOUGH_ROWS = 200_000

#: One sensor's blocks, by quantity.
_Sensor = dict[str, Block]


def imu_signals(reading: Reading, blocks: Sequence[Block]) -> list[Signal]:
    """Of several sensors, each signal is named after its own, as in `thigh_acc`."""
    sensors: dict[str, _Sensor] = {}
    for block in blocks:
        sensors.setdefault(block.group.sensor, {})[block.group.quantity] = block
    sensors = {name: _corrected(reading, sensor) for name, sensor in _joined(sensors).items()}
    accs = {name: _acceleration(reading, sensor) for name, sensor in sensors.items()}
    turning = _Turning(sensors, accs)
    signals = []
    for name, sensor in sensors.items():
        found = [accs[name], _turn_rate(reading, sensor, turning), _field(reading, sensor)]
        label = name or "imu" * (len(sensors) > 1)
        prefix = f"{label}_" * (len(sensors) > 1)
        signals += [replace(s, name=prefix + s.name, sensor=label) for s in found if s is not None]
    return signals


def _joined(sensors: dict[str, _Sensor]) -> dict[str, _Sensor]:
    """`LSM6_acc_x` and a plain `gyr_x` are one sensor."""
    named = [name for name in sensors if name]
    if "" in sensors and len(named) == 1 and not sensors[""].keys() & sensors[named[0]].keys():
        return {named[0]: sensors[named[0]] | sensors[""]}
    return sensors


def _corrected(reading: Reading, sensor: _Sensor) -> _Sensor:
    """`gx` is a gyroscope to most, but to some it is gravity. Apple's has a known unit."""
    gyr = sensor.get("gyr")
    if gyr is None or any(gyr.group.units.values()) or "gyr" in reading.options.units:
        return sensor
    if _is_core_motion(sensor) and "rotation" in _header(reading, gyr).casefold():
        in_radians = replace(gyr.group, units=dict.fromkeys(gyr.group.units, "rad/s"))
        return sensor | {"gyr": gyr._replace(group=in_radians)}
    others = {quantity: block for quantity, block in sensor.items() if block is not gyr}
    lengths = np.linalg.norm(gyr.values[:_ENOUGH_ROWS], axis=1)
    lengths = lengths[np.isfinite(lengths)]
    is_steady = len(lengths) > 2 and 0 < lengths.std() < GRAVITY_SPREAD * lengths.mean()
    if is_steady and others.keys() & {"acc", LINEAR, USER} and GRAVITY not in sensor:
        return others | {GRAVITY: gyr} if _shown(gyr).sure else sensor
    return sensor


def _acceleration(reading: Reading, sensor: _Sensor) -> Signal | None:
    """With gravity if the table has it anywhere, and with the sign of a push from below."""
    blocks = [sensor[quantity] for quantity in ("acc", LINEAR, USER) if quantity in sensor]
    if not blocks:
        return None
    gravity, is_apple = sensor.get(GRAVITY), _is_core_motion(sensor)
    if len(blocks) == 1 and blocks[0].group.quantity == "acc" and gravity is None:
        whole: Block | None = blocks[0]
    else:  # ROS calls it linear, and includes gravity
        whole = None if is_apple else next((b for b in blocks if _shown(b).unit), None)
    if whole is not None:
        acc = _scaled(reading, whole, "acc", whole)
    elif gravity is not None:
        rest, pull = (_scaled(reading, block, "acc", gravity) for block in (blocks[-1], gravity))
        acc = None if rest is None or pull is None else with_gravity(rest, pull)
        is_signed = is_apple or reading.options.platform
        reading.source.warn(
            "'acc' is the sum of the linear acceleration and the gravity signal."
            + ("" if is_signed else " If they have an iPhone's sign, give --platform ios.")
        )
    elif (acc := _scaled(reading, blocks[0], "acc", blocks[0])) and "acc" not in sensor:
        reading.source.warn(
            "Its acceleration has had gravity removed, so it is not 'acc'. "
            "Export the acceleration that includes it."
        )
        return Signal(LINEAR, "analog", acc.time_s, acc.values, acc.unit)
    reading.options.heeded.add("platform")
    if acc is not None and (reading.options.platform or "ios" * is_apple) == "ios":
        if reading.options.platform is None:
            reading.infer("the acceleration has Apple's sign, and was reversed")
        return replace(acc, values=-acc.values)
    return acc


def _is_core_motion(sensor: _Sensor) -> bool:
    """Apple's gravity points down and is in g. Android's points up and is in m/s^2."""
    return USER in sensor and GRAVITY in sensor and _shown(sensor[GRAVITY]).unit == "g"


def _shown(block: Block) -> Guess:
    rate_hz = None if block.time_s is None else rate_of(block.time_s[:_ENOUGH_ROWS])
    return acceleration_unit(block.values, rate_hz if rate_hz and rate_hz > 0 else None)


def _scaled(reading: Reading, block: Block, kind: Kind, witness: Block) -> Signal | None:
    """In the unit in which the ``witness`` shows gravity, if it states none."""
    return _signal(block, kind, reading.in_si(block, kind, lambda: _shown(witness)))


def _signal(block: Block, kind: Kind, values: Array | None, unit: str = "") -> Signal | None:
    """Without times it is asked about anyway, and only its values are of use."""
    if values is None:
        return None
    time_s = np.full(len(values), np.nan) if block.time_s is None else block.time_s
    return Signal(kind, kind, time_s, values, unit)


class _Turning:
    """The unit of the gyroscopes. One that shows it speaks for those that lay still."""

    def __init__(self, sensors: Mapping[str, _Sensor], accs: Mapping[str, Signal | None]) -> None:
        self._pairs = [(accs[name], s["gyr"]) for name, s in sensors.items() if "gyr" in s]
        self._guess: Guess | None = None

    def __call__(self) -> Guess:
        if self._guess is None:
            guesses = [_turn_unit(acc, gyr) for acc, gyr in self._pairs]
            sure = [guess for guess in guesses if guess.sure]
            agree = len({guess.unit for guess in sure}) == 1
            self._guess = max(sure) if agree else Guess(max(guesses).unit)
        return self._guess


def _turn_unit(acc: Signal | None, gyr: Block) -> Guess:
    if acc is None or acc.kind != "acc" or gyr.time_s is None:
        return Guess()
    first = [s.take(slice(_ENOUGH_ROWS)) for s in (acc, Signal("", "gyr", gyr.time_s, gyr.values))]
    acc, turning = (s.take(s.valid & np.isfinite(s.time_s)) for s in first)
    if not (len(turning) and acc.rate_hz > 1 / MAX_STEP_S):
        return Guess()
    rates = turning.values
    if not np.array_equal(acc.time_s, turning.time_s):
        order = np.argsort(turning.time_s)  # the next row, so that counts stay whole
        rows = order[np.searchsorted(turning.time_s[order], acc.time_s).clip(max=len(order) - 1)]
        rates = rates[rows]
        rates[np.abs(turning.time_s[rows] - acc.time_s) > MAX_STEP_S] = np.nan
    rates[1:][np.abs(np.diff(acc.time_s)) > MAX_STEP_S] = np.nan
    with np.errstate(all="ignore"):  # a damaged file's numbers can be of any size
        return turn_rate_unit(acc.values, rates, acc.rate_hz)


def _turn_rate(reading: Reading, sensor: _Sensor, turning: _Turning) -> Signal | None:
    if (block := sensor.get("gyr")) is None:
        return None
    if "gyr_x" in reading.columns and is_unnamed(reading.grid.layout):
        # Only the turning of gravity tells a gyroscope from any other three columns.
        first = block.group.columns[0] + 1
        if "gyr" in reading.options.units or turning().proven:
            reading.infer(f"columns {first} to {first + 2} are the gyroscope")
        else:
            ask_for(reading, "gyr", f"Columns {first} to {first + 2} may be a gyroscope.")
    return _signal(block, "gyr", reading.in_si(block, "gyr", turning))


def _field(reading: Reading, sensor: _Sensor) -> Signal | None:
    """A magnetometer keeps its own unit."""
    if (block := sensor.get("mag")) is None:
        return None
    reading.used.update(block.group.columns.values())
    unit = reading.options.units.get("mag") or block.group.units[0]
    return _signal(block, "mag", block.values, unit)


def _header(reading: Reading, block: Block) -> str:
    return reading.grid.layout.header[block.group.columns[0]]
