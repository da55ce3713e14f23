"""After any driver: the user's `columns`, and the IMUs that a lab's file has as analog channels.

So a driver need only give each channel that it does not know a name, a unit and its times.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from syncsuite.drivers.formats.typed.cells import columns_called
from syncsuite.drivers.mapping.channels import Channel, channels_called, listed
from syncsuite.drivers.mapping.columns import target_of, with_columns
from syncsuite.drivers.mapping.sensors import WORN, sensors_in, with_sensors
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.grid import read_samples
from syncsuite.drivers.text.layout import find_header, guess_header, key, name_and_unit
from syncsuite.drivers.units import to_si
from syncsuite.model import Recording, Signal, suggest

TIME = "time"
#: The formats whose analog channels may be anything that was plugged in.
_OF_ANY_CHANNELS = (
    "c3d",
    "vicon_csv",
    "delsys",
    "qualisys_tsv",
    "dflow",
    "opensim_mot",
    "cortex_anc",
    "motive_device",
)


def mapped(source: Source, options: ReadOptions, parts: Sequence[Recording]) -> list[Recording]:
    """The parts that have the channels which ``options.columns`` names, with those as signals."""
    left = {k: v for k, v in options.columns.items() if f"columns.{k}" not in options.heeded}
    options = replace(options, columns=present(source, parts, left) if options.shared else left)
    if not options.columns:
        return list(parts)
    options.heeded.update(f"columns.{ours}" for ours in options.columns)
    if len(parts) == 1:
        parts = [_with_other_columns(source, parts[0], options.columns.values())]
    done = []
    for part in parts:
        found = {ours: channels_called(source, part, x) for ours, x in options.columns.items()}
        if not all(found.values()):
            continue
        if TIME in found:
            part = _timed_by(source, options, part, found.pop(TIME)[0])
            found = {ours: channels_called(source, part, options.columns[ours]) for ours in found}
        done.append(with_columns(source, options, part, found))
    if not done:
        refuse_missing(source, parts, options.columns.values())
    return done


def with_plain_sensors(source: Source, options: ReadOptions, part: Recording) -> Recording:
    """With the IMUs whose channels have plain names, unless it has one already."""
    if part.format not in _OF_ANY_CHANNELS or any(map(part.first, WORN)):
        return part
    return with_sensors(source, options, part, sensors_in(part))


def present(
    source: Source, parts: Sequence[Recording], columns: Mapping[str, str]
) -> dict[str, str]:
    """Of columns that serve several files, those of the signals that this one has a channel of."""
    if not columns:
        return {}
    head = key("".join(source.head).translate(dict.fromkeys(map(ord, "[]()"))))

    def is_there(theirs: str) -> bool:
        if source.text and (theirs.isdecimal() or key(theirs) in head):
            return True
        return any(channels_called(source, part, theirs) for part in parts)

    targets = {target_of(ours)[0] for ours, theirs in columns.items() if is_there(theirs)}
    return {ours: theirs for ours, theirs in columns.items() if target_of(ours)[0] in targets}


def refuse_missing(source: Source, parts: Sequence[Recording], wanted: Iterable[str]) -> None:
    """Each name is of a channel, and all are in one part."""
    names = list(dict.fromkeys(signal.name for part in parts for signal in part.signals))
    for theirs in wanted:
        if not any(channels_called(source, part, theirs) for part in parts):
            remedy = suggest(theirs, names)
            known = f" It has: {listed(names)}." if remedy.startswith("Did") else ""
            raise source.error(f"It has no channel '{theirs}'.{known}", remedy)
    raise source.error(
        "The channels that --column (columns) names are of different parts.",
        "Map those of one sensor or trial.",
    )


def _with_other_columns(source: Source, part: Recording, wanted: Iterable[str]) -> Recording:
    """With those columns of a text export that its driver left out, or gave another name."""
    missing = [theirs for theirs in wanted if not channels_called(source, part, theirs)]
    named = [theirs for theirs in missing if not theirs.isdecimal()]
    if not (missing and source.text):
        return part
    layout = guess_header(source.head)
    if named:
        layout = find_header(
            source.head, lambda cells: all(columns_called(x, cells) for x in named)
        )
    found = {theirs: columns_called(theirs, layout.header) for theirs in missing if layout}
    if layout is None or any(len(columns) != 1 for columns in found.values()):
        return part
    grid = read_samples(source, layout)
    timed = next((signal for signal in part.signals if len(signal) == len(grid.frame)), None)
    if timed is None:
        raise source.error(
            f"Its rows are not the samples of one signal, so '{missing[0]}' has no times.",
            f"Map the axes of its signals: {listed([signal.name for signal in part.signals])}.",
        )
    added = (
        Signal(
            theirs, "analog", timed.time_s, grid.block(at), name_and_unit(layout.header[at[0]])[1]
        )
        for theirs, at in found.items()
    )
    return replace(part, signals=(*part.signals, *added))


def _timed_by(source: Source, options: ReadOptions, part: Recording, clock: Channel) -> Recording:
    """The signals that were sampled with a channel, on the times that it holds."""
    size = to_si(source, options, TIME, clock.signal.unit, f"'{clock.signal.name}'")
    others = [s for s in part.signals if not np.array_equal(s.time_s, clock.signal.time_s)]
    if others or part.events or not np.isfinite(clock.values).all():
        raise source.error(
            f"'{clock.signal.name}' does not give a time to all that the file holds.",
            "Leave out the column for time.",
        )
    return replace(
        part, signals=tuple(replace(s, time_s=clock.values * size) for s in part.signals)
    )
