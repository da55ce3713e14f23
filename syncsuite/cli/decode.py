"""`syncsuite decode`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from syncsuite.cli.options import ProtocolName, Reading, reads_files
from syncsuite.cli.output import Json, finish, print_json, print_table, warn

if TYPE_CHECKING:
    from syncsuite.sync import Mounting


@reads_files
def command(
    file: Annotated[
        Path, typer.Argument(help="The master phone's recording, or a C3D with the TTL channel.")
    ],
    protocol: ProtocolName = "gaitlab",
    self_test: Annotated[
        bool,
        typer.Option("--self-test", help="Judge the motor's mounting from `trigger --self-test`."),
    ] = False,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Read the test codes from a phone's vibration pulses or a TTL channel."""
    from syncsuite.api.files import read
    from syncsuite.api.timing import check_mounting, decode

    recording = read(file, **reading)
    warn(recording.warnings)
    if self_test:
        mounting = check_mounting(recording)
        (print_json if as_json else _print_mounting)(mounting)
        finish(ok=mounting.ok)
    trains = decode(recording, protocol=protocol)
    damaged = [train for train in trains if train.code is None]
    if as_json:
        print_json({"trains": [train for train in trains if train.code], "damaged": damaged})
    elif trains:
        numbered = any(train.trial for train in trains)
        print_table(
            ("Onset (s)", "Slots", "Code", "Test", *(["Trial"] if numbered else [])),
            (
                (
                    f"{t.onset_s:.3f}",
                    t.slots,
                    t.code,
                    f"damaged: {t.problem}" if t.problem else t.test,
                    *([t.trial] if numbered else []),
                )
                for t in trains
            ),
        )
    else:
        typer.echo("The recording holds no pulse train.")
    finish(ok=not damaged)


def _print_mounting(mounting: "Mounting") -> None:
    from syncsuite.sync import CODES, MIN_MARGIN

    typer.echo(f"{mounting.codes_right} of {len(CODES)} codes were read rightly.")
    if mounting.codes_right and mounting.codes_missed:
        typer.echo(f"Missed: {', '.join(mounting.codes_missed)}.")
    if mounting.margin is not None:
        typer.echo(
            f"The weakest pulse is {mounting.margin:.1f} times the noise; {MIN_MARGIN:g} is needed."
        )
    typer.echo(
        "The mounting is good enough."
        if mounting.ok
        else f"The self-test failed. {mounting.advice}"
    )
