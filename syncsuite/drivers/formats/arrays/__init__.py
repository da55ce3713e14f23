"""A MATLAB or HDF5 file of a lab's own making. Its arrays are mapped by their names."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from syncsuite.drivers import mapping
from syncsuite.drivers.formats.arrays.stored import HDF5_MAGIC, Stored, arrays_in, is_matlab
from syncsuite.drivers.formats.arrays.times import in_seconds, times_s
from syncsuite.drivers.formats.imus import apdm_hdf5
from syncsuite.drivers.formats.references import mobilised
from syncsuite.drivers.formats.table.names import PLATE, TIME, parse
from syncsuite.drivers.formats.table.times import is_counter, pace
from syncsuite.drivers.formats.table.unnamed import is_accelerometer
from syncsuite.drivers.mapping.channels import AXES, Channel, channels_called
from syncsuite.drivers.mapping.columns import target_of, with_columns
from syncsuite.drivers.mapping.sensors import WORN, sensors_in, with_sensors
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.question import Proposal, Question
from syncsuite.drivers.sanity import RATE_TOLERANCE
from syncsuite.drivers.source import Source
from syncsuite.model import Array, Recording, Signal

FORMAT = "arrays"
TITLE = "a MATLAB or HDF5 file"

#: Fewer numbers are settings or results.
MIN_SAMPLES = 10
MAX_LISTED = 25


def recognises(source: Source, options: ReadOptions) -> bool:
    is_vendors = any(driver.recognises(source, options) for driver in (mobilised, apdm_hdf5))
    return (is_matlab(source.data) or source.data.startswith(HDF5_MAGIC)) and not is_vendors


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    arrays = arrays_in(source)
    sampled = {array.path: array for array in arrays if len(array.values) >= MIN_SAMPLES}
    untimed = _recording(source, sampled, {p: np.zeros(len(a.values)) for p, a in sampled.items()})
    columns = dict(options.columns)
    if options.shared:
        columns = mapping.present(source, [untimed], columns)
    found = {ours: channels_called(source, untimed, theirs) for ours, theirs in columns.items()}
    if not all(found.values()):
        mapping.refuse_missing(source, [untimed], columns.values())
    options.heeded.update(f"columns.{ours}" for ours in columns)
    clock = found.pop(TIME, [None])[0]
    columns.pop(TIME, None)
    columns = columns or _usual_plate(untimed)

    wanted = [c for theirs in columns.values() for c in channels_called(source, untimed, theirs)]
    is_worn = any(target_of(ours)[0].kind in WORN for ours in columns)
    has_sensors = not found or (is_worn and len(sensors_in(untimed)) == 1)
    if has_sensors:
        wanted += [
            c for kinds in sensors_in(untimed).values() for own in kinds.values() for c in own
        ]
    if not wanted:
        raise _which_arrays(source, list(sampled.values()))
    times = {
        path: _times_s(source, options, sampled[path], arrays, clock)
        for path in dict.fromkeys(channel.signal.name for channel in wanted)
    }
    part = _recording(source, sampled, times)
    if columns:
        found = {ours: channels_called(source, part, theirs) for ours, theirs in columns.items()}
        part = with_columns(source, options, part, found)
    if has_sensors and not is_worn:
        part = with_sensors(source, options, part, sensors_in(part), ask=True)
    part = replace(part, signals=tuple(s for s in part.signals if s.kind != "analog"))
    _compare_lengths(source, part)
    yield part


def _compare_lengths(source: Source, part: Recording) -> None:
    """One number called a rate may not be that of every array."""
    for acc in part.all("acc"):
        for gyr in (gyr for gyr in part.all("gyr") if gyr.sensor == acc.sensor):
            acc_s, gyr_s = np.ptp(acc.time_s), np.ptp(gyr.time_s)
            if abs(acc_s - gyr_s) > RATE_TOLERANCE * acc_s:
                source.warn(
                    f"'{acc.name}' lasts {acc_s:.1f} s and '{gyr.name}' {gyr_s:.1f} s. If their "
                    "rates differ, save each with its own, as fs_acc and fs_gyr."
                )


def _recording(
    source: Source, arrays: Mapping[str, Stored], times: Mapping[str, Array]
) -> Recording:
    signals = (
        Signal(path, "analog", time_s, arrays[path].values, _unit(arrays[path]))
        for path, time_s in times.items()
    )
    return Recording(source.file, FORMAT, tuple(signals))


def _unit(array: Stored) -> str:
    """From an attribute, or from the end of a name such as acc_g."""
    leaf = array.path.rpartition(".")[2]
    said = parse(leaf if array.values.shape[1] == 1 else f"x {leaf}")
    return array.unit or (said.unit if said else "")


def _times_s(
    source: Source,
    options: ReadOptions,
    array: Stored,
    arrays: Sequence[Stored],
    clock: Channel | None,
) -> Array:
    if clock is None:
        return times_s(source, options, array, arrays)
    if len(clock.signal) != len(array.values):
        raise source.error(
            f"'{clock.signal.name}' has {len(clock.signal)} times, and '{array.path}' has "
            f"{len(array.values)} samples.",
            "Name the times of that array.",
        )
    own = Stored(clock.signal.name, clock.values[:, None], clock.signal.unit)
    return in_seconds(source, options, own)


def _usual_plate(part: Recording) -> dict[str, str]:
    """The columns of a plate, if its arrays have the usual names and no other's have."""
    named = []
    for signal in part.signals:
        leaf, width = signal.name.rpartition(".")[2], signal.values.shape[1]
        said = parse(leaf if width == 1 else f"x {leaf}") if width in (1, len(AXES)) else None
        if said and said.quantity in PLATE:
            number = said.sensor if said.sensor.isdecimal() else ""
            named.append((said.quantity + number + AXES[said.axis] * (width == 1), signal.name))
    has_force = any(ours.startswith("force") for ours, _ in named)
    return (
        dict(named) if has_force and max(Counter(ours for ours, _ in named).values()) == 1 else {}
    )


def _which_arrays(source: Source, arrays: Sequence[Stored]) -> Exception:
    if not arrays:
        return source.error(
            "It holds no array of samples.",
            "Save the signals as numeric arrays. MATLAB's tables and objects cannot be read.",
        )
    shapes = [f"{a.path} ({len(a.values)} x {a.values.shape[1]})" for a in arrays]
    listing = ", ".join(shapes[:MAX_LISTED]) + (", ..." * (len(shapes) > MAX_LISTED))
    example = min(arrays, key=lambda a: (a.values.shape[1] < len(AXES), a.values.shape[1]))
    columns = _likely_columns(example)
    unknown = tuple(f"columns.{ours}" for ours in columns or ("acc_x", "acc_y", "acc_z"))
    return Question(
        source.file,
        f"None of its arrays has a usual name, such as acc, gyr or Fz. They are: {listing}. "
        "Put the right ones into this line.",
        Proposal(columns=columns, unknown=unknown),
    )


def _likely_columns(array: Stored) -> dict[str, str]:
    """A first column that advances, and the first three of the others that show gravity."""
    values, width = array.values, array.values.shape[1]
    if width <= len(AXES):
        return {"acc": array.path} if width == len(AXES) else {}
    advances = bool(pace(values[:, 0]) > 0)
    starts = range(advances, width - len(AXES) + 1)
    first = next((k for k in starts if is_accelerometer(values[:, k : k + len(AXES)])), starts[0])
    clock = {TIME: f"{array.path}[1]"} if advances and not is_counter(values[:, 0]) else {}
    return clock | {f"acc_{axis}": f"{array.path}[{k}]" for k, axis in enumerate(AXES, first + 1)}
