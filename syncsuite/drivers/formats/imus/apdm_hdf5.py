"""The HDF5 file of APDM Opal sensors, format version 5. Each sensor is a part."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from syncsuite.drivers.containers import MAX_BYTES, MAX_EXPANSION, stored_text
from syncsuite.drivers.formats.imus.parts import part_names
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.source import COPY_AGAIN, HEAD_BYTES, Source
from syncsuite.drivers.units import to_si
from syncsuite.model import Array, Kind, Recording, Signal

FORMAT = "apdm"
TITLE = "APDM HDF5"

_MAGIC = b"\x89HDF\r\n\x1a\n"
_DATASETS: dict[Kind, str] = {"acc": "Accelerometer", "gyr": "Gyroscope", "mag": "Magnetometer"}


def recognises(source: Source, options: ReadOptions) -> bool:
    return source.data.startswith(_MAGIC) and b"FileFormatVersion" in source.data[:HEAD_BYTES]


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    import h5py  # slow to import

    with h5py.File(io.BytesIO(source.data), "r") as file:
        if "Sensors" not in file:
            raise source.error(
                "It has no group 'Sensors', so it is not a recording in APDM's format 5.",
                "Export the raw data again from a current Motion Studio or Mobility Lab.",
            )
        sensors = dict(file["Sensors"].items())
        labels = [stored_text(_settings(sensor).get("Label 0", "")) for sensor in sensors.values()]
        if notes := len(file.get("Annotations", ())):
            source.warn(f"Its annotations ({notes}) were left out.")
        for part, sensor in zip(part_names(labels, list(sensors)), sensors.values(), strict=True):
            if signals := _signals(source, sensor, options):
                yield Recording(source.file, FORMAT, signals, part=part)
            else:
                source.warn(f"The sensor '{part}' holds no samples.")


def _signals(source: Source, sensor: Any, options: ReadOptions) -> tuple[Signal, ...]:
    if "Time" not in sensor or not len(sensor["Time"]):
        return ()
    unit = stored_text(sensor["Time"].attrs.get("Units", "us"))
    time_s = _load(source, sensor["Time"]) * to_si(source, options, "time", unit, "Time")
    signals = []
    for kind, name in _DATASETS.items():
        if name in sensor and len(sensor[name]):
            unit = stored_text(sensor[name].attrs.get("Units", ""))
            size = 1.0 if kind == "mag" else to_si(source, options, kind, unit, name)
            signals.append(Signal(kind, kind, time_s, _load(source, sensor[name]) * size, unit))
    if signals and (stated_hz := _settings(sensor).get("Sample Rate")):
        check_rate(source, signals[0], float(stated_hz))
    return tuple(signals)


def _load(source: Source, dataset: Any) -> Array:
    """A dataset states its own size, which may be far more than the file holds."""
    is_elsewhere = dataset.external or dataset.is_virtual
    if is_elsewhere or dataset.nbytes > min(MAX_BYTES, MAX_EXPANSION * len(source.data)):
        raise source.error(f"It does not hold the data that '{dataset.name}' claims.", COPY_AGAIN)
    return np.asarray(dataset, np.float64)


def _settings(sensor: Any) -> Any:
    return sensor["Configuration"].attrs if "Configuration" in sensor else {}
