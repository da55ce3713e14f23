"""What a user's `columns` make of a recording's channels: an IMU, plates or markers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from syncsuite.drivers.formats.references.lab import marker, unique
from syncsuite.drivers.formats.table.names import parse
from syncsuite.drivers.mapping.channels import AXES, Channel, side_by_side
from syncsuite.drivers.mapping.scales import in_si
from syncsuite.drivers.mapping.sensors import WORN, sensors_in, with_sensors
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.upright import nearest, upright
from syncsuite.dsp.plates import centre_of_pressure
from syncsuite.model import Array, Kind, Recording, Signal, suggest
from syncsuite.model.signal import SI_UNITS

PLATE: tuple[Kind, ...] = ("force", "moment", "cop")
#: The axes that a signal cannot do without, where that is not all three. The others are zero.
_NEEDED: dict[Kind, str] = {"force": "z", "moment": "xy", "cop": "xy"}
_KINDS: dict[str, Kind] = {kind: kind for kind in WORN + PLATE}
_EXAMPLES = (*WORN, *(f"{kind}_{axis}" for kind in WORN for axis in AXES), "Fz", "Mx", "COPx")


class Target(NamedTuple):
    """The signal that one of our names belongs to. A plate's ``name`` is its number."""

    kind: Kind
    name: str


def target_of(ours: str) -> tuple[Target, int | None]:
    """The signal and the axis, which is None for all three. What is no other name is a marker's.

    >>> target_of("Fz2"), target_of("LHEE")
    ((Target(kind='force', name='2'), 2), (Target(kind='marker', name='LHEE'), None))
    """
    said = parse(ours, markers=True)
    is_whole = not (said and said.own and said.quantity != "time")
    said = parse(f"{ours}_x", markers=True) if is_whole else said
    kind = _KINDS.get(said.quantity if said else "", "marker")
    return Target(kind, said.sensor if said else ours), None if is_whole or not said else said.axis


def with_columns(
    source: Source, options: ReadOptions, part: Recording, found: Mapping[str, Sequence[Channel]]
) -> Recording:
    """``found`` has the channels for each of our names. What they make replaces its namesake."""
    made: dict[Target, Signal] = {}
    targets = _by_target(source, found)
    sensor = _sensor_of(part, [c for t in targets if t.kind in WORN for c in targets[t].values()])
    for target in sorted(targets, key=lambda target: target.kind != "acc"):
        acc = made.get(Target("acc", ""), part.first("acc"))
        made[target] = _signal(source, options, target, targets[target], acc, sensor)
    worn = [signal for signal in made.values() if signal.kind in WORN]
    lab = [signal for signal in made.values() if signal.kind not in WORN]
    used = {channel.signal for channels in found.values() for channel in channels}
    kept = [s for s in part.signals if s not in used or _has_more(s, found) or s.kind == "model"]
    others = _superseded(source, kept, list(made.values()))
    mapped = replace(part, signals=(*worn, *others))
    if worn:
        mapped = _completed(source, options, mapped, part, sensor)
    if lab:
        mapped = _with_lab(source, options, mapped, lab, targets)
    names = unique(signal.name for signal in mapped.signals)
    signals = (replace(s, name=name) for s, name in zip(mapped.signals, names, strict=True))
    return replace(mapped, signals=tuple(signals))


def _by_target(
    source: Source, found: Mapping[str, Sequence[Channel]]
) -> dict[Target, dict[int, Channel]]:
    targets: dict[Target, dict[int, Channel]] = {}
    for ours, channels in found.items():
        target, axis = target_of(ours)
        name, wanted = channels[0].signal.name, len(AXES) if axis is None else 1
        if len(channels) != wanted:
            column = f"{name}[1]" if len(channels) > 1 else name
            remedy = f'Name single columns, as in --column "acc_x={column}".'
            is_slip = target.kind == "marker" and len(channels) == 1
            raise source.error(
                f"'{ours}' takes {'three columns' if axis is None else 'one column'}, "
                f"and '{name}' has {len(channels)}.",
                suggest(ours, _EXAMPLES) if is_slip else remedy,
            )
        axes = targets.setdefault(target, {})
        axes |= dict(enumerate(channels)) if axis is None else {axis: channels[0]}
    for target, axes in targets.items():
        ours = next(name for name in found if target_of(name)[0] == target)
        if lacking := [a for a in _NEEDED.get(target.kind, AXES) if AXES.index(a) not in axes]:
            cause = f"--column (columns) names '{ours}', but no {' or '.join(lacking)} axis of it."
            is_slip = target.kind == "marker" and len(axes) == 1
            raise source.error(cause, suggest(ours, _EXAMPLES) if is_slip else "Map each axis.")
        if len(set(axes.values())) < len(axes):
            cause = f"--column (columns) gives two axes of '{ours}' the same channel."
            raise source.error(cause, "Give each axis its own.")
    return targets


