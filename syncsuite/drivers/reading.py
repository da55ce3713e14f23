"""From a path to recordings: find the driver, run it, and check what it returns."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from syncsuite.drivers.driver import Driver
from syncsuite.drivers.formats import DRIVERS
from syncsuite.drivers.options import NO_OPTIONS, ReadOptions
from syncsuite.drivers.sanity import doubts
from syncsuite.drivers.source import COPY_AGAIN, FilePath, Source
from syncsuite.drivers.units import UNITS, factor
from syncsuite.model import InputError, Recording, suggest


def read(path: FilePath, options: ReadOptions = NO_OPTIONS) -> Recording:
    """The one recording in a file. Of a file with several, ``options.part`` must choose one."""
    return only_part(read_parts(path, options))


def only_part(parts: Sequence[Recording]) -> Recording:
    """Refuses to choose among a file's parts."""
    if len(parts) > 1:
        raise InputError(
            parts[0].file,
            f"It holds {len(parts)} recordings: {', '.join(part.part for part in parts)}.",
            "Choose one with --part (part in the study file).",
        )
    return parts[0]


def read_parts(
    path: FilePath, options: ReadOptions = NO_OPTIONS, *, checksum: bool = False
) -> tuple[Recording, ...]:
    """Every recording in a file, in SI units. The format is recognised by content.

    The ``checksum`` takes half as long as parsing, so it is left to those who keep it.
    """
    _check_options(path, options)
    source = Source.load(path)
    driver = _driver_for(source, options)
    try:
        parts = list(driver.read(source, options))
    except InputError:
        raise
    except Exception as error:  # a damaged file can make a parser raise nearly anything
        cause = f"It could not be read as {driver.TITLE} ({type(error).__name__}: {error})."
        raise source.error(cause, f"It may be cut off or damaged. {COPY_AGAIN}") from error
    return tuple(
        replace(
            part,
            sha256=source.sha256 if checksum else "",
            warnings=(*source.warnings, *part.warnings, *doubts(part)),
        )
        for part in _chosen(source, parts, options.part)
    )


def _check_options(path: FilePath, options: ReadOptions) -> None:
    if options.rate_hz is not None and not 0 < options.rate_hz < math.inf:
        raise InputError(
            path, f"A rate of {options.rate_hz} Hz is impossible.", "Correct --rate-hz (rate_hz)."
        )
    for quantity, unit in options.units.items():
        if quantity == "mag":  # kept in whatever unit it has
            continue
        if quantity not in UNITS:
            cause = f"--unit (units) names '{quantity}', which is not a quantity."
            raise InputError(path, cause, suggest(quantity, [*UNITS, "mag"]))
        if factor(quantity, unit) is None:
            cause = f"--unit (units) gives {quantity} in '{unit}', which is unknown."
            raise InputError(path, cause, f"Choose from: {', '.join(UNITS[quantity])}.")


def _driver_for(source: Source, options: ReadOptions) -> Driver:
    for driver in DRIVERS:
        if driver.recognises(source, options):
            return driver
    if source.members:
        example = min(source.members, key=lambda name: name.endswith((".md", ".pdf")))
        raise source.error(
            "This folder or archive is not the export of a known app or sensor.",
            f"Name one file in it, such as {example}.",
        )
    raise source.error(
        "It is not in a format that can be read.",
        "Export it as C3D or as a text table; the manual's page on formats lists the others.",
    )


def _chosen(source: Source, parts: list[Recording], pattern: str | None) -> list[Recording]:
    if not any(part.signals or part.events or part.strides or part.values for part in parts):
        raise source.error("It holds no signals or events.", "Check what was exported.")
    if pattern is None:
        return parts
    if not parts[0].part:
        cause = f"It has no parts for '{pattern}' to choose from."
        raise source.error(cause, "Leave out --part (part in the study file).")
    chosen = [part for part in parts if fnmatchcase(part.part.casefold(), pattern.casefold())]
    if not chosen:
        raise source.error(
            f"None of its parts matches '{pattern}'.",
            f"Give --part (part in the study file) one of: {', '.join(p.part for p in parts)}.",
        )
    return chosen
