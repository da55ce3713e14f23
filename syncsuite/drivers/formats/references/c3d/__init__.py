"""C3D motion capture: markers, model outputs, force plates, analog channels and events."""

from collections.abc import Iterator, Sequence

import numpy as np

from syncsuite.drivers.formats.references.c3d.contents import Contents, load
from syncsuite.drivers.formats.references.c3d.events import read_events
from syncsuite.drivers.formats.references.c3d.header import is_c3d
from syncsuite.drivers.formats.references.c3d.plates import Plate, read_plates
from syncsuite.drivers.formats.references.lab import extent, marker, marker_names, unique
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.units import factor, to_si
from syncsuite.drivers.upright import DIRECTIONS, nearest, upright
from syncsuite.model import Recording, Signal

FORMAT = "c3d"
TITLE = "C3D"

#: The POINT parameters that list points which are not positions.
MODEL_GROUPS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")
#: Markers that span more than this in one frame are in mm: no body is 5 m long.
ONLY_MILLIMETRES = 500.0
#: The shorter side of any plate lies between these.
PLATE_SIDES_M = (0.2, 1.5)


def recognises(source: Source, options: ReadOptions) -> bool:
    return is_c3d(source.data)


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    c3d = load(source, options)
    metre = _length_unit_m(source, c3d, options)
    points = list(_points(source, c3d, metre))
    plates = read_plates(source, options, c3d, _plate_unit_m(c3d, metre))
    plate_signals = [s for plate in plates for s in plate.signals(source, c3d.analog_time_s)]
    analogs = _analogs(options, c3d, {channel for plate in plates for channel in plate.channels})
    signals = (*points, *plate_signals, *analogs)
    recording = Recording(source.file, FORMAT, signals, read_events(c3d))
    yield upright(source, options, recording, _stated_up(c3d, plates))


def _length_unit_m(source: Source, c3d: Contents, options: ReadOptions) -> float:
    unit = c3d.parameters.text("POINT", "UNITS")
    if not unit and "marker" not in options.units:
        corners = c3d.parameters.numbers("FORCE_PLATFORM", "CORNERS")[:12]
        if len(c3d.points):
            unit = "mm" if extent(c3d.points).max() > ONLY_MILLIMETRES else ""
        elif len(corners) == 12:  # no plate is over 10 m or under 10 mm wide
            unit = "mm" if np.median(np.ptp(corners.reshape(4, 3), axis=0)) > 10 else "m"
        else:
            return 1.0
        source.warn(
            f"It states no unit of length. From the sizes in it, {unit} was taken; "
            "--unit marker=UNIT gives another."
        )
    return to_si(source, options, "marker", unit, "its points")


def _plate_unit_m(c3d: Contents, metre: float) -> float:
    """The markers' unit; or the stated one, where a script has rescaled only the markers."""
    corners = c3d.parameters.numbers("FORCE_PLATFORM", "CORNERS")[:12]
    stated = factor("marker", c3d.parameters.text("POINT", "UNITS"))
    if stated is None or len(corners) < 12:
        return metre
    side = np.median(np.ptp(corners.reshape(4, 3), axis=0))
    possible = (m for m in (metre, stated) if PLATE_SIDES_M[0] <= side * m <= PLATE_SIDES_M[1])
    return next(possible, metre)


def _points(source: Source, c3d: Contents, metre: float) -> Iterator[Signal]:
    labels = c3d.parameters.labels("POINT", "LABELS", len(c3d.points))
    model_units = _model_units(c3d)
    for label, name, values in zip(labels, marker_names(source, labels), c3d.points, strict=True):
        if label in model_units:
            yield Signal(name, "model", c3d.time_s, values.copy(), model_units[label])
        else:
            yield marker(name, c3d.time_s, values * metre)


def _model_units(c3d: Contents) -> dict[str, str]:
    """The unit of each point that is a model's output. Modelled markers count as markers."""
    declared = c3d.parameters.texts("POINT", "TYPE_GROUPS")  # pairs such as ANGLES, ANGLE
    singulars = {group: group[:-1] for group in MODEL_GROUPS}
    singulars |= dict(zip(declared[::2], declared[1::2], strict=False))
    singulars.pop("MODELED_MARKERS", None)
    return {
        label: c3d.parameters.text("POINT", f"{singular}_UNITS")
        for group, singular in singulars.items()
        for label in c3d.parameters.texts("POINT", group)
        if label
    }


def _analogs(options: ReadOptions, c3d: Contents, of_plates: set[int]) -> Iterator[Signal]:
    """A plate's channel is left out unless the user names it. Nexus has the device before `::`."""
    labels = c3d.parameters.labels("ANALOG", "LABELS", len(c3d.analogs))
    descriptions = c3d.parameters.labels("ANALOG", "DESCRIPTIONS", len(c3d.analogs))
    names = unique(label or f"analog{number + 1}" for number, label in enumerate(labels))
    for channel, (name, unit) in enumerate(zip(names, c3d.analog_units, strict=True)):
        if channel not in of_plates or name in options.columns.values():
            values, device = c3d.analogs[channel, :, None].copy(), descriptions[channel]
            device = device.partition("::")[0].strip() if "::" in device else ""
            yield Signal(name, "analog", c3d.analog_time_s, values, unit, device)


def _stated_up(c3d: Contents, plates: Sequence[Plate]) -> str | None:
    """A plate's own z points into the floor.

    POINT:Y_SCREEN is only a hint for viewers. Qualisys writes -Z there in a Z-up lab.
    """
    if plates:
        return nearest(-plates[0].axes[:, 2])
    screen = c3d.parameters.text("POINT", "Y_SCREEN").casefold().removeprefix("+")
    return screen if screen in DIRECTIONS else None
