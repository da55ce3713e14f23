"""What a file holds."""

from collections.abc import Sequence

from syncsuite import drivers
from syncsuite.api.files import FilePath
from syncsuite.checks.single import check_file
from syncsuite.drivers.summary import Inspection, summarise
from syncsuite.model import Recording


def inspect(file: FilePath | Recording, *, plot: FilePath | None = None) -> Inspection:
    """The format of a file, and the kind, length, rate and first sample of each signal in it.

    ``plot`` is a PNG, SVG or PDF file to draw the signals in.
    """
    return inspect_parts([file] if isinstance(file, Recording) else drivers.read_parts(file), plot)


def inspect_parts(parts: Sequence[Recording], plot: FilePath | None) -> Inspection:
    if plot is not None:
        from syncsuite.report import write_recording_plot

        write_recording_plot(parts, plot)
    return summarise(parts, check_file(parts))
