"""From a file to its `Session`."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import h5py
import numpy as np

from syncsuite.model import (
    Alignment,
    Array,
    Clock,
    DeviceClock,
    Event,
    InputError,
    LogEntry,
    Participant,
    Recording,
    Signal,
    Span,
    Stride,
    Train,
    Trial,
)
from syncsuite.session import layout
from syncsuite.session.layout import Fields, Session

#: The time arrays read so far, so that signals which share one in the file share it in memory.
Times = dict[h5py.Dataset, Array]
ReadSignal = Callable[[h5py.Group], Signal]
Loaded = TypeVar("Loaded")

_CHOOSE = "Give one of the .h5 files that a study writes into its sessions folder."
_RESTORE = "Restore it from a backup, or run the study again to rewrite it."


def read_session(path: str | PathLike[str]) -> Session:
    """Load a visit. A missing, foreign, damaged or newer file raises `InputError`."""
    return _read(path, lambda root: _session(root, partial(_signal, {}, None)))


def read_outline(path: str | PathLike[str]) -> Session:
    """A visit without its recordings, which is quick to load and small."""
    return _read(path, _outline)


def read_part(
    path: str | PathLike[str], reference: str | None, spans_s: Mapping[str, Span]
) -> tuple[tuple[Recording, ...], dict[str, tuple[Recording, ...]]]:
    """One recording of the reference, or else all; and some devices' files, for one trial.

    Those have all their times, which show where a clock was reset, but values only within the
    device's span. The rest are NaN.
    """

    def load(root: h5py.Group) -> tuple[tuple[Recording, ...], dict[str, tuple[Recording, ...]]]:
        times: Times = {}
        references = tuple(
            _recording(group, partial(_signal, times, None))
            for group in _list(root["references"])
            if reference in (None, Recording(**_attributes(group, layout.RECORDING)).name)
        )
        devices = {_decoded(group.attrs["name"]): group for group in _list(root["devices"])}
        return references, {
            name: _recordings(devices[name]["recordings"], partial(_signal, times, span_s))
            for name, span_s in spans_s.items()
        }

    return _read(path, load)


def with_stored(path: str | PathLike[str], use: Callable[[Session], Loaded]) -> Loaded:
    """Use a visit whose signals hold the open file's datasets in place of their arrays."""
    return _read(path, lambda root: use(_session(root, _stored_signal)))


def _read(path: str | PathLike[str], load: Callable[[h5py.Group], Loaded]) -> Loaded:
    with _open(Path(path)) as file:
        try:
            with h5py.File(file, "r") as root:
                _check_format(root, path)
                return load(root)
        except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
            if not h5py.is_hdf5(path):
                raise InputError(path, "It is not an HDF5 file.", _CHOOSE) from None
            detail = str(error).strip('"')
            raise InputError(path, f"It is damaged or incomplete: {detail}.", _RESTORE) from error


def is_session(path: Path) -> bool:
    """Whether syncsuite wrote this file."""
    try:
        with h5py.File(path, "r") as root:
            return _decoded(root.attrs.get("format", "")) == layout.FORMAT_NAME
    except OSError:
        return False


