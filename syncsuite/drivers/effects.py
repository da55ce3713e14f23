"""Whether an option had an effect. One that had none is an error, since its user counts on it.

An option's mark is its name, or for an entry of a table "units.acc" and "columns.acc_x".
"""

import re
from collections.abc import Iterator, Sequence

from syncsuite.drivers.driver import Driver
from syncsuite.drivers.formats import phones, references
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import RATE_TOLERANCE
from syncsuite.drivers.source import FilePath, Source
from syncsuite.drivers.units import factor
from syncsuite.model import InputError, Recording

#: For each option, what a file lacks if it has no effect.
_LACKS = {
    "rate_hz": "The rate comes from the file's own times or header, and is another",
    "part": "There are no parts or sensors to choose from",
    "standard": "Only a Mobilise-D file has reference systems to choose from",
    "day_first": "There is no date such as 01/02/2024",
    "up_axis": "There are no markers or plates",
    "platform": "Only a phone app's export, or a table's acceleration, depends on it",
}
_NOUNS = {
    "acc": "accelerometer",
    "gyr": "gyroscope",
    "mag": "magnetometer",
    "cop": "centre of pressure",
    "time": "column of times",
}
_DAY_AND_MONTH = re.compile(r"(?<![\d.])\d\d?([/.-])\d\d?\1\d{2,4}(?!\d)")


def idle(options: ReadOptions) -> list[str]:
    """The marks of the options that were given, and have had no effect so far."""
    given = [
        *(name for name in _LACKS if getattr(options, name) is not None),
        *(f"columns.{name}" for name in options.columns),
        *(f"units.{quantity}" for quantity in options.units),
    ]
    return [mark for mark in given if mark not in options.heeded]


def effects(
    source: Source, options: ReadOptions, driver: Driver, parts: Sequence[Recording]
) -> Iterator[str]:
    """The marks of the options that shaped these recordings, or that repeat what the file says."""
    signals = [signal for part in parts for signal in part.signals]
    kinds = {signal.kind for signal in signals}
    for quantity, unit in options.units.items():
        is_si = quantity == "mag" or factor(quantity, unit) == 1
        if is_si and (quantity in kinds or quantity == "time"):
            yield f"units.{quantity}"
    rates_hz = (signal.rate_hz / options.rate_hz for signal in signals if options.rate_hz)
    if not all(abs(share - 1) > RATE_TOLERANCE for share in rates_hz):
        yield "rate_hz"
    if kinds & {"marker", "force", "cop"}:
        yield "up_axis"
    if driver is references.mobilised:
        yield "standard"
    if driver in phones.DRIVERS:
        yield "platform"
    if options.day_first is not None and has_dates(source):
        yield "day_first"


def has_dates(source: Source) -> bool:
    """Whether a file begins with dates such as 01/02/2024. A folder, archive or workbook may."""
    return len(source.members) > 1 or bool(_DAY_AND_MONTH.search("\n".join(source.head)))


def refuse_idle(where: FilePath, options: ReadOptions) -> None:
    """Once every file that the options serve has been read with them."""
    for mark in idle(options):
        name, _, entry = mark.partition(".")
        option, remedy = f"--{name.replace('_', '-')} ({name})", "Leave it out."
        if name == "columns":
            option = f"--column {entry}={options.columns[entry]} (columns)"
            cause, remedy = "There is no such column or channel", "Correct it, or leave it out."
        elif name == "units":
            option = f"--unit {entry}={options.units[entry]} (units)"
            cause = f"No {_NOUNS.get(entry, entry)} was read in a unit that can be changed"
            remedy = "Leave it out, or name the channels with --column; `inspect` lists them."
        else:
            cause = _LACKS[name]
        raise InputError(where, f"{option} has no effect. {cause}.", remedy)
