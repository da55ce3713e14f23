"""Tables with one row for each sensor, and columns that are called just x, y and z."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from syncsuite.drivers.formats.table.columns import Group, listed
from syncsuite.drivers.formats.table.names import (
    AXES,
    PLATE,
    TIME,
    UNNAMED,
    Name,
    quantity_in,
    words_of,
)
from syncsuite.drivers.formats.table.reading import Reading
from syncsuite.drivers.formats.table.unnamed import ask_for, is_accelerometer, propose
from syncsuite.model import Mask

#: A group, and the rows that are its own.
Share = tuple[Group, Mask | slice]

#: A column with more labels than this does not name sensors.
MAX_LABELS = 64
#: Labels that change on this share of rows name sensors that take turns, and no activity.
MIN_ALTERNATION = 0.3
_SENSOR_HEADER = re.compile(
    r"(sensor|device|imu|node|tag|unit|mac|address|location|placement|position|site|segment)+"
    r"(id|name|type|no|nr|number|label|index)?"
)


def share_rows(reading: Reading, names: Mapping[int, Name], groups: Sequence[Group]) -> list[Share]:
    """Each signal with its rows: all of them, unless a column says whose each row is."""
    shares: list[Share] = [(group, slice(None)) for group in groups]
    if any(group.quantity in (*PLATE, "marker") for group in groups):
        return [share for share in shares if share[0].quantity != UNNAMED]
    others = [c for c in range(len(reading.grid.layout.header)) if c not in names]
    if bare := next((group for group in groups if group.quantity == UNNAMED), None):
        named = [share for share in shares if share[0] is not bare]
        shares = named or _by_quantity(reading, bare, others) or [_named(reading, names, bare)]
    for column in others:
        if column not in reading.used and (sensors := _sensors(reading, column)):
            reading.used.add(column)
            split = [
                (replace(group, sensor=label), own if isinstance(rows, slice) else own & rows)
                for label, own in sensors.items()
                for group, rows in shares
            ]
            split = [(group, rows) for group, rows in split if rows.any()]
            # A sensor_id that differs between an accelerometer and its gyroscope splits nothing.
            if len(split) > len(shares) and not any(group.sensor for group, _ in shares):
                return list(split)
    return shares


def _labels(reading: Reading, column: int) -> dict[str, Mask]:
    codes, labels = reading.grid.frame[column].factorize()
    if len(labels) > MAX_LABELS:
        return {}
    texts = (f"{label:g}" if isinstance(label, float) else str(label).strip() for label in labels)
    return {text: codes == code for code, text in enumerate(texts)}


def _by_quantity(reading: Reading, bare: Group, columns: Sequence[int]) -> list[Share]:
    """By a column of labels such as `accelerometer`. Uncalibrated rows give way to others."""
    for column in (c for c in columns if reading.grid.frame[c].dtype.kind == "O"):
        labels = _labels(reading, column)
        found = {label: name for label in labels if (name := quantity_in(label))}
        if not found:
            continue
        reading.used.add(column)
        plain = {label: name for label, name in found.items() if "uncal" not in label.casefold()}
        found = plain or found
        quantities = [name.quantity for name in found.values()]
        is_one_sensor = len(set(quantities)) == len(quantities)  # whose chips have two makers
        if unread := [label for label in labels if label not in found]:
            reading.source.warn(f"The rows of {listed(unread)} were not read.")
        return [
            (
                replace(bare, quantity=n.quantity, sensor="" if is_one_sensor else n.sensor),
                labels[label],
            )
            for label, n in found.items()
        ]
    return []


def _named(reading: Reading, names: Mapping[int, Name], bare: Group) -> Share:
    """By a header such as `Acceleration_Timestamp`, by the user's unit, or by showing gravity."""
    hints = [name.sensor for name in names.values() if name.quantity == TIME and name.sensor]
    hints += [quantity for quantity in ("acc", "gyr") if quantity in reading.options.units]
    columns = [bare.columns[axis] for axis in range(len(AXES))]
    if not hints and is_accelerometer(reading.grid.block(columns)):
        reading.infer("x, y and z are the acceleration")
    elif not hints:
        for axis, column in zip(AXES, columns, strict=True):
            propose(reading, f"acc_{axis}", column)
        ask_for(reading, "acc", "It does not say what x, y and z are: acc, gyr or a marker.")
    return replace(bare, quantity=hints[0] if hints else "acc"), slice(None)


def _sensors(reading: Reading, column: int) -> dict[str, Mask]:
    """The rows of each sensor, if this column tells several apart."""
    header = "".join(words_of(reading.grid.layout.header[column])).casefold()
    cells = reading.grid.frame[column]
    is_named = _SENSOR_HEADER.fullmatch(header) is not None
    if not is_named and cells.dtype.kind != "O" and header != "id":
        return {}
    labels = _labels(reading, column)
    changes = sum(np.count_nonzero(rows[1:] & ~rows[:-1]) for rows in labels.values())
    is_whole = sum(map(np.count_nonzero, labels.values())) == len(cells) > 2 * len(labels)
    is_sensor = is_whole and (is_named or changes > MIN_ALTERNATION * len(cells))
    return labels if is_sensor and len(labels) > 1 else {}
