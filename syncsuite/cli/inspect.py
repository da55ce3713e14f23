"""`syncsuite inspect`"""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from syncsuite.cli.options import Reading, reads_files
from syncsuite.cli.output import Json, number, print_json, print_table, warn


@reads_files
def command(
    file: Annotated[Path, typer.Argument(help="A recording of any known format.")],
    plot: Annotated[Path | None, typer.Option(help="Draw the signals: PNG, SVG or PDF.")] = None,
    standard: Annotated[
        str | None, typer.Option(help="The reference system of a Mobilise-D file.")
    ] = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Show what a file holds."""
    from syncsuite.api.inspection import inspect_parts
    from syncsuite.drivers import ReadOptions, read_parts

    options = ReadOptions(**reading, standard=standard)
    found = inspect_parts(read_parts(file, options), plot)
    warn(found.warnings)
    if as_json:
        print_json(found)
        return
    typer.echo(f"Format: {found.format}\n")
    print_table(
        ("Signal", "Kind", "Samples", "Missing", "Hz", "Start (s)", "Length (s)", "First sample"),
        (
            (
                *(signal.name, signal.kind, signal.samples, signal.missing),
                number(signal.rate_hz, ".1f"),
                number(signal.start_s, ".3f"),
                number(signal.duration_s, ".2f"),
                signal.first and f"{', '.join(f'{v:.4g}' for v in signal.first)} {signal.unit}",
            )
            for signal in found.signals
        ),
    )
    if found.strides or found.values:
        typer.echo(f"\nStated: {found.strides} strides, {found.values} values")
    if counts := Counter(event.kind for event in found.events):
        typer.echo("\nEvents: " + ", ".join(f"{count} {kind}" for kind, count in counts.items()))