def _open(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(path, "There is no such file.", "Check the path.") from None
    except OSError as error:
        raise InputError(path, f"It cannot be opened: {error.strerror}.", _CHOOSE) from None


def _check_format(root: h5py.Group, path: str | PathLike[str]) -> None:
    if "format" not in root.attrs or str(_decoded(root.attrs["format"])) != layout.FORMAT_NAME:
        raise InputError(path, "It is an HDF5 file, but not a syncsuite session.", _CHOOSE)
    version = int(root.attrs["format_version"])
    if version > layout.FORMAT_VERSION:
        writer = _decoded(root.attrs.get("syncsuite_version", "of a later release"))
        cause = (
            f"It has the newer session format {version}, from syncsuite {writer}, "
            f"and this release reads formats up to {layout.FORMAT_VERSION}."
        )
        raise InputError(path, cause, "Upgrade syncsuite.")
    if version < 1:
        raise ValueError(f"there is no format version {version}")


def _session(root: h5py.Group, signal: ReadSignal) -> Session:
    return replace(
        _outline(root),
        devices={
            _decoded(device.attrs["name"]): _recordings(device["recordings"], signal)
            for device in _list(root["devices"])
        },
        references=_recordings(root["references"], signal),
    )


def _outline(root: h5py.Group) -> Session:
    return Session(
        **_attributes(root, layout.SESSION),
        participant=Participant(**_attributes(root["participant"], layout.PARTICIPANT)),
        sites=_mapping(root["sites"], layout.SITES),
        log=tuple(LogEntry(**row) for row in _table(root["log"], layout.LOG)),
        clocks=tuple(map(_device_clock, _list(root["clocks"]))),
        trains=tuple(Train(**_attributes(train, layout.TRAIN)) for train in _list(root["trains"])),
        trials=tuple(map(_trial, _list(root["trials"]))),
        settings=json.loads(root["settings"][()]),
    )


def _recordings(parent: h5py.Group, signal: ReadSignal) -> tuple[Recording, ...]:
    return tuple(_recording(group, signal) for group in _list(parent))


def _recording(group: h5py.Group, signal: ReadSignal) -> Recording:
    return Recording(
        **_attributes(group, layout.RECORDING),
        signals=tuple(map(signal, _list(group["signals"]))),
        events=tuple(Event(**row) for row in _table(group["events"], layout.EVENTS)),
        strides=tuple(Stride(**row) for row in _table(group["strides"], layout.STRIDES)),
        up=tuple(group.attrs["up"].tolist()),
        warnings=_texts(group["warnings"]),
        values=_mapping(group.get("values"), layout.VALUES),
        labels=_mapping(group.get("labels"), layout.LABELS),
    )


def _stored_signal(group: h5py.Group) -> Signal:
    return Signal(
        **_attributes(group, layout.SIGNAL), time_s=group["time_s"], values=group["values"]
    )


def _signal(times: Times, span_s: Span | None, group: h5py.Group) -> Signal:
    stamps = group["time_s"]
    if stamps not in times:
        times[stamps] = _numbers(stamps)
    if span_s is None:
        values = _numbers(group["values"])
    else:
        values = np.full(group["values"].shape, np.nan)
        if len(rows := np.flatnonzero((span_s[0] <= times[stamps]) & (times[stamps] <= span_s[1]))):
            values[rows[0] : rows[-1] + 1] = group["values"][rows[0] : rows[-1] + 1]
    return Signal(**_attributes(group, layout.SIGNAL), time_s=times[stamps], values=values)


def _device_clock(group: h5py.Group) -> DeviceClock:
    return DeviceClock(
        **_attributes(group, layout.DEVICE_CLOCK),
        span_s=tuple(group.attrs["span_s"].tolist()),
        clock=_clock(group) if "clock" in group else None,
        events_s=tuple(_numbers(group["events_s"]).tolist()),
    )


def _clock(parent: h5py.Group) -> Clock:
    return Clock(**_attributes(parent["clock"], layout.CLOCK))


def _trial(group: h5py.Group) -> Trial:
    return Trial(
        **_attributes(group, layout.TRIAL),
        flags=_texts(group["flags"]),
        residuals_s=_mapping(group["residuals"], layout.RESIDUALS),
        alignments={
            _decoded(member.attrs["device"]): Alignment(
                **_attributes(member, layout.ALIGNMENT), clock=_clock(member)
            )
            for member in _list(group["alignments"])
        },
    )


def _list(group: h5py.Group) -> list[h5py.Group]:
    """The members of a list, in the order of the numbers that their names begin with."""
    numbered = sorted((int(name.partition("_")[0]), name) for name in group)
    if [number for number, _ in numbered] != list(range(len(numbered))):
        raise ValueError(f"a member of {group.name} is missing")
    return [group[name] for _, name in numbered]


def _attributes(group: h5py.Group, fields: Fields) -> dict[str, Any]:
    values: dict[str, Any] = dict.fromkeys(fields)
    for name, declared in fields.items():
        if name in group.attrs:
            values[name] = layout.plain_type(declared)(_decoded(group.attrs[name]))
        elif not layout.is_optional(declared):
            raise ValueError(f"{group.name} lacks its attribute '{name}'")
    return values


def _table(group: h5py.Group, fields: Fields) -> list[dict[str, Any]]:
    columns = []
    for name, declared in fields.items():
        is_text = layout.plain_type(declared) is str
        cells: Any = _texts(group[name]) if is_text else _numbers(group[name]).tolist()
        if layout.is_optional(declared):
            cells = [
                None if (cell == "" if is_text else math.isnan(cell)) else cell for cell in cells
            ]
        columns.append(cells)
    return [dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True)]


def _mapping(group: h5py.Group | None, fields: Fields) -> dict[str, Any]:
    """A table of two columns. Some are absent if they have no rows."""
    key, value = fields
    return {} if group is None else {row[key]: row[value] for row in _table(group, fields)}


def _numbers(dataset: h5py.Dataset) -> Array:
    numbers = np.asarray(dataset[()], dtype=np.float64)
    # HDF5 itself answers with zeros, and no error, when it has lost track of a chunk.
    if "crc32" in dataset.attrs and dataset.attrs["crc32"] != layout.checksum(numbers):
        raise ValueError(f"the numbers in {dataset.name} do not match their checksum")
    return numbers


def _texts(dataset: h5py.Dataset) -> tuple[str, ...]:
    return tuple(map(_decoded, dataset[()]))


def _decoded(value: Any) -> Any:
    """h5py gives some strings as bytes, depending on how they were stored."""
    return value.decode("utf-8") if isinstance(value, bytes) else value