def _signal(
    source: Source,
    options: ReadOptions,
    target: Target,
    axes: Mapping[int, Channel],
    acc: Signal | None,
    sensor: str,
) -> Signal:
    kind, origins = target.kind, [channel.signal for channel in axes.values()]
    values: Array = np.zeros((len(origins[0]), len(AXES)))
    values[:, list(axes)] = side_by_side(source, list(axes.values()))
    if kind == "acc":  # a radio sensor that is out of reach
        values[(values == 0).all(axis=1)] = np.nan
    units = {origin.unit for origin in origins}
    if len(units) > 1 and kind not in options.units:
        cause = f"The channels of {kind} have different units: {', '.join(sorted(units))}."
        raise source.error(cause, "Map the axes of one sensor.")
    raw = replace(origins[0], kind="analog", values=values)
    # The driver has converted its own signals, and taken the user's unit for them.
    is_converted = raw.unit == SI_UNITS.get(kind) and f"units.{kind}" in options.heeded
    if not (is_converted and origins[0].values.shape[1] == len(AXES)):
        values = in_si(source, options, kind, raw, acc)
    if kind == "marker":
        return marker(target.name, raw.time_s, values)
    if kind in PLATE:
        plate = f"plate{target.name}"
        return Signal(f"{plate}_{kind}", kind, raw.time_s, values, sensor=plate)
    return Signal(kind, kind, raw.time_s, values, options.units.get(kind, raw.unit), sensor)


def _sensor_of(part: Recording, channels: Sequence[Channel]) -> str:
    """The name of the sensor that these channels are of, as far as the file shows."""
    for name, kinds in sensors_in(part).items():
        if any(channel in own for own in kinds.values() for channel in channels):
            return name
    return channels[0].signal.sensor if channels else ""


def _has_more(signal: Signal, found: Mapping[str, Sequence[Channel]]) -> bool:
    used = {channel for channels in found.values() for channel in channels}
    return any(Channel(signal, column) not in used for column in range(signal.values.shape[1]))


def _superseded(source: Source, signals: Sequence[Signal], made: Sequence[Signal]) -> list[Signal]:
    """What the mapped signals stand in for stays, as analog channels."""
    kinds = {signal.kind for signal in made if signal.kind in WORN}
    sensor = next((signal.sensor for signal in made if signal.kind in WORN), None)
    plates = {signal.sensor for signal in made if signal.kind == "force"}
    names = {signal.name for signal in made}

    def is_superseded(signal: Signal) -> bool:
        if signal.kind in WORN:
            return signal.kind in kinds or ("acc" in kinds and sensor not in ("", signal.sensor))
        return signal.name in names or (signal.kind in PLATE and signal.sensor in plates)

    if lost := [s.name for s in signals if s.kind not in (*WORN, "analog") and is_superseded(s)]:
        source.warn(f"Your columns stand in for the file's own {', '.join(lost)}.")
    return [
        Signal(f"own_{s.name}", "analog", s.time_s, s.values, s.unit) if is_superseded(s) else s
        for s in signals
    ]


def _completed(
    source: Source, options: ReadOptions, mapped: Recording, part: Recording, sensor: str
) -> Recording:
    """With the same sensor's other kinds, such as the gyroscope beside a mapped accelerometer."""
    if part.first("acc") or part.first("gyr"):
        return mapped
    sensors = sensors_in(part)
    own = sensors.get(sensor, next(iter(sensors.values())) if len(sensors) == 1 else {})
    rest = {
        kind: channels
        for kind, channels in own.items()
        if not mapped.first(kind) and all(c.signal in mapped.signals for c in channels)
    }
    whole = with_sensors(source, options, mapped, {sensor: rest})
    return replace(whole, signals=tuple(sorted(whole.signals, key=_rank)))


def _rank(signal: Signal) -> int:
    return WORN.index(signal.kind) if signal.kind in WORN else len(WORN)


def _with_lab(
    source: Source,
    options: ReadOptions,
    part: Recording,
    signals: Sequence[Signal],
    targets: Mapping[Target, Mapping[int, Channel]],
) -> Recording:
    """With the mapped markers and plates, and the way up that they show. A lone Fz is the load."""
    has_lab = any(part.first(kind) for kind in ("marker", "force"))
    stated = nearest(np.array(part.up))
    up = AXES.find((options.up_axis or stated)[-1].casefold())
    lone = {f"plate{target.name}_force" for target, axes in targets.items() if len(axes) == 1}
    added = [
        replace(s, values=np.roll(s.values, up + 1, axis=1)) if s.name in lone else s
        for s in signals
    ]
    named = {signal.name: signal for signal in (*part.signals, *added)}
    for moment in [signal for signal in added if signal.kind == "moment"]:
        plate = moment.sensor
        force = named.get(f"{plate}_force")
        if force and len(force) == len(moment) and up == 2 and f"{plate}_cop" not in named:
            source.warn(
                f"The centre of pressure of plate {plate.removeprefix('plate')} was computed from "
                "its moments, taken to be about a point on its surface."
            )
            cop_m = centre_of_pressure(force.values, moment.values)
            added.append(Signal(f"{plate}_cop", "cop", force.time_s, cop_m, sensor=plate))
    whole = replace(part, signals=(*part.signals, *added))
    is_known = has_lab or not whole.first("marker")
    return upright(source, options, whole, stated if is_known else None)
