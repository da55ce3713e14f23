"""The IMUs among a file's analog channels, known by the channels' names."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from syncsuite.drivers.events import SIDES
from syncsuite.drivers.formats.table.names import parse
from syncsuite.drivers.mapping.channels import AXES, Channel, alike_at_start
from syncsuite.drivers.mapping.scales import in_si
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.question import Question
from syncsuite.drivers.source import Source
from syncsuite.drivers.units import factor
from syncsuite.model import Array, Kind, Recording, Signal

WORN: tuple[Kind, ...] = ("acc", "gyr", "mag")
#: Each sensor's channels, x first, of each kind.
Sensors = dict[str, dict[Kind, list[Channel]]]

#: What Nexus puts before the name of a Delsys sensor. It differs between acc and gyr.
_PLUG_IN = re.compile(r"^(imported )?delsys .* - ", re.IGNORECASE)
#: A single letter, as in Ax, is as likely to be a plate's point of application.
_SPELLED_OUT = re.compile("acc|acel|beschl|gyr|giro|ang|rot|omega|mag", re.IGNORECASE)


def sensors_in(part: Recording) -> Sensors:
    """The triples of analog channels that are called an IMU's, under their sensor's name."""
    axes: dict[tuple[str, Kind], tuple[list[Channel], ...]] = defaultdict(lambda: ([], [], []))
    for name, channel in _labelled(part):
        # Neither is a unit: `Acc 1.X (IM)`, and `accel.x (2)`, which is of a second sensor.
        label = re.sub(r"(\s*\([^()xyzXYZ]*\))+$", "", _PLUG_IN.sub("", name))
        said = parse(label)
        kind = next((kind for kind in WORN if said and said.quantity == kind), None)
        is_plain = _SPELLED_OUT.search(label) or part.format == "arrays"
        if said and kind and (is_plain or (kind != "mag" and factor(kind, channel.signal.unit))):
            axes[_tidied(said.sensor) or channel.signal.sensor, kind][said.axis].append(channel)
    sensors: Sensors = defaultdict(dict)
    for (sensor, kind), (x, y, z) in axes.items():
        for copy, triple in enumerate(
            zip(x, y, z, strict=True) if len(x) == len(y) == len(z) else (), 1
        ):
            sensors[f"{sensor} {copy}".strip() if len(x) > 1 else sensor][kind] = list(triple)
    # Beside a whole sensor, a lone gyroscope would be taken for that sensor's.
    return _briefly_named({name: own for name, own in sensors.items() if "acc" in own} or sensors)


def with_sensors(
    source: Source, options: ReadOptions, part: Recording, sensors: Sensors, *, ask: bool = False
) -> Recording:
    """The recording with these channels as signals in SI units, before its others.

    Those whose unit is not sure stay as they are, with a warning, unless it is to ``ask``.
    """
    worn: list[Signal] = []
    used: set[Signal] = set()
    for sensor, kinds in sensors.items():
        acc, silent_s = part.first("acc"), _silences_s(source, kinds.get("acc", []))
        for kind in (kind for kind in WORN if kind in kinds):
            raw = _joined(kinds[kind], silent_s)
            try:
                values = in_si(source, options, kind, raw, acc)
            except Question as question:
                if ask:
                    raise
                remedy = f"Give {question.proposal.command_line} (units in the study file)."
                source.warn(f"{question.cause} It was kept as analog channels. {remedy}")
                if kind == "acc":
                    break
                continue
            name = f"{sensor}_{kind}" if len(sensors) > 1 else kind
            unit = options.units.get(kind, raw.unit)
            worn.append(Signal(name, kind, raw.time_s, values, unit, sensor))
            acc = worn[-1] if kind == "acc" else acc
            used |= {channel.signal for channel in kinds[kind]}
    return replace(part, signals=(*worn, *(s for s in part.signals if s not in used)))


def _labelled(part: Recording) -> Iterator[tuple[str, Channel]]:
    for signal in part.all("analog"):
        if (width := signal.values.shape[1]) == 1:
            yield signal.name, Channel(signal)
        elif width == len(AXES):
            yield from ((f"{signal.name} {a}", Channel(signal, k)) for k, a in enumerate(AXES))


def _tidied(sensor: str) -> str:
    """Without the number that Delsys repeats in each channel, as in `Sensor 1: Acc 1.X`."""
    words = re.findall(r"[^\W\d_]+|\d+", sensor)
    return re.sub(r"(?<!\d)(\d+) ?\1$", r"\1", " ".join(words))


def _briefly_named(sensors: Sensors) -> Sensors:
    """Without the words that all names begin with, unless a side is lost or just a number left."""
    if len(sensors) <= 1:
        return {
            name if re.search(r"[^\W\d]", name) else "": kinds for name, kinds in sensors.items()
        }
    words = [name.split() for name in sensors]
    shared = alike_at_start(words)
    if shared and words[0][shared - 1].casefold() in SIDES:
        shared -= 1
    if not all(each[shared:] and not each[shared].isdecimal() for each in words):
        shared = 0
    names = (" ".join(each[shared:]) or "1" for each in words)
    return dict(zip(names, sensors.values(), strict=True))


def _silences_s(source: Source, acc: Sequence[Channel]) -> Array:
    """Until a radio sensor answers, and while it is out of reach, zeros stand in its place."""
    if not acc:
        return np.empty(0)
    raw = _joined(acc, np.empty(0))
    silent = (raw.values == 0).all(axis=1)
    if silent.any() and not silent.all():
        source.warn(
            "Samples where an accelerometer reads zero on every axis were taken as missing."
        )
    return raw.time_s[silent]


def _joined(channels: Sequence[Channel], silent_s: Array) -> Signal:
    """Three channels as one signal. An export may end them a sample apart."""
    first = min((channel.signal for channel in channels), key=len)
    values = np.column_stack([channel.values[: len(first)] for channel in channels])
    values[np.isin(first.time_s, silent_s) & (values == 0).all(axis=1)] = np.nan
    units = {channel.signal.unit for channel in channels}
    return Signal(
        first.name, "analog", first.time_s, values, units.pop() if len(units) == 1 else ""
    )
