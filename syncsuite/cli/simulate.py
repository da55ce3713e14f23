"""`syncsuite simulate`"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from syncsuite.cli.options import listed
from syncsuite.cli.output import Json, print_json


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write the study.")],
    participants: Annotated[int, typer.Option(min=1, help="How many people.")] = 3,
    tests: Annotated[
        str | None, typer.Option(metavar="A,B", help="Their tests. [default: the whole battery]")
    ] = None,
    duration_s: Annotated[
        float | None, typer.Option(help="Cut longer treadmill walks and stands to this.")
    ] = None,
    faults: Annotated[
        str | None, typer.Option(metavar="A,B", help="Faults to plant, such as wrong_log.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same study.")] = 0,
    protocol: Annotated[str, typer.Option(help="A built-in protocol.")] = "gaitlab",
    limp: Annotated[float, typer.Option(help="Everybody's limp, from 0 to 1 for severe.")] = 0.0,
    weak_side: Annotated[Literal["left", "right"], typer.Option(help="The limping leg.")] = "left",
    shuffle: Annotated[float, typer.Option(help="Shuffling, from 0 to 1 for severe.")] = 0.0,
    freeze_s: Annotated[
        float | None, typer.Option(help="Walks on still ground freeze for about this long.")
    ] = None,
    soft_tissue: Annotated[
        bool, typer.Option("--soft-tissue/--rigid", help="Real bodies, or ideal ones.")
    ] = True,
    as_json: Json = False,
) -> None:
    """Write a simulated study with its known truth."""
    from syncsuite.api.studies import simulate

    study = simulate(
        folder,
        participants=participants,
        tests=listed(tests) or None,
        duration_s=duration_s,
        faults=listed(faults),
        seed=seed,
        protocol=protocol,
        limp=limp,
        weak_side=weak_side,
        shuffle=shuffle,
        freeze_s=freeze_s,
        soft_tissue=soft_tissue,
    )
    if as_json:
        print_json({"study": study.resolve()})
    else:
        typer.echo(f'The study is simulated. Next: syncsuite run "{study}"')
