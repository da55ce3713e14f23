"""The CSV export of Sensor Logger: a zip, its folder, or one file out of it.

Every sensor's file has the same header, so its name tells the sensor. Accelerometer.csv has no
gravity, and iOS gives accelerations with the opposite sign unless told to standardise them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.drivers.exports import (
    beside,
    is_csv,
    is_lone,
    lone_name,
    mention_neighbours,
    stem,
)
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sensors import (
    GRAVITY,
    LINEAR,
    Columns,
    acceleration_name,
    as_analog,
    completed,
    header_with,
    is_rounded,
)
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.layout import Layout, key, split
from syncsuite.model import GRAVITY_MPS2, Kind, Recording, Signal

FORMAT = "sensor_logger"
TITLE = "a Sensor Logger export"

#: Printing and parsing change a number by less than this share. Rounding to 32 bits does by 1e-8.
DOUBLE_ROUNDING = 1e-11

RAW = "acc_uncalibrated"
#: For each file: its signal's name, and the kind and unit of its values.
_SENSORS: dict[str, tuple[str, Kind, str]] = {
    "totalacceleration": ("acc", "acc", "m/s^2"),
    "accelerometer": (LINEAR, "acc", "m/s^2"),
    "gravity": (GRAVITY, "acc", "m/s^2"),
    "accelerometeruncalibrated": (RAW, "acc", "m/s^2"),
    "gyroscope": ("gyr", "gyr", "rad/s"),
    "magnetometer": ("mag", "mag", "uT"),
}
_PLATFORMS = {False: "Android", True: "iOS"}
_NAME_PLATFORM = (
    "Give --platform android or --platform ios (platform in the study file), "
    "or put the export's Metadata.csv beside the other files."
)
_REMEDY = "Name the whole export, recorded with Accelerometer and Gravity."


def recognises(source: Source, options: ReadOptions) -> bool:
    if is_lone(source):
        return not options.columns and _layout(source) is not None
    return any(_layout(source.member(name)) for name in _sensor_files(source))


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    files, metadata = _lone_files(source) if is_lone(source) else _export_files(source)
    signals = {}
    for sensor, file in files.items():
        layout = _layout(file)
        if layout is None or not any(file.head[layout.skip :]):
            source.warn(f"The file of the {sensor} has no samples, and was left out.")
            continue
        signal = _signal(Columns.read(file, layout, options), sensor)
        signals[signal.name] = signal
    if not signals:
        raise source.error("It holds no samples of an inertial sensor.", _REMEDY)
    signals = _in_android_signs(source, signals, _is_apple(metadata), options)
    if RAW in signals and "acc" not in signals and not {LINEAR, GRAVITY} <= set(signals):
        source.warn("'acc' is the uncalibrated accelerometer, whose offset is not corrected.")
        signals["acc"] = replace(signals.pop(RAW), name="acc", kind="acc")
    yield Recording(source.file, FORMAT, completed(source, list(signals.values()), _REMEDY))


def _layout(source: Source) -> Layout | None:
    needed = {"time", "secondselapsed", "x", "y", "z"}
    return header_with(source, "elapsed", lambda cells: needed <= set(map(key, cells)))


def _sensor_files(source: Source) -> list[str]:
    return [name for name in source.members if "/" not in name and stem(name) in _SENSORS]


def _export_files(source: Source) -> tuple[dict[str, Source], Source | None]:
    """The file of each sensor, and the metadata."""
    metadata = (source.member(n) for n in source.members if "/" not in n and stem(n) == "metadata")
    return {stem(n): source.member(n) for n in _sensor_files(source)}, next(metadata, None)


def _lone_files(source: Source) -> tuple[dict[str, Source], Source | None]:
    """The same for one file. Those beside it are opened only to get its own sensor right."""
    name = lone_name(source)
    if not is_csv(name) or stem(name) not in _SENSORS:  # renamed: its neighbours may be anyone's
        return {_sensor_in(source, name): source}, None
    files = {stem(name): source}
    if "accelerometer" in files and (gravity := beside(source, "Gravity.csv")):
        source.warn("Gravity.csv was read from beside it, since this file has no gravity.")
        files["gravity"] = gravity
    mention_neighbours(source, lambda other: stem(other) in _SENSORS.keys() - files.keys())
    return files, beside(source, "Metadata.csv")


def _sensor_in(source: Source, name: str) -> str:
    """The sensor that a changed name still holds."""
    letters = "".join(filter(str.isalpha, name.casefold()))
    if named := [sensor for sensor in _SENSORS if sensor in letters]:
        return max(named, key=len)
    raise source.error(
        "Only its name can tell which sensor of Sensor Logger it is from, and it does not.",
        "Name the whole export, or put the sensor back in the name, as in walk_Gyroscope.csv.",
    )


def _signal(table: Columns, sensor: str) -> Signal:
    name, kind, unit = _SENSORS[sensor]
    keys = table.grid.layout.keys
    if is_rounded(table.grid.numbers(keys.index("time"))):
        table.source.warn("A spreadsheet has rounded 'time', so 'seconds_elapsed' was used.")
        time_s = table.times(keys.index("secondselapsed"), "s")
    else:
        time_s = table.times(keys.index("time"), "ns")
    signal = table.signal(kind, time_s, [keys.index(axis) for axis in "xyz"], unit)
    return signal if name == kind else as_analog(signal, name)


def _is_apple(metadata: Source | None) -> bool | None:
    """Whether accelerations follow Apple's convention; None if the metadata do not say."""
    if metadata is None:
        return None
    layout = header_with(metadata, "platform", lambda cells: "platform" in map(key, cells))
    if layout is None:
        return None
    row = next((line for line in metadata.head[layout.skip :] if line.strip()), "")
    said = dict(zip(layout.keys, split(row.casefold(), layout.separator), strict=False))
    if said.get("platform") not in ("ios", "android"):
        return None
    return said["platform"] == "ios" and said.get("standardisation") not in ("true", "1")


