"""`syncsuite init`"""

from pathlib import Path
from typing import Annotated

import typer

from syncsuite.cli.output import Json, print_json


def command(
    folder: Annotated[Path, typer.Argument(help="The folder above the participants' folders.")],
    as_json: Json = False,
) -> None:
    """Draft a study file from what a lab's folder holds."""
    from syncsuite.api.drafting import init

    drafted = init(folder)
    if as_json:
        print_json(drafted)
        return
    typer.echo(f"Participants: {', '.join(drafted.people)}")
    typer.echo(f"Devices: {', '.join(drafted.devices)}\n")
    typer.echo(f"1. In {drafted.study}, look at the guesses marked CHECK ({drafted.checks}).")
    typer.echo(f"2. In {drafted.participants}, give or check each person's height.")
    typer.echo(f'3. Run: syncsuite run "{drafted.study}"')
