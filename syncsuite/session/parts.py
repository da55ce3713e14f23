"""Single signals of a session, for a viewer that cannot wait for all of it.

The file is open only while it is read, since Windows could not replace it otherwise.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from syncsuite.model import Array, InputError, Kind, Recording, Signal

#: The kinds that a viewer draws.
_SHOWN = ("marker", "force", "cop", "acc", "gyr")


@dataclass(frozen=True)
class StoredSignal:
    """The ``group`` that holds one signal of a device's ``recording``."""

    path: Path
    group: str
    recording: str

    def times_s(self) -> Array:
        with _opened(self.path) as root:
            return np.asarray(root[self.group]["time_s"][()], dtype=np.float64)

    def values(self, rows: slice) -> Array:
        """Only the chunks that hold these rows are read."""
        with _opened(self.path) as root:
            return np.asarray(root[self.group]["values"][rows], dtype=np.float64)


def device_signals(path: Path, kind: Kind) -> dict[str, Sequence[StoredSignal]]:
    """For each device, the first signal of a kind in each of its recordings."""
    found: dict[str, Sequence[StoredSignal]] = {}
    with _opened(path) as root:
        for device in _members(root["devices"]):
            found[device.attrs["name"]] = [
                StoredSignal(path, signals[0].name, _name(recording))
                for recording in _members(device["recordings"])
                if (signals := _of_kinds(recording, [kind]))
            ]
    return found


def read_reference(path: Path, name: str) -> Recording | None:
    """The markers, plates and sensors of one reference recording, if the session has it."""
    with _opened(path) as root:
        group = next((each for each in _members(root["references"]) if _name(each) == name), None)
        if group is None:
            return None
        times_s: dict[h5py.Dataset, Array] = {}
        signals = []
        for signal in _of_kinds(group, _SHOWN):
            if (stamps := signal["time_s"]) not in times_s:
                times_s[stamps] = stamps[()]
            label, kind, sensor = (signal.attrs[key] for key in ("name", "kind", "sensor"))
            signals.append(Signal(label, kind, times_s[stamps], signal["values"][()], "", sensor))
        up = tuple(group.attrs["up"].tolist())
        return Recording(name, group.attrs["format"], tuple(signals), up=up)


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(path, "r", locking=False) as root:
            yield root
    except (OSError, KeyError) as error:
        raise InputError(path, "It is missing or damaged.", "Run the study again.") from error


def _members(group: h5py.Group) -> list[h5py.Group]:
    return [group[name] for name in sorted(group, key=lambda name: int(name.partition("_")[0]))]


def _of_kinds(recording: h5py.Group, kinds: Sequence[str]) -> list[h5py.Group]:
    signals = _members(recording["signals"])
    return [each for each in signals if each.attrs["kind"] in kinds and len(each["time_s"])]


def _name(recording: h5py.Group) -> str:
    return Recording(recording.attrs["file"], "", part=recording.attrs["part"]).name
