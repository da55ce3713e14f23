"""The markers and force plates of a table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from syncsuite.drivers.formats.table.physics import Guess, force_unit, lever_unit, marker_unit
from syncsuite.drivers.formats.table.reading import Block, Reading
from syncsuite.drivers.source import Source
from syncsuite.dsp.plates import LOADED_N, plate_signals, pressure_of
from syncsuite.model import Array, Recording, Signal

#: What the sum of the plates is called. Read as one more, it would double the weight.
_SUM = re.compile(r"net|sum|res(ultant)?|combined|both|all", re.IGNORECASE)


def lab_signals(reading: Reading, blocks: Sequence[Block]) -> list[Signal]:
    """The plates come with the sign and the axes that they were written in."""
    signals = []
    markers = [block for block in blocks if block.group.quantity == "marker"]
    bare = [block.values for block in markers if not any(block.group.units.values())]
    spanned = marker_unit(bare) if bare else Guess()
    for block in markers:
        values = reading.in_si(block, "marker", lambda: spanned)
        if values is not None and block.time_s is not None:
            signals.append(Signal(block.group.sensor, "marker", block.time_s, values))
    plates = _numbered(reading, [block for block in blocks if block.group.quantity != "marker"])
    forces = [plate["force"] for plate in plates.values() if "force" in plate]
    weighed = Guess()
    if not all(any(force.group.units.values()) for force in forces):
        weighed = force_unit(np.sum([force.values for force in forces], axis=0))
    for number, plate in sorted(plates.items()):
        force_n = (
            reading.in_si(plate["force"], "force", lambda: weighed) if "force" in plate else None
        )
        moment_nm, cop_m = (
            reading.in_si(plate[quantity], quantity, partial(_unit, plate[quantity], force_n))
            if quantity in plate
            else None
            for quantity in ("moment", "cop")
        )
        if (time_s := next(iter(plate.values())).time_s) is not None:
            signals += plate_signals(number, time_s, force_n, moment_nm, cop_m)
    return signals


def with_pressure(source: Source, recording: Recording) -> Recording:
    """Each plate that has only moments gets its centre of pressure from them."""
    up, signals = np.array(recording.up), []
    forces = {force.sensor: force for force in recording.all("force")}
    for signal in recording.signals:
        signals.append(signal)
        force = forces.get(signal.sensor) if signal.kind == "moment" else None
        if force is not None and pressure_of(recording, force) is None:
            source.warn(
                f"The centre of pressure of plate {force.sensor.removeprefix('plate')} was "
                "computed from its moments, taken to be about a point on its surface."
            )
            load_n = force.values[:, up != 0] @ up[up != 0]
            level_nm = np.where(up != 0, 0.0, signal.values)
            cop_m = np.cross(up, level_nm) / np.where(load_n >= LOADED_N, load_n, np.nan)[:, None]
            signals.append(replace(signal, name=f"{force.sensor}_cop", kind="cop", values=cop_m))
    return replace(recording, signals=tuple(signals))


def _numbered(reading: Reading, blocks: Sequence[Block]) -> dict[int, dict[str, Block]]:
    """By the numbers in their names, or else in the order of their columns."""
    named: dict[str, dict[str, Block]] = {}
    has_names = any(block.group.sensor and block.group.quantity == "force" for block in blocks)
    for block in blocks:
        name = block.group.sensor or ("sum" if has_names else "1")
        named.setdefault(name, {})[block.group.quantity] = block
    named = {name: plate for name, plate in named.items() if not _SUM.fullmatch(name)} or named
    if all(name.isdecimal() for name in named):
        return {int(name): plate for name, plate in named.items()}
    if any("force" in plate for plate in named.values()):
        named = {name: plate for name, plate in named.items() if "force" in plate}
    if len(named) > 1:
        plates = ", ".join(f"'{name}' is plate {n}" for n, name in enumerate(named, 1))
        reading.source.warn(f"Of its plates, {plates}.")
    return dict(enumerate(named.values(), 1))


def _unit(block: Block, force_n: Array | None) -> Guess:
    if force_n is None:
        return Guess()
    if block.group.quantity == "cop":
        return lever_unit(block.values, force_n)
    loads_n = np.maximum(np.linalg.norm(force_n, axis=1, keepdims=True), LOADED_N)
    guess = lever_unit(block.values / loads_n, force_n)
    return guess._replace(unit=guess.unit and f"N {guess.unit}")
