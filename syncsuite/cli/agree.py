"""`syncsuite agree`"""

from pathlib import Path
from typing import Annotated

import typer

from syncsuite.cli.output import Json, finish, number, print_json, print_table, warn


def command(
    table: Annotated[Path, typer.Argument(help="A table with one row for each pair of values.")],
    device: Annotated[str, typer.Option(metavar="COLUMN", help="The device's values.")],
    reference: Annotated[str, typer.Option(metavar="COLUMN", help="The reference's values.")],
    subject: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Whose each row is, if people repeat.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Compute limits of agreement and the ICC of two columns."""
    from syncsuite.api.agreement import agree

    result = agree(table, device=device, reference=reference, subject=subject)
    warn(result.problems)
    if as_json:
        print_json(result)
    else:
        limits, intervals = result.loa or (None, None), result.loa_ci95 or (None, None)
        rows = (
            ("Bias (device - reference)", result.bias, result.bias_ci95),
            ("Lower limit of agreement", limits[0], intervals[0]),
            ("Upper limit of agreement", limits[1], intervals[1]),
            ("ICC", result.icc, result.icc_ci95),
            ("Concordance", result.ccc, result.ccc_ci95),
        )
        typer.echo(
            f"{result.n} pairs from {result.n_subjects} people; {result.n_missing} left out.\n"
        )
        print_table(
            ("", "Value", "95 % interval"),
            (
                (name, number(value), ci and f"{ci[0]:.4g} to {ci[1]:.4g}")
                for name, value, ci in rows
            ),
        )
        typer.echo(f"\nLimits: {result.model}\nICC: {result.icc_model}")
    finish(ok=result.loa is not None)
