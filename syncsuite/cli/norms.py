"""`syncsuite norms`"""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from syncsuite.cli.output import Json, print_json, print_table, warn


def command(
    tables: Annotated[
        list[Path],
        typer.Argument(metavar="TABLE...", help="A run's features.csv, or CSV files of analyze."),
    ],
    out: Annotated[Path, typer.Option(metavar="PROFILE", help="The .toml file to write.")],
    system: Annotated[
        str | None, typer.Option(help="Whose values to use, if the tables hold several systems.")
    ] = None,
    participants: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="The control group, if not everyone.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The profile's name in reports.")] = None,
    origin: Annotated[str | None, typer.Option(help="Who the group was, for reports.")] = None,
    as_json: Json = False,
) -> None:
    """Build a normative profile from a control group."""
    from syncsuite.api.norms import norms

    people = None if participants is None else [each.strip() for each in participants.split(",")]
    built = norms(tables, out, system=system, participants=people, name=name, origin=origin)
    counts = Counter((key.rpartition(".")[0], why) for key, why in built.left_out.items())
    warn(f"{test}: {n} of its features left out. {why}" for (test, why), n in counts.items())
    if count := sum(built.doubted.values()):
        warn([f"Doubted values are left out: {count}, of {len(built.doubted)} of the features."])
    if as_json:
        unused = {"left_out": built.left_out, "doubted": built.doubted}
        print_json({"file": built.file, **built.profile.model_dump(), **unused})
    else:
        rows = ((test, each.n, len(each.features)) for test, each in built.profile.tests.items())
        print_table(("Test", "People", "Features"), rows)
        typer.echo(
            f"\nWrote {built.file}. Both directions count as bad until you edit 'bad' there."
        )
