"""The CSV of GENEActiv PC Software: a preamble of 100 lines, then rows without a header."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.sensors import Columns
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.dates import to_seconds
from syncsuite.drivers.text.layout import Layout, split
from syncsuite.model import Array, Recording, Signal

FORMAT = "geneactiv"
TITLE = "GENEActiv CSV"

#: The preamble takes about 2,500 bytes.
PREAMBLE_BYTES = 2**14
#: The logger samples at 10 Hz or more, and an epoch lasts a second or more.
MAX_EPOCH_RATE_HZ = 2.0

_HEADER = ("time", "x", "y", "z", "light", "button", "temperature")
_SIGNATURE = re.compile(r'^"?Device Type"?([,;\t:])"?\s*GENEActiv', re.IGNORECASE | re.MULTILINE)
_ROW = re.compile(r'"?\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]\d|"?\d\d:\d\d[.,]\d')
_STATED_RATE = re.compile(r"Measurement Frequency\W+([1-9]\d*(?:[.,]\d+)?)")
_ZONE = re.compile(r"Time Zone\W+(?:GMT|UTC) *(?:([-+]) *(\d\d?)(?::?(\d\d))?)?[\s\",;]*$", re.M)
#: A row in which commas both part the cells and mark the decimals of x, y, z and temperature.
_SPLIT_DECIMALS = re.compile(
    rb"^([^,\n]+,-?\d+),(\d+,-?\d+),(\d+,-?\d+),(\d+,\d+,[01],-?\d+),(\d+\r?)$", re.MULTILINE
)
_EXPORT_RAW = "Convert the .bin file with the Data Converter of GENEActiv PC Software."


def recognises(source: Source, options: ReadOptions) -> bool:
    if options.columns and source.text:
        return False
    start = "\n".join(source.head[:5]) or source.data[:200].decode("utf-8-sig", "replace")
    return _SIGNATURE.search(start) is not None


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    source = _as_text(source)
    layout = _layout(source)
    preamble = "\n".join(source.head[: layout.skip])
    table = Columns.read(source, layout, options)
    time_s = _local_times(table) - _zone_s(source, preamble)
    acc = table.signal("acc", time_s, [1, 2, 3], "g")
    if acc.rate_hz < MAX_EPOCH_RATE_HZ:
        raise _epochs(source)
    if stated := _STATED_RATE.search(preamble):
        check_rate(source, acc, float(stated[1].replace(",", ".")))
    button = table.timed(Signal("button", "analog", time_s, table.grid.block([5])))
    yield Recording(source.file, FORMAT, (acc, button) if (button.values > 0).any() else (acc,))


def _as_text(source: Source) -> Source:
    """Blank fields of the preamble are filled with zero bytes, which no other text holds."""
    data = source.text
    if not data:
        preamble, *rows = re.split(rb"(?=\n\d)", source.data[:PREAMBLE_BYTES], maxsplit=1)
        blanked = re.sub(rb"[\x00-\x08]", b" ", preamble)
        data = b"".join([blanked, *rows, source.data[PREAMBLE_BYTES:]])
        if b"\0" in data.rstrip(b"\0"):
            raise source.error("It has a stretch of zero bytes among its rows.", COPY_AGAIN)
    if _SPLIT_DECIMALS.search(data[:PREAMBLE_BYTES]):
        data = _SPLIT_DECIMALS.sub(rb"\1.\2.\3.\4.\5", data)
    return Source(source.file, data, source.stored, warnings=source.warnings)


def _layout(source: Source) -> Layout:
    signature = _SIGNATURE.search("\n".join(source.head[:5]))
    if signature and signature[1] == ":":
        raise source.error("It is a GENEActiv logger's .bin file, which is not read.", _EXPORT_RAW)
    first = next((n for n, line in enumerate(source.head) if _ROW.match(line)), None)
    if signature is None or first is None:
        raise source.error("It has no rows of samples after its preamble.", COPY_AGAIN)
    line = source.head[first]
    separator = next((mark for mark in "\t;" if mark in line), ",")
    if any(split(line, separator)[len(_HEADER) :]):  # the sums and deviations of each epoch
        raise _epochs(source)
    return Layout(separator, _HEADER, first)


def _epochs(source: Source) -> Exception:
    cause = "It holds a summary of each epoch, in which no step or sway can be seen."
    return source.error(cause, _EXPORT_RAW)


def _local_times(table: Columns) -> Array:
    """A colon comes before the milliseconds, unless another program has saved the file."""
    cells = table.grid.cells(0).astype(str)
    dates = pd.to_datetime(cells, format="%Y-%m-%d %H:%M:%S:%f", errors="coerce")
    if dates.notna().all():
        return np.asarray((dates - pd.Timestamp(0)).dt.total_seconds(), np.float64)
    cells = cells.str.replace(r"(\d:\d\d:\d\d):(\d{3})", r"\1.\2", regex=True)
    if not cells.str.contains(r":\d\d:\d\d[.,]\d").any():
        cause = "Its times lack their milliseconds or their date."
        raise table.source.error(cause, f"Use the file as it was exported. {_EXPORT_RAW}")
    return to_seconds(cells, table.source.file, table.options.day_first)


def _zone_s(source: Source, preamble: str) -> float:
    """How far the logger's clock is ahead of UTC."""
    zone = _ZONE.search(preamble)
    if zone is None:
        source.warn("Its dates have no time zone, and were read as UTC.")
        return 0.0
    sign, hours, minutes = zone.groups("0")
    return (-1 if sign == "-" else 1) * (3600.0 * int(hours) + 60.0 * int(minutes))