def _in_android_signs(
    source: Source, signals: dict[str, Signal], is_apple: bool | None, options: ReadOptions
) -> dict[str, Signal]:
    """``is_apple`` is what the metadata say."""
    if is_apple is None and "acc" in signals:
        is_apple = False  # only Android has TotalAcceleration.csv
    if options.platform:
        if is_apple not in (None, options.platform == "ios"):
            source.warn(
                f"The export shows the signs of {_PLATFORMS[bool(is_apple)]}; it was read with "
                f"those of {_PLATFORMS[not is_apple]}, as you asked."
            )
        is_apple = options.platform == "ios"
    if is_apple is None:
        is_apple = _is_apple_by_values(source, signals, options)
    if not is_apple:
        return signals
    sizes = {LINEAR: -1.0, GRAVITY: -1.0, RAW: -1.0 if "acc" in options.units else -GRAVITY_MPS2}
    return {n: replace(s, values=s.values * sizes.get(n, 1.0)) for n, s in signals.items()}


def _is_apple_by_values(source: Source, signals: dict[str, Signal], options: ReadOptions) -> bool:
    """No movement can tell the sign, but the unit that the phone measured in tells the platform."""
    unnamed = "No Metadata.csv names the platform"
    if RAW in signals and "acc" not in options.units:
        is_apple = acceleration_name(signals[RAW]) == LINEAR  # too small, since it is in g
        source.warn(f"{unnamed}. The values are in the unit of {_PLATFORMS[is_apple]}.")
        return is_apple
    signed = [signals[name] for name in (LINEAR, GRAVITY, RAW) if name in signals]
    if not signed:
        return False
    in_si, in_g = (_is_single_precision(signed[0], unit) for unit in (1.0, GRAVITY_MPS2))
    if in_si and not in_g:
        source.warn(f"{unnamed}. Its numbers are those of Android.")
        return False
    if in_g and not in_si:
        source.warn(
            f"{unnamed}. Its numbers are those of iOS, so their signs were reversed. If the app "
            "was set to standardise them, give --platform android (platform in the study file)."
        )
        return True
    if RAW in signals or len(signed) > 1:
        raise source.error(f"{unnamed}, and iOS and Android differ in their signs.", _NAME_PLATFORM)
    source.warn(f"{unnamed}. If it is iOS, the signs are reversed.")
    return False


def _is_single_precision(signal: Signal, unit_mps2: float) -> bool:
    """Phones measure in 32-bit numbers, Android in m/s^2 and iOS in g. The app prints 64 bits."""
    values = signal.values[signal.valid] / unit_mps2
    with np.errstate(over="ignore"):
        return np.allclose(values.astype(np.float32), values, rtol=DOUBLE_ROUNDING, atol=0)
