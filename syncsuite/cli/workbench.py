"""`syncsuite app`"""

import json
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from syncsuite.cli.output import Json


def command(
    folder: Annotated[
        Path | None, typer.Argument(help="The lab's folder. [default: chosen on the first page]")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="[default: any free one]", show_default=False)
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page.")] = True,
    as_json: Json = False,
) -> None:
    """Set up, run and review a study in the browser."""
    from syncsuite.web.workbench.server import workbench

    with suppress(KeyboardInterrupt), workbench(folder, port) as listening:
        told = f"The workbench is at {listening.url}\nKeep this window open. Ctrl-C ends it."
        typer.echo(json.dumps({"url": listening.url}) if as_json else told)
        if browser:
            webbrowser.open(listening.url)
        while True:
            time.sleep(1)  # on Windows, Ctrl-C does not end a wait for a thread
