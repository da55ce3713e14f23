"""`syncsuite export`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from syncsuite.cli.output import Json, finish, print_json, warn


class Format(StrEnum):
    CSV = "csv"
    C3D = "c3d"
    BIDS = "bids"


def command(
    sessions: Annotated[
        list[Path],
        typer.Argument(metavar="RESULTS|SESSION.h5...", help="A run's folder, or its sessions."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")],
    form: Annotated[Format, typer.Option("--format", help="What to write.")] = Format.CSV,
    rate_hz: Annotated[
        float | None, typer.Option(help="The rate of all signals. [default: the reference's]")
    ] = None,
    trials: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="Only these numbers or tests.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write the aligned trials as CSV, C3D or Motion-BIDS."""
    from syncsuite.api.export import export

    done = export(sessions, out, format=form.value, rate_hz=rate_hz, trials=trials)
    warn((*done.problems, *done.warnings))
    if as_json:
        print_json(done)
    else:
        count = len({(entry.participant, entry.visit, entry.trial) for entry in done.exported})
        typer.echo(f"Trials exported: {count}")
        missing: dict[tuple[str, str | None], list[str]] = {}
        for entry in done.left_out:
            visit = f"{entry.participant}/{entry.visit}"
            if entry.system:
                missing.setdefault((f"{visit} {entry.system}", entry.reason), []).append(
                    entry.trial
                )
            elif entry.status == "excluded":
                typer.echo(f"  {visit} trial {entry.trial}, excluded: {entry.flags}")
        for (device, reason), numbers in missing.items():
            typer.echo(f"  {device} is not in {', '.join(numbers)}: {reason}")
        typer.echo(f"List of files: {done.index}")
    finish(ok=bool(done.exported) and not done.problems)
